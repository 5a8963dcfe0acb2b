using PopSim.Core.Models;

namespace PopSim.Core.Samplers;

/// <summary>The square cells of a space, each with those around it. On a plane only cells that are lived in exist, so strays cost one each, however far they go.</summary>
internal sealed class Cells<T> : Partition<T>
{
    private const int Nine = 9;
    private const int Nowhere = 0; // A cell that stays empty, in place of any that does not exist.

    private readonly Space<T> space;
    private readonly Axis across;
    private readonly Axis up;
    private readonly bool isTiled;
    private readonly Dictionary<(long X, long Y), int> numbers = [];
    private readonly Stack<int> unused = new();
    private int[] neighbours = new int[Nine];
    private int sweepAt = 1024;

    // A torus that is not mostly empty has all its cells from the start, in rows, so that neighbours lie together in memory.
    public Cells(NearScope<T> scope, int alive)
    {
        space = scope.Space;
        across = new Axis(space.Width, scope.Proximity.Radius);
        up = new Axis(space.Height, scope.Proximity.Radius);
        isTiled = across.Count > 0 && across.Count * up.Count <= 2L * alive;
        for (long number = 0; isTiled && number < across.Count * up.Count; number++)
            Open((number % across.Count, number / across.Count));
    }

    /// <summary>The highest number of a cell.</summary>
    public int Highest { get; private set; }

    /// <summary>The nine cells around one, itself included.</summary>
    [MethodImpl(AggressiveInlining)]
    public Span<int> Around(int cell) => neighbours.AsSpan(Nine * cell, Nine);

    /// <summary>Frees the cells that nobody is in. Their neighbours must have heard that they are empty.</summary>
    public void SweepIfLarge()
    {
        if (isTiled || numbers.Count <= sweepAt)
            return;
        foreach (((long, long) cell, int number) in numbers)
        {
            if (IsInUse(number))
                continue;
            foreach (int other in Around(number).ToArray())
                Around(other).Replace(number, Nowhere);
            Around(number).Clear();
            numbers.Remove(cell);
            unused.Push(number);
        }
        sweepAt = 1024 + (2 * numbers.Count);
    }

    protected override int Find(int state, T traits)
    {
        (double x, double y) = space.PositionOf(traits);
        (long X, long Y) cell = (across.CellOf(x), up.CellOf(y));
        if (isTiled)
            return (int)(1 + cell.X + (cell.Y * across.Count));
        return numbers.TryGetValue(cell, out int number) ? number : Open(cell);
    }

    private int Open((long X, long Y) cell)
    {
        if (!unused.TryPop(out int number))
            number = ++Highest;
        if (Nine * number >= neighbours.Length)
            Array.Resize(ref neighbours, 2 * number * Nine);
        numbers[cell] = number;
        for (int place = 0; place < Nine; place++)
        {
            (long, long) beside = (across.Step(cell.X, (place % 3) - 1), up.Step(cell.Y, (place / 3) - 1));

            // On a torus of one or two cells, several steps lead to the same one.
            if (numbers.TryGetValue(beside, out int other) && !Around(number).Contains(other))
            {
                Meet(number, other);
                if (other != number)
                    Meet(other, number);
            }
        }
        return number;
    }

    private void Meet(int cell, int other) => Around(cell)[Around(cell).IndexOf(Nowhere)] = other;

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
