using System.Numerics;

namespace PopSim.Core.Inference;

/// <summary>
/// Constant rates between a few states, and the chances that they give after any time, by uniformization: with λ the
/// fastest rate of leaving and P = I + Q/λ, exp(Qt) = exp(−λt) Σ (λt)ᵏ Pᵏ/k!. No term is negative, so even a tiny chance keeps
/// its relative accuracy. The rows of Pᵏ/k! are kept, which leaves one polynomial for each interval.
/// </summary>
internal sealed class RateMatrix
{
    private const int LongestSeries = 16; // In λt. A longer time is halved, and its matrix squared.
    private const int StepsInUnit = 8;

    // A walk of d + m jumps is a path of d without loops, and m more. Its term is at most (λt)ᵐ/m! times that path's.
    private static readonly int[] ExtraTerms =
    [
        .. Enumerable.Range(1, (LongestSeries * StepsInUnit) + 1).Select(step => TermsFor((double)step / StepsInUnit)),
    ];

    private readonly int size;
    private readonly double[] rates;
    private readonly double[] jumps;
    private readonly double fastest;
    private readonly double[][] powers; // By the state left: its row of each Pᵏ/k! so far.
    private double[] matrix = [];
    private double[] squared = [];

    /// <summary>The rates go by the state left, in rows of <see cref="WidthOf"/>, with zeros on the diagonal.</summary>
    public RateMatrix(int size, double[] rates)
    {
        (this.size, this.rates, Width) = (size, rates, WidthOf(size));
        double[] leaving = [.. rates.Chunk(Width).Select(row => row.Sum())];
        fastest = Math.Max(leaving.Max(), 1e-300);
        jumps = Array.ConvertAll(rates, rate => rate / fastest);
        powers = new double[size][];
        for (int state = 0; state < size; state++)
        {
            jumps[(state * Width) + state] = (fastest - leaving[state]) / fastest;
            powers[state] = new double[Width];
            powers[state][state] = 1;
        }
    }

    private int Width { get; }

    /// <summary>The length of a vector of chances, in whole hardware vectors.</summary>
    public static int WidthOf(int size) =>
        (size + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;

    public double Rate(int from, int to) => rates[(from * Width) + to];

    /// <summary>Writes the chance of each state after a time.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Advance(ReadOnlySpan<double> before, double time, Span<double> after)
    {
        after.Clear();
        double mean = fastest * time;
        if (mean > LongestSeries)
        {
            Square(time);
            AddProduct(before, matrix, after);
            return;
        }
        double none = Math.Exp(-mean);
        for (int state = 0; state < size; state++)
        {
            if (before[state] != 0)
                AddSeries(state, mean, before[state] * none, after);
        }
    }

    private static int TermsFor(double mean)
    {
        int count = 0;
        for (double term = 1; term > 1e-17; term *= mean / count)
            count++;
        return count;
    }

    [MethodImpl(AggressiveOptimization)]
    private void AddSeries(int state, double mean, double weight, Span<double> sums)
    {
        int terms = size + ExtraTerms[(int)(mean * StepsInUnit)];
        double[] rows = powers[state].Length >= terms * Width ? powers[state] : Extend(state, terms);
        for (int first = 0; first < Width; first += Vector<double>.Count)
        {
            Vector<double> sum = Vector<double>.Zero;
            for (int at = ((terms - 1) * Width) + first; at >= 0; at -= Width)
                sum = Vector.MultiplyAddEstimate(sum, new Vector<double>(mean), new Vector<double>(rows, at));
            (new Vector<double>(sums[first..]) + (sum * weight)).CopyTo(sums[first..]);
        }
    }

    private double[] Extend(int state, int terms)
    {
        int known = powers[state].Length / Width;
        Array.Resize(ref powers[state], terms * Width);
        for (int power = known; power < terms; power++)
        {
            Span<double> row = powers[state].AsSpan(power * Width, Width);
            AddProduct(powers[state].AsSpan((power - 1) * Width, Width), jumps, row);
            Divide(row, power);
        }
        return powers[state];
    }

    // Each row is brought back to a sum of 1, so that rounding does not compound.
    [MethodImpl(AggressiveOptimization)]
    private void Square(double time)
    {
        if (matrix.Length == 0)
            (matrix, squared) = (new double[rates.Length], new double[rates.Length]);
        int halvings = Math.ILogB(fastest) + Math.ILogB(time) + 2;
        double mean = Math.ScaleB(fastest, -halvings) * time;
        Array.Clear(matrix);
        for (int state = 0; state < size; state++)
            AddSeries(state, mean, Math.Exp(-mean), matrix.AsSpan(state * Width, Width));
        for (; halvings > 0; halvings--)
        {
            Array.Clear(squared);
            for (int state = 0; state < size; state++)
            {
                Span<double> row = squared.AsSpan(state * Width, Width);
                AddProduct(matrix.AsSpan(state * Width, Width), matrix, row);
                double sum = 0;
                foreach (double chance in row)
                    sum += chance;
                Divide(row, sum);
            }
            (matrix, squared) = (squared, matrix);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void AddProduct(ReadOnlySpan<double> vector, double[] rows, Span<double> sums)
    {
        for (int first = 0; first < Width; first += Vector<double>.Count)
        {
            var sum = new Vector<double>(sums[first..]);
            for (int state = 0; state < size; state++)
                sum += vector[state] * new Vector<double>(rows, (state * Width) + first);
            sum.CopyTo(sums[first..]);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Divide(Span<double> row, double divisor)
    {
        foreach (ref double value in row)
            value /= divisor;
    }
}
