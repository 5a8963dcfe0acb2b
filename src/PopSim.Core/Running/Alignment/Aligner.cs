using PopSim.Core.Models;
using PopSim.Core.State;

namespace PopSim.Core.Running;

/// <summary>
/// Runs one seed again and again, improving the factors, until every total is met. Lives are independent and draw on their
/// own streams, so each try differs from the last only in the few whose marks a factor has passed, and in their descendants.
/// </summary>
internal static class Aligner
{
    private const int MostTries = 200;
    private const int UndampedTries = 12;
    private const double LargestLikelyFactor = 10;
    private const string RandomActions =
        "An action that draws for many lives gives each other luck in every try, so if one does, make it an event or an atAge.";

    // A try seldom takes more than four fifths off the largest miss.
    private const double MissBeforeLastTry = 5;

    /// <summary><paramref name="run"/> is told whether the try may be the last. If not, it need record little.</summary>
    public static AlignedRun<T> Solve<T>(
        Population<T> start,
        Model<T> model,
        RunSettings settings,
        Alignment<T>[] alignments,
        Func<Model<T>, bool, Run<T>> run
    )
    {
        Check(start, model, settings, alignments);
        FactorSearch<T>[] searches = Array.ConvertAll(alignments, alignment => new FactorSearch<T>(
            alignment,
            start.Provenance.Weights.Common!.Value
        ));
        ModelPart<T> Raised(ModelPart<T> part) =>
            part is ModelEvent<T> modelEvent && Array.Find(searches, search => search.EventName == part.Name) is { } own
                ? own.Raised(modelEvent)
                : part;
        double reported = 0;
        bool mayBeLast = false;
        for (int tries = 1; ; tries++)
        {
            Run<T> tried = run(Model.Create(model.Parts().Select(Raised)), mayBeLast);
            AlignmentFactor[][] results = Array.ConvertAll(searches, search => search.Results());
            var cells = searches
                .Zip(results)
                .SelectMany(pair =>
                    pair.Second.Select(result => (Search: pair.First, Result: result, Miss: pair.First.Miss(result)))
                )
                .ToArray();
            int missed = cells.Count(cell => cell.Miss > 1);
            reported = Math.Max(reported, missed == 0 ? 1 : 1 - ((double)missed / cells.Length));
            settings.Progress?.Report(reported);
            if (missed == 0 && mayBeLast)
                return Finished(
                    tried,
                    Units.Of(model, start.Provenance.Weights).Convert(model),
                    [.. cells.Select(cell => cell.Result)],
                    tries
                );
            mayBeLast = cells.All(cell => cell.Miss < MissBeforeLastTry);
            if (tries >= MostTries && missed > 0 && cells.MaxBy(cell => cell.Miss) is var worst)
                throw worst.Search.Impossible(
                    worst.Result,
                    Say($"It has not settled in {MostTries} tries.")
                        + (model.DatedActions.Length > 0 ? $" {RandomActions}" : "")
                );

            // Shorter steps now and then break a cycle, in which two factors undo each other.
            double part = tries > UndampedTries && tries % 3 == 0 ? 0.5 : 1;
            foreach ((FactorSearch<T> search, AlignmentFactor[] own) in searches.Zip(results))
                search.Improve(own, part, tried.Log.Threads);
        }
    }

    private static AlignedRun<T> Finished<T>(Run<T> run, Model<T> model, AlignmentFactor[] factors, int tries)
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

    private static void Check<T>(Population<T> start, Model<T> model, RunSettings settings, Alignment<T>[] alignments)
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
        foreach (Alignment<T> alignment in alignments)
        {
            string name = Require.Given(alignment).EventName;
            if (!events.Contains(name))
                throw new ArgumentException(
                    $"The model has no event '{name}' to align. Choose one of {Quoted(events)}."
                );
            if (alignments.Count(other => other.EventName == name) > 1)
                throw new ArgumentException($"The event '{name}' has two alignments. Give all its totals in one.");
            if (alignment.Periods[0] < start.Date || alignment.Periods.Values[^1] > settings.Horizon)
                throw new ArgumentException(
                    Say(
                        $"The periods of '{name}' go from {alignment.Periods[0]} to {alignment.Periods.Values[^1]}, but the run goes from {start.Date} to {settings.Horizon}. Give periods within it."
                    )
                );
        }
    }
}
