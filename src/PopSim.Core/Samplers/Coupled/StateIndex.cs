namespace PopSim;

/// <summary>
/// Keeps the census and the hazards in step with the living, by states. What differs between two states is worked out
/// once, so a change touches only that, however many rates and tallies the model has.
/// </summary>
internal sealed class StateIndex<T> : LifeIndex<T>
{
    /// <summary>The state of a life before it joins and after it leaves. The others are numbered from 1.</summary>
    public const int Absent = 0;

    private const int None = StateNumbers<T>.None;
    private const int MostDifferences = 1 << 14;

    private readonly Roster<T> living;
    private readonly Census<T> census;
    private readonly ErrorContext<T> errors;
    private readonly ChannelRates<T> rates;
    private readonly HazardChannel<T>[] channels;
    private readonly Dictionary<long, Difference> differences = [];
    private Unchecked<Shortcuts> byState = new(1);
    private StateNumbers<T>? numbers; // Null once numbering has stopped, or where no rate is given by rateBy.

    public StateIndex(RunState<T> state, RosterEffects<T> effects, ChannelRates<T> rates, HazardChannel<T>[] channels)
    {
        living = effects.Living;
        census = effects.Census;
        errors = state.Errors;
        this.rates = rates;
        this.channels = channels;
        if (state.Plan.Model.RatesByTraits > 0)
            numbers = new StateNumbers<T>(channels.Length);
    }

    public override void Added(int slot)
    {
        ref Resident<T> life = ref living[slot];
        int to = Number(slot, ref life);
        census.AddToAlive(1);
        if (to == None)
            AddWithoutState(slot, life.Traits);
        else if (byState[to].Joining is { } known && known.Tallies == census.Totals.Length)
            Apply(known, slot);
        else
            Move(slot, Absent, default!, to, life.Traits);
    }

    public override void Changed(int slot, T before)
    {
        ref Resident<T> life = ref living[slot];
        int from = life.State;
        int to = Number(slot, ref life);
        if (
            from != None
            && byState[from].LastChange is { } known
            && known.To == to
            && known.Tallies == census.Totals.Length
        )
            Apply(known, slot);
        else if (channels.Length > 0 || census.Totals.Length > 0)
            Move(slot, from, before, to, life.Traits);
    }

    public override void Removing(int slot)
    {
        ref Resident<T> life = ref living[slot];
        int from = life.State;
        census.AddToAlive(-1);
        if (from == None)
            RemoveWithoutState(slot, life.Traits);
        else if (byState[from].Leaving is { } known && known.Tallies == census.Totals.Length)
            Apply(known, slot);
        else
            Move(slot, from, life.Traits, Absent, default!);
    }

    /// <summary>Asks again for a life's hazards and terms, and fails if they are not those that were kept for its state.</summary>
    public void CheckPurity(int slot)
    {
        (int state, T traits) = (living[slot].State, living[slot].Traits);
        if (state == None)
            return;
        errors.Subject = slot;
        foreach (HazardChannel<T> channel in channels)
            channel.CheckPurity(slot);
        errors.Part = -1;
        if (census.Totals.Length == 0 || Between(state, traits, Absent, default!) is not { } leaving)
            return;
        int next = 0; // The terms are in the order of the totals.
        foreach (TallyTotal<T> total in census.Totals)
        {
            double kept =
                next < leaving.Terms.Length && leaving.Terms[next].Total == total ? leaving.Terms[next++].Before : 0;
            Purity.RequireSame(kept, total.Tally.TermOf(traits), "a tally", "the same traits");
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static TermChange ChangeOf(TallyTotal<T> total, int from, T before, int to, T after) =>
        new(total, from == Absent ? 0 : total.Tally.TermOf(before), to == Absent ? 0 : total.Tally.TermOf(after));

    [MethodImpl(AggressiveInlining)]
    private int Number(int slot, ref Resident<T> life)
    {
        int state = None;
        if (numbers is { } known)
        {
            int answer = known.Find(life.Traits);
            known.CountHits(1);
            state = answer >= 0 ? answer + 1 : Meet(slot, answer);
        }
        life.State = (short)state;
        return state;
    }

    [MethodImpl(NoInlining)]
    private int Meet(int slot, int answer)
    {
        int number = numbers!.TryAdd(living[slot].Traits, answer);
        if (numbers.HasStopped)
            numbers = null;
        if (number == None)
            return None;
        int state = number + 1;
        if (state >= byState.Items.Length)
            byState = new(HugePages.Grown(byState.Items, state, 2 * state));
        foreach (HazardChannel<T> channel in channels)
            channel.Learn(state, slot);
        return state;
    }

    [MethodImpl(AggressiveInlining)]
    private void Apply(Difference difference, int slot)
    {
        foreach (ref readonly TermChange term in new ReadOnlySpan<TermChange>(difference.Terms))
            Apply(term);
        foreach (HazardChannel<T> channel in difference.Channels)
            channel.Move(slot, difference.From, difference.To);
    }

    [MethodImpl(AggressiveInlining)]
    private void Apply(in TermChange term)
    {
        term.Total.Replace(term.Before, term.After);
        rates.TouchReaders(term.Total.Input);
    }

    [MethodImpl(AggressiveInlining)]
    private void AddWithoutState(int slot, T traits)
    {
        if (census.Totals.Length > 0)
            AskTallies(Absent, default!, None, traits);
        foreach (HazardChannel<T> channel in channels)
            channel.AddWithoutState(slot);
    }

    [MethodImpl(AggressiveInlining)]
    private void RemoveWithoutState(int slot, T traits)
    {
        if (census.Totals.Length > 0)
            AskTallies(None, traits, Absent, default!);
        foreach (HazardChannel<T> channel in channels)
            channel.RemoveWithoutState(slot);
    }

    private void AskTallies(int from, T before, int to, T after)
    {
        foreach (TallyTotal<T> total in census.Totals)
        {
            TermChange term = ChangeOf(total, from, before, to, after);
            if (term.Before != term.After)
                Apply(term);
        }
    }

    [MethodImpl(NoInlining)]
    private void Move(int slot, int from, T before, int to, T after)
    {
        if (from != None && to != None && Between(from, before, to, after) is { } difference)
        {
            Apply(difference, slot);
            return;
        }
        AskTallies(from, before, to, after);
        foreach (HazardChannel<T> channel in channels)
            channel.MoveAny(slot, from, to);
    }

    /// <summary>Null if there are too many to keep another.</summary>
    private Difference? Between(int from, T before, int to, T after)
    {
        long pair = ((long)from << 16) + to;
        if (!differences.TryGetValue(pair, out Difference? difference))
        {
            if (differences.Count == MostDifferences)
                return null;
            differences[pair] = difference = new Difference(from, to, ChannelsThatDiffer(from, to));
        }

        // A tally is known only once it has been read, which may be long after the difference was first needed.
        for (; difference.Tallies < census.Totals.Length; difference.Tallies++)
        {
            TermChange term = ChangeOf(census.Totals[difference.Tallies], from, before, to, after);
            if (term.Before != term.After)
                difference.Terms = [.. difference.Terms, term];
        }
        if (from == Absent)
            byState[to].Joining = difference;
        else if (to == Absent)
            byState[from].Leaving = difference;
        else
            byState[from].LastChange = difference;
        return difference;
    }

    private HazardChannel<T>[] ChannelsThatDiffer(int from, int to) =>
        Array.FindAll(channels, channel => channel.Differs(from, to));

    private readonly record struct TermChange(TallyTotal<T> Total, double Before, double After);

    private struct Shortcuts
    {
        public Difference? Joining;
        public Difference? Leaving;
        public Difference? LastChange;
    }

    private sealed class Difference(int from, int to, HazardChannel<T>[] channels)
    {
        public readonly int From = from;
        public readonly int To = to;
        public readonly HazardChannel<T>[] Channels = channels;
        public TermChange[] Terms = [];

        /// <summary>How many of the census's totals the terms take account of.</summary>
        public int Tallies;
    }
}
