using PopSim.Core.Randomness;

namespace PopSim.Core.Populations;

/// <summary>
/// A population from which parts were taken. In all that descend from them, an id below <c>NextId</c> means the same life.
/// Its names are part of the file format.
/// </summary>
/// <param name="Digest">Tells that population from others. It follows from its contents, so that one seed saves one file.</param>
/// <param name="NextId">The first id that it had not used.</param>
/// <param name="Lives">How many it had, so that a join knows when it is whole again.</param>
/// <param name="LeftOutUntil">What it lacked itself.</param>
/// <param name="IsFiltered">Whether it lacked children itself.</param>
internal readonly record struct Cut(long Digest, int NextId, int Lives, double LeftOutUntil, bool IsFiltered)
{
    public static Cut Of<T>(Population<T> whole) =>
        new(
            DigestOf(whole),
            whole.Provenance.NextId,
            whole.Count,
            whole.Provenance.LeftOutUntil,
            whole.Provenance.IsFiltered
        );

    /// <summary>For a population that was never held whole.</summary>
    public static Cut OfUnseen(long digest, int nextId) => new(digest, nextId, -1, double.NegativeInfinity, false);

    private static long DigestOf<T>(Population<T> whole)
    {
        ulong digest = 0;
        void Add(double value) => digest = Keys.Derive(digest, BitConverter.DoubleToInt64Bits(value));
        foreach (LifeBlock<T> block in whole.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                Add(block.Id(row));
                Add(block.Parent(row));
                if (block.SecondParent(row) >= 0)
                    Add(block.SecondParent(row));
                Add(block.Births[row]);
                Add(block.End(row));
                Add(block.LastSpellStart(row));
            }
        }
        foreach (LinkedPair pair in whole.Provenance.Links.SelectMany(set => set.History))
        {
            Add(pair.From);
            Add(pair.To);
        }
        return (long)digest;
    }
}
