using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.State;

/// <summary>What the start of a run shows of the exact dates that earlier runs have served.</summary>
internal sealed class EarlierFirings<T>(RunPlan<T> plan)
{
    private readonly Population<T> start = plan.Population;
    private readonly ActionInForce[]?[] runsByPart = new ActionInForce[]?[plan.Model.All.Length];
    private readonly (int Part, ActionInForce Run)[] runsAtStart = RunsAtStart(plan);
    private HashSet<(string, int?)>? loggedAtStart;
    private HashSet<int>? parentsAtStart;

    /// <summary>Whether an exact date may have fired anything at the very start.</summary>
    public bool AreAnyAtStart => runsAtStart.Length > 0;

    /// <summary>
    /// The events that the life has had on an exact date at the very start, whether or not its present traits give that date.
    /// The engines and the solver all begin from these.
    /// </summary>
    public IEnumerable<int> PartsFiredAtStart(int id) =>
        runsAtStart
            .Where(fired => fired.Run.Covers(id) && HasEveryTrace(EventOf(fired.Part), id))
            .Select(fired => fired.Part)
            .Distinct();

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

    private static (int, ActionInForce)[] RunsAtStart(RunPlan<T> plan) =>
        [
            .. from run in plan.Population.Provenance.Actions.At(plan.Population.Date)
            where run.Key == ExactDates<T>.FiredKey && !(run.Last < plan.Population.Date)
            from named in plan.Model.Events
            where named.Part.Name == run.Name && named.Part.Kind is not (Effect.Death or Effect.Departure)
            select (named.Index, run),
        ];

    private ModelEvent<T> EventOf(int part) => (ModelEvent<T>)plan.Model.All[part];

    // The earlier run may have given this life another date. So every trace that the event would have left must be there.
    private bool HasEveryTrace(ModelEvent<T> modelEvent, int id) =>
        (modelEvent.Kernels.Becomes is null || start.MayHaveJustChanged(id, modelEvent.Name))
        && (modelEvent.Kernels.Child is null || MayHaveJustGivenBirth(id))
        && MayBeInLog(modelEvent.Name, id);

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
