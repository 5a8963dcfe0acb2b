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

    /// <summary>The parameters' names, in their order.</summary>
    public IReadOnlyList<string> Names => names.AsReadOnly();

    /// <summary>The value of the named parameter.</summary>
    public double this[string name] => values[IndexOf(name)];

    /// <summary>These values, with one changed or added, as to fix a parameter that a fit leaves out.</summary>
    public ParameterValues With(string name, double value) =>
        new(names.Append(Require.Given(name)).Distinct().Select(own => (own, own == name ? value : this[own])));

    internal int IndexOf(string name) =>
        Array.IndexOf(names, name) is >= 0 and int index
            ? index
            : throw new KeyNotFoundException(
                $"There is no parameter '{name}'. Choose one of {Quoted(names)}, or add it to the list."
            );

    /// <summary>Names and values.</summary>
    public override string ToString() =>
        string.Join(", ", names.Zip(values, (name, value) => Say($"{name} = {value:G6}")));

    /// <summary>With every digit, so that a failure can be repeated.</summary>
    internal string InFull() => string.Join(", ", names.Zip(values, (name, value) => Say($"{name} = {value}")));
}
