namespace PopSim.Core.Populations;

/// <summary>Ages from dates and back, such that a person is 65 at birth + 65.0 however a subtraction rounds.</summary>
internal static class Ages
{
    // Ages that people write down: six decimals, or twelfths.
    private const double TicksPerUnit = 3e6;

    [MethodImpl(AggressiveInlining)]
    public static double At(double birth, double time, bool forgivesRounding = false)
    {
        double age = time - birth;
        double ticks = age * TicksPerUnit;
        return Math.Abs(ticks - Math.Round(ticks)) > 1e-3 ? age : NearTick(birth, time, forgivesRounding);
    }

    /// <summary>The birth date of someone who has just reached <paramref name="age"/> at <paramref name="time"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double BirthDate(double age, double time)
    {
        // Someone aged 90.2 in 2050.2 belongs to the cohort of 1960, though the difference rounds to just before it.
        double birth = Subtracted(age, time);
        double whole = Math.Ceiling(birth) + 0.0;
        return whole + age <= time ? whole : birth;
    }

    [MethodImpl(AggressiveInlining)]
    private static double Subtracted(double age, double time)
    {
        double birth = time - age;

        // The first step down is taken without a branch, which would be a coin toss.
        long bits = BitConverter.DoubleToInt64Bits(birth);
        birth = BitConverter.Int64BitsToDouble(bits - (((bits >> 63) | 1) * (birth + age > time ? 1 : 0)));
        while (birth + age > time)
            birth = Math.BitDecrement(birth);
        return birth;
    }

    /// <summary>The date at which an age is reached. Whoever entered at that very age, to rounding, reaches it on entry.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double DateOf(double age, double birth, double entry)
    {
        double date = birth + age;
        return date < entry && date >= entry - (Spacing.Rounding(entry, birth) / 2) ? entry : date;
    }

    private static double NearTick(double birth, double time, bool forgivesRounding)
    {
        double age = time - birth;
        double tick = Math.Round(age * TicksPerUnit) / TicksPerUnit;
        double reached = birth + tick;
        return reached == time || (forgivesRounding && Math.Abs(reached - time) <= Spacing.Rounding(birth, time)) ? tick
            : reached < time ? Math.Max(age, tick)
            : Math.Min(age, Math.BitDecrement(tick));
    }
}
