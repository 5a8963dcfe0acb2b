namespace PopSim.Core.Batches;

/// <summary>Consecutive shares of some lives, whose sizes differ by one at most.</summary>
internal readonly record struct Shares(long Lives, int Batches)
{
    public long FirstOf(int batch) => (batch * (Lives / Batches)) + Math.Min(batch, Lives % Batches);

    public int SizeOf(int batch) => (int)(FirstOf(batch + 1) - FirstOf(batch));

    public int BatchOf(long position)
    {
        (long size, long larger) = Math.DivRem(Lives, Batches);
        return (int)(position < larger * (size + 1) ? position / (size + 1) : (position - larger) / size);
    }
}
