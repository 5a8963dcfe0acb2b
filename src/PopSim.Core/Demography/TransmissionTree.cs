using System.Diagnostics;
using PopSim.Core.Demography;
using PopSim.Core.Populations;

namespace PopSim;

/// <summary>One infection in an outbreak.</summary>
public sealed class Infection
{
    internal Infection(int id, double? time, Infection? source)
    {
        Id = id;
        Time = time;
        Source = source;
        Generation = source is null ? 0 : source.Generation + 1;
    }

    /// <summary>Who was infected.</summary>
    public int Id { get; }

    /// <summary>When; null for someone who infected others without an infection on record, as a founder may.</summary>
    public double? Time { get; }

    /// <summary>The id of the one who passed it on; null for an index case or an import.</summary>
    public int? From => Source?.Id;

    /// <summary>0 for an index case or an import, and otherwise one more than that of its source.</summary>
    public int Generation { get; }

    /// <summary>The time since its source was infected, if that is known.</summary>
    public double? Interval => Time - Source?.Time;

    /// <summary>The number that it has passed on.</summary>
    public int Secondary { get; internal set; }

    /// <summary>The infection from which it came; null for an index case or an import.</summary>
    public Infection? Source { get; }

    /// <summary>Who, when and from whom.</summary>
    public override string ToString() =>
        Say($"infection of {Id}")
        + (Time is { } time ? Say($" at {time:G6}") : "")
        + (From is null ? "" : Say($" from {From}"));
}

/// <summary>Who infected whom, from a population's log of events.</summary>
public sealed class TransmissionTree
{
    private readonly List<Infection> infections = [];
    private readonly List<Lineage> lineages = [];
    private int? missingLife;

    private TransmissionTree() { }

    /// <summary>Every infection, each after its source. Someone who is infected again has several.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<Infection> Infections => infections.AsReadOnly();

    /// <summary>The tree of the named events. The source of each is the latest infection of its partner; one without a partner is an import.</summary>
    public static TransmissionTree Of<T>(Population<T> population, params IEnumerable<string> eventNames)
    {
        EventLog log = Require.Given(population).LoggedEvents;
        HashSet<string> names = [.. eventNames];
        foreach (string name in names.Where(name => !log.Entries.Any(entry => entry.Name == name)))
            Label.RequireKnown(population.Provenance.Labels, name);
        var tree = new TransmissionTree();
        var latest = new Dictionary<int, (int Position, int Count)>();

        int Add(int id, double? time, int source)
        {
            bool isKept = population.TryGetLife(id, out Life<T> life);
            tree.missingLife ??= isKept ? null : id;
            double start = time ?? Math.Max(log.From, isKept ? life.Entry : log.From);
            (int earlier, int count) = latest.GetValueOrDefault(id);
            if (count > 0)
                tree.lineages[earlier] = tree.lineages[earlier] with { Tip = start };
            latest[id] = (tree.infections.Count, count + 1);
            tree.infections.Add(new Infection(id, time, source < 0 ? null : tree.infections[source]));
            tree.lineages.Add(
                new Lineage(
                    source,
                    start,
                    isKept ? Math.Min(life.End, population.Date) : population.Date,
                    count == 0 ? Say($"{id}") : Say($"{id}.{count + 1}")
                )
            );
            return tree.infections.Count - 1;
        }

        foreach (LoggedEvent entry in log.Entries.Where(entry => entry.Id is not null && names.Contains(entry.Name)))
        {
            int source = -1;
            if (entry.Partner is { } partner)
            {
                source = latest.TryGetValue(partner, out (int Position, int) known)
                    ? known.Position
                    : Add(partner, null, -1);
                tree.infections[source].Secondary++;
            }
            Add(entry.Id!.Value, entry.Time, source);
        }
        return tree;
    }

    /// <summary>For each infection whose source's date is known, the time between the two.</summary>
    public double[] GenerationIntervals() => [.. infections.Select(infection => infection.Interval).OfType<double>()];

    /// <summary>
    /// The outbreak as Newick: one line for each index case or import. Each fork is a transmission, and lengths are times.
    /// A tip is an id, such as 7, or 7.2 for a second infection; it ends with the life, the record or the next infection.
    /// </summary>
    public string ToNewick() =>
        missingLife is null
            ? Newick.Write(lineages)
            : throw new InvalidOperationException(
                Say(
                    $"Life {missingLife} is in the outbreak but not in the population, so the end of its branch is unknown. Keep everyone, and do not filter."
                )
            );

    /// <summary>The size.</summary>
    public override string ToString() =>
        Say(
            $"Transmission tree of {infections.Count:N0} infections, {infections.Count(infection => infection.From is null):N0} of them without a source"
        );
}
