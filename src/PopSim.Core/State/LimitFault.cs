namespace PopSim.Core.State;

/// <summary>A limit was passed. The engine adds the event and the time.</summary>
internal sealed class LimitFault(string message) : Exception(message)
{
    public static LimitFault Memory() =>
        new(
            "The run has reached the limit of this machine's memory. If the model is meant to be this large, turn the "
                + "history of traits off or set maxIndividuals to lift this guard, or record counts on a grid; otherwise look for a rate that explodes."
        );

    public static LimitFault Precision() =>
        new(
            "Events come so fast that they pass the limit of precision of their dates. Either the model is exploding, "
                + "or its dates are too far from zero for its rates: then count time from nearer the start."
        );

    public static LimitFault Race(string first, string second) =>
        new(
            $"The rates of '{first}' and '{second}' are both so high here that they pass the limit of precision of their "
                + "dates, so rounding would decide which comes first. Lower both by the same factor, to 1e4 or so, or "
                + "draw the outcome in one atAge or swap."
        );
}
