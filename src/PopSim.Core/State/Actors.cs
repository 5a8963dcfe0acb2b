namespace PopSim.Core.State;

/// <summary>Whom an accepted candidate falls on, and who caused it, by their slots.</summary>
internal readonly record struct Actors(int Subject, int Partner = Actors.Nobody)
{
    /// <summary>In place of a slot: the event needs nobody, or has no partner.</summary>
    public const int Nobody = -1;

    public static Actors Rejected => new(-2);

    public bool IsRejected => Subject == -2;
}
