using PopSim.Core.Hazards;
using PopSim.Core.Models;

namespace PopSim;

// The keywords of groups, links and space. The modifiers of a rate may come in any order.
public sealed partial class ModelEvent<T>
{
    private static readonly Takers OfSources = new(
        "a rateFrom",
        term => term.Keyword == "rateFrom",
        "Write the rate as an interaction, intensity or rateBy whose function multiplies by that factor."
    );

    private static readonly Takers OfSusceptibles = OfSources with
    {
        Name = "a rateFrom or a competition",
        Include = term => OfSources.Include(term) || term.Pair is Competing<T>,
    };

    private static readonly Takers OfPartners = new(
        "a rateFrom, an interaction or a competition",
        term => term.HasPartner,
        "For the links of the one at risk, write scaledByLinks."
    );

    /// <summary>Every other individual gives this one the hazard of its own traits, read on its own clocks, and is then the partner.</summary>
    public ModelEvent<T> RateFrom(Func<T, Hazard> hazardOfOther)
    {
        Require.Given(hazardOfOther);
        Factor<T> given = new(default, traits => hazardOfOther(traits).WithoutDates("rateFrom"));
        return Plus(new("rateFrom", new(Hazard.Constant(1))) { From = given });
    }

    /// <summary>
    /// The rate of a custom event at which the pairing links two lives. The one at risk is on its first side, and the partner on
    /// its second. Any effect comes after the link has been made.
    /// </summary>
    public ModelEvent<T> Pairing(Pairing<T> pairing) =>
        With(Core.Models.Effect.Custom, "pairing", null, Kernels with { Pairs = Require.Given(pairing).Link })
            .Plus(pairing.AsTerm());

    /// <summary>Multiplies the rateFrom or competition before it by a number, from the traits of the one at risk.</summary>
    public ModelEvent<T> Susceptibility(Func<T, double> factor)
    {
        Require.Given(factor);
        Hazard Times(Factor<T> own, T traits) =>
            factor(traits) is var value && !(value >= 0 && double.IsFinite(value))
                ? throw new ModelFault(Say($"The susceptibility is {value}. Make it finite, and zero or more."))
            : value == 0 ? Hazard.Zero
            : own.Of(traits).Scaled(value);
        return Modified("susceptibility", OfSusceptibles, term =>
            Once(term, "susceptibility") with
            {
                Own = term.IsOff ? term.Own : term.Own.By(traits => Times(term.Own, traits)),
            }
        );
    }

    /// <summary>Multiplies the rateFrom before it by a bounded hazard, on the clocks of the one at risk.</summary>
    public ModelEvent<T> SusceptibilityBy(Func<T, Hazard> factor)
    {
        Require.Given(factor);
        Hazard Times(double level, T traits) =>
            level == 0 ? Hazard.Zero : factor(traits).WithoutDates("susceptibilityBy").Scaled(level);
        return Modified("susceptibilityBy", OfSources, term =>
            Once(term, "susceptibilityBy") with
            {
                Own = term.Own.By(traits => Times(term.Own.Of(traits).Level, traits)),
            }
        );
    }

    /// <summary>The rate before it, and its scale, see only those with an equal key. Someone whose key is null has no such rate.</summary>
    public ModelEvent<T> Within<TKey>(Func<T, TKey> key) =>
        Scoped(new WithinScope<T>(new ScopeKey<T, TKey>(Require.Given(key))));

    /// <summary>Multiplies each partner's term by a weight, given the key of the one at risk and then the partner's.</summary>
    public ModelEvent<T> Mixing<TKey>(Func<T, TKey> key, Func<TKey, TKey, double> weight) =>
        Mixed(new ScopeKey<T, TKey>(Require.Given(key)), weight);

    /// <summary>
    /// As <see cref="Within"/>, with a key that is also given the number of one's band of ages, from 0. The bands start at these
    /// ages, and the last has no end. Someone below the first is in no group.
    /// </summary>
    public ModelEvent<T> WithinByAge<TKey>(IEnumerable<double> starts, Func<T, int, TKey> key) =>
        Scoped(new WithinScope<T>(KeyByAge(starts, key)));

    /// <summary>As <see cref="Mixing"/>, with the bands of ages and the key of <see cref="WithinByAge"/>.</summary>
    public ModelEvent<T> MixingByAge<TKey>(
        IEnumerable<double> starts,
        Func<T, int, TKey> key,
        Func<TKey, TKey, double> weight
    ) => Mixed(KeyByAge(starts, key), weight);

    /// <summary>Multiplies the rate before it by a function of the traits of the one at risk, and of the number linked to that one.</summary>
    public ModelEvent<T> ScaledByLinks(Link link, Func<T, int, double> factor) =>
        Modified("scaledByLinks", term => term with { Own = Counting(term.Own, link, factor) });

    /// <summary>Multiplies each partner's term by a function of the partner's traits, and of the number linked to the partner.</summary>
    public ModelEvent<T> ScaledByPartnerLinks(Link link, Func<T, int, double> factor) =>
        Modified("scaledByPartnerLinks", OfPartners, term =>
            term with
            {
                From = Counting(term.From!.Value, link, factor),
            }
        );

    /// <summary>The rate before it, and its scale, see only those linked to the one at risk. A term is multiplied by its link's weight.</summary>
    public ModelEvent<T> Along(Link link) => Scoped(new AlongScope<T>(Require.Given(link)));

    /// <summary>Multiplies each partner's term by a function of its distance, which is zero beyond a radius.</summary>
    public ModelEvent<T> Near(Space<T> space, Proximity proximity) =>
        Scoped(new NearScope<T>(Require.Given(space), Require.Given(proximity)));

    /// <summary>Divides each partner's term by the number alive with the partner's key or, along links, by the number linked to the one at risk.</summary>
    public ModelEvent<T> PerCapita() => Modified("perCapita", rate => rate with { IsPerCapita = true });

    /// <summary>Multiplies the rate before it by a function of one's key, the census of that group, and the whole census.</summary>
    public ModelEvent<T> ScaledByGroup<TKey>(Func<T, TKey> key, Func<TKey, Census<T>, Census<T>, double> factor)
    {
        Require.Given(factor);
        var scale = new GroupScale<T>(new ScopeKey<T, TKey>(Require.Given(key)), (own, group, everyone) =>
            factor((TKey)own, group, everyone)
        );
        return Modified("scaledByGroup", term => Once(term, "scaledByGroup") with { GroupScale = scale });
    }

    private static ScopeKey<T, TKey> KeyByAge<TKey>(IEnumerable<double> starts, Func<T, int, TKey> key)
    {
        Require.Given(key);
        var bands = new AgeBands(starts);
        return new ScopeKey<T, TKey>((traits, standing) => key(traits, standing[bands]), [bands]);
    }

    private static Factor<T> Counting(Factor<T> plain, Link link, Func<T, int, double> factor) =>
        plain with
        {
            LinkScale = new(new LinkCount(Require.Given(link)), Require.Given(factor), plain.LinkScale),
        };

    private ModelEvent<T> Mixed<TKey>(ScopeKey<T, TKey> key, Func<TKey, TKey, double> weight)
    {
        Require.Given(weight);
        return Scoped(new MixingScope<T>(key, (own, other) => weight((TKey)own, (TKey)other)));
    }

    private ModelEvent<T> Scoped(Scope<T> scope) =>
        Modified(scope.Keyword, term => Once(term, "scopes") with { Scope = scope });

    private Term<T> Once(Term<T> term, string what) =>
        term.Modifiers.Contains(what)
            ? throw ModelException.In(Name, $"has two {what} on one rate. Keep one, or start another rate.")
            : term with
            {
                Modifiers = [.. term.Modifiers, what],
            };
}
