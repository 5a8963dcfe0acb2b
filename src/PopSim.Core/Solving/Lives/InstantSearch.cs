using PopSim.Core.Hazards;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>
/// Searches the kernel and the amount of something certain, such as an age action, for jumps across those whom one life
/// stands for. No spell passes through that range, so a narrow window in it would otherwise be stepped over.
/// </summary>
internal sealed class InstantSearch<T>(Survey<T> survey)
{
    private const int MostSearches = 64;
    private const int MostNewStates = 200;
    private const double OldestAge = 130;

    private readonly Sums unused = new();

    public void Search(StateNotes<T> notes, int part, Individual<T> life, Func<Individual<T>, Outcome<T>[]> outcomesOf)
    {
        if (survey.SearchedInstants.Count >= MostSearches || !survey.SearchedInstants.Add((notes, part)))
            return;
        double[] values = new double[2];
        Reads reads = Watch.During(() => Read(life, part, outcomesOf, values));
        (double birth, double now) = (life.Origins.Age, life.Moment);
        Individual<T> Moved(double newBirth, double date) =>
            Individual<T>.Watching(
                life.Traits,
                -1,
                newBirth,
                Math.Max(newBirth, Math.Min(survey.Start, date)),
                Math.Max(newBirth, date - (now - life.SpellStart)),
                date
            );
        if ((reads & (Reads.Date | Reads.Birth)) != 0)
        {
            foreach (
                double date in Jumps(
                    date => Moved(birth + date - now, date),
                    survey.Start,
                    survey.End,
                    part,
                    outcomesOf
                )
            )
            {
                Note(notes, Clocks.Time, date);
                if (reads.HasFlag(Reads.Birth))
                    survey.Shared.Births.Add(birth + date - now);
            }
        }
        if (reads.HasFlag(Reads.Duration))
        {
            SearchStarts(notes, part, life, reads, outcomesOf);
            if (survey.FollowsCohorts && reads.HasFlag(Reads.Date))
                SearchStarts(notes, part, Moved(birth + survey.End - now, survey.End), reads, outcomesOf);
        }
        if (reads.HasFlag(Reads.Age) && survey.Plan.Model.All[part] is ModelEvent<T>)
        {
            double oldest = Math.Min(survey.Plan.Model.MaxAge, Math.Max(OldestAge, survey.End - birth));
            foreach (double age in Jumps(age => Moved(now - age, now), 0, oldest, part, outcomesOf))
                Note(notes, Clocks.Age, age);
        }
    }

    // One life cannot tell which clock a jump is on, so it is noted on each that is read.
    private void SearchStarts(
        StateNotes<T> notes,
        int part,
        Individual<T> life,
        Reads reads,
        Func<Individual<T>, Outcome<T>[]> outcomesOf
    )
    {
        (double birth, double now) = (life.Origins.Age, life.Moment);
        double first = Math.Max(birth, survey.Start);
        Individual<T> Since(double start) => Individual<T>.Watching(life.Traits, -1, birth, first, start, now);
        foreach (double start in Jumps(Since, first, now, part, outcomesOf))
        {
            Note(notes, Clocks.Duration, now - start);
            if (reads.HasFlag(Reads.Date))
                Note(notes, Clocks.Time, start);
            if (reads.HasFlag(Reads.Age))
                Note(notes, Clocks.Age, start - birth);
        }
    }

    private void Note(StateNotes<T> notes, Clocks clock, double reading)
    {
        notes.Breaks.Add((clock, reading, false));
        survey.Share(clock, reading, isExact: false);
        survey.IsStale = true;
    }

    // These lives may be ones that the model never has, so whatever it throws for them means nothing.
    private double[] Jumps(
        Func<double, Individual<T>> lifeAt,
        double from,
        double to,
        int part,
        Func<Individual<T>, Outcome<T>[]> outcomesOf
    )
    {
        int mostStates = survey.Chain.Count + MostNewStates;
        void TryRead(double point, Span<double> values)
        {
            values.Clear();
            try
            {
                if (survey.Chain.Count < mostStates)
                    Read(lifeAt(point), part, outcomesOf, values);
            }
            catch (Exception error) when (error is not StartAgain)
            {
                values.Clear();
            }
        }
        List<JumpFound> found = new JumpScan(TryRead, 2, survey.Slack).Within(from, to, JumpScan.StepOn(to - from));
        return survey.Chain.Count < mostStates ? [.. found.Select(jump => jump.Point)] : [];
    }

    private void Read(
        in Individual<T> life,
        int part,
        Func<Individual<T>, Outcome<T>[]> outcomesOf,
        Span<double> values
    )
    {
        foreach (Outcome<T> outcome in outcomesOf(life))
        {
            values[0] += outcome.Chance * outcome.Fingerprint();
            values[1] += outcome.Chance * survey.Measure.Occur(life, part, outcome, 0, unused);
        }
        unused.KeepFirst(0);
    }
}
