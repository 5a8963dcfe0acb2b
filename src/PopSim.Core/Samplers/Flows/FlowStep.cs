using PopSim.Core.Hazards;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Reads and searches the step that the solver has just taken.</summary>
internal sealed class FlowStep(OdeSolver solver, FlowSystem equations, Audit share)
{
    /// <summary>Errors are relative down to this size. A smaller value counts as zero.</summary>
    public const double Smallest = 1e-100;

    private readonly double[] values = new double[equations.Variables.Length + 1];
    private readonly double[] nodes = new double[5 * equations.Variables.Length];
    private readonly FlowPiece[] pieces = new FlowPiece[equations.Variables.Length];
    private readonly List<double> looks = [];
    private readonly StepAudit audit = new(share, PlacesOf(equations));

    // A band of any width turns a condition, whereas a pulse matters less the shorter it is. So these are many more.
    private readonly StepReadings ofConditions = new(share, PlacesOf(equations), inRun: 65_536, inSize: 16_384);

    public static double Shown(double value) => Math.Abs(value) < Smallest ? 0 : value;

    public void Show(double date)
    {
        solver.At(date, values);
        equations.Show(values);
    }

    /// <summary>Each variable's path from the start of the step to the date. Valid until the next call.</summary>
    public FlowPiece[] PiecesTo(double date)
    {
        var span = new FlowPiece { From = solver.Previous, To = date };
        for (int node = 0; node < 5; node++)
        {
            solver.At(span.DateOf(node), values);
            for (int i = 0; i < pieces.Length; i++)
                nodes[(5 * i) + node] = Shown(values[i]);
        }
        for (int i = 0; i < pieces.Length; i++)
        {
            ReadOnlySpan<double> own = nodes.AsSpan(5 * i);
            pieces[i] = new FlowPiece(span.From, date, own[0], own[1], own[2], own[3], own[4]);
        }
        return pieces;
    }

    /// <summary>The date at which the integral of the rate reaches a level that it has passed, by the Illinois method.</summary>
    public double DateOfLevel(double level, double accuracy)
    {
        (double early, double late) = (solver.Previous, solver.Time);
        (double below, double above) = (IntegralAt(early) - level, solver.State[^1] - level);
        for (int side = 0; ; )
        {
            double date = early + ((late - early) * below / (below - above));
            if (!(early < date && date < late))
                return date <= early ? early : late;
            double gap = IntegralAt(date) - level;
            if (Math.Abs(gap) <= accuracy)
                return date;
            if (gap < 0)
                (early, below, above) = (date, gap, side < 0 ? above / 2 : above);
            else
                (late, above, below) = (date, gap, side > 0 ? below / 2 : below);
            side = Math.Sign(gap);
        }
    }

    /// <summary>
    /// The first date up to the end at which the equations have turned, or null. It looks at dates so far apart, and at each
    /// peak and trough of a variable, so no crossing of a threshold is missed.
    /// </summary>
    public double? FirstTurn(double end, double spacing)
    {
        PiecesTo(end);
        double start = solver.Previous;
        double from = start;
        double count = Math.Clamp(Math.Ceiling((end - start) / spacing), 1, 8);
        for (int look = 1; look <= count; look++)
        {
            double to = look == count ? end : start + ((end - start) * look / count);
            ListLooks(from, to);
            foreach (double date in looks)
            {
                if (HasTurnedAt(date))
                    return FirstWhere(HasTurnedAt, from, date);
                from = date;
            }
        }
        return null;
    }

    /// <summary>Refuses a step that has passed over a brief turn of a condition, or over a pulse, before this date.</summary>
    public void RequireNothingMissed(double end)
    {
        if (equations.HasConditions)
            RequireNoBand(end);
        if (audit.Missed(solver, end) is not (int unknown, double pulse))
            return;
        equations.BlameNoPart();
        throw StepAudit.Pulse(
            equations.Variables.ElementAtOrDefault(unknown)?.Variable,
            pulse,
            "trigger or dated action"
        );
    }

    private static int[] PlacesOf(FlowSystem equations) => [.. Enumerable.Range(0, equations.Variables.Length)];

    private static double FirstWhere(Func<double, bool> holds, double early, double late)
    {
        for (double middle; (middle = early + ((late - early) / 2)) > early && middle < late; )
            (early, late) = holds(middle) ? (early, middle) : (middle, late);
        return late;
    }

    private static double Extremum(FlowPiece piece, double from, double to) =>
        FirstWhere(date => piece.RisesAt(date) == piece.RisesAt(to), from, to);

    private void RequireNoBand(double end)
    {
        foreach (double date in ofConditions.Until(solver, end))
        {
            Show(date);
            if (equations.HasConditionChanged())
                throw new ModelFault(
                    Say(
                        $"Its condition changes at {date:G8}, and changes back too soon for the flows to find that in every run. "
                    )
                        + "Write a narrow band of a variable as a threshold, such as now[x] >= 3.0, with a trigger for each edge."
                );
        }
    }

    private void ListLooks(double from, double to)
    {
        looks.Clear();
        foreach (FlowPiece piece in pieces)
        {
            if (piece.RisesAt(from) != piece.RisesAt(to))
                looks.Add(Extremum(piece, from, to));
        }
        looks.Sort();
        looks.Add(to);
    }

    private bool HasTurnedAt(double date)
    {
        Show(date);
        return equations.HasTurned(date);
    }

    private double IntegralAt(double date)
    {
        solver.At(date, values);
        return values[^1];
    }
}
