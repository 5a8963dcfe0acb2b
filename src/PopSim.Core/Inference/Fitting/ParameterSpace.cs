using MathNet.Numerics.LinearAlgebra;

namespace PopSim;

/// <summary>The parameters of one problem. A point has a coordinate for each, on the whole line.</summary>
internal sealed class ParameterSpace
{
    public ParameterSpace(IEnumerable<Parameter> parameters)
    {
        All = [.. parameters];
        Require.AtLeast(1, All.Length, "The number of parameters");
        Start = Vector<double>.Build.Dense(Array.ConvertAll(All, parameter => parameter.StartOnLine));
    }

    public Parameter[] All { get; }

    public Vector<double> Start { get; }

    public ParameterValues ValuesAt(Vector<double> point) =>
        new(All.Select((parameter, index) => (parameter.Name, parameter.ValueAt(point[index]))));

    public Vector<double> SlopesAt(Vector<double> point) =>
        point.MapIndexed((index, own) => All[index].SlopeAt(own), Zeros.Include);

    public Vector<double> NormalDraws(Rng rng) => Vector<double>.Build.Dense(All.Length, _ => rng.Normal(0, 1));
}
