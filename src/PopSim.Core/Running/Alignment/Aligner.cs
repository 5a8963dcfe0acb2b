using PopSim.Core.Models;
using PopSim.Core.State;

namespace PopSim.Core.Running;

/// <summary>
/// Runs one seed again and again until every total is met. Lives are independent and draw on their own streams, so each try
/// differs from the last only in the families where a candidate has gone the other way. The factors take the totals as near
/// as they can. Each candidate that they pass gives its life another future, so a remainder may be left, which a
/// <see cref="RemainderSearch"/> settles one family at a time.
/// </summary>
internal sealed class Aligner<T>
{
    private const int MostTriesForAPeriod = 200;
    private const int UndampedTries = 12;
    private const int MostRefitsOfAPeriod = 12;
    private const int LeastIdleTries = 2;
    private const double LargestLikelyFactor = 10;
    private const string RandomActions =
        "An action that draws for many lives gives each other luck in every try, so if one does, make it an event or an atAge.";

    // A try seldom takes more than four fifths off the largest miss.
    private const double MissBeforeLastTry = 5;

    // How many times larger than its measure a try may be, before it counts as an explosion.
    private const long MostGrowthAtOnce = 5;
    private const long MostGrowthByPeriod = 100;
    private const double LeastMeasure = 10_000;

    private readonly Pace pace;
    private readonly Population<T> start;
    private readonly Model<T> model;
    private readonly RunSettings settings;
    private readonly Func<Model<T>, bool, Run<T>> run;
    private readonly FactorSearch<T>[] searches;
    private readonly Target[] targets;
    private readonly Dictionary<ulong, bool> rulings = [];
    private readonly Dictionary<double, int> refits = [];
    private readonly int earlierTries;
    private long? measure; // The size of the first try or, period by period, of the last; but no less than the totals.
    private int tries;
    private double settledUntil = double.NegativeInfinity;
    private int triesAtProgress;
    private double reported;

    private Aligner(
        Population<T> start,
        Model<T> model,
        RunSettings settings,
        Alignment<T>[] alignments,
        Func<Model<T>, bool, Run<T>> run,
        Aligner<T>? overshot
    )
    {
        pace = overshot is null ? Pace.AllAtOnce : Pace.PeriodByPeriod;
        (earlierTries, reported) = (overshot?.tries ?? 0, overshot?.reported ?? 0);
        (this.start, this.model, this.settings, this.run) = (start, model, settings, run);
        double weight = start.Provenance.Weights.Common!.Value;
        searches = new FactorSearch<T>[alignments.Length];
        for (int i = 0, firstCell = 0; i < searches.Length; firstCell += alignments[i++].Totals.Length)
            searches[i] = new FactorSearch<T>(alignments[i], model, weight, firstCell, pace);
        targets = [.. searches.SelectMany(search => search.Targets)];
    }

    /// <summary><paramref name="run"/> is told whether the try may be the last. If not, it need record little.</summary>
    public static AlignedRun<T> Solve(
        Population<T> start,
        Model<T> model,
        RunSettings settings,
        Alignment<T>[] alignments,
        Func<Model<T>, bool, Run<T>> run
    )
    {
        Check(start, model, settings, alignments);
        Aligner<T>? overshot = null;
        while (true)
        {
            var aligner = new Aligner<T>(start, model, settings, alignments, run, overshot);
            try
            {
                return aligner.Solve();
            }
            catch (Overshoot overshoot)
            {
                overshot = overshot is null ? aligner : throw overshoot.Refusal;
            }
        }
    }

    private AlignedRun<T> Solve()
    {
        Run<T>? met = null;
        while (met is null)
            met = FitFactors() ?? SettleRemainder();
        return Finished(
            met,
            Units.Of(model, start.Provenance.Weights).Convert(model),
            [.. searches.SelectMany(search => search.Results())],
            earlierTries + tries
        );
    }

    /// <summary>A run that meets the totals, or null once the factors gain no more and the misses are those of chance.</summary>
    private Run<T>? FitFactors()
    {
        bool mayBeLast = false;
        double leastDistance = double.PositiveInfinity;
        double until = double.NegativeInfinity;
        for (int idle = 0; ; )
        {
            Run<T> tried = Try(new AlignmentTry(rulings, followsFamilies: false), mayBeLast);
            double miss = NoteProgress(Counts());
            if (miss <= 1 && mayBeLast)
                return tried;
            mayBeLast = miss < MissBeforeLastTry;
            if (miss <= 1)
                continue;

            double reach = pace == Pace.AllAtOnce ? double.PositiveInfinity : targets[FirstMissed(Counts())].To;
            if (reach > until)
                (until, leastDistance) = (reach, double.PositiveInfinity);
            double[] excesses =
            [
                .. searches.SelectMany(search => search.Excesses()).Where((_, cell) => targets[cell].To <= reach),
            ];
            double distance = excesses.Sum(excess => excess * excess);
            idle = distance < 0.8 * leastDistance ? 0 : idle + 1;
            leastDistance = Math.Min(leastDistance, distance);

            // Counts may vary more than Poisson's, so the longer nothing is gained, the more is put down to chance.
            if (idle >= LeastIdleTries && excesses.Max() <= idle)
                return null;

            // Shorter steps now and then break a cycle, in which two factors undo each other.
            double part = tries > UndampedTries && tries % 3 == 0 ? 0.5 : 1;
            foreach (FactorSearch<T> search in searches)
            {
                search.Improve(
                    part,
                    keepsMet: rulings.Count > 0 || pace == Pace.PeriodByPeriod,
                    reach,
                    tried.Log.Threads
                );
                if (search.RaiseCaps())
                    leastDistance = double.PositiveInfinity;
            }
        }
    }

    /// <summary>A run that meets the totals, or null if the factors must be fitted again first.</summary>
    private Run<T>? SettleRemainder()
    {
        for (bool mayBeLast = false; ; mayBeLast = true)
        {
            var current = new AlignmentTry(rulings, followsFamilies: true);
            Run<T> tried = Try(current, mayBeLast);
            if (NoteProgress(Counts()) <= 1 && mayBeLast)
                return tried;
            var remainder = new RemainderSearch(targets, current.Candidates(), rulings, MayRefit);
            while (NoteProgress(remainder.Counts) > 1)
            {
                if (remainder.IsStuck || TryRefit(remainder.Refit()))
                    return null;
                current = new AlignmentTry(remainder.Propose(tries), followsFamilies: true);
                Try(current, mayBeLast: false);
                remainder.Choose(current.Candidates());
            }
        }
    }

    private bool MayRefit(double periodEnd) => refits.GetValueOrDefault(periodEnd) < MostRefitsOfAPeriod;

    private bool TryRefit((int Cell, double Step)[] steps)
    {
        if (steps.Length == 0)
            return false;
        double periodEnd = targets[steps[0].Cell].To;
        refits[periodEnd] = refits.GetValueOrDefault(periodEnd) + 1;
        foreach ((int cell, double step) in steps)
            SearchOf(cell).ShiftFrom(cell - SearchOf(cell).FirstCell, step);
        foreach (FactorSearch<T> search in searches)
            search.RaiseCaps();
        return true;
    }

    private FactorSearch<T> SearchOf(int cell) => searches.Last(search => search.FirstCell <= cell);

    private Run<T> Try(AlignmentTry current, bool mayBeLast)
    {
        tries++;
        Dictionary<string, ModelEvent<T>> raised = searches
            .SelectMany(search => search.Raised(current))
            .ToDictionary(modelEvent => modelEvent.Name);
        ModelPart<T> Replaced(ModelPart<T> part) =>
            part is ModelEvent<T> modelEvent ? raised.GetValueOrDefault(part.Name, modelEvent) : part;
        current.LargestSize =
            measure * (pace == Pace.AllAtOnce ? MostGrowthAtOnce : MostGrowthByPeriod) ?? long.MaxValue;
        Run<T> tried;
        try
        {
            tried = run(Model.Create(model.Parts().Select(Replaced)), mayBeLast);

            // With every event counted, whether a try has exploded does not depend on the threads.
            current.Grow(searches.Sum(search => search.Unreported));
        }
        catch (Exception) when (current.HasExploded)
        {
            throw new Overshoot(Exploded());
        }
        if (measure is null || pace == Pace.PeriodByPeriod)
            measure = (long)Math.Max(current.Size, LeastMeasure + targets.Sum(target => Math.Abs(target.Records)));
        foreach (FactorSearch<T> search in searches)
            search.Count();
        return tried;
    }

    private ModelException Exploded()
    {
        long[] counts = Counts();
        int cell = FirstMissed(counts);
        return SearchOf(cell)
            .Impossible(
                cell - SearchOf(cell).FirstCell,
                counts[cell],
                "The next factor made the population explode, since lives multiply many times within the period. Give totals for shorter periods."
            );
    }

    /// <summary>The cell that misses most in the first period that misses.</summary>
    private int FirstMissed(long[] counts) =>
        Enumerable
            .Range(0, targets.Length)
            .Select(cell => (Cell: cell, Miss: targets[cell].Miss(counts[cell])))
            .MinBy(own => (own.Miss <= 1, targets[own.Cell].To, -own.Miss))
            .Cell;

    private long[] Counts() => [.. searches.SelectMany(search => search.Counts)];

    /// <summary>Gives the largest miss. Periods settle in order, so it fails if the first that misses has not moved on for long.</summary>
    private double NoteProgress(long[] counts)
    {
        double Miss(int cell) => targets[cell].Miss(counts[cell]);
        int[] missed = [.. Enumerable.Range(0, targets.Length).Where(cell => Miss(cell) > 1)];
        reported = Math.Max(reported, missed.Length == 0 ? 1 : 1 - ((double)missed.Length / targets.Length));
        settings.Progress?.Report(reported);
        if (missed.Length == 0)
            return 0;
        int first = FirstMissed(counts);
        if (targets[first].To > settledUntil)
            (settledUntil, triesAtProgress) = (targets[first].To, tries);
        if (tries - triesAtProgress >= MostTriesForAPeriod)
        {
            FactorSearch<T> search = SearchOf(first);
            throw search.Impossible(
                first - search.FirstCell,
                counts[first],
                Say($"It has not settled in {tries} tries.")
                    + (model.DatedActions.Length > 0 ? $" {RandomActions}" : "")
            );
        }
        return missed.Max(Miss);
    }

    private static AlignedRun<T> Finished(Run<T> run, Model<T> model, AlignmentFactor[] factors, int tries)
    {
        var warnings = new WarningLog();
        if (
            Array.Find(factors, own => own.Factor > 0 && Math.Max(own.Factor, 1 / own.Factor) > LargestLikelyFactor) is
            { } odd
        )
            warnings.Add(
                "large factor",
                $"The rate is far from its total: {odd}. Check that the totals count people; if so, bring the rate nearer."
            );
        return new AlignedRun<T>(run.Of(model, RunDefaults.PassOn(warnings)), factors, tries);
    }

    private static void Check(Population<T> start, Model<T> model, RunSettings settings, Alignment<T>[] alignments)
    {
        bool isForcedOff = settings.Engine is not (Engine.Automatic or Engine.Lifelines);
        string? reason = model.Coupling ?? (isForcedOff ? $"the engine is {settings.Engine}" : null);
        if (reason is not null)
            throw new ModelException(
                $"Alignment needs independent lives on Lifelines, but {reason}. Remove that, or scale the rate by a Variable and set it with every."
            );
        if (start.Provenance.Weights.HasOwn)
            throw new ArgumentException(
                "Alignment needs lives of one weight. Use Population.withWeight, or Pyramid.expand."
            );
        string[] events = Array.ConvertAll(model.Events, named => named.Part.Name);
        HashSet<string> aligned = [];
        foreach (string name in alignments.SelectMany(alignment => Require.Given(alignment).EventNames))
        {
            if (!events.Contains(name))
                throw new ArgumentException(
                    $"The model has no event '{name}' to align. Choose one of {Quoted(events)}."
                );
            if (!aligned.Add(name))
                throw new ArgumentException($"The event '{name}' has two alignments. Give all its totals in one.");
        }
        foreach (Alignment<T> alignment in alignments)
        {
            if (alignment.Periods[0] < start.Date || alignment.Periods.Values[^1] > settings.Horizon)
                throw new ArgumentException(
                    Say(
                        $"The periods of '{alignment.Name}' go from {alignment.Periods[0]} to {alignment.Periods.Values[^1]}, but the run goes from {start.Date} to {settings.Horizon}. Give periods within it."
                    )
                );
        }
    }
}
