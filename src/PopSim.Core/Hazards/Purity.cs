namespace PopSim.Core.Hazards;

/// <summary>Compares the answer that a run has kept with a fresh one. Keeping answers makes an impure function wrong.</summary>
internal static class Purity
{
    /// <summary>A pure function may make its curve anew at each call, so other curves are compared where the life stands.</summary>
    public static void RequireSame(in Hazard kept, in Hazard again, in Origins origins, double time)
    {
        bool isSame =
            kept.Level == again.Level
            && kept.Scale == again.Scale
            && kept.Parameters == again.Parameters
            && (
                kept.Curve == again.Curve
                || (
                    kept.Curve?.GetType() == again.Curve?.GetType()
                    && kept.Clocks == again.Clocks
                    && kept.Ceiling(origins, time, time).Equals(again.Ceiling(origins, time, time))
                )
            );
        if (!isSame)
            throw Impure("rateBy", kept.ToString(), again.ToString(), "the same traits");
    }

    public static void RequireSame(double kept, double again, string function, string input)
    {
        if (kept != again)
            throw Impure(function, Say($"{kept}"), Say($"{again}"), input);
    }

    /// <summary>For a scale of which only its product with the rest of its rate was kept.</summary>
    public static void RequireSameTotal(double kept, double again)
    {
        if (kept != again)
            throw Impure("scaledBy", Say($"a total rate of {kept}"), Say($"one of {again}"), "the same census");
    }

    private static ModelFault Impure(string function, string kept, string again, string input) =>
        new(
            $"The function of {function} is not pure: it gave {kept}, and later {again}, for {input}. A run keeps its "
                + "answers, so it must depend on its argument alone, and on no mutable value or random draw. Keep what "
                + "changes in the traits, or in a Variable that a scaledBy or a rate of counts reads."
        );
}
