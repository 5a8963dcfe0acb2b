using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Vectors;

namespace PopSim;

/// <summary>Totals over the living, as they stand. It shows neither time nor age, so it changes only at events.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Census<T>
{
    /// <summary>The number of <see cref="Alive"/> among the inputs.</summary>
    internal const int AliveInput = 0;

    /// <summary>One input stands for all the variables. Tallies follow.</summary>
    internal const int VariablesInput = 1;

    private const int MostMadeDuringRun = 100;
    private const int MostKeptWhilePaused = 16;

    private readonly IEnumerable<T> living;
    private readonly Census<T>? whole;
    private readonly Func<Tally<T>, double>? partValue;
    private readonly int madeBeforeRun = Tally.Made;
    private readonly Dictionary<Tally<T>, TallyTotal<T>> byTally = [];
    private Unchecked<TallyTotal<T>?> recent = new(16); // By the low bits of the tally's serial.
    private TallyTotal<T>[] totals = [];
    private int madeDuringRun;
    private double alive; // NaN until it is counted.
    private Func<double>? countAlive;
    private Census<T>? weighted;
    private Census<T>? refusing;
    private TallyTotal<T>? partTotal;

    internal Census(IEnumerable<T> living, VariableValues variables)
    {
        this.living = living;
        Variables = variables;
        Dependencies.Allow(VariablesInput + 1);
    }

    /// <summary>A view of a part of the living, whose owner keeps the totals. It shows the variables of the whole.</summary>
    internal Census(Census<T> whole, Func<Tally<T>, double> valueOf)
        : this([], whole.Variables)
    {
        this.whole = whole;
        partValue = valueOf;
    }

    /// <summary>The number alive.</summary>
    public double Alive
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            Dependencies.NoteRead(AliveInput);
            return double.IsNaN(alive) ? countAlive!() : alive;
        }
    }

    /// <summary>The tally's value over the living.</summary>
    public double this[Tally<T> tally]
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            if (recent[tally.Serial & (recent.Items.Length - 1)] is not { } total || total.Tally != tally)
                total = Find(tally);
            Dependencies.NoteRead(total.Input);
            return total.Value;
        }
    }

    internal Dependencies Dependencies { get; } = new();

    internal VariableValues Variables { get; }

    /// <summary>Hears that a variable has taken another value.</summary>
    internal Action? VariableChanged { get; set; }

    /// <summary>Hears of a tally that has been read for the first time, and must be kept up from then on.</summary>
    internal Action<TallyTotal<T>>? Started { get; set; }

    /// <summary>While a run is paused, its user may ask for any number of new tallies.</summary>
    internal bool IsPaused { get; set; }

    /// <summary>Set only on the census that a filter shows.</summary>
    internal Func<string, double>? RecentOccurrences { get; init; }

    /// <summary>In a filter's density or tracked figure: how often the event has happened since the last observation, or since the start.</summary>
    public double Occurrences(string eventName) =>
        RecentOccurrences?.Invoke(eventName)
        ?? throw new InvalidOperationException(
            "Occurrences counts from a filter's last observation, so only its density and tracked figures can read it. Elsewhere, ask the finished run, or keep a count in the traits."
        );

    /// <summary>The variable's value. F# reads it as <c>now[variable]</c>.</summary>
    [MethodImpl(AggressiveInlining)]
    public double ValueOf(Variable variable)
    {
        (whole ?? this).Dependencies.NoteRead(VariablesInput);
        return Variables.ValueOf(variable);
    }

    /// <summary>The living have changed unheard. They, and each tally, are counted afresh when next read.</summary>
    internal void Recount(Func<int> count)
    {
        countAlive = () => alive = count();
        alive = double.NaN;
        byTally.Clear();
        Array.Clear(recent.Items);
        totals = [];
        madeDuringRun = 0;
    }

    /// <summary>A view in which each life counts as so many. A run has one weight, so the view is kept.</summary>
    internal Census<T> Times(double weight) => weighted ??= WeightedView(weight);

    /// <summary>A view that shows only the variables.</summary>
    internal Census<T> Refusing(string reason) => refusing ??= RefusingView(reason);

    /// <summary>For a caller that keeps the totals itself.</summary>
    internal void AddToAlive(int change) => alive += change;

    internal void SetAlive(int count) => alive = count;

    /// <summary>Call it when a tally is first read. True if it was made after the run began.</summary>
    internal bool Admit(Tally<T> tally)
    {
        bool isNew = tally.Serial - madeBeforeRun > 0;
        if (isNew && !IsPaused && ++madeDuringRun > MostMadeDuringRun)
        {
            throw new ModelFault(
                Say(
                    $"More than {MostMadeDuringRun} tallies have been made during the run, so one is being made inside the "
                ) + "function that reads the census. Make the tally once, outside that function."
            );
        }
        return isNew;
    }

    [MethodImpl(AggressiveInlining)]
    internal void Add(T traits)
    {
        alive++;
        foreach (TallyTotal<T> total in totals)
            total.Replace(0, total.Tally.TermOf(traits));
    }

    [MethodImpl(AggressiveInlining)]
    internal void Remove(T traits)
    {
        alive--;
        foreach (TallyTotal<T> total in totals)
            total.Replace(total.Tally.TermOf(traits), 0);
    }

    private Census<T> WeightedView(double weight) => View(() => weight * Alive, tally => weight * this[tally]);

    private Census<T> RefusingView(string reason) =>
        View(() => throw new ModelFault(reason), _ => throw new ModelFault(reason));

    /// <summary>A view with these figures, and the same variables.</summary>
    internal Census<T> View(
        Func<double> count,
        Func<Tally<T>, double> valueOf,
        Func<string, double>? occurrences = null
    ) =>
        new(whole ?? this, valueOf)
        {
            alive = double.NaN,
            countAlive = count,
            RecentOccurrences = occurrences,
        };

    [MethodImpl(NoInlining)]
    private TallyTotal<T> Find(Tally<T> tally)
    {
        if (partValue is not null)
        {
            partTotal ??= new TallyTotal<T>(tally, AliveInput);
            partTotal.Value = partValue(tally);
            return partTotal;
        }
        if (!byTally.TryGetValue(tally, out TallyTotal<T>? total))
            return Start(tally);
        if (recent.Items.Length < totals.Length)
            recent = new(4 * recent.Items.Length);
        return recent[tally.Serial & (recent.Items.Length - 1)] = total;
    }

    private TallyTotal<T> Start(Tally<T> tally)
    {
        bool isNew = Admit(tally);
        var total = new TallyTotal<T>(tally, VariablesInput + 1 + totals.Length);
        Dependencies.Allow(total.Input + 1);
        foreach (T traits in living)
            total.Replace(0, tally.TermOf(traits));

        // Each total that is kept slows every later event.
        if (isNew && IsPaused && totals.Length >= MostKeptWhilePaused)
            return total;
        byTally[tally] = total;
        totals = [.. totals, total];
        Started?.Invoke(total);
        return total;
    }
}
