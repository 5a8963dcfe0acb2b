using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Randomness;

namespace PopSim.Core.Checks;

/// <summary>One individual's rate from one partner, or from itself, before any scale or weight.</summary>
internal readonly struct PairTerm<T>(
    Term<T> rate,
    Individual<T> subject,
    Hazard own,
    Stretch<T> source,
    Hazard given,
    FunctionGrid grid
)
{
    private const double Tolerance = 1e-10;

    private readonly Individual<T> partner = source.Individual;

    /// <summary>The factor on the partner's clocks.</summary>
    public Hazard Given => given;

    public Origins GivenOrigins { get; } = rate.PartnerOrigins(source.Individual.Origins, source.LinkStart);

    private Origins OwnOrigins => rate.IsTotal ? default : subject.Origins;

    private bool CallsFunction => rate.HasShare || own.CallsUser || given.CallsUser;

    /// <summary>The value just before a date, since an event on the edge of a step belongs to the time that led up to it.</summary>
    public double Before(double date)
    {
        double moment = Math.Max(subject.JustBefore(date), partner.JustBefore(date));
        double before = At(moment);
        if (CallsFunction && before > 0)
            grid.NoteEvent(At, OwnOrigins, Math.Max(subject.Time, partner.Time), moment, before);
        return before > 0 ? before : At(date);
    }

    public double Integral(Steps factor, double from, double to)
    {
        if (!CallsFunction && own.IsConstant && given.IsConstant)
            return own.Level * given.Level * factor.Integral(from, to);
        if (factor == Steps.One)
            return Integral(from, to);
        return !CallsFunction && own.IsStepped && given.IsStepped
            ? IntegralOfSteps(factor, from, to)
            : factor.Integral(from, to, Integral);
    }

    private double At(double date) =>
        own.At(OwnOrigins, date) * given.At(GivenOrigins, date) * rate.Share(subject.At(date), partner.At(date));

    private double NextBreak(double from) =>
        Math.Min(own.NextBreak(OwnOrigins, from), given.NextBreak(GivenOrigins, from));

    // The factor may have a step for each event in the population, and the hazards have few.
    private double IntegralOfSteps(Steps factor, double from, double to)
    {
        double sum = 0;
        while (from < to)
        {
            double end = Math.Min(to, NextBreak(from));
            double area = factor.Integral(from, end);
            sum += area == 0 ? 0 : At((from + end) / 2) * area;
            from = end;
        }
        return sum;
    }

    private double Integral(double from, double to)
    {
        double sum = 0;
        while (from < to)
        {
            double end = Math.Min(to, NextBreak(from));
            sum +=
                CallsFunction && double.IsFinite(At(from))
                    ? grid.Integrate(At, from, end, OwnOrigins, Keys.Derive((ulong)subject.Id, partner.Id))
                : given.IsStepped ? given.At(GivenOrigins, from) * own.Integral(OwnOrigins, from, end)
                : own.IsStepped ? own.At(OwnOrigins, from) * given.Integral(GivenOrigins, from, end)
                : IntegralOfProduct(from, end);
            from = end;
        }
        return sum;
    }

    // The partner's hazard may be infinite at the start, where its exact integral takes the place of quadrature.
    private double IntegralOfProduct(double from, double to)
    {
        double near = double.IsFinite(At(from)) ? from : from + (1e-9 * (to - from));
        return (own.At(OwnOrigins, from) * given.Integral(GivenOrigins, from, near))
            + Quadrature.InPanels(At, near, to, (int)Math.Clamp(Math.Ceiling(2 * (to - near)), 1, 512), Tolerance);
    }
}
