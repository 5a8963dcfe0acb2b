namespace PopSim.Core.Populations;

/// <summary>Checks lives that come from outside a run, and gathers them into a population.</summary>
internal sealed class PopulationBuilder<T>
{
    private readonly BlockSequence<T> blocks = new();
    private readonly Labels labels = new([]);
    private readonly List<int> ids = [];
    private HashSet<int>? seen; // Needed only once ids stop rising.
    private bool givenIds;
    private int nextId;
    private double traitsKnownFrom = double.NegativeInfinity;

    public int Count { get; private set; }

    /// <summary>Adds the life, as known at a date and with its changes from <paramref name="since"/> on, or says what is wrong.</summary>
    public string? TryAdd(
        in Life<T> life,
        double date,
        double since,
        List<(double Time, T Before, string Name, bool KeepsDuration)> changes
    )
    {
        if (Count == 0)
            givenIds = life.Id != -1;
        if ((WrongDates(life, date) ?? WrongChanges(life, date, since, changes) ?? WrongIds(life)) is { } problem)
            return problem;

        int id = givenIds ? life.Id : Count;
        BlockWriter<T> writer = blocks.Open;
        int row = writer.Append(id, life.Parent ?? -1, life.Birth, life.Entry, life.Traits);
        writer.SetSecondParent(row, life.SecondParent ?? -1);
        if (since != life.Entry)
            writer.ChangeUnrecorded(row, since, life.Traits);
        if (since > life.Entry)
            traitsKnownFrom = Math.Max(traitsKnownFrom, since);
        foreach ((double time, T before, string name, bool keepsDuration) in changes)
            writer.Change(row, time, before, life.Traits, labels.CodeOf(new Label(name)), keepsDuration);
        if (life.HasEnded)
            writer.End(
                row,
                life.End,
                labels.CodeOf(new Label(life.Cause ?? (life.Departed ? "departure" : "death"), life.Departed))
            );
        int highestParent = Math.Max(life.Parent ?? -1, life.SecondParent ?? -1);
        nextId = Math.Max(nextId, Math.Max(id, highestParent) + 1);
        Count++;
        return null;
    }

    public Population<T> Finish(double date) =>
        new(
            blocks.Finish(),
            new Provenance(date)
            {
                NextId = nextId,
                Labels = labels.ToArray(),
                TraitsKnownFrom = traitsKnownFrom,
            }
        );

    private static string? WrongChanges(
        in Life<T> life,
        double date,
        double since,
        List<(double Time, T Before, string Name, bool KeepsDuration)> changes
    )
    {
        if (!(since >= life.Birth))
            return Say($"the spell starts ({since}) before the birth ({life.Birth}). Correct one of them.");

        // The first spell may have begun before the entry.
        double last = Math.Max(since, life.Entry);
        bool inOrder = true;
        foreach ((double time, _, _, _) in changes)
        {
            inOrder &= last <= time;
            last = time;
        }
        return
            inOrder
            && double.IsFinite(last)
            && (last <= Math.Min(life.End, date) || (last == life.Entry && changes.Count == 0))
            ? null
            : "the changes of traits are not in order between the entry and the end. Correct their dates.";
    }

    private static string? WrongDates(in Life<T> life, double date) =>
        !double.IsFinite(life.Birth) ? Say($"the birth date is {life.Birth}. Give a finite number.")
        : !double.IsFinite(life.Entry) ? Say($"the entry date is {life.Entry}. Give a finite number, or none.")
        : double.IsNaN(life.End) ? "the end date is NaN. Leave it out for someone alive."
        : life.End < life.Birth
            ? Say($"the end ({life.End}) comes before the birth ({life.Birth}). Correct one of them.")
        : life.Entry < life.Birth
            ? Say($"the entry ({life.Entry}) comes before the birth ({life.Birth}). Correct one of them.")
        : life.End < life.Entry
            ? Say($"the end ({life.End}) comes before the entry ({life.Entry}). Correct one of them.")
        : life.HasEnded && life.End > date
            ? Say(
                $"the end ({life.End}) comes after the population's date ({date}). Give the date up to which the lives were followed, and no end to someone who was then alive."
            )
        : !life.HasEnded && (life.Departed || life.Cause is not null)
            ? "there is a cause or a departure, but no end date. Give its date."
        : null;

    private string? WrongIds(in Life<T> life)
    {
        if (
            life.Id is < -1 or int.MaxValue
            || life.Parent is < 0 or int.MaxValue
            || life.SecondParent is < 0 or int.MaxValue
        )
            return "an id is out of range. Give ids from 0 to 2,147,483,646.";
        if (givenIds != (life.Id != -1))
            return "some lives have an id and some have none. Give all an id, or none.";
        if (!givenIds)
            return null;
        if (seen is null && life.Id < nextId)
            seen = [.. ids];
        if (seen is null)
            ids.Add(life.Id);
        return seen?.Add(life.Id) == false
            ? Say($"the id {life.Id} is used twice. Give each life its own, or read its rows as spells.")
            : null;
    }
}
