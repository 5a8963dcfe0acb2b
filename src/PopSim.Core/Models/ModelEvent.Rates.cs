using PopSim.Core.Hazards;
using PopSim.Core.Models;

namespace PopSim;

// The rate keywords, and those that modify the rate before them.
public sealed partial class ModelEvent<T>
{
    private static readonly Takers OfPairs = new(
        "an interaction or competition",
        term => term.Pair is not null,
        "Remove it."
    );

    /// <summary>Gives every individual the hazard.</summary>
    public ModelEvent<T> Rate(Hazard hazard) => Plus(new("rate", new(hazard)));

    /// <summary>Gives each individual the hazard that its traits call for: asked once for each value of the traits.</summary>
    public ModelEvent<T> RateBy(Func<T, Hazard> hazardOf) => Plus(new("rateBy", new(default, Require.Given(hazardOf))));

    /// <summary>Any rate for an individual at a moment. Each value read is checked against the bound.</summary>
    public ModelEvent<T> Intensity(double bound, Func<Individual<T>, double> intensity) =>
        Plus(new("intensity", Bound(bound)) { Intensity = Require.Given(intensity) });

    /// <summary>The sum of a pair's rate over all living partners, the individual included. The bound is for one pair.</summary>
    public ModelEvent<T> Interaction(double bound, Func<Individual<T>, Individual<T>, double> interaction) =>
        PlusPairs("interaction", new Interaction<T>(bound, Require.Given(interaction)));

    /// <summary>The sum of a built-in pair rate over all living partners, the individual included.</summary>
    public ModelEvent<T> Competition(Competition<T> competition) =>
        PlusPairs("competition", new Competing<T>(Require.Given(competition)));

    /// <summary>
    /// One rate for the whole population, read over time. An entry needs nobody; any other event falls on one of the
    /// living, drawn uniformly, and does nothing if there is none.
    /// </summary>
    public ModelEvent<T> Poisson(Hazard hazard) =>
        hazard.HasDates ? throw ModelException.In(Name, $"has a wrong rate: {hazard.DatesRefused("poisson")}")
        : hazard.CanBeReadOverTime ? Plus(new("poisson", new(hazard)) { IsTotal = true })
        : throw ModelException.In(
            Name,
            $"has a poisson rate that reads {hazard.Clocks}, but the population has only a date. Use a curve on one clock."
        );

    /// <summary>Multiplies the rate before it by a function of the census, which is not called while that rate is zero.</summary>
    public ModelEvent<T> ScaledBy(Func<Census<T>, double> factor)
    {
        Require.Given(factor);
        return Modified("scaledBy", rate =>
            rate with
            {
                Scale = rate.Scale is { } earlier ? now => ModelFault.CheckedScale(earlier(now)) * factor(now) : factor,
            }
        );
    }

    /// <summary>Leaves the individual itself out of the sum over partners before it.</summary>
    public ModelEvent<T> ExcludeSelf() => Modified("excludeSelf", OfPairs, rate => rate with { IncludesSelf = false });

    /// <summary>Picks the algorithm for the sum over partners before it.</summary>
    public ModelEvent<T> Summation(Summation summation) =>
        Modified("summation", OfPairs, rate => rate with { Summation = summation });

    private Factor<T> Bound(double bound)
    {
        Check(bound >= 0 && double.IsFinite(bound), "the bound", bound, "a finite number, zero or more");
        return new(Hazard.Constant(bound + 0.0));
    }

    private ModelEvent<T> Plus(Term<T> term) => new(Name, Kind, [.. Terms, term], Kernels);

    private ModelEvent<T> PlusPairs(string keyword, PairFunction<T> pair) =>
        Plus(
            new(keyword, Bound(pair.Bound))
            {
                From = new(Hazard.Constant(1)),
                Pair = pair,
                IncludesSelf = true,
            }
        );

    private ModelEvent<T> Modified(string keyword, Func<Term<T>, Term<T>> modify) =>
        Modified(keyword, new Takers("a rate", _ => true, ""), modify);

    private ModelEvent<T> Modified(string keyword, Takers takers, Func<Term<T>, Term<T>> modify) =>
        Terms is [.., Term<T> last] && takers.Include(last)
            ? new ModelEvent<T>(Name, Kind, [.. Terms[..^1], modify(last)], Kernels)
            : throw ModelException.In(
                Name,
                Terms.Length == 0 || Terms.Any(takers.Include)
                    ? $"has {keyword} without {takers.Name} just before it. Move it after the rate that it modifies."
                    : $"has {keyword} after {Terms[^1].Keyword}, but only {takers.Name} takes it. {takers.Otherwise}"
            );

    /// <summary>The terms that a keyword can modify, and the cure where an event has none.</summary>
    private sealed record Takers(string Name, Func<Term<T>, bool> Include, string Otherwise);
}
