using System.Numerics;

namespace PopSim.Core.Randomness;

/// <summary>Stable hashes that name random streams. Changing any of them changes every seeded result.</summary>
/// <remarks>
/// No number may serve twice, so each use has a stream of its own. Where two uses start from one key, the second takes
/// its complement or subtracts it. All keys start from the run's, which is the seed and the start date, and for a fork its parent's too.
/// <code>
/// Lifelines  a founder's lineage    its id
///            an offspring's         the stream of the kernel that made it, and its place in the litter
///            a life's candidates    lineage, spell, the event's name, the rate's place in the event
///            a kernel               lineage, the event's name, the rate's place, its occurrences in this life
///            an age action          lineage, the action's name
///            Poisson entries        the event's name, the rate's place; for a kernel, the entry's number too
///            an action's newcomer   the action's stream and its place among them; a child's, its parent's lineage too
/// One clock  candidates             the run's own stream, and streams that it seeds
///            a kernel or a trigger  its name, its occurrences so far; for an age action, the individual's id instead
/// Any        a dated action         its name and its date
/// </code>
/// </remarks>
internal static class Keys
{
    private const ulong FirstMultiplier = 0xBF58476D1CE4E5B9;
    private const ulong SecondMultiplier = 0x94D049BB133111EB;

    /// <summary>The output function of SplitMix64 (Steele, Lea and Flood 2014): a bijection that mixes well.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * FirstMultiplier;
        bits = (bits ^ (bits >> 27)) * SecondMultiplier;
        return bits ^ (bits >> 31);
    }

    [MethodImpl(AggressiveInlining)]
    public static Vector<ulong> Mix(Vector<ulong> bits)
    {
        bits = (bits ^ (bits >> 30)) * new Vector<ulong>(FirstMultiplier);
        bits = (bits ^ (bits >> 27)) * new Vector<ulong>(SecondMultiplier);
        return bits ^ (bits >> 31);
    }

    /// <summary>The key of the numbered child of <paramref name="key"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ulong Derive(ulong key, long number) => Mix(Offset(key, number));

    /// <summary>
    /// The start of the numbered stream under <paramref name="key"/>. It needs no mixing, since every draw is mixed,
    /// and its stride is unrelated to a stream's own, so that the streams do not run into each other.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static ulong Offset(ulong key, long number) => key + ((ulong)(number + 1) * 0xD1342543DE82EF95);

    [MethodImpl(AggressiveInlining)]
    public static ulong OfNextSpell(ulong spellKey) => Offset(spellKey, 0);

    public static ulong Of(string name)
    {
        ulong key = 0;
        foreach (char letter in name)
            key = Derive(key, letter);
        return key;
    }

    /// <summary>A dated action's key includes its date, since one name may serve at several.</summary>
    public static ulong Of(string name, double date) => Derive(Of(name), BitConverter.DoubleToInt64Bits(date));

    /// <summary>Forks differ by their parents, their dates and their seeds.</summary>
    public static ulong OfFork(ulong parent, int seed, double date) =>
        Mix(parent + Mix(OfRun(seed, date) + Of("fork")));

    /// <summary>The start date is part of a run's key, so that resuming with the same seed draws afresh.</summary>
    public static ulong OfRun(int seed, double start) =>
        Derive(Derive(Of("run"), seed), BitConverter.DoubleToInt64Bits(start + 0.0));
}
