using PopSim.Core.Hazards;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>Finds the breaks that lie ahead of a spell, and the clock that each is on. It keeps those of the course in hand.</summary>
internal sealed class BreakFinder<T>(Survey<T> survey, Trail<T> trail, Stretch<T> stretch)
{
    private static long courses;

    private readonly Breaks own = new(survey.Start, survey.End, survey.Slack);
    private readonly CrossScan<T> across = new(survey, trail, stretch);
    private readonly double slack = survey.Slack;
    private readonly double step = JumpScan.StepOn(survey.End - survey.Start);
    private readonly Stack<StateNotes<T>> waiting = [];
    private Marks? joinerEdges;
    private long course;

    /// <summary>The longest duration at which anything is known to jump, with room for rounding.</summary>
    public double LastOfDuration => Math.Max(survey.Shared.Durations.Last, own.Durations.Last) + slack;

    /// <summary>Starts on another course. Its panels also end on the given dates, where the future of its joiners is not smooth.</summary>
    public void Begin(Marks? edgesOfJoiners)
    {
        course = Interlocked.Increment(ref courses);
        joinerEdges = edgesOfJoiners;
        own.Clear();
        foreach (double duration in survey.Common.Durations.All)
            own.Add(Clocks.Duration, duration);
    }

    /// <summary>The next date on which a panel must end.</summary>
    public double NextEdge(double time)
    {
        double next = NextOnPath(time);
        foreach (double lag in own.Durations.Count == 0 ? [] : own.Lags.All)
            next =
                NextOnPath(time + lag) - lag is var earlier && earlier < next - slack && earlier > time + slack
                    ? earlier
                    : next;
        return next < survey.End - slack ? next : survey.End;
    }

    /// <summary>The next break of a spell's duration.</summary>
    [MethodImpl(AggressiveInlining)]
    public double NextOfDuration(double spellStart, double time) =>
        own.Durations.Count == 0 ? double.PositiveInfinity : spellStart + own.Durations.After(time - spellStart);

    /// <summary>Takes in the state's known breaks, if it is new to the course. True if it was.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Admits(StateNotes<T> notes) => notes.Course != course && Admit(notes);

    /// <summary>Looks for a break between two dates of the spell that the stretch has begun on. True if it has found a new one.</summary>
    [MethodImpl(AggressiveOptimization)]
    public bool Finds(ChainState<T> state, StateNotes<T> notes, double spellStart, double from, double to)
    {
        Origins origins = trail.OriginsOf(state, spellStart);
        foreach (Risk<T> risk in notes.Risks)
        {
            survey.Part = risk.Part;
            for (int term = 0; risk.Clocks != Clocks.None && term < risk.Hazards.Length; term++)
            {
                if (
                    NextOf(risk.Hazards[term], origins, from + slack) is var date
                    && date < to - slack
                    && Learn(state, notes, risk.Hazards[term], origins, date)
                )
                    return true;
            }
        }
        survey.Part = -1;
        if (
            survey.Measure.HasOwnDates
            && !state.IsOutside
            && FindsOwnDate(notes, trail.Life(state, spellStart, from), to)
        )
            return true;
        if (!notes.HasBeenRead)
            ReadOnce(notes, trail.Life(state, spellStart, double.Lerp(from, to, 1.0 / 1024)));
        if (notes.MayReadCohort && survey.FollowsCohorts)
            across.SearchCohorts(state, notes, spellStart);
        return (notes.Reads & Reads.AnyClock) != 0 && SearchAnew(state, notes, spellStart, from, to);
    }

    /// <summary>Looks for breaks in the start of a spell, for a state that is entered at any time, and its heirs. True if it has found a new one.</summary>
    public bool FindsStarts(ChainState<T> state, StateNotes<T> notes)
    {
        if (!HasStartsToSearch(notes))
            return false;
        bool hasFound = false;
        var states = new Stack<ChainState<T>>([state]);
        while (states.TryPop(out ChainState<T>? next))
        {
            if (survey.NotesOf(next) is var known && !HasStartsToSearch(known))
                continue;
            hasFound |= SearchStarts(next, known);
            foreach (ChainState<T> heir in known.Heirs)
                states.Push(heir);
        }
        return hasFound;
    }

    /// <summary>Searches the user's functions for jumps. True if it has found a new one.</summary>
    public bool Search(ChainState<T> state, StateNotes<T> notes, double spellStart, double from, double to)
    {
        var scan = new JumpScan(
            (date, values) => stretch.Read(trail.Life(state, spellStart, date), values, notes.FollowsDuration),
            stretch.SeriesCount,
            slack
        );
        bool hasFound = false;
        foreach (JumpFound jump in scan.Within(from + (4 * slack), to - (4 * slack), step))
        {
            Clocks clocks = state.IsOutside ? Clocks.Time : ClocksOf(jump, state, notes, spellStart);
            hasFound |= NoteJump(notes, clocks, trail.OriginsOf(state, spellStart), jump.Point);
        }
        return hasFound;
    }

    [MethodImpl(AggressiveInlining)]
    private static double NextOf(in Hazard hazard, in Origins origins, double time) =>
        double.MinNative(hazard.NextBreak(origins, time), hazard.NextDate(origins, time));

    private bool HasStartsToSearch(StateNotes<T> notes) =>
        notes.MayReadStart && notes.Course == course && notes.StartsSearched != (course, notes.Reads);

    private bool SearchStarts(ChainState<T> state, StateNotes<T> notes)
    {
        bool hasReadMore = notes.StartsSearched.Reads != notes.Reads;
        notes.StartsSearched = (course, notes.Reads);
        bool hasFound = false;
        Coverage searched = SearchedIn(notes).Starts;
        Origins origins = trail.OriginsOf(state, across.FirstStart);
        while (searched.HasGap(origins, across.FirstStart, across.LastStart, out (double From, double To) starts))
        {
            foreach (SpellJump jump in across.Starts(state, notes, starts))
                hasFound |= NoteJump(notes, jump.Clock, trail.OriginsOf(state, jump.SpellStart), jump.Date);
            searched.Add(origins, starts);
        }

        // Spells may have begun across these breaks before the functions were seen to read so much.
        survey.IsStale |= hasFound && hasReadMore;
        return hasFound;
    }

    private double NextOnPath(double time)
    {
        double common = survey.Common.NextOnPath(trail.Cohort.Birth, time);
        double other = Math.Min(own.Dates.After(time), joinerEdges?.After(time) ?? common);
        return other < common - slack ? other : common;
    }

    private bool Admit(StateNotes<T> first)
    {
        first.Course = course;
        waiting.Push(first);
        while (waiting.TryPop(out StateNotes<T>? notes))
        {
            foreach ((Clocks clock, double reading, bool isExact) in notes.Breaks)
                AddOwn(clock, reading, isExact);
            foreach (ChainState<T> state in notes.Heirs)
            {
                StateNotes<T> heir = survey.NotesOf(state);
                if (heir.Course != course)
                    waiting.Push(heir);
                heir.Course = course;
            }
        }
        return true;
    }

    private bool AddOwn(Clocks clock, double reading, bool isExact) =>
        clock != Clocks.Age
            ? own.Add(clock, reading, isExact)
            : trail.Cohort.Birth + reading is var date
                && date > survey.Start
                && date < survey.End
                && own.Add(Clocks.Time, date);

    private bool NoteJump(StateNotes<T> notes, Clocks clocks, in Origins origins, double date)
    {
        if (clocks == Clocks.None)
            survey.IsStale |= notes.Searches.StopSharing();
        return Note(notes, clocks, origins, date, isExact: false);
    }

    private bool Note(StateNotes<T> notes, Clocks clocks, in Origins origins, double date, bool isExact)
    {
        bool isNew = clocks == Clocks.None && own.Add(Clocks.Time, date);
        foreach (Clocks clock in (ReadOnlySpan<Clocks>)[Clocks.Age, Clocks.Time, Clocks.Duration])
        {
            double reading = date - origins.Of(clock);
            if ((clocks & clock) == 0 || !AddOwn(clock, reading, isExact))
                continue;
            notes.Breaks.Add((clock, reading, isExact));
            survey.Share(clock, reading, isExact);
            isNew = true;
        }
        return isNew;
    }

    // A break is on a clock if it moves with that clock's origin. All the hazard's breaks in the course are taken at once.
    // False if all were known, as is one within rounding of the panel's start.
    private bool Learn(ChainState<T> state, StateNotes<T> notes, Hazard hazard, Origins origins, double first)
    {
        const double Shift = 1.234567e-5;
        bool isNew = false;
        int count = 0;
        for (double date = first; date < survey.End && count++ < 256; date = NextOf(hazard, origins, date + slack))
        {
            bool IsOn(Clocks clock) =>
                (hazard.Clocks & clock) != 0
                && (
                    hazard.Clocks == clock
                    || Math.Abs(
                        NextOf(hazard, origins.With(clock, origins.Of(clock) + Shift), date + (Shift / 2))
                            - Shift
                            - date
                    ) <= slack
                );
            Clocks clocks = state.IsOutside
                ? Clocks.Time
                : (IsOn(Clocks.Age) ? Clocks.Age : 0)
                    | (IsOn(Clocks.Time) ? Clocks.Time : 0)
                    | (IsOn(Clocks.Duration) ? Clocks.Duration : 0);
            isNew |=
                Note(notes, clocks, origins, date, hazard.NextDate(origins, date - slack) <= date + slack)
                || (date == first && own.Add(Clocks.Time, date));
        }
        return isNew;
    }

    private bool FindsOwnDate(StateNotes<T> notes, Individual<T> life, double to)
    {
        double date = survey.Measure.NextOwnDate(life, life.Moment + slack);
        if (!(date < to - slack))
            return false;
        Reads reads = Watch.During(() => survey.Measure.NextOwnDate(life, life.Moment + slack));
        Clocks clock = reads.HasFlag(Reads.Duration) ? Clocks.Duration : Clocks.None;
        for (
            int count = 0;
            date < survey.End && count < 256;
            count++, date = survey.Measure.NextOwnDate(life, date + slack)
        )
        {
            if (!Note(notes, clock, life.Origins, date, isExact: false) && count == 0)
                own.Add(Clocks.Time, date);
            if (reads == Reads.Birth)
                survey.Share(Clocks.Age, date - life.Origins.Age, isExact: false);
        }
        return true;
    }

    private void ReadOnce(StateNotes<T> notes, in Individual<T> life)
    {
        stretch.Read(life, [], withDates: false);
        survey.TakeReadings(notes);
        notes.HasBeenRead = true;
    }

    /// <summary>Searches what has not been searched, by the clocks that the functions read.</summary>
    private bool SearchAnew(ChainState<T> state, StateNotes<T> notes, double spellStart, double from, double to)
    {
        Coverage paths = SearchedIn(notes).Paths;
        Origins origins = trail.OriginsOf(state, spellStart);
        bool hasFound = false;
        while (paths.HasGap(origins, from, to, out (double From, double To) dates))
        {
            hasFound |= Search(
                state,
                notes,
                spellStart,
                Math.Max(from, dates.From - step),
                Math.Min(to, dates.To + step)
            );
            paths.Add(origins, dates);
        }
        return hasFound;
    }

    [MethodImpl(AggressiveInlining)]
    private Searched SearchedIn(StateNotes<T> notes) =>
        notes.Searches.For(course, notes.Reads, trail.Cohort, trail.IsOfManyCohorts);

    // A jump is on a clock if it is still there when that clock reads the same, and the others do not.
    private Clocks ClocksOf(JumpFound jump, ChainState<T> state, StateNotes<T> notes, double spellStart)
    {
        if (notes.Reads is Reads.Age or Reads.Date or Reads.Duration)
            return notes.Reads == Reads.Age ? Clocks.Age
                : notes.Reads == Reads.Date ? Clocks.Time
                : Clocks.Duration;
        double shift = 4096 * slack;
        double[] before = new double[stretch.SeriesCount];
        double[] after = new double[stretch.SeriesCount];
        (double birth, double entry, int id) = trail.Cohort;
        Clocks IfStays(Clocks clock, double earlierBirth, double earlierStart, double earlierDate)
        {
            Individual<T> life = Individual<T>.Watching(
                state.Traits,
                id,
                birth - earlierBirth,
                entry - (2 * shift),
                spellStart - earlierStart,
                jump.Point - earlierDate
            );
            stretch.Read(life.At(life.Moment - slack), before, notes.FollowsDuration);
            stretch.Read(life.At(life.Moment + slack), after, notes.FollowsDuration);
            return jump.Size > 0 && Math.Abs(after[jump.Function] - before[jump.Function]) > jump.Size / 64
                ? clock
                : Clocks.None;
        }
        return IfStays(Clocks.Age, shift, 2 * shift, shift)
            | IfStays(Clocks.Time, shift, shift, 0)
            | IfStays(Clocks.Duration, 2 * shift, shift, shift);
    }
}
