namespace PopSim;

/// <summary>Everything that is settled before a run, for any engine.</summary>
internal sealed class RunPlan<T>
{
    public RunPlan(Population<T> start, Model<T> model, RunSettings settings)
    {
        Population = settings.KeepsHistory ? start : start.WithoutHistory();
        (Model, Start, Horizon, KeepsHistory) = (model, start.Date, settings.Horizon, settings.KeepsHistory);
        Seed = settings.Seed!.Value;
        Threads = settings.Threads ?? Environment.ProcessorCount;
        Warnings = settings.Warnings;
        Tables = new TableWatch<T>(model, Horizon);
        Key = Keys.OfRun(Seed, Start);
        Watchdog = new Watchdog(settings, start.Count, int.MaxValue - 1 - start.Provenance.NextId);
        var labels = new Labels(start.Provenance.Labels);
        (Codes, DepartureCodes) = (new ushort[model.All.Length], new ushort[model.All.Length]);
        for (int part = 0; part < Codes.Length; part++)
        {
            ModelPart<T> named = model.All[part];
            if (!named.CanEndOrChange)
                continue;
            Codes[part] = labels.CodeOf(new Label(named.Name));
            DepartureCodes[part] = labels.CodeOf(new Label(named.Name, IsDeparture: true));
        }
        Labels = labels.ToArray();
    }

    public Population<T> Population { get; }

    public Model<T> Model { get; }

    public double Start { get; }

    public double Horizon { get; }

    public bool KeepsHistory { get; }

    public int Seed { get; }

    public int Threads { get; }

    public ulong Key { get; }

    public WarningLog Warnings { get; }

    public TableWatch<T> Tables { get; }

    public Watchdog Watchdog { get; }

    /// <summary>For each part of the model, the label of a death or a change that it causes.</summary>
    public ushort[] Codes { get; }

    public ushort[] DepartureCodes { get; }

    public Label[] Labels { get; }

    /// <summary>The date on which a life that joins the run at <paramref name="from"/> reaches the maximum age.</summary>
    [MethodImpl(AggressiveInlining)]
    public double LastDate(in Individual<T> individual, double from)
    {
        double date = Ages.DateOf(Model.MaxAge, individual.Birth, individual.Entry);
        return date >= from ? date : throw TooOld(individual);
    }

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

    private ModelException TooOld(in Individual<T> individual) =>
        new(
            Say($"At time {individual.Time}, {individual} joins the run already past maxAge {Model.MaxAge}. ")
                + "Raise maxAge, or leave such individuals out.",
            PopSim.Model.MaxAgeCause,
            individual.Time
        );
}
