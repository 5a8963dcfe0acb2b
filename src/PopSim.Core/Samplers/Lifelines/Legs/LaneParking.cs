using PopSim.Core.Populations;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>Moves lives from a parked block into one thread's lanes, and back.</summary>
internal sealed class LaneParking<T>(LaneRunner<T> runner, RunPlan<T> plan, RunClock runClock)
{
    private readonly Lanes<T> lanes = runner.Lanes;
    private readonly bool hasAgeActions = plan.Model.AgeActions.Length > 0;
    private readonly Unchecked<int> starting = new(runner.Lanes.Width);
    private readonly Unchecked<int> goingOn = new(runner.Lanes.Width);
    private readonly Unchecked<int> changed = new(runner.Lanes.Width);

    /// <summary>Puts the lives in the rows, one to a lane, and makes them active.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public void Wake(BlockWriter<T> writer, ParkedBlock block, ReadOnlySpan<int> rows, Leg leg)
    {
        runClock.Meter.Others(rows.Length);
        runner.Audit.Open(leg);
        Gather(writer, block, rows);
        lanes.SetDates(rows.Length, leg.Start, leg.End, plan);
        runner.ExpectDates();
        foreach (LaneTerm<T> term in runner.Terms)
            term.Reset(rows.Length);

        int starts = 0;
        int goesOn = 0;
        int changes = 0;
        Waking[] wakings = block.Wakings;
        for (int lane = 0; lane < rows.Length; lane++)
        {
            Waking waking = wakings[rows[lane]];
            if (waking == Waking.GoesOn)
                goingOn[goesOn++] = lane;
            else if (waking != Waking.Starts)
                changed[changes++] = lane;
            else if (Joins(lane, block, leg))
                starting[starts++] = lane;
        }
        GoOn(block, goingOn.Items.AsSpan(0, goesOn), leg);
        Restore(block, changed.Items.AsSpan(0, changes));
        runner.StartSpells(changed.Items.AsSpan(0, changes), newLives: false);
        runner.StartLives(starting.Items.AsSpan(0, starts));
        lanes.Keep(starting.Items.AsSpan(0, starts));
    }

    /// <summary>Parks the chosen lanes' lives until the next thing that happens to each.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public void Park(ParkedBlock block, ReadOnlySpan<int> chosen)
    {
        Held<double> earliest = lanes.Work;
        Held<ulong> records = block.Records;
        int words = block.Words;
        foreach (int lane in chosen)
        {
            int record = lanes.Row[lane] * words;
            records[record + ParkedBlock.SpellKey] = lanes.SpellKey[lane];
            records[record + ParkedBlock.SpellStart] = BitConverter.DoubleToUInt64Bits(lanes.SpellStart[lane]);
            earliest[lane] = lanes.LastDate[lane];
        }
        if (hasAgeActions)
            ParkAgeActions(block, chosen);
        if (runner.Dates is { } dates)
        {
            dates.Park(chosen);
            foreach (int lane in chosen)
                earliest[lane] = Math.Min(earliest[lane], dates.Next[lane]);
        }
        foreach (LaneTerm<T> term in runner.Terms)
            term.Park(block, chosen, earliest);
        Waking[] wakings = block.Wakings;
        foreach (int lane in chosen)
        {
            wakings[lanes.Row[lane]] = Waking.GoesOn;
            block.WakeAt(lanes.Row[lane], earliest[lane]);
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void Gather(BlockWriter<T> writer, ParkedBlock block, ReadOnlySpan<int> rows)
    {
        Lanes<T> all = lanes;
        rows.CopyTo(all.Row.Items);
        writer.Gather(rows, all.Id, all.Birth, all.Entry, all.Traits);
        Held<ulong> records = block.Records,
            lineage = all.Lineage,
            spellKey = all.SpellKey;
        Held<double> spellStart = all.SpellStart;
        int words = block.Words;
        for (int lane = 0; lane < rows.Length; lane++)
        {
            int record = rows[lane] * words;
            lineage[lane] = records[record + ParkedBlock.Lineage];
            spellKey[lane] = records[record + ParkedBlock.SpellKey];
            spellStart[lane] = BitConverter.UInt64BitsToDouble(records[record + ParkedBlock.SpellStart]);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private bool Joins(int lane, ParkedBlock block, Leg leg)
    {
        if (lanes.Time[lane] <= leg.End)
            return lanes.Until[lane] >= lanes.Time[lane] || lanes.JoinsAtMaxAge(lane, plan);
        block.WakeAt(lanes.Row[lane], lanes.Time[lane]); // Woken too soon, by rounding.
        return false;
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void GoOn(ParkedBlock block, ReadOnlySpan<int> chosen, Leg leg)
    {
        if (chosen.IsEmpty)
            return;
        Restore(block, chosen);
        runner.ResumeSpells(chosen);
        foreach (LaneTerm<T> term in leg.Start == plan.Start ? runner.Terms : [])
        {
            if (term.CallsUser)
                runner.Audit.Begin(term, chosen); // A pause at the very start left no time to read them in.
        }

        // A candidate held at the very start of the leg is no wait that has rounded to zero.
        Held<double> time = lanes.Time;
        double justBefore = Math.BitDecrement(leg.Start);
        foreach (int lane in chosen)
            time[lane] = justBefore;
    }

    private void Restore(ParkedBlock block, ReadOnlySpan<int> chosen)
    {
        if (chosen.IsEmpty)
            return;
        for (int i = 0; runner.Dates is not null && i < chosen.Length; i++)
            runner.Dates.Wake(chosen[i], block.Wakings[lanes.Row[chosen[i]]] == Waking.Restarted);
        foreach (LaneTerm<T> term in runner.Terms)
            term.Restore(block, chosen);
        for (int i = 0; hasAgeActions && i < chosen.Length; i++)
            runner.AwaitAgeAction(chosen[i], (int)block[lanes.Row[chosen[i]]][^1]);
        lanes.Keep(chosen);
    }

    private void ParkAgeActions(ParkedBlock block, ReadOnlySpan<int> chosen)
    {
        foreach (int lane in chosen)
        {
            int number = lanes.AgeAction[lane];
            block[lanes.Row[lane]][^1] = (ulong)number;
            lanes.Work[lane] = Math.Min(lanes.Work[lane], plan.DateOfAgeAction(number, lanes.Individual(lane)));
        }
    }
}
