using System.Numerics;
using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>A sum of a kernel of the gap. It keeps the coordinates in the order of the living, to read them as vectors.</summary>
internal sealed class CompetitionChannel<T> : PairChannel<T>
{
    private readonly GapKernel kernel;
    private DrawBuffer thresholds;
    private double[] coordinates = []; // With room for a last, partial stride.
    private LogisticFactors? factors;

    public CompetitionChannel(ChannelSetup<T> setup, Competition<T> competition)
        : base(setup)
    {
        kernel = competition.Kernel;
        thresholds = new(Sampler.Stream.NextBits(), kernel.DrawThresholds);
        factors = IsFull && LogisticFactors.Suit(kernel) ? new(kernel) : null;
        Read(new Reader(this, competition));
    }

    public override Actors Thin()
    {
        if (!TryDrawSubject(out int position))
            return Actors.Rejected;
        if (IsFull)
            return ThinByFullSum(position);
        int partner = DrawPartner(position);
        return kernel.IsAbove(coordinates[position] - coordinates[partner], thresholds.Next())
            ? Pair(position, partner)
            : Actors.Rejected;
    }

    protected override void WriteRates(int subject, int first, int skipped, Span<double> rates)
    {
        if (factors is not null)
        {
            factors.Write(subject, first, Bound, rates);
            return;
        }
        var own = new Vector<double>(coordinates[subject]);
        for (int i = 0; i < Stride; i += Vector<double>.Count)
            (Bound * kernel.At(own - new Vector<double>(coordinates, first + i))).CopyTo(rates[i..]);
    }

    [MethodImpl(AggressiveInlining)]
    private void Place(int position, double coordinate)
    {
        if (Living.Count + Stride > coordinates.Length)
            coordinates = HugePages.Grown(coordinates, coordinates.Length, (2 * Living.Count) + Stride);
        coordinates[position] = coordinate;
        if (factors?.TrySet(position, coordinates, Living.Count) == false)
            factors = null;
    }

    [MethodImpl(AggressiveInlining)]
    private void Remove(int position)
    {
        coordinates[position] = coordinates[Living.Count - 1];
        factors?.Move(Living.Count - 1, position);
    }

    private sealed class Reader(CompetitionChannel<T> channel, Competition<T> competition) : StateReader<T>
    {
        private readonly double start = channel.Plan.Start;
        private ByNumber<double> atBirth = new();

        public override bool Learn(int state, T traits)
        {
            atBirth.Open(state) = competition.CoordinateAtBirth(traits);
            return true;
        }

        public override void Move(int slot, int from, int to)
        {
            int position = channel.Order.PositionOf(slot);
            if (to == States<T>.Absent)
                channel.Remove(position);
            else
                channel.Place(position, atBirth[to] + (competition.Growth * (start - channel.Living[slot].Birth)));
        }

        public override void CheckPurity(int slot, int state, T traits) =>
            Purity.RequireSame(
                atBirth[state],
                competition.CoordinateAtBirth(traits),
                "a competition's coordinate",
                "the same traits"
            );
    }
}
