using System.Diagnostics;

namespace PopSim.Core.Running;

/// <summary>A bar with the time remaining. It appears only once a job has proved long, and is wiped when it ends.</summary>
/// <remarks>Spectre.Console's bar takes about 0.2 s of processor time to start.</remarks>
internal sealed class ProgressBar(TextWriter terminal, Func<TimeSpan> elapsed) : IProgress<double>
{
    private const int Width = 30;
    private static readonly bool HasTerminal =
        !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";

    private TimeSpan nextDrawing = TimeSpan.FromSeconds(2);
    private double? firstShare; // Above zero when a job resumes, and that part took no time.
    private int drawn;

    /// <summary>A bar on standard error; null where that is redirected.</summary>
    public static ProgressBar? OnTerminal()
    {
        long began = Stopwatch.GetTimestamp();
        return HasTerminal ? new ProgressBar(Console.Error, () => Stopwatch.GetElapsedTime(began)) : null;
    }

    public void Report(double value)
    {
        TimeSpan now = elapsed();
        double start = firstShare ??= value;
        if (value >= 1)
            Wipe();
        if (value >= 1 || now < nextDrawing || value <= start)
            return;
        nextDrawing = now + TimeSpan.FromSeconds(0.2);
        long left = (long)(now.TotalSeconds * (1 - value) / (value - start));
        string line = Say(
            $"[{new string('#', (int)(value * Width)), -Width}] {(int)(100 * value), 2}%, {left / 3600}:{left / 60 % 60:00}:{left % 60:00} left"
        );
        terminal.Write("\r" + line.PadRight(drawn));
        drawn = Math.Max(drawn, line.Length);
    }

    public void Wipe()
    {
        if (drawn > 0)
            terminal.Write($"\r{new string(' ', drawn)}\r");
        drawn = 0;
    }
}
