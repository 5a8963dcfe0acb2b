namespace PopSim;

/// <summary>A row of a table, with the group that it belongs to.</summary>
/// <typeparam name="TGroup">The group.</typeparam>
/// <typeparam name="TRow">The row.</typeparam>
public sealed class GroupedRow<TGroup, TRow>
{
    internal GroupedRow(TGroup group, TRow row)
    {
        Group = group;
        Row = row;
    }

    /// <summary>The group.</summary>
    public TGroup Group { get; }

    /// <summary>The row.</summary>
    public TRow Row { get; }
}
