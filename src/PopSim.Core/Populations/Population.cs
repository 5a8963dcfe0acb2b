using PopSim.Core.Populations;
using PopSim.Core.Randomness;

namespace PopSim;

/// <summary>Makes populations.</summary>
public static class Population
{
    /// <summary>Nobody, at the given date.</summary>
    public static Population<T> Empty<T>(double date = 0) => FromAges<T>([], date);

    /// <summary>Individuals 0 to count - 1, each with its age at <paramref name="date"/> and its traits.</summary>
    public static Population<T> Create<T>(int count, Func<int, (double Age, T Traits)> individual, double date = 0) =>
        FromAges(Enumerable.Range(0, Require.AtLeast(0, count, "The size of a population")).Select(individual), date);

    /// <summary>Individuals with their ages at <paramref name="date"/>, which is also their date of entry.</summary>
    public static Population<T> FromAges<T>(IEnumerable<(double Age, T Traits)> individuals, double date = 0)
    {
        using var draws = StartDraws.Begin();
        Require.Finite(date, "The date of a population");
        var blocks = new BlockSequence<T>();
        var shared = new SharedValues<T>();
        int id = 0;
        foreach ((double age, T traits) in individuals)
        {
            if (!(age >= 0 && double.IsFinite(age))) // Tested here, to build the message only on failure.
                Require.NonNegative(age, Say($"The age of individual {id}"));
            blocks.Open.Append(id++, -1, Ages.BirthDate(age, date), date, shared.Share(traits));
        }
        return new Population<T>(blocks.Finish(), new Provenance(date) { NextId = id });
    }

    /// <summary>
    /// Lives with their own dates, as known at <paramref name="date"/>. An entry may lie ahead; an end may not.
    /// Give every life an id, or none.
    /// </summary>
    public static Population<T> FromLives<T>(IEnumerable<Life<T>> lives, double date = 0)
    {
        using var draws = StartDraws.Begin();
        Require.Finite(date, "The date of a population");
        var builder = new PopulationBuilder<T>();
        List<(double, T, string, bool)> noChanges = [];
        bool hasEnds = false;
        bool hasUnseenPast = false;
        foreach (Life<T> life in lives)
        {
            hasEnds |= life.HasEnded;
            hasUnseenPast |= !life.HasEntry && life.Birth < date;
            if (builder.TryAdd(life, date, life.Entry, noChanges) is { } problem)
                throw RowFault(builder.Count, problem);
        }
        Population<T> population = builder.Finish(date);
        if (hasEnds || !hasUnseenPast)
            return population;
        Outset outset = population.Outset with { SurvivorsAt = date };
        return new Population<T>(population.History, population.Provenance with { Outset = outset });
    }

    /// <summary>
    /// Lives with their changes of traits, as known at <paramref name="date"/>. Each row is one spell, from its
    /// <c>Entry</c> to its <c>End</c>, and its <c>Cause</c> names what ended it. The rows of a life share its id, and the last says how the life ended.
    /// </summary>
    public static Population<T> FromSpells<T>(IEnumerable<Life<T>> spells, double date = 0)
    {
        using var draws = StartDraws.Begin();
        Life<T>[] rows = [.. Require.Given(spells)];
        var source = new LifeSource<T>(rows.Length, row => rows[row], row => rows[row].Entry, RowFault);
        return source.AsSpells(Require.Finite(date, "The date of a population"));
    }

    private static ArgumentException RowFault(int row, string problem) => new(Say($"Row {row} (from 0): {problem}"));
}
