using PopSim.Core.Vectors;

namespace PopSim.Core.Models;

/// <summary>
/// Which of the user's functions read which inputs, both known by number. A pure function gives the same answer until
/// something that it read has changed. Its reads can differ from call to call, so every one that it has made counts.
/// </summary>
internal sealed class Dependencies
{
    private const int Nobody = -1;

    private Unchecked<Input> inputs = new([]);
    private WordTable pairs = new();
    private int reader = Nobody;

    /// <summary>Rises whenever a function reads an input for the first time.</summary>
    public int Version => pairs.Count;

    /// <summary>Makes room for the inputs below this number. No other may be read or asked about.</summary>
    public void Allow(int count)
    {
        if (count > inputs.Items.Length)
            inputs = new(HugePages.Grown(inputs.Items, inputs.Items.Length, count + (count / 2)));
    }

    /// <summary>Until <see cref="End"/>, reads are this function's.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Begin(int function) => reader = function;

    [MethodImpl(AggressiveInlining)]
    public void End() => reader = Nobody;

    [MethodImpl(AggressiveInlining)]
    public void NoteRead(int input)
    {
        // One bit for each of the first functions settles nearly every read.
        if ((uint)reader < 64 ? (inputs[input].FirstReaders & (1UL << reader)) == 0 : reader != Nobody)
            NoteUnusualRead(input);
    }

    [MethodImpl(AggressiveInlining)]
    public ReadOnlySpan<int> ReadersOf(int input) => new(inputs[input].Readers, 0, inputs[input].Count);

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private void NoteUnusualRead(int number)
    {
        ulong pair = ((ulong)reader << 32) | (uint)number;
        if (pairs.Find(pair) >= 0)
            return;
        pairs.Add(pair, 0);
        ref Input input = ref inputs[number];
        if (input.Count == (input.Readers?.Length ?? 0))
            Array.Resize(ref input.Readers, (2 * input.Count) + 1);
        input.Readers![input.Count++] = reader;
        input.FirstReaders |= reader < 64 ? 1UL << reader : 0;
    }

    private struct Input
    {
        public int[]? Readers;
        public int Count;
        public ulong FirstReaders;
    }
}
