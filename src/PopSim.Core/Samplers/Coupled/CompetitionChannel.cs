using System.Numerics;

namespace PopSim;

/// <summary>A sum of a built-in kernel. It keeps the coordinates in the order of the living, to read them as vectors.</summary>
internal sealed class CompetitionChannel<T>(ChannelSetup<T> setup, Competition<T> competition) : PairChannel<T>(setup)
{
    private readonly GapKernel kernel = competition.Kernel;
    private DrawBuffer thresholds = new(setup.Sampler.Stream.NextBits(), competition.Kernel.DrawThresholds);
    private double[] coordinates = []; // With room for a last, partial stride.
    private LogisticFactors? factors =
        setup.Rate.Summation == Summation.Full && LogisticFactors.Suit(competition.Kernel)
            ? new(competition.Kernel)
            : null;

    public override bool TracksLives => true;

    public override Target Thin()
    {
        int position = Order.DrawPosition();
        Errors.Subject = Order[position];
        if (IsFull)
            return ThinByFullSum(position);
        int partner = DrawPartner(position);
        return kernel.IsAbove(coordinates[position] - coordinates[partner], thresholds.Next())
            ? Pair(position, partner)
            : Target.Rejected;
    }

    public override void Added(int slot)
    {
        if (Living.Count + Stride > coordinates.Length)
            coordinates = HugePages.Grown(coordinates, coordinates.Length, (2 * Living.Count) + Stride);
        Place(slot);
    }

    public override void Changed(int slot, int before, int after) => Place(slot);

    public override void Removing(int slot)
    {
        coordinates[Order.PositionOf(slot)] = coordinates[Living.Count - 1];
        factors?.Move(Living.Count - 1, Order.PositionOf(slot));
    }

    protected override void WriteRates(int subject, int first, int skipped, Span<double> rates)
    {
        if (factors is not null)
        {
            factors.Write(subject, first, PerPair, rates);
            return;
        }
        var own = new Vector<double>(coordinates[subject]);
        for (int i = 0; i < Stride; i += Vector<double>.Count)
            (PerPair * kernel.At(own - new Vector<double>(coordinates, first + i))).CopyTo(rates[i..]);
    }

    [MethodImpl(AggressiveInlining)]
    private void Place(int slot)
    {
        Errors.Part = Running.Index;
        int position = Order.PositionOf(slot);
        coordinates[position] = competition.CoordinateAt(Living.View(slot, Clock.Now), Plan.Start);
        if (factors?.TrySet(position, coordinates, Living.Count) == false)
            factors = null;
    }
}
