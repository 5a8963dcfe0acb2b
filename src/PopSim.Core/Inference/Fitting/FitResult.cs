using System.Diagnostics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Inference;

namespace PopSim;

/// <summary>One parameter of a <see cref="FitResult"/>.</summary>
public sealed class ParameterEstimate
{
    internal ParameterEstimate(string name, double value, double standardError, double lower, double upper)
    {
        Name = name;
        Value = value;
        StandardError = standardError;
        Lower = lower;
        Upper = upper;
    }

    /// <summary>The parameter's name.</summary>
    public string Name { get; }

    /// <summary>Its estimate.</summary>
    public double Value { get; }

    /// <summary>The standard error, from the curvature of the log-likelihood.</summary>
    public double StandardError { get; }

    /// <summary>The lower end of the interval.</summary>
    public double Lower { get; }

    /// <summary>The upper end of the interval.</summary>
    public double Upper { get; }

    /// <summary>Name, estimate, standard error and interval.</summary>
    public override string ToString() => Say($"{Name} = {Value:G6} ± {StandardError:G4} ({Lower:G4} to {Upper:G4})");
}

/// <summary>A maximum of a likelihood. Intervals and draws are normal in a positive parameter's logarithm, and in a bounded one's logit.</summary>
public sealed class FitResult
{
    private readonly ParameterSpace space;
    private readonly Vector<double> point;
    private readonly Matrix<double> spread; // Times its transpose, it is the covariance of the point.

    internal FitResult(ParameterSpace space, Vector<double> point, Matrix<double> spread, double logLikelihood)
    {
        this.space = space;
        this.point = point;
        this.spread = spread;
        LogLikelihood = logLikelihood;
    }

    /// <summary>The estimates, to give to the function that makes the model.</summary>
    public ParameterValues Values => space.ValuesAt(point);

    /// <summary>The log-likelihood there.</summary>
    public double LogLikelihood { get; }

    /// <summary>Akaike's criterion: twice the number of parameters, less twice the log-likelihood.</summary>
    public double Aic => 2 * (point.Count - LogLikelihood);

    /// <summary>The covariance of the estimates, in the order of the parameters.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public Matrix<double> Covariance
    {
        get
        {
            Matrix<double> scaled = Matrix<double>.Build.DiagonalOfDiagonalVector(space.SlopesAt(point)) * spread;
            return scaled.TransposeAndMultiply(scaled);
        }
    }

    /// <summary>One row for each parameter, with its interval at the given level.</summary>
    public IReadOnlyList<ParameterEstimate> Estimates(double level = 0.95)
    {
        double z = Normal.InvCDF(0, 1, (1 + Require.Level(level)) / 2);
        return
        [
            .. from own in space.All.Zip(point, spread.RowNorms(2))
            let parameter = own.First
            let centre = own.Second
            let error = own.Third
            select new ParameterEstimate(
                parameter.Name,
                parameter.ValueAt(centre),
                parameter.SlopeAt(centre) * error,
                parameter.ValueAt(centre - (z * error)),
                parameter.ValueAt(centre + (z * error))
            ),
        ];
    }

    /// <summary>Parameters for one replicate, drawn from the law of the estimates. Each stays within its range.</summary>
    public ParameterValues Draw(Rng rng) => space.ValuesAt(point + (spread * space.NormalDraws(rng)));

    /// <summary>The log-likelihood and the estimates.</summary>
    public override string ToString() =>
        Say($"Fit with log-likelihood {LogLikelihood:F3} and AIC {Aic:F2}") + Lines(Estimates());
}
