using PopSim.Core.Populations;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>Lets the starting population join the roster: those present at once, and the others on their dates.</summary>
internal sealed class Entrants<T> : Phase
{
    private readonly RunState<T> state;
    private readonly RosterEffects<T> effects;
    private readonly Schedule<int> queue;
    private readonly List<(LifePlace Founder, LifePlace Place)> awaited = [];
    private bool hasBegun;

    public Entrants(RunState<T> state, RosterEffects<T> effects)
    {
        this.state = state;
        this.effects = effects;
        queue = new Schedule<int>(state.Plan.Start, state.Plan.Horizon, state.Plan.Population.Count, (_, _) => true);
        state.Recorder.Moved += Follow;
        Next = state.Plan.Start;
    }

    public override void TakeNext()
    {
        state.Errors.Subject = Actors.Nobody;
        if (hasBegun)
        {
            queue.Take(out int entrant);
            (LifePlace founder, LifePlace place) = awaited[entrant];
            Join(founder, place);
        }
        else
        {
            Begin();
        }
        Next = queue.Next;
    }

    private void Begin()
    {
        hasBegun = true;
        RunClock clock = state.Clock;
        LifeBlock<T>[] blocks = state.Recorder.Founders;
        for (int index = 0; index < blocks.Length; index++)
        {
            LifeBlock<T> block = blocks[index];
            for (int row = 0; row < block.Count; row++)
            {
                var place = new LifePlace(index, row);
                clock.Meter.Other();
                if (block.IsPresent(row, clock.Now))
                {
                    Join(place, place);
                }
                else if (block.Entry(row) > clock.Now && block.Entry(row) <= state.Plan.Horizon)
                {
                    queue.Add(awaited.Count, block.Entry(row));
                    awaited.Add((place, place));
                }
            }
        }
    }

    private void Join(LifePlace founder, LifePlace place) =>
        effects.Join(state.Recorder.Founders[founder.Block].Latest(founder.Row, state.Clock.Now), place);

    private void Follow(Moves moves)
    {
        foreach ((int entrant, _) in queue.All)
            awaited[entrant] = awaited[entrant] with { Place = moves.Of(awaited[entrant].Place) };
    }
}
