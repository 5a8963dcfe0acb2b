namespace PopSim;

/// <summary>What an engine hands back.</summary>
internal sealed record Outcome<T>(
    LifeBlock<T>[] Blocks,
    int NextId,
    double End,
    bool Stopped,
    Stage<T>[] Stages,
    IEnumerable<ActionInForce>? Triggers = null
)
{
    public Population<T> Population(RunPlan<T> plan)
    {
        Provenance before = plan.Population.Provenance;
        List<ActionInForce> actions = [.. before.Actions, .. Triggers ?? []];
        foreach (ModelPart<T> part in plan.Model.All)
        {
            if (part is DatedAction<T> dated && plan.Start <= dated.Time && dated.Time <= End)
                actions.Add(ActionInForce.Dated(part.Name, dated.Time));
            else if (part is AgeAction<T> aged)
                actions.Add(new ActionInForce(part.Name, aged.Age, plan.Start, End, 0, NextId));
        }
        return new Population<T>(
            Blocks,
            new Provenance(End)
            {
                NextId = NextId,
                Labels = plan.Labels,
                Actions = [.. actions],
                TraitsKnownFrom = Stages.Aggregate(before.TraitsKnownFrom, (date, stage) =>
                    Math.Max(date, stage.LastUnrecordedChange)
                ),
                Threads = plan.Threads,
            }
        );
    }

    public List<EventCount> Counts(RunPlan<T> plan)
    {
        var counts = new List<EventCount>();
        for (int part = 0; part < plan.Codes.Length; part++)
        {
            if (plan.Model.All[part] is StopCondition<T>)
                continue;
            long rejected = 0,
                accepted = 0;
            foreach (Stage<T> stage in Stages)
                (rejected, accepted) = (rejected + stage.Parts[part].Rejected, accepted + stage.Parts[part].Accepted);
            counts.Add(new EventCount(plan.Model.All[part].Name, rejected + accepted, accepted));
        }
        return EventCount.ByName(counts);
    }
}
