using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>Keeps one tally of the census, by its term in each state.</summary>
internal sealed class TallyTerms<T>(TallyTotal<T> total, ChannelRates<T> rates) : StateReader<T>
{
    private ByNumber<double> terms = new();

    public override bool Learn(int state, T traits) => (terms.Open(state) = total.Tally.TermOf(traits)) != 0;

    [MethodImpl(AggressiveInlining)]
    public override void Move(int slot, int from, int to)
    {
        if (terms[from] == terms[to])
            return;
        total.Replace(terms[from], terms[to]);
        rates.TouchReaders(total.Input);
    }

    public override void CheckPurity(int slot, int state, T traits) =>
        Purity.RequireSame(terms[state], total.Tally.TermOf(traits), "a tally", "the same traits");
}
