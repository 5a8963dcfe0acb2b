using PopSim.Core.Hazards;

namespace PopSim;

// The ways to make a hazard.
public readonly partial struct Hazard
{
    /// <summary>The hazard of an event that never happens.</summary>
    public static Hazard Zero => default;

    /// <summary>The same rate at every age.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Hazard Constant(double rate) => new(null, 0, default, Require.NonNegative(rate, "A constant hazard"));

    /// <summary>Each level holds on [its age, the next age). Zero before the first; the last goes on for ever.</summary>
    public static Hazard Step(params IEnumerable<(double From, double Level)> steps)
    {
        (double[] from, double[] levels) = Levels(steps, "step");
        return Of(new StepCurve(from, levels));
    }

    /// <summary>Straight lines between knots, flat before the first and after the last.</summary>
    public static Hazard Linear(params IEnumerable<(double At, double Level)> knots)
    {
        (double[] at, double[] levels) = Levels(knots, "linear");
        return Of(new LinearCurve(at, levels));
    }

    /// <summary>α·e^(β·age). β may be negative.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Hazard Gompertz(double alpha, double beta)
    {
        Require.NonNegative(alpha, "The alpha of a Gompertz hazard");
        Require.Finite(beta, "The beta of a Gompertz hazard");
        return alpha == 0 || beta == 0
            ? Constant(alpha)
            : new Hazard(GompertzCurve.Instance, alpha, new Parameters(beta), 0);
    }

    /// <summary>α·e^(β·age) + c.</summary>
    public static Hazard GompertzMakeham(double alpha, double beta, double constant) =>
        Gompertz(alpha, beta) + Constant(constant);

    /// <summary>The density of the Weibull law, used as a rate. Its integral is 1, which suits a fertility schedule.</summary>
    public static Hazard WeibullDensity(double shape, double scale) =>
        Of(
            new WeibullDensityCurve(
                Require.Positive(shape, "The shape of a Weibull density"),
                Require.Positive(scale, "The scale of a Weibull density")
            )
        );

    /// <summary>Each hazard holds from its age to the next. Zero before the first. Their clocks do not restart.</summary>
    public static Hazard PiecesByAge(params IEnumerable<(double From, Hazard Hazard)> pieces) =>
        Pieces(Clocks.Age, pieces);

    /// <summary>Each hazard holds from its date to the next. Zero before the first.</summary>
    public static Hazard PiecesByPeriod(params IEnumerable<(double From, Hazard Hazard)> pieces) =>
        Pieces(Clocks.Time, pieces);

    /// <summary>Each hazard is for those born from its date to the next. The last goes on for ever; an earlier birth is an error.</summary>
    public static Hazard ByCohort(params IEnumerable<(double BornFrom, Hazard Hazard)> cohorts)
    {
        (double BornFrom, Hazard Hazard)[] all = [.. cohorts];
        double[] births = Starts(all.Select(cohort => cohort.BornFrom), "The birth dates of a hazard's cohorts");
        return Of(new CohortCurve(births, Array.ConvertAll(all, cohort => cohort.Hazard)));
    }

    /// <summary>One hazard below the given age, and another from it on.</summary>
    public static Hazard Splice(double age, Hazard younger, Hazard older) =>
        Of(
            new PiecesCurve(
                Clocks.Age,
                [0, Require.Positive(age, "The age of a splice")],
                [younger, older],
                reachesBack: true
            )
        );

    /// <summary>
    /// <c>rates[i, j]</c> holds from <c>ages[i]</c> and <c>periods[j]</c> to the next of each. The last age and period
    /// go on for ever. Reading it below the first age or before the first period is an error.
    /// </summary>
    public static Hazard Table(IEnumerable<double> ages, IEnumerable<double> periods, double[,] rates)
    {
        double[] rows = Starts(ages, "The ages of a table of rates");
        double[] columns = Starts(periods, "The periods of a table of rates");
        if (rates.GetLength(0) != rows.Length || rates.GetLength(1) != columns.Length)
        {
            throw new ArgumentException(
                Say($"The table has {rates.GetLength(0)} × {rates.GetLength(1)} rates for {rows.Length} ages and ")
                    + Say($"{columns.Length} periods. Give one row for each age and one column for each period.")
            );
        }
        return Of(
            new TableCurve(rows, columns, (i, j) =>
                rates[i, j] > 0 && double.IsFinite(rates[i, j])
                    ? rates[i, j]
                    : Require.NonNegative(rates[i, j], Say($"The rate at age {rows[i]} in period {columns[j]}"))
            )
        );
    }

    /// <summary>Any function of age. A value that is above the bound, negative or NaN is an error where it is read.</summary>
    public static Hazard FromFunction(double bound, Func<double, double> rate) =>
        Of(new FunctionCurve(Require.NonNegative(bound, "The bound of a hazard function"), Require.Given(rate)));

    private static Hazard Of(Curve curve, Parameters parameters = default) => new(curve, 1, parameters, 0);

    private static Hazard Pieces(Clocks clock, IEnumerable<(double From, Hazard Hazard)> pieces)
    {
        (double From, Hazard Hazard)[] all = [.. pieces];
        double[] starts = Starts(all.Select(piece => piece.From), "The starts of a hazard's pieces");
        return Of(new PiecesCurve(clock, starts, [.. all.Select(piece => piece.Hazard)]));
    }

    private static (double[] At, double[] Levels) Levels(IEnumerable<(double At, double Level)> points, string kind)
    {
        (double At, double Level)[] all = [.. points];
        return (
            Starts(all.Select(point => point.At), $"The edges of a {kind} hazard"),
            Array.ConvertAll(all, point =>
                point.Level > 0 && double.IsFinite(point.Level)
                    ? point.Level
                    : Require.NonNegative(point.Level, Say($"The level of a {kind} hazard at {point.At}"))
            )
        );
    }

    private static double[] Starts(IEnumerable<double> edges, string what) =>
        Require.Increasing(edges, what) is { Length: > 0 } starts
            ? starts
            : throw new ArgumentException($"{what} are missing. Give at least one, or use the zero hazard.");
}
