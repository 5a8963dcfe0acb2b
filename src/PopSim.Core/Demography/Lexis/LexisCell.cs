namespace PopSim;

/// <summary>One cell of a <see cref="LexisTable"/>.</summary>
public sealed class LexisCell
{
    internal LexisCell(
        double ageFrom,
        double ageTo,
        double timeFrom,
        double timeTo,
        long deaths,
        long departures,
        double exposure,
        long occurrences,
        double rate,
        double lower,
        double upper
    )
    {
        AgeFrom = ageFrom;
        AgeTo = ageTo;
        TimeFrom = timeFrom;
        TimeTo = timeTo;
        this.deaths = deaths;
        this.departures = departures;
        Exposure = exposure;
        this.occurrences = occurrences;
        Rate = rate;
        Lower = lower;
        Upper = upper;
    }

    /// <summary>The lowest age.</summary>
    public double AgeFrom { get; }

    /// <summary>The first age not in the cell.</summary>
    public double AgeTo { get; }

    /// <summary>The first date, or date of birth.</summary>
    public double TimeFrom { get; }

    /// <summary>The first date, or date of birth, not in the cell.</summary>
    public double TimeTo { get; }

    /// <summary>Deaths of every cause. An error above 2,147,483,647: read <see cref="LongDeaths"/> then.</summary>
    public int Deaths => Narrow(deaths, nameof(LongDeaths));

    /// <summary>Departures of every cause. An error above 2,147,483,647: read <see cref="LongDepartures"/> then.</summary>
    public int Departures => Narrow(departures, nameof(LongDepartures));

    /// <summary>The time lived in the cell.</summary>
    public double Exposure { get; }

    /// <summary>
    /// The events behind the rate: deaths, or those of the event asked for. An error above 2,147,483,647: read
    /// <see cref="LongOccurrences"/> then.
    /// </summary>
    public int Occurrences => Narrow(occurrences, nameof(LongOccurrences));

    /// <summary>The central rate; NaN without exposure.</summary>
    public double Rate { get; }

    /// <summary>The lower end of the rate's interval.</summary>
    public double Lower { get; }

    /// <summary>The upper end of the rate's interval.</summary>
    public double Upper { get; }

    /// <summary><see cref="Deaths"/>, in 64 bits.</summary>
    public long LongDeaths => deaths;

    /// <summary><see cref="Departures"/>, in 64 bits.</summary>
    public long LongDepartures => departures;

    /// <summary><see cref="Occurrences"/>, in 64 bits.</summary>
    public long LongOccurrences => occurrences;

    // A file's columns are the properties that match the constructor by name and type, so these give it 64 bits.
    private long deaths { get; }

    private long departures { get; }

    private long occurrences { get; }

    private static int Narrow(long count, string wide) =>
        count <= int.MaxValue
            ? (int)count
            : throw new OverflowException(Say($"The cell's count of {count:N0} does not fit in 32 bits. Read {wide}."));
}
