using PopSim.Core.Counts;
using PopSim.Core.Models;

namespace PopSim.Core.Inference;

/// <summary>A running simulation as a filter's particle. It counts events from the last observation on.</summary>
/// <typeparam name="TView">What it shows to the user's functions.</typeparam>
internal abstract class Particle<TView>
{
    private EventCount[] atLastObservation = [];

    public abstract WarningLog Warnings { get; }

    public abstract long Candidates { get; }

    /// <inheritdoc cref="Swarm{TView}.StateOf"/>
    public abstract object State { get; }

    public abstract void AdvanceTo(double date);

    /// <summary>Shows where it stands. The readings, if given, take what was read that could be a counter.</summary>
    public abstract void Show(Action<TView> look, Dictionary<object, double>? readings = null);

    public void MarkObserved() => atLastObservation = Events();

    public Particle<TView> Fork(int seed)
    {
        Particle<TView> fork = ForkRun(seed);
        fork.atLastObservation = atLastObservation;
        return fork;
    }

    protected abstract Particle<TView> ForkRun(int seed);

    /// <summary>From the start of the simulation. An action with several dates may stand once for each.</summary>
    protected abstract EventCount[] Events();

    protected double RecentOccurrences(string name)
    {
        EventCount[] now = Events();
        _ = EventCount.Named(now, name); // It refuses a name that the model lacks.
        return Total(now, name) - Total(atLastObservation, name);
    }

    private static long Total(EventCount[] counts, string name)
    {
        long total = 0;
        foreach (EventCount count in counts)
            total += count.Name == name ? count.Accepted : 0;
        return total;
    }
}

internal sealed class LivesParticle<T>(RunningSimulation<T> run) : Particle<Census<T>>
{
    public override WarningLog Warnings => run.Warnings();

    public override long Candidates => run.Plan.Watchdog.Candidates;

    public override object State => run.Population;

    public override void AdvanceTo(double date) => run.AdvanceUnreported(date);

    public override void Show(Action<Census<T>> look, Dictionary<object, double>? readings = null)
    {
        Census<T> whole = run.Census;
        double Noted(object figure, double value) => readings is null ? value : readings[figure] = value;
        look(
            whole.View(
                () => Noted(nameof(whole.Alive), whole.Alive),
                tally => Noted(tally, whole[tally]),
                InUnitOfCensus
            )
        );
    }

    protected override Particle<Census<T>> ForkRun(int seed) => new LivesParticle<T>(run.Fork(seed));

    protected override EventCount[] Events() => [.. run.Counts()];

    // An action on the whole population happens once, however many people a record stands for.
    private double InUnitOfCensus(string name)
    {
        double records = RecentOccurrences(name);
        if (run.Plan.Model.Parts().First(part => part.Name == name) is DatedAction<T> or Trigger<T>)
            return records;
        var oneRecord = new Census<T>([], run.Census.Variables);
        oneRecord.SetAlive(1);
        return records * run.Plan.Units.Show(oneRecord).Alive;
    }
}

internal sealed class CountParticle(RunningCounts run, CountPlan plan) : Particle<CountView>
{
    public override WarningLog Warnings => run.Warnings;

    public override long Candidates => run.Candidates;

    public override object State => run.Counts;

    public override void AdvanceTo(double date) => run.AdvanceUnreported(date);

    public override void Show(Action<CountView> look, Dictionary<object, double>? readings = null)
    {
        // A copy, so that the run does not take these reads for those of its rates.
        CountView view = run.CopyOfView();
        view.RecentOccurrences = Counted;
        if (readings is not null)
            view.Dependencies.Begin(0);
        look(view);
        for (int place = 0; readings is not null && place < view.Order.All.Length; place++)
        {
            Species species = view.Order.All[place];
            if (view.Dependencies.ReadersOf(place).Length > 0 && OnlyGrows(species))
                readings[species] = view.Values[place];
        }
    }

    protected override Particle<CountView> ForkRun(int seed) => new CountParticle(run.Fork(seed), plan);

    protected override EventCount[] Events() => run.CountsOfParts();

    private bool OnlyGrows(Species species) =>
        !plan.Model.Transitions.Any(transition =>
            transition.Of.Changes.Any(change => change.Species.Equals(species) && change.Amount < 0)
        );

    private double Counted(string name) =>
        plan.Method.AllowsFractions && Array.Exists(plan.Model.Transitions, transition => transition.Name == name)
            ? throw new InvalidOperationException(
                $"A diffusion has no jumps, so a filter cannot count '{name}'. Use CountMethod.ApproximateTauLeaping, or an exact method."
            )
            : RecentOccurrences(name);
}
