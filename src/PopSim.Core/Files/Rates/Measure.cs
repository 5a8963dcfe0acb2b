using System.Text.RegularExpressions;

namespace PopSim;

internal enum Quantity
{
    Unknown,
    Probability,
    Rate,
    Survivors,
    Expectancy,

    /// <summary>Any other column of a life table.</summary>
    Other,
}

/// <summary>
/// What a column's name says that it holds, and of whom: "Males qx" is a probability of the group "males". A word such
/// as "rate" or "m" has other meanings, so it is not <c>IsCertain</c>, and counts only beside a probability.
/// </summary>
internal readonly partial record struct Measure(Quantity Quantity, bool IsCertain, string Group)
{
    public static Measure Of(string name)
    {
        string[] words = [.. Words().Matches(Subscript().Replace(name, "x")).Select(word => word.Value)];
        Measure[] meanings = Array.ConvertAll(words, OfWord);
        Measure best = meanings
            .OrderBy(own => (!own.IsCertain, own.Quantity == Quantity.Unknown, own.Quantity != Quantity.Other))
            .FirstOrDefault();

        // In "qx m", the m is for male.
        string GroupOf(Measure own, int place) =>
            words[place].Length == 1 && own.Quantity != Quantity.Unknown && own != best ? words[place] : own.Group;
        return best with { Group = string.Concat(meanings.Select(GroupOf)).ToLowerInvariant() };
    }

    private static Measure OfWord(string word) =>
        word is "Lx" or "nLx"
            ? new(Quantity.Other, false, "")
            : word.ToLowerInvariant() switch
            {
                "q" or "qx" or "nqx" or "prob" or "probability" or "probabilities" => new(
                    Quantity.Probability,
                    true,
                    ""
                ),
                "mx" or "nmx" or "mu" or "hazard" or "force" => new(Quantity.Rate, true, ""),
                "m" or "rate" => new(Quantity.Rate, false, ""),
                "lx" or "survivors" => new(Quantity.Survivors, true, ""),
                "e" or "ex" or "expectancy" or "expectation" => new(Quantity.Expectancy, false, ""),
                "px" or "npx" or "surviving" => new(Quantity.Other, true, ""),
                "ax" or "nax" or "dx" or "ndx" or "tx" or "a" or "d" or "l" or "p" => new(Quantity.Other, false, ""),
                "n" or "of" or "central" or "death" or "dying" or "life" or "mortality" or "year" or "period" => new(
                    default,
                    false,
                    ""
                ),
                _ => new(default, false, word),
            };

    [GeneratedRegex(@"(n?\p{Lu}|nq)?\p{Ll}+\d*|\p{Lu}+\d*|\p{Lo}+|(?<![\p{L}\d])\d+(?![\p{L}\d])")]
    private static partial Regex Words();

    // q(x), q_x and q(x,n) are all qx.
    [GeneratedRegex(@"(?<=(?<!\p{L})n?\p{L})[_(]x(?!\p{L})")]
    private static partial Regex Subscript();
}
