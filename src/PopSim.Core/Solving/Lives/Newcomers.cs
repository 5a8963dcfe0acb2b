using PopSim.Core.Hazards;
using PopSim.Core.Models;

namespace PopSim.Core.Solving;

/// <summary>The sources of a model's entries. Where a kernel draws a uniform age, there is one for each node of that draw.</summary>
internal sealed class Newcomers<T>(Survey<T> survey, Fineness fineness)
{
    private const int MostJumps = 200;
    private const int Trials = 128;

    /// <summary>Each source, with the ages at which its newcomers come at the start.</summary>
    public IEnumerable<(Spells<T> Source, double[] Ages)> All() =>
        from named in survey.Plan.Model.Events
        where named.Part.Kind == Effect.Entry && named.Part.Terms.Any(term => term.IsTotal)
        from node in NodesOf(named.Index)
        let source = survey.Chain.Outside(named.Index, node.Draw)
        select (new Spells<T>(source, survey.Start, node.Weight), AgesOf(source));

    private Outcome<T>[] OutcomesOf(ChainState<T> source, double date)
    {
        Risk<T> entry = source.Risks![0];
        (survey.Part, survey.State, survey.Time) = (entry.Part, source, date);
        return survey.Chain.OutcomesOf(source, entry, Individual<T>.Watching(default!, -1, date, date, date, date));
    }

    /// <summary>Dates on which to try an entry's kernel. Where nobody comes, it need make no sense.</summary>
    private IEnumerable<double> TrialDates(int part)
    {
        Hazard[] hazards = survey.Chain.Outside(part, 0.5, isKept: false).Risks![0].Hazards;
        IEnumerable<double> spread = Enumerable
            .Range(0, Trials)
            .Select(trial => double.Lerp(survey.Start, survey.End, (trial + 0.5) / Trials))
            .Where(date => survey.End > survey.Start && hazards.Any(hazard => hazard.At(default(Origins), date) > 0));
        return survey.Chain.DatesOfDraws.TryGetValue(part, out double drawn) ? spread.Prepend(drawn) : spread;
    }

    private double[] AgesOf(ChainState<T> source) =>
        [
            .. TrialDates(source.Risks![0].Part)
                .Take(1)
                .SelectMany(date => OutcomesOf(source, date))
                .SelectMany(outcome => outcome.Joiners)
                .Select(joiner => joiner.Age)
                .Distinct(),
        ];

    private IEnumerable<(double Draw, double Weight)> NodesOf(int part)
    {
        if (!survey.Chain.DatesOfDraws.ContainsKey(part))
            return [(0.5, 1)];
        var edges = new Marks(1e-11);
        edges.AddAll([0, 1, .. Jumps(part), .. survey.FollowsCohorts ? DrawsAtBreaks(part) : []]);
        double[] all = edges.All.ToArray();
        int parts = fineness.Divisions * (all.Length > 4 ? 1 : 2);
        NodeRule rule = fineness.Starts;
        return from cell in Enumerable.Range(0, (all.Length - 1) * parts)
            let width = (all[(cell / parts) + 1] - all[cell / parts]) / parts
            from node in Enumerable.Range(0, rule.Count)
            select (all[cell / parts] + (width * ((cell % parts) + rule.Nodes[node])), width * rule.Weights[node]);
    }

    /// <summary>The draws at which the newcomers' traits change, which may differ from date to date.</summary>
    private double[] Jumps(int part) =>
        survey.JumpsOfEntries.GetValueOrDefault(part)
        ?? (
            survey.JumpsOfEntries[part] = [
                .. TrialDates(part).SelectMany((date, trial) => Jumps(part, date, trial == 0 ? 1024 : 32)),
            ]
        );

    private IEnumerable<double> Jumps(int part, double date, int steps)
    {
        int states = survey.Chain.CountOfTraits;
        void Read(double draw, Span<double> values)
        {
            values[0] = OutcomesOf(survey.Chain.Outside(part, draw, isKept: false), date)
                .Sum(outcome => outcome.Chance * outcome.Fingerprint());
            if (survey.Chain.CountOfTraits > states + (4 * MostJumps))
                throw new ModelFault(
                    "Its kernel puts a continuous draw in the traits, so the model cannot be solved. Simulate it, or draw the traits with Bernoulli or Categorical."
                );
        }
        return new JumpScan(Read, 1, 1e-12).Within(1e-12, 1 - 1e-12, 1.0 / steps).Select(jump => jump.Point);
    }

    // An age that is not linear in the draw only misplaces these edges, and so needs finer passes.
    private IEnumerable<double> DrawsAtBreaks(int part) =>
        from range in AgesOf(survey.Chain.Outside(part, 0.25, isKept: false))
            .Zip(AgesOf(survey.Chain.Outside(part, 0.75, isKept: false)))
        let middle = (range.First + range.Second) / 2
        let reach = Math.Abs(range.Second - range.First)
        from age in survey
            .Shared.JoiningAges()
            .Concat(survey.Common.JoiningAgesBetweenDates(middle - reach, middle + reach))
        let draw = 0.25 + ((age - range.First) / (range.Second - range.First) / 2)
        where draw is > 0 and < 1
        select draw;
}
