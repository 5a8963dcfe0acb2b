using System.Diagnostics.CodeAnalysis;

namespace PopSim.Core.Hazards;

/// <summary>A mistake in the model, found while running. An engine adds the event, the time and the individual.</summary>
internal sealed class ModelFault(string message) : InvalidOperationException(message)
{
    [MethodImpl(AggressiveInlining)]
    public static double CheckedRate(double rate, double bound)
    {
        if (!(rate >= 0 && rate <= bound))
            Throw(rate, bound); // Negated to catch NaN.
        return rate;
    }

    [MethodImpl(AggressiveInlining)]
    public static double CheckedScale(double scale)
    {
        if (!(scale >= 0 && scale < double.PositiveInfinity))
            ThrowScale(scale);
        return scale;
    }

    [MethodImpl(AggressiveInlining)]
    public static double CheckedFinite(double rate)
    {
        if (!(rate >= 0 && rate < double.PositiveInfinity))
            ThrowNotFinite(rate);
        return rate;
    }

    public static ModelFault Unbounded(in Hazard hazard) =>
        new(
            $"The hazard {hazard} is infinite here, so it cannot be thinned. A law such as the Weibull with a shape below 1 is infinite at its start: "
                + "move that earlier with Hazard.shift -1e-6; or use it unscaled and outside a product, on the Lifelines or Coupled engine, "
                + "and in rateFrom only along links. For counts, use CountMethod.Inversion."
        );

    [DoesNotReturn]
    private static void Throw(double rate, double bound) =>
        throw new ModelFault(
            rate > bound && double.IsFinite(rate)
                ? Say($"The rate is {rate}, above its bound {bound}, so events would be missed. ")
                    + "Raise the bound to the largest value that the rate can reach during the run."
                : Say($"The rate is {rate}, where its bound is {bound}. {Cure(rate)}")
        );

    [DoesNotReturn]
    private static void ThrowScale(double scale) =>
        throw new ModelFault(Say($"The factor from scaledBy is {scale}. {Cure(scale)}"));

    [DoesNotReturn]
    private static void ThrowNotFinite(double rate) =>
        throw new ModelFault(Say($"The rate, or its bound, is {rate}. {Cure(rate)}"));

    private static string Cure(double value) =>
        double.IsNaN(value) ? "Look for 0/0, or the logarithm or root of a negative number."
        : value < 0 ? "A rate cannot be negative: take the maximum with 0 if that is what the model means."
        : "Look for a division by zero or an overflow.";
}
