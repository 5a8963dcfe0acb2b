using System.Diagnostics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Inference;

namespace PopSim;

/// <summary>A maximum of a likelihood. Intervals and draws are normal in a positive parameter's logarithm, and in a bounded one's logit.</summary>
public sealed partial class FitResult
{
    internal FitResult(Summit summit) => Summit = summit;

    /// <summary>The estimates, to give to the function that makes the model. One at a bound is so near it that the likelihood cannot tell.</summary>
    public ParameterValues Values => Space.ValuesAt(Summit.Point);

    /// <summary>The log-likelihood there.</summary>
    public double LogLikelihood => Summit.Height;

    /// <summary>Akaike's criterion: twice the number of parameters, with those at a bound, less twice the log-likelihood.</summary>
    public double Aic => 2 * (Space.All.Length - LogLikelihood);

    /// <summary>The names of the parameters whose estimates lie at an end of their range, which may be infinite.</summary>
    public IReadOnlyList<string> AtBounds =>
        NamesOf(kind => kind is EstimateKind.AtLowerBound or EstimateKind.AtUpperBound);

    /// <summary>The covariance of the estimates, in the order of the parameters. It is NaN for those that are not regular.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public Matrix<double> Covariance
    {
        get
        {
            Vector<double> slopes = Space.SlopesAt(Summit.Point);
            return Summit
                .Spread.TransposeAndMultiply(Summit.Spread)
                .MapIndexed(
                    (row, column, own) =>
                        IsRegular(row) && IsRegular(column) ? slopes[row] * own * slopes[column] : double.NaN,
                    Zeros.Include
                );
        }
    }

    internal Summit Summit { get; }

    internal ParameterSpace Space => Summit.Objective.Space;

    /// <summary>One row for each parameter, with its interval at the given level.</summary>
    public IReadOnlyList<ParameterEstimate> Estimates(double level = 0.95)
    {
        double z = Normal.InvCDF(0, 1, (1 + Require.Level(level)) / 2);
        return [.. Enumerable.Range(0, Space.All.Length).Select(index => EstimateOf(index, z))];
    }

    /// <summary>Parameters for one replicate, drawn from the law of the estimates, which must all be regular. Each stays within its range.</summary>
    public ParameterValues Draw(Rng rng) =>
        NamesOf(kind => kind != EstimateKind.Regular) is [_, ..] names
            ? throw new FitException(
                $"No normal law describes {Quoted(names)}, at or near a bound, so this fit cannot be drawn from. "
                    + "Fix each at its value in the model and fit the rest, or refit to simulated data.",
                names
            )
            : Space.ValuesAt(Summit.Point + (Summit.Spread * Space.NormalDraws(rng)));

    /// <summary>The log-likelihood and the estimates.</summary>
    public override string ToString() =>
        Say($"Fit with log-likelihood {LogLikelihood:F3} and AIC {Aic:F2}") + Lines(Estimates());

    private bool IsRegular(int index) => Summit.Kinds[index] == EstimateKind.Regular;

    private string[] NamesOf(Func<EstimateKind, bool> isWanted) =>
        [.. Space.All.Where((_, index) => isWanted(Summit.Kinds[index])).Select(parameter => parameter.Name)];

    private ParameterEstimate EstimateOf(int index, double z)
    {
        Parameter parameter = Space.All[index];
        double centre = Summit.Point[index];
        double error = IsRegular(index) ? Summit.Spread.Row(index).L2Norm() : double.NaN;
        double value = Summit.Kinds[index] switch
        {
            EstimateKind.AtLowerBound => parameter.Low,
            EstimateKind.AtUpperBound => parameter.High,
            _ => parameter.ValueAt(centre),
        };
        return new ParameterEstimate(
            parameter.Name,
            Summit.Kinds[index],
            value,
            parameter.SlopeAt(centre) * error,
            parameter.ValueAt(centre - (z * error)),
            parameter.ValueAt(centre + (z * error))
        );
    }
}
