using PopSim.Core.Hazards;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>The next exact date of the life in each lane, and the term whose it is; or the date on which it is refused.</summary>
internal sealed class LaneDates<T>(Lanes<T> lanes, LaneTerm<T>[] terms, RunPlan<T> plan, SharedDates shared)
{
    public readonly Unchecked<double> Next = new(Columns.Filled(double.PositiveInfinity, lanes.Width));

    private readonly ExactDates<T> dates = new(plan, shared.Served);
    private readonly HazardLaneTerm<T>[] hazards = [.. terms.OfType<HazardLaneTerm<T>>()];
    private readonly Unchecked<int> owners = new(lanes.Width);
    private readonly Unchecked<double> dueDates = new(lanes.Width); // Before Next, for a life that is late.
    private readonly Unchecked<bool> areRefused = new(lanes.Width);
    private readonly Unchecked<int> own = new(lanes.Width);

    /// <summary>Looks at the hazards that the lanes now have. Of several events at one date, the model's first wins.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Find(ReadOnlySpan<int> chosen, bool newLives)
    {
        foreach (int lane in chosen)
        {
            Next[lane] = double.PositiveInfinity;
            if (newLives)
                dates.Inherit(lane, lanes.Id[lane], lanes.Time[lane]);
        }
        for (int number = 0; number < hazards.Length; number++)
        {
            HazardLaneTerm<T> term = hazards[number];
            if (plan.Gaps.IsAhead(term.Running.Index))
                FindGaps(chosen, number);
            if (!term.HasDates)
                continue;
            foreach (int lane in chosen)
            {
                ref readonly Hazard hazard = ref term.HazardOf(lane);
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
                Offer(lane, number, dates.Next(term.Running.Index, hazard, life));
            }
        }
    }

    /// <inheritdoc cref="ExactDates{T}.Note"/>
    public void Note(LaneTerm<T> term, ReadOnlySpan<int> chosen)
    {
        foreach (int lane in chosen)
            dates.Note(term.Running.Index, lane, lanes.Id[lane]);
    }

    public void Restart(int lane) => dates.Restart(lane);

    /// <summary>Takes the lanes that are due under one term out of the list, and notes that they fire.</summary>
    [MethodImpl(AggressiveOptimization)]
    public ReadOnlySpan<int> FireAlike(ref Span<int> due, out LaneTerm<T> term, ErrorContext<T> errors)
    {
        int number = owners[due[0]];
        term = hazards[number];
        errors.Part = term.Running.Index;
        double last = term.Running.LastExactFiring;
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
            dates.Serve(term.Running.Index, lane, lanes.Id[lane], dueDates[lane], lanes.Time[lane]);
            last = double.MaxNative(last, lanes.Time[lane]);
        }
        term.Running.LastExactFiring = last;
        due = due[..left];
        return own.Items.AsSpan(0, count);
    }

    public void Park(ReadOnlySpan<int> chosen)
    {
        foreach (HazardLaneTerm<T> term in hazards)
        {
            for (int i = 0; dates.Keeps(term.Running.Index) && i < chosen.Length; i++)
            {
                int part = term.Running.Index;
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
        foreach (HazardLaneTerm<T> term in hazards)
        {
            int part = term.Running.Index;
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

    private Gap? GapOf(HazardLaneTerm<T> term, int lane) =>
        plan.Gaps.Next(term.Running.Index, term.HazardOf(lane), lanes.OriginsOf(lane), lanes.Time[lane]);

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

    private ModelFault Refusal(HazardLaneTerm<T> term, int lane) =>
        new(
            GapOf(term, lane) is { } gap && gap.Date <= lanes.Time[lane]
                ? gap.Message
                : term.HazardOf(lane).LateRefused()
        );
}
