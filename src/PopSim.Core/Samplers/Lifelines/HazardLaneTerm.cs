using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>A hazard in each lane. Its candidate is the event itself, unless the hazard calls a user's function.</summary>
internal sealed class HazardLaneTerm<T> : LaneTerm<T>
{
    private readonly Func<T, Hazard>? hazardOf;
    private readonly Risks risks;
    private readonly GapWatch<T> gaps;
    private readonly Unchecked<int> alike;
    private readonly Unchecked<int> unlike;

    // What any lane has had so far, so that work which no lane needs is skipped. No result depends on these.
    private Curve? firstCurve;
    private Curve? secondCurve;
    private int curves; // Counted up to three. Having none counts as one.
    private bool hasLevels;
    private double[]? bounds; // Of the candidates, by lane. Null until a hazard has called the user.

    private int starts;

    public HazardLaneTerm(RunningPart<T> running, int number, Lanes<T> lanes, Term<T> rate, GapWatch<T> gaps)
        : base(running, number, lanes, rate)
    {
        this.gaps = gaps;
        hazardOf = rate.Own.ByTraits;
        risks = new Risks(hazardOf is null ? new(lanes.Width) : lanes.HazardPlace, Streams, Next);
        if (hazardOf is null)
            risks.ByPlace = new([rate.Own.Shared]);
        alike = new(lanes.Width);
        unlike = new(lanes.Width);
        hasLevels = rate.Own.Shared.Level > 0;
        HasDates = rate.Own.Shared.HasDates;
        FollowsTraits = hazardOf is not null || (rate.Own.Shared.Clocks & Clocks.Duration) != 0;
    }

    public override bool FollowsTraits { get; }

    public override bool CallsUser => bounds is not null;

    public ref readonly Hazard HazardOf(int lane) => ref risks.Hazards[lane];

    [MethodImpl(AggressiveOptimization)]
    public override void Draw(ReadOnlySpan<int> chosen)
    {
        for (int found = 1; (found < curves || curves > 2) && chosen.Length > 1; found++)
        {
            Partition partition = WithCurveOfFirst(chosen);
            DrawAlike(partition.Caught);
            chosen = partition.Rest;

            // With a curve for nearly every life, looking for the like ones costs more than it saves.
            bool isRare = found > 3 && 32 * partition.Caught.Length < partition.Rest.Length;
            for (; isRare && chosen.Length > 0; chosen = chosen[1..])
                DrawAlike(chosen[..1]);
        }
        if (chosen.Length > 0)
            DrawAlike(chosen);
    }

    public override ReadOnlySpan<int> Thin(ReadOnlySpan<int> chosen, out ReadOnlySpan<int> rejected)
    {
        rejected = default;
        if (bounds is null)
            return chosen;
        var partition = new Partition(Lanes.Accepted, Lanes.Rejected);
        foreach (int lane in chosen)
        {
            Lanes.Current = lane;
            ref Hazard hazard = ref risks.Hazards[lane];
            double bound = hazard.CallsUser ? bounds[lane] : 0;
            partition.Put(lane, hazard.Keeps(Lanes.OriginsOf(lane), Lanes.Time[lane], bound, ref Streams[lane]));
        }
        rejected = partition.Rest;
        return partition.Caught;
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Ask(ReadOnlySpan<int> unasked, int places)
    {
        if (hazardOf is not { } ask)
            return;
        if (places > risks.ByPlace.Items.Length)
            risks.ByPlace = new(
                HugePages.Grown(risks.ByPlace.Items, risks.ByPlace.Items.Length, (2 * places) - Lanes.Width)
            );
        Lanes<T> all = Lanes;
        LaneHazards hazards = risks.Hazards;
        long levels = 0;
        foreach (int lane in unasked)
        {
            all.Current = lane;
            Hazard hazard = ask(all.Traits[lane]);
            hazard.CopyTo(ref hazards[lane]);
            if (curves == 0 | (hazard.Curve != firstCurve & hazard.Curve != secondCurve))
                CountCurve(hazard.Curve);
            levels |= BitConverter.DoubleToInt64Bits(hazard.Level);
        }
        hasLevels |= levels != 0;
    }

    // The hazard is read only to thin a candidate within the leg, or to draw the next one in the same spell.
    [MethodImpl(AggressiveOptimization)]
    public override void AskAgain(ReadOnlySpan<int> unasked, int places)
    {
        if (
            hazardOf is null
            || (bounds is null && Marks is null && (Running.EndsLife || Running.Kernels.Becomes is not null))
        )
            return;
        Held<double> next = Next;
        double restDate = Lanes.RestDate;
        Partition partition = new(alike, unlike);
        foreach (int lane in unasked)
            partition.Put(lane, next[lane] < restDate);
        Ask(Lanes.LikeTogether(partition.Caught), places);
    }

    public override void CheckPurity(ReadOnlySpan<int> chosen)
    {
        int lane = chosen[(int)((uint)starts++ % chosen.Length)];
        if (hazardOf is null || Lanes.HazardPlace[lane] == lane)
            return;
        Lanes.Current = lane;
        Hazard again = hazardOf(Lanes.Traits[lane]);
        Purity.RequireSame(risks.Hazards[lane], again, Lanes.OriginsOf(lane), Lanes.Time[lane]);
    }

    public override void Park(ParkedBlock block, ReadOnlySpan<int> chosen, Held<double> earliest)
    {
        base.Park(block, chosen, earliest);
        if (bounds is null)
            return;
        double[] parked = block.OwnBounds(Index);
        foreach (int lane in chosen)
            parked[Lanes.Row[lane]] = bounds[lane];
    }

    public override void Restore(ParkedBlock block, ReadOnlySpan<int> chosen)
    {
        base.Restore(block, chosen);
        if (block.Bounds(Index) is null)
            return;
        double[] parked = block.OwnBounds(Index);
        bounds ??= new double[Lanes.Width];
        foreach (int lane in chosen)
            bounds[lane] = parked[Lanes.Row[lane]];
    }

    private void CountCurve(Curve? curve)
    {
        HasDates |= curve is { HasDates: true };
        if (curves == 0)
            firstCurve = curve;
        if (curves < 2)
            secondCurve = curve;
        curves = Math.Min(curves + 1, 3);
    }

    [MethodImpl(AggressiveOptimization)]
    private Partition WithCurveOfFirst(ReadOnlySpan<int> chosen)
    {
        LaneHazards hazards = risks.Hazards;
        Partition partition = new(alike, unlike);
        Curve? curve = hazards[chosen[0]].Curve;
        foreach (int lane in chosen)
            partition.Put(lane, hazards[lane].Curve == curve);
        return partition;
    }

    /// <summary>Draws for lanes that share their curve, or have none.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void DrawAlike(ReadOnlySpan<int> chosen)
    {
        if (risks.Hazards[chosen[0]].Curve is { } shared)
            gaps.Meet(Running.Index, shared, Lanes, risks, chosen);
        switch (risks.Hazards[chosen[0]].Curve)
        {
            case null:
                DrawConstants(chosen);
                break;
            case { CallsUser: true }:
                DrawUnderBounds(chosen);
                break;
            case Curve curve:
                curve.NextEvents(Lanes, risks, chosen);
                if (hasLevels)
                    AddLevels(chosen);
                break;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void DrawConstants(ReadOnlySpan<int> chosen)
    {
        Held<double> next = Next;
        Held<double> time = Lanes.Time;
        Held<double> draws = Lanes.Draws;
        if (!hasLevels)
        {
            foreach (int lane in chosen)
                next[lane] = double.PositiveInfinity;
            return;
        }
        Variates.Exponentials(Streams, chosen, draws);
        LaneHazards hazards = risks.Hazards;
        for (int i = 0; i < chosen.Length; i++)
        {
            int lane = chosen[i];
            next[lane] = time[lane] + (draws[i] / hazards[lane].Level);
        }
    }

    // The first event of a curve plus a constant is the earlier of their first events.
    [MethodImpl(AggressiveOptimization)]
    private void AddLevels(ReadOnlySpan<int> chosen)
    {
        foreach (int lane in chosen)
        {
            if (risks.Hazards[lane].Level is > 0 and double level)
                Next[lane] = double.MinNative(Next[lane], Lanes.Time[lane] + (Streams[lane].NextExponential() / level));
        }
    }

    private void DrawUnderBounds(ReadOnlySpan<int> chosen)
    {
        bounds ??= new double[Lanes.Width];
        foreach (int lane in chosen)
        {
            Lanes.Current = lane;
            Next[lane] = Envelope.NextCandidate(
                risks.Hazards[lane],
                Lanes.OriginsOf(lane),
                Lanes.Time[lane],
                Lanes.Until[lane],
                ref Streams[lane],
                out bounds[lane]
            );
        }
    }
}
