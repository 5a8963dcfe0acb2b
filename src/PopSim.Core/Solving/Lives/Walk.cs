using PopSim.Core.Hazards;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>Takes one spell to the end of a panel, in stretches on which its rates and amounts are resolved.</summary>
internal sealed class Walk<T>(
    Survey<T> survey,
    Trail<T> trail,
    Stretch<T> stretch,
    BreakFinder<T> breaks,
    Instants<T> instants,
    Fineness fineness
)
{
    private readonly double slack = survey.Slack;
    private readonly double shortest = 1e-7 * (survey.End - survey.Start);
    private readonly Era era = new(survey.Plan.Population.Outset.Date, survey.End);
    private double panelStart;
    private double panelEnd;

    /// <summary>Whether the last walk that failed found the panel too long. Otherwise it found a break inside it.</summary>
    public bool WasRough { get; private set; }

    /// <summary>The cumulative hazard and the births of the last walk.</summary>
    public double Risk { get; private set; }

    public double Renewals { get; private set; }

    /// <summary>The time over which those were gathered.</summary>
    public double Lived { get; private set; }

    public void Open(double from, double to) => (panelStart, panelEnd) = (from, to);

    /// <summary>
    /// Returns how many reach the panel's end, or NaN if the panel must be cut. Each counted life stands for about
    /// <paramref name="size"/>.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public double Take(in Spells<T> spells, double from, double size)
    {
        (ChainState<T> state, double start, double count) = spells;
        StateNotes<T> notes = survey.NotesOf(state);
        (survey.State, survey.Time, WasRough, Risk, Renewals, Lived) = (state, from, false, 0, 0, 0);
        if (breaks.Admits(notes) && breaks.NextEdge(panelStart) < panelEnd - slack)
            return double.NaN;
        stretch.Begin(state, notes, start);
        while (from < panelEnd - slack && Math.Abs(count) * size > fineness.LeastShare)
        {
            double due = notes.FollowsDuration ? breaks.NextOfDuration(start, from) : double.PositiveInfinity;
            double to = due < panelEnd - slack ? due : panelEnd;
            double known = FirstGap(state, notes, start, from, to, Math.Abs(count) * size);
            if (known == from)
                return 0;
            to = known;
            if (breaks.Finds(state, notes, start, from, to))
                return double.NaN;
            if (double.IsNaN(count = Cross(spells with { Count = count }, notes, from, to, size)))
                return double.NaN;
            survey.TakeReadings(notes);
            if ((from = to) == panelEnd)
                break;
            instants.Inside(to);
            count = instants.Reach(spells with { Count = count }, notes);
        }
        return Math.Abs(count) * size > fineness.LeastShare ? count : 0;
    }

    /// <summary>Looks between two dates for breaks of a spell that will be joined only part of the way. True if the panel must be cut.</summary>
    public bool FindsBreak(in Spells<T> spells, double from, double to)
    {
        StateNotes<T> notes = survey.NotesOf(spells.State);
        (survey.State, survey.Time, WasRough) = (spells.State, from, false);
        if (breaks.Admits(notes))
            return true;
        stretch.Begin(spells.State, notes, spells.Start);
        return breaks.Finds(spells.State, notes, spells.Start, from, to);
    }

    // Between two breaks. Near its start a spell's rates may be steep, and its stretches grow from a short one.
    [MethodImpl(AggressiveOptimization)]
    private double Cross(Spells<T> spells, StateNotes<T> notes, double from, double until, double size)
    {
        (ChainState<T> state, double start, double count) = spells;
        double length = notes.FollowsDuration
            ? Math.Max(notes.FirstStretch, 3 * (from - start))
            : double.PositiveInfinity;
        while (from < until && Math.Abs(count) * size > fineness.LeastShare)
        {
            double to = from + (1.25 * length) < until ? from + length : until;
            TrailMark mark = trail.Mark;
            bool isResolved = stretch.ReadRates(from, to);
            if (stretch.Risk > fineness.LargestRisk * 1.3)
            {
                length = (to - from) * Math.Max(fineness.LargestRisk / stretch.Risk, 1.0 / 64) / 1.25;

                // A law with a last date leaves a few so close to it that their dates cannot be told apart.
                if (length < slack / 16)
                    return Math.Abs(count) * size < fineness.Tolerance / 10 ? 0 : throw LimitFault.Precision();
                continue;
            }
            if (isResolved && (stretch.Live(count) || to - from < shortest))
            {
                count *= Math.Exp(-stretch.Risk);
                (Risk, Renewals, Lived) = (Risk + stretch.Risk, Renewals + stretch.Renewals, Lived + (to - from));
                length = (to - from) * Math.Min(4, fineness.LargestRisk / Math.Max(stretch.Risk, double.Epsilon));
                from = to;
                continue;
            }
            trail.Undo(mark);
            survey.TakeReadings(notes);
            bool isEarly = notes.FollowsDuration && from - start < panelEnd - panelStart;
            if (MayHideJump(notes, from, to) && breaks.Search(state, notes, start, from, to))
                return double.NaN;
            if (!isEarly && to - from > 64 * shortest)
            {
                WasRough = true;
                return double.NaN;
            }
            length = (to - from) / (from == start ? 4 : 2);
            if (from == start)
                notes.FirstStretch = length;
        }
        return from < until ? 0 : count;
    }

    // One that lay on an edge when its range was searched was not seen.
    private bool MayHideJump(StateNotes<T> notes, double from, double to) =>
        (notes.Reads & Reads.AnyClock) != 0 && to - from < 64 * JumpScan.StepOn(survey.End - survey.Start);

    /// <summary>The date up to which the spell meets no gap of its hazards. In a gap it is refused, unless too few are in it to matter.</summary>
    [MethodImpl(AggressiveOptimization)]
    private double FirstGap(ChainState<T> state, StateNotes<T> notes, double start, double from, double to, double size)
    {
        foreach (Risk<T> risk in state.IsOutside ? [] : notes.Risks)
        {
            for (int term = 0; risk.Clocks != Clocks.None && term < risk.Hazards.Length; term++)
            {
                if (
                    risk.Hazards[term]
                        .GapOn(
                            trail.OriginsOf(state, start),
                            from,
                            to,
                            new Reading(Reading.UseOf(risk.Event.Kind), era)
                        )
                    is not { } gap
                )
                    continue;
                if (gap.From > from + slack)
                {
                    to = gap.From;
                    continue;
                }
                (survey.Part, survey.Time) = (risk.Part, Math.Max(from, gap.From));
                return size > fineness.Tolerance / 100 ? throw new ModelFault(gap.Message) : from;
            }
        }
        return to;
    }
}
