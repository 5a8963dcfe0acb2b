using PopSim.Core.Counts;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.Running;
using PopSim.Core.State;

namespace PopSim;

/// <summary>
/// A run of counts that has started, and stands still between calls. Stepping changes no draw of a jump process; it
/// cuts a leap or a diffusion's step short. Use it from one thread at a time, though several may fork it at once.
/// </summary>
public sealed class RunningCounts
{
    private readonly CountPlan given;
    private readonly CountPlan plan;
    private readonly Inheritance? inherited;
    private readonly CountRunner runner;
    private readonly CountRules rules;
    private readonly Driver driver;
    private readonly Lock gate = new();
    private CountPath? finished;
    private int forks;

    internal RunningCounts(CountPlan given, Inheritance? inherited, bool showsProgress)
    {
        this.given = given;
        this.inherited = inherited;
        plan = given with { Settings = RunDefaults.Complete(given.Settings, showsProgress) };
        runner = new CountRunner(plan, inherited?.Path);
        rules = new CountRules(plan, runner);
        driver = new Driver(runner.Clock, runner, rules.Agenda, plan.Settings.Horizon, runner.Explain);
    }

    /// <summary>The date reached. Everything up to and including it has happened.</summary>
    public double Date => runner.Now;

    /// <summary>Whether a stopping condition has ended the run. It then advances no further.</summary>
    public bool Stopped => driver.Stopped;

    /// <summary>The counts at <see cref="Date"/>. They stay as they are when the run goes on.</summary>
    public CountState Counts
    {
        get
        {
            driver.RequirePaused();
            lock (gate)
                return runner.Counts(rules.Agenda.Firings());
        }
    }

    internal WarningLog Warnings => plan.Settings.Warnings;

    internal long Candidates => runner.Clock.Watchdog.Candidates;

    private double Start => inherited?.Start ?? plan.Settings.Start;

    /// <summary>Runs on to a date, which is at most the horizon, and includes the actions at that date.</summary>
    public void AdvanceTo(double date)
    {
        AdvanceUnreported(date);
        RunDefaults.Report(given.Settings, Date, Warnings, Fingerprint);
    }

    /// <summary>The same, for a caller that tells the replicate of the outcome itself.</summary>
    internal void AdvanceUnreported(double date) => driver.AdvanceTo(date);

    /// <summary>A run with the same past, and a future of its own that the seed decides. This run is left as it would have been.</summary>
    public RunningCounts Fork(int seed)
    {
        double share = Audit.ShareOf(runner.AuditShare, Interlocked.Increment(ref forks) - 1);
        CountPlan forked = given with
        {
            Start = Counts,
            Settings = given.Settings.ForFork(plan.Settings.Key, seed, Date, share),
        };
        Inheritance past;
        lock (gate)
            past = new Inheritance(Start, runner.Recorder.Seal(), CountsOfParts());
        var fork = new RunningCounts(forked, past, showsProgress: false);
        fork.AdvanceUnreported(Date);
        return fork;
    }

    /// <summary>Runs on to the horizon. A fork's result covers its past too.</summary>
    public CountPath Finish()
    {
        if (finished is not null)
            return finished;
        driver.AdvanceTo(plan.Settings.Horizon);
        runner.Recorder.FillGrid(Math.BitIncrement(Date));
        runner.Clock.Watchdog.Report(1);
        finished = new CountPath(plan, Start, runner.Recorder.Seal(), runner.Jumps, Counts, Stopped, Events());
        RunDefaults.Report(given.Settings, Date, plan.Settings.Warnings, Fingerprint);
        return finished;
    }

    /// <summary>The date and the first counts.</summary>
    public override string ToString() =>
        Say(
            $"Simulation of counts{(Stopped ? " (stopped)" : "")} on its way to {plan.Settings.Horizon}. {runner.Counts(Firings.None)}"
        );

    /// <summary>The start and the model, how often each transition has happened, and the counts and rates as they stand.</summary>
    private ulong Fingerprint()
    {
        var hasher = new ValueHasher();
        ulong sum = Fingerprints.Of(plan.Start.Provenance) + Fingerprints.OfParts(plan.Model.Parts());
        sum += hasher.Of((plan.Start.Values, Counts.Values, Date)) + Fingerprints.Of(Events());
        foreach (Transition.Terms terms in plan.Model.Transitions.Select(transition => transition.Of))
        {
            double rate = Fingerprints.Read(() =>
                terms.ByTime?.Invoke(runner.View, Date) ?? terms.ByState!(runner.View)
            );
            sum = Keys.Mix(sum + hasher.Of((terms.Season, rate)));
        }
        foreach (CountFlow flow in plan.Model.Flows)
        {
            double slope = Fingerprints.Read(() => flow.Derivative(runner.View));
            sum = Keys.Mix(sum + hasher.Of((runner.View.ValueOf(flow.Variable), slope)));
        }
        return sum;
    }

    /// <summary>One for each transition and rule, from the start of the simulation. The dates of an action stay apart.</summary>
    internal EventCount[] CountsOfParts()
    {
        var counts = new EventCount[runner.Jumps.Length + rules.All.Length];
        void Put(int part, string name, long proposed, long accepted)
        {
            EventCount? before = inherited?.CountsOfParts[part];
            counts[part] = new EventCount(name, proposed + (before?.Proposed ?? 0), accepted + (before?.Accepted ?? 0));
        }
        foreach (Jump jump in runner.Jumps)
            Put(jump.Index, jump.Transition.Name, jump.Accepted + jump.Rejected, jump.Accepted);
        for (int rule = 0; rule < rules.All.Length; rule++)
            Put(runner.Jumps.Length + rule, rules.All[rule].Name, rules.Firings[rule], rules.Firings[rule]);
        return counts;
    }

    /// <summary>The counts and variables as they stand, in a view that is not the rates' own.</summary>
    internal CountView CopyOfView() => new(runner.Counts(Firings.None));

    private List<EventCount> Events() => EventCount.ByName([.. CountsOfParts()]);

    /// <summary>What a fork takes over besides the counts.</summary>
    internal sealed record Inheritance(double Start, PathSegment Path, EventCount[] CountsOfParts);
}
