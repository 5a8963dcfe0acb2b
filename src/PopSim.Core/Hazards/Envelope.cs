using PopSim.Core.Randomness;

namespace PopSim.Core.Hazards;

/// <summary>Piecewise constant bounds on a hazard along one life. They are why users write no bounds.</summary>
internal static class Envelope
{
    /// <summary>So few candidates that no count or population can scale them up to one.</summary>
    private const double Negligible = 1e-18;

    /// <summary>The largest value on [from, to), or a little more.</summary>
    public static double Supremum(in Hazard hazard, in Origins origins, double from, double to) =>
        from < to
            ? (hazard.Scale * hazard.Curve?.Supremum(hazard.Parameters, origins, from, to) ?? 0) + hazard.Level
            : 0;

    /// <summary>
    /// A finite bound that holds on [from, end), for a window that wastes few candidates. Where the hazard will be
    /// <paramref name="scaled"/> by an unknown factor, a small bound may still be wasteful, so it must be close too.
    /// </summary>
    public static double Window(
        in Hazard hazard,
        in Origins origins,
        double from,
        double until,
        bool scaled,
        out double end
    )
    {
        end = Math.Min(until, hazard.EndOfWindow(origins, from));
        double bound = hazard.Ceiling(origins, from, end);
        double allowed = scaled ? Negligible : 1;

        // Halves the window until it expects few enough candidates (if scaled, six times regardless), or until the
        // bounds of both halves are within 60% of its own, when halving would gain little.
        for (int halvings = 0; !(bound * (end - from) <= allowed) || (scaled && halvings < 6); halvings++)
        {
            double middle = from + ((end - from) / 2);
            if (!(from < middle && middle < end))
                break;
            double early = hazard.Ceiling(origins, from, middle);
            double late = hazard.Ceiling(origins, middle, end);
            if (double.IsFinite(bound) && Math.Min(early, late) >= 0.6 * bound)
                break;

            // A climb from zero is a power, which looks alike at every size and so never comes close.
            if (halvings >= 6 && early < late && bound * (end - from) <= 1 && hazard.Ceiling(origins, from, from) == 0)
                break;
            end = middle;
            bound = early;
        }
        return double.IsFinite(bound) ? bound : throw ModelFault.Unbounded(hazard);
    }

    /// <summary>The first point of a Poisson process whose rate is the envelope, and the envelope there.</summary>
    public static double NextCandidate(
        in Hazard hazard,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream,
        out double bound
    )
    {
        double budget = stream.NextExponential();
        while (from < until)
        {
            bound = Window(hazard, origins, from, until, scaled: false, out double end);
            double candidate = from + (budget / bound);
            if (candidate < end)
                return candidate;
            budget = Math.Max(0, budget - (bound * (end - from)));
            from = end;
        }
        bound = 0;
        return double.PositiveInfinity;
    }
}
