namespace PopSim.Core.Hazards;

/// <summary>The dates [From, To) along one life on which a hazard says nothing, with the cause and the cure.</summary>
internal readonly record struct Gap(double From, double To, string Message)
{
    /// <summary>A few days at either edge do not count: ages worked out from calendar dates can be that far out.</summary>
    public const double Grace = 0.01;

    /// <summary>The date from which the life is refused.</summary>
    public double Date => From + Grace;

    public static Gap Always(string message) => new(double.NegativeInfinity, double.PositiveInfinity, message);

    public static Gap? Earlier(Gap? one, Gap? other) => one is null || other?.From < one.Value.From ? other : one;
}
