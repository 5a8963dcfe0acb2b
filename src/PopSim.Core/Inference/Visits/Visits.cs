using PopSim.Core.Inference;
using PopSim.Core.Populations;

namespace PopSim;

/// <summary>Makes the records of patients whose states are seen only now and then.</summary>
public static class Visits
{
    /// <summary>A patient with no visits yet.</summary>
    public static Visits<T> BornAt<T>(double birth) =>
        new(new Patient<T>(Require.Finite(birth, "The date of birth"), []));

    /// <summary>The same without a date of birth. A model that reads the age refuses it.</summary>
    public static Visits<T> OfUnknownAge<T>() => new(new Patient<T>(double.NaN, []));

    /// <summary>
    /// What visits on these dates would find of each life that is present on one of them. An end up to the last date is
    /// known exactly, and so is the duration at the first visit.
    /// </summary>
    public static IReadOnlyList<Visits<T>> FromPopulation<T>(Population<T> population, IEnumerable<double> dates)
    {
        double[] all = [.. Require.Given(dates)];
        return FromPopulation(population, _ => all);
    }

    /// <summary>The same with dates of its own for each life. They must not depend on what became of it.</summary>
    public static IReadOnlyList<Visits<T>> FromPopulation<T>(
        Population<T> population,
        Func<Life<T>, IEnumerable<double>> datesOf
    )
    {
        Require.Given(datesOf);
        return
        [
            .. from block in Require.Given(population).Blocks
            from row in Enumerable.Range(0, block.Count)
            let life = population.LifeOf(block, row)
            let dates = population.Grid(datesOf(life), needsTraits: true).Values.ToArray()
            where dates.Any(life.IsPresentAt)
            select new Visits<T>(PatientOf(block, row, life, dates) with { Name = population.ReferenceOf(life.Id) }),
        ];
    }

    /// <summary>
    /// For each label and each period of time since the first visit, how many later visits found it, and how many the model
    /// expects of the patients who came to them. A period holds its upper edge. Only visits that recorded one state count.
    /// </summary>
    public static IReadOnlyList<PrevalenceRow> Prevalence<T>(
        Model<T> model,
        IEnumerable<Visits<T>> patients,
        IEnumerable<double> edges,
        Func<T, string> labelOf
    ) => new PrevalenceTable<T>(Require.Given(model), PatientsOf(patients), Require.Given(labelOf)).Rows(edges);

    internal static Patient<T>[] PatientsOf<T>(IEnumerable<Visits<T>> patients)
    {
        Patient<T>[] all = [.. Require.Given(patients).Select(patient => Require.Given(patient).Patient)];
        return Array.FindIndex(all, patient => patient.Seen is []) is >= 0 and int index
            ? throw new ArgumentException($"{all[index].Called(index)} has no visit. Add one with Visits.seen.")
            : all;
    }

    private static Patient<T> PatientOf<T>(LifeBlock<T> block, int row, Life<T> life, double[] dates)
    {
        Visit<T>[] seen =
        [
            .. from date in dates
            where life.IsPresentAt(date)
            select new Visit<T>(date, [(block.TraitsAfter(row, block.ChangesBy(row, date)), 1)]),
        ];
        double since = double.NaN;
        foreach (SpellRecord<T> spell in block.SpellsOf(row))
            since = spell.From <= seen[0].Date ? spell.Since : since;
        return new Patient<T>(life.Birth, seen)
        {
            Since = since,
            End = life.End <= dates[^1] ? new VisitEnd(life.End, life.End, life.Cause!) : null,
        };
    }
}

/// <summary>The visits in one period of time since the first visit, and those of them that found one label.</summary>
/// <param name="From">The period's lower edge, which it does not hold.</param>
/// <param name="To">Its upper edge.</param>
/// <param name="Label">The label of the states.</param>
/// <param name="Visits">The visits in the period, whatever they found.</param>
/// <param name="Observed">Those that found this label.</param>
/// <param name="Expected">The number that the model expects, given each patient's first visit and that the patient was alive.</param>
public sealed record PrevalenceRow(double From, double To, string Label, int Visits, int Observed, double Expected);
