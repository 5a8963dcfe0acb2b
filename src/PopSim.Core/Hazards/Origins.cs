namespace PopSim.Core.Hazards;

/// <summary>The clocks that a hazard reads.</summary>
[Flags]
internal enum Clocks
{
    None = 0,
    Age = 1,
    Time = 2,
    Duration = 4,

    /// <summary>Those of a life.</summary>
    All = Age | Time | Duration,
    LinkAge = 8,
}

/// <summary>The date at which each clock read zero. They fix one path through age, time and duration.</summary>
internal readonly record struct Origins(double Age, double Time, double Duration)
{
    /// <summary>NaN unless the hazard is read along a link.</summary>
    public double LinkAge { get; init; } = double.NaN;

    public static Origins OfLife(double birth, double spellStart) => new(birth, 0, spellStart);

    /// <summary>The path that has these readings at the date 0.</summary>
    public static Origins OfMoment(double age, double time, double duration) =>
        new(
            -Require.Finite(age, "The age"),
            -Require.Finite(time, "The time"),
            -Require.Finite(duration, "The duration")
        );

    public double Of(Clocks clock) =>
        clock switch
        {
            Clocks.Age => Age,
            Clocks.Time => Time,
            Clocks.LinkAge => LinkAge,
            _ => Duration,
        };

    public Origins With(Clocks clock, double origin) =>
        clock switch
        {
            Clocks.Age => this with { Age = origin },
            Clocks.Time => this with { Time = origin },
            Clocks.LinkAge => this with { LinkAge = origin },
            _ => this with { Duration = origin },
        };
}
