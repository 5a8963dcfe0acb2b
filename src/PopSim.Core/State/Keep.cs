namespace PopSim;

/// <summary>Whose lives a run keeps. Asking about a date before the end needs everyone.</summary>
public enum Keep
{
    /// <summary>Everyone who lived. The default.</summary>
    Everyone,

    /// <summary>The living and their ancestors, whose whole lives are kept.</summary>
    LivingAndAncestors,

    /// <summary>Only the living, with their latest traits. Memory then follows their number.</summary>
    Living,
}
