namespace PopSim;

/// <summary>A number that everyone shares, and that actions and effects may set. It is known by its name.</summary>
public sealed class Variable
{
    /// <summary>A variable that has the initial value until it is set.</summary>
    public Variable(string name, double initial)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Name = name;
        Initial = Checked(initial);
    }

    /// <summary>The name under which a population keeps its values.</summary>
    public string Name { get; }

    /// <summary>Its value until it is first set.</summary>
    public double Initial { get; }

    /// <summary>The name.</summary>
    public override string ToString() => Name;

    internal double Checked(double value) =>
        double.IsFinite(value) ? value : Require.Finite(value, $"The value of the variable '{Name}'");
}
