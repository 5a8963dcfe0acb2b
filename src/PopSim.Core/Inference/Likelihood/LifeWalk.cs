using PopSim.Core.Checks;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Inference;

/// <summary>Tells an account of each event's integral over each spell of some lives, and of its rate at each occurrence.</summary>
internal sealed class LifeWalk<T, TAccount>(
    RecordedEvents<T> events,
    Exposure<T>[][] rates,
    (int Event, (int Id, double Date)[] Dates)[] traceless,
    double date,
    Func<T, T, bool>? keepsDuration,
    TAccount account,
    CancellationToken cancellation
)
    where TAccount : struct, IAccount<T>
{
    private readonly int[] cursors = new int[traceless.Length];
    private readonly ChangeMatcher<T> matcher = new(events);

    /// <summary>The place is that of the first row's first spell in the table of spells.</summary>
    public TAccount Over(LifeBlock<T> block, int firstRow, int endRow, int place)
    {
        Individual<T> individual = default;
        int current = 0;
        try
        {
            for (int row = firstRow; row < endRow; row++)
            {
                cancellation.ThrowIfCancellationRequested();
                int changes = 0;
                foreach (SpellRecord<T> spell in new SpellWalk<T>(block, row, keepsDuration))
                {
                    individual = block.During(row, spell);
                    double to = double.MinNative(spell.To, date);
                    for (current = 0; current < rates.Length && spell.From < to; current++)
                        account.Expect(current, individual, Integral(current, individual, to, place));
                    for (int kind = 0; kind < traceless.Length; kind++)
                    {
                        current = traceless[kind].Event;
                        OccurWithin(kind, current, individual, to, place);
                    }
                    current = RecordedEvents<T>.None; // An unknown cause is no event's fault.
                    current = events.Ending(spell, individual.Id);
                    changes++;
                    if (current == RecordedEvents<T>.Unknown)
                        current = Match(events.LabelOf(spell), individual, block.TraitsAfter(row, changes), to, place);
                    if (current != RecordedEvents<T>.None)
                        Occur(current, individual, to, place);
                    place++;
                }
            }
            return account;
        }
        catch (Exception error) when (current >= 0 && RunErrors.Applies(error, cancellation))
        {
            throw RunErrors.For(error, events.All[current].Name, individual.Time, $" for {individual}");
        }
    }

    [MethodImpl(AggressiveInlining)]
    private double Integral(int modelEvent, in Individual<T> individual, double to, int place)
    {
        double sum = 0;
        foreach (Exposure<T> rate in rates[modelEvent])
            sum += rate.Integral(individual, to, place);
        return sum;
    }

    [MethodImpl(AggressiveInlining)]
    private double Before(int modelEvent, in Individual<T> individual, double time, int place)
    {
        double sum = 0;
        foreach (Exposure<T> rate in rates[modelEvent])
            sum += rate.Before(individual, time, place);
        return sum;
    }

    private int Match(Label label, Individual<T> individual, T after, double time, int place) =>
        matcher.Match(label, individual.At(time), after, swap => Before(swap, individual, time, place) > 0);

    [MethodImpl(AggressiveInlining)]
    private void Occur(int modelEvent, in Individual<T> individual, double time, int place) =>
        account.Occur(modelEvent, individual.At(time), Before(modelEvent, individual, time, place));

    // Lives mostly come in order of id, so the search starts where the last one ended.
    private void OccurWithin(int kind, int modelEvent, in Individual<T> individual, double to, int place)
    {
        (int Id, double Date)[] dates = traceless[kind].Dates;
        (int, double) opening = (individual.Id, individual.Time);
        int next = cursors[kind];
        if (
            (next < dates.Length && dates[next].CompareTo(opening) <= 0)
            || (next > 0 && dates[next - 1].CompareTo(opening) > 0)
        )
            next = dates.AsSpan().BinarySearch(opening) is var found && found >= 0 ? found + 1 : ~found;
        for (; next < dates.Length && dates[next].Id == individual.Id && dates[next].Date <= to; next++)
            Occur(modelEvent, individual, dates[next].Date, place);
        cursors[kind] = next;
    }
}
