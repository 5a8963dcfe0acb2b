namespace PopSim;

/// <summary>Makes payments. Each amount is a function of the individual at that moment; a premium is a negative one.</summary>
public static class Payment
{
    /// <summary>Paid continuously while alive, at this amount a year. It may jump, as at the end of a deferred period.</summary>
    public static Payment<T> WhileAlive<T>(Func<Individual<T>, double> amount) => new(amount, continuous: true, null);

    /// <summary>Paid on the valuation date and each of its anniversaries, to everyone then present.</summary>
    public static Payment<T> Yearly<T>(Func<Individual<T>, double> amount) => new(amount, continuous: false, null);

    /// <summary>Paid when the named event ends a life or changes its traits, on the traits just before.</summary>
    public static Payment<T> On<T>(string eventName, Func<Individual<T>, double> amount) =>
        new(amount, continuous: false, Require.Given(eventName));
}

/// <summary>Something paid for each life. <see cref="Payment"/> makes one.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Payment<T>
{
    private readonly Func<Individual<T>, double> amount;

    internal Payment(Func<Individual<T>, double> amount, bool continuous, string? eventName) =>
        (this.amount, IsContinuous, EventName) = (Require.Given(amount), continuous, eventName);

    internal bool IsContinuous { get; }

    internal string? EventName { get; }

    internal double AmountAt(in Individual<T> individual, double time)
    {
        double value = amount(individual.At(time));
        return double.IsFinite(value) ? value : throw NotFinite(value, individual.At(time));
    }

    private static ArgumentException NotFinite(double value, Individual<T> individual) =>
        new(Say($"A payment is {value} at time {individual.Time} for {individual}. Make it finite for everyone."));
}
