using System.Runtime.InteropServices;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>
/// The <see cref="Audit"/> of the lives in one thread's lanes. It reads a life just after it joins or changes, on dates
/// of its own if it is watched, and just before its last date. A reading is made in the round in which the life passes it.
/// </summary>
internal sealed class LaneAudit<T>(Lanes<T> lanes, LaneTerm<T>[] terms, RunPlan<T> plan, ErrorContext<T> errors)
{
    private const int RoundsReadInFull = 16;

    private readonly Audit audit = plan.Audit;
    private readonly List<(int Lane, double Date, LaneTerm<T> Term)> fresh = [];
    private readonly List<(int Lane, double Date)> watched = [];
    private WatchedRows rows;
    private RandomStream stream;
    private double start;
    private int rounds;

    /// <summary>The lanes are about to be filled for a leg.</summary>
    public void Open(Leg leg)
    {
        rows = leg.Watched;
        start = leg.Start;
        rounds = 0;
        fresh.Clear();
        watched.Clear();
    }

    /// <summary>The chosen lives have begun a spell, and the term has its candidates.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Begin(LaneTerm<T> term, ReadOnlySpan<int> chosen)
    {
        bool readsAll = rows.CoversAll && rounds < RoundsReadInFull;
        if (!readsAll && HasCandidatesEnough(term))
            return;
        Held<double> next = term.Next;
        Held<double> until = lanes.Until;
        foreach (int lane in chosen)
        {
            if (readsAll || next[lane] >= until[lane])
                fresh.Add((lane, audit.JustAfter(DateOf(lane)), term));
        }
    }

    /// <summary>The lanes have been filled.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Watch()
    {
        if (lanes.Active.IsEmpty || !Array.Exists(terms, NeedsDates))
            return;
        stream = new RandomStream(Keys.Derive(lanes.SpellKey[lanes.Active[0]], BitConverter.DoubleToInt64Bits(start)));
        Held<int> row = lanes.Row;
        WatchedRows chosen = rows;
        foreach (int lane in lanes.Active)
        {
            if (chosen.Has(row[lane]))
                watched.Add((lane, audit.FirstAfter(DateOf(lane), chosen.Turns, ref stream)));
        }
    }

    /// <summary>The lives have just moved on, and nothing has happened to them yet. The due have no candidate.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void CatchUp(ReadOnlySpan<int> due)
    {
        rounds++;
        Held<double> time = lanes.Time;
        foreach ((int lane, double date, LaneTerm<T> term) in CollectionsMarshal.AsSpan(fresh))
        {
            if (date < time[lane])
                Read(term, lane, date);
        }
        fresh.Clear();
        foreach (ref (int Lane, double Date) life in CollectionsMarshal.AsSpan(watched))
        {
            for (; life.Date < time[life.Lane]; life.Date = audit.NextAfter(life.Date, rows.Turns, ref stream))
                ReadAll(life.Lane, life.Date);
        }
        foreach (int lane in rows.CoversAll && Array.Exists(terms, term => term.CallsUser) ? due : [])
        {
            double date = audit.JustBefore(time[lane]);
            if (time[lane] == lanes.Until[lane] && date > Math.Max(start, LastChangeOf(lane)))
                ReadAll(lane, date);
        }
    }

    private bool HasCandidatesEnough(LaneTerm<T> term) =>
        term.Rate.HasShare && !audit.MayLackCandidates(term.Rate.Bound, rows.Lives);

    // Among many lives, so many candidates fall on more dates than the audit has.
    private bool NeedsDates(LaneTerm<T> term) =>
        term.CallsUser && (rows.Lives <= Audit.LivesReadInFull || !HasCandidatesEnough(term));

    // A woken life stands a rounding before the leg.
    private double DateOf(int lane) => double.MaxNative(lanes.Time[lane], start);

    private double LastChangeOf(int lane) => Math.Max(lanes.Entry[lane], lanes.SpellStart[lane]);

    private void ReadAll(int lane, double date)
    {
        plan.Watchdog.Cancellation.ThrowIfCancellationRequested();
        foreach (LaneTerm<T> term in terms)
        {
            if (NeedsDates(term))
                Read(term, lane, date);
        }
    }

    // The life goes back to the date, so that an error names that one.
    [MethodImpl(AggressiveInlining)]
    private void Read(LaneTerm<T> term, int lane, double date)
    {
        errors.Part = term.Running.Index;
        lanes.Current = lane;
        double reached = lanes.Time[lane];
        lanes.Time[lane] = date;
        term.Rate.Check(lanes.Individual(lane), Standing.None);
        lanes.Time[lane] = reached;
    }
}
