using PopSim.Core.Demography;
using PopSim.Core.Populations;
using PopSim.Core.Solving;
using PopSim.Core.Vectors;

namespace PopSim;

// Values of payments, by the rules of a valuation of simulated lives.
public sealed partial class Expected<T>
{
    private const double LargestRemainder = 0.001;

    /// <summary>
    /// The value at the start of the payments to everyone. It is refused if what would be paid after the horizon could pass
    /// 0.1% of the value. <see cref="Payment{T}.Until"/> states a term.
    /// </summary>
    public double Value(Discount discount, params IEnumerable<Payment<T>> payments) =>
        Total(
            discount,
            [
                [.. payments],
            ]
        )[0];

    /// <summary>The values of several named lists of payments, such as costs and QALYs, from one pass. Each is as by <see cref="Value"/>.</summary>
    public IReadOnlyDictionary<string, double> ValuesByName(
        Discount discount,
        params IEnumerable<(string Name, IEnumerable<Payment<T>> Payments)> lists
    ) => Valuation.Named<T, double>([.. lists], all => Total(discount, all));

    /// <summary>The same with the cash flows of each year.</summary>
    public Valuation CashFlows(Discount discount, params IEnumerable<Payment<T>> payments)
    {
        Sizes.RequireRoom(Horizon - Start, 10_000, "years of cash flows", "Give a shorter horizon.");
        double[] figures = Total(
            discount,
            [
                [.. payments],
            ],
            isByYear: true
        );
        int years = figures.Length / 2;
        return Valuation.Of(
            Start,
            Enumerable
                .Range(0, years)
                .Select(year => new SavedYear(
                    Start + year,
                    Math.Min(Start + year + 1, Horizon),
                    figures[years + year],
                    figures[year]
                )),
            []
        );
    }

    /// <summary>
    /// The value at a date of the payments from then on, to a lone founder who has just taken these traits. It is taken
    /// after the benefits of that date and before its premiums. Dates of payment and indexation still count from the start.
    /// </summary>
    public double Reserve(double date, T traits, Discount discount, params IEnumerable<Payment<T>> payments) =>
        ReserveAfter(0, date, traits, discount, payments);

    /// <summary>The same for one who has had those traits for a duration.</summary>
    public double ReserveAfter(
        double duration,
        double date,
        T traits,
        Discount discount,
        params IEnumerable<Payment<T>> payments
    )
    {
        span.Grid([date]);
        Individual<T>[] founders = [.. FounderFamilies<T>.Of(solver.Plan.Population).Take(2)];
        if (founders is not [var founder])
            throw new InvalidOperationException(
                "A reserve by state needs a simulation of one life, whose age it takes. Start from one founder; for a book, use reserves."
            );
        if (date < founder.Moment || date - Require.NonNegative(duration, "The duration") < founder.Birth - span.Slack)
            throw new ArgumentException(
                Say(
                    $"At {date} the founder has not joined, or is too young for a duration of {duration}. Give a later date."
                )
            );
        if (founder.Birth + model.MaxAge < date - span.Slack)
            throw new ArgumentException(
                Say($"At {date} the founder is past maxAge {model.MaxAge}. Give an earlier date.")
            );
        var life = new Individual<T>(traits, founder.Id, -1, founder.Birth, founder.Entry, date - duration, date);
        return ByLife([life], areFounders: false, discount, [.. payments])[0] / FactorAt(discount, date);
    }

    /// <summary>The value at the start of each founder's own payments, for one person, in the order of the lives. Those of children are left out.</summary>
    public IReadOnlyList<LifeReserve<T>> Reserves(Discount discount, params IEnumerable<Payment<T>> payments)
    {
        Individual<T>[] founders = [.. FounderFamilies<T>.Of(solver.Plan.Population)];
        double[] values = ByLife(founders, areFounders: true, discount, [.. payments]);
        LifeWeights weights = solver.Plan.Population.Provenance.Weights;
        return
        [
            .. founders.Zip(values, (life, value) =>
                new LifeReserve<T>(life.Id, life.Age, life.Traits, weights.Of(life.Id), value)
            ),
        ];
    }

    private double FactorAt(Discount discount, double date) =>
        Require.Positive(discount.At(Math.Max(0, date - Start)), "The discount factor at the date of a reserve");

    private double[] ByLife(Individual<T>[] lives, bool areFounders, Discount discount, Payment<T>[] payments)
    {
        RequireKnown([payments]);
        var measure = new PaymentMeasure<T>(span, model, Start, discount, [payments]);
        double[] values = solver.ByLife(measure, lives, areFounders).Figures;
        Answer Sketch(Measure<T> sizes) => solver.ByLife(sizes, lives, areFounders, isSketch: true);
        SizesIfEnded(discount, [payments], sizes =>
            areFounders ? WithLateFounders(sizes, Sketch(sizes)) : Sketch(sizes)
        );

        // A reserve by state is for a life that has joined already.
        Dictionary<int, double> onJoining = LateFounders(areFounders ? Horizon : Start)
            .ToDictionary(late => late.Life.Id, late => measure.Join(late.Life, late.HasParent, 1, new Sums()));
        for (int life = 0; life < lives.Length; life++)
            values[life] += onJoining.GetValueOrDefault(lives[life].Id);
        return values;
    }

    private double[] Total(Discount discount, Payment<T>[][] lists, bool isByYear = false)
    {
        RequireKnown(lists);
        double[] scales = Array.ConvertAll(
            SizesIfEnded(discount, lists, sizes => WithLateFounders(sizes, solver.Total(sizes, isSketch: true))),
            size => size > 0 ? 1 / size : 1
        );
        double largest = scales.DefaultIfEmpty(1).Min();
        scales = Array.ConvertAll(scales, scale => scale / largest);
        double[] figures = WithLateFounders(
            new PaymentMeasure<T>(span, model, Start, discount, lists, isByYear) { Scales = scales }
        ).Figures;
        return isByYear ? figures : [.. figures.Zip(scales, (figure, scale) => figure / scale)];
    }

    private void RequireKnown(Payment<T>[][] lists)
    {
        foreach (
            Payment<T> payment in lists
                .SelectMany(list => list)
                .Where(payment => Require.Given(payment).Kind == PaymentKind.Event)
        )
            Label.RequireKnown(solver.Plan.Labels, payment.EventName!);
    }

    /// <summary>
    /// The rough sizes of the lists, beside each other. Where a payment has no term, the model is followed past the horizon, for as
    /// long again or a lifetime, and the list is refused if it would still pay much.
    /// </summary>
    private double[] SizesIfEnded(Discount discount, Payment<T>[][] lists, Func<Measure<T>, Answer> sketch)
    {
        double[] Sizes(SolvedSpan over) =>
            sketch(new PaymentMeasure<T>(over, model, Start, discount, lists) { SizesSplitAt = Horizon }).Figures;
        double[] Within() => lists.Length == 1 ? [1] : [.. Sizes(span).Chunk(2).Select(size => size[0])];
        if (lists.All(list => list.All(payment => payment.LastDate <= Horizon + span.Slack)))
            return Within();
        string cure = Say($"Solve to a later horizon, or state a term with Payment.until {Horizon}.");
        double[][] sizes;
        try
        {
            sizes = [.. Sizes(new SolvedSpan(Start, Horizon + Math.Max(Horizon - Start, 100))).Chunk(2)];
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // A schedule or a table may end with the horizon. Then the survivors must be too few to matter.
            double[] within = Sizes(span);
            var living = new LivingMeasure<T>(
                span,
                [.. new[] { Start, Horizon }.Distinct()],
                [Tally.Count<T>(_ => true)]
            );
            double[] alive = solver.Total(living, isSketch: true).Figures;
            return alive[^1] * discount.At(Horizon - Start) <= LargestRemainder * alive[0]
                ? [.. within.Chunk(2).Select(size => size[0])]
                : throw new InvalidOperationException(
                    Say(
                        $"The payments have no term, {alive[^1]:G3} lives are left at the horizon {Horizon}, and the model cannot be followed beyond it. {cure}"
                    ),
                    error
                );
        }
        return Array.Find(sizes, size => size[1] > LargestRemainder * size[0]) is [double paid, double left]
            ? throw new InvalidOperationException(
                Say(
                    $"The payments go on after the horizon {Horizon}, and about {left / (left + paid):P1} of their value would be left out. {cure}"
                )
            )
            : Array.ConvertAll(sizes, size => size[0]);
    }
}
