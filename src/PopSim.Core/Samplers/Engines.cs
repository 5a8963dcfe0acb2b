using PopSim.Core.Effects;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Puts each engine together from its parts.</summary>
internal static class Engines
{
    public static EngineParts<T> Assemble<T>(Engine engine, RunState<T> state)
    {
        if (engine != Engine.Lifelines)
            return OnOneClock(engine, state);
        var sampler = new LifelinesSampler<T>(state);
        return new EngineParts<T>(sampler, sampler.Population, [sampler]);
    }

    private static EngineParts<T> OnOneClock<T>(Engine engine, RunState<T> state)
    {
        var effects = new RosterEffects<T>(state, sharesStates: engine == Engine.Coupled);
        Phase?[] phases =
        [
            effects.EndHooks,
            new Entrants<T>(state, effects),
            effects.Standings,
            effects.AgeLimit,
            effects.AgeActions,
            effects.Exact,
        ];
        var audit = new RosterAudit<T>(state, effects);
        IFollowsFlows<T> drawer =
            engine == Engine.Coupled
                ? new CoupledSampler<T>(state, effects, audit)
                : new ReferenceSampler<T>(state, effects, audit);
        ISampler sampler =
            state.Plan.Model.Flows.Length == 0
                ? drawer
                : new FlowingSampler<T>(drawer, new FlowCourse<T>(state, effects.Census));
        return new EngineParts<T>(new AuditedSampler<T>(sampler, audit), effects, [.. phases.OfType<Phase>()]);
    }
}
