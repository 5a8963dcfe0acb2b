using PopSim.Core.Ensembles;
using PopSim.Core.Randomness;
using PopSim.Core.Running;

namespace PopSim.Core.Inference;

/// <summary>Runs a round's ensemble, here or on the ranks of a job.</summary>
internal delegate EnsembleResult<Evaluation> RoundRunner(Round round, Ensemble<Evaluation> ensemble);

/// <summary>Evaluates a calibration's points, one ensemble after another, each with its own seed and checkpoint.</summary>
internal sealed class Rounds : IProgress<double>, IDisposable
{
    private readonly CalibrationPlan plan;
    private readonly RoundRunner run;
    private readonly IProgress<double>? progress;
    private readonly CancellationToken cancellation;
    private int number;
    private double done;
    private double goal = 0.1;

    public Rounds(CalibrationPlan plan, RoundRunner run)
    {
        this.plan = plan;
        this.run = run;
        progress = RunDefaults.Progress(plan.Settings.Progress);
        cancellation = RunDefaults.Cancellation(plan.Settings.Cancellation);
        int drawn = RunDefaults.Seed(plan.Settings.Seed, "calibration");
        Seed = SavedSeed() ?? drawn;
        Reach = new TargetReach(plan);
    }

    public int Seed { get; }

    public int Evaluations { get; private set; }

    public TargetReach Reach { get; }

    public WarningLog Warnings { get; } = new();

    /// <summary>Nobody knows how many rounds a stage will take, so each goes half of the way that is left to this share.</summary>
    public void HeadFor(double share) => goal = Math.Max(goal, share);

    public void Report(double value) => progress?.Report(done + (value * (goal - done) / 2));

    public void Finish() => progress?.Report(1);

    public void Dispose() => (progress as ProgressBar)?.Wipe();

    public Evaluation[] Evaluate(IEnumerable<double[]> points)
    {
        cancellation.ThrowIfCancellationRequested();
        var round = new Round(number == 0 ? Seed : (int)Keys.Derive(Keys.Of("round", Seed), number), [.. points]);
        EnsembleSettings settings = plan.Settings with
        {
            Progress = this,
            Cancellation = cancellation,
            Checkpoint = FileOf(number),

            // The first round has already compared the model with the saved one, all over the priors.
            TimeToVerify = number == 0 ? plan.Settings.TimeToVerify : TimeSpan.Zero,
        };
        EnsembleResult<Evaluation> result = run(round, plan.EnsembleOf(round, settings));
        cancellation.ThrowIfCancellationRequested();
        if (result.Failures is [var first, ..])
            throw new FitException(first.Message, [], first.Error?.InnerException ?? first.Error);
        Array.ForEach(result.KindsOfWarning, Warnings.Add);
        Evaluation[] evaluations = result.Values();
        Array.ForEach(evaluations, Reach.Add);
        Evaluations += evaluations.Length;
        Report(1);
        done += (goal - done) / 2;
        number++;
        return evaluations;
    }

    private string? FileOf(int round) =>
        plan.Settings.Checkpoint is { } folder ? Path.Combine(folder, Say($"round-{round:0000}.checkpoint")) : null;

    private int? SavedSeed()
    {
        if (plan.Settings.Checkpoint is not { } folder)
            return null;
        if (File.Exists(folder))
            throw new InvalidDataException(
                $"{folder}: it is a file, and a calibration's checkpoint is a folder. Give another path."
            );
        Directory.CreateDirectory(folder);
        if (!File.Exists(FileOf(0)) || Checkpoint.Read(FileOf(0)!).Headers is not [var saved, ..])
            return null;
        return saved.Count == plan.Draws && saved.Seed == (plan.Settings.Seed ?? saved.Seed)
            ? saved.Seed
            : throw new InvalidDataException(
                Say($"{folder}: it belongs to another calibration, of {saved.Count} draws with seed {saved.Seed}. ")
                    + "Give another path, or delete the folder to start again."
            );
    }
}
