using System.Numerics;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>Something that asks the model about each state once, and then follows the lives that move between states.</summary>
internal abstract class StateReader<T>
{
    /// <summary>A number has been given to these traits. False if lives with them are as good as absent to this reader.</summary>
    public abstract bool Learn(int state, T traits);

    /// <summary>The life in the slot has joined, changed or is leaving, and one of the two states concerns this reader.</summary>
    public abstract void Move(int slot, int from, int to);

    /// <summary>Asks again for a life's state, and fails if the answer is not the one that was kept.</summary>
    public virtual void CheckPurity(int slot, int state, T traits) { }
}

/// <summary>Tells each reader of the moves that concern it. So an event costs the terms and tallies that it touches, however many the model has.</summary>
internal sealed class StateIndex<T> : LifeIndex<T>
{
    private const int Absent = States<T>.Absent;

    private readonly Roster<T> living;
    private readonly States<T> states;
    private readonly Census<T> census;
    private readonly ErrorContext<T> errors;
    private readonly List<Partition<T>> partitions = [];
    private StateReader<T>[] readers = [];
    private int[] parts = [];
    private ByNumber<bool> isLearnt = new();
    private ByNumber<ulong> concerns = new(); // By state, a bit for each of the first 64 readers.
    private ByNumber<ulong>[] furtherConcerns = [];
    private ulong tallies; // The bits of those that are TallyTerms.

    public StateIndex(Roster<T> living, Census<T> census, ErrorContext<T> errors)
    {
        this.census = census;
        this.living = living;
        this.errors = errors;
        states = living.States;
        states.Freed = Forget;
    }

    /// <summary>Readers learn and move in the order in which they were added. An error in one names the given part, unless that is -1.</summary>
    public TReader Add<TReader>(TReader reader, int part)
        where TReader : StateReader<T>
    {
        readers = [.. readers, reader];
        parts = [.. parts, part];
        if (readers.Length > 64 * (furtherConcerns.Length + 1))
            furtherConcerns = [.. furtherConcerns, new()];
        if (reader is TallyTerms<T> && readers.Length <= 64)
            tallies |= 1UL << (readers.Length - 1);
        if (reader is Partition<T> partition)
            partitions.Add(partition);
        Teach(reader);
        return reader;
    }

    /// <summary>Has a reader learn every state afresh.</summary>
    public void Teach(StateReader<T> reader)
    {
        int number = Array.LastIndexOf(readers, reader);
        states.Sweep(); // The model is asked only about traits that someone has.
        for (int state = 1; state < states.Count; state++)
        {
            if (isLearnt.Open(state))
                Learn(number, state);
        }
    }

    public override void Added(int slot)
    {
        census.AddToAlive(1);
        Move(slot, Absent, Learnt(living[slot].State));
    }

    public override void Changed(int slot, int before, int after) => Move(slot, before, Learnt(after));

    public override void Removing(int slot)
    {
        census.AddToAlive(-1);
        Move(slot, living[slot].State, Absent);
    }

    public void CheckPurity(int slot)
    {
        errors.Subject = slot;
        for (int reader = 0; reader < readers.Length; reader++)
        {
            errors.Part = parts[reader];
            readers[reader].CheckPurity(slot, living[slot].State, living.TraitsOf(slot));
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Move(int slot, int from, int to)
    {
        // Tallies are told apart from the rest, so that neither loop has to guess at a type.
        ulong bits = concerns[from] | concerns[to];
        for (ulong left = bits & tallies; left != 0; left &= left - 1)
            Unsafe.As<TallyTerms<T>>(readers[BitOperations.TrailingZeroCount(left)]).Move(slot, from, to);
        Tell(0, bits & ~tallies, slot, from, to);
        if (furtherConcerns.Length > 0)
            TellFurther(slot, from, to);
    }

    [MethodImpl(AggressiveInlining)]
    private void Tell(int first, ulong bits, int slot, int from, int to)
    {
        for (; bits != 0; bits &= bits - 1)
            readers[first + BitOperations.TrailingZeroCount(bits)].Move(slot, from, to);
    }

    [MethodImpl(NoInlining)]
    private void TellFurther(int slot, int from, int to)
    {
        for (int word = 0; word < furtherConcerns.Length; word++)
            Tell(64 * (word + 1), furtherConcerns[word][from] | furtherConcerns[word][to], slot, from, to);
    }

    [MethodImpl(AggressiveInlining)]
    private int Learnt(int state)
    {
        if (!isLearnt.Open(state))
            Learn(state);
        return state;
    }

    [MethodImpl(NoInlining)]
    private void Learn(int state)
    {
        int acting = errors.Part;
        for (int reader = 0; reader < readers.Length; reader++)
        {
            errors.Part = parts[reader] < 0 ? acting : parts[reader];
            Learn(reader, state);
        }
        concerns.Open(state);
        isLearnt[state] = true;
    }

    [MethodImpl(AggressiveInlining)]
    private void Learn(int reader, int state)
    {
        ulong bit = 1UL << reader;
        bool isConcerned = readers[reader].Learn(state, states[state]);
        ref ulong word = ref reader < 64
            ? ref concerns.Open(state)
            : ref furtherConcerns[(reader / 64) - 1].Open(state);
        word = isConcerned ? word | bit : word & ~bit;
    }

    private void Forget(int state)
    {
        // Nobody learns a state that has only been split by standing.
        if (!isLearnt.Open(state))
            return;
        isLearnt[state] = false;
        foreach (Partition<T> partition in partitions)
            partition.Forget(state);
    }
}
