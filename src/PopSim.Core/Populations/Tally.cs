using System.Diagnostics.CodeAnalysis;
using PopSim.Core.Hazards;

namespace PopSim;

/// <summary>Makes tallies. Make each once, outside the functions that read it.</summary>
public static class Tally
{
    private static int made;

    /// <summary>The number of tallies made so far in this process.</summary>
    internal static int Made => Volatile.Read(ref made);

    /// <summary>The number of the living whose traits pass the test.</summary>
    public static Tally<T> Count<T>(Func<T, bool> test) =>
        new(Require.Given(test), null, Interlocked.Increment(ref made));

    /// <summary>The sum of a finite number over the living.</summary>
    public static Tally<T> Sum<T>(Func<T, double> term) =>
        new(null, Require.Given(term), Interlocked.Increment(ref made));
}

/// <summary>A count or a sum over the living, by their traits.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Tally<T>
{
    private readonly Func<T, double>? term;

    internal Tally(Func<T, bool>? test, Func<T, double>? term, int serial)
    {
        Test = test;
        this.term = term;
        Serial = serial;
    }

    internal int Serial { get; }

    /// <summary>Set for a count.</summary>
    internal Func<T, bool>? Test { get; }

    [MethodImpl(AggressiveInlining)]
    internal double TermOf(T traits)
    {
        if (Test is not null)
            return Unsafe.BitCast<bool, byte>(Test(traits)) != 0 ? 1 : 0;
        double value = term!(traits);
        if (!double.IsFinite(value))
            ThrowNotFinite(value, traits);
        return value;
    }

    [DoesNotReturn]
    private static void ThrowNotFinite(double value, T traits) =>
        throw new ModelFault(
            Say($"A tally's term is {value} for the traits {Brief(traits)}. Make it finite for everyone.")
        );
}
