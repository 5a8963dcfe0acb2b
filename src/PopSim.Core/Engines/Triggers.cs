namespace PopSim;

/// <summary>Fires each trigger when its condition turns true. Triggers are numbered from 0, in the model's order.</summary>
/// <param name="armed">For each, whether its condition has been false since it last fired.</param>
/// <param name="holds">Reads a trigger's condition.</param>
/// <param name="fire">Carries out its action.</param>
internal sealed class Triggers(bool[] armed, Func<int, bool> holds, Action<int> fire)
{
    private const int MostFiringsAtOnce = 10_000;

    /// <summary>Fires the first that is ready, if any. <paramref name="firings"/> counts them within one instant.</summary>
    public bool FireOne(ref int firings)
    {
        int first = Read();
        if (first < 0)
            return false;
        armed[first] = false;
        fire(first);
        if (++firings > MostFiringsAtOnce)
        {
            throw new LimitFault(
                Say(
                    $"Triggers have passed the limit of {MostFiringsAtOnce:N0} firings at one instant, so they keep setting each "
                ) + "other off. Change their actions or conditions so that the loop ends."
            );
        }
        Read(); // Before anything else can make a condition true again, unseen.
        return true;
    }

    private int Read()
    {
        int first = -1;
        for (int i = 0; i < armed.Length; i++)
        {
            if (!holds(i))
                armed[i] = true;
            else if (armed[i] && first < 0)
                first = i;
        }
        return first;
    }
}
