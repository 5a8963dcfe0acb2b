using PopSim.Core.Hazards;

namespace PopSim.Core.Models;

/// <summary>How a birth finds its partner, once its rates have said that it happens.</summary>
internal abstract record Mating<T>(string Keyword)
{
    /// <summary>What it does, to follow an event's name in a message.</summary>
    public abstract string Deed { get; }
}

/// <summary>The one who is linked to the parent. Without one, the birth has no partner.</summary>
internal sealed record LinkedMate<T>(Link Link) : Mating<T>("secondParentAlong")
{
    public override string Deed => "takes its second parent along links";
}

/// <summary>One of the other living, in proportion to a weight of the pair. Without one, there is no birth.</summary>
internal sealed record WeightedMate<T>(double Bound, Func<Individual<T>, Individual<T>, double> Weight)
    : Mating<T>("mateBy")
{
    public override string Deed => "chooses a mate";

    /// <summary>The checked weight.</summary>
    public double Of(in Individual<T> parent, in Individual<T> mate)
    {
        double weight = Weight(parent, mate);
        return weight >= 0 && weight <= Bound ? weight : throw Wrong(weight);
    }

    private ModelFault Wrong(double weight) =>
        new(
            weight > Bound
                ? Say(
                    $"A mate's weight is {weight}, above its bound {Bound}, so that mate would be chosen too seldom. Raise the bound of mateBy to the largest weight of any pair."
                )
                : Say($"A mate's weight is {weight}. Give zero for one who is not eligible, and otherwise more.")
        );
}
