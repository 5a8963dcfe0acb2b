namespace PopSim;

/// <summary>Tells whether a valuation stops well before its payments do.</summary>
internal static class RunOff
{
    /// <summary>The warning, if many lives outlast the population's date and a payment to them has not run off.</summary>
    public static Warning? Check<T>(
        Population<T> population,
        double date,
        Discount discount,
        IEnumerable<(Payment<T> Payment, bool HasPaid)> payments
    )
    {
        int valued = LivesFrom(population, date);
        if (valued == 0)
            return null;
        double share = (double)population.Alive / valued;
        double factor = OrZero(() => discount.At(population.Date - date));
        bool manyAreLeft = share * factor > 0.05 || (share > 0.5 && factor > 0.001);
        if (!manyAreLeft || !payments.Any(entry => GoesOn(population, entry.Payment, entry.HasPaid)))
            return null;
        return new Warning(
            "valuation cut short",
            Say($"The valuation counts nothing from {population.Date} on, where the population's record ends, but ")
                + Say(
                    $"{population.Alive:N0} of its {valued:N0} lives are still alive then and a payment has not run off. "
                )
                + "Run until they have gone. If the term is meant to end there, make the amounts zero from that date."
        );
    }

    // A regular payment that nobody has had yet is taken to be deferred, since amounts are never read beyond the run.
    private static bool GoesOn<T>(Population<T> population, Payment<T> payment, bool hasPaid) =>
        (!hasPaid && payment.EventName is null)
        || OrZero(() =>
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
