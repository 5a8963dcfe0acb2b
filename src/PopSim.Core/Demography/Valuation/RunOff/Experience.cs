using PopSim.Core.Populations;

namespace PopSim.Core.Demography;

/// <summary>What happened to a population's lives from a valuation date to its own, by kind of event.</summary>
internal sealed class Experience<T>
{
    private const int Bins = Recurrence<T>.Bins;

    private readonly double start;
    private readonly double end;
    private readonly double binsPerYear;
    private readonly Label[] labels;
    private readonly EventExperience<T>[] byCode;

    // By bin: the lives that leave observation less those that enter it, and the same sum of the terms at which they do.
    private readonly double[] steps = new double[Bins];
    private readonly double[] stepTerms = new double[Bins];

    public Experience(Population<T> population, double start)
    {
        this.start = start;
        end = population.Date;
        labels = population.Provenance.Labels;
        binsPerYear = end > start ? Bins / (end - start) : 0;
        Events = labels
            .Select(label => label.Name)
            .Distinct()
            .ToDictionary(name => name, _ => new EventExperience<T>());
        byCode = Array.ConvertAll(labels, label => Events[label.Name]);
        foreach (LifeBlock<T> block in population.Blocks)
            AddLives(block, population.Outset);
    }

    public int Lives { get; private set; }

    public Recurrence<T> Exits { get; } = new();

    public Recurrence<T> Deaths { get; } = new();

    public Recurrence<T> Departures { get; } = new();

    /// <summary>Only those that a run drew, since a list of lives due to join has an end.</summary>
    public Recurrence<T> Births { get; } = new();

    /// <inheritdoc cref="Births"/>
    public Recurrence<T> Entries { get; } = new();

    public Dictionary<string, EventExperience<T>> Events { get; }

    /// <summary>Recent occurrences for each year lived, moved by so many standard errors.</summary>
    public double RatePerLife(Recurrence<T> recurrence, double errors = 0)
    {
        (int first, int count) = recurrence.Recent();
        double term = (end - start) * first / Bins;
        double lived = Enumerable.Range(first, Bins - first).Sum(bin => stepTerms[bin] - (steps[bin] * term));
        return lived > 0 ? Math.Max(0, count + (errors * Math.Sqrt(count))) / lived : 0;
    }

    /// <summary>Recent occurrences a year.</summary>
    public double Rate(Recurrence<T> recurrence)
    {
        (int first, int count) = recurrence.Recent();
        return end > start ? count / ((end - start) * (Bins - first) / Bins) : 0;
    }

    public bool HasHad(LifeBlock<T> block, int row, EventExperience<T> experience)
    {
        foreach (Change<T> change in block.ChangesOf(row))
        {
            if (byCode[change.Label] == experience)
                return true;
        }
        return false;
    }

    [MethodImpl(AggressiveOptimization)]
    private void AddLives(LifeBlock<T> block, Outset outset)
    {
        for (int row = 0; row < block.Count; row++)
        {
            (double entry, double last) = (block.Entry(row), block.End(row));
            if (last < start || entry > end)
                continue;
            Lives++;
            AddStep(double.MaxNative(entry, start), -1);
            int lastBin = AddStep(double.MinNative(last, end), 1);
            if (entry >= start && !outset.WasGiven(block.Id(row)))
                AddArrival(block, row);
            if (!block.ChangesOf(row).IsEmpty)
                AddChanges(block, row);
            if (last == double.PositiveInfinity)
                continue;
            Individual<T> ended = block.Latest(row, last);
            ushort code = block.Causes?[row] ?? 0;
            Exits.Add(ended, lastBin);
            (labels[code].IsDeparture ? Departures : Deaths).Add(ended, lastBin);
            byCode[code].AddEnd(ended, lastBin);
        }
    }

    private void AddArrival(LifeBlock<T> block, int row)
    {
        double entry = block.Entry(row);
        var joined = new Individual<T>(
            block.TraitsAfter(row, 0),
            block.Id(row),
            -1,
            block.Births[row],
            entry,
            entry,
            entry
        );
        (block.Parent(row) >= 0 ? Births : Entries).Add(joined, BinOf(entry));
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void AddChanges(LifeBlock<T> block, int row)
    {
        EventExperience<T>? cause = null; // Of the change that began the spell.
        foreach (SpellRecord<T> spell in block.SpellsOf(row))
        {
            double length = double.MinNative(spell.To, end) - spell.From;
            cause?.AddChange(block.During(row, spell), BinOf(spell.From), length, changesAgain: !spell.IsLast);
            cause = spell.IsLast || spell.To < start ? null : byCode[spell.Label];
        }
    }

    [MethodImpl(AggressiveInlining)]
    private int BinOf(double date) =>
        double.ConvertToIntegerNative<int>(double.MinNative((date - start) * binsPerYear, Bins - 1));

    /// <summary>Returns the date's bin.</summary>
    [MethodImpl(AggressiveInlining)]
    private int AddStep(double date, int sign)
    {
        int bin = BinOf(date);
        steps[bin] += sign;
        stepTerms[bin] += sign * (date - start);
        return bin;
    }
}

/// <summary>The occurrences of one named event, and the spells that it began.</summary>
internal sealed class EventExperience<T>
{
    private double timeInSpells;
    private int spellsLeft;

    public Recurrence<T> Occurrences { get; } = new();

    public bool EndsLives { get; private set; }

    public double LongestSpell { get; private set; }

    /// <summary>The mean time until the next change of traits; infinity if none has followed.</summary>
    public double MeanSpell => spellsLeft == 0 ? double.PositiveInfinity : timeInSpells / spellsLeft;

    public bool ChangesTraits { get; private set; }

    [MethodImpl(AggressiveInlining)]
    public void AddChange(in Individual<T> changed, int bin, double spellLength, bool changesAgain)
    {
        Occurrences.Add(changed, bin);
        ChangesTraits = true;
        timeInSpells += spellLength;
        spellsLeft += changesAgain ? 1 : 0;
        LongestSpell = double.MaxNative(LongestSpell, spellLength);
    }

    [MethodImpl(AggressiveInlining)]
    public void AddEnd(in Individual<T> ended, int bin)
    {
        Occurrences.Add(ended, bin);
        EndsLives = true;
    }
}
