namespace PopSim.Core.Populations;

/// <summary>
/// One spell of a stored life, on [From, To), whose duration began at <c>Since</c>. The label says what ended it, where
/// <c>To</c> is finite.
/// </summary>
internal readonly record struct SpellRecord<T>(
    double From,
    double To,
    double Since,
    T Traits,
    ushort Label,
    bool IsFirst,
    bool IsLast
);

/// <summary>Goes through a stored life's spells, from its entry on, without allocating. A rule of durations overrides the record.</summary>
internal ref struct SpellWalk<T>(LifeBlock<T> block, int row, Func<T, T, bool>? keepsDuration = null)
{
    private readonly ReadOnlySpan<Change<T>> changes = block.ChangesOf(row);
    private int next;

    public SpellRecord<T> Current { get; private set; }

    public readonly SpellWalk<T> GetEnumerator() => this;

    [MethodImpl(AggressiveInlining)]
    public bool MoveNext()
    {
        if (next > changes.Length)
            return false;
        double from = next == 0 ? block.Entry(row) : changes[next - 1].Time;
        double since =
            next == 0 ? block.FirstSpellStart(row)
            : keepsDuration?.Invoke(Current.Traits, block.TraitsAfter(row, next)) ?? changes[next - 1].KeepsDuration
                ? Current.Since
            : from;
        Current =
            next < changes.Length
                ? new SpellRecord<T>(
                    from,
                    changes[next].Time,
                    since,
                    changes[next].Before,
                    changes[next].Label,
                    next == 0,
                    false
                )
                : new SpellRecord<T>(
                    from,
                    block.End(row),
                    since,
                    block.Traits[row],
                    block.Causes?[row] ?? 0,
                    next == 0,
                    true
                );
        next++;
        return true;
    }
}
