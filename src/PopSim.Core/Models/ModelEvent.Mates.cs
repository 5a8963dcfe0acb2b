using PopSim.Core.Models;

namespace PopSim;

// The keywords that give a birth a mate or a second parent.
public sealed partial class ModelEvent<T>
{
    private bool HasRateWithPartner => Array.Exists(Terms, rate => rate.HasPartner);

    /// <summary>Records the birth's partner, from its rate or from <see cref="MateBy"/>, as the second parent of its children.</summary>
    public ModelEvent<T> SecondParentIsPartner() =>
        With(Core.Models.Effect.Birth, "secondParentIsPartner", null, Kernels with { PartnerIsParent = true });

    /// <summary>
    /// Makes the one who is linked to the parent the birth's partner, and the second parent of its children. With nobody
    /// linked, the birth has neither. Several are an error.
    /// </summary>
    public ModelEvent<T> SecondParentAlong(Link link) =>
        WithMating(new LinkedMate<T>(Require.Given(link))).SecondParentIsPartner();

    /// <summary>
    /// Draws the birth's partner among the other living, in proportion to a weight of the parent and the mate. The weights
    /// do not change the rate, but where all are zero the birth does not happen. Each one read is checked against the bound.
    /// </summary>
    public ModelEvent<T> MateBy(double bound, Func<Individual<T>, Individual<T>, double> weight)
    {
        Check(bound > 0 && double.IsFinite(bound), "the bound of mateBy", bound, "a finite number above zero");
        return WithMating(new WeightedMate<T>(bound, Require.Given(weight)));
    }

    /// <summary>For a use that takes the event's rates as its whole intensity.</summary>
    internal void RequireNoMateChoice(string use)
    {
        if (Kernels.Mating is WeightedMate<T>)
            throw ModelException.In(
                Name,
                $"has mateBy, so it cannot happen while nobody is eligible, which {use} does not follow. Where someone always is, the same model without mateBy has the same rates: use that one."
            );
    }

    private ModelEvent<T> WithMating(Mating<T> mating) =>
        Kernels.Mating is { } earlier
            ? throw ModelException.In(
                Name,
                $"has {mating.Keyword} after {earlier.Keyword}, but a birth has one partner. Keep one."
            )
            : With(Core.Models.Effect.Birth, mating.Keyword, null, Kernels with { Mating = mating });

    private void ValidateMates()
    {
        if (Kernels.Mating is { } mating && HasRateWithPartner)
            throw ModelException.In(
                Name,
                $"has {mating.Keyword}, but its rate has a partner already. Remove {mating.Keyword}, and record that partner with secondParentIsPartner; or give it a rate without partners."
            );
        if (Kernels is { PartnerIsParent: true, Mating: null } && !HasRateWithPartner)
            throw ModelException.In(
                Name,
                "has secondParentIsPartner, but no partner. Give it mateBy, a rateFrom or an interaction, or use secondParentAlong."
            );
    }
}
