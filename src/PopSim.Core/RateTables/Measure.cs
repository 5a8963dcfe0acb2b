using System.Text.RegularExpressions;

namespace PopSim.Core.RateTables;

/// <summary>What a column holds. Where a name has the words of several, as "survival probability" has, the first counts.</summary>
internal enum Quantity
{
    /// <summary>A column of a life table that is none of those below.</summary>
    Other,
    Probability,
    Rate,
    Survivors,
    Expectancy,
    Unknown,
}

/// <summary>
/// What a column's name says that it holds, and of whom: "Males qx" is a probability of the group "males". A word such
/// as "rate" or "m" has other meanings, so it is not <c>IsCertain</c>, and counts only beside a probability.
/// </summary>
internal readonly partial record struct Measure(Quantity Quantity, bool IsCertain, string Group)
{
    public static Measure Of(string name)
    {
        string spaced = BesideSymbol().Replace(Subscript().Replace(name, "x"), " ");
        Measure[] words = [.. Words().Matches(spaced).Select(word => OfWord(word.Value))];
        Measure main = words.OrderBy(word => (!word.IsCertain, word.Quantity)).FirstOrDefault(OfWord(""));

        // In "qx m", the m is for male.
        IEnumerable<Measure> rest = words.Where(word =>
            word.Quantity == Quantity.Unknown || (word != main && word.Group.Length == 1)
        );
        return main with { Group = string.Concat(rest.Select(word => word.Group)) };
    }

    private static Measure OfWord(string written)
    {
        string word = written.ToLowerInvariant();
        return word switch
        {
            "lx" or "nlx" when written is "Lx" or "nLx" => new(Quantity.Other, false, word),
            "q" or "qx" or "nqx" or "prob" or "probability" or "probabilities" => new(Quantity.Probability, true, word),
            "mx" or "nmx" or "mu" or "hazard" or "m" or "rate" => new(Quantity.Rate, word is not ("m" or "rate"), word),
            "lx" or "survivors" => new(Quantity.Survivors, word == "lx", word),
            "e" or "ex" or "expectancy" or "expectation" => new(Quantity.Expectancy, false, word),
            "px" or "npx" or "survival" or "surviving" => new(Quantity.Other, true, word),
            "ax" or "nax" or "dx" or "ndx" or "tx" or "a" or "d" or "l" or "p" => new(Quantity.Other, false, word),
            "n" or "of" or "central" or "death" or "dying" or "life" or "mortality" or "year" or "period" => OfWord(""),
            _ => new(Quantity.Unknown, false, word),
        };
    }

    [GeneratedRegex(@"\p{L}\d+|(n?\p{Lu})?\p{Ll}+|\p{Lu}+|\p{Lo}+|\d+(?![\p{L}\d])")]
    private static partial Regex Words();

    // In qxm and maleqx the symbol is a word of its own, but in nqx the n is part of it.
    [GeneratedRegex(@"(?<=\p{L})(?<!(?<!\p{L})n)(?=[qm]x)|(?<=[qm]x)(?=\p{L})", RegexOptions.IgnoreCase)]
    private static partial Regex BesideSymbol();

    // q(x), q_x and q(x,n) are all qx.
    [GeneratedRegex(@"(?<=(?<!\p{L})n?\p{L})[_(]x(?!\p{L})")]
    private static partial Regex Subscript();
}
