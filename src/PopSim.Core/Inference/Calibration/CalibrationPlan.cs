using PopSim.Core.Ensembles;

namespace PopSim.Core.Inference;

/// <summary>One call of the user's function. Checkpoints hold it as JSON, under these names.</summary>
/// <param name="Index">Its place in its round.</param>
/// <param name="Point">Each parameter as a normal score, on which scale every prior is standard normal.</param>
/// <param name="Values">The parameters on their own scales.</param>
/// <param name="Outputs">One for each target; none where the function was not called.</param>
/// <param name="LogLikelihood">Minus infinity where the point is impossible.</param>
internal sealed record Evaluation(int Index, double[] Point, double[] Values, double[] Outputs, double LogLikelihood)
{
    /// <summary>Of the priors times a power of the likelihood.</summary>
    public double LogDensity(double power) =>
        (power * LogLikelihood) - (Point.Sum(score => (score * score) + Math.Log(Math.Tau)) / 2);
}

/// <summary>Points to evaluate side by side. It is all that another process needs in order to help.</summary>
internal sealed record Round(int Seed, double[][] Points);

/// <summary>A calibration's problem and settings. Without targets, the function's one output is the log-likelihood.</summary>
internal sealed record CalibrationPlan(
    Prior[] Priors,
    Target[] Targets,
    Func<ParameterValues, IEnumerable<double>> Function
)
{
    /// <summary>Further out, a prior's distribution function cannot be told from 1. That leaves out 6e-14 of it.</summary>
    public const double LargestScore = 7.5;

    public EnsembleSettings Settings { get; init; } = new(1000);

    public int Draws => Settings.Count;

    public ParameterValues Named(double[] values) => new(Priors.Select((prior, index) => (prior.Name, values[index])));

    public Ensemble<Evaluation> EnsembleOf(Round round, EnsembleSettings settings) =>
        new(
            replicate => Evaluate(replicate.Index, round.Points[replicate.Index]),
            settings with
            {
                Count = round.Points.Length,
                Seed = round.Seed,
            }
        )
        {
            // Another build may have proposed other points, and what it found there says nothing of these.
            IsIncomplete = saved => !saved.Point.SequenceEqual(round.Points[saved.Index]),
        };

    private Evaluation Evaluate(int index, double[] point)
    {
        if (Array.Exists(point, score => Math.Abs(score) > LargestScore))
            return new Evaluation(index, point, [], [], double.NegativeInfinity);
        double[] values = [.. Priors.Zip(point, (prior, score) => prior.ValueAt(score))];
        ParameterValues named = Named(values);
        double[] outputs = Call(named);
        return Targets.Length == 0
            ? new Evaluation(index, point, values, [], Checked(outputs[0], named))
            : new Evaluation(index, point, values, outputs, LogLikelihood(outputs, named));
    }

    private double[] Call(ParameterValues values)
    {
        try
        {
            return [.. Function(values).Take(Targets.Length + 1)];
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            throw FitException.Threw(values, error);
        }
    }

    private static double Checked(double log, ParameterValues values) =>
        log < double.PositiveInfinity
            ? log
            : throw Fault(
                values,
                Say($"the log-likelihood is {log}. Give a finite number, or minus infinity for impossible values")
            );

    private double LogLikelihood(double[] outputs, ParameterValues values)
    {
        if (outputs.Length != Targets.Length)
        {
            string count =
                outputs.Length > Targets.Length ? Say($"more than {Targets.Length}") : Say($"{outputs.Length}");
            throw Fault(
                values,
                Say(
                    $"the function gave {count} outputs for {Targets.Length} targets. Give one for each, in their order"
                )
            );
        }
        double sum = 0;
        foreach ((Target target, double output) in Targets.Zip(outputs))
        {
            if (!(output >= target.Outputs.Least && output <= target.Outputs.Most))
                throw Fault(
                    values,
                    Say($"the output for the target '{target.Name}' is {output}. Give {target.Outputs.Words}, ")
                        + "or narrow the priors to where the model does"
                );
            sum += target.LogDensity(output);
        }
        return sum;
    }

    private static FitException Fault(ParameterValues values, string problem) =>
        new($"At {values.InFull()}, {problem}.", []);
}
