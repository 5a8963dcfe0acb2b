using System.Collections;

namespace PopSim.Core.Populations;

/// <summary>The rows of a table of lives. They are large and many, so they are kept in chunks that are never copied.</summary>
internal sealed class LifeRowList : IReadOnlyCollection<LifeRow>
{
    private const int ChunkLength = 1024;

    private readonly List<LifeRow[]> chunks = [];

    public int Count { get; private set; }

    public ref LifeRow this[int position] => ref chunks[position / ChunkLength][position % ChunkLength];

    public void Add(in LifeRow row)
    {
        if (Count % ChunkLength == 0)
            chunks.Add(new LifeRow[ChunkLength]);
        this[Count++] = row;
    }

    public IEnumerator<LifeRow> GetEnumerator()
    {
        for (int position = 0; position < Count; position++)
            yield return this[position];
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
