namespace PopSim;

// The rate keywords, and those that modify the rate before them.
public sealed partial class ModelEvent<T>
{
    /// <summary>Gives every individual the hazard.</summary>
    public ModelEvent<T> Rate(Hazard hazard) => Plus(new HazardRate<T>(hazard, null));

    /// <summary>Gives each individual the hazard that its traits call for: asked once for each value of the traits.</summary>
    public ModelEvent<T> RateBy(Func<T, Hazard> hazardOf) => Plus(new HazardRate<T>(default, Require.Given(hazardOf)));

    /// <summary>Any rate for an individual at a moment. Each value read is checked against the bound.</summary>
    public ModelEvent<T> Intensity(double bound, Func<Individual<T>, double> intensity) =>
        Plus(new IntensityRate<T>(Bound(bound), Require.Given(intensity)));

    /// <summary>The sum of a pair's rate over all living partners, the individual included. The bound is for one pair.</summary>
    public ModelEvent<T> Interaction(double bound, Func<Individual<T>, Individual<T>, double> interaction) =>
        Plus(new InteractionRate<T>(Bound(bound), Require.Given(interaction)));

    /// <summary>The sum of a built-in pair rate over all living partners, the individual included.</summary>
    public ModelEvent<T> Competition(Competition<T> competition) =>
        Plus(new CompetitionRate<T>(Require.Given(competition)));

    /// <summary>
    /// One rate for the whole population, read over time. An entry needs nobody; any other event falls on one of the
    /// living, drawn uniformly, and does nothing if there is none.
    /// </summary>
    public ModelEvent<T> Poisson(Hazard hazard) =>
        hazard.HasDates ? throw ModelException.In(Name, $"has a wrong rate: {hazard.DatesRefused("poisson")}")
        : hazard.CanBeReadOverTime ? Plus(new PoissonRate<T>(hazard))
        : throw ModelException.In(
            Name,
            $"has a poisson rate that reads {hazard.Clocks}, but the population has only a date. Use a curve on one clock."
        );

    /// <summary>Multiplies the rate before it by a function of the census, which is not called while that rate is zero.</summary>
    public ModelEvent<T> ScaledBy(Func<Census<T>, double> factor)
    {
        Require.Given(factor);
        return Modified<Rate<T>>("scaledBy", "a rate", rate =>
            rate with
            {
                Scale = rate.Scale is { } earlier ? now => ModelFault.CheckedScale(earlier(now)) * factor(now) : factor,
            }
        );
    }

    /// <summary>Leaves the individual itself out of the sum over partners before it.</summary>
    public ModelEvent<T> ExcludeSelf() =>
        Modified<PairRate<T>>("excludeSelf", "an interaction or competition", rate =>
            rate with
            {
                ExcludesSelf = true,
            }
        );

    /// <summary>Picks the algorithm for the sum over partners before it.</summary>
    public ModelEvent<T> Summation(Summation summation) =>
        Modified<PairRate<T>>("summation", "an interaction or competition", rate =>
            rate with
            {
                Summation = summation,
            }
        );

    private double Bound(double bound)
    {
        Check(bound >= 0 && double.IsFinite(bound), "the bound", bound, "a finite number, zero or more");
        return bound + 0.0;
    }

    private ModelEvent<T> Plus(Rate<T> rate) => new(Name, Kind, [.. Rates, rate], Kernels);

    private ModelEvent<T> Modified<TRate>(
        string keyword,
        string needed,
        Func<TRate, Rate<T>> modify,
        string otherwise = "Remove it."
    ) =>
        Rates is [.., TRate last]
            ? new ModelEvent<T>(Name, Kind, [.. Rates[..^1], modify(last)], Kernels)
            : throw ModelException.In(
                Name,
                Rates.Length == 0 || Rates.Any(rate => rate is TRate)
                    ? $"has {keyword} without {needed} just before it. Move it after the rate that it modifies."
                    : $"has {keyword} after {Rates[^1].Keyword.Split(' ')[0]}, but only {needed} takes it. {otherwise}"
            );
}
