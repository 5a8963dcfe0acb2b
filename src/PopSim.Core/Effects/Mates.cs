using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>Finds the partners of births whose rates give them none.</summary>
/// <param name="state">The run.</param>
/// <param name="effects">Its living and their links.</param>
/// <param name="guesses">Whether a weighted mate is sought by rejection first. Otherwise every weight is summed each time.</param>
internal sealed class Mates<T>(RunState<T> state, RosterEffects<T> effects, bool guesses)
{
    private const double FirstReadings = 1 << 20;
    private const double ReadingsPerGuess = 0.25;

    private readonly Roster<T> living = effects.Living;
    private readonly LivingOrder order = effects.Living.Order;
    private RandomStream stream = new(Keys.Mix(state.Plan.Key + Keys.Of(nameof(Mates<>))));

    // By part: the weights that its audit may still read. It may run into debt by one pass.
    private readonly double[] readings = Columns.Filled(
        state.Plan.Audit.Share * FirstReadings,
        state.Plan.Model.All.Length
    );

    /// <summary>The parent with its partner, or rejected if the birth does not happen.</summary>
    [MethodImpl(NoInlining)]
    public Actors Of(RunningPart<T> birth, int slot)
    {
        Individual<T> parent = living.View(slot, state.Clock.Now);
        if (birth.Mating is not WeightedMate<T> choice)
            return new Actors(slot, Linked(((LinkedMate<T>)birth.Mating!).Link, parent));

        // A guess that succeeds and the full sum each give a mate in proportion to its weight, so any mixture of them does.
        int mate = guesses ? Guess(choice, parent, ref readings[birth.Index]) : Actors.Nobody;
        if (mate == Actors.Nobody)
            mate = FromAll(choice, parent);
        state.Errors.Partner = Actors.Nobody;
        return mate == Actors.Nobody ? Actors.Rejected : new Actors(slot, mate);
    }

    private int Linked(Link link, in Individual<T> parent) =>
        effects.Links.GraphOf(link).Around(parent.Slot, isInward: true) switch
        {
            [] => Actors.Nobody,
            [int only] => only,
            var several => throw new ModelFault(
                Say(
                    $"The parent has {several.Length} links '{link}', so secondParentAlong cannot tell which is the second parent. "
                )
                    + "Keep to one link at a time; or give the birth a rateFrom along them and secondParentIsPartner, with perCapita if more links do not mean more births."
            ),
        };

    // It gives up once it has cost about as much as the full sum.
    private int Guess(WeightedMate<T> choice, in Individual<T> parent, ref double credit)
    {
        if (credit > 0)
            credit -= ReadAll(choice, parent);
        for (int left = 4 + (order.Count / 4); left > 0; left--)
        {
            credit += ReadingsPerGuess;
            int slot = order[stream.NextIndex(order.Count)];
            if (stream.NextDouble() * choice.Bound < WeightOf(choice, parent, slot))
                return slot;
        }
        return Actors.Nobody;
    }

    // Guesses alone would seldom meet the one mate whose weight is far above the bound. This draws nothing.
    private int ReadAll(WeightedMate<T> choice, in Individual<T> parent)
    {
        foreach (int slot in order.Slots)
            WeightOf(choice, parent, slot);
        return order.Count;
    }

    // Invariant: of those seen so far, each is the chosen one in proportion to its weight.
    private int FromAll(WeightedMate<T> choice, in Individual<T> parent)
    {
        state.Plan.Watchdog.Cancellation.ThrowIfCancellationRequested();
        int chosen = Actors.Nobody;
        double sum = 0;
        foreach (int slot in order.Slots)
        {
            double share = WeightOf(choice, parent, slot) / choice.Bound;
            sum += share;
            if (share > 0 && stream.NextDouble() * sum <= share)
                chosen = slot;
        }
        return chosen;
    }

    private double WeightOf(WeightedMate<T> choice, in Individual<T> parent, int slot)
    {
        if (slot == parent.Slot)
            return 0;
        state.Errors.Partner = slot;
        return choice.Of(parent, living.View(slot, parent.Time));
    }
}
