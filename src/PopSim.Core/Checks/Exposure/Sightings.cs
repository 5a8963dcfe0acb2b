using PopSim.Core.Hazards;

namespace PopSim.Core.Checks;

/// <summary>
/// A few events that came just after their rate had risen, and so may lie in a narrow window. Every life can then be read
/// at the same date, age and duration. Which are kept does not depend on their order. Safe to share between threads.
/// </summary>
internal sealed class Sightings
{
    private const int Most = 4;

    private readonly SortedSet<(double Rate, double Time, double Age, double Duration)> highest = [];
    private readonly Lock gate = new();
    private volatile bool isEmpty = true;

    public bool IsEmpty => isEmpty;

    public void Add(double rate, in Origins origins, double date)
    {
        lock (gate)
        {
            highest.Add((rate, date, date - origins.Age, date - origins.Duration));
            isEmpty = false;
            if (highest.Count > Most)
                highest.Remove(highest.Min);
        }
    }

    /// <summary>The dates on which a life has any of those readings, in order.</summary>
    public double[] DatesFor(Origins origins) =>
        [
            .. highest
                .SelectMany(seen => new[] { seen.Time, origins.Age + seen.Age, origins.Duration + seen.Duration })
                .Order(),
        ];
}
