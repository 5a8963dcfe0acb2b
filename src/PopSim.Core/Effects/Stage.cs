namespace PopSim;

/// <summary>Where effects are carried out, the same way for every engine. One thread uses it.</summary>
internal abstract class Stage<T>
{
    public readonly RunPlan<T> Plan;
    public readonly RunningPart<T>[] Parts;
    public Meter Meter;
    public double Now;

    /// <summary>The part of the model to blame for an exception, or -1.</summary>
    public int Blamed = -1;

    protected readonly Rng Rng = new(0);

    protected Stage(RunPlan<T> plan)
    {
        (Plan, Meter, Now) = (plan, new Meter(plan.Watchdog), plan.Start);
        Parts = new RunningPart<T>[plan.Codes.Length];
        for (int part = 0; part < Parts.Length; part++)
            Parts[part] = new RunningPart<T>(plan, part);
    }

    public double LastUnrecordedChange { get; private set; } = double.NegativeInfinity;

    /// <summary>The individual to blame for an exception, at the time of it.</summary>
    protected abstract Individual<T>? Suspect { get; }

    /// <summary>The partner of that individual, if one had been drawn.</summary>
    protected virtual Individual<T>? Accomplice => null;

    protected abstract void End(int slot, ushort cause);

    protected abstract void Change(int slot, T traits, ushort label);

    /// <summary>Adds a life that enters now. The parent is -1 for a newcomer.</summary>
    protected abstract void Add(int parent, double birth, T traits);

    /// <summary>Adds the children or newcomers of a birth or an entry, with <see cref="Rng"/> on the kernel's stream.</summary>
    [MethodImpl(AggressiveInlining)]
    protected void AddOffspring(RunningPart<T> running, in Occurrence<T> occurrence)
    {
        Kernels<T> kernels = running.Kernels;
        if (kernels.Child is { } child)
            Add(occurrence.Id, Now, child(Rng, occurrence));
        else if (kernels.Children is { } children)
            Bear(occurrence.Id, children(Rng, occurrence));
        else if (running.Effect == Effect.Entry)
            Admit(kernels);
        else
            Add(occurrence.Id, Now, occurrence.Traits);
    }

    protected FateKind Apply(RunningPart<T> running, AgeAction<T> action, in Individual<T> subject)
    {
        Blamed = running.Index;
        running.Accepted++;
        Fate<T> fate = action.Fate(Rng, subject);
        if (fate.Kind == FateKind.Becomes)
            Change(subject.Slot, fate.Traits, running.Code);
        else if (fate.Kind != FateKind.Unchanged)
            End(subject.Slot, fate.Kind == FateKind.Dies ? running.Code : running.DepartureCode);
        return fate.Kind;
    }

    [MethodImpl(AggressiveOptimization)]
    protected void Admit(Kernels<T> kernels)
    {
        if (kernels.Newcomer is { } newcomer)
        {
            (double age, T traits) = newcomer(Rng, Now);
            Add(-1, BirthDateAt(age), traits);
            return;
        }
        foreach ((double age, T traits) in kernels.Newcomers!(Rng, Now))
            Add(-1, BirthDateAt(age), traits);
    }

    [MethodImpl(AggressiveInlining)]
    protected double BirthDateAt(double age) =>
        age >= 0 && age <= Plan.Model.MaxAge && double.IsFinite(age) ? Ages.BirthDate(age, Now) : throw BadAge(age);

    [MethodImpl(AggressiveInlining)]
    protected void ChangeUnrecorded(BlockWriter<T> writer, int row, double time, T traits)
    {
        writer.ChangeUnrecorded(row, time, traits);
        LastUnrecordedChange = double.MaxNative(LastUnrecordedChange, time);
    }

    protected bool MustExplain(Exception error) => RunErrors.Applies(error, Plan.Watchdog.Cancellation);

    protected ModelException Explain(Exception error) =>
        RunErrors.For(
            error,
            Blamed < 0 ? null : Plan.Model.All[Blamed].Name,
            Suspect?.Time ?? Now,
            Suspect is { } suspect
                ? $" for {suspect}" + (Accomplice is { } partner ? $" and partner {partner}" : "")
                : null
        );

    private void Bear(int parent, IEnumerable<T> children)
    {
        foreach (T child in children)
            Add(parent, Now, child);
    }

    private ModelFault BadAge(double age) =>
        new(
            age > Plan.Model.MaxAge
                ? Say(
                    $"A newcomer aged {age} is already past maxAge {Plan.Model.MaxAge}. Raise maxAge, or admit younger newcomers."
                )
                : Say($"A newcomer's age is {age}. Give a finite age, zero or more.")
        );
}
