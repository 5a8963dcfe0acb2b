using PopSim.Core.Hazards;

namespace PopSim;

// The ways to make one hazard from others.
public readonly partial struct Hazard
{
    private static Curve UnitCurve => field ??= new StepCurve([0], [1]);

    /// <summary>The hazard times a factor of zero or more.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Hazard operator *(double factor, Hazard hazard) =>
        hazard.HasDates
            ? throw NoProduct(hazard)
            : hazard.Scaled(Require.NonNegative(factor, "The factor of a hazard"));

    /// <summary>The hazard times a factor of zero or more.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Hazard operator *(Hazard hazard, double factor) => factor * hazard;

    /// <summary>The product, each factor on its own clock: an age curve times a period curve, say.</summary>
    public static Hazard operator *(Hazard left, Hazard right) =>
        left.HasDates || right.HasDates ? throw NoProduct(left.HasDates ? left : right)
        : left.IsConstant ? left.floor * right
        : right.IsConstant ? right.floor * left
        : Of(new ProductCurve(left, right));

    /// <summary>The sum, each term on its own clock.</summary>
    public static Hazard operator +(Hazard left, Hazard right) =>
        left.IsConstant ? right.Plus(left.floor)
        : right.IsConstant ? left.Plus(right.floor)
        : Of(new SumCurve(left, right));

    /// <summary>The same curve, read on calendar time instead of age.</summary>
    public Hazard OverTime() => IsConstant ? this : With(AgeCurve("calendar time").OverTime);

    /// <summary>The same curve, read on the time since the last change of traits (or since entry) instead of age.</summary>
    public Hazard OverDuration() => IsConstant ? this : With(AgeCurve("duration").OverDuration);

    /// <summary>The same curve, read on the time since a link was made instead of age. It is for a rateFrom along links.</summary>
    public Hazard OverLinkAge()
    {
        if (IsConstant)
            return this;
        Curve ofAge = AgeCurve("the age of a link");
        if (HasDates)
            throw new ArgumentException(DatesRefused("Hazard.overLinkAge"));
        return GapOn(default, 0, double.PositiveInfinity, Reading.Outright) is { } gap
            ? throw new ArgumentException($"Hazard.overLinkAge needs a rate at every age from 0 on. {gap.Message}")
            : With(ofAge.OverLinkAge);
    }

    /// <summary>
    /// The curve moved later along its clock: its value at x is the old value at x - <paramref name="by"/>.
    /// A hazard that reads age and another clock moves in age.
    /// </summary>
    public Hazard Shift(double by)
    {
        Require.Finite(by, "The shift of a hazard");
        if (curve is null || by == 0)
            return this;
        if (curve is ExactCurve) // So that the date is birth + age, with no rounding in between.
            return new Hazard(curve, scale, parameters with { First = parameters.First + by }, floor);
        if (!Clocks.HasFlag(Clocks.Age))
            RequireOneClock("shift each part before combining them");
        Clocks clock = Clocks.HasFlag(Clocks.Age) ? Clocks.Age : Clocks;
        return With(new MovedCurve(curve, clock, clock, by));
    }

    /// <summary>
    /// Repeats the values on [0, <paramref name="period"/>) of the hazard's one clock, for ever and in both directions.
    /// </summary>
    public Hazard Periodic(double period)
    {
        Require.Positive(period, "The period of a hazard");
        if (IsConstant)
            return this;
        if (HasDates)
            throw new ArgumentException(DatesRefused("Hazard.periodic") + " For dates that repeat, use every.");
        RequireOneClock("repeat each part before combining them");
        if (GapOn(default, 0, period, Reading.Outright) is { } gap)
            throw new ArgumentException(Say($"Hazard.periodic repeats the values from 0 to {period}. {gap.Message}"));
        if (NextGap(default, 0, period, new Reading(Use.Ending, new Era(0, period)) { AgeIsDate = true }) is not null)
            throw new ArgumentException(
                Say($"Hazard.periodic repeats the values from 0 to {period}, but {this} counts in calendar years. ")
                    + "Write one period from 0; or, if these dates are meant, add |> Hazard.onAnyDate before repeating it."
            );
        var repeated = new PeriodicCurve(this, period);
        return repeated.IsZero ? Zero : Of(repeated);
    }

    /// <summary>Gives each life the rate of someone so many years older, at the same date. Negative years rate down.</summary>
    public Hazard AgeRated(double years) =>
        IsConstant || Clocks.HasFlag(Clocks.Age)
            ? Shift(-years)
            : throw new ArgumentException(
                $"The hazard {this} does not read age, so it cannot be rated. For a select table, add the years to the issue age."
            );

    /// <summary>The rates that someone born at the given date meets, as a hazard that no longer reads calendar time.</summary>
    public Hazard ForCohort(double birth) =>
        Clocks.HasFlag(Clocks.Time)
            ? With(new MovedCurve(curve!, Clocks.Time, Clocks.Age, -Require.Finite(birth, "The birth date")))
            : this;

    /// <summary>The same curve, read on the time since a date instead of age, and zero before it. Infinity means never.</summary>
    public Hazard Since(double date)
    {
        if (date == double.PositiveInfinity)
            return Zero;
        Require.Finite(date, "The date in Hazard.since");
        if (IsConstant)
            return floor == 0 ? this : new Hazard(UnitCurve.Since, floor, new Parameters(0, 0, date), 0);

        // The parameters have room for one date, so a curve that has its own takes them along.
        Curve ofAge = AgeCurve("the time since a date");
        if (ofAge.ReadsSince)
            ofAge = new SumCurve(new Hazard(ofAge, 1, parameters, 0), Zero);
        var varying = new Hazard(ofAge.Since, scale, parameters with { Since = date }, 0);
        return floor == 0 ? varying : varying + Constant(floor).Since(date);
    }

    /// <summary>Its rate times a factor of zero or more.</summary>
    [MethodImpl(AggressiveInlining)]
    internal Hazard Scaled(double factor)
    {
        double scaled = factor * scale;
        double level = factor * floor;
        Require.Finite(scaled + level, "A scaled hazard");
        return new Hazard(scaled > 0 ? curve : null, scaled + 0.0, scaled > 0 ? parameters : default, level + 0.0);
    }

    private static ArgumentException NoProduct(Hazard hazard) => new(hazard.DatesRefused("A product"));

    private Hazard Plus(double constant) =>
        new(curve, scale, parameters, Require.Finite(floor + constant, "A sum of hazards"));

    private Hazard With(Curve moved) => new(moved, scale, parameters, floor);

    private Curve AgeCurve(string clock) =>
        curve is { Clocks: Clocks.Age }
            ? curve
            : throw new ArgumentException(
                $"The hazard {this} does not read age alone, so it cannot move to {clock}. Move each part once, then combine them."
            );
}
