using System.Runtime.InteropServices;

namespace PopSim.Core.Running;

/// <summary>
/// How the counts of one period go together within families. Falling ill and recovering may each happen 900 times, and yet
/// differ by only the change in the few who are ill. A miss of 30 in that difference is then far beyond chance, and needs a much
/// larger change of the two factors than either count shows alone.
/// </summary>
internal sealed class CountTies
{
    private const int MostIterations = 50;

    private readonly double[] gross;
    private readonly Dictionary<(int Row, int Column), double> products = [];

    /// <summary>Takes the events of the period's cells, each with its cell's place among them. It reorders them.</summary>
    public CountTies(int cells, Span<Candidate> events)
    {
        // One more event in each cell keeps the equations solvable where counts are tied exactly.
        gross = Columns.Filled(1.0, cells);
        for (int cell = 0; cell < cells; cell++)
            products[(cell, cell)] = 1;
        ulong[] families = new ulong[events.Length];
        for (int i = 0; i < events.Length; i++)
            families[i] = events[i].Family;
        families.AsSpan().Sort(events);
        Dictionary<int, int> counts = [];
        for (int i = 0; i < events.Length; i++)
        {
            gross[events[i].Cell]++;
            CollectionsMarshal.GetValueRefOrAddDefault(counts, events[i].Cell, out _) += events[i].Sign;
            if (i + 1 == events.Length || families[i + 1] != families[i])
                AddFamily(counts);
        }
    }

    /// <summary>
    /// The change in each cell's log factor that the shortfalls call for, or null if the ties make them no less likely than
    /// chance would. The sums of products stand in for the derivatives of the counts.
    /// </summary>
    public double[]? StepsFor(double[] shortfalls)
    {
        double[] steps = Solve(shortfalls);
        double untied = shortfalls.Select((shortfall, cell) => shortfall * shortfall / gross[cell]).Sum();
        return Dot(steps, shortfalls) - untied > 0.5 * shortfalls.Count(shortfall => shortfall != 0) ? steps : null;
    }

    private static double Dot(double[] first, double[] second) => first.Zip(second, (a, b) => a * b).Sum();

    private void AddFamily(Dictionary<int, int> counts)
    {
        foreach ((int row, int first) in counts)
        {
            foreach ((int column, int second) in counts)
                CollectionsMarshal.GetValueRefOrAddDefault(products, (row, column), out _) += (double)first * second;
        }
        counts.Clear();
    }

    // Conjugate gradients, since a period may have thousands of cells, each tied to few.
    private double[] Solve(double[] shortfalls)
    {
        KeyValuePair<(int Row, int Column), double>[] entries = [.. products.OrderBy(entry => entry.Key)];
        double[] steps = new double[gross.Length];
        double[] residual = [.. shortfalls];
        double[] direction = [.. shortfalls];
        double size = Dot(residual, residual);
        for (int iteration = 0; iteration < MostIterations && size > 1e-4; iteration++)
        {
            double[] image = new double[gross.Length];
            foreach (((int row, int column), double product) in entries)
                image[row] += product * direction[column];
            double length = size / Dot(direction, image);
            for (int cell = 0; cell < steps.Length; cell++)
            {
                steps[cell] += length * direction[cell];
                residual[cell] -= length * image[cell];
            }
            double sizeBefore = size;
            size = Dot(residual, residual);
            for (int cell = 0; cell < steps.Length; cell++)
                direction[cell] = residual[cell] + (size / sizeBefore * direction[cell]);
        }
        return steps;
    }
}
