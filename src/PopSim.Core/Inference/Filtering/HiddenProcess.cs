using PopSim.Core.Counts;
using PopSim.Core.Models;

namespace PopSim.Core.Inference;

/// <summary>
/// The simulation that a filter follows. Its particles ignore stopping rules, since those end a run, and not the process,
/// of which there are observations still to come.
/// </summary>
/// <typeparam name="TView">What a particle shows to the user's functions.</typeparam>
internal abstract class HiddenProcess<TView>
{
    /// <summary>Particles at the simulation's own start.</summary>
    public abstract Swarm<TView> Start(int size, PassSettings pass);

    /// <summary>A particle for each of the states, which <see cref="Swarm{TView}.StateOf"/> gave. It refuses what a resumed run would.</summary>
    public abstract Swarm<TView> Resume(object[] states, double horizon, PassSettings pass);
}

internal sealed class LivesProcess<T>(Simulation<T> given, Model<T>? other = null) : HiddenProcess<Census<T>>
{
    private readonly Model<T> model = Model.Create(
        (other ?? given.Model).Parts().Where(part => part is not StopCondition<T>)
    );

    public LivesProcess<T> Under(Model<T> policy) => new(given, policy);

    public override Swarm<Census<T>> Start(int size, PassSettings pass)
    {
        Simulation<T> simulation = given.With(model, pass.Limited(given.Settings));
        return SwarmOf(size, pass, _ => simulation);
    }

    public override Swarm<Census<T>> Resume(object[] states, double horizon, PassSettings pass)
    {
        Simulation<T> From(int number)
        {
            var start = (Population<T>)states[number];
            return new Simulation<T>(start, model, given.Settings.Over(start.Date, horizon) with { Progress = null });
        }

        // Particles are forks, which do not look for actions that were missed.
        From(0).WithSeed(0).WithCancellation(pass.Cancellation).Start();
        return SwarmOf(states.Length, pass, From);
    }

    private ForkSwarm<Census<T>> SwarmOf(int size, PassSettings pass, Func<int, Simulation<T>> simulationOf) =>
        new(
            size,
            pass.Threads,
            number => new LivesParticle<T>(simulationOf(number).StartParticle(pass.Key, number, pass.Cancellation)),
            new ClearedFigures(
                simulationOf(0).Settings.Start,
                [.. model.DatedActions.Select(own => (own.Part.Name, own.Part.Dates))]
            )
        );
}

internal sealed class CountProcess(CountSimulation given, CountModel? other = null) : HiddenProcess<CountView>
{
    private readonly CountModel model = WithoutStops(other ?? given.Plan.Model);

    public CountProcess Under(CountModel policy) => new(given, policy);

    public override Swarm<CountView> Start(int size, PassSettings pass)
    {
        CountPlan plan = PlanOf(given, 0, pass);
        return plan.Method == CountMethod.Thinning && model.HasOnlyFixedJumps
            ? new CountSwarm(size, pass.Threads, plan)
            : SwarmOf(size, pass, _ => given);
    }

    public override Swarm<CountView> Resume(object[] states, double horizon, PassSettings pass)
    {
        CountSimulation From(int number) => given.From((CountState)states[number], horizon, model);

        // Particles are forks, which do not look for actions that were missed.
        _ = new RunningCounts(From(0).WithSeed(0).Plan, null, showsProgress: false);
        return SwarmOf(states.Length, pass, From);
    }

    private static CountModel WithoutStops(CountModel whole) => CountModel.Create(whole.Parts().Except(whole.Stops));

    private CountPlan PlanOf(CountSimulation simulation, int number, PassSettings pass)
    {
        CountPlan own = simulation.PlanOfParticle(pass.Key, number, pass.Cancellation);
        return own with { Model = model, Settings = pass.Limited(own.Settings), IsFiltered = true };
    }

    private ForkSwarm<CountView> SwarmOf(int size, PassSettings pass, Func<int, CountSimulation> simulationOf)
    {
        CountPlan first = PlanOf(simulationOf(0), 0, pass);
        CountParticle Started(int number)
        {
            var run = new RunningCounts(PlanOf(simulationOf(number), number, pass), null, showsProgress: false);
            run.AdvanceUnreported(first.Start.Date);
            return new CountParticle(run, first);
        }
        return new ForkSwarm<CountView>(
            size,
            pass.Threads,
            Started,
            new ClearedFigures(first.Start.Date, [.. model.DatedActions.Select(rule => (rule.Name, rule.Dates!.Value))])
        );
    }
}
