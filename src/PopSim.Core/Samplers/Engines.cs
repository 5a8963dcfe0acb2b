namespace PopSim;

/// <summary>Puts each engine together from its parts.</summary>
internal static class Engines
{
    public static EngineParts<T> Assemble<T>(Engine engine, RunState<T> state)
    {
        if (engine != Engine.Lifelines)
            return OnOneClock(engine, state);
        var sampler = new LifelinesSampler<T>(state);
        return new EngineParts<T>(sampler, sampler.Population, [sampler.Newcomers]);
    }

    private static EngineParts<T> OnOneClock<T>(Engine engine, RunState<T> state)
    {
        var effects = new RosterEffects<T>(state, sharesStates: engine == Engine.Coupled);
        List<Phase> phases = effects.EndHooks is null ? [] : [effects.EndHooks];
        phases.Add(new Entrants<T>(state, effects));
        if (state.Plan.Model.MaxAgeIndex >= 0)
            phases.Add(new AgeSchedule<T>(state, effects, isOfMaxAge: true));
        if (state.Plan.Model.AgeActions.Length > 0)
            phases.Add(new AgeSchedule<T>(state, effects, isOfMaxAge: false));
        phases.Add(effects.Exact);
        var audit = new RosterAudit<T>(state, effects);
        ISampler sampler =
            engine == Engine.Coupled
                ? new CoupledSampler<T>(state, effects, audit)
                : new ReferenceSampler<T>(state, effects, audit);
        return new EngineParts<T>(new AuditedSampler<T>(sampler, audit), effects, [.. phases]);
    }
}
