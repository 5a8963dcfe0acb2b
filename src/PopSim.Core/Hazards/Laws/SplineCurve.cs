namespace PopSim.Core.Hazards;

/// <summary>
/// Royston and Parmar's hazard. The log of its integral is a natural cubic spline s in x = log age, so it is s′(x)·exp(s(x) − x).
/// </summary>
internal sealed class SplineCurve : LawCurve
{
    // The first piece is the straight line before the first knot. Each other starts at a knot, and the last is straight too.
    private readonly Piece[] pieces;

    /// <summary>Takes knots that increase, and as many finite coefficients of the basis of R's flexsurv.</summary>
    public SplineCurve(ReadOnlySpan<double> knots, ReadOnlySpan<double> coefficients)
    {
        pieces = new Piece[knots.Length + 1];
        pieces[0] = new Piece(knots[0], coefficients[0] + (coefficients[1] * knots[0]), coefficients[1], 0, 0);
        if (coefficients[1] <= 0)
            throw Falling(double.NegativeInfinity);

        // The basis function of an inner knot adds to the third derivative there, and takes a share of that away at the first.
        double third = 0;
        for (int inner = 1; inner < knots.Length - 1; inner++)
            third -= 6 * coefficients[inner + 1] * (knots[^1] - knots[inner]) / (knots[^1] - knots[0]);
        Piece piece = pieces[0] with { Third = third };
        for (int next = 1; next < knots.Length; next++)
        {
            pieces[next] = piece;
            double knot = knots[next];
            double lowest = piece.SlopeAt(knot) < 0 ? knot : piece.TurnWithin(piece.Knot, knot);
            if (!(piece.SlopeAt(lowest) >= 0))
                throw Falling(lowest);
            piece =
                next == knots.Length - 1
                    ? new Piece(knot, piece.At(knot), piece.SlopeAt(knot), 0, 0)
                    : new Piece(
                        knot,
                        piece.At(knot),
                        piece.SlopeAt(knot),
                        piece.BendAt(knot),
                        piece.Third + (6 * coefficients[next + 1])
                    );
        }
        pieces[^1] = piece;
    }

    public override string Describe(in Parameters parameters) =>
        $"roystonParmar(log H = {string.Join(", ", pieces.Skip(1).Select(piece => Say($"{piece.Value:G6} at {piece.Knot:G6}")))})";

    protected override double Rate(in Parameters parameters, double age)
    {
        double x = Math.Log(age);
        ref readonly Piece piece = ref pieces[IndexOf(x)];
        return piece.SlopeAt(x) * Math.Exp(piece.ExcessAt(x));
    }

    protected override double Cumulative(in Parameters parameters, double age)
    {
        double x = Math.Log(age);
        return Math.Exp(pieces[IndexOf(x)].At(x));
    }

    protected override double Largest(in Parameters parameters, double from, double to)
    {
        (double first, double last) = (Math.Log(from), Math.Log(to));
        double largest = 0;
        for (int index = IndexOf(first); index <= IndexOf(last); index++)
        {
            double end = index + 1 < pieces.Length ? Math.Min(last, pieces[index + 1].Knot) : last;
            largest = Math.Max(largest, pieces[index].Largest(first, end));
            first = end;
        }
        return largest;
    }

    private static ArgumentException Falling(double x) =>
        new(
            Say(
                $"The coefficients of a Royston–Parmar hazard make its integral fail to rise near {Math.Exp(x):G4}, and a hazard cannot be negative. "
            )
                + "Give them in flexsurv's order, with knots in log time. Start a fit with the second positive and all later ones 0."
        );

    private int IndexOf(double x)
    {
        int index = 0;
        while (index + 1 < pieces.Length && x >= pieces[index + 1].Knot)
            index++;
        return index;
    }

    /// <summary>A cubic, by its value and three derivatives at a knot. A straight one can be read at infinity.</summary>
    private readonly record struct Piece(double Knot, double Value, double Slope, double Bend, double Third)
    {
        private bool IsStraight => Bend == 0 && Third == 0;

        public double At(double x) => Value + RiseTo(x, Slope);

        /// <summary>s(x) − x.</summary>
        public double ExcessAt(double x) => Value - Knot + RiseTo(x, Slope - 1);

        public double SlopeAt(double x) =>
            IsStraight ? Slope : Slope + ((x - Knot) * (Bend + ((x - Knot) * Third / 2)));

        public double BendAt(double x) => Bend + ((x - Knot) * Third);

        /// <summary>The point of the interval that is nearest to where the slope turns.</summary>
        public double TurnWithin(double from, double to) =>
            Third == 0 ? from : Math.Clamp(Knot - (Bend / Third), from, to);

        /// <summary>A bound on the hazard: the steepest slope, times the most that the excess can reach.</summary>
        public double Largest(double from, double to)
        {
            double turn = SlopeAt(TurnWithin(from, to));
            double steepest = Math.Max(turn, Math.Max(SlopeAt(from), SlopeAt(to)));
            double flattest = Math.Min(turn, Math.Min(SlopeAt(from), SlopeAt(to)));
            double excess =
                flattest >= 1 ? ExcessAt(to)
                : steepest <= 1 ? ExcessAt(from)
                : Math.Min(
                    ExcessAt(from) + ((steepest - 1) * (to - from)),
                    ExcessAt(to) + ((1 - flattest) * (to - from))
                );
            return steepest * Math.Exp(excess);
        }

        private double RiseTo(double x, double slope)
        {
            double d = x - Knot;
            return !IsStraight ? d * (slope + (d * ((Bend / 2) + (d * Third / 6))))
                : slope == 0 ? 0
                : d * slope;
        }
    }
}
