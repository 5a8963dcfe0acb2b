using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>A model's dated actions, triggers and stopping rules, carried out on any engine's lives.</summary>
internal sealed class ModelRules<T>(RunState<T> state, IEditable<T> population)
{
    private readonly PopulationEditor<T> editor = new(population, state.Plan.Units, actsOnce: true, () =>
        state.HasEditedStrangers = true
    );
    private readonly Rng rng = Rng.ForRekeying();

    /// <summary>The agenda in which these rules follow the engine's own phases.</summary>
    public Agenda AgendaAfter(Phase[] phases)
    {
        RunPlan<T> plan = state.Plan;
        Provenance start = plan.Population.Provenance;
        var firings = new FiringLog(start.Actions)
        {
            ForgetsPast = plan.Settings.Keep != Keep.Everyone,
            IsOfNoUse = firing =>
                firing.To < (plan.Settings.Keep == Keep.Everyone ? state.Recorder.TraitsKnownFrom : state.Clock.Now),
        };
        var rules = new Rules(
            [.. plan.Model.DatedActions.Select(dated => RuleOf(state.Parts[dated.Index], dated.Part))],
            [.. plan.Model.Triggers.Select(trigger => RuleOf(state.Parts[trigger.Index], trigger.Part))],
            [.. plan.Model.Stops.Select(stop => Reader(stop.Index, stop.Part.Condition))]
        )
        {
            MayHaveFired = MayHaveFired,
        };
        return new Agenda(
            state.Clock,
            plan.Settings,
            start,
            firings,
            rules,
            phases,
            state.Pruning is { } last ? [last] : []
        );
    }

    // A saved population need not list old firings. It still knows the action's name, and has lives from before.
    private bool MayHaveFired(string name, double date)
    {
        Population<T> start = state.Plan.Population;
        return Array.Exists(start.Provenance.Labels, label => label.Name == name)
            && start.Blocks.Any(block => Enumerable.Range(0, block.Count).Any(row => block.Entry(row) <= date));
    }

    private DatedRule RuleOf(RunningPart<T> running, DatedAction<T> dated) =>
        new(dated.Name, dated.Dates, key => Edit(running, key, 0, dated.Action));

    private TriggerRule RuleOf(RunningPart<T> running, Trigger<T> trigger) =>
        new(trigger.Name, Reader(running.Index, trigger.Condition), () =>
            Edit(running, running.Key, running.Accepted, trigger.Action)
        );

    private Func<bool> Reader(int part, Func<Census<T>, bool> condition) =>
        () =>
        {
            NameInErrors(part);
            return condition(population.Census);
        };

    private void Edit(RunningPart<T> running, ulong ownKey, long occurrence, Action<Rng, PopulationEditor<T>> action)
    {
        ulong key = Keys.Offset(state.Plan.Key + ownKey, occurrence);
        NameInErrors(running.Index);
        running.Accepted++;
        state.Events?.Add(state.Clock.Now, running.Name);
        rng.Rekey(key);
        population.Begin(key);
        editor.Open(running.Code, running.DepartureCode);
        action(rng, editor);
        editor.Close();
        state.Clock.WasInterrupted = true;
    }

    private void NameInErrors(int part)
    {
        state.Errors.Part = part;
        state.Errors.Subject = Actors.Nobody;
    }
}
