using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>A function of the individual in each lane, thinned under its bound.</summary>
internal sealed class IntensityLaneTerm<T>(RunningPart<T> running, int number, Lanes<T> lanes, Term<T> rate)
    : LaneTerm<T>(running, number, lanes, rate)
{
    public override bool FollowsTraits => false;

    public override bool CallsUser => true;

    [MethodImpl(AggressiveOptimization)]
    public override void Draw(ReadOnlySpan<int> chosen)
    {
        Held<double> next = Next;
        Held<double> time = Lanes.Time;
        Held<double> draws = Lanes.Draws;
        Variates.Exponentials(Streams, chosen, draws);
        double meanWait = 1 / Rate.Bound;
        for (int i = 0; i < chosen.Length; i++)
            next[chosen[i]] = time[chosen[i]] + (draws[i] * meanWait);
    }

    [MethodImpl(AggressiveOptimization)]
    public override ReadOnlySpan<int> Thin(ReadOnlySpan<int> chosen, out ReadOnlySpan<int> rejected)
    {
        Func<Individual<T>, double> intensity = Rate.Intensity!;
        Lanes<T> all = Lanes;
        double bound = Rate.Bound;
        Held<double> rates = all.Work,
            draws = all.Draws;
        ReadOnlySpan<Occurrence<T>> candidates = all.Occurrences(chosen);
        for (int i = 0; i < candidates.Length; i++)
        {
            all.Current = candidates[i].Subject.Slot;
            rates[i] = ModelFault.CheckedRate(intensity(candidates[i].Subject), bound);
        }

        var partition = new Partition(all.Accepted, all.Rejected);
        Variates.Uniforms(Streams, chosen, draws);
        for (int i = 0; i < chosen.Length; i++)
            partition.Put(chosen[i], draws[i] * bound < rates[i]);
        rejected = partition.Rest;
        return partition.Caught;
    }
}
