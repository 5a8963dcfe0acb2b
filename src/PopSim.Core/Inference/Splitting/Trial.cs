using PopSim.Core.Counts;
using PopSim.Core.Hazards;

namespace PopSim.Core.Inference;

/// <summary>A stopping rule on the score, whose level rises between the stages. The runs that share it take turns.</summary>
internal sealed class Gauge
{
    public double Level { get; set; }

    /// <summary>The highest score of the run in hand.</summary>
    public double Highest { get; set; }

    /// <summary>Whether the last reading reached the level. A search for a root also reads scores that the run never has.</summary>
    public bool HasArrived { get; private set; }

    public bool Reaches(double score)
    {
        if (double.IsNaN(score))
            throw new ModelFault("The score of the rare event is NaN. Look for 0/0 or the log of a negative in it.");
        Highest = Math.Max(Highest, score);
        return HasArrived = score >= Level;
    }
}

/// <summary>Gives the numbered runs from the start, which stop on the gauge and draw from streams under the key.</summary>
internal delegate Func<int, Trial> TrialSource(Gauge gauge, ulong key, CancellationToken cancellation);

/// <summary>A running simulation of either kind, as splitting uses it.</summary>
/// <param name="Fork">Takes a seed.</param>
/// <param name="RunOut">Runs to a stop or to the horizon, and gives that date.</param>
/// <param name="Warnings">Those of the run.</param>
internal sealed record Trial(Func<int, Trial> Fork, Func<double> RunOut, WarningLog Warnings)
{
    // The gauge comes before the model's own stopping rules, so that it is read even where one of them holds.
    public static TrialSource Of(CountSimulation simulation, Func<CountView, double> score) =>
        (gauge, key, cancellation) =>
        {
            CountPart stop = CountModel.StopWhen(counts => gauge.Reaches(score(counts)));
            var model = CountModel.Create([stop, .. simulation.Plan.Model.Parts()]);
            return number =>
            {
                CountPlan plan = simulation.PlanOfParticle(key, number, cancellation) with { Model = model };
                return Of(new RunningCounts(plan, null, showsProgress: false), plan.Settings.Horizon);
            };
        };

    public static TrialSource Of<T>(Simulation<T> simulation, Func<Census<T>, double> score) =>
        (gauge, key, cancellation) =>
        {
            ModelPart<T> stop = Model.StopWhen<T>(census => gauge.Reaches(score(census)));
            Model<T> model = Model.Create<T>([stop, .. simulation.Model.Parts()]);
            Simulation<T> gauged = simulation.With(model, simulation.Settings);
            return number => Of(gauged.StartParticle(key, number, cancellation));
        };

    private static Trial Of(RunningCounts run, double horizon) =>
        new(
            seed => Of(run.Fork(seed), horizon),
            () =>
            {
                run.AdvanceUnreported(horizon);
                return run.Date;
            },
            run.Warnings
        );

    private static Trial Of<T>(RunningSimulation<T> run) =>
        new(
            seed => Of(run.Fork(seed)),
            () =>
            {
                run.AdvanceUnreported(run.Plan.Horizon);
                return run.Date;
            },
            run.Warnings()
        );
}
