using MathNet.Numerics.LinearAlgebra;

namespace PopSim;

/// <summary>A value for each parameter. Immutable.</summary>
public sealed class ParameterValues
{
    private readonly string[] names;
    private readonly double[] values;

    /// <summary>Values of your own choice, as for simulating data.</summary>
    public ParameterValues(IEnumerable<(string Name, double Value)> values)
    {
        (string Name, double Value)[] all = [.. values];
        names = Array.ConvertAll(all, pair => pair.Name);
        this.values = Array.ConvertAll(all, pair => pair.Value);
        if (names.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
            throw new ArgumentException($"Two parameters are called '{repeated}'. Give each its own name.");
    }

    /// <summary>The value of the named parameter.</summary>
    public double this[string name] =>
        Array.IndexOf(names, name) is >= 0 and int index
            ? values[index]
            : throw new KeyNotFoundException(
                $"There is no parameter '{name}'. Choose one of {Quoted(names)}, or add it to the list."
            );

    /// <summary>Names and values.</summary>
    public override string ToString() =>
        string.Join(", ", names.Zip(values, (name, value) => Say($"{name} = {value:G6}")));
}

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
