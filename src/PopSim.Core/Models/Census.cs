namespace PopSim;

/// <summary>Totals over the living, as they stand. It shows neither time nor age, so it changes only at events.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Census<T>
{
    private const int MostMadeDuringRun = 100;
    private const int MostKeptWhilePaused = 16;

    private readonly IEnumerable<T> living;
    private readonly int madeBeforeRun = Tally.Made;
    private readonly Total?[] recent = new Total?[16]; // By the low bits of the tally's serial.
    private readonly Dictionary<Tally<T>, Total> byTally = [];
    private Total[] totals = [];
    private int madeDuringRun;

    internal Census(IEnumerable<T> living) => this.living = living;

    /// <summary>The number alive.</summary>
    public double Alive { get; private set; }

    /// <summary>The tally's value over the living.</summary>
    public double this[Tally<T> tally]
    {
        [MethodImpl(AggressiveInlining)]
        get => (recent[tally.Serial & 15] is { } total && total.Tally == tally ? total : Find(tally)).Value;
    }

    /// <summary>While a run is paused, its user may ask for any number of new tallies.</summary>
    internal bool IsPaused { get; set; }

    /// <summary>The living have changed unheard. Each tally is summed afresh when it is next read.</summary>
    internal void Recount(int alive)
    {
        Alive = alive;
        Array.Clear(recent);
        byTally.Clear();
        totals = [];
        madeDuringRun = 0;
    }

    [MethodImpl(AggressiveInlining)]
    internal void Add(T traits)
    {
        Alive++;
        foreach (Total total in totals)
            total.Add(traits);
    }

    [MethodImpl(AggressiveInlining)]
    internal void Remove(T traits)
    {
        Alive--;
        foreach (Total total in totals)
            total.Remove(traits);
    }

    private Total Find(Tally<T> tally)
    {
        if (!byTally.TryGetValue(tally, out Total? total))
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
            total = new Total(tally);
            foreach (T traits in living)
                total.Add(traits);

            // Each total that is kept slows every later event.
            if (isNew && IsPaused && totals.Length >= MostKeptWhilePaused)
                return total;
            byTally[tally] = total;
            totals = [.. totals, total];
        }
        recent[tally.Serial & 15] = total;
        return total;
    }

    private sealed class Total(Tally<T> tally)
    {
        private CompensatedSum sum;

        public Tally<T> Tally { get; } = tally;

        public double Value { get; private set; }

        [MethodImpl(AggressiveInlining)]
        public void Add(T traits)
        {
            if (Tally.Test is { } test)
            {
                Value += test(traits) ? 1 : 0;
                return;
            }
            sum.Add(Tally.TermOf(traits));
            Value = sum.Value;
        }

        [MethodImpl(AggressiveInlining)]
        public void Remove(T traits)
        {
            if (Tally.Test is { } test)
            {
                Value -= test(traits) ? 1 : 0;
                return;
            }
            sum.Remove(Tally.TermOf(traits));
            Value = sum.Value;
        }
    }
}
