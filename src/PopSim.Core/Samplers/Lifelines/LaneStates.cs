using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>
/// Tells each lane where its hazards are kept: with those of its state, or in a place of its own if it has no state.
/// No result depends on which, so each thread numbers states for itself, and stops where traits rarely repeat.
/// </summary>
/// <param name="lanes">The lanes.</param>
/// <param name="rates">The rates that keep a hazard for each state. The more, the longer numbering is worth trying.</param>
internal sealed class LaneStates<T>(Lanes<T> lanes, int rates)
{
    private const int MostStates = 4096;
    private const int CostOfMiss = 4; // In hits.

    private readonly ValueNumbers<T> numbers = new();
    private readonly Unchecked<int> unasked = new(lanes.Width);
    private readonly long mostCredit = 16L * CostOfMiss * (256 + (4 * rates));
    private long credit = CostOfMiss * (256 + (4 * rates));
    private bool hasStopped;

    /// <summary>The places that a term needs: one for each lane, then one for each state.</summary>
    public int Places => lanes.Width + numbers.Count;

    /// <summary>Returns the lanes that must be asked for: the first of each new state, and those without one.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public ReadOnlySpan<int> Number(ReadOnlySpan<int> chosen, bool addsStates)
    {
        Held<int> places = lanes.HazardPlace;
        ValueNumbers<T> known = numbers;
        if (hasStopped)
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
            places[lane] = addsStates && MayAdd(state) ? width + known.Add(traits[lane]) : lane;
            unasked[count++] = lane;
        }
        credit += chosen.Length - count;
        return unasked.Items.AsSpan(0, count);
    }

    private bool MayAdd(int missed)
    {
        credit = Math.Min(credit, mostCredit) - CostOfMiss;
        hasStopped |= credit < 0;
        return !hasStopped && missed != ValueNumbers<T>.Refused && numbers.Count < MostStates;
    }
}
