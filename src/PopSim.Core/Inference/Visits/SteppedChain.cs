using PopSim.Core.Hazards;
using PopSim.Core.Solving;
using PopSim.Core.State;

namespace PopSim.Core.Inference;

/// <summary>
/// All the states that some first states lead to, where they are few, have no memory, and have rates that are level between
/// breaks. The living states come first, and then one for each event that ends a life.
/// </summary>
internal sealed class SteppedChain<T>
{
    private const int MostStates = 64;
    private const int MostRatesKept = 50_000;

    private readonly List<ChainState<T>> states = [];
    private readonly List<int> endingParts = [];
    private readonly List<(int From, Risk<T> Risk)> risks = [];
    private readonly List<(int Risk, int To, double Chance)> moves = []; // An end is the complement of its place among them.
    private readonly Dictionary<double[], RateMatrix> matrices = new(new SameRates());
    private (Hazard Hazard, Use Use)[] varying = [];
    private RateMatrix? constant;
    private double[] levels = [];

    /// <summary>The living states, without their histories, which nothing here reads.</summary>
    public ChainState<T>[] Living { get; private set; } = [];

    public int Size => Living.Length + endingParts.Count;

    public Clocks Clocks { get; private set; }

    /// <summary>Null if the chain is not of this kind. The life is anyone's, and shows what the kernels read.</summary>
    public static SteppedChain<T>? From(Solving.Chain<T> chain, IEnumerable<ChainState<T>> first, Patient<T> patient)
    {
        var found = new SteppedChain<T>();
        found.states.AddRange(first);
        for (int place = 0; place < found.states.Count; place++)
        {
            if (found.states.Count > MostStates || !found.TryAddMoves(chain, place, patient))
                return null;
        }
        found.Living = [.. found.states];
        found.levels = new double[found.risks.Count];
        found.varying =
        [
            .. from own in found.risks
            from hazard in own.Risk.Hazards
            where !hazard.IsConstant
            select (hazard, Reading.UseOf(own.Risk.Event.Kind)),
        ];
        return found;
    }

    /// <summary>The state of those whom this part of the model has ended, or -1 if it ends nobody here.</summary>
    public int PlaceOfEnd(int part) => endingParts.IndexOf(part) is >= 0 and int place ? Living.Length + place : -1;

    public bool HasGap(in Origins origins, double from, double to, Era era)
    {
        foreach ((Hazard hazard, Use use) in varying)
        {
            if (hazard.GapOn(origins, from, to, new Reading(use, era)) is not null)
                return true;
        }
        return false;
    }

    [MethodImpl(AggressiveInlining)]
    public double NextBreak(in Origins origins, double time)
    {
        double next = double.PositiveInfinity;
        foreach (ref readonly (Hazard Hazard, Use) own in varying.AsSpan())
            next = double.MinNative(next, own.Hazard.NextBreak(origins, time));
        return next;
    }

    /// <summary>The rates on a date; null if one is not finite.</summary>
    [MethodImpl(AggressiveInlining)]
    public RateMatrix? At(in Origins origins, double time) => constant ?? Read(origins, time);

    private RateMatrix? Read(in Origins origins, double time)
    {
        double sum = 0;
        for (int number = 0; number < levels.Length; number++)
        {
            levels[number] = 0;
            foreach (ref readonly Hazard hazard in risks[number].Risk.Hazards.AsSpan())
                levels[number] += hazard.At(origins, time);
            sum += levels[number];
        }
        if (!double.IsFinite(sum))
            return null;
        if (matrices.TryGetValue(levels, out RateMatrix? known))
            return known;
        if (matrices.Count * Size * Size > MostRatesKept)
            matrices.Clear();
        RateMatrix matrix = matrices[[.. levels]] = MatrixOfLevels();
        constant = varying is [] ? matrix : null;
        return matrix;
    }

    private RateMatrix MatrixOfLevels()
    {
        int width = RateMatrix.WidthOf(Size);
        double[] rates = new double[Size * width];
        foreach ((int risk, int to, double chance) in moves)
            rates[(risks[risk].From * width) + (to < 0 ? Living.Length + ~to : to)] += levels[risk] * chance;
        return new RateMatrix(Size, rates);
    }

    private bool TryAddMoves(Solving.Chain<T> chain, int place, Patient<T> patient)
    {
        ChainState<T> state = states[place];
        double date = patient.First;
        var life = Individual<T>.Watching(state.Traits, -1, patient.BirthOrFirst, date, date, date);
        int part = -1;
        foreach (Risk<T> risk in chain.RisksOf(state, ref part).Where(risk => risk.Leaves))
        {
            if (!risk.IsStepped || risk.HasDates || risk.Clocks.HasFlag(Clocks.Duration))
                return false;
            chain.OutcomesOf(state, risk, life);
            if (risk.Outcomes is not { } outcomes)
                return false;
            foreach (Outcome<T> outcome in outcomes)
            {
                int to = outcome.State is { } next
                    ? PlaceIn(states, chain.StateOf(next.Traits))
                    : ~PlaceIn(endingParts, risk.Part);
                if (to != place)
                    moves.Add((risks.Count, to, outcome.Chance));
            }
            risks.Add((place, risk));
            Clocks |= risk.Clocks;
        }
        return true;
    }

    private static int PlaceIn<TItem>(List<TItem> items, TItem item)
    {
        if (!items.Contains(item))
            items.Add(item);
        return items.IndexOf(item);
    }

    private sealed class SameRates : IEqualityComparer<double[]>
    {
        public bool Equals(double[]? one, double[]? other) => one.AsSpan().SequenceEqual(other);

        public int GetHashCode(double[] rates)
        {
            long hash = 0;
            foreach (double rate in rates)
                hash = (hash * 1_000_003) + BitConverter.DoubleToInt64Bits(rate);
            return hash.GetHashCode();
        }
    }
}
