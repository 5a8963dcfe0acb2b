namespace PopSim.Core.Models;

/// <summary>The rate at which one life acts on another.</summary>
internal abstract record PairFunction<T>(double Bound)
{
    /// <summary>Whether its bound is the user's word, and so must be audited.</summary>
    public abstract bool CallsUser { get; }

    public abstract double Between(in Individual<T> individual, in Individual<T> partner);

    /// <summary>What follows its keyword when a model is printed.</summary>
    public abstract string Describe();
}

internal sealed record Interaction<T>(double Bound, Func<Individual<T>, Individual<T>, double> Rate)
    : PairFunction<T>(Bound)
{
    public override bool CallsUser => true;

    public override double Between(in Individual<T> individual, in Individual<T> partner) => Rate(individual, partner);

    public override string Describe() => Say($" ≤ {Bound:G6}");
}

internal sealed record Competing<T>(Competition<T> Competition) : PairFunction<T>(Competition.Strength)
{
    public override bool CallsUser => false;

    public override double Between(in Individual<T> individual, in Individual<T> partner) =>
        Competition.Strength
        * Competition.Kernel.At(
            Competition.CoordinateAt(individual, individual.Time) - Competition.CoordinateAt(partner, individual.Time)
        );

    public override string Describe() => $" {Competition}";
}
