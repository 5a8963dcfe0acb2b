namespace PopSim;

/// <summary>What the start of a run shows of the exact dates that earlier runs have served.</summary>
internal sealed class EarlierFirings<T>(RunPlan<T> plan)
{
    private readonly Population<T> start = plan.Population;
    private readonly ActionInForce[]?[] runsByPart = new ActionInForce[]?[plan.Model.All.Length];

    // The earlier run may have given this life another date. Where the event leaves a trace, that tells.
    public bool HasFiredAtStart(int part, int id)
    {
        ModelEvent<T> modelEvent = EventOf(part);
        return modelEvent.Kind is not (Effect.Death or Effect.Departure)
            && start.Provenance.HasFired(modelEvent.Name, ExactDates<T>.FiredKey, id)
            && (modelEvent.Kernels.Becomes is null || start.MayHaveJustChanged(id, modelEvent.Name));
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
            if (run.FirstId <= id && id < run.EndId)
                last = Math.Max(last, run.To);
        }
        return last;
    }

    private ModelEvent<T> EventOf(int part) => (ModelEvent<T>)plan.Model.All[part];

    private bool MayLackChanges(LifeBlock<T> block, int row) =>
        Math.Max(start.Provenance.TraitsKnownFrom, start.Provenance.LivesKnownFrom) >= block.Entry(row)
        && (start.Provenance.HidesChanges || block.FirstSpellStart(row) > block.Entry(row));

    private ActionInForce[] RunsThatFired(string name) =>
        [.. start.Provenance.Actions.Where(action => action.Name == name && action.Key == ExactDates<T>.FiredKey)];
}
