using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>One value of the traits in a mean field, with the ways in which events fall on it.</summary>
internal sealed class FieldState<T>(int number, T traits)
{
    public readonly int Number = number;
    public readonly T Traits = traits;
    public readonly List<Route<T>> Routes = [];

    /// <summary>Whether its spells are kept apart by their starts.</summary>
    public bool FollowsDuration;

    /// <summary>A life in it, for a function that is thought to read no clock but the date.</summary>
    public Individual<T> LifeAt(double time) => Life(time, time, time);

    public Individual<T> Life(double birth, double spellStart, double time) =>
        Individual<T>.Watching(Traits, -1, birth, birth, spellStart, time);
}

/// <summary>One term of one event, in one state. An entry's poisson rate has the state of those outside, numbered -1.</summary>
internal sealed class Route<T>(int number, FieldState<T> state, Risk<T> risk, Force<T> force, Hazard hazard)
{
    public readonly int Number = number;
    public readonly FieldState<T> State = state;
    public readonly Risk<T> Risk = risk;
    public readonly Force<T> Force = force;
    public readonly Hazard Hazard = hazard;

    /// <summary>What its own factor is known to read.</summary>
    public Reads Reads;

    /// <summary>Kept once the kernel has shown that it reads only the traits.</summary>
    public Outcome<T>[]? Outcomes;

    /// <summary>Set if the kernel reads its partner. The route then gives way to one for each partner's state.</summary>
    public List<Route<T>>? ByPartner;

    public FieldState<T>? Partner { get; init; }

    public Term<T> Term => Force.Term;

    /// <summary>Whether its own factor differs between cells, and so is held at its mean through each step of the lattice.</summary>
    public bool IsHeld => (Reads & ~Reads.Date) != 0;
}
