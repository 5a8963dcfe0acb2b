using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>
/// Tells each lane where its hazards are kept: with those of its state, or in a place of its own if it has no state.
/// No result depends on which, so each thread numbers for itself.
/// </summary>
internal sealed class LaneStates<T>(Lanes<T> lanes, int rates)
{
    private readonly StateNumbers<T> numbers = new(rates);
    private readonly Unchecked<int> unasked = new(lanes.Width);

    /// <summary>The places that a term needs: one for each lane, then one for each state.</summary>
    public int Places => lanes.Width + numbers.Count;

    /// <summary>Returns the lanes that must be asked for: the first of each new state, and those without one.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public ReadOnlySpan<int> Number(ReadOnlySpan<int> chosen, bool addsStates)
    {
        Held<int> places = lanes.HazardPlace;
        StateNumbers<T> known = numbers;
        if (known.HasStopped)
        {
            foreach (int lane in chosen)
                places[lane] = lane;
            return chosen;
        }
        Held<T> traits = lanes.Traits;
        int width = lanes.Width;
        int count = 0;
        foreach (int lane in chosen)
        {
            int state = known.Find(traits[lane]);
            places[lane] = width + state;
            if (state >= 0)
                continue;
            state = addsStates ? known.TryAdd(traits[lane], state) : StateNumbers<T>.None;
            places[lane] = state < 0 ? lane : width + state;
            unasked[count++] = lane;
        }
        known.CountHits(chosen.Length - count);
        return unasked.Items.AsSpan(0, count);
    }
}
