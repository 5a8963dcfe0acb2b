using PopSim.Core.Populations;

namespace PopSim.Core.Inference;

/// <summary>A spell on a time scale, at risk on (From, To]. The label is null unless an event ended it.</summary>
internal readonly record struct RiskSpell(int Id, double From, double To, Label? Label, bool EndsLife)
{
    /// <summary>False for one of another group, or before the start. It only shows whether the life has had its first event.</summary>
    public bool IsCounted { get; init; } = true;

    /// <summary>Whether it ends at the very moment that the life came to be at risk on this scale.</summary>
    public bool EndsOnEntry { get; init; }

    public bool IsAtRiskFrom(double time) => To > time || (To == time && EndsOnEntry);
}
