using PopSim.Core.Hazards;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>A jump on a clock, or on none, and a spell that meets it on a date.</summary>
internal readonly record struct SpellJump(Clocks Clock, double SpellStart, double Date);

/// <summary>
/// Searches a state's functions across the paths of lives. The start of a spell, the birth and the entry stay the same
/// along a path, so a window in one of them could lie unseen between the paths that stand for the rest.
/// </summary>
internal sealed class CrossScan<T>(Survey<T> survey, Trail<T> trail, Stretch<T> stretch)
{
    private const int Coarse = 8;
    private const int MostPulses = 8;

    // Shares of a span. None is round, so that no line runs along a jump or through a corner.
    private static readonly double[] Durations = [0.0151, 0.0617, 0.2473];
    private static readonly double[] Stages = [0.0617, 0.2473, 0.4931, 0.7459];

    private readonly double span = survey.End - survey.Start;
    private readonly double step = JumpScan.StepOn(survey.End - survey.Start);
    private readonly double shift = 4096 * survey.Slack;
    private ChainState<T> state = null!;
    private StateNotes<T> notes = null!;

    /// <summary>The first and last dates on which a spell of this course can begin.</summary>
    public double FirstStart => Math.Max(survey.Start, trail.Cohort.Entry);

    public double LastStart => LastDate(trail.Cohort.Birth) - Inset;

    private double Inset => 0.37 * step;

    /// <summary>The jumps across a range of the starts of spells in this course.</summary>
    public List<SpellJump> Starts(ChainState<T> of, StateNotes<T> own, (double From, double To) starts)
    {
        Begin(of, own);
        (double first, double last) = (FirstStart, LastStart);
        List<SpellJump> found = [];
        void Scan(Func<double, double> dateOf, double latest, double grid)
        {
            Moment Line(double start) => new(trail.Cohort.Birth, trail.Cohort.Entry, start, dateOf(start));
            double from = Math.Max(first, starts.From - grid);
            double to = Math.Min(latest, starts.To + grid);
            found.AddRange(Jumps(Line, from, to, grid).Select(jump => Place(Line, jump)));
        }
        void ScanCoarsely(IEnumerable<double> durations, IEnumerable<double> dates)
        {
            foreach (double duration in durations)
                Scan(start => start + duration, last - duration, Coarse * step);
            foreach (double date in dates)
                Scan(_ => date, date - Inset, Coarse * step);
        }
        Scan(start => start + Inset, last - Inset, step);
        Scan(_ => last, last - Inset, step);
        ScanCoarsely(Durations.Select(share => share * span), Stages.Select(share => double.Lerp(first, last, share)));

        // Which spells a pulse holds for shows only inside it.
        ScanCoarsely(
            Pulses(from jump in found where jump.Clock == Clocks.Duration select jump.Date - jump.SpellStart),
            Pulses(
                from jump in found
                where jump.Clock != Clocks.Duration && jump.Date > jump.SpellStart
                select jump.Date
            )
        );
        survey.TakeReadings(notes);
        return found;
    }

    /// <summary>Searches the births and entries around those of this course, once. New edges have the pass started again.</summary>
    public void SearchCohorts(ChainState<T> of, StateNotes<T> own, double spellStart)
    {
        (double birth, double entry, _) = trail.Cohort;
        bool hasJoined = entry > survey.Start;
        if (!trail.IsOfManyCohorts)
            return;
        bool isFromBirth = spellStart == birth;
        double band = Math.Floor((Math.Max(entry, survey.Start) - birth) / span);
        if (!survey.SearchedCohorts.Add((own, own.Reads, band, hasJoined, isFromBirth)))
            return;
        Begin(of, own);
        Moment Life(double born, double joined, double stage)
        {
            double first = Math.Max(survey.Start, joined);
            double date = Math.Max(first, double.Lerp(first + Inset, LastDate(born) - Inset, stage));
            return new(born, joined, isFromBirth ? born : first, date);
        }
        double EntryOf(double born) =>
            hasJoined ? Math.Max(born, Math.Clamp(born + (entry - birth), survey.Start, survey.End))
            : entry == birth ? born
            : Math.Max(born, entry);
        double earliest = survey.Start - ((band + 1) * span);
        double latest = (hasJoined ? survey.End : survey.Start) - (band * span);
        bool isNew = false;
        foreach (double stage in (double[])[0, 1, .. Stages])
        {
            double grid = stage is 0 or 1 ? step : Coarse * step;
            foreach (Moment life in CohortJumps(born => Life(born, EntryOf(born), stage), earliest, latest, grid))
            {
                isNew |= survey.Shared.Births.Add(life.Birth);
                survey.Common.Births.Add(life.Birth);
                if (!hasJoined || (own.Reads & (Reads.Entry | Reads.Duration)) == 0)
                    continue;
                isNew |= survey.Shared.Add(Clocks.Time, life.Entry);
                isNew |= survey.Neighbourhoods.Entries.Add(life.Entry);
            }
            if (!hasJoined || entry == birth || (own.Reads & (Reads.Entry | Reads.Duration)) == 0)
                continue;
            foreach (
                Moment life in CohortJumps(age => Life(entry - age, entry, stage), band * span, (band + 1) * span, grid)
            )
            {
                isNew |= survey.Shared.Add(Clocks.Age, life.Entry - life.Birth);
                isNew |= survey.Neighbourhoods.AgesAtEntry.Add(life.Entry - life.Birth);
            }
        }
        survey.TakeReadings(notes);
        if (isNew)
            throw new StartAgain();
    }

    /// <summary>The middles of the narrowest gaps between some readings.</summary>
    private static double[] Pulses(IEnumerable<double> readings)
    {
        double[] edges = [.. readings.Select(reading => Math.Round(reading, 8)).Distinct().Order()];
        return
        [
            .. edges
                .Zip(edges.Skip(1))
                .OrderBy(gap => gap.Second - gap.First)
                .Take(MostPulses)
                .Select(gap => (gap.First + gap.Second) / 2),
        ];
    }

    private void Begin(ChainState<T> of, StateNotes<T> own)
    {
        (state, notes, survey.State) = (of, own, of);
        stretch.Begin(of, own, survey.Start);
    }

    private double LastDate(double birth) => Math.Min(survey.End, birth + survey.Plan.Model.MaxAge);

    // A pulse in the duration or the date may hold only for later spells than those whose paths were searched.
    private SpellJump Place(Func<double, Moment> line, JumpFound jump)
    {
        (_, _, double start, double date) = line(jump.Point);
        if (jump.Size == 0)
            return new(Clocks.None, start, start);
        if (Stays(line, jump, new(0, 0, 0, 1)))
            return new(DateOrAge(line, jump), start, start);
        if (Stays(line, jump, new(0, 0, 1, 1)))
            return new(Stays(line, jump, new(-2, -1, 1, 1)) ? Clocks.Duration : Clocks.None, start, date);
        if (Stays(line, jump, new(0, 0, 1, 0)))
            return new(DateOrAge(line, jump), start, date);
        throw Sliding(jump, date);
    }

    private Clocks DateOrAge(Func<double, Moment> line, JumpFound jump) =>
        Stays(line, jump, new(-2, -1, 0, 0)) ? Clocks.Time
        : Stays(line, jump, new(1, 0, 1, 1)) ? Clocks.Age
        : Clocks.None;

    // Those of the date, the age or the duration alone are left to the search along paths.
    private IEnumerable<Moment> CohortJumps(Func<double, Moment> line, double from, double to, double grid) =>
        from jump in Jumps(line, @from, to, grid)
        where
            !Stays(line, jump, new(-4, -2, -1, 0))
            && !Stays(line, jump, new(1, 2, 4, 1))
            && !Stays(line, jump, new(-4, -2, 1, 1))
        select line(jump.Point);

    private List<JumpFound> Jumps(Func<double, Moment> line, double from, double to, double grid) =>
        new JumpScan((point, values) => Read(line(point), values), stretch.SeriesCount, survey.Slack).Within(
            from + (4 * survey.Slack),
            to - (4 * survey.Slack),
            grid
        );

    /// <summary>Whether the jump is at the same point of the line when the whole line is moved a little.</summary>
    private bool Stays(Func<double, Moment> line, JumpFound jump, Moment direction)
    {
        double[] before = new double[stretch.SeriesCount];
        double[] after = new double[stretch.SeriesCount];
        Read(line(jump.Point - survey.Slack).Moved(direction, shift), before);
        Read(line(jump.Point + survey.Slack).Moved(direction, shift), after);
        return jump.Size > 0 && Math.Abs(after[jump.Function] - before[jump.Function]) > jump.Size / 64;
    }

    // These lives may be ones that the model never has, so whatever it throws for them means nothing.
    private void Read(Moment at, Span<double> values)
    {
        TrailMark mark = trail.Mark;
        var life = Individual<T>.Watching(state.Traits, trail.Cohort.Id, at.Birth, at.Entry, at.SpellStart, at.Date);
        try
        {
            stretch.Read(life, values, withDates: true);
        }
        catch (Exception error) when (error is not (StartAgain or LimitFault or OperationCanceledException))
        {
            trail.Undo(mark);
            values.Clear();
        }
    }

    private ModelFault Sliding(JumpFound jump, double date)
    {
        (survey.Part, survey.Time) = (stretch.PartOf(jump.Function), date);
        return new ModelFault(
            "A rate, kernel or amount jumps at a duration that slides with the start of the spell, which cannot be solved. "
                + "Let it jump at fixed ages, dates or durations, or by the age or date at which the spell began; or simulate it."
        );
    }

    private readonly record struct Moment(double Birth, double Entry, double SpellStart, double Date)
    {
        public Moment Moved(Moment direction, double by) =>
            new(
                Birth + (by * direction.Birth),
                Entry + (by * direction.Entry),
                SpellStart + (by * direction.SpellStart),
                Date + (by * direction.Date)
            );
    }
}
