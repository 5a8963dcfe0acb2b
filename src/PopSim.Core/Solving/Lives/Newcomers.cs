using PopSim.Core.Hazards;
using PopSim.Core.Models;

namespace PopSim.Core.Solving;

/// <summary>The sources of a model's entries. Where a kernel draws a uniform age, there is one for each node of that draw.</summary>
internal sealed class Newcomers<T>(Survey<T> survey, Fineness fineness)
{
    private const int MostJumps = 200;

    /// <summary>Each source, with the ages at which its newcomers come at the start.</summary>
    public IEnumerable<(Spells<T> Source, double[] Ages)> All() =>
        from named in survey.Plan.Model.Events
        where named.Part.Kind == Effect.Entry
        from node in NodesOf(named.Index)
        let source = survey.Chain.Outside(named.Index, node.Draw)
        select (new Spells<T>(source, survey.Start, node.Weight), AgesOf(source));

    private Outcome<T>[] OutcomesOf(ChainState<T> source)
    {
        Risk<T> entry = source.Risks![0];

        // Where nobody comes, the kernel need make no sense.
        double date = survey.Start;
        while (
            entry.IsStepped && entry.Hazards.All(hazard => hazard.At(default(Origins), date) == 0) && date < survey.End
        )
            date = entry.Hazards.Min(hazard => hazard.NextBreak(default, date));
        (survey.Part, survey.State, survey.Time) = (entry.Part, source, date);
        return date > survey.End
            ? []
            : survey.Chain.OutcomesOf(source, entry, Individual<T>.Watching(default!, -1, date, date, date, date));
    }

    private double[] AgesOf(ChainState<T> source) =>
        [.. OutcomesOf(source).SelectMany(outcome => outcome.Joiners).Select(joiner => joiner.Age).Distinct()];

    private IEnumerable<(double Draw, double Weight)> NodesOf(int part)
    {
        if (OutcomesOf(survey.Chain.Outside(part, 0.5)).Length == 0 || !survey.Chain.HasDrawnUniform)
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

    /// <summary>The draws at which the newcomers' traits change.</summary>
    private double[] Jumps(int part)
    {
        int states = survey.Chain.CountOfTraits;
        void Read(double draw, Span<double> values)
        {
            values[0] = OutcomesOf(survey.Chain.Outside(part, draw, isKept: false))
                .Sum(outcome => outcome.Chance * outcome.Fingerprint());
            if (survey.Chain.CountOfTraits > states + (4 * MostJumps))
                throw new ModelFault(
                    "Its kernel puts a continuous draw in the traits, so the model cannot be solved. Simulate it, or draw the traits with Bernoulli or Categorical."
                );
        }
        return survey.JumpsOfEntries.GetValueOrDefault(part)
            ?? (
                survey.JumpsOfEntries[part] = [
                    .. new JumpScan(Read, 1, 1e-12).Within(1e-12, 1 - 1e-12, 1.0 / 1024).Select(jump => jump.Point),
                ]
            );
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
