using PopSim.Core.Vectors;

namespace PopSim.Core.Counts;

/// <summary>Mass action among two reactants or fewer, without a season, which needs no call.</summary>
internal readonly record struct SimpleReaction(int Jump, int First, int Second, double Taken, double Coefficient)
{
    public static SimpleReaction? Of(Jump jump, SpeciesOrder order)
    {
        if (jump.Transition.Of is not { MassAction: { Reactants.Length: <= 2 } law, Season: null })
            return null;
        int Position(int i) => i < law.Reactants.Length ? order.PositionOf(law.Reactants[i].Species) : order.All.Length;
        return new SimpleReaction(
            jump.Index,
            Position(0),
            Position(1),
            law.Reactants is [_, var last] ? last.Taken : 0,
            law.Coefficient
        );
    }

    [MethodImpl(AggressiveInlining)]
    public double RateOf(Held<double> counts) => Coefficient * counts[First] * (counts[Second] - Taken);
}
