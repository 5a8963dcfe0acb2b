using PopSim.Core.Demography;
using PopSim.Core.Hazards;

namespace PopSim.Core.Solving;

/// <summary>
/// The value of payments at a date, by the rules of a <see cref="Valuation"/>. It has a figure for each list; or, for one
/// list by year, each year's present value and then each year's amount.
/// </summary>
internal sealed class PaymentMeasure<T> : Measure<T>
{
    private const double MostDates = 1e6;

    private readonly double date;
    private readonly Discount discount;
    private readonly Payment<T>[] all;
    private readonly Payment<T>[] continuous;
    private readonly Payment<T>[] dated;
    private readonly Payment<T>[] onEvents;
    private readonly Model<T> model;
    private readonly bool isByYear;
    private (double Time, double Factor) latest = (double.NaN, 0);

    public PaymentMeasure(
        SolvedSpan span,
        Model<T> model,
        double date,
        Discount discount,
        Payment<T>[][] lists,
        bool isByYear = false
    )
        : base(span)
    {
        this.model = model;
        this.date = date;
        this.discount = Require.Given(discount);
        this.isByYear = isByYear;
        all =
        [
            .. lists.SelectMany((payments, list) => payments.Select(payment => Require.Given(payment).InList(list))),
        ];
        Scales = Columns.Filled(1.0, lists.Length);
        continuous = Array.FindAll(all, payment => payment.Kind == PaymentKind.Continuous);
        dated = Array.FindAll(all, payment => payment.IsRegular && payment.Kind != PaymentKind.Continuous);
        onEvents = Array.FindAll(all, payment => !payment.IsRegular);
        End = Math.Clamp(all.Aggregate(date, (last, payment) => Math.Max(last, payment.LastDate)), date, span.Horizon);
        if (dated.Sum(payment => (double)payment.TimesAYear) * (End - date) is > MostDates and double count)
            throw new ArgumentException(
                Say(
                    $"The payments fall on {count:N0} dates, and the limit is {MostDates:N0}. Pay less often, or use Payment.whileAlive."
                )
            );
        Years = isByYear ? (int)Math.Max(1, Math.Ceiling(span.Horizon - date - span.Slack)) : 1;
        HasOwnDates = Array.Exists(dated, payment => payment.Kind == PaymentKind.Anniversaries);
    }

    public int Years { get; }

    /// <summary>What each list is multiplied by, so that one tolerance serves lists of different sizes.</summary>
    public double[] Scales { get; init; }

    /// <summary>If set, each list has two figures: the sizes of its payments up to this date, and of those that belong to the time after.</summary>
    public double? SizesSplitAt { get; init; }

    public override int Figures => isByYear ? 2 * Years : Scales.Length * (SizesSplitAt is null ? 1 : 2);

    public override double End { get; }

    public override bool HasOwnDates { get; }

    public override bool CountsTime => continuous.Length > 0;

    public override IEnumerable<double> Dates =>
        dated
            .Where(payment => payment.Kind != PaymentKind.Anniversaries)
            .Select(payment => payment.TimesAYear)
            .Distinct()
            .SelectMany(DatesOf);

    public override void AddBreaks(Breaks breaks)
    {
        bool stepsYearly = isByYear || Array.Exists(all, payment => payment.IndexAfter(1) != 1);
        IEnumerable<double> terms = discount.MayJump
            ? JumpScan.JumpsOf(discount.At, 0, End - date, Span.Slack)
            : discount.Terms;
        foreach (
            double time in all.Select(payment => payment.LastDate)
                .Concat(stepsYearly ? DatesOf(1) : [])
                .Concat(terms.Select(term => date + term))
                .Append(SizesSplitAt ?? date)
        )
            breaks.Add(Clocks.Time, time);
    }

    public override double NextOwnDate(in Individual<T> life, double from)
    {
        double next = double.PositiveInfinity;
        foreach (Payment<T> payment in dated)
        {
            if (payment.Kind == PaymentKind.Anniversaries)
                next = Math.Min(next, NextAnniversary(payment, life, from));
        }
        return next;
    }

    public override double Stay(in Individual<T> life, double time, Sums sums)
    {
        double value = 0;
        foreach (Payment<T> payment in continuous)
            value += life.Moment < payment.LastDate ? Pay(payment, life, life.Moment, time, sums) : 0;
        return value;
    }

    public override double Occur(in Individual<T> life, int part, Outcome<T> outcome, double count, Sums sums)
    {
        double value = 0;
        foreach (Payment<T> payment in onEvents)
        {
            bool isDue = payment.Kind switch
            {
                PaymentKind.Event => outcome.Passage != Passage.None && payment.EventName == model.All[part].Name,
                PaymentKind.Death => outcome.Passage == Passage.Death,
                _ => payment.Kind == PaymentKind.Departure && outcome.Passage == Passage.Departure,
            };
            value += isDue ? PayInTerm(payment, life, count, sums) : 0;
        }
        return value;
    }

    public override double Join(in Individual<T> life, bool hasParent, double count, Sums sums)
    {
        double value = 0;
        foreach (Payment<T> payment in onEvents)
            value +=
                payment.Kind == (hasParent ? PaymentKind.Birth : PaymentKind.Entry)
                    ? PayInTerm(payment, life, count, sums)
                    : 0;
        return value;
    }

    public override void Visit(in Individual<T> life, bool isAfter, double count, Sums sums)
    {
        double now = life.Moment;
        foreach (Payment<T> payment in dated)
        {
            double last = Math.Min(payment.LastDate, Span.Horizon);
            double periods = Math.Round((now - date) * payment.TimesAYear);
            bool isOnDate = Math.Abs(date + (periods / payment.TimesAYear) - now) <= Span.Slack;
            if (
                payment.Kind == PaymentKind.InArrears
                && !isAfter
                && isOnDate
                && periods > 0
                && now <= last + Span.Slack
            )
                Pay(payment, life, Math.Max(life.SpellStart, now - (4 * Span.Slack)), count, sums);
            if (!isAfter || now >= last - Span.Slack)
                continue;
            bool isDue =
                payment.Kind == PaymentKind.Anniversaries
                    ? NextAnniversary(payment, life, now - Span.Slack) <= now + Span.Slack
                    : payment.Kind == PaymentKind.InAdvance && isOnDate;

            if (isDue)
                Pay(payment, life, now, count, sums, isOnDate: true);
        }
    }

    public override double AmountOnDates(in Individual<T> life)
    {
        double sum = 0;
        foreach (Payment<T> payment in dated)
            sum += life.Moment < payment.LastDate ? payment.AmountAt(life, life.Moment) : 0;
        return sum;
    }

    private static double NextAnniversary(Payment<T> payment, in Individual<T> life, double from)
    {
        double first = payment.FirstDate!(life);
        if (!(first > double.NegativeInfinity))
            throw new ArgumentException(
                Say($"The first date of a payment is {first} for {life}. Give a date, or infinity for never.")
            );
        return first >= from ? first : first + (Math.Ceiling((from - first) * payment.TimesAYear) / payment.TimesAYear);
    }

    private IEnumerable<double> DatesOf(int timesAYear) =>
        Enumerable
            .InfiniteSequence(0.0, 1)
            .Select(number => date + (number / timesAYear))
            .TakeWhile(time => time <= End + Span.Slack);

    private double PayInTerm(Payment<T> payment, in Individual<T> life, double count, Sums sums) =>
        life.Moment <= payment.LastDate + Span.Slack ? Pay(payment, life, life.Moment, count, sums) : 0;

    private double Pay(
        Payment<T> payment,
        in Individual<T> life,
        double readAt,
        double count,
        Sums sums,
        bool isOnDate = false
    )
    {
        int year = (int)(readAt - date + Span.Slack);
        double amount = isOnDate ? AmountOnDate(payment, life, year) : payment.AmountAt(life, readAt);
        if (amount == 0)
            return 0;
        amount *= payment.IndexAfter(year) * Scales[payment.List];
        if (latest.Time != life.Moment)
            latest = (life.Moment, discount.At(Math.Max(0, life.Moment - date)));
        if (SizesSplitAt is { } split)
        {
            bool isLater = life.Moment >= split + (isOnDate ? -Span.Slack : Span.Slack);
            sums.Add((2 * payment.List) + (isLater ? 1 : 0), Math.Abs(amount) * latest.Factor * count);
            return amount * latest.Factor;
        }
        int place = payment.List + Math.Min(year, Years - 1);
        sums.AddSigned(place, amount * latest.Factor, count);
        if (isByYear)
            sums.Add(Years + place, amount * count);
        return amount * latest.Factor;
    }

    // An anniversary may have rounded, and is then read as a valuation of simulated lives reads it.
    private double AmountOnDate(Payment<T> payment, in Individual<T> life, int year)
    {
        double first = payment.Kind == PaymentKind.Anniversaries ? payment.FirstDate!(life) : date;
        double years = payment.Kind == PaymentKind.Anniversaries ? Math.Round(life.Moment - first) : year;
        if (Math.Abs(life.Moment - first - years) > Span.Slack)
            return payment.AmountAt(life, life.Moment);
        Individual<T> onDate = life.At(first + years);
        return onDate.Moment - first == years
            ? payment.AmountAt(onDate, onDate.Moment)
            : Anniversary.Amount(payment, onDate, first, years, date);
    }
}
