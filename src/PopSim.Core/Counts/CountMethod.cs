namespace PopSim;

/// <summary>How a model of counts is simulated. The approximations say so in their names.</summary>
public sealed class CountMethod
{
    private readonly string name;

    private CountMethod(string name, Func<CountRunner, Stepper> create, bool allowsFractions = false) =>
        (this.name, Create, AllowsFractions) = (name, create, allowsFractions);

    /// <summary>Exact, and the default. Where nothing depends on time, it is Gillespie's direct method.</summary>
    public static CountMethod Thinning { get; } =
        new("thinning", runner => new ThinningStepper(runner, freezes: false));

    /// <summary>An approximation: each rate keeps the value that it had at the last jump or action.</summary>
    public static CountMethod ApproximateFrozenRates { get; } =
        new("frozen rates (approximate)", runner => new ThinningStepper(runner, freezes: true));

    internal Func<CountRunner, Stepper> Create { get; }

    internal bool AllowsFractions { get; }

    /// <summary>Exact to a tolerance on the integrated rate of each wait, from 1e-12 to 0.01. It needs no bound.</summary>
    public static CountMethod Inversion(double tolerance) =>
        tolerance is >= 1e-12 and <= 0.01
            ? new CountMethod(Say($"inversion to {tolerance}"), runner => new InversionStepper(runner, tolerance))
            : throw new ArgumentException(
                Say($"The tolerance is {tolerance}. Give one from 1e-12 to 0.01, such as 1e-8.")
            );

    /// <summary>
    /// An approximation: the diffusion with the jumps' drift and covariance, by Euler steps. Counts become fractional.
    /// A count that a step takes below zero is set to zero, and a negative rate counts as zero.
    /// </summary>
    public static CountMethod ApproximateDiffusion(double step)
    {
        Require.Positive(step, "The step of a diffusion");
        return new CountMethod(
            Say($"diffusion with step {step} (approximate)"),
            runner => new DiffusionStepper(runner, step),
            allowsFractions: true
        );
    }

    /// <summary>The name, and the tolerance or step.</summary>
    public override string ToString() => name;
}
