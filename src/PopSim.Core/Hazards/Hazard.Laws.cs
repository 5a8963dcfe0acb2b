using PopSim.Core.Hazards;
using Distributions = MathNet.Numerics.Distributions;

namespace PopSim;

// The hazards under which a wait has a given law.
public readonly partial struct Hazard
{
    /// <summary>The hazard of the Weibull law: (shape / scale)·(age / scale)^(shape - 1).</summary>
    public static Hazard Weibull(double shape, double scale) =>
        Of(
            WeibullCurve.Instance,
            new Parameters(
                Require.Positive(shape, "The shape of a Weibull hazard"),
                Require.Positive(scale, "The scale of a Weibull hazard")
            )
        );

    /// <summary>The hazard of the gamma law whose mean is shape / rate.</summary>
    public static Hazard Gamma(double shape, double rate) =>
        Of(
            GammaCurve.Instance,
            new Parameters(
                Require.Positive(shape, "The shape of a gamma hazard"),
                Require.Positive(rate, "The rate of a gamma hazard")
            )
        );

    /// <summary>The hazard of a wait whose logarithm is normal, with the mean mu and the standard deviation sigma.</summary>
    public static Hazard LogNormal(double mu, double sigma) =>
        Of(
            LogNormalCurve.Instance,
            new Parameters(
                Require.Finite(mu, "The mu of a log-normal hazard"),
                Require.Positive(sigma, "The sigma of a log-normal hazard")
            )
        );

    /// <summary>The hazard of the log-logistic law, whose survival is 1 / (1 + (age / scale)^shape).</summary>
    public static Hazard LogLogistic(double shape, double scale) =>
        Of(
            LogLogisticCurve.Instance,
            new Parameters(
                Require.Positive(shape, "The shape of a log-logistic hazard"),
                Require.Positive(scale, "The scale of a log-logistic hazard")
            )
        );

    /// <summary>
    /// The hazard of the generalised gamma law, in Prentice's form, as in R's flexsurv. It is log-normal where q is 0,
    /// Weibull where q is 1, and gamma where q is sigma.
    /// </summary>
    public static Hazard GeneralizedGamma(double mu, double sigma, double q) =>
        Of(
            Math.Abs(Require.Finite(q, "The q of a generalised gamma hazard")) < 1e-30
                ? LogNormalCurve.Instance
                : new GeneralizedGammaCurve(q),
            new Parameters(
                Require.Finite(mu, "The mu of a generalised gamma hazard"),
                Require.Positive(sigma, "The sigma of a generalised gamma hazard")
            )
        );

    /// <summary>
    /// Royston and Parmar's hazard, whose log integral is a natural cubic spline in log age. As in R's flexsurv, the knots are
    /// logarithms and include the two outer ones, and there is a coefficient for each. Those that make it negative are refused.
    /// </summary>
    public static Hazard RoystonParmar(IEnumerable<double> knots, IEnumerable<double> coefficients)
    {
        double[] logAges = Require.Increasing(Require.Given(knots), "The knots of a Royston–Parmar hazard");
        double[] gammas = [.. Require.Given(coefficients)];
        Require.AtLeast(2, logAges.Length, "The number of knots of a Royston–Parmar hazard");
        if (gammas.Length != logAges.Length)
            throw new ArgumentException(
                $"A Royston–Parmar hazard has {logAges.Length} knots and {gammas.Length} coefficients. Give as many of each, counting the two outer knots and the intercept."
            );
        foreach (double gamma in gammas)
            Require.Finite(gamma, "A coefficient of a Royston–Parmar hazard");
        return Of(new SplineCurve(logAges, gammas));
    }

    /// <summary>The hazard of any continuous Math.NET distribution. Waits follow that law, given that they are not negative.</summary>
    public static Hazard FromDistribution(Distributions.IContinuousDistribution distribution) =>
        Require.Given(distribution) switch
        {
            Distributions.Gamma law => Gamma(law.Shape, law.Rate),
            Distributions.Erlang law => Gamma(law.Shape, law.Rate),
            Distributions.ChiSquared law => Gamma(law.DegreesOfFreedom / 2, 0.5),
            Distributions.LogNormal law => LogNormal(law.Mu, law.Sigma),
            Distributions.Weibull law => Weibull(law.Shape, law.Scale),
            _ => Of(new DistributionCurve(distribution)),
        };

    /// <summary>
    /// The event happens when the clock reaches <paramref name="x"/>: an age, or with <see cref="OverDuration"/> a fixed
    /// stay. Someone who is past it without having had the event is an error. It can be added to a hazard, but not
    /// multiplied or scaled.
    /// </summary>
    public static Hazard Exactly(double x) => Exact(ExactCurve.Strict, x);

    /// <summary>As <see cref="Exactly"/>, but someone who is past the date without having had the event has it at once.</summary>
    public static Hazard ExactlyOrAtOnce(double x) => Exact(ExactCurve.OrAtOnce, x);

    /// <summary>As <see cref="Exactly"/>, but someone who is past the date has missed the event.</summary>
    public static Hazard ExactlyOrNever(double x) => Exact(ExactCurve.OrNever, x);

    private static Hazard Exact(ExactCurve curve, double x) =>
        Of(curve, new Parameters(Require.Finite(x, "The value in Hazard.exactly")));
}
