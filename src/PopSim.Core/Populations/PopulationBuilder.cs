namespace PopSim;

/// <summary>Checks lives that come from outside a run, and gathers them into a population.</summary>
internal sealed class PopulationBuilder<T>(double date)
{
    private readonly BlockSequence<T> blocks = new();
    private readonly Labels labels = new([]);
    private readonly double date = Require.Finite(date, "The date of a population");
    private readonly List<int> ids = [];
    private HashSet<int>? seen; // Needed only once ids stop rising.
    private bool givenIds;
    private int nextId;

    public int Count { get; private set; }

    /// <summary>Adds the life, or says what is wrong with it.</summary>
    public string? TryAdd(in Life<T> life)
    {
        if (Count == 0)
            givenIds = life.Id != -1;
        if ((WrongDates(life) ?? WrongIds(life)) is { } problem)
            return problem;

        int id = givenIds ? life.Id : Count;
        BlockWriter<T> writer = blocks.Open;
        int row = writer.Append(id, life.Parent ?? -1, life.Birth, life.Entry, life.Traits);
        if (life.HasEnded)
            writer.End(
                row,
                life.End,
                labels.CodeOf(new Label(life.Cause ?? (life.Departed ? "departure" : "death"), life.Departed))
            );
        nextId = Math.Max(nextId, Math.Max(id, life.Parent ?? -1) + 1);
        Count++;
        return null;
    }

    public Population<T> Finish() =>
        new(blocks.Finish(), new Provenance(date) { NextId = nextId, Labels = labels.ToArray() });

    private string? WrongDates(in Life<T> life) =>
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
                $"the end ({life.End}) comes after the population's date ({date}). Give the date up to which the lives were followed."
            )
        : !life.HasEnded && (life.Departed || life.Cause is not null)
            ? "there is a cause or a departure, but no end date. Give its date."
        : null;

    private string? WrongIds(in Life<T> life)
    {
        if (life.Id is < -1 or int.MaxValue || life.Parent is < 0 or int.MaxValue)
            return "an id is out of range. Give ids from 0 to 2,147,483,646.";
        if (givenIds != (life.Id != -1))
            return "some lives have an id and some have none. Give all an id, or none.";
        if (!givenIds)
            return null;
        if (seen is null && life.Id < nextId)
            seen = [.. ids];
        if (seen is null)
            ids.Add(life.Id);
        return seen?.Add(life.Id) == false ? Say($"the id {life.Id} is used twice. Give each life its own.") : null;
    }
}
