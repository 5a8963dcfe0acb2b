namespace PopSim.Core.Populations;

/// <summary>What one row says of a life or of a spell, besides its traits. A date that it does not give is NaN.</summary>
internal record struct LifeRow(
    int Line,
    int Id,
    int Parent,
    int SecondParent,
    double Birth,
    double Entry,
    double Since,
    double Weight,
    LifeEnd End
);

/// <summary>How a row ends. Its date is infinity if it does not.</summary>
internal readonly record struct LifeEnd(double Date, bool Departed, string? Cause)
{
    public bool HasCome => Date < double.PositiveInfinity;
}

/// <summary>What all the rows of a table of lives give.</summary>
internal sealed record LifeLayout
{
    public double? Date { get; init; }

    /// <summary>Whether the lives have ids, or the options say that they are numbered by row.</summary>
    public bool HasIds { get; init; }

    public bool HasBirths { get; init; }

    /// <summary>Whether the births are days of the calendar, and not numbers.</summary>
    public bool HasBirthdays { get; init; }

    public bool HasAges { get; init; }

    public bool HasEntries { get; init; }

    /// <summary>The name of the column that dates the ends, if one does.</summary>
    public string? Ends { get; init; }

    /// <summary>Whether each row is followed from its entry, for a length of time or through a spell.</summary>
    public bool IsStudy { get; init; }

    public bool HasSpells { get; init; }

    /// <summary>Whether the unit of a study's times was stated.</summary>
    public bool HasUnit { get; init; }

    public bool HasStatus { get; init; }

    public bool HasWeights { get; init; }
}
