namespace PopSim;

/// <summary>One part of the model on one thread: what carrying it out needs, and its counts.</summary>
internal sealed class Step<T>(RunPlan<T> plan, int index)
{
    public readonly int Index = index;
    public readonly ulong Key = plan.Model.NameKeys[index];
    public readonly ushort Code = plan.Codes[index];
    public readonly ushort DepartureCode = plan.DepartureCodes[index];
    public readonly Effect Effect = (plan.Model.All[index] as ModelEvent<T>)?.Kind ?? Effect.Custom;
    public readonly Kernels<T> Kernels = (plan.Model.All[index] as ModelEvent<T>)?.Kernels ?? new Kernels<T>();
    public long Accepted;
    public long Rejected;

    public bool EndsLife => Effect is Effect.Death or Effect.Departure;

    public ushort EndCode => Effect == Effect.Departure ? DepartureCode : Code;
}

/// <summary>Where effects are carried out, the same way for every engine. One thread uses it.</summary>
internal abstract class Stage<T>
{
    public readonly RunPlan<T> Plan;
    public readonly Step<T>[] Steps;
    public Meter Meter;
    public double Now;

    /// <summary>The part of the model to blame for an exception, or -1.</summary>
    public int Blamed = -1;

    protected readonly Rng Rng = new(0);

    protected Stage(RunPlan<T> plan)
    {
        (Plan, Meter, Now) = (plan, new Meter(plan.Watchdog), plan.Start);
        Steps = new Step<T>[plan.Codes.Length];
        for (int part = 0; part < Steps.Length; part++)
            Steps[part] = new Step<T>(plan, part);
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
    protected void Multiply(Step<T> step, in Occurrence<T> occurrence)
    {
        Kernels<T> kernels = step.Kernels;
        if (kernels.Child is { } child)
            Add(occurrence.Id, Now, child(Rng, occurrence));
        else if (kernels.Children is { } children)
            Bear(occurrence.Id, children(Rng, occurrence));
        else if (step.Effect == Effect.Entry)
            Admit(kernels);
        else
            Add(occurrence.Id, Now, occurrence.Traits);
    }

    protected FateKind Apply(Step<T> step, AgeAction<T> action, in Individual<T> subject)
    {
        Blamed = step.Index;
        step.Accepted++;
        Fate<T> fate = action.Fate(Rng, subject);
        if (fate.Kind == FateKind.Becomes)
            Change(subject.Slot, fate.Traits, step.Code);
        else if (fate.Kind != FateKind.Unchanged)
            End(subject.Slot, fate.Kind == FateKind.Dies ? step.Code : step.DepartureCode);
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

    protected bool MustExplain(Exception error) => Blame.Applies(error, Plan.Watchdog.Cancellation);

    protected ModelException Explain(Exception error) =>
        Blame.For(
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

    private RateFault BadAge(double age) =>
        new(
            age > Plan.Model.MaxAge
                ? Say(
                    $"A newcomer aged {age} is already past maxAge {Plan.Model.MaxAge}. Raise maxAge, or admit younger newcomers."
                )
                : Say($"A newcomer's age is {age}. Give a finite age, zero or more.")
        );
}
