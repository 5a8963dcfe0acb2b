namespace PopSim.Core.Counts;

/// <summary>A constant times the number of ways to choose the reactants: k·x·y for X + Y, and k·x·(x − 1)/2 for 2X.</summary>
internal sealed class MassAction
{
    public MassAction(double constant, Species[] reactants)
    {
        Reactants = [.. reactants.Select((species, i) => (species, reactants.Take(i).Count(species.Equals)))];
        Coefficient = Reactants.Aggregate(constant, (rest, reactant) => rest / (reactant.Taken + 1));
    }

    /// <summary>Each reactant, with the number of its species that those before it have taken.</summary>
    public (Species Species, int Taken)[] Reactants { get; }

    /// <summary>The constant, over the number of orders in which the same reactants can be chosen.</summary>
    public double Coefficient { get; }

    public double RateOf(CountView counts)
    {
        double rate = Coefficient;
        foreach ((Species species, int taken) in Reactants)
            rate *= Math.Max(counts[species] - taken, 0);
        return rate;
    }
}
