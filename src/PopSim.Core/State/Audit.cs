using PopSim.Core.Randomness;

namespace PopSim.Core.State;

/// <summary>
/// When a run reads the user's bounded functions apart from its candidates. A bound that is too low draws few
/// candidates, so they alone would seldom show it. An audit has a stream of its own, and changes no draw.
/// </summary>
/// <param name="Share">The part of a whole audit that falls to this run.</param>
/// <param name="Start">The start of the run.</param>
/// <param name="Horizon">Its end.</param>
/// <param name="Key">The key of its streams.</param>
internal readonly record struct Audit(double Share, double Start, double Horizon, ulong Key)
{
    /// <summary>Each of very many replicates, forks or particles still does this much.</summary>
    public const double LeastShare = 1.0 / 1024;

    /// <summary>Readings are never further apart than a run divided by this: under half a day in five years.</summary>
    private const double DatesInRun = 4096;

    public const double LivesReadInFull = 32_768;

    public static Audit Of(RunSettings settings) =>
        new(
            settings.AuditShare ?? ShareOf(1, ReplicateScope.Current?.Index ?? 0),
            settings.Start,
            settings.Horizon,
            Keys.Derive(settings.Key, -1)
        );

    /// <summary>For a solver, which has no seed. Its readings cost more the more unknowns it has, so a large one makes fewer.</summary>
    public static Audit OfSolver(double start, double horizon, int unknowns) =>
        new(ShareOf(Math.Min(1, 1000.0 / unknowns), ReplicateScope.Current?.Index ?? 0), start, horizon, 0);

    /// <summary>Runs of one model share the work: all of them together do less than two whole audits, beyond their least shares.</summary>
    public static double ShareOf(double whole, int index) =>
        Math.Max(LeastShare, whole / (index + 1.0) / (index + 1.0));

    /// <summary>Whether so many lives are few enough to be read one by one, wherever their candidates fall.</summary>
    public bool CoversAll(long lives) => lives <= Share * LivesReadInFull;

    /// <summary>Whether one in 10,000 of so many lives, or any one of fewer, has a chance of over 1% to have no candidate.</summary>
    public bool MayLackCandidates(double rate, long lives = 1) =>
        rate * (Horizon - Start) * Math.Max(1, lives / 10_000) < 4.6;

    /// <summary>The mean gap between readings. It is shorter early on, since a run may be over long before its horizon.</summary>
    public double GapAt(double date) => Math.Max(date - Start, (Horizon - Start) / 8) / (Share * DatesInRun);

    /// <summary>The first reading after a date, for one of so many that take turns.</summary>
    public double FirstAfter(double date, double turns, ref RandomStream stream) =>
        Later(date, turns * GapAt(date) * stream.NextDouble());

    /// <summary>The next. Gaps vary, so that readings do not fall in step with a season.</summary>
    public double NextAfter(double date, double turns, ref RandomStream stream) =>
        Later(date, turns * GapAt(date) * (0.5 + stream.NextDouble()));

    /// <summary>A moment after a life joins or changes. At the instant itself a sound formula may be 0/0.</summary>
    public double JustAfter(double date) => Later(date, 1e-9 * Math.Min(1, Horizon - Start));

    /// <summary>A moment before a life's last date, at which a table may have no row.</summary>
    public double JustBefore(double date) => date - (JustAfter(date) - date);

    private static double Later(double date, double gap) =>
        date + Math.Max(gap, (1e-13 * Math.Abs(date)) + double.Epsilon);
}
