namespace PopSim.Core.Decisions;

/// <summary>Checks of what users name and choose.</summary>
internal static class Choices
{
    public static string[] Distinct(IEnumerable<string> names, string plural)
    {
        string[] all = [.. names];
        if (Array.Exists(all, string.IsNullOrWhiteSpace))
            throw new ArgumentException($"One of the {plural} has no name. Give each its own.");
        if (all.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
            throw new ArgumentException($"Two {plural} are called '{repeated}'. Give each its own name.");
        return all;
    }

    public static int IndexOf(string[] names, string name, string noun) =>
        Array.IndexOf(names, name) is >= 0 and int index
            ? index
            : throw new ArgumentException($"There is no {noun} '{name}'. Choose one of {QuotedFirst(names)}.");

    public static double Threshold(double value) => Require.NonNegative(value, "The threshold");

    /// <summary>A copy of draws that all have the same strategies and parameters.</summary>
    public static TDraw[] OfOneDecision<TDraw>(
        IEnumerable<TDraw> draws,
        int least,
        Func<TDraw, (string[] Strategies, string[] Parameters)> namesOf
    )
    {
        TDraw[] all = [.. draws];
        Require.AtLeast(least, all.Length, "The number of draws");
        (string[] strategies, string[] parameters) = namesOf(all[0]);
        foreach ((string[] ownStrategies, string[] ownParameters) in all.Select(namesOf))
        {
            RequireSame(strategies, ownStrategies, "strategies");
            RequireSame(parameters, ownParameters, "parameters");
        }
        return all;
    }

    private static void RequireSame(string[] first, string[] other, string plural)
    {
        if (!first.SequenceEqual(other))
            throw new ArgumentException(
                $"One draw has the {plural} {QuotedFirst(first)}, and another {QuotedFirst(other)}. "
                    + "Give every draw the same names in the same order."
            );
    }
}
