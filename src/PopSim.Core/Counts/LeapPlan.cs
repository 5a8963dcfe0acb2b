using PopSim.Core.Vectors;

namespace PopSim.Core.Counts;

/// <summary>
/// Which jumps may be taken many at a time, and for how long. It tries each jump and sees what that does to the rates,
/// so it needs no formula for them, and asks them only about counts that a jump can reach.
/// </summary>
internal sealed class LeapPlan(CountRunner runner, JumpRates rates, double tolerance)
{
    private readonly Jump[] jumps = runner.Jumps;

    // For each rate and then each count: how fast the leaping jumps move it, up or down, and the most that one does.
    private readonly double[] flows = new double[runner.Jumps.Length + runner.View.Counts.Length];
    private readonly double[] grains = new double[runner.Jumps.Length + runner.View.Counts.Length];
    private readonly List<(int Quantity, double Size)> effects = [];

    /// <summary>Those of which one changes no rate, and no count that matters, by more than the tolerance.</summary>
    public List<Jump> Leaping { get; } = [];

    /// <summary>The others whose rates are positive. They are taken one at a time.</summary>
    public List<Jump> Critical { get; } = [];

    /// <summary>Sorts the jumps, and returns the longest leap.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double Make()
    {
        Leaping.Clear();
        Critical.Clear();
        Array.Clear(flows);
        Array.Clear(grains);
        foreach (Jump jump in jumps)
        {
            if (rates[jump.Index] == 0)
                continue;
            if (jump.ByTime is not null || !IsSlight(jump))
            {
                Critical.Add(jump);
                continue;
            }
            Leaping.Add(jump);
            foreach ((int quantity, double size) in effects)
            {
                flows[quantity] += size * rates[jump.Index];
                grains[quantity] = Math.Max(grains[quantity], size);
            }
        }

        // The bias of a leap goes as the square of the relative change, and the noise of n jumps as 1/√n. With changes
        // of n^(−1/3) at most, the bias falls faster than the noise as the population grows.
        double longest = double.PositiveInfinity;
        for (int quantity = 0; quantity < flows.Length; quantity++)
        {
            if (flows[quantity] == 0)
                continue;
            double level = quantity < jumps.Length ? rates[quantity] : runner.View.Values[quantity - jumps.Length];
            double share = grains[quantity] / level;
            double change = share < tolerance * tolerance * tolerance ? Math.Cbrt(share) : tolerance;
            longest = Math.Min(longest, change * level / flows[quantity]);
        }
        return longest;
    }

    [MethodImpl(AggressiveOptimization)]
    private bool IsSlight(Jump jump)
    {
        Held<double> counts = runner.View.Values;
        effects.Clear();
        foreach ((int species, double amount) in jump.Changes)
        {
            if (amount > 0 && !runner.IsWatchedThroughout && runner.View.Dependencies.ReadersOf(species).IsEmpty)
                continue;
            if (Math.Abs(amount) > tolerance * counts[species])
                return false;
            effects.Add((jumps.Length + species, Math.Abs(amount)));
        }

        bool isSlight = true;
        jump.AddTo(counts, 1);
        foreach (int reader in rates.AffectedBy(jump.Index))
        {
            double size = Math.Abs(rates.Probe(reader) - rates[reader]);
            isSlight &= size <= tolerance * rates[reader];
            effects.Add((reader, size));
        }
        jump.AddTo(counts, -1);
        return isSlight;
    }
}
