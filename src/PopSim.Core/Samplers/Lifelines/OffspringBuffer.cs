using System.Runtime.InteropServices;
using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>Lives waiting to be simulated, with the key of each one's lineage. Founders have none: their ids serve.</summary>
internal readonly record struct NewLives<T>(LifeBlock<T> Block, ulong[]? Lineages);

/// <summary>Gathers the children and newcomers of one job, in order.</summary>
internal sealed class OffspringBuffer<T>
{
    private readonly List<NewLives<T>> full = [];
    private Unchecked<int> parents = new([]);
    private Unchecked<double> births = new([]);
    private Unchecked<double> entries = new([]);
    private Unchecked<T> traits = new([]);
    private Unchecked<ulong> lineages = new([]);
    private SharedValues<T> shared = new();
    private int count;

    [MethodImpl(AggressiveInlining)]
    public void Add(int parent, double birth, double entry, T value, ulong lineage)
    {
        if (count == births.Items.Length)
            MakeRoom();
        int row = count++;
        parents[row] = parent;
        births[row] = birth;
        entries[row] = entry;
        traits[row] = shared.Share(value);
        lineages[row] = lineage;
    }

    /// <summary>Hands over everyone gathered so far. Their ids are still to be given.</summary>
    public NewLives<T>[] Collect()
    {
        if (count > 0)
            Close();
        NewLives<T>[] batches = [.. full];
        full.Clear();
        return batches;
    }

    /// <summary>Joins batches that fit in one block.</summary>
    [MethodImpl(AggressiveOptimization)]
    public NewLives<T> Merge(List<NewLives<T>> batches)
    {
        foreach ((LifeBlock<T> block, ulong[]? keys) in batches)
        {
            for (int row = 0; row < block.Count; row++)
                Add(block.Parent(row), block.Births[row], block.Entry(row), block.Traits[row], keys![row]);
        }
        return Collect()[0];
    }

    private void MakeRoom()
    {
        if (count == LifeBlock<T>.Capacity)
        {
            Close();
            return;
        }
        int room = Math.Clamp(4 * count, 4, LifeBlock<T>.Capacity);
        parents = new(Copy(parents, room));
        births = new(Copy(births, room));
        entries = new(Copy(entries, room));
        traits = new(Copy(traits, room));
        lineages = new(Copy(lineages, room));
    }

    private void Close()
    {
        bool allEnterAtBirth = MemoryMarshal
            .AsBytes(entries.Items.AsSpan(0, count))
            .SequenceEqual(MemoryMarshal.AsBytes(births.Items.AsSpan(0, count)));
        var block = new LifeBlock<T>
        {
            Count = count,
            Births = Copy(births, count),
            Traits = Copy(traits, count),
            Parents = parents.Items.AsSpan(0, count).ContainsAnyExcept(-1) ? Copy(parents, count) : null,
            Entries = allEnterAtBirth ? null : Copy(entries, count),
        };
        full.Add(new NewLives<T>(block, Copy(lineages, count)));
        count = 0;
    }

    private TItem[] Copy<TItem>(Unchecked<TItem> column, int length) => Columns.Resized(column.Items, count, length);
}
