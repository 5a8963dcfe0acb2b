using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>
/// All that one term takes from the rest of a large population: its sum over partners, and its scales. In that limit
/// it makes no difference whether a sum includes the one at risk.
/// </summary>
internal sealed class Force<T>(int part, Term<T> term, FieldCensus<T> census)
{
    private const int MostPairs = 4_000_000;
    private const double Rounding = 1e-9;

    public readonly int Part = part;
    public readonly Term<T> Term = term;
    public readonly Scope<T> Scope = term.Scope ?? Scope<T>.Everyone;
    public readonly StateGroups<T> Groups = new(term.Scope?.Key ?? ScopeKey<T>.Everyone);
    public readonly StateGroups<T>? ScaleGroups = term.GroupScale is { } scale ? new(scale.Key) : null;

    /// <summary>The states whose members act on others, each with its hazard and what that reads.</summary>
    public readonly List<(FieldState<T> State, Hazard Hazard, Reads Reads)> Givers = [];

    private readonly bool isPlain = term is { HasPartner: false, Scale: null, GroupScale: null, IsTotal: false };
    private readonly Dictionary<(int, int), double> pairs = [];
    private readonly List<FieldState<T>> states = [];
    private double[]?[] weights = []; // By the group of the one at risk, and then the partner's.
    private double[]?[] pairRows = []; // By state, and then giver.
    private double[] heads = [];
    private double[] givenByGroup = [];
    private double[] sums = []; // By group, as are the scales. NaN until they are read.
    private double[] scales = [];
    private double[] groupScales = [];
    private long pairsKept;

    /// <summary>By state: the sum of its members' hazards as partners.</summary>
    public double[] Given { get; private set; } = [];

    /// <summary>Takes in a new state, and gives what its hazard as a partner reads.</summary>
    public Reads Add(FieldState<T> state, FieldClocks clocks)
    {
        if (isPlain)
            return Reads.None;
        states.Add(state);
        Groups.Add(state);
        ScaleGroups?.Add(state);
        if (
            !Term.HasPartner
            || Groups.GroupOf[^1] < 0
            || Term.PartnerHazard(state.Traits, Standing.None) is not { IsZero: false } hazard
        )
            return Reads.None;
        Givers.Add((state, hazard, clocks.Meet(hazard)));
        return Givers[^1].Reads;
    }

    /// <summary>Forgets the last census. Add to <see cref="Given"/>, and then call <see cref="Close"/>.</summary>
    public void Open()
    {
        if (isPlain)
            return;
        if (Given.Length != states.Count || sums.Length == 0)
            Resize();
        for (int group = 0; group < sums.Length; group++)
            sums[group] = scales[group] = double.NaN;
        if (Term.HasPartner)
            Array.Clear(Given);
        if (ScaleGroups is not null)
            Array.Fill(groupScales, double.NaN);
    }

    public void Close()
    {
        if (!Term.HasPartner)
            return;
        Array.Clear(givenByGroup);
        for (int group = 0; Term.IsPerCapita && group < Groups.Count; group++)
        {
            heads[group] = 0;
            foreach (int state in Groups.Members[group])
                heads[group] += census.Totals[state];
        }
        foreach ((FieldState<T> state, _, _) in Givers)
        {
            int group = Groups.GroupOf[state.Number];
            ref double given = ref Given[state.Number];
            given = heads[group] > 0 ? Math.Max(given, 0) / heads[group] : 0;
            givenByGroup[group] += given;
        }
    }

    /// <summary>The factor on the own rate of one life, from all partners or from those in one state.</summary>
    public double On(FieldState<T> state, FieldState<T>? partner)
    {
        if (isPlain)
            return 1;
        if (Term.IsTotal)
            return state.Number < 0 ? Scale(0) : Scale(0) / census.Alive;
        int group = Groups.GroupOf[state.Number];
        double sum =
            group < 0 ? 0
            : !Term.HasPartner ? 1
            : partner is not null ? Between(state, partner) * Given[partner.Number]
            : Term.Pair is not null ? Dot(pairRows[state.Number] ?? NewPairRow(state), Given)
            : SumOn(group);
        return sum == 0 ? 0 : sum * Scale(group) * GroupScale(state);
    }

    /// <summary>The weight of each group, as one of this group sees it. Not for a local scope.</summary>
    public double[] WeightsOn(int group) => weights[group] ?? NewWeights(group);

    private static double Dot(double[] first, double[] second)
    {
        double sum = 0;
        for (int i = 0; i < first.Length; i++)
            sum += first[i] * second[i];
        return sum;
    }

    // A scale such as 1 - N/K is met only to rounding.
    private static double Checked(double scale) => scale is < 0 and > -Rounding ? 0 : ModelFault.CheckedScale(scale);

    private void Resize()
    {
        int groups = Math.Max(1, Groups.Count);
        (Given, pairRows, weights, pairsKept) = (
            new double[states.Count],
            new double[states.Count][],
            new double[groups][],
            0
        );
        (heads, givenByGroup, sums, scales) = (
            new double[groups],
            new double[groups],
            new double[groups],
            new double[groups]
        );
        groupScales = new double[ScaleGroups?.Count ?? 0];
        Array.Fill(heads, 1);
    }

    private double SumOn(int group)
    {
        if (double.IsNaN(sums[group]))
            sums[group] = Scope.IsLocal ? givenByGroup[group] : Dot(WeightsOn(group), givenByGroup);
        return sums[group];
    }

    private double Scale(int group)
    {
        if (Term.Scale is null)
            return 1;
        ref double scale = ref scales[Scope.IsLocal ? group : 0];
        if (double.IsNaN(scale))
            scale = Checked(Term.Scale(Scope.IsLocal ? census.Of(Groups.Members[group]) : census.Everyone));
        return scale;
    }

    private double GroupScale(FieldState<T> state)
    {
        if (ScaleGroups is null)
            return 1;
        int group = ScaleGroups.GroupOf[state.Number];
        if (group >= 0 && double.IsNaN(groupScales[group]))
            groupScales[group] = Checked(
                Term.GroupScale!.Factor(
                    ScaleGroups.KeyOf(group),
                    census.Of(ScaleGroups.Members[group]),
                    census.Everyone
                )
            );
        return group < 0 ? 0 : groupScales[group];
    }

    private double Between(FieldState<T> state, FieldState<T> partner)
    {
        if (!pairs.TryGetValue((state.Number, partner.Number), out double weight))
            pairs[(state.Number, partner.Number)] = weight = Weigh(state, partner);
        return weight;
    }

    private double Weigh(FieldState<T> state, FieldState<T> partner)
    {
        (int own, int other) = (Groups.GroupOf[state.Number], Groups.GroupOf[partner.Number]);
        if (other < 0 || (Scope.IsLocal && own != other))
            return 0;
        double weight = Scope.IsLocal ? 1 : WeightsOn(own)[other];
        if (weight == 0 || Term.Pair is null)
            return weight;
        Watch.Take();
        double rate = Term.Pair is Competing<T> { Competition.Growth: 0 }
            ? Term.Read(Unwatched(state), Unwatched(partner))
            : Term.Read(state.LifeAt(0), partner.LifeAt(0));
        return Watch.Take() == Reads.None
            ? weight * rate
            : throw new ModelFault(
                "Its function of a pair reads more than their traits, which a mean field cannot follow. Write it with rateFrom and susceptibilityBy, keep a band of ages in the traits, or simulate it."
            );
    }

    private static Individual<T> Unwatched(FieldState<T> state) => new(state.Traits, -1, 0, 0, 0, 0, 0);

    private double[] NewPairRow(FieldState<T> state)
    {
        Keep(states.Count);
        return pairRows[state.Number] = [.. states.Select(partner => Weigh(state, partner))];
    }

    private double[] NewWeights(int group)
    {
        Keep(Groups.Count);
        return weights[group] = [
            .. Enumerable
                .Range(0, Groups.Count)
                .Select(other => Scope.WeightOf(Groups.KeyOf(group), Groups.KeyOf(other))),
        ];
    }

    private void Keep(int count)
    {
        if ((pairsKept += count) > MostPairs)
            throw new ModelFault(
                Say(
                    $"It weighs over {MostPairs:N0} pairs of traits or of groups. Round the traits to fewer values, or simulate it."
                )
            );
    }
}
