using PopSim.Core.Populations;

namespace PopSim.Core.Inference;

/// <summary>Checks a user's list of states with their chances.</summary>
internal static class Chances
{
    /// <summary>How far chances that sum to 1 may miss it.</summary>
    public const double Rounding = 1e-9;

    /// <summary>Those whose chances are above zero.</summary>
    public static (T Traits, double Chance)[] Checked<T>(IEnumerable<(T Traits, double Chance)> chances)
    {
        (T Traits, double Chance)[] all = [.. Require.Given(chances)];
        for (int place = 0; place < all.Length; place++)
        {
            (T traits, double chance) = all[place];
            Require.Finite(Require.NonNegative(chance, "The chance of a state"), "The chance of a state");
            if (all.Take(place).Any(earlier => SameKeys<T>.Are(earlier.Traits, traits)))
                throw new ArgumentException($"The state {Brief(traits)} is listed twice. List each once.");
        }
        return Array.FindAll(all, state => state.Chance > 0) is { Length: > 0 } possible
            ? possible
            : throw new ArgumentException("No state has a chance above zero. Give at least one that has.");
    }
}
