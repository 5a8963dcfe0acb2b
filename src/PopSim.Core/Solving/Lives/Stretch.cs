using PopSim.Core.Hazards;
using PopSim.Core.Models;

namespace PopSim.Core.Solving;

/// <summary>
/// A spell's rates and amounts at the points of one stretch of time, and what they bring about. Each event has three
/// series: its rate, that times its amount, and that times a fingerprint of its outcomes. Two more are for being alive.
/// </summary>
internal sealed class Stretch<T>(Survey<T> survey, Trail<T> trail, Fineness fineness)
{
    private const int SeriesOfEvent = 3;
    private const double Vast = 1e200;

    private readonly NodeRule rule = fineness.Points;
    private readonly int points = fineness.Points.Count;
    private readonly double[] dates = new double[fineness.Points.Count];
    private readonly double[] leaving = new double[fineness.Points.Count];
    private double[] series = [];
    private ChainState<T> state = null!;
    private Risk<T>[] risks = [];
    private double spellStart;
    private double length;

    public int SeriesCount => (SeriesOfEvent * risks.Length) + 2;

    /// <summary>The cumulative hazard of leaving the spell.</summary>
    public double Risk { get; private set; }

    /// <summary>The expected number of births, which renew a course in which cohorts are not followed.</summary>
    public double Renewals { get; private set; }

    /// <summary>The part that a series belongs to; -1 for those of being alive.</summary>
    public int PartOf(int number) => number / SeriesOfEvent < risks.Length ? risks[number / SeriesOfEvent].Part : -1;

    public void Begin(ChainState<T> of, StateNotes<T> notes, double start)
    {
        (state, risks, spellStart) = (of, notes.Risks, start);
        if (series.Length < SeriesCount * points)
            series = new double[2 * SeriesCount * points];
    }

    /// <summary>Reads the rates between two dates, just inside them. False if some rate is not resolved.</summary>
    [MethodImpl(AggressiveOptimization)]
    public bool ReadRates(double from, double to)
    {
        length = to - from;
        for (int point = 1; point < points - 1; point++)
            dates[point] = from + (length * rule.Nodes[point]);
        double inset = double.MinNative(4 * survey.Slack, length / 32);
        (dates[0], dates[points - 1]) = (from + inset, to - inset);
        Array.Clear(leaving);
        Origins origins = trail.OriginsOf(state, spellStart);
        bool isResolved = true;
        Renewals = 0;
        for (int number = 0; number < risks.Length; number++)
        {
            Risk<T> risk = risks[number];
            Span<double> rates = Series(SeriesOfEvent * number);
            survey.Part = risk.Part;
            isResolved &= ReadRates(risk, origins, from, rates);
            if (risk.Event.Kind == Effect.Birth && !survey.FollowsCohorts)
                Renewals += length * rule.Mean(rates);
            for (int point = 0; risk.Leaves && point < points; point++)
                leaving[point] += rates[point];
        }
        Risk = length * rule.Mean(leaving);
        survey.Count(points * (risks.Length + 1));
        return isResolved;
    }

    /// <summary>Leaves on the trail what so many lives at its start bring about. False if some amount or kernel is not resolved.</summary>
    [MethodImpl(AggressiveOptimization)]
    public bool Live(double count)
    {
        for (int point = 0; point < points; point++)
        {
            double surviving = point == 0 ? 1 : Math.Exp(-length * rule.IntegralTo(point, leaving));
            ReadEffects(
                trail.Life(state, spellStart, dates[point]),
                point,
                count * surviving * length * rule.Weights[point]
            );
        }
        for (int number = 0; number < risks.Length; number++)
        {
            if (
                IsRough(Series((SeriesOfEvent * number) + 1), risks[number], Series(SeriesOfEvent * number))
                || IsRough(Series((SeriesOfEvent * number) + 2), risks[number], Series(SeriesOfEvent * number))
            )
                return false;
        }
        return !IsRough(Series(SeriesCount - 2));
    }

    /// <summary>Writes each series' value for a life, and leaves no trail.</summary>
    public void Read(in Individual<T> life, Span<double> values, bool withDates)
    {
        TrailMark mark = trail.Mark;
        Origins origins = state.IsOutside ? default : life.Origins;
        for (int number = 0; number < risks.Length; number++)
        {
            survey.Part = risks[number].Part;
            series[SeriesOfEvent * number * points] = RateOf(risks[number], life, origins);
        }
        ReadEffects(life, 0, 0);
        series[(SeriesCount - 1) * points] = withDates && !state.IsOutside ? survey.Measure.AmountOnDates(life) : 0;
        for (int number = 0; number < values.Length; number++)
            values[number] = series[number * points];
        survey.Count(risks.Length + 1);
        trail.Undo(mark);
    }

    [MethodImpl(AggressiveInlining)]
    private Span<double> Series(int number) => series.AsSpan(number * points, points);

    [MethodImpl(AggressiveInlining)]
    private double RateOf(Risk<T> risk, in Individual<T> life, in Origins origins)
    {
        survey.Time = life.Moment;
        return Capped(risk, risk.RateOf(life, origins));
    }

    // A law may overflow, or end, where nobody is left. A rate so vast has the stretch cut short of that.
    [MethodImpl(AggressiveInlining)]
    private static double Capped(Risk<T> risk, double rate) =>
        rate > Vast && risk.Leaves ? Vast : ModelFault.CheckedFinite(rate);

    [MethodImpl(AggressiveOptimization)]
    private bool ReadRates(Risk<T> risk, Origins origins, double from, Span<double> rates)
    {
        if (risk.IsStepped)
        {
            rates.Fill(RateOf(risk, trail.Life(state, spellStart, from + (length / 2)), origins));
            return true;
        }

        // A rate that is infinite at the start of a spell is left to its own integral on the first sliver.
        if (length < Sliver && !risk.CallsUser)
        {
            rates.Fill(MeanOf(risk, origins, from));
            return true;
        }
        for (int point = 0; point < points; point++)
            rates[point] = RateOf(risk, trail.Life(state, spellStart, dates[point]), origins);
        return length < Sliver || !IsRough(rates) || rule.Tail(rates) * length <= fineness.SmallRisk;
    }

    private double Sliver => 1024 * survey.Slack;

    private double MeanOf(Risk<T> risk, Origins origins, double from) =>
        Capped(risk, risk.Hazards.Sum(hazard => hazard.Integral(origins, from, from + length)) / length);

    [MethodImpl(AggressiveOptimization)]
    private void ReadEffects(in Individual<T> life, int point, double time)
    {
        survey.Time = life.Moment;
        for (int number = 0; number < risks.Length; number++)
        {
            Risk<T> risk = risks[number];
            int first = (SeriesOfEvent * number * points) + point;
            double rate = series[first];
            (double amount, double fingerprint) = (0, 0);
            survey.Part = risk.Part;
            foreach (Outcome<T> outcome in rate == 0 ? [] : survey.Chain.OutcomesOf(state, risk, life))
            {
                double count = time * rate * outcome.Chance;
                amount += outcome.Chance * trail.Occur(life, risk.Part, outcome, count);
                fingerprint += risk.Outcomes is null ? outcome.Chance * outcome.Fingerprint() : 0;
                if (outcome.Passage != Passage.Change)
                    continue;
                Way way = outcome.KeepsDuration && survey.Carries(state, outcome.State!) ? Way.Kept : Way.Afresh;
                trail.Arrivals.Add(new Arrival<T>(outcome.State!, life.Moment, count, Way: way));
            }
            series[first + points] = rate * amount;
            series[first + (2 * points)] = rate * fingerprint;
        }
        survey.Part = -1;
        bool countsTime = survey.Measure.CountsTime && !state.IsOutside;
        series[((SeriesCount - 2) * points) + point] = countsTime ? survey.Measure.Stay(life, time, trail.Sums) : 0;
    }

    /// <summary>For a series that is a rate times something. It is not held to more than the rate itself has met.</summary>
    [MethodImpl(AggressiveInlining)]
    private bool IsRough(ReadOnlySpan<double> values, Risk<T> risk, ReadOnlySpan<double> rates) =>
        IsRough(values)
        && (risk.IsStepped || rule.Mean(rates) * length * rule.Tail(values) > fineness.SmallRisk * Largest(values));

    [MethodImpl(AggressiveInlining)]
    private bool IsRough(ReadOnlySpan<double> values) =>
        Largest(values) is > 0 and double size && rule.Tail(values) > fineness.Roughness * size;

    [MethodImpl(AggressiveInlining)]
    private static double Largest(ReadOnlySpan<double> values)
    {
        double largest = 0;
        foreach (double value in values)
            largest = double.MaxNative(largest, Math.Abs(value));
        return largest;
    }
}
