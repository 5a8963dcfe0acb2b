namespace PopSim.Core.Counts;

/// <summary>A way to move the counts forward between dated actions.</summary>
internal abstract class Stepper(CountRunner runner)
{
    protected readonly CountRunner Runner = runner;
    protected readonly Jump[] Jumps = runner.Jumps;

    /// <summary>Moves to the due date or the pause, or less far if a trigger or a stopping rule needs a look.</summary>
    public abstract void Advance(double due, double pause);
}
