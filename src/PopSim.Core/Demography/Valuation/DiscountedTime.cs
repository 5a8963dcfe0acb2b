using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Demography;

/// <summary>
/// The value of 1 a year, paid continuously from the valuation date, so that a level amount costs the same to value over
/// any length of time. The discount is held as polynomials, and is read only as far as it is asked for. One thread uses it.
/// </summary>
/// <param name="discount">It may jump.</param>
/// <param name="index">What the amount is multiplied by in each year.</param>
/// <param name="lastTerm">Where the payment ends.</param>
internal sealed class DiscountedTime(Discount discount, double[] index, double lastTerm)
{
    private const int Points = 6;
    private const double Inside = 1e-9;

    // The error allowed in each piece, in years. A flat rate meets it with one piece a year, and five digits to spare.
    private const double Tolerance = 1e-10;

    // Chebyshev's points on [0, 1], and what turns values there into the coefficients of a polynomial.
    private static readonly double[] Nodes =
    [
        .. Enumerable.Range(0, Points).Select(node => (1 - Math.Cos(Math.PI * (node + 0.5) / Points)) / 2),
    ];

    private static readonly double[,] Fit = Matrix<double>
        .Build.Dense(Points, Points, (node, power) => Math.Pow(Nodes[node], power))
        .Inverse()
        .ToArray();

    private readonly List<Piece> pieces = [];
    private readonly Year[] years = new Year[index.Length];
    private int yearsRead;

    /// <summary>The value of the years before this one, which must have been read.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Before(int year) => years[year].Before;

    /// <summary>The value of a year that has been read.</summary>
    public double Of(int year) => years[year].Value;

    /// <summary>The value of the first part of a year.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Within(int year, double part)
    {
        while (yearsRead <= year)
            AddYear();
        ReadOnlySpan<Piece> all = CollectionsMarshal.AsSpan(pieces);
        (int first, int last, _, _) = years[year];
        while (first < last)
        {
            int middle = (first + last + 1) / 2;
            (first, last) = all[middle].From <= part ? (middle, last) : (first, middle - 1);
        }
        return all[first].ValueUpTo(part);
    }

    [MethodImpl(NoInlining)]
    private void AddYear()
    {
        int first = pieces.Count;
        double value = AddPieces(yearsRead, 0, Math.Min(1, lastTerm - yearsRead), before: 0);
        double before = yearsRead > 0 ? Before(yearsRead - 1) + Of(yearsRead - 1) : 0;
        years[yearsRead++] = new Year(first, pieces.Count - 1, before, value);
    }

    /// <summary>Covers a part of a year, halving it until a polynomial fits. Returns the year's value up to its end.</summary>
    private double AddPieces(int year, double from, double to, double before)
    {
        double width = to - from;
        double FactorAt(double share) => index[year] * discount.At(year + from + (width * share));

        // Fitting the differences from one value keeps a constant discount exact.
        double level = FactorAt(0.5);
        Powers powers = default;
        for (int node = 0; node < Points; node++)
        {
            double difference = FactorAt(Nodes[node]) - level;
            for (int power = 0; power < Points; power++)
                powers[power] += Fit[power, node] * difference;
        }
        powers[0] += level;

        foreach (double share in (ReadOnlySpan<double>)[Inside, 0.5, 1 - Inside])
        {
            double factor = FactorAt(share);
            if (Math.Abs(factor - powers.At(share)) * width > Tolerance * (factor + level) && width > Tolerance)
                return AddPieces(year, from + (width / 2), to, AddPieces(year, from, from + (width / 2), before));
        }
        for (int power = 0; power < Points; power++)
            powers[power] /= power + 1;
        pieces.Add(new Piece(from, 1 / width, before, powers));
        return pieces[^1].ValueUpTo(to);
    }

    private readonly record struct Year(int FirstPiece, int LastPiece, double Before, double Value);

    /// <summary>The polynomial gives the mean factor over the first share of the piece.</summary>
    private readonly struct Piece(double from, double perYear, double before, Powers mean)
    {
        public double From => from;

        [MethodImpl(AggressiveInlining)]
        public double ValueUpTo(double part) => before + ((part - from) * mean.At((part - from) * perYear));
    }

    [InlineArray(Points)]
    private struct Powers
    {
        private double first;

        [MethodImpl(AggressiveInlining)]
        public readonly double At(double x) =>
            this[0] + (x * this[1]) + (x * x * (this[2] + (x * this[3]) + (x * x * (this[4] + (x * this[5])))));
    }
}
