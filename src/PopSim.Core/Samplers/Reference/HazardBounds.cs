using PopSim.Core.Hazards;
using PopSim.Core.Models;

namespace PopSim.Core.Samplers;

/// <summary>The hazards of the living for one rate, and the largest supremum among them over the current window.</summary>
internal sealed class HazardBounds<T>(Factor<T> rate)
{
    private readonly Dictionary<int, Hazard> hazards = [];
    private readonly HashSet<int> atRisk = [];
    private double largest;

    /// <summary>Zero once nobody is at risk, so that a scale is never read in vain.</summary>
    public double Largest => atRisk.Count == 0 ? 0 : largest;

    public Hazard HazardOf(int slot) => hazards[slot];

    public void Ask(in Individual<T> individual) => hazards[individual.Slot] = rate.Of(individual.Traits);

    public void Forget(int slot) => atRisk.Remove(slot);

    public void Reset()
    {
        atRisk.Clear();
        largest = 0;
    }

    /// <summary>Raises the bound to cover one individual. Shortening the window for it leaves the others covered.</summary>
    public void Cover(in Individual<T> individual, ref double windowEnd)
    {
        Hazard hazard = hazards[individual.Slot];
        double now = individual.Time;
        double supremum = Envelope.Supremum(hazard, individual.Origins, now, windowEnd);
        while (!hazard.IsConstant && supremum * (windowEnd - now) > 1)
        {
            double middle = now + ((windowEnd - now) / 2);
            if (!(now < middle && middle < windowEnd))
                break;
            windowEnd = middle;
            supremum = Envelope.Supremum(hazard, individual.Origins, now, windowEnd);
        }
        if (!double.IsFinite(supremum))
            throw ModelFault.Unbounded(hazard);
        if (supremum > 0)
            atRisk.Add(individual.Slot);
        largest = Math.Max(largest, supremum);
    }
}
