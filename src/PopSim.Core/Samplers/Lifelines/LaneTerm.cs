using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>One rate of one event, as it runs in every lane: a random stream and the next candidate for each.</summary>
internal abstract class LaneTerm<T>(RunningPart<T> running, int number, Lanes<T> lanes, Term<T> rate)
{
    public readonly Term<T> Rate = rate;
    public readonly RunningPart<T> Running = running;
    public readonly Unchecked<double> Next = new(lanes.Width);

    protected readonly Lanes<T> Lanes = lanes;
    protected readonly Unchecked<RandomStream> Streams = new(lanes.Width);

    private readonly ulong key = Keys.Derive(running.Key, number);
    private readonly ulong kernelKey = Keys.Derive(~running.Key, number);
    private readonly Unchecked<long> occurrences = new(lanes.Width);
    private int firstWord; // In the record of a parked life.

    /// <summary>Whether a change of traits can change the law of the next candidate.</summary>
    public abstract bool FollowsTraits { get; }

    /// <summary>Whether any lane has had a function under a bound of the user's.</summary>
    public abstract bool CallsUser { get; }

    /// <summary>Whether any lane has had a hazard with exact dates.</summary>
    public bool HasDates { get; protected set; }

    /// <summary>Null unless the rate is being aligned.</summary>
    public LaneMarks<T>? Marks { get; private set; }

    /// <summary>The numbers that it keeps for a parked life: the candidate, the stream, and the occurrences so far.</summary>
    public int Words => Running.EndsLife ? 2 : 3;

    /// <summary>Its place among the terms of a life.</summary>
    protected int Index { get; private set; }

    /// <summary>A term for each rate that a life runs.</summary>
    public static LaneTerm<T>[] AllOf(RunPlan<T> plan, RunningPart<T>[] parts, Lanes<T> lanes)
    {
        var all = new List<LaneTerm<T>>();
        int word = ParkedBlock.FirstTermWord;
        foreach ((int part, ModelEvent<T> modelEvent) in plan.Model.Events)
        {
            for (int number = 0; number < modelEvent.Terms.Length; number++)
            {
                Term<T> term = modelEvent.Terms[number];
                if (term.IsTotal || (term.IsOff && !term.HasShare))
                    continue;
                LaneTerm<T> made = term.HasShare
                    ? new IntensityLaneTerm<T>(parts[part], number, lanes, term)
                    : new HazardLaneTerm<T>(parts[part], number, lanes, term, plan.Gaps);
                if (term.Marks is { } marks)
                    made.Marks = new LaneMarks<T>(marks.NewMarkTest(), made, lanes, made.Streams);
                (made.Index, made.firstWord) = (all.Count, word);
                word += made.Words;
                all.Add(made);
            }
        }
        return [.. all];
    }

    /// <summary>So many lanes, from the first, have been given other lives.</summary>
    public void Reset(int count) => Array.Clear(occurrences.Items, 0, count);

    /// <summary>Writes the term into each life's record, and lowers its earliest date.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public virtual void Park(ParkedBlock block, ReadOnlySpan<int> chosen, Held<double> earliest)
    {
        Held<ulong> records = block.Records;
        Held<int> rows = Lanes.Row;
        Held<double> next = Next;
        Held<RandomStream> streams = Streams;
        (int words, int word) = (block.Words, firstWord);
        bool recurs = !Running.EndsLife;
        foreach (int lane in chosen)
        {
            int first = (rows[lane] * words) + word;
            earliest[lane] = double.MinNative(earliest[lane], next[lane]);
            records[first] = BitConverter.DoubleToUInt64Bits(next[lane]);
            records[first + 1] = streams[lane].Position;
            if (recurs)
                records[first + 2] = (ulong)occurrences[lane];
        }
    }

    /// <summary>Reads back what <see cref="Park"/> wrote.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public virtual void Restore(ParkedBlock block, ReadOnlySpan<int> chosen)
    {
        Held<ulong> records = block.Records;
        Held<int> rows = Lanes.Row;
        Held<double> next = Next;
        Held<RandomStream> streams = Streams;
        (int words, int word) = (block.Words, firstWord);
        bool recurs = !Running.EndsLife;
        foreach (int lane in chosen)
        {
            int first = (rows[lane] * words) + word;
            next[lane] = BitConverter.UInt64BitsToDouble(records[first]);
            streams[lane] = new RandomStream(records[first + 1]);
            if (recurs)
                occurrences[lane] = (long)records[first + 2];
        }
    }

    /// <summary>Starts a spell in each lane.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Start(ReadOnlySpan<int> chosen)
    {
        Held<ulong> spellKeys = Lanes.SpellKey;
        Held<RandomStream> streams = Streams;
        ulong own = key;
        foreach (int lane in chosen)
            streams[lane] = new RandomStream(spellKeys[lane] + own);
        Draw(chosen);
    }

    /// <summary>Catches the lanes whose lives have reached this term's candidate.</summary>
    [MethodImpl(AggressiveOptimization)]
    public Partition Claim(ReadOnlySpan<int> reached, Unchecked<int> own, Unchecked<int> others)
    {
        Held<double> next = Next;
        Held<double> time = Lanes.Time;
        Partition partition = new(own, others);
        foreach (int lane in reached)
            partition.Put(lane, next[lane] <= time[lane]);
        return partition;
    }

    /// <summary>Draws each lane's next candidate after its current date.</summary>
    public abstract void Draw(ReadOnlySpan<int> chosen);

    /// <summary>Thins candidates that the lives have reached. The result lasts until the next call.</summary>
    public abstract ReadOnlySpan<int> Thin(ReadOnlySpan<int> chosen, out ReadOnlySpan<int> rejected);

    [MethodImpl(AggressiveInlining)]
    public ulong NextKernelKey(int lane) => Keys.Offset(Lanes.Lineage[lane] + kernelKey, occurrences[lane]++);

    /// <summary>The key that <see cref="NextKernelKey"/> will give.</summary>
    public ulong KernelKey(int lane) => Keys.Offset(Lanes.Lineage[lane] + kernelKey, occurrences[lane]);

    /// <summary>The key for a second kernel of the same occurrence.</summary>
    public ulong SecondKernelKey(int lane) => Keys.Offset(Lanes.Lineage[lane] - kernelKey, occurrences[lane]);

    /// <summary>Asks the model for what depends on the traits in each lane, and keeps it in one of so many places.</summary>
    public virtual void Ask(ReadOnlySpan<int> unasked, int places) { }

    /// <summary>Asks the model again for what it gave woken lives, whose candidates stand, if that will be read.</summary>
    public virtual void AskAgain(ReadOnlySpan<int> unasked, int places) { }

    /// <summary>Asks again for one of the lanes, and fails if the answer is not the one that was kept.</summary>
    public virtual void CheckPurity(ReadOnlySpan<int> chosen) { }
}
