using PopSim.Core.Hazards;
using PopSim.Core.Randomness;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Counts;

/// <summary>
/// Gillespie's direct method for a particle of a small model that does not depend on time. With so few jumps it is quicker
/// to work out every rate after each, without a branch, than to follow what has changed: by 1.4 to 1.6 times in an epidemic.
/// </summary>
internal sealed class FewJumps : Stepper
{
    private const int Most = 8;

    private readonly Unchecked<SimpleReaction> reactions;
    private readonly Unchecked<Func<CountView, double>?> functions; // Null for a reaction.
    private readonly Unchecked<double> changes; // Jump by jump, for every species.
    private readonly Unchecked<double> cumulative = new(Most);

    private FewJumps(CountRunner runner)
        : base(runner)
    {
        SimpleReaction?[] direct = Array.ConvertAll(runner.Jumps, jump => SimpleReaction.Of(jump, runner.View.Order));
        reactions = new(Array.ConvertAll(direct, reaction => reaction ?? default));
        functions = new(Array.ConvertAll(runner.Jumps, jump => direct[jump.Index] is null ? jump.ByState : null));
        int species = runner.View.Counts.Length;
        changes = new(runner.Jumps.Length * species);
        foreach (Jump jump in runner.Jumps)
        {
            foreach ((int changed, double amount) in jump.Changes)
                changes[(jump.Index * species) + changed] += amount;
        }
    }

    /// <summary>Null unless the run is a filter's particle under thinning, with a small model of plain jumps and dated actions.</summary>
    public static FewJumps? For(CountRunner runner, CountPlan plan) =>
        plan is { IsFiltered: true, Model: { Triggers: [], Stops: [] } }
        && plan.Method == CountMethod.Thinning
        && runner.Jumps.Length <= Most
        && runner.View.Counts.Length <= Most
        && Array.TrueForAll(runner.Jumps, jump => IsPlain(jump.Transition.Of))
            ? new FewJumps(runner)
            : null;

    /// <summary>Waits have no memory, so the one that passes the end is dropped.</summary>
    public override void Advance(double due, double pause)
    {
        double end = Math.Min(due, pause);
        JumpUntil(end);
        Runner.PauseAt(end);
    }

    /// <summary>Whether it has fixed changes, a rate of the counts, and nothing else.</summary>
    private static bool IsPlain(Transition.Terms terms) =>
        terms == new Transition.Terms(terms.Changes, terms.ByState) { MassAction = terms.MassAction };

    [MethodImpl(AggressiveOptimization)]
    private void JumpUntil(double to)
    {
        CountRunner runner = Runner;
        ref RandomStream stream = ref runner.Stream;
        RunClock clock = runner.Clock;
        Held<double> counts = runner.View.Values;
        Held<double> sums = cumulative;
        Held<double> rows = changes;
        int jumps = runner.Jumps.Length;
        int species = runner.View.Counts.Length;
        while (true)
        {
            double wait = stream.NextExponential();
            double uniform = stream.NextDouble();
            double total = 0;
            for (int jump = 0; jump < jumps; jump++)
                sums[jump] = total += functions[jump] is { } rate ? Call(rate, jump) : reactions[jump].RateOf(counts);
            double next = clock.Now + (wait / total);
            if (!(next < to && total > 0))
                return;
            clock.MoveTo(next);

            // The point lies below the total, and so never in a stretch of rate zero.
            double point = uniform * total;
            int chosen = 0;
            for (int jump = 0; jump < jumps - 1; jump++)
                chosen += point >= sums[jump] ? 1 : 0;
            runner.Jumps[chosen].Accepted++;
            for (int own = 0; own < species; own++)
            {
                double count = counts[own] + rows[(chosen * species) + own];
                if (!(count >= 0 && count <= CountState.Largest))
                    throw runner.OutOfRange(runner.Jumps[chosen], own, count);
                counts[own] = count;
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private double Call(Func<CountView, double> rate, int jump)
    {
        Runner.CurrentJump = jump;
        return ModelFault.CheckedFinite(rate(Runner.View));
    }
}
