using System.Diagnostics;
using PopSim.Core.Demography;
using PopSim.Core.Ensembles;

namespace PopSim;

/// <summary>The payments made along a population's lives, from a valuation date to the population's own.</summary>
[HasSavedForm]
public sealed class Valuation
{
    private readonly SavedValuation figures;

    private Valuation(SavedValuation figures)
    {
        this.figures = figures;
        Years = [.. figures.Years.Select(year => new CashFlow(year.From, year.To, year.Amount, year.PresentValue))];
        PresentValue = figures.Years.Sum(year => year.PresentValue);
    }

    /// <summary>The value of everything paid, at the valuation date.</summary>
    public double PresentValue { get; }

    /// <summary>The cash flows, year by year from the valuation date.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<CashFlow> Years { get; }

    /// <summary>What is right but may surprise, such as an event on the valuation date that belongs to the period before.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings => [.. figures.Warnings ?? []];

    private double Date => figures.Date;

    private double End => Years is [.., var last] ? last.To : Date;

    /// <summary>The payments of both, year by year. They must start at one date, and end at one date.</summary>
    public static Valuation operator +(Valuation left, Valuation right)
    {
        if (left.Date != right.Date || left.End != right.End)
        {
            throw new ArgumentException(
                Say($"Valuations from {left.Date} to {left.End} and from {right.Date} to {right.End} cannot be added. ")
                    + "Value populations of one date, at one date."
            );
        }
        IEnumerable<SavedYear> years = left.Years.Zip(right.Years, (one, other) =>
            new SavedYear(one.From, one.To, one.Amount + other.Amount, one.PresentValue + other.PresentValue)
        );
        return Of(left.Date, years, [.. left.Warnings.Union(right.Warnings)]);
    }

    /// <summary>
    /// Values the payments at <paramref name="date"/>. It is refused if what would be paid after the population's own date
    /// could pass 0.1% of the value. <see cref="Payment{T}.Until"/> states a term.
    /// </summary>
    public static Valuation At<T>(
        Population<T> population,
        double date,
        Discount discount,
        params IEnumerable<Payment<T>> payments
    ) =>
        new Valuer<T>(population, date, discount).Totals([
            [.. payments],
        ])[0];

    /// <summary>The same with the value of each life, for totals by group and a standard error.</summary>
    public static LifeValues<T> ByLife<T>(
        Population<T> population,
        double date,
        Discount discount,
        params IEnumerable<Payment<T>> payments
    ) =>
        new Valuer<T>(population, date, discount).ByLife([
            [.. payments],
        ])[0];

    /// <summary>Values several named lists of payments, such as costs and QALYs, in one pass. Each is as by <see cref="At"/>.</summary>
    public static IReadOnlyDictionary<string, Valuation> ByName<T>(
        Population<T> population,
        double date,
        Discount discount,
        params IEnumerable<(string Name, IEnumerable<Payment<T>> Payments)> lists
    ) => Named([.. lists], new Valuer<T>(population, date, discount).Totals);

    /// <summary>The same with the value of each life, as by <see cref="ByLife"/>.</summary>
    public static IReadOnlyDictionary<string, LifeValues<T>> ByNameAndLife<T>(
        Population<T> population,
        double date,
        Discount discount,
        params IEnumerable<(string Name, IEnumerable<Payment<T>> Payments)> lists
    ) => Named([.. lists], new Valuer<T>(population, date, discount).ByLife);

    /// <summary>The present value and the span.</summary>
    public override string ToString() => Say($"Present value {PresentValue:N2}, of payments over {Years.Count} years");

    internal static Valuation Restore(SavedValuation saved) => new(saved);

    internal SavedValuation Save() => figures;

    internal static Valuation Of(double date, IEnumerable<SavedYear> years, string[] warnings) =>
        new(new SavedValuation(date, [.. years], warnings.Length == 0 ? null : warnings));

    internal static Dictionary<string, TValue> Named<T, TValue>(
        (string Name, IEnumerable<Payment<T>> Payments)[] lists,
        Func<Payment<T>[][], TValue[]> value
    )
    {
        string[] names = Array.ConvertAll(lists, list => Require.Given(list.Name));
        if (names.CountBy(name => name).FirstOrDefault(count => count.Value > 1).Key is { } repeated)
            throw new ArgumentException($"Two lists of payments are named '{repeated}'. Join them, or rename one.");
        return names.Zip(value(Array.ConvertAll(lists, list => list.Payments.ToArray()))).ToDictionary();
    }
}
