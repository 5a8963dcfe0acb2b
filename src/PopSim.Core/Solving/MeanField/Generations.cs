using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>
/// The next generation of an event. A course runs from one restart of a clock to the next: a life, if rates read the
/// age, or else a spell. Each leads to courses by the event, F, and to others, A, both discounted at a rate r.
/// R0 is the spectral radius of F (I − A)⁻¹ at r = 0, and the growth rate is the r at which that of F + A is 1.
/// </summary>
internal sealed class Generations<T>
{
    private const int MostStates = 400;
    private const double Accuracy = 1e-10;
    private const double Endless = 1e12;

    private readonly Field<T> field;
    private readonly int part;
    private readonly Invasion<T> invasion;
    private readonly FieldState<T>[] states;
    private readonly (int From, int To, Deed<T> Deed)[] deeds;
    private readonly bool isByAge;

    private Generations(Field<T> field, int part)
    {
        (this.field, this.part) = (field, part);
        invasion = new Invasion<T>(field, part);
        states = invasion.States;
        deeds =
        [
            .. states
                .Index()
                .SelectMany(own =>
                    invasion.DeedsOf(own.Item).Select(deed => (own.Index, Array.IndexOf(states, deed.To), deed))
                ),
        ];
        Reads reads = states.SelectMany(state => state.Routes).Aggregate(Reads.None, (all, route) => all | route.Reads);
        Model<T> model = field.Plan.Model;
        isByAge =
            model.AgeActions.Length > 0
            || double.IsFinite(model.MaxAge)
            || (reads & Reads.Cohort) != 0
            || deeds.Any(own => own.Deed.Hazard.Clocks.HasFlag(Clocks.Age));
        field.Part = part;
        if (states.Length > MostStates)
            throw new ModelFault(
                Say(
                    $"Over {MostStates} values of the traits lead to it. Use fewer, or read the growth from Expected.meanField."
                )
            );
        if (isByAge && (!invasion.IsBirth || states.Any(state => state.FollowsDuration)))
            throw new ModelFault(
                invasion.IsBirth
                    ? "The rates read both the age and a duration, and a reproduction number follows only one. Read the growth from Expected.meanField."
                    : "The infected grow older under maxAge, atAge or a hazard of age, which a reproduction number cannot follow. Remove those, keeping bands of age in the traits, or read the growth from Expected.meanField."
            );
    }

    public static double Ask(RunPlan<T> plan, string eventName, Func<Generations<T>, double> question)
    {
        FieldLimits.RequireFollowable(plan);
        (int Index, ModelEvent<T> Part)[] named = Array.FindAll(plan.Model.Events, own =>
            own.Part.Kind is Effect.Swap or Effect.Birth
        );
        if (Array.Find(named, own => own.Part.Name == eventName) is not (int part, not null))
            throw new ArgumentException(
                $"The model has no swap or birth '{eventName}'. Name one of {Quoted(named.Select(own => own.Part.Name))}."
            );
        if (plan.Model.DatedActions is [var dated, ..])
            throw ModelException.In(
                dated.Part.Name,
                "may change the rates on a date, so there is no one reproduction number or growth rate. Ask it of the model without that action."
            );
        if (plan.Model.Flows is [var flow, ..])
            throw ModelException.In(
                flow.Part.Name,
                "moves a variable, which a reproduction number or a growth rate cannot follow. Ask it of the model without that flow, or read the growth from Expected.meanField."
            );
        var field = new Field<T>(plan, new SolvedSpan(plan.Start, plan.Horizon));
        return field.Settled(() => question(new Generations<T>(field, part)));
    }

    public double ReproductionNumber()
    {
        if (states.Length == 0)
            return 0;
        if (Courses(0) is not var (made, others) || Radius(others) > 1 - (100 * Accuracy))
            throw Refused(
                "Some lives cause it without end, so its reproduction number is infinite. Give them a death or a recovery, or ask for the growth rate."
            );
        return Radius(made * (Matrix<double>.Build.DenseIdentity(states.Length) - others).Inverse());
    }

    public double GrowthRate()
    {
        // The radius falls as the rate rises, and is infinite where the discounted courses never end.
        double Excess(double rate) =>
            Courses(rate) is var (made, others) ? Radius(made + others) - 1 : double.PositiveInfinity;
        if (states.Length == 0)
            throw Refused("Nobody causes it, so it has no growth rate. Start with some who can.");
        double sign = Excess(0) > 0 ? 1 : -1;
        (double near, double far) = (0, sign / 1024);
        while (sign * Excess(far) > 0)
        {
            (near, far) = (far, 4 * far);
            if (Math.Abs(far) > 1e9)
                throw Refused("Its cases lead to no more, so it has no growth rate. Ask for its reproduction number.");
        }
        while (Math.Abs(far - near) > 1e-9 * Math.Max(Math.Abs(far), 1e-4))
        {
            double middle = (near + far) / 2;
            (near, far) = sign * Excess(middle) > 0 ? (middle, far) : (near, middle);
        }
        return (near + far) / 2;
    }

    private static double Radius(Matrix<double> matrix) => matrix.Evd().EigenValues.Max(value => value.Magnitude);

    private ModelFault Refused(string reason)
    {
        field.Part = part;
        return new ModelFault(reason);
    }

    /// <summary>F and A, with a column for the state in which each course starts. Null if they are infinite.</summary>
    private (Matrix<double> Made, Matrix<double> Others)? Courses(double rate)
    {
        int count = states.Length;
        Matrix<double> made = Matrix<double>.Build.Dense(count, count);
        Matrix<double> others = made.Clone();
        foreach (int first in deeds.Where(own => own.To >= 0 && !IsInCourse(own.Deed)).Select(own => own.To).Distinct())
        {
            if (Course(first, rate) is not { } sums)
                return null;
            made.SetColumn(first, sums[count..(2 * count)]);
            others.SetColumn(first, sums[(2 * count)..]);
        }
        return (made, others);
    }

    private bool IsInCourse(Deed<T> deed) =>
        deed.Kind == DeedKind.Continues || (isByAge && deed.Kind == DeedKind.Restarts);

    /// <summary>The discounted numbers still in each state at the end, and then the columns of F and A.</summary>
    private double[]? Course(int first, double rate)
    {
        int count = states.Length;
        double[] values = new double[3 * count];
        values[first] = 1;
        var solver = new OdeSolver(
            (clock, now, slopes) => Slopes(rate, clock, now, slopes),
            0,
            values,
            Accuracy,
            1e-6 * Accuracy,
            field.Plan.Watchdog.Cancellation
        );
        Model<T> model = field.Plan.Model;
        int action = 0;
        for ((double check, double before) = (1.0 / 1024, 0.0); solver.Time < model.MaxAge; )
        {
            for (; action < model.AgeActions.Length && model.AgeActions[action].Part.Age <= solver.Time; action++)
                solver.Restart(solver.Time, values = AfterAction(action, values));
            double nextBreak = deeds.Min(own => own.Deed.Hazard.NextBreak(default, Math.BitIncrement(solver.Time)));
            double next = Math.Min(
                nextBreak,
                action < model.AgeActions.Length ? model.AgeActions[action].Part.Age : model.MaxAge
            );
            solver.Step(Math.Min(next, check));
            values = solver.State.ToArray();
            (double left, double sum) = (values[..count].Sum(Math.Abs), values[count..].Sum());
            if (sum > Endless || left > 1e200 || solver.Time > Endless)
                return sum > 0 ? null : values;

            // Some may stay for ever, with nothing more to do.
            if (
                left < 1e-3 * Accuracy
                || (solver.Time == check && double.IsInfinity(next) && sum > 0 && sum - before <= 1e-3 * Accuracy * sum)
            )
                break;
            if (solver.Time == check)
                (check, before) = (2 * check, sum);
        }
        return values;
    }

    private void Slopes(double rate, double clock, ReadOnlySpan<double> values, Span<double> slopes)
    {
        int count = states.Length;
        slopes.Clear();
        for (int state = 0; state < count; state++)
            slopes[state] = -rate * values[state];
        foreach ((int from, int to, Deed<T> deed) in deeds)
        {
            // A law may be infinite at its very start.
            double flow = values[from] == 0 ? 0 : values[from] * deed.Factor * deed.Rate(Math.Max(clock, 1e-100));
            if (deed.Kind is DeedKind.Restarts or DeedKind.Continues)
                slopes[from] -= flow;
            if (to >= 0)
                slopes[
                    to
                        + (
                            IsInCourse(deed) ? 0
                            : deed.Kind == DeedKind.Reproduces ? count
                            : 2 * count
                        )
                ] += flow;
        }
    }

    private double[] AfterAction(int action, double[] values)
    {
        double[] after = [.. new double[states.Length], .. values[states.Length..]];
        for (int state = 0; state < states.Length; state++)
        {
            foreach (Outcome<T> outcome in invasion.OutcomesAtAge(states[state], action))
            {
                if (
                    outcome.State is not null
                    && Array.IndexOf(states, field.StateOf(outcome.State)) is >= 0 and int next
                )
                    after[next] += outcome.Chance * values[state];
            }
        }
        return after;
    }
}
