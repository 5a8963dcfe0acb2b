using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>Answers a question about the chances at a date, and refines the forward equation until that answer meets the tolerance.</summary>
internal sealed class ForwardSolver(CountProblem problem)
{
    private const double Refinement = 10;
    private const double FinestStepTolerance = 1e-13;

    // No search can show that a chance is zero, so it ends once the mass left out is below this.
    private const double Impossible = 1e-30;

    // The chances below which states are left out, as shares of the tolerance.
    private static readonly double[] Floors = [1e-7, 1e-14, 1e-21, 1e-28, 1e-45, 1e-90, 1e-180, 1e-280];

    private readonly CountSpace?[] spaces = new CountSpace?[Floors.Length];
    private readonly Dictionary<(int Depth, int Fineness), ForwardCourse> courses = [];

    /// <summary>
    /// The reading gives its figures, and the size of which the tolerance is a share. The mass left out must be within that
    /// share too, so a tiny chance is solved again on more states. The reading must not keep the states' views.
    /// </summary>
    public (double[] Figures, double LeftOut) Answer(double date, Func<Chances, (double[] Figures, double Size)> read)
    {
        problem.Checked(date);
        return problem.Guarded(() => Refine(date, read));
    }

    private (double[] Figures, double LeftOut) Refine(double date, Func<Chances, (double[] Figures, double Size)> read)
    {
        int depth = 0;
        int fineness = 0;
        while (true)
        {
            Chances fine = At(depth, fineness + 1, date);
            (double[] figures, double size) = read(fine);
            double allowed = size == 0 ? Impossible : problem.Tolerance * Math.Min(size, 1);
            if (fine.LeftOut > allowed && depth < Floors.Length - 1)
            {
                depth++;
                continue;
            }
            if (fine.LeftOut > problem.Tolerance)
                throw new LimitFault(
                    Say($"A mass of {fine.LeftOut:G2} escapes every set of states. Look for a rate that explodes.")
                );

            double gap = read(At(depth, fineness, date))
                .Figures.Zip(figures, (one, other) => Math.Abs(one - other))
                .Max();
            if (gap <= problem.Tolerance * (size + Floors[^1]) || size == 0)
                return (figures, fine.LeftOut);
            if (StepTolerance(++fineness) < FinestStepTolerance)
                throw new LimitFault(
                    Say(
                        $"The error stays at {gap / size:G2} of the answer, above the tolerance of {problem.Tolerance}. Give a larger tolerance."
                    )
                );
        }
    }

    private double StepTolerance(int fineness) => problem.Tolerance / Math.Pow(Refinement, fineness);

    private Chances At(int depth, int fineness, double date)
    {
        if (!courses.TryGetValue((depth, fineness), out ForwardCourse? course))
        {
            CountSpace space = spaces[depth] ??= new CountSpace(problem, problem.Tolerance * Floors[depth]);
            double absolute = space.Floor / Math.Pow(Refinement, fineness);
            courses[(depth, fineness)] = course = new ForwardCourse(problem, space, StepTolerance(fineness), absolute);
        }
        Chances chances = course.At(date);
        (problem.Date, problem.Blamed) = (date, default);
        return chances;
    }
}
