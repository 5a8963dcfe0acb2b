using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>A model's dated actions, triggers and stopping rules, carried out on any engine's lives.</summary>
internal sealed class ModelRules<T>(RunState<T> state, IEditable<T> population) : Rules
{
    private readonly Model<T> model = state.Plan.Model;
    private readonly PopulationEditor<T> editor = new(population, state.Plan.Units, actsOnce: true, () =>
        state.HasEditedStrangers = true
    );
    private readonly Rng rng = Rng.ForRekeying();

    protected override (string, ActionDates)[] Dated =>
        Array.ConvertAll(model.DatedActions, action => (action.Part.Name, action.Part.Dates));

    protected override string[] TriggerNames => Array.ConvertAll(model.Triggers, trigger => trigger.Part.Name);

    protected override bool HasStops => model.Stops.Length > 0;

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
        return AgendaOf(state.Clock, plan.Settings, start, firings, phases, state.Pruning is { } last ? [last] : []);
    }

    // A saved population need not list old firings. It still knows the action's name, and has lives from before.
    protected override bool MayHaveFired(string name, double date)
    {
        Population<T> start = state.Plan.Population;
        return Array.Exists(start.Provenance.Labels, label => label.Name == name)
            && start.Blocks.Any(block => Enumerable.Range(0, block.Count).Any(row => block.Entry(row) <= date));
    }

    protected override void ActAtDate(int number, ulong key)
    {
        (int part, DatedAction<T> action) = model.DatedActions[number];
        Edit(state.Parts[part], Keys.Offset(state.Plan.Key + key, 0), action.Action);
    }

    protected override bool Holds(int number)
    {
        (int part, Trigger<T> trigger) = model.Triggers[number];
        NameInErrors(part);
        return trigger.Condition(population.Census);
    }

    protected override void Fire(int number)
    {
        (int part, Trigger<T> trigger) = model.Triggers[number];
        RunningPart<T> running = state.Parts[part];
        Edit(running, Keys.Offset(state.Plan.Key + running.Key, running.Accepted), trigger.Action);
    }

    protected override bool AnyStopHolds()
    {
        foreach ((int part, StopCondition<T> stop) in model.Stops)
        {
            NameInErrors(part);
            if (stop.Condition(population.Census))
                return true;
        }
        return false;
    }

    private void Edit(RunningPart<T> running, ulong key, Action<Rng, PopulationEditor<T>> action)
    {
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
        state.Errors.Subject = Target.Nobody;
    }
}
