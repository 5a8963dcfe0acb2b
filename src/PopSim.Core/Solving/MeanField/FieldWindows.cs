using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>
/// Searches users' functions for jumps in the start of a spell or the birth. A cell is read only in its middle, so the
/// lattice must have a line on each of them.
/// </summary>
internal sealed class FieldWindows<T>(SolvedSpan span, double maxAge, FieldClocks clocks)
{
    private const double OldestAge = 130;

    // At the start, of the lives whose spells are searched. A function may read the start of a spell only at some ages.
    private static readonly double[] Ages = [0, 15, 30, 45, 60, 75, 90];

    private readonly HashSet<(FieldState<T>, int Part, Reads)> searched = [];
    private readonly double step = JumpScan.StepOn(span.Horizon - span.Start);

    /// <summary>How far each jump is from the start.</summary>
    public Marks Offsets { get; } = new(span.Slack);

    /// <summary>True, once, if a function of the part has read enough to tell the start of a spell or the birth.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Needs(FieldState<T> state, int part, Reads reads) =>
        ((reads & Reads.Birth) != 0 || int.PopCount((int)(reads & Reads.AnyClock)) > 1)
        && searched.Add((state, part, reads));

    public void Search(FieldState<T> state, Func<Individual<T>, double> function)
    {
        double inset = 0.37 * step;
        double last = span.Horizon - inset;
        double earliest = span.Start - Math.Min(maxAge, OldestAge);

        // These lives may be ones that the model never has, so whatever it throws for them means nothing.
        double Read(double birth, double start, double date)
        {
            try
            {
                return function(state.Life(birth, start, date));
            }
            catch (Exception error) when (error is not (StartAgain or OperationCanceledException))
            {
                return 0;
            }
        }
        double OfBirth(double birth, double date) => Read(birth, Math.Max(birth, span.Start), date);
        foreach (Func<double, double> dateOf in (Func<double, double>[])[_ => last, first => first + inset])
        {
            foreach (double age in Ages.Where(age => span.Start - age >= earliest))
                Scan((start, date) => Read(span.Start - age, start, date), span.Start, last - inset, dateOf);
            Scan(OfBirth, earliest, last - inset, birth => dateOf(Math.Max(birth, span.Start)));
        }
        Watch.Take();
    }

    // A jump that moves with the date is on a clock, and is averaged along each path.
    private void Scan(Func<double, double, double> read, double from, double to, Func<double, double> dateOf)
    {
        double slack = span.Slack;
        var scan = new JumpScan((point, values) => values[0] = read(point, dateOf(point)), 1, slack);
        foreach ((double point, _, double size) in scan.Within(from + (4 * slack), to, step))
        {
            double later = dateOf(point) + (4096 * slack);
            bool stays = size > 0 && Math.Abs(read(point + slack, later) - read(point - slack, later)) > size / 64;
            if (stays && Offsets.Add(Math.Abs(point - span.Start)))
                clocks.Spoil();
        }
    }
}
