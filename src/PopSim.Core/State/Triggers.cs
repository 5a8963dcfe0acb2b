using PopSim.Core.Populations;

namespace PopSim.Core.State;

/// <summary>Fires each trigger when its condition turns true.</summary>
/// <param name="triggers">In the model's order.</param>
/// <param name="start">Says which have fired already, and have not been false since.</param>
/// <param name="firings">Hears of each stretch in which a trigger could not fire, once it is over.</param>
internal sealed class Triggers(TriggerRule[] triggers, Provenance start, FiringLog firings)
{
    private const int MostFiringsAtOnce = 10_000;

    // The date of the last firing, until the condition is false again.
    private readonly double?[] spentSince = Array.ConvertAll(triggers, trigger =>
        start.HasFired(trigger.Name, 0) ? start.Date : (double?)null
    );

    /// <summary>Fires the first that is ready, if any. <paramref name="atOnce"/> counts them within one instant.</summary>
    public bool FireOne(double now, ref int atOnce)
    {
        int first = Read(now);
        if (first < 0)
            return false;
        spentSince[first] = now;
        triggers[first].Fire();
        if (++atOnce > MostFiringsAtOnce)
        {
            throw new LimitFault(
                Say(
                    $"Triggers have passed the limit of {MostFiringsAtOnce:N0} firings at one instant, so they keep setting each "
                ) + "other off. Change their actions or conditions so that the loop ends."
            );
        }
        Read(now); // Before anything else can make a condition true again, unseen.
        return true;
    }

    /// <summary>The triggers that cannot fire now, with the date since which they could not.</summary>
    public IEnumerable<ActionInForce> Spent(double now) =>
        from i in Enumerable.Range(0, triggers.Length)
        where spentSince[i] is not null
        select new ActionInForce(triggers[i].Name, 0, spentSince[i]!.Value, now);

    private int Read(double now)
    {
        int first = -1;
        for (int i = 0; i < triggers.Length; i++)
        {
            if (triggers[i].Holds())
            {
                first = first < 0 && spentSince[i] is null ? i : first;
                continue;
            }
            if (spentSince[i] is { } since && since < now)
                firings.Add(new ActionInForce(triggers[i].Name, 0, since, Math.BitDecrement(now)));
            spentSince[i] = null;
        }
        return first;
    }
}
