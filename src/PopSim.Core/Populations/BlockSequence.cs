namespace PopSim.Core.Populations;

/// <summary>Collects any number of new lives into full blocks.</summary>
internal sealed class BlockSequence<T>
{
    private readonly List<LifeBlock<T>> blocks = [];
    private BlockWriter<T> open = new();

    /// <summary>The writer that has room for the next life.</summary>
    public BlockWriter<T> Open
    {
        get
        {
            if (open.IsFull)
            {
                blocks.Add(open.Finish());
                open = new BlockWriter<T>(LifeBlock<T>.Capacity);
            }
            return open;
        }
    }

    /// <summary>Adds a life that has not ended, with only its current spell.</summary>
    public void Add(in Individual<T> life, int parent, int secondParent)
    {
        BlockWriter<T> writer = Open;
        int row = writer.Append(life.Id, parent, life.Birth, life.Entry, life.Traits);
        writer.SetSecondParent(row, secondParent);
        if (life.SpellStart != life.Entry)
            writer.ChangeUnrecorded(row, life.SpellStart, life.Traits);
    }

    /// <summary>Copies a life as it was known at <paramref name="time"/>, with its ids shifted and labels recoded.</summary>
    public void Copy(
        LifeBlock<T> block,
        int row,
        double time = double.PositiveInfinity,
        IdShift shift = default,
        ushort[]? codes = null
    )
    {
        BlockWriter<T> writer = Open;
        double entry = block.Entry(row);
        T first = block.TraitsAfter(row, 0);
        int copy = writer.Append(shift.Of(block.Id(row)), shift.Of(block.Parent(row)), block.Births[row], entry, first);
        writer.SetSecondParent(copy, shift.Of(block.SecondParent(row)));
        if (block.FirstSpellStart(row) != entry)
            writer.ChangeUnrecorded(copy, block.FirstSpellStart(row), first);

        ReadOnlySpan<Change<T>> changes = block.ChangesOf(row);
        for (int i = 0; i < changes.Length && changes[i].Time <= time; i++)
            writer.Change(
                copy,
                changes[i].Time,
                changes[i].Before,
                block.TraitsAfter(row, i + 1),
                codes?[changes[i].Label] ?? changes[i].Label,
                changes[i].KeepsDuration
            );

        double end = block.End(row);
        if (end <= time && double.IsFinite(end))
            writer.End(copy, end, codes?[block.Cause(row)] ?? block.Cause(row));
    }

    public LifeBlock<T>[] Finish() => open.Count == 0 ? [.. blocks] : [.. blocks, open.Finish()];
}
