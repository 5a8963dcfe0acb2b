using PopSim.Core.Populations;
using PopSim.Core.Solving;

namespace PopSim.Core.Inference;

/// <summary>
/// One patient's visits, as a solver meets them. At each, the spells are weighed by the chance of what it found, and scaled
/// to a sum of 1. Its one figure is the chance of the end, if it is given the part that brings that.
/// </summary>
internal sealed class VisitMeasure<T>(Patient<T> patient, int endingPart, Solving.Chain<T> chain, Finding<T> finding)
    : Measure<T>(new SolvedSpan(patient.First, patient.Last))
{
    /// <summary>A share that the solver leaves out.</summary>
    public const double Negligible = 1e-100;

    private const double LeastChance = 1e20 * Negligible;

    private readonly List<double> chances = []; // Of each visit after the first, given those before it.

    public override int Figures => 1;

    public override Reads Needs => double.IsNaN(patient.Birth) ? Reads.None : Reads.Age | Reads.Birth;

    public override IEnumerable<double> Dates => patient.Seen.Select(visit => visit.Date);

    /// <summary>The spells on the last date.</summary>
    public List<Spells<T>> AtEnd { get; } = [];

    public void Restart()
    {
        chances.Clear();
        AtEnd.Clear();
    }

    public override double Occur(in Individual<T> life, int part, Outcome<T> outcome, double count, Sums sums)
    {
        if (part != endingPart || outcome.State is not null)
            return 0;
        VisitEnd end = patient.End!;
        if (life.Moment <= (end.IsExact ? end.To - (2 * Span.Slack) : end.From + (Span.Slack / 2)))
            return 0;
        sums.Add(0, count);
        return 1;
    }

    public override void Reweigh(double date, List<Spells<T>> living)
    {
        while (chances.Count + 1 < patient.Seen.Length && patient.Seen[chances.Count + 1].Date <= date + Span.Slack)
        {
            finding.Take(patient, chances.Count + 1);
            double sum = 0;
            for (int place = 0; place < living.Count; place++)
            {
                double count = living[place].Count * finding.ChanceIn(chain.StateOf(living[place].State.Traits));
                living[place] = living[place] with { Count = count };
                sum += count;
            }
            chances.Add(sum);
            living.RemoveAll(spells => spells.Count == 0 || !(sum > LeastChance));
            for (int place = 0; place < living.Count; place++)
                living[place] = living[place] with { Count = living[place].Count / sum };
        }
        if (date >= End - Span.Slack)
            AtEnd.AddRange(living);
    }

    /// <summary>After a pass, with the chance or the density of the end. NaN if it was too coarse to keep a chance above zero.</summary>
    public LogChance Result(double ofEnd)
    {
        double sum = 0;
        for (int number = 1; number <= patient.Seen.Length; number++)
        {
            bool isEnd = number == patient.Seen.Length;
            double chance = isEnd ? ofEnd : chances.ElementAtOrDefault(number - 1);
            if (Math.Abs(chance) <= LeastChance)
                return LogChance.NoneOn(isEnd ? End : patient.Seen[number].Date);
            sum += Math.Log(chance);
        }
        return new LogChance(sum);
    }
}
