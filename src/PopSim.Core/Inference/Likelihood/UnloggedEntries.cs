using PopSim.Core.Models;

namespace PopSim.Core.Inference;

/// <summary>Finds poisson entries without a log: they are the lives that came in after the record opened, and have no parent.</summary>
internal sealed class UnloggedEntries<T>(Population<T> population)
{
    private (double Date, bool WasGiven)[]? orphans;

    /// <summary>A group that came at once is one entry.</summary>
    public IEnumerable<double> Dates(ModelEvent<T>[] events, Model<T> model, double opening)
    {
        orphans ??=
        [
            .. from life in population.Lives()
            where life.Parent is null && life.Entry > opening && life.Entry <= population.Date
            select (life.Entry, population.Outset.WasGiven(life.Id)),
        ];
        bool isSimulated = population.Outset.FirstDrawnId < population.Provenance.NextId;
        bool IsDateOfAction(double date) => model.DatedActions.Any(action => action.Part.Dates.Includes(date));
        string? doubt =
            model.Parts().FirstOrDefault(part => MayAddAtAnyDate(part) && !events.Contains(part)) is { } other
                ? $"'{other.Name}' may add lives too"
            : isSimulated && orphans.Any(life => life.WasGiven)
                ? "some of the lives that a run was given entered late too"
            : !isSimulated && orphans.Any(life => IsDateOfAction(life.Date))
                ? "some lives entered on the date of an action"
            : events.Any(own => CanBringNobody(own)) ? "a group of newcomers can be empty"
            : null;
        if (doubt is not null)
            throw ModelException.In(
                events[0].Name,
                $"cannot be counted from the lives that entered, since {doubt}. Run with Simulation.recordEvents from the start, or leave the event out of the model."
            );

        // In a run, a poisson entry never falls on the very date of an action.
        IEnumerable<double> dates = orphans.Select(life => life.Date).Where(date => !IsDateOfAction(date));
        return events.Any(own => own.Kernels.Newcomers is not null) ? dates.Distinct() : dates;
    }

    private static bool MayAddAtAnyDate(ModelPart<T> part) =>
        part is Trigger<T> or EndHook<T> or ModelEvent<T> { Kind: Effect.Custom or Effect.Entry };

    private bool CanBringNobody(ModelEvent<T> modelEvent)
    {
        var rng = Rng.ForRekeying();
        double SomeDate() => orphans is [] ? population.Date : orphans![rng.Next(orphans.Length)].Date;
        return modelEvent.Kernels.Newcomers is { } group
            && Enumerable.Range(0, TracelessEvents<T>.TrialLitters).Any(_ => !group(rng, SomeDate()).Any());
    }
}
