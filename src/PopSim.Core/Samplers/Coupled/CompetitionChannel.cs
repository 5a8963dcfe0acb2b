using System.Numerics;

namespace PopSim;

/// <summary>A sum of a built-in kernel. It keeps the coordinates in the order of the living, to read them as vectors.</summary>
internal sealed class CompetitionChannel<T>(ChannelSetup<T> setup, CompetitionRate<T> rate)
    : PairChannel<T>(setup, rate)
{
    private readonly Competition<T> competition = rate.Competition;
    private readonly GapKernel kernel = rate.Competition.Kernel;
    private DrawBuffer thresholds = new(setup.Sampler.Stream.NextBits(), rate.Competition.Kernel.DrawThresholds);
    private double[] coordinates = []; // With room for a last, partial stride.
    private LogisticFactors? factors =
        rate.Summation == Summation.Full && LogisticFactors.Suit(rate.Competition.Kernel)
            ? new(rate.Competition.Kernel)
            : null;

    public override bool TracksLives => true;

    public override Target Thin()
    {
        int position = Living.DrawPosition();
        Errors.Subject = Living.SlotAt(position);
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
            coordinates = HugePages.Grown(coordinates, coordinates.Length, Living.Capacity + Stride);
        Place(slot);
    }

    public override void Changed(int slot, T before) => Place(slot);

    public override void Removing(int slot)
    {
        coordinates[Living[slot].Position] = coordinates[Living.Count - 1];
        factors?.Move(Living.Count - 1, Living[slot].Position);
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
        int position = Living[slot].Position;
        coordinates[position] = competition.CoordinateAt(Living.View(slot, Clock.Now), Plan.Start);
        if (factors?.TrySet(position, coordinates, Living.Count) == false)
            factors = null;
    }
}
