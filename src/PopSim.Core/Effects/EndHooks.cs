using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>Runs the model's onEnd for each life that has ended, in that order, once the event or action in hand is over.</summary>
internal sealed class EndHooks<T>(RunState<T> state, RosterEffects<T> effects) : Phase
{
    private readonly Queue<Ending<T>> ended = new();
    private readonly PopulationEditor<T> editor = new(effects, state.Plan.Units, actsOnce: false, () =>
        state.HasEditedStrangers = true
    );
    private readonly Rng rng = Rng.ForRekeying();
    private int current = -1;

    /// <summary>Whether the hooks are now running for the life with this id.</summary>
    public bool IsHearingOf(int id) => current == id;

    public void Add(in Individual<T> individual, ushort cause)
    {
        ended.Enqueue(new Ending<T>(individual, state.Plan.Labels[cause]));
        Next = individual.Time;
        state.Clock.Expect(Next);
    }

    public override void TakeNext()
    {
        Ending<T> ending = ended.Dequeue();
        current = ending.Id;
        state.Errors.Custom = new Occurrence<T>(ending.Individual);
        foreach ((int part, EndHook<T> hook) in state.Plan.Model.EndHooks)
        {
            RunningPart<T> running = state.Parts[part];
            state.Errors.Part = part;
            state.Errors.Subject = state.Errors.Partner = Actors.Nobody;
            running.Accepted++;
            state.Events?.Add(ending.Time, running.Name, ending.Id);
            rng.Rekey(Keys.Offset(state.Plan.Key + running.Key, ending.Id));
            editor.Open(running.Code, running.DepartureCode);
            hook.Action(rng, ending, editor);
            editor.Close();
        }
        state.Errors.Custom = null;
        current = -1;
        if (ended.Count > 0)
            return;
        Next = double.PositiveInfinity;
        effects.Links.ForgetEnded();
    }
}
