namespace PopSim;

/// <summary>The next exact date of the life in each lane, and the clock whose it is; or the date on which it is refused.</summary>
internal sealed class LaneDates<T>(Lanes<T> lanes, Clock<T>[] clocks, RunPlan<T> plan, SharedDates shared)
{
    public readonly Unchecked<double> Next = new(Columns.Filled(double.PositiveInfinity, lanes.Width));

    private readonly ExactDates<T> dates = new(plan, shared.Served);
    private readonly HazardClock<T>[] hazards = [.. clocks.OfType<HazardClock<T>>()];
    private readonly Unchecked<int> owners = new(lanes.Width);
    private readonly Unchecked<double> dueDates = new(lanes.Width); // Before Next, for a life that is late.
    private readonly Unchecked<bool> areRefused = new(lanes.Width);
    private readonly Unchecked<int> own = new(lanes.Width);

    /// <summary>Looks at the hazards that the lanes now have. Of several events at one date, the model's first wins.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Find(ReadOnlySpan<int> chosen, bool newLives)
    {
        foreach (int lane in chosen)
            Next[lane] = double.PositiveInfinity;
        for (int number = 0; number < hazards.Length; number++)
        {
            HazardClock<T> clock = hazards[number];
            if (plan.Gaps.IsAhead(clock.Running.Index))
                FindGaps(chosen, number);
            if (!clock.HasDates)
                continue;
            foreach (int lane in chosen)
            {
                ref readonly Hazard hazard = ref clock.HazardOf(lane);
                if (!hazard.HasDates)
                    continue;
                var life = new Individual<T>(
                    default!,
                    lanes.Id[lane],
                    lane,
                    lanes.Birth[lane],
                    lanes.Entry[lane],
                    lanes.SpellStart[lane],
                    lanes.Time[lane]
                );
                if (newLives)
                    dates.Inherit(clock.Running.Index, hazard, life);
                Offer(lane, number, dates.Next(clock.Running.Index, hazard, life));
            }
        }
    }

    /// <inheritdoc cref="ExactDates{T}.Note"/>
    public void Note(Clock<T> clock, ReadOnlySpan<int> chosen)
    {
        foreach (int lane in chosen)
            dates.Note(clock.Running.Index, lane, lanes.Id[lane]);
    }

    public void Restart(int lane) => dates.Restart(lane);

    /// <summary>Takes the lanes that are due under one clock out of the list, and notes that they fire.</summary>
    [MethodImpl(AggressiveOptimization)]
    public ReadOnlySpan<int> FireAlike(ref Span<int> due, out Clock<T> clock, ErrorContext<T> errors)
    {
        int number = owners[due[0]];
        clock = hazards[number];
        errors.Part = clock.Running.Index;
        double last = clock.Running.LastExactFiring;
        int count = 0;
        int left = 0;
        foreach (int lane in due)
        {
            if (owners[lane] != number)
            {
                due[left++] = lane;
                continue;
            }
            own[count++] = lanes.Current = lane;
            if (areRefused[lane])
                throw Refusal(hazards[number], lane);
            dates.Serve(clock.Running.Index, lane, lanes.Id[lane], dueDates[lane], lanes.Time[lane]);
            last = double.MaxNative(last, lanes.Time[lane]);
        }
        clock.Running.LastExactFiring = last;
        due = due[..left];
        return own.Items.AsSpan(0, count);
    }

    public void Park(ReadOnlySpan<int> chosen)
    {
        foreach (HazardClock<T> clock in hazards)
        {
            for (int i = 0; clock.HasDates && i < chosen.Length; i++)
            {
                int part = clock.Running.Index;
                int id = lanes.Id[chosen[i]];
                dates.Leave(part, chosen[i], id);
                if (dates.IsRearmed(part, chosen[i], id, lanes.RestDate) is { } isRearmed)
                    shared.FiredAtRest[(id, part)] = (lanes.RestDate, isRearmed);
            }
        }
    }

    /// <summary>Recalls what fired for a woken life at this very date.</summary>
    public void Wake(int lane, bool isRestarted)
    {
        foreach (HazardClock<T> clock in hazards)
        {
            int part = clock.Running.Index;
            int id = lanes.Id[lane];
            if (
                shared.FiredAtRest.TryGetValue((id, part), out (double Date, bool IsRearmed) last)
                && last.Date == lanes.Time[lane]
            )
                dates.Restore(part, lane, id, last.Date, last.IsRearmed || isRestarted);
        }
    }

    private void FindGaps(ReadOnlySpan<int> chosen, int number)
    {
        foreach (int lane in chosen)
        {
            if (GapOf(hazards[number], lane) is { } gap)
                Offer(lane, number, new DueDate(gap.Date, IsRefused: true));
        }
    }

    private Gap? GapOf(HazardClock<T> clock, int lane) =>
        plan.Gaps.Next(clock.Running.Index, clock.HazardOf(lane), lanes.OriginsOf(lane), lanes.Time[lane]);

    [MethodImpl(AggressiveInlining)]
    private void Offer(int lane, int number, DueDate due)
    {
        double date = double.MaxNative(due.Date, lanes.Time[lane]);
        if (date >= Next[lane])
            return;
        Next[lane] = date;
        owners[lane] = number;
        (dueDates[lane], areRefused[lane]) = due;
    }

    private ModelFault Refusal(HazardClock<T> clock, int lane) =>
        new(
            GapOf(clock, lane) is { } gap && gap.Date <= lanes.Time[lane]
                ? gap.Message
                : clock.HazardOf(lane).LateRefused()
        );
}
