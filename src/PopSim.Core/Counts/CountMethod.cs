using PopSim.Core.Counts;

namespace PopSim;

/// <summary>How a model of counts is simulated. The approximations say so in their names.</summary>
public sealed class CountMethod
{
    private readonly string name;

    private CountMethod(string name, Func<CountRunner, Stepper> create, bool allowsFractions = false)
    {
        this.name = name;
        Create = create;
        AllowsFractions = allowsFractions;
    }

    /// <summary>Exact, and the default. Where nothing depends on time, it is Gillespie's direct method.</summary>
    public static CountMethod Thinning { get; } =
        new("thinning", runner => new ThinningStepper(runner, freezes: false)) { IsExact = true };

    /// <summary>An approximation: each rate keeps the value that it had at the last jump or action.</summary>
    public static CountMethod ApproximateFrozenRates { get; } =
        new("frozen rates (approximate)", runner => new ThinningStepper(runner, freezes: true));

    internal Func<CountRunner, Stepper> Create { get; }

    internal bool AllowsFractions { get; }

    internal bool IsExact { get; private init; }

    /// <summary>What an exact method asks of the integrated rate, if anything.</summary>
    internal double Tolerance { get; private init; } = double.PositiveInfinity;

    internal bool TakesSingleJumps { get; private init; } = true;

    /// <summary>Exact to a tolerance on the integrated rate of each wait, from 1e-12 to 0.01. It needs no bound.</summary>
    public static CountMethod Inversion(double tolerance) =>
        tolerance is >= 1e-12 and <= 0.01
            ? new CountMethod(Say($"inversion to {tolerance}"), runner => new InversionStepper(runner, tolerance))
            {
                IsExact = true,
                Tolerance = tolerance,
            }
            : throw new ArgumentException(
                Say($"The tolerance is {tolerance}. Give one from 1e-12 to 0.01, such as 1e-8.")
            );

    /// <summary>
    /// An approximation: the diffusion with the jumps' drift and covariance, by Euler steps. Counts become fractional.
    /// A count or a rate that falls below zero is an error.
    /// </summary>
    public static CountMethod ApproximateDiffusion(double step)
    {
        Require.Positive(step, "The step of a diffusion");
        return new CountMethod(
            Say($"diffusion with step {step} (approximate)"),
            runner => new DiffusionStepper(runner, step),
            allowsFractions: true
        )
        {
            TakesSingleJumps = false,
        };
    }

    /// <summary>
    /// An approximation: many jumps at a time, while no rate or count moves by more than the tolerance, a share of itself
    /// up to 0.1. Counts stay whole and never go negative, and small ones move by exact jumps.
    /// </summary>
    public static CountMethod ApproximateTauLeaping(double tolerance) =>
        tolerance is > 0 and <= 0.1
            ? new CountMethod(Say($"tau-leaping to {tolerance} (approximate)"), runner => new LeapingStepper(
                runner,
                tolerance
            ))
            {
                TakesSingleJumps = false,
            }
            : throw new ArgumentException(
                Say($"The tolerance is {tolerance}. Give one above 0 and up to 0.1, such as 0.03.")
            );

    /// <summary>The name, and the tolerance or step.</summary>
    public override string ToString() => name;
}
