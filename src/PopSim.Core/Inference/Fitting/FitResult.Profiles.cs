using MathNet.Numerics.Distributions;
using PopSim.Core.Inference;

namespace PopSim;

/// <summary>One point of a profile likelihood.</summary>
/// <param name="Value">The value at which the parameter was held.</param>
/// <param name="LogLikelihood">The highest log-likelihood that the other parameters then give.</param>
/// <param name="Deviance">Twice the amount by which that falls short of the fit's.</param>
public sealed record ProfilePoint(double Value, double LogLikelihood, double Deviance);

/// <summary>The values of a parameter that a likelihood-ratio test does not reject.</summary>
/// <param name="Name">The parameter's name.</param>
/// <param name="Value">Its estimate.</param>
/// <param name="Lower">The lower end, which is that of its range if the data set no other.</param>
/// <param name="Upper">The upper end, likewise.</param>
public sealed record ProfileInterval(string Name, double Value, double Lower, double Upper)
{
    /// <summary>Name, estimate and interval.</summary>
    public override string ToString() => Say($"{Name} = {Value:G6} ({Lower:G4} to {Upper:G4})");
}

// What needs the likelihood to be read again. The token of the fit also ends these.
public sealed partial class FitResult
{
    /// <summary>The profile-likelihood interval of a parameter. At a bound it is one-sided.</summary>
    public ProfileInterval ProfileInterval(string name, double level = 0.95)
    {
        double z = Normal.InvCDF(0, 1, (1 + Require.Level(level)) / 2);
        int index = Values.IndexOf(name);
        var profiler = new Profiler(Summit, index);
        return new ProfileInterval(name, EstimateOf(index, z).Value, profiler.End(-1, z), profiler.End(1, z));
    }

    /// <summary>The highest log-likelihood with the parameter held at each of the values, which may include the ends of its range.</summary>
    public IReadOnlyList<ProfilePoint> Profile(string name, IEnumerable<double> values)
    {
        int index = Values.IndexOf(name);
        double[] all = [.. Require.Given(values)];
        double[] onLine = Array.ConvertAll(all, value => Summit.OnLine(index, value));
        var profiler = new Profiler(Summit, index);
        var points = new ProfilePoint[all.Length];
        foreach ((int row, double at) in onLine.Index().OrderBy(own => Math.Abs(own.Item - Summit.Inside[index])))
        {
            double height = profiler.HeightAt(at);
            points[row] = new ProfilePoint(all[row], height, 2 * Math.Max(0, LogLikelihood - height));
        }
        return points;
    }

    /// <summary>
    /// The likelihood-ratio test of a simpler fit to the same data. The null values are those of this fit's further
    /// parameters at which its model becomes the simpler one. The others take the simpler fit's estimates, by name.
    /// </summary>
    public LikelihoodRatioTest RatioTest(IEnumerable<(string Name, double Value)> nullValues, FitResult simpler) =>
        NestedFits.Test(this, Require.Given(simpler), new ParameterValues(Require.Given(nullValues)));
}
