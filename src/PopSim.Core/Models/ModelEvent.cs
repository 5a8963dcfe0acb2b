using PopSim.Core.Models;

namespace PopSim;

/// <summary>A named effect with its rates, which add up. Immutable: each method returns a new event.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed partial class ModelEvent<T> : ModelPart<T>
{
    internal ModelEvent(string name, Effect kind, Term<T>[]? rates = null, Kernels<T>? kernels = null)
        : base(name)
    {
        Kind = kind;
        Terms = rates ?? [];
        Kernels = kernels ?? new Kernels<T>();
    }

    internal Effect Kind { get; }

    internal Term<T>[] Terms { get; }

    internal Kernels<T> Kernels { get; }

    internal override string? Coupling =>
        Kind == Core.Models.Effect.Custom ? "is a custom event"
        : Kernels.Mating is { } mating ? mating.Deed
        : Terms.Any(rate => rate.HasPartner) ? "sums over partners"
        : Terms.Any(rate => rate.IsScoped) ? "is scaled by a group or by links"
        : Terms.Any(rate => rate.Scale is not null) ? "is scaled by the census"
        : Kind != Core.Models.Effect.Entry && Terms.Any(rate => rate.IsTotal)
            ? "falls on one of the living at a Poisson rate"
        : null;

    /// <inheritdoc cref="Model{T}.TiesStrangers"/>
    internal bool TiesStrangers =>
        Kernels.Mating is WeightedMate<T>
        || Terms.Any(rate =>
            rate.GroupScale is not null
            || rate.Marks is not null
            || (rate.Scope?.Link is null && (rate.HasPartner || rate.Scale is not null || rate.Scope is not null))
            || (rate.IsTotal && Kind != Core.Models.Effect.Entry)
        );

    internal override bool CanEndOrChange =>
        Kind is not (Core.Models.Effect.Birth or Core.Models.Effect.Entry) || Kernels.Becomes is not null;

    private string KindName => Kind.ToString().ToLowerInvariant();

    /// <summary>The traits of a birth's one child.</summary>
    public ModelEvent<T> Child(Func<Rng, Occurrence<T>, T> child) =>
        With(
            Core.Models.Effect.Birth,
            "child",
            Kernels.Child ?? (Delegate?)Kernels.Children,
            Kernels with
            {
                Child = Require.Given(child),
            }
        );

    /// <summary>The traits of each of a birth's children, of whom there may be none.</summary>
    public ModelEvent<T> Children(Func<Rng, Occurrence<T>, IEnumerable<T>> children) =>
        With(
            Core.Models.Effect.Birth,
            "children",
            Kernels.Child ?? (Delegate?)Kernels.Children,
            Kernels with
            {
                Children = Require.Given(children),
            }
        );

    /// <summary>The parent's traits after a birth. The children are made from those before it.</summary>
    public ModelEvent<T> ParentBecomes(Func<Rng, Occurrence<T>, T> traits) =>
        With(
            Core.Models.Effect.Birth,
            "parentBecomes",
            Kernels.Becomes,
            Kernels with
            {
                Becomes = Require.Given(traits),
            }
        );

    /// <summary>The age and traits of an entry's one newcomer, given the date.</summary>
    public ModelEvent<T> Newcomer(Func<Rng, double, (double Age, T Traits)> newcomer) =>
        With(
            Core.Models.Effect.Entry,
            "newcomer",
            Kernels.Newcomer ?? (Delegate?)Kernels.Newcomers,
            Kernels with
            {
                Newcomer = Require.Given(newcomer),
            }
        );

    /// <summary>The age and traits of each of an entry's newcomers, given the date.</summary>
    public ModelEvent<T> Newcomers(Func<Rng, double, IEnumerable<(double Age, T Traits)>> newcomers) =>
        With(
            Core.Models.Effect.Entry,
            "newcomers",
            Kernels.Newcomer ?? (Delegate?)Kernels.Newcomers,
            Kernels with
            {
                Newcomers = Require.Given(newcomers),
            }
        );

    /// <summary>The individual's traits after a swap. Its duration restarts, even if they are the same, unless the model has durationOf.</summary>
    public ModelEvent<T> Becomes(Func<Rng, Occurrence<T>, T> traits) =>
        With(Core.Models.Effect.Swap, "becomes", Kernels.Becomes, Kernels with { Becomes = Require.Given(traits) });

    /// <summary>What a custom event does to the population.</summary>
    public ModelEvent<T> Effect(Action<Rng, Occurrence<T>, PopulationEditor<T>> effect) =>
        With(Core.Models.Effect.Custom, "effect", Kernels.Custom, Kernels with { Custom = Require.Given(effect) });

    /// <summary>The effect, the name and the rates.</summary>
    public override string ToString() =>
        $"{KindName} '{Name}': "
        + string.Join(" + ", Terms)
        + (Kernels.Mating is { } mating ? $", {mating.Keyword}" : "");

    internal override void Validate()
    {
        if (Terms.Length == 0)
            throw ModelException.In(
                Name,
                "has no rate. Give it rate, rateBy, rateFrom, intensity, interaction, competition or poisson."
            );
        if (Array.Find(Terms, term => term is { Scale: not null, Own.Shared.HasDates: true }) is { } dated)
            throw ModelException.In(Name, $"has a wrong rate: {dated.Own.Shared.DatesRefused("scaledBy")}");
        if (Terms.Select(ScopeRules.Problem).FirstOrDefault(problem => problem is not null) is { } wrong)
            throw ModelException.In(Name, $"has {wrong}");
        ValidateMates();
        if (Kernels.Pairs is not null && Terms.Length > 1)
            throw ModelException.In(
                Name,
                "has a pairing beside another rate, which would make links too. Make them two events."
            );
        string? missing = Kind switch
        {
            Core.Models.Effect.Swap when Kernels.Becomes is null => "becomes, which gives the new traits",
            Core.Models.Effect.Entry when Kernels is { Newcomer: null, Newcomers: null } =>
                "newcomer or newcomers, which give age and traits",
            Core.Models.Effect.Custom when Kernels is { Custom: null, Pairs: null } =>
                "effect, which says what happens",
            _ => null,
        };
        if (missing is not null)
            throw ModelException.In(Name, $"has no kernel. Add {missing}.");
    }

    private ModelEvent<T> With(Effect needed, string keyword, Delegate? earlier, Kernels<T> kernels) =>
        Kind != needed
            ? throw ModelException.In(
                Name,
                $"({KindName}) cannot take {keyword}, which is for {needed} events. Remove it."
            )
        : earlier is not null
            ? throw ModelException.In(Name, $"has {keyword} after another kernel for the same job. Keep one.")
        : new ModelEvent<T>(Name, Kind, Terms, kernels);
}
