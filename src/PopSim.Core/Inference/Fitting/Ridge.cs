using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>
/// A parameter that a search holds still, because the curvature does not describe the likelihood in it. The kinds are
/// its own and those of any that run to a bound with it. <c>Inward</c> leads from a bound to where the likelihood feels
/// the parameter again, and <c>Spread</c> is what its uncertainty adds to that of the others.
/// </summary>
internal sealed record Held(
    Climber Rest,
    (int Index, EstimateKind Kind)[] Kinds,
    Vector<double> Inward,
    Vector<double> Spread
);

/// <summary>Follows the crest of a log-likelihood as one parameter changes and the others adapt, to learn why it seems flat.</summary>
internal sealed class Ridge
{
    private const double Level = 1e-7; // A gain that counts as none.
    private const double Felt = 1e-4; // A change that the error of a climb cannot explain.
    private const int MostSteps = 40;

    private readonly int index;
    private readonly Climber top;
    private readonly Matrix<double> axes;

    public Ridge(Climber climber, int index)
    {
        this.index = index;
        top = WithoutDrift(climber.Holding(index));
        axes = top.Axes();
        top.Climb(axes);
        Highest = top;
    }

    /// <summary>The best point met. If it is well above the first, the search had stalled on a plateau.</summary>
    public Climber Highest { get; private set; }

    public bool HasRisen => Highest.Height > top.Height + (Felt / 2);

    private ParameterSpace Space => top.Objective.Space;

    /// <summary>The parameter at a bound, if the crest levels off towards one and falls away from it.</summary>
    public Held? AtBound()
    {
        int away = top.Point[index] < Space.Start[index] ? -1 : 1;
        return Towards(away) ?? Towards(-away);
    }

    /// <summary>The parameter where it is, if the crest falls to both sides as its curvature says, at least close by.</summary>
    public Held? AtPeak(double standardError)
    {
        Climber[] SidesAt(double length) =>
            [SureCrest(top.Point - top.Step(index, length)), SureCrest(top.Point + top.Step(index, length))];

        // The error is only a guess, so a first reading corrects it.
        double guess = Climber.Difference * standardError;
        double errors = SidesAt(guess).Average(side => Math.Sqrt(2 * Math.Max(0, top.Height - side.Height)));
        Climber[] sides = SidesAt(guess * Math.Min(Climber.Difference / errors, 10));
        double[] falls = Array.ConvertAll(sides, side => top.Height - side.Height);
        if (!Array.TrueForAll(falls, fall => fall is > Felt / 5 and < 50 * Felt))
            return null;
        double errorsApart = falls.Sum(fall => Math.Sqrt(2 * fall));
        Vector<double> spread = (sides[1].Point - sides[0].Point) / errorsApart;
        return new Held(top, [(index, EstimateKind.Irregular)], top.Step(index, 0), spread);
    }

    // One that has wandered far over a plateau could make the fall at its edge look like a trade between the two.
    private static Climber WithoutDrift(Climber climber)
    {
        double least = climber.Height - Level;
        foreach (int other in climber.Moving)
        {
            double drift = climber.Point[other] - climber.Objective.Space.Start[other];
            Climber back = climber.From(climber.Point - climber.Step(other, drift));
            climber = back.Height >= least ? back : climber;
        }
        return climber;
    }

    private Held? Towards(int sign)
    {
        double length = Space.All[index].IsFree ? top.Reach(index) / 4 : 2;
        Vector<double> step = top.Step(index, sign * length);
        Climber last = top;
        for (int steps = 0; steps < MostSteps; steps++)
        {
            Climber next = SureCrest(last.Point + step);
            if (next.Height < Highest.Height - Felt)
                return null;
            step = Needed(next, next.Point - last.Point);
            if (Math.Abs(next.Height - last.Height) < Level + (1e-14 * Math.Abs(last.Height)))
                return FallingFrom(next, step);
            last = next;
            step *= 2;
        }
        return null;
    }

    /// <summary>The step without the parameters that only drifted, and need not have moved.</summary>
    private Vector<double> Needed(Climber end, Vector<double> step)
    {
        bool IsNeeded(int other) =>
            other == index || top.Objective.At(end.Point - end.Step(other, step[other])) < end.Height - (10 * Felt);
        return step.MapIndexed((other, own) => own != 0 && IsNeeded(other) ? own : 0, Zeros.Include);
    }

    // The fall must remain when the others adapt, or they can stand in for this parameter.
    private Held? FallingFrom(Climber end, Vector<double> outward)
    {
        double highest = Highest.Height;
        if (InwardUntil(Felt, end, outward) is not { } first || Crest(end.Point + first).Height > highest + (Felt / 2))
            return null;
        if (InwardUntil(0.5, end, outward) is not { } inward || Crest(end.Point + inward).Height > end.Height - Felt)
            return null;
        (int, EstimateKind)[] kinds =
        [
            .. from own in outward.EnumerateIndexed()
            where own.Item2 != 0
            select (own.Item1, own.Item2 < 0 ? EstimateKind.AtLowerBound : EstimateKind.AtUpperBound),
        ];
        return new Held(end, kinds, inward, end.Step(index, 0));
    }

    /// <summary>The step back from the end that changes the height by the given amount, or by less if it never changes so much.</summary>
    private Vector<double>? InwardUntil(double change, Climber end, Vector<double> outward)
    {
        double ChangeAt(double steps) => Math.Abs(top.Objective.At(end.Point - (steps * outward)) - end.Height);
        double near = 0;
        double far = 1;
        while (far < 1e6 && ChangeAt(far) < change)
            (near, far) = (far, 2 * far);
        if (far >= 1e6)
            return change > Maximizer.LeastFall ? InwardUntil(change / 4, end, outward) : null;
        for (int halving = 0; halving < MostSteps; halving++)
        {
            double middle = (near + far) / 2;
            double found = ChangeAt(middle);
            if (found >= change && found < 2 * change)
                return -middle * outward;
            (near, far) = found < change ? (middle, far) : (near, middle);
        }
        return null; // It jumps, or fails there.
    }

    private Climber Crest(Vector<double> guess)
    {
        Climber climber = top.From(guess);
        climber.Climb(axes);
        return Keep(climber);
    }

    /// <summary>A fall may only mean that the old axes are poor there, so it is tried again with fresh ones.</summary>
    private Climber SureCrest(Vector<double> guess)
    {
        Climber climber = Crest(guess);
        if (climber.Height < top.Height - (Felt / 10))
            climber.Ascend(climber.Units());
        return Keep(climber);
    }

    private Climber Keep(Climber climber)
    {
        if (climber.Height > Highest.Height)
            Highest = climber;
        return climber;
    }
}
