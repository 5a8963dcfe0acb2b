using System.Numerics;

namespace PopSim.Core.Hazards;

/// <summary>Writes every slope. The state may be a trial beyond the solution's range; a slope of NaN shortens the step.</summary>
internal delegate void Derivative(double time, ReadOnlySpan<double> state, Span<double> slopes);

/// <summary>
/// Follows a system of ordinary differential equations by Dormand and Prince's method of order 5(4). In each step, the
/// error of every component is within absolute + relative × its size. The derivative must be smooth up to the date that
/// is stepped to, and is read only before it, so a break belongs at such a date. Failures are <see cref="ModelFault"/>s.
/// </summary>
internal sealed class OdeSolver(
    Derivative derivative,
    double start,
    ReadOnlySpan<double> initial,
    double relative,
    double absolute,
    CancellationToken cancellation = default
)
{
    private const double EdgeOfStability = 3.25;
    private const int StiffStepsToBeSure = 1000;

    private static readonly double[] Nodes = [0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1];
    private static readonly double[][] Weights =
    [
        [],
        [0.2],
        [3.0 / 40, 9.0 / 40],
        [44.0 / 45, -56.0 / 15, 32.0 / 9],
        [19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729],
        [9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656],
        [35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84],
    ];
    private static readonly double[] ErrorWeights =
    [
        71.0 / 57600,
        0,
        -71.0 / 16695,
        71.0 / 1920,
        -17253.0 / 339200,
        22.0 / 525,
        -1.0 / 40,
    ];
    private static readonly double[] DenseWeights =
    [
        -12715105075.0 / 11282082432,
        0,
        87487479700.0 / 32700410799,
        -10690763975.0 / 1880347072,
        701980252875.0 / 199316789632,
        -1453857185.0 / 822651844,
        69997945.0 / 29380423,
    ];

    private readonly double[][] slopes = Arrays(Nodes.Length, initial.Length);
    private readonly double[] state = initial.ToArray();
    private readonly double[] before = new double[initial.Length];
    private readonly double[] trial = new double[initial.Length];
    private readonly double[] scratch = new double[initial.Length];
    private double[]? inside;
    private bool knowsSlope;
    private bool knowsCurve; // Whether the scratch holds the last step's dense weights.
    private int stiffSteps;

    public double Time { get; private set; } = start;

    /// <summary>The date at which the last step began.</summary>
    public double Previous { get; private set; } = start;

    public ReadOnlySpan<double> State => state;

    /// <summary>The state at <see cref="Previous"/>, once a step has been taken.</summary>
    public ReadOnlySpan<double> Before => before;

    public double Relative => relative;

    /// <summary>The steps tried, of which each reads the derivative six times.</summary>
    public long Steps { get; private set; }

    /// <summary>The length that the next step will try.</summary>
    public double NextStep { get; set; } = double.PositiveInfinity;

    public long MostSteps { get; init; } = 5_000_000;

    /// <summary>The component whose error weighed most in the last step tried.</summary>
    public int Hardest { get; private set; }

    /// <summary>Whether it has found that the equations blow up, as against a fault in the derivative.</summary>
    public bool HasBlownUp { get; private set; }

    /// <summary>Goes on from another date and state, or under a derivative that has changed.</summary>
    public void Restart(double time, ReadOnlySpan<double> values)
    {
        values.CopyTo(state);
        Previous = Time = time;
        knowsSlope = false;
    }

    public void AdvanceTo(double date)
    {
        while (Time < date)
            Step(date);
    }

    /// <summary>Takes one step that meets the tolerance, and ends at the finite limit or before it.</summary>
    public void Step(double limit)
    {
        knowsCurve = false;
        if (knowsSlope)
            (slopes[0], slopes[6]) = (slopes[6], slopes[0]);
        else
            derivative(Time, state, slopes[0]);
        for (double mostGrowth = 5; ; mostGrowth = 1)
        {
            cancellation.ThrowIfCancellationRequested();
            if (++Steps > MostSteps || (stiffSteps > StiffStepsToBeSure && limit - Time > NextStep * MostSteps))
                throw TooStiff();
            double end = Math.Min(limit, Math.Max(Time + NextStep, Math.BitIncrement(Time)));
            double length = end - Time;
            double error = Try(length, Math.BitDecrement(limit));
            double next = length * (error < 1e9 ? Math.Clamp(0.9 * Math.Pow(error, -0.2), 0.1, mostGrowth) : 0.1);
            bool isShortest = end == Math.BitIncrement(Time);
            if (error <= 1 || (isShortest && double.IsFinite(error) && IsErrorSmallOverall()))
            {
                NextStep =
                    end == limit && next > length ? Math.Max(next, NextStep)
                    : isShortest ? 5 * length
                    : next;
                state.CopyTo(before, 0);
                trial.CopyTo(state, 0);
                (Previous, Time, knowsSlope) = (Time, end, end < limit);
                return;
            }
            HasBlownUp = isShortest;
            if (isShortest)
                throw BlowsUp();
            NextStep = Math.Min(next, Math.BitDecrement(end) - Time);
        }
    }

    /// <summary>The state at a date from <see cref="Previous"/> to <see cref="Time"/>, to order 4.</summary>
    public void At(double time, Span<double> values)
    {
        if (time == Time)
        {
            State.CopyTo(values);
            return;
        }
        double length = Time - Previous;
        double share = (time - Previous) / length;
        if (!knowsCurve)
            Combine(null, DenseWeights, length, scratch);
        knowsCurve = true;
        for (int i = 0; i < state.Length; i++)
        {
            (double rise, double bend, _) = CurveOf(i, length, share);
            values[i] = before[i] + (share * (rise + ((1 - share) * bend)));
        }
    }

    /// <summary>What the last step allowed this component.</summary>
    public double AllowedError(int i) =>
        absolute + (relative * double.MaxNative(Math.Abs(before[i]), Math.Abs(state[i])));

    /// <summary>
    /// How far the derivative is from the slope of the last step's curve, at a date inside it. It is the most, in allowed
    /// errors, that a component would drift if that went on for the whole step. It is infinite if a slope is no number.
    /// </summary>
    public double DefectAt(double time)
    {
        At(time, trial);
        derivative(time, trial, inside ??= new double[state.Length]);
        double length = Time - Previous;
        double share = (time - Previous) / length;
        double worst = 0;
        for (int i = 0; i < state.Length; i++)
        {
            (double rise, double bend, double turn) = CurveOf(i, length, share);
            double slope = rise + ((1 - (2 * share)) * bend) + (share * (1 - share) * turn);
            worst = Math.Max(worst, Math.Abs((length * inside[i]) - slope) / AllowedError(i));
        }
        return double.IsNaN(worst) ? double.PositiveInfinity : worst;
    }

    /// <summary>A solver of the same equations, which stands where the last step began.</summary>
    public OdeSolver FromPrevious() => new(derivative, Previous, before, relative, absolute, cancellation);

    /// <summary>The terms of a component's curve at a share of the step, once the scratch holds the dense weights. The turn is the bend's slope.</summary>
    [MethodImpl(AggressiveInlining)]
    private (double Rise, double Bend, double Turn) CurveOf(int i, double length, double share)
    {
        double rise = state[i] - before[i];
        double early = (length * slopes[0][i]) - rise;
        double late = rise - (length * slopes[6][i]) - early;
        double bend = early + (share * (late + ((1 - share) * scratch[i])));
        return (rise, bend, late + ((1 - (2 * share)) * scratch[i]));
    }

    private static double[][] Arrays(int count, int length) =>
        [.. Enumerable.Range(0, count).Select(_ => new double[length])];

    /// <summary>Leaves the step's end in the trial, and gives its largest error as a share of what is allowed.</summary>
    [MethodImpl(AggressiveOptimization)]
    private double Try(double length, double latest)
    {
        for (int stage = 1; stage < Nodes.Length; stage++)
        {
            double[] point = stage < 6 ? scratch : trial;
            Combine(state, Weights[stage], length, point);
            derivative(Math.Min(Time + (Nodes[stage] * length), latest), point, slopes[stage]);
        }

        // The last two stages share a date, so they show how fast the slopes change with the state.
        double apart = 0;
        double slopesApart = 0;
        for (int i = 0; i < state.Length; i++)
        {
            apart = double.MaxNative(apart, Math.Abs(trial[i] - scratch[i]));
            slopesApart = double.MaxNative(slopesApart, Math.Abs(slopes[6][i] - slopes[5][i]));
        }
        stiffSteps = length * slopesApart > EdgeOfStability * apart ? stiffSteps + 10 : Math.Max(stiffSteps - 1, 0);

        Combine(null, ErrorWeights, length, scratch);
        double worst = 0;
        for (int i = 0; i < state.Length; i++)
        {
            double allowed = absolute + (relative * double.MaxNative(Math.Abs(state[i]), Math.Abs(trial[i])));
            if (!double.IsFinite(trial[i] + scratch[i]))
            {
                Hardest = i;
                return double.NaN;
            }
            if (Math.Abs(scratch[i]) > worst * allowed)
                (worst, Hardest) = (Math.Abs(scratch[i]) / allowed, i);
        }
        return worst;
    }

    /// <summary>The origin, or zero if it is null, plus the weighted slopes over a step.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Combine(double[]? origin, double[] weights, double length, double[] sum)
    {
        int i = 0;
        for (; i <= sum.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector<double> slope = Vector<double>.Zero;
            for (int stage = 0; stage < weights.Length; stage++)
                slope += weights[stage] * new Vector<double>(slopes[stage], i);
            ((origin is null ? Vector<double>.Zero : new Vector<double>(origin, i)) + (length * slope)).CopyTo(sum, i);
        }
        for (; i < sum.Length; i++)
        {
            double slope = 0;
            for (int stage = 0; stage < weights.Length; stage++)
                slope += weights[stage] * slopes[stage][i];
            sum[i] = (origin?[i] ?? 0) + (length * slope);
        }
    }

    // Where a slope jumps, a component that starts from zero has no relative accuracy within one rounding of the date.
    private bool IsErrorSmallOverall() =>
        scratch.Max(Math.Abs) <= absolute + (relative * Math.Max(1, state.Max(Math.Abs)));

    private ModelFault BlowsUp() =>
        new(
            Say($"The equations blow up at time {Time:G8}: no step is short enough to follow them. ")
                + "Look for growth that nothing holds back, or for a rate that is infinite or not a number there."
        );

    private ModelFault TooStiff() =>
        new(
            Say($"The equations are too stiff to follow: at time {Time:G8} they allow steps of only {NextStep:G3}, ")
                + Say(
                    $"and would need over {MostSteps:N0}. Slow the fastest rates, smooth any that jumps at a threshold, or shorten the horizon."
                )
        );
}
