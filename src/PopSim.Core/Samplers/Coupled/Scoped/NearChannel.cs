using System.Runtime.InteropServices;

namespace PopSim;

/// <summary>
/// A rate that sees those within a radius. Cells are at least that wide, so partners lie in the nine around one's own.
/// On a plane only cells that have been lived in exist, so strays cost one each, however far they go.
/// </summary>
internal sealed class NearChannel<T>(ChannelSetup<T> setup, NearScope<T> scope)
    : GroupedChannel<T>(setup, setup.Rate.GroupScale)
{
    private const int Around = 9;
    private const int Nowhere = 0; // A cell that stays empty, in place of any that does not exist.

    private readonly Axis across = new(scope.Space.Width, scope.Proximity.Radius);
    private readonly Axis up = new(scope.Space.Height, scope.Proximity.Radius);
    private readonly Dictionary<(long X, long Y), int> cells = [];
    private readonly Stack<int> unused = new();
    private readonly List<int> changed = [];
    private (double X, double Y)[] positions = [];
    private int[] neighbours = new int[Around]; // Nine for each cell, itself included.
    private double[] outputs = new double[1];
    private double[] pressures = new double[1];
    private bool isTiled;
    private int sweepAt = 1024;

    protected override int Place(int slot)
    {
        if (slot >= positions.Length)
            Array.Resize(ref positions, Living.Capacity);
        (double x, double y) = positions[slot] = scope.Space.PositionOf(Living[slot].Traits);
        (long X, long Y) cell = (across.CellOf(x), up.CellOf(y));
        if (All.Count == 0)
            OpenFirst();
        if (isTiled)
            return (int)(1 + cell.X + (cell.Y * across.Count));
        return cells.TryGetValue(cell, out int number) ? number : Open(cell);
    }

    protected override void Spread(bool asksAll)
    {
        changed.Clear();
        changed.AddRange(Stale.All);
        foreach (int cell in CollectionsMarshal.AsSpan(changed))
        {
            double output = Output(All[cell]);
            if (output == outputs[cell])
                continue;
            outputs[cell] = output;
            foreach (int neighbour in NeighboursOf(cell))
                Stale.Mark(neighbour);
        }
        if (!isTiled && cells.Count > sweepAt)
            Sweep();
    }

    protected override double Pressure(int number)
    {
        double sum = 0;
        foreach (int neighbour in NeighboursOf(number))
            sum += outputs[neighbour];
        return pressures[number] = sum;
    }

    protected override int DrawPartner(int number, int slot, ref double share)
    {
        // The sums are those that made the pressure, so the point falls in a cell that has sources.
        ReadOnlySpan<int> around = NeighboursOf(number);
        double point = Sampler.Uniforms.Next() * pressures[number];
        double sum = 0;
        int passed = 0;
        for (int i = 0; i < Around - 1; i++)
        {
            sum += outputs[around[i]];
            passed += Unsafe.BitCast<bool, byte>(point >= sum);
        }
        int partner = DrawFrom(All[around[passed]], Sampler.Uniforms.Next());
        share = scope.Proximity.AtSquare(scope.Space.SquaredDistance(positions[slot], positions[partner]));
        return partner;
    }

    [MethodImpl(AggressiveInlining)]
    private Span<int> NeighboursOf(int cell) => neighbours.AsSpan(Around * cell, Around);

    // A torus that is not mostly empty has all its cells from the start, in rows, so that neighbours lie together in memory.
    private void OpenFirst()
    {
        All.Add(new Members());
        isTiled = across.Count > 0 && across.Count * up.Count <= 2L * Plan.Population.Alive;
        for (long number = 0; isTiled && number < across.Count * up.Count; number++)
            Open((number % across.Count, number / across.Count));
    }

    private int Open((long X, long Y) cell)
    {
        if (!unused.TryPop(out int number))
        {
            number = All.Count;
            All.Add(new Members());
        }
        if (number >= outputs.Length)
        {
            Array.Resize(ref outputs, 2 * number);
            Array.Resize(ref pressures, 2 * number);
            Array.Resize(ref neighbours, 2 * number * Around);
        }
        cells[cell] = number;
        for (int place = 0; place < Around; place++)
        {
            (long, long) beside = (across.Step(cell.X, (place % 3) - 1), up.Step(cell.Y, (place / 3) - 1));

            // On a torus of one or two cells, several steps lead to the same one.
            if (cells.TryGetValue(beside, out int other) && !NeighboursOf(number).Contains(other))
            {
                Meet(number, other);
                if (other != number)
                    Meet(other, number);
            }
        }
        return number;
    }

    private void Meet(int cell, int other) => NeighboursOf(cell)[NeighboursOf(cell).IndexOf(Nowhere)] = other;

    private void Sweep()
    {
        foreach (((long, long) cell, int number) in cells)
        {
            if (All[number].Alive > 0)
                continue;
            foreach (int other in NeighboursOf(number).ToArray())
                NeighboursOf(other).Replace(number, Nowhere);
            NeighboursOf(number).Clear();
            cells.Remove(cell);
            unused.Push(number);
        }
        sweepAt = 1024 + (2 * cells.Count);
    }

    private readonly struct Axis
    {
        private const double Furthest = 1L << 60;

        private readonly long count; // 0 on a plane.
        private readonly double perUnit;

        public Axis(double length, double radius)
        {
            // A little wider than the radius, so that rounding cannot put a near pair two cells apart.
            double width = radius * (1 + 1e-6);
            count = double.IsFinite(length) ? (long)Math.Clamp(length / width, 1, 1 << 30) : 0;
            perUnit = count == 0 ? 1 / width : count / length;
        }

        public long Count => count;

        public long CellOf(double position) =>
            count == 0
                ? (long)Math.Clamp(Math.Floor(position * perUnit), -Furthest, Furthest)
                : Math.Min((long)(position * perUnit), count - 1);

        public long Step(long cell, int by) => count == 0 ? cell + by : (cell + by + count) % count;
    }
}
