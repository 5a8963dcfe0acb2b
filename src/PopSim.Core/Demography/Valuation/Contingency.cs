using PopSim.Core.Demography;
using PopSim.Core.Hazards;

namespace PopSim;

/// <summary>
/// One life, or several independent ones, whose survival decides what is paid. It gives expected values straight from
/// hazards, to about nine digits. Terms count from the date of the lives' ages.
/// </summary>
public sealed class Contingency
{
    private const double Negligible = 1e-14;
    private const double LongestTerm = 1e5;
    private const double Rounding = 1e-11; // Terms this close are one, as 2/12 and 65 - (65 - 2/12) are.

    private const int KeptYears = 256;

    private readonly Func<double, bool, double> law; // The chance of lasting: at a term, or just before it.
    private readonly Func<double, double> nextBreak;
    private readonly double term;

    private Contingency(
        Func<double, bool, double> law,
        Func<double, double> nextBreak,
        double term = double.PositiveInfinity
    )
    {
        this.law = law;
        this.nextBreak = nextBreak;
        this.term = term;
    }

    /// <summary>Someone of the given age at the given date, which matters if the hazard reads calendar time. A duration starts then.</summary>
    public static Contingency Life(Hazard hazard, double age, double date = 0)
    {
        var origins = new Origins(-Require.NonNegative(age, "The age"), -Require.Finite(date, "The date"), 0);
        var life = new LifeReach(hazard, origins, 0);
        double certain = life.CertainEnd;
        Gap? ahead = life.GapOn(0, double.PositiveInfinity);

        // A function is slow to integrate, so no whole year is integrated twice.
        double[] byYear = [0, .. Enumerable.Repeat(double.NaN, KeptYears)];
        double Integral(double time)
        {
            int year = (int)Math.Min(time, KeptYears);
            if (double.IsNaN(byYear[year]))
                byYear[year] = Integral(year - 1) + hazard.Integral(origins, year - 1, year);
            return byYear[year] + (time > year ? hazard.Integral(origins, year, time) : 0);
        }
        double Law(double time, bool isJustBefore)
        {
            // A term may end before the gap, so it is refused only when it is read.
            if (ahead is { } gap && time > gap.Date)
            {
                LifeReach.RequireUnreached(gap, Law(gap.From, true));
                return 0;
            }
            return time > certain + (isJustBefore ? Rounding : -Rounding) ? 0 : Math.Exp(-Integral(time));
        }
        return new Contingency(Law, time =>
            time < certain ? Math.Min(certain, hazard.NextBreak(origins, time)) : double.PositiveInfinity
        );
    }

    /// <summary>It lasts until the first death.</summary>
    public static Contingency Joint(Contingency first, Contingency second) =>
        Pair(first, second, (one, two) => one * two);

    /// <summary>It lasts until the last death.</summary>
    public static Contingency LastSurvivor(Contingency first, Contingency second) =>
        Pair(first, second, (one, two) => one + (two * (1 - one)));

    /// <summary>The same, with nothing paid for any time after so many years.</summary>
    public Contingency ForTerm(double years) =>
        new(law, nextBreak, Math.Min(term, Require.NonNegative(years, "The term")));

    /// <summary>The chance that it lasts beyond so many years.</summary>
    public double Survival(double years) => law(Require.NonNegative(years, "The term"), false);

    /// <summary>The value of 1 a year, paid continuously while it lasts.</summary>
    public double Annuity(Discount discount) =>
        SumOverStretches(discount, (from, to) =>
            Quadrature.Integrate(time => discount.At(time) * Survival(time), from, to, 1e-10)
        );

    /// <summary>The value of 1 a year, paid in so many equal parts in advance, as by <see cref="Payment.Every"/>.</summary>
    public double AnnuityDue(int timesAYear, Discount discount) =>
        SumOverDates(timesAYear, discount, isInArrears: false);

    /// <summary>The same in arrears, as by <see cref="Payment.EveryInArrears"/>.</summary>
    public double AnnuityInArrears(int timesAYear, Discount discount) =>
        SumOverDates(timesAYear, discount, isInArrears: true);

    /// <summary>The value of 1 paid at the moment that it ends.</summary>
    public double Insurance(Discount discount) => 1 - Survival(0) + SumOverStretches(discount, (from, to) =>
        {
            var opening = new EndValue.Point(from, discount.At(from), Survival(from));
            var closing = new EndValue.Point(to, discount.At(to), law(to, true));
            EndValue.Point At(double time) => new(time, discount.At(time), Survival(time));
            return EndValue.Between(opening, closing, At) + (closing.Factor * (closing.Surviving - Survival(to)));
        });

    /// <summary>The chance of lasting its first year, or its term if that is shorter.</summary>
    public override string ToString() =>
        Say($"Contingency that lasts for {Math.Min(1, term):G6} with the chance {Survival(Math.Min(1, term)):G6}");

    private static Contingency Pair(Contingency first, Contingency second, Func<double, double, double> combine) =>
        double.IsFinite(Math.Min(first.term, second.term))
            ? throw new ArgumentException(
                "A life with a term cannot be combined with another. Combine the lives first, and give the term last."
            )
            : new Contingency(
                (time, isJustBefore) => combine(first.law(time, isJustBefore), second.law(time, isJustBefore)),
                time => Math.Min(first.nextBreak(time), second.nextBreak(time))
            );

    private bool HasRunOff(double time, Discount discount, double paid)
    {
        double surviving = time >= term - Rounding ? 0 : Survival(time);
        if (surviving == 0)
            return true;

        // A discount may be zero for a while, as for a deferred payment, or grow, as under negative interest.
        double factor = discount.At(time);
        bool hasRunOff =
            surviving * Math.Max(1, factor) < Negligible * Negligible
            || ((factor > 0 || time > LongestTerm) && surviving * factor < Negligible * paid);
        return hasRunOff || time <= LongestTerm
            ? hasRunOff
            : throw new ArgumentException(
                Say(
                    $"The payments have not run off after {LongestTerm:N0} years. Give a term, or a hazard under which everyone dies."
                )
            );
    }

    private double SumOverStretches(Discount discount, Func<double, double, double> valueOf)
    {
        double sum = 0;
        double from = 0;
        while (!HasRunOff(from, discount, sum))
        {
            double to = Math.Min(Math.Min(term, from + 1 + (from / 50)), nextBreak(from));
            while (law(to, true) < Survival(from) / 4 && to - from > 1e-9)
                to = (from + to) / 2;
            sum += valueOf(from, to);
            from = to;
        }
        return sum;
    }

    private double SumOverDates(int timesAYear, Discount discount, bool isInArrears)
    {
        Payment.Checked(timesAYear);
        double sum = 0;
        for (double number = 0; !HasRunOff(number / timesAYear, discount, sum / timesAYear); number++)
        {
            double time = (isInArrears ? number + 1 : number) / timesAYear;
            sum += time <= term + Rounding ? discount.At(time) * law(time, isInArrears) : 0;
        }
        return sum / timesAYear;
    }
}
