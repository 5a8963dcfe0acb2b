using PopSim.Core.Counts;

namespace PopSim;

/// <summary>A named jump of the counts, with its rate for the whole population. Immutable: each method returns a new one.</summary>
public sealed class Transition : CountPart
{
    /// <summary>Starts a transition. Give it its changes and one rate.</summary>
    public Transition(string name)
        : this(name, new Terms([])) { }

    private Transition(string name, Terms terms)
        : base(name) => Of = terms;

    internal Terms Of { get; }

    /// <summary>
    /// A reaction that turns its reactants into its products, by mass action: its rate is the constant times the number
    /// of ways to choose the reactants, such as x·y for X + Y and x·(x − 1)/2 for 2X. List a species once for each copy.
    /// </summary>
    public static Transition Reaction(
        string name,
        double constant,
        IEnumerable<Species> reactants,
        IEnumerable<Species> products
    )
    {
        Species[] taken = [.. Require.Given(reactants).Select(species => Require.Given(species))];
        Species[] made = [.. Require.Given(products).Select(species => Require.Given(species))];
        var law = new MassAction(Require.NonNegative(constant, $"The constant of the reaction '{name}'"), taken);
        (Species, int)[] changes =
        [
            .. from species in taken.Union(made)
            let amount = made.Count(species.Equals) - taken.Count(species.Equals)
            where amount != 0
            select (species, amount),
        ];
        return new Transition(name, new Terms(changes, law.RateOf) { MassAction = law });
    }

    /// <summary>The jump adds this amount, which may be negative, to the species.</summary>
    public Transition Change(Species species, int amount) =>
        Array.Exists(Of.Changes, change => change.Species == species)
            ? throw ModelException.In(Name, $"changes '{species}' twice. Give the net change once.")
            : new Transition(Name, Of with { Changes = [.. Of.Changes, (Require.Given(species), amount)] });

    /// <summary>Edits the counts at each jump, after its changes, as an action does. It may draw, as for a catastrophe of random size.</summary>
    public Transition Effect(Action<Rng, CountEditor> effect) =>
        Of.Effect is null
            ? new Transition(Name, Of with { Effect = Require.Given(effect) })
            : throw ModelException.In(Name, "has two effects. Do both in one function.");

    /// <summary>A rate that depends on the counts alone. No bound is needed.</summary>
    public Transition Rate(Func<CountView, double> rate) => WithRate(Of with { ByState = Require.Given(rate) });

    /// <summary>Multiplies that rate by a hazard, read over time. No bound is needed.</summary>
    public Transition Times(Hazard hazard) =>
        Of is { ByState: null } or { ByTime: not null }
            ? throw ModelException.In(
                Name,
                "has times without a rate just before it. Move it after a rate, or multiply inside the rateAt."
            )
        : hazard.HasDates ? throw ModelException.In(Name, $"has a wrong rate: {hazard.DatesRefused("times")}")
        : !hazard.CanBeReadOverTime
            ? throw ModelException.In(
                Name,
                $"has a hazard that reads {hazard.Clocks}, but counts have only a date. Use a curve on one clock."
            )
        : new Transition(Name, Of with { Season = Of.Season is { } earlier ? earlier * hazard : hazard });

    /// <summary>Any rate, given the counts and the time. Thinning needs a <see cref="Bound"/> for it.</summary>
    public Transition RateAt(Func<CountView, double, double> rate) =>
        WithRate(Of with { ByTime = Require.Given(rate) });

    /// <summary>A bound on that rate for as long as the counts stay as they are. Each value read is checked against it.</summary>
    public Transition Bound(Func<CountView, double> bound) =>
        Of is { ByTime: not null, ByState: null }
            ? new Transition(Name, Of with { ByState = Require.Given(bound) })
            : throw ModelException.In(
                Name,
                "has a bound without a rateAt just before it. Move it after that, or remove it."
            );

    /// <summary>The name and the changes.</summary>
    public override string ToString() =>
        $"transition '{Name}': "
        + string.Join(", ", Of.Changes.Select(change => Say($"{change.Species} {change.Amount:+0;-0}")))
        + (
            Of.Effect is null ? ""
            : Of.Changes.Length == 0 ? "an effect"
            : ", and an effect"
        );

    private Transition WithRate(Terms terms) =>
        Of is { ByState: null, ByTime: null }
            ? new Transition(Name, terms)
            : throw ModelException.In(Name, "has two rates. Add them in one function, or make two transitions.");

    /// <summary>The rate is ByState × Season; or else ByTime, which ByState then bounds.</summary>
    internal sealed record Terms(
        (Species Species, int Amount)[] Changes,
        Func<CountView, double>? ByState = null,
        Hazard? Season = null,
        Func<CountView, double, double>? ByTime = null
    )
    {
        /// <summary>The law that ByState follows, for a reaction.</summary>
        public MassAction? MassAction { get; init; }

        public Action<Rng, CountEditor>? Effect { get; init; }
    }
}
