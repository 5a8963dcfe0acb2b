using PopSim.Core.Demography;
using PopSim.Core.Populations;

namespace PopSim;

/// <summary>Makes payments. Each amount is a function of the individual at that moment; a premium is a negative one.</summary>
public static class Payment
{
    private const int MostTimesAYear = 100_000;

    /// <summary>Paid continuously at an amount a year that the traits fix.</summary>
    public static Payment<T> InState<T>(Func<T, double> amount)
    {
        Require.Given(amount);
        return new(individual => amount(individual.Traits), PaymentKind.Continuous) { AmountInState = amount };
    }

    /// <summary>Paid continuously while alive, at this amount a year. It may jump, as at the end of a deferred period.</summary>
    public static Payment<T> WhileAlive<T>(Func<Individual<T>, double> amount) => new(amount, PaymentKind.Continuous);

    /// <summary>Paid on the valuation date and each of its anniversaries, to everyone then present.</summary>
    public static Payment<T> Yearly<T>(Func<Individual<T>, double> amount) => Every(1, amount);

    /// <summary>The amount is paid on so many dates a year, the first being the valuation date, to everyone then present.</summary>
    public static Payment<T> Every<T>(int timesAYear, Func<Individual<T>, double> amount) =>
        new(amount, PaymentKind.InAdvance) { TimesAYear = Checked(timesAYear) };

    /// <summary>The amount is paid at the end of each such period, to those who reach it, on their traits just before.</summary>
    public static Payment<T> EveryInArrears<T>(int timesAYear, Func<Individual<T>, double> amount) =>
        new(amount, PaymentKind.InArrears) { TimesAYear = Checked(timesAYear) };

    /// <summary>
    /// The amount is paid on so many dates a year, the first being a date of the life's own, such as its birth or its
    /// entry. Infinity means never.
    /// </summary>
    public static Payment<T> OnAnniversaries<T>(
        int timesAYear,
        Func<Individual<T>, double> firstDate,
        Func<Individual<T>, double> amount
    ) =>
        new(amount, PaymentKind.Anniversaries)
        {
            TimesAYear = Checked(timesAYear),
            FirstDate = Require.Given(firstDate),
        };

    /// <summary>Paid when the named event ends a life or changes its traits, on the traits just before.</summary>
    public static Payment<T> On<T>(string eventName, Func<Individual<T>, double> amount) =>
        new(amount, PaymentKind.Event) { EventName = Require.Given(eventName) };

    /// <summary>Paid at a death of any cause, that at maxAge included.</summary>
    public static Payment<T> OnDeath<T>(Func<Individual<T>, double> amount) => new(amount, PaymentKind.Death);

    /// <summary>Paid at a departure of any cause.</summary>
    public static Payment<T> OnDeparture<T>(Func<Individual<T>, double> amount) => new(amount, PaymentKind.Departure);

    /// <summary>Paid for each child born to a parent in the population after the valuation date. The individual is the child.</summary>
    public static Payment<T> OnBirth<T>(Func<Individual<T>, double> amount) => new(amount, PaymentKind.Birth);

    /// <summary>Paid for each who joins without a parent after the valuation date.</summary>
    public static Payment<T> OnEntry<T>(Func<Individual<T>, double> amount) => new(amount, PaymentKind.Entry);

    internal static int Checked(int timesAYear) =>
        timesAYear is >= 1 and <= MostTimesAYear
            ? timesAYear
            : throw new ArgumentException(
                Say(
                    $"The number of payments a year is {timesAYear}. Give 1 to {MostTimesAYear:N0}, or pay continuously."
                )
            );
}

/// <summary>Something paid for each life. <see cref="Payment"/> makes one.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Payment<T>
{
    private readonly Func<Individual<T>, double> amount;
    private double growth = 1;

    internal Payment(Func<Individual<T>, double> amount, PaymentKind kind)
    {
        this.amount = Require.Given(amount);
        Kind = kind;
    }

    internal PaymentKind Kind { get; }

    internal int TimesAYear { get; init; }

    internal Func<Individual<T>, double>? FirstDate { get; init; }

    internal string? EventName { get; init; }

    /// <summary>The same amount, if it was given as a function of the traits.</summary>
    internal Func<T, double>? AmountInState { get; init; }

    /// <summary>The end of its term.</summary>
    internal double LastDate { get; private set; } = double.PositiveInfinity;

    /// <summary>The number of its list, among several that are solved together.</summary>
    internal int List { get; private set; }

    /// <summary>Whether it is paid for being alive, and not for an event.</summary>
    internal bool IsRegular => Kind < PaymentKind.Event;

    /// <summary>Whether those alive now can still be paid it.</summary>
    internal bool IsForTheLiving => Kind is not (PaymentKind.Birth or PaymentKind.Entry);

    /// <summary>
    /// The same with a term that ends at a date, after which nothing is paid. An event or a payment in arrears on that date
    /// is paid. A payment in advance or on an anniversary is not, since it is for the period that follows.
    /// </summary>
    public Payment<T> Until(double date)
    {
        var copy = (Payment<T>)MemberwiseClone();
        copy.LastDate = Math.Min(LastDate, Require.Finite(date, "The end of a payment's term"));
        return copy;
    }

    /// <summary>The same, raised by a rate such as 0.03 on each anniversary of the valuation date.</summary>
    public Payment<T> Indexed(double rate)
    {
        var copy = (Payment<T>)MemberwiseClone();
        copy.growth *= Require.Positive(1 + rate, "One plus a rate of indexation");
        return copy;
    }

    internal Payment<T> InList(int list)
    {
        var copy = (Payment<T>)MemberwiseClone();
        copy.List = list;
        return copy;
    }

    /// <summary>What indexation multiplies the amount by, after so many whole years.</summary>
    internal double IndexAfter(double years) =>
        growth == 1 ? 1 : Require.Finite(Math.Pow(growth, years), "The factor of a payment's indexation");

    /// <summary>Whether its amount stays the same through the individual's spell.</summary>
    internal bool IsLevelFor(in Individual<T> individual) =>
        AmountInState is not null || !individual.HasClockReadBy(amount);

    [MethodImpl(AggressiveInlining)]
    internal double AmountAt(in Individual<T> individual, double time)
    {
        double value = amount(individual.PaidAt(time));
        return double.IsFinite(value) ? value : throw NotFinite(value, individual.At(time));
    }

    /// <summary>The amount through a spell, or NaN if it may vary there.</summary>
    [MethodImpl(AggressiveInlining)]
    internal double LevelIn(LifeBlock<T> block, int row, in SpellRecord<T> spell, double time) =>
        AmountInState?.Invoke(spell.Traits) is { } level && double.IsFinite(level)
            ? level
            : LevelFor(block.During(row, spell).At(time));

    private double LevelFor(in Individual<T> individual) =>
        IsLevelFor(individual) ? AmountAt(individual, individual.Time) : double.NaN;

    private static ArgumentException NotFinite(double value, Individual<T> individual) =>
        new(Say($"A payment is {value} at time {individual.Time} for {individual}. Make it finite for everyone."));
}
