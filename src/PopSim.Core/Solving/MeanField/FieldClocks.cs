using PopSim.Core.Hazards;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>The clocks that a mean field follows, the longest step that resolves them, and the dates on which its rates jump.</summary>
internal sealed class FieldClocks(SolvedSpan span, double maxAge, bool followsAge)
{
    private const int LeastSteps = 16;

    private readonly double length = span.Horizon - span.Start;
    private readonly HashSet<Hazard> met = [];
    private readonly List<(Hazard Hazard, Origins Origins)> dated = [];
    private readonly Marks jumps = new(span.Slack);
    private bool isSpoilt;

    public bool FollowsAge { get; private set; } = followsAge;

    /// <summary>False while the field is a plain system of differential equations.</summary>
    public bool NeedsLattice { get; private set; } = followsAge;

    public double LongestStep { get; private set; } =
        span.Horizon > span.Start ? (span.Horizon - span.Start) / LeastSteps : 1;

    /// <summary>Whether a user's function reads the date, so that a long step could pass over a pulse.</summary>
    public bool HasFunctionOfDate { get; private set; }

    /// <summary>The number of findings that have spoilt the passes before them.</summary>
    public int Findings { get; private set; }

    public void Spoil() => (isSpoilt, Findings) = (true, Findings + 1);

    public void StartAgainIfSpoilt()
    {
        if (!isSpoilt)
            return;
        isSpoilt = false;
        throw new StartAgain();
    }

    public void Follow(Reads reads)
    {
        bool readsAge = (reads & (Reads.Age | Reads.Birth)) != 0;
        if (readsAge && !FollowsAge)
            Spoil();
        FollowsAge |= readsAge;
        if (readsAge || reads.HasFlag(Reads.Duration))
            RequireLattice();
    }

    public void RequireLattice()
    {
        if (!NeedsLattice)
            Spoil();
        NeedsLattice = true;
    }

    /// <summary>Lattices too coarse to see a stay can agree with each other, so the first takes two steps to this one.</summary>
    public void Resolve(double stay)
    {
        if (stay / 2 >= LongestStep)
            return;
        LongestStep = stay / 2;
        Spoil();
    }

    /// <summary>Takes in a life's hazard, and gives what it reads.</summary>
    public Reads Meet(Hazard hazard)
    {
        if (hazard.Clocks is Clocks.None or Clocks.Time)
            return MeetOverTime(hazard, Origins.OfLife(span.Start, span.Start));
        bool readsDuration = hazard.Clocks.HasFlag(Clocks.Duration);
        if ((readsDuration || !hazard.CallsUser) && met.Add(hazard))
            Resolve(StayUnder(hazard));
        return (hazard.Clocks.HasFlag(Clocks.Age) ? Reads.Age : 0)
            | (hazard.Clocks.HasFlag(Clocks.Time) ? Reads.Date : 0)
            | (readsDuration ? Reads.Duration : 0);
    }

    public Reads MeetOverTime(Hazard hazard, Origins origins = default)
    {
        if (hazard.IsConstant)
            return Reads.None;
        if (!met.Add(hazard))
            return Reads.Date;
        dated.Add((hazard, origins));
        if (hazard.CallsUser)
            AddJumps(date => hazard.At(origins, date));
        return Reads.Date;
    }

    public void AddJumps(Func<double, double> function)
    {
        HasFunctionOfDate = true;
        jumps.AddAll(JumpScan.JumpsOf(function, span.Start, span.Horizon - span.Slack, span.Slack));
    }

    public double NextBreak(double time)
    {
        double next = jumps.After(time);
        foreach ((Hazard hazard, Origins origins) in dated)
            next = Math.Min(next, hazard.NextBreak(origins, time + span.Slack));
        return next;
    }

    // Within a factor of two, the time by which a newborn has met one unit of the hazard, or half of all that it will.
    private double StayUnder(Hazard hazard)
    {
        double longest = Math.Min(length, maxAge);
        double Integral(double time) =>
            hazard.Integral(Origins.OfLife(span.Start, span.Start), span.Start, span.Start + time);
        List<double> integrals = [];
        double stay = longest / (1 << 20);
        for (; stay <= longest && stay > 0; stay *= 2)
        {
            integrals.Add(Integral(stay));
            if (!(integrals[^1] < 1))
                return stay;
        }
        return integrals is [.., > 0 and double all]
            ? stay / Math.Pow(2, integrals.Count(some => some >= all / 2))
            : double.PositiveInfinity;
    }
}
