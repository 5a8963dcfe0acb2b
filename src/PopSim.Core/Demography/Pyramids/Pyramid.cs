using System.Diagnostics;
using PopSim.Core.Demography;
using PopSim.Core.Ensembles;
using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim;

/// <summary>The number of people of one group on [AgeFrom, AgeTo).</summary>
/// <typeparam name="T">The group, or the traits.</typeparam>
/// <param name="ageFrom">The lowest age.</param>
/// <param name="ageTo">The first age not in the class; infinity for an open class.</param>
/// <param name="group">The group, or the traits.</param>
/// <param name="count">How many. It may be fractional.</param>
public sealed class PyramidClass<T>(double ageFrom, double ageTo, T group, double count)
{
    /// <summary>The lowest age.</summary>
    public double AgeFrom { get; } = Require.NonNegative(ageFrom, "The lowest age of a class");

    /// <summary>The first age not in the class; infinity for an open class.</summary>
    public double AgeTo { get; } =
        ageTo > ageFrom
            ? ageTo
            : throw new ArgumentException(
                Say($"A class runs from age {ageFrom} to {ageTo}. Give an end above its start.")
            );

    /// <summary>The group, or the traits.</summary>
    public T Group { get; } = group;

    /// <summary>How many. It may be fractional.</summary>
    public double Count { get; } = Require.NonNegative(count, "The count of a class");

    /// <summary>Ages, group and count.</summary>
    public override string ToString() => Say($"[{AgeFrom}, {AgeTo}) {Brief(Group)}: {Count}");
}

/// <summary>Counts by age class and group.</summary>
/// <typeparam name="T">The group, or the traits.</typeparam>
/// <param name="classes">The classes, of any widths.</param>
[HasSavedForm]
public sealed class Pyramid<T>(IEnumerable<PyramidClass<T>> classes)
{
    private readonly PyramidClass<T>[] classes = [.. classes];

    /// <summary>Every class, the empty ones too.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<PyramidClass<T>> Classes => classes.AsReadOnly();

    /// <summary>The sum of the counts.</summary>
    public double Total => classes.Sum(row => row.Count);

    /// <summary>What was read from its file, added up and left out; null unless it comes from one.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public ReadReport? Report { get; internal init; }

    /// <summary>What was legal in its file but almost surely not meant.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings => Report?.Warnings.Messages() ?? [];

    /// <summary>The counts of both, with the groups of either. A group's classes must be the same, or not overlap.</summary>
    public static Pyramid<T> operator +(Pyramid<T> left, Pyramid<T> right) =>
        PyramidSum.Of(left.classes, right.classes);

    /// <summary>The same pyramid with its open classes ending at the given age.</summary>
    public Pyramid<T> CloseAt(double age) =>
        new(
            classes.Select(row =>
                double.IsFinite(row.AgeTo)
                    ? row
                    : new PyramidClass<T>(row.AgeFrom, Require.Finite(age, "The closing age"), row.Group, row.Count)
            )
        )
        {
            Report = Report,
        };

    /// <summary>Independent draws: a class in proportion to its count, then an age uniformly within it.</summary>
    public Population<T> Sample(Rng rng, int count, double date = 0) =>
        new PyramidSampler<T>(this, count).Draw(rng, count, date);

    /// <summary>
    /// The given fraction of each class, right to within one record, with ages spread evenly over it. Each record has
    /// the weight 1 / fraction.
    /// </summary>
    public Population<T> Expand(Rng rng, double fraction, double date = 0) =>
        PyramidExpansion.Of(this, Require.Given(rng), fraction, date);

    /// <summary>Total, classes and groups.</summary>
    public override string ToString() =>
        Say(
            $"Pyramid of {Total:N0} in {classes.DistinctBy(row => row.AgeFrom).Count()} age classes and {classes.DistinctBy(row => row.Group).Count()} groups"
        );

    /// <summary>The classes that hold anyone, which must all have an end.</summary>
    internal PyramidClass<T>[] ClassesToDrawFrom()
    {
        PyramidClass<T>[] filled = Array.FindAll(classes, row => row.Count > 0);
        if (Array.Find(filled, row => !double.IsFinite(row.AgeTo)) is { } open)
        {
            throw new InvalidOperationException(
                Say(
                    $"The class from age {open.AgeFrom} is open, so no age can be drawn in it. Give it an end with closeAt."
                )
            );
        }
        return filled;
    }

    internal static Pyramid<T> Restore(PyramidClass<T>[] saved) => new(saved);

    internal PyramidClass<T>[] Save() => classes;
}

/// <summary>Counts of a population by age.</summary>
public static class Pyramid
{
    // A class of the result, and its count in each part of the population.
    private const int BytesPerClass = 200;

    /// <summary>The pyramid at the population's date. The last edge may be infinite; ages outside the edges are in no class.</summary>
    public static Pyramid<TGroup> FromPopulation<T, TGroup>(
        Population<T> population,
        IEnumerable<double> ageEdges,
        Func<T, TGroup> groupOf
    ) => Over(population, [population.Date], ageEdges, groupOf)[0];

    /// <summary>A pyramid for each date, all with the same groups: those of anyone who ever lived. The dates must increase.</summary>
    public static IReadOnlyList<Pyramid<TGroup>> Over<T, TGroup>(
        Population<T> population,
        IEnumerable<double> dates,
        IEnumerable<double> ageEdges,
        Func<T, TGroup> groupOf
    )
    {
        Edges grid = population.Grid(Sizes.Listed(dates, "dates"), needsTraits: true);
        Edges ages = Sizes.Classes(ageEdges, "age edges");
        int width = ages.Count + 1; // By rank, so that those outside the edges have a place too.
        double[] NewCounts(int groups)
        {
            Sizes.RequireRoom(
                (double)groups * grid.Count * width,
                BytesPerClass,
                "classes in these pyramids",
                "Use fewer dates, wider classes or fewer groups."
            );
            return new double[grid.Count * width];
        }
        Dictionary<GroupKey<TGroup>, double[]>[] parts = population.InParts(
            () => new Dictionary<GroupKey<TGroup>, double[]>(),
            (block, part) =>
            {
                var recent = new RecentGroups<T, TGroup>(groupOf);
                for (int row = 0; row < block.Count; row++)
                {
                    double weight = population.Provenance.Weights.Of(block.Id(row));
                    foreach (SpellRecord<T> spell in block.SpellsOf(row))
                    {
                        var key = new GroupKey<TGroup>(recent.Of(spell.Traits));
                        double[] counts = part.GetValueOrDefault(key) ?? (part[key] = NewCounts(part.Count + 1));
                        for (
                            int date = grid.Find.RankBelow(spell.From), end = grid.Find.RankBelow(spell.To);
                            date < end;
                            date++
                        )
                            counts[(date * width) + ages.Rank(block.Births[row], grid[date])] += weight;
                    }
                }
            }
        );

        TGroup[] groups = Grouping.Ordered(parts.SelectMany(part => part.Keys));
        return
        [
            .. Enumerable
                .Range(0, grid.Count)
                .Select(date => new Pyramid<TGroup>(
                    from age in Enumerable.Range(0, ages.Count - 1)
                    from key in groups.Select(value => new GroupKey<TGroup>(value))
                    select new PyramidClass<TGroup>(
                        ages[age],
                        ages[age + 1],
                        key.Value,
                        parts.Sum(part => part.GetValueOrDefault(key)?[(date * width) + age + 1] ?? 0)
                    )
                )),
        ];
    }
}
