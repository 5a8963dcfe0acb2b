namespace PopSim;

/// <summary>What happened to a population's lives from a valuation date to its own, by kind of event.</summary>
internal sealed class Experience<T>
{
    private const int Bins = Recurrence<T>.Bins;

    private readonly double start;
    private readonly double end;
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
        Recurrence<T> New() => new(start, end);
        (Exits, Deaths, Departures, Births, Entries) = (New(), New(), New(), New(), New());
        Events = labels
            .Select(label => label.Name)
            .Distinct()
            .ToDictionary(name => name, _ => new EventExperience<T>(New()));
        byCode = Array.ConvertAll(labels, label => Events[label.Name]);
        foreach (LifeBlock<T> block in population.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                if (block.End(row) >= start && block.Entry(row) <= end)
                    AddLife(block, row, population.Outset);
            }
        }
    }

    public int Lives { get; private set; }

    public Recurrence<T> Exits { get; }

    public Recurrence<T> Deaths { get; }

    public Recurrence<T> Departures { get; }

    /// <summary>Only those that a run drew, since a list of lives due to join has an end.</summary>
    public Recurrence<T> Births { get; }

    /// <inheritdoc cref="Births"/>
    public Recurrence<T> Entries { get; }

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

    private void AddLife(LifeBlock<T> block, int row, Outset outset)
    {
        Lives++;
        AddStep(Math.Max(block.Entry(row), start), -1);
        AddStep(Math.Min(block.End(row), end), 1);
        EventExperience<T>? cause = null; // Of the change that began the spell.
        foreach (SpellRecord<T> spell in block.SpellsOf(row))
        {
            if (spell.To < start)
                continue;
            Individual<T> individual = block.During(row, spell);
            if (spell.IsFirst && spell.From >= start && !outset.WasGiven(individual.Id))
                (block.Parent(row) >= 0 ? Births : Entries).Add(individual);
            cause?.AddChange(individual, Math.Min(spell.To, end) - spell.From, changesAgain: !spell.IsLast);
            if (!spell.IsLast)
                cause = byCode[spell.Label];
            else if (double.IsFinite(spell.To))
                AddEnd(individual.At(spell.To), spell.Label);
        }
    }

    private void AddEnd(in Individual<T> individual, ushort code)
    {
        Exits.Add(individual);
        (labels[code].IsDeparture ? Departures : Deaths).Add(individual);
        byCode[code].AddEnd(individual);
    }

    private void AddStep(double date, int sign)
    {
        int bin = Recurrence<T>.BinOf(date, start, end);
        steps[bin] += sign;
        stepTerms[bin] += sign * (date - start);
    }
}

/// <summary>The occurrences of one named event, and the spells that it began.</summary>
internal sealed class EventExperience<T>(Recurrence<T> occurrences)
{
    private double timeInSpells;
    private int spellsLeft;

    public Recurrence<T> Occurrences => occurrences;

    public bool EndsLives { get; private set; }

    public double LongestSpell { get; private set; }

    /// <summary>The mean time until the next change of traits; infinity if none has followed.</summary>
    public double MeanSpell => spellsLeft == 0 ? double.PositiveInfinity : timeInSpells / spellsLeft;

    public bool ChangesTraits { get; private set; }

    public void AddChange(in Individual<T> changed, double spellLength, bool changesAgain)
    {
        occurrences.Add(changed);
        ChangesTraits = true;
        timeInSpells += spellLength;
        spellsLeft += changesAgain ? 1 : 0;
        LongestSpell = Math.Max(LongestSpell, spellLength);
    }

    public void AddEnd(in Individual<T> ended)
    {
        occurrences.Add(ended);
        EndsLives = true;
    }
}
