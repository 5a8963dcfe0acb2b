namespace PopSim;

// Everything that is not random: dated entries, maxAge, actions and triggers, in the order that the manual promises.
internal abstract partial class OneClockEngine<T>
{
    private readonly DateQueue<(int Block, int Row)> entries;
    private readonly DateQueue<(int Slot, int Id)> oldest;
    private readonly DateQueue<(int Slot, int Id, int Action)> birthdays;
    private readonly Triggers triggers;
    private readonly bool watchesCensus;
    private int datedAction;

    /// <summary>The next date with something to settle, the horizon at the latest.</summary>
    protected double NextDate { get; private set; }

    protected bool Stopped { get; private set; }

    private double NextActionDate =>
        datedAction < Plan.Model.DatedActions.Length
            ? Plan.Model.DatedActions[datedAction].Part.Time
            : double.PositiveInfinity;

    /// <summary>Does all that is due now, one thing at a time, since each may bring on more.</summary>
    protected void Settle()
    {
        int firings = 0;
        while (true)
        {
            Subject = Nobody;
            if (entries.Next <= Now)
                Join(entries.Take());
            else if (oldest.Next <= Now)
                EndOldest();
            else if (birthdays.Next <= Now)
                ActAtAge(birthdays.Take());
            else if (NextActionDate <= Now)
                ActAtDate(Plan.Model.DatedActions[datedAction++]);
            else if (!triggers.FireOne(Now, ref firings))
                break;
            Meter.Other();
        }
        foreach ((int part, StopCondition<T> stop) in Plan.Model.Stops)
        {
            Blamed = part;
            Stopped = Stopped || stop.Condition(Census);
        }
        NextDate = Math.Min(
            Math.Min(Math.Min(entries.Next, oldest.Next), Math.Min(birthdays.Next, NextActionDate)),
            Plan.Horizon
        );
    }

    private void Begin()
    {
        LifeBlock<T>[] blocks = Plan.Population.Blocks;
        for (int index = 0; index < blocks.Length; index++)
        {
            LifeBlock<T> block = blocks[index];
            writers.Add(new BlockWriter<T>(block, new ChangeLog<T>()));
            for (int row = 0; row < block.Count; row++)
            {
                Meter.Other();
                if (block.IsPresent(row, Now))
                    Join((index, row));
                else if (block.Entry(row) > Now && block.Entry(row) <= Plan.Horizon)
                    entries.Add((index, row), block.Entry(row));
            }
        }
        while (NextActionDate < Now)
            datedAction++;
    }

    private void Join((int Block, int Row) life) =>
        Welcome(Living.Add(Plan.Population.Blocks[life.Block].Latest(life.Row, Now), life.Block, life.Row));

    [MethodImpl(AggressiveInlining)]
    private void Schedule(in Individual<T> individual)
    {
        double lastDate = Plan.LastDate(individual, Now);
        if (lastDate <= Plan.Horizon)
        {
            oldest.Add((individual.Slot, individual.Id), lastDate);
            NextDate = double.MinNative(NextDate, lastDate);
        }
        if (Plan.Model.AgeActions.Length > 0)
            ScheduleAgeAction(individual, Plan.FirstAgeAction(individual, Now));
    }

    private void ScheduleAgeAction(in Individual<T> individual, int action)
    {
        double date = Plan.DateOfAgeAction(action, individual);
        if (date > Plan.Horizon)
            return;
        birthdays.Add((individual.Slot, individual.Id, action), date);
        NextDate = Math.Min(NextDate, date);
    }

    private void EndOldest()
    {
        (int slot, int id) = oldest.Take();
        if (Living.Holds(slot, id))
        {
            RunningPart<T> running = Parts[Blamed = Plan.Model.MaxAgeIndex];
            running.Accepted++;
            End(slot, running.Code);
        }

        // Most lives end sooner. Dropping them here saves stopping the clock for each.
        while (oldest.Count > 0 && oldest.Peek() is var next && !Living.Holds(next.Slot, next.Id))
            oldest.Take();
    }

    private void ActAtAge((int Slot, int Id, int Action) birthday)
    {
        if (!Living.Holds(birthday.Slot, birthday.Id))
            return;
        Individual<T> individual = Living.View(Subject = birthday.Slot, Now);
        ScheduleAgeAction(individual, birthday.Action + 1);
        (int part, AgeAction<T> action) = Plan.Model.AgeActions[birthday.Action];
        if (Plan.AgeActionHasFired(action, individual, Now))
            return;
        Rng.Rekey(Keys.Offset(Plan.Key + Parts[part].Key, individual.Id));
        Apply(Parts[part], action, individual);
    }

    private void ActAtDate((int Index, DatedAction<T> Part) action)
    {
        if (!Plan.Population.Provenance.HasFiredAt(action.Part.Name, Now))
            Edit(action.Index, action.Part.Action);
    }

    private bool Holds(int trigger)
    {
        (Blamed, Trigger<T> part) = Plan.Model.Triggers[trigger];
        return part.Condition(Census);
    }

    private void Fire(int trigger) =>
        Edit(Plan.Model.Triggers[trigger].Index, Plan.Model.Triggers[trigger].Part.Action);

    private void Edit(int part, Action<Rng, PopulationEditor<T>> action)
    {
        StartKernel(Parts[part]);
        (editing, editor.IsOpen) = (part, true);
        action(Rng, editor);
        editor.IsOpen = false;
    }
}
