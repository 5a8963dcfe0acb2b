using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.State;

/// <summary>Everything that is settled before a run, for any engine.</summary>
internal sealed class RunPlan<T>
{
    private readonly bool[] isUnrecorded; // By label. Threads only ever set them.

    public RunPlan(Population<T> start, Model<T> model, RunSettings settings)
    {
        if (settings.Keep != Keep.Everyone && start.Provenance.Weights.HasOwn)
        {
            throw new ArgumentException(
                "Children take their parents' weights, so a run of lives with their own weights must keep everyone. Remove Simulation.keep, or carry the weight in the traits."
            );
        }
        Settings = settings;
        KeepsHistory = settings.KeepsHistory && settings.Keep != Keep.Living;
        Population = settings.KeepsHistory || settings.Keep == Keep.Living ? start : start.WithoutHistory();
        HidesChanges = !KeepsHistory && (model.KeepsDuration is not null || start.HasChangesThatKeptDuration);
        Model = model;
        Start = start.Date;
        Horizon = settings.Horizon;
        Threads = settings.Threads ?? Environment.ProcessorCount;
        Gaps = new GapWatch<T>(model, start, Horizon);
        Key = settings.Key;
        Audit = Audit.Of(settings);
        Units = Units.Of(model, start.Provenance.Weights);
        Watchdog = new Watchdog(settings, start.Count, int.MaxValue - 1 - start.Provenance.NextId);
        var labels = new Labels(start.Provenance.Labels);
        Codes = new ushort[model.All.Length];
        DepartureCodes = new ushort[model.All.Length];
        for (int part = 0; part < Codes.Length; part++)
        {
            ModelPart<T> named = model.All[part];
            if (!named.CanEndOrChange)
                continue;
            Codes[part] = labels.CodeOf(new Label(named.Name));
            DepartureCodes[part] = labels.CodeOf(new Label(named.Name, IsDeparture: true));
        }
        Labels = labels.ToArray();
        isUnrecorded = new bool[Labels.Length];
        LogsEvents = settings.LogsEvents || start.Provenance.Events is not null;
    }

    public RunSettings Settings { get; }

    public Population<T> Population { get; }

    public Model<T> Model { get; }

    public double Start { get; }

    public double Horizon { get; }

    public bool KeepsHistory { get; }

    /// <summary>Whether it may leave out a change of traits that did not restart the duration.</summary>
    public bool HidesChanges { get; }

    public bool LogsEvents { get; }

    public int Threads { get; }

    public ulong Key { get; }

    public GapWatch<T> Gaps { get; }

    public Watchdog Watchdog { get; }

    public Audit Audit { get; }

    public Units Units { get; }

    /// <summary>For each part of the model, the label of a death or a change that it causes.</summary>
    public ushort[] Codes { get; }

    public ushort[] DepartureCodes { get; }

    public Label[] Labels { get; }

    /// <summary>The names under which traits have changed without a record.</summary>
    public IEnumerable<string> UnrecordedChanges =>
        Labels.Where((_, code) => isUnrecorded[code]).Select(label => label.Name);

    [MethodImpl(AggressiveInlining)]
    public void NoteUnrecorded(ushort label)
    {
        if (!isUnrecorded[label]) // A write would take the line from other threads' caches.
            isUnrecorded[label] = true;
    }

    /// <summary>The date on which a life that joins the run at <paramref name="from"/> reaches the maximum age.</summary>
    [MethodImpl(AggressiveInlining)]
    public double LastDate(in Individual<T> individual, double from)
    {
        double date = Ages.DateOf(Model.MaxAge, individual.Birth, individual.Entry);
        return date >= from ? date : throw TooOld(individual);
    }

    /// <summary>The birth date of a newcomer who enters at the given age and date.</summary>
    [MethodImpl(AggressiveInlining)]
    public double BirthDate(double age, double time) =>
        age >= 0 && age <= Model.MaxAge && double.IsFinite(age) ? Ages.BirthDate(age, time) : throw BadAge(age);

    /// <summary>The first age action still ahead of a life that joins at <paramref name="from"/>.</summary>
    public int FirstAgeAction(in Individual<T> individual, double from)
    {
        int next = 0;
        while (DateOfAgeAction(next, individual) < from)
            next++;
        return next;
    }

    public double DateOfAgeAction(int number, in Individual<T> individual) =>
        number < Model.AgeActions.Length
            ? Ages.DateOf(Model.AgeActions[number].Part.Age, individual.Birth, individual.Entry)
            : double.PositiveInfinity;

    /// <summary>Whether an earlier run, which ended at this one's start, has already applied the action to the life.</summary>
    public bool AgeActionHasFired(AgeAction<T> action, in Individual<T> individual, double date) =>
        date == Start && Population.Provenance.HasFired(action.Name, action.Age, individual.Id);

    /// <summary>Whether a life of the start is past the action, be it only by rounding, or has had it on that very date.</summary>
    public bool IsPastAgeAction(AgeAction<T> action, in Individual<T> founder) =>
        Ages.DateOf(action.Age, founder.Birth, founder.Entry) < founder.Moment
        || AgeActionHasFired(action, founder, founder.Moment);

    private ModelFault BadAge(double age) =>
        new(
            age > Model.MaxAge
                ? Say(
                    $"A newcomer aged {age} is already past maxAge {Model.MaxAge}. Raise maxAge, or admit younger newcomers."
                )
                : Say($"A newcomer's age is {age}. Give a finite age, zero or more.")
        );

    private ModelException TooOld(in Individual<T> individual) =>
        new(
            Say($"At time {individual.Time}, {individual} joins the run already past maxAge {Model.MaxAge}. ")
                + "Raise maxAge, or leave such individuals out.",
            PopSim.Model.MaxAgeCause,
            individual.Time
        );
}
