using System.Text.Json.Serialization;

namespace PopSim.Core.Demography;

/// <summary>Where one payment stands at the end of the record.</summary>
/// <param name="IsRegular">Whether it is paid for being alive.</param>
/// <param name="HasPaid">Whether any survivor has had it, or has been covered by it.</param>
/// <param name="IsStillDue">Whether it may wait on an event that has yet to happen.</param>
/// <param name="GoesOn">Whether anyone like these lives would be paid later.</param>
/// <param name="Waiting">Where it is still due, the survivors who would have no more of it, by the share of a span that they will stay.</param>
internal sealed record PaymentStatus(
    bool IsRegular,
    bool HasPaid,
    bool IsStillDue,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] bool GoesOn = false,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] double Waiting = 0
)
{
    public PaymentStatus Plus(PaymentStatus other) =>
        new(
            IsRegular,
            HasPaid || other.HasPaid,
            IsStillDue || other.IsStillDue,
            GoesOn || other.GoesOn,
            Waiting + other.Waiting
        );
}

/// <summary>
/// What tells whether a record ends before its payments do. It adds up, because a part of a population may look cut short
/// when the whole is not. <c>Factor</c> discounts from <c>End</c>. <c>Paid</c> and <c>Left</c> are the values of the
/// payments up to it and after it, whatever their signs. Checkpoints of batches hold it as JSON, under these names.
/// </summary>
internal sealed record RunOff(
    double End,
    double Factor,
    long Valued,
    long Alive,
    PaymentStatus[] Payments,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] double Paid = 0,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] double Left = 0
)
{
    private const double Tolerance = 0.001;

    private static readonly AsyncLocal<List<RunOff>?> Gathered = new();

    /// <summary>Runs work on a part of a population, and hands back its valuations' run-offs in place of judging them.</summary>
    public static (TResult Result, RunOff[] RunOffs) Gather<TResult>(Func<TResult> work)
    {
        List<RunOff>? outer = Gathered.Value;
        List<RunOff> gathered = [];
        Gathered.Value = gathered;
        try
        {
            TResult result = work();
            lock (gathered)
                return (result, [.. gathered]);
        }
        finally
        {
            Gathered.Value = outer;
        }
    }

    /// <summary>Joins each on the right to the next one like it on the left, and keeps those that have none.</summary>
    public static RunOff[] Add(RunOff[] left, RunOff[] right)
    {
        List<RunOff> unmatched = [.. left];
        List<RunOff> sum = [];
        foreach (RunOff runOff in right)
        {
            int match = unmatched.FindIndex(runOff.IsLike);
            sum.Add(match < 0 ? runOff : runOff.Plus(unmatched[match]));
            if (match >= 0)
                unmatched.RemoveAt(match);
        }
        return [.. sum, .. unmatched];
    }

    /// <summary>Judges it now, unless these lives are only a part of those valued.</summary>
    public void Report()
    {
        if (Gathered.Value is { } gathered)
        {
            lock (gathered)
                gathered.Add(this);
        }
        else
        {
            RequireComplete();
        }
    }

    /// <summary>Refuses a valuation of which more than the tolerance may lie beyond the record.</summary>
    public void RequireComplete()
    {
        // Nobody is waiting for a payment that survivors have had, and that has ended for everyone.
        bool IsAwaited(PaymentStatus payment) =>
            payment.Waiting * Factor > Tolerance * Valued && (payment.GoesOn || !payment.HasPaid);
        if (Left <= Tolerance * Paid && !Array.Exists(Payments, IsAwaited))
            return;
        throw new InvalidOperationException(
            Say($"The population's record ends at {End}, with {Alive:N0} of its {Valued:N0} lives still alive, ")
                + "and what would be paid later could pass 0.1% of the value. Run until the payments have ended, "
                + Say(
                    $"or state a term that ends by {End}: give each payment to Payment.until, or call its Until in C#."
                )
        );
    }

    private bool IsLike(RunOff other) =>
        End == other.End
        && Factor == other.Factor
        && Payments
            .Select(payment => payment.IsRegular)
            .SequenceEqual(other.Payments.Select(payment => payment.IsRegular));

    private RunOff Plus(RunOff other) =>
        this with
        {
            Valued = Valued + other.Valued,
            Alive = Alive + other.Alive,
            Paid = Paid + other.Paid,
            Left = Left + other.Left,
            Payments = [.. Payments.Zip(other.Payments, (one, two) => one.Plus(two))],
        };
}
