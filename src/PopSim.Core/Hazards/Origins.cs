namespace PopSim;

/// <summary>The clocks that a hazard reads.</summary>
[Flags]
internal enum Clocks
{
    None = 0,
    Age = 1,
    Time = 2,
    Duration = 4,
    All = Age | Time | Duration,
}

/// <summary>The date at which each clock read zero. They fix one path through age, time and duration.</summary>
internal readonly record struct Origins(double Age, double Time, double Duration)
{
    public static Origins OfLife(double birth, double spellStart) => new(birth, 0, spellStart);

    public double Of(Clocks clock) =>
        clock switch
        {
            Clocks.Age => Age,
            Clocks.Time => Time,
            _ => Duration,
        };

    public Origins With(Clocks clock, double origin) =>
        clock switch
        {
            Clocks.Age => this with { Age = origin },
            Clocks.Time => this with { Time = origin },
            _ => this with { Duration = origin },
        };
}
