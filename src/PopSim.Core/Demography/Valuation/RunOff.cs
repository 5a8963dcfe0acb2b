namespace PopSim;

/// <summary>Where one payment stands at the end of the record.</summary>
internal sealed record PaymentStatus(bool IsRegular, bool HasPaid, bool IsStillDue);

/// <summary>
/// What tells whether a valuation stops well before its payments do. It adds up, because a part of a population may
/// look cut short when the whole is not. <c>Factor</c> discounts from <c>End</c>.
/// </summary>
internal sealed record RunOff(double End, double Factor, long Valued, long Alive, PaymentStatus[] Payments)
{
    private const double NegligibleFactor = 0.001;

    private static readonly AsyncLocal<List<RunOff>?> Gathered = new();

    public static RunOff Of<T>(
        Population<T> population,
        double date,
        Discount discount,
        IEnumerable<(Payment<T> Payment, bool HasPaid)> payments
    )
    {
        double factor = OrZero(() => discount.At(population.Date - date));
        IEnumerable<PaymentStatus> statuses = payments.Select(entry => new PaymentStatus(
            IsRegular: entry.Payment.IsRegular,
            entry.HasPaid,
            IsStillDue: factor > NegligibleFactor
                && entry.Payment.IsForTheLiving
                && IsStillDue(population, entry.Payment)
        ));
        return new RunOff(population.Date, factor, LivesFrom(population, date), population.Alive, [.. statuses]);
    }

    /// <summary>Runs work on a part of a population, and hands back its valuations' run-offs in place of warning of them.</summary>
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

    /// <summary>The warning, if many lives outlast the end of a record and a payment to them has not run off.</summary>
    public static Warning? WarningOf(RunOff[] runOffs) =>
        Array.Find(runOffs, runOff => runOff.IsCutShort()) is { } cut
            ? new Warning(
                "valuation cut short",
                Say($"The valuation counts nothing from {cut.End} on, where the population's record ends, but ")
                    + Say(
                        $"{cut.Alive:N0} of its {cut.Valued:N0} lives are still alive then and a payment has not run off. "
                    )
                    + "Run until they have gone. If the term is meant to end there, make the amounts zero from that date."
            )
            : null;

    /// <summary>Warns now, unless these lives are only a part of those valued.</summary>
    public void Report()
    {
        if (Gathered.Value is { } gathered)
        {
            lock (gathered)
                gathered.Add(this);
        }
        else
        {
            RunDefaults.Warn(WarningOf([this]));
        }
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
            Payments =
            [
                .. Payments.Zip(other.Payments, (one, two) =>
                    new PaymentStatus(one.IsRegular, one.HasPaid || two.HasPaid, one.IsStillDue || two.IsStillDue)
                ),
            ],
        };

    private bool IsCutShort()
    {
        double share = Valued == 0 ? 0 : (double)Alive / Valued;
        bool manyAreLeft = share * Factor > 0.05 || (share > 0.5 && Factor > NegligibleFactor);

        // A regular payment that nobody has had yet is taken to be deferred, since amounts are never read beyond the run.
        return manyAreLeft && Payments.Any(payment => payment.IsStillDue || (payment.IsRegular && !payment.HasPaid));
    }

    private static bool IsStillDue<T>(Population<T> population, Payment<T> payment) =>
        OrZero(() =>
            population
                .Living()
                .Select(life => payment.AmountAt(life, population.Date))
                .FirstOrDefault(amount => amount != 0)
        ) != 0;

    private static int LivesFrom<T>(Population<T> population, double date)
    {
        int count = 0;
        foreach (LifeBlock<T> block in population.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
                count += block.End(row) > date && block.Entry(row) <= population.Date ? 1 : 0;
        }
        return count;
    }

    // The value needs no reading at the last date, so a schedule may fail there. It has then plainly ended.
    private static double OrZero(Func<double> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (OutOfMemoryException or OperationCanceledException))
        {
            return 0;
        }
    }
}
