using PopSim.Core.Hazards;

namespace PopSim.Core.Solving;

/// <summary>Tallies of the living on some dates, after all that happens on each. The figures go by tally, and then by date.</summary>
internal sealed class LivingMeasure<T>(SolvedSpan span, double[] dates, Tally<T>[] tallies) : Measure<T>(span)
{
    public override int Figures => dates.Length * tallies.Length;

    public override double End => dates.Length == 0 ? Span.Start : Math.Clamp(dates[^1], Span.Start, Span.Horizon);

    public override IEnumerable<double> Dates => dates;

    public override void Visit(in Individual<T> life, bool isAfter, double count, Sums sums)
    {
        for (
            int date = Span.Before(dates, life.Moment);
            isAfter && date < dates.Length && dates[date] <= life.Moment + Span.Slack;
            date++
        )
        {
            for (int tally = 0; tally < tallies.Length; tally++)
            {
                double term = tallies[tally].TermOf(life.Traits);
                if (term != 0)
                    sums.Add((tally * dates.Length) + date, term * count);

                // Terms of both signs may cancel, and leave only rounding to judge the error against.
                if (term < 0)
                    sums.AddGross(-term * count / Figures);
            }
        }
    }
}

/// <summary>The occurrences of some parts of the model up to each of some dates, since the one before. The figures go by group of parts, and then by date.</summary>
/// <param name="span">The dates of the solution.</param>
/// <param name="dates">The ends of the periods, which include them.</param>
/// <param name="groupOfPart">For each part, its group, or -1.</param>
internal sealed class EventMeasure<T>(SolvedSpan span, double[] dates, int[] groupOfPart) : Measure<T>(span)
{
    public override int Figures { get; } = dates.Length * (groupOfPart.DefaultIfEmpty(-1).Max() + 1);

    public override double End => dates.Length == 0 ? Span.Start : Math.Clamp(dates[^1], Span.Start, Span.Horizon);

    public override void AddBreaks(Breaks breaks) => Array.ForEach(dates, date => breaks.Add(Clocks.Time, date));

    public override double Occur(in Individual<T> life, int part, Outcome<T> outcome, double count, Sums sums)
    {
        if (groupOfPart[part] >= 0 && Span.Before(dates, life.Moment) is var period && period < dates.Length)
            sums.Add((groupOfPart[part] * dates.Length) + period, count);
        return 0;
    }
}
