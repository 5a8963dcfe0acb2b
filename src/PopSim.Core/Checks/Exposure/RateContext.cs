using PopSim.Core.Hazards;
using PopSim.Core.Models;

namespace PopSim.Core.Checks;

/// <summary>What one event's rates are integrated with, and what the record cannot tell them. A run's own record tells them all.</summary>
internal sealed record RateContext(FunctionGrid Grid)
{
    /// <summary>Null where a run has already checked that the hazards cover the lives.</summary>
    public Reading? Reading { get; init; }

    /// <summary>An action of the model that the record knows nothing of.</summary>
    public string? UnrecordedAction { get; init; }

    /// <summary>Why the record cannot say who else was there, with the cure.</summary>
    public string? WhyNoOthers { get; init; }

    [MethodImpl(AggressiveInlining)]
    public void RequireCovered(in Hazard hazard, in Origins origins, double from, double to)
    {
        if (
            !hazard.IsConstant
            && Reading is { } reading
            && hazard.GapOn(origins, from, to, reading) is { } gap
            && gap.Date < to
        )
            throw new ModelFault(gap.Message);
    }

    public void RequireCoveredOverTime(in Hazard hazard, double from, double to)
    {
        if (
            Reading is { } reading
            && from < to
            && hazard.GapOverTime(from, to, reading.Era) is { } gap
            && gap.Date < to
        )
            throw new ModelFault(gap.Message);
    }

    public void RequireOthers()
    {
        if (WhyNoOthers is not null)
            throw new ModelFault(WhyNoOthers);
    }

    /// <summary>Call it once a scale has read the variables at every date.</summary>
    public void RequireSet(VariableValues variables)
    {
        if (UnrecordedAction is not null && variables.FirstUnset is { } unset)
            throw new ModelFault(
                $"Its scale reads the variable '{unset}', which the record never sets, and a likelihood does not carry out the action '{UnrecordedAction}'. "
                    + "Write a change at a known date with Hazard.piecesByPeriod, or leave the action out."
            );
    }
}
