using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>The parameters of one problem. A point has a coordinate for each, on the whole line.</summary>
internal sealed class ParameterSpace
{
    public ParameterSpace(IEnumerable<Parameter> parameters)
    {
        All = [.. parameters];
        Require.AtLeast(1, All.Length, "The number of parameters");
        Start = Vector<double>.Build.Dense(Array.ConvertAll(All, parameter => parameter.StartOnLine));
        Sizes = Vector<double>.Build.Dense(Array.ConvertAll(All, parameter => parameter.Size));
    }

    public Parameter[] All { get; }

    public Vector<double> Start { get; }

    /// <inheritdoc cref="Parameter.Size"/>
    public Vector<double> Sizes { get; }

    public ParameterValues ValuesAt(Vector<double> point) =>
        new(All.Select((parameter, index) => (parameter.Name, parameter.ValueAt(point[index]))));

    public Vector<double> SlopesAt(Vector<double> point) =>
        point.MapIndexed((index, own) => All[index].SlopeAt(own), Zeros.Include);

    /// <summary>A Latin hypercube: each parameter's range is cut into so many parts, and one point lies in each.</summary>
    public Vector<double>[] Scattered(int count, Rng rng)
    {
        double[][] coordinates = Array.ConvertAll(All, parameter =>
        {
            double[] own =
            [
                .. Enumerable.Range(0, count).Select(part => parameter.Across((part + rng.NextDouble()) / count)),
            ];
            rng.Shuffle(own);
            return own;
        });
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(point => Vector<double>.Build.Dense(All.Length, index => coordinates[index][point])),
        ];
    }

    public Vector<double> NormalDraws(Rng rng) => Vector<double>.Build.Dense(All.Length, _ => rng.Normal(0, 1));
}
