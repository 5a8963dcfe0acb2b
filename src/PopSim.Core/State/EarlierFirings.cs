using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.State;

/// <summary>What the start of a run shows of the exact dates that earlier runs have served.</summary>
internal sealed class EarlierFirings<T>(RunPlan<T> plan)
{
    private readonly Population<T> start = plan.Population;
    private readonly ActionInForce[]?[] runsByPart = new ActionInForce[]?[plan.Model.All.Length];
    private HashSet<(string, int?)>? loggedAtStart;
    private HashSet<int>? parentsAtStart;

    // The earlier run may have given this life another date. So every trace that the event would have left must be there.
    public bool HasFiredAtStart(int part, int id)
    {
        ModelEvent<T> modelEvent = EventOf(part);
        bool MayHaveFired(ActionInForce run) =>
            run.Name == modelEvent.Name
            && run.Key == ExactDates<T>.FiredKey
            && run.Covers(id)
            && !(run.Last < start.Date);
        return modelEvent.Kind is not (Effect.Death or Effect.Departure)
            && start.Provenance.Actions.At(start.Date).Any(MayHaveFired)
            && (modelEvent.Kernels.Becomes is null || start.MayHaveJustChanged(id, modelEvent.Name))
            && (modelEvent.Kernels.Child is null || MayHaveJustGivenBirth(id))
            && MayBeInLog(modelEvent.Name, id);
    }

    /// <summary>
    /// When the life last had the event, or minus infinity. Where its record cannot tell, it is taken to have had it in
    /// the last of its runs in which an exact date fired the event for anyone.
    /// </summary>
    public double LastTime(int part, int id)
    {
        ModelEvent<T> modelEvent = EventOf(part);
        if (modelEvent.Kind is Effect.Death or Effect.Departure || start.Ids.Find(id) is not var (block, row))
            return double.NegativeInfinity;
        double last = double.NegativeInfinity;
        foreach (Change<T> change in block.ChangesOf(row))
        {
            if (start.Provenance.Labels[change.Label].Name == modelEvent.Name)
                last = change.Time;
        }
        if (modelEvent.Kernels.Becomes is not null && !MayLackChanges(block, row))
            return last;
        foreach (ActionInForce run in runsByPart[part] ??= RunsThatFired(modelEvent.Name))
        {
            if (run.Covers(id))
                last = Math.Max(last, run.To);
        }
        return last;
    }

    private ModelEvent<T> EventOf(int part) => (ModelEvent<T>)plan.Model.All[part];

    private bool MayHaveJustGivenBirth(int id)
    {
        if (start.Provenance.IsFiltered || start.Provenance.LivesKnownFrom >= start.Date)
            return true;
        parentsAtStart ??=
        [
            .. from block in start.Blocks
            from row in Enumerable.Range(0, block.Count)
            where block.Births[row] == start.Date
            select block.Parent(row),
        ];
        return parentsAtStart.Contains(id);
    }

    private bool MayBeInLog(string name, int id)
    {
        if (start.Provenance.Events is not { } log || log.From >= start.Date)
            return true;
        loggedAtStart ??= [.. from entry in log.Entries where entry.Time == start.Date select (entry.Name, entry.Id)];
        return loggedAtStart.Contains((name, id));
    }

    private bool MayLackChanges(LifeBlock<T> block, int row) =>
        Math.Max(start.Provenance.TraitsKnownFrom, start.Provenance.LivesKnownFrom) >= block.Entry(row)
        && (start.Provenance.HidesChanges || block.FirstSpellStart(row) > block.Entry(row));

    private ActionInForce[] RunsThatFired(string name) =>
        [.. start.Provenance.Actions.Where(action => action.Name == name && action.Key == ExactDates<T>.FiredKey)];
}
