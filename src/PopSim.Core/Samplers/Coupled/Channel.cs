namespace PopSim;

internal readonly record struct ChannelSetup<T>(
    CoupledSampler<T> Sampler,
    RunningPart<T> Running,
    Rate<T> Rate,
    int Index
);

/// <summary>One rate of one event in the Coupled engine.</summary>
internal abstract class Channel<T>(ChannelSetup<T> setup) : LifeIndex<T>
{
    public readonly RunningPart<T> Running = setup.Running;
    public readonly Rate<T> Rate = setup.Rate;
    public readonly Func<Census<T>, double>? Scale = setup.Rate.WholeScale;
    public readonly int Index = setup.Index;

    /// <summary>What the scale last gave; NaN if it must be asked again, and 1 if there is none.</summary>
    public double Factor;

    /// <summary>Whether it is among those to be weighed before the next candidate.</summary>
    public bool IsListed;

    /// <summary>Whether <see cref="Settle"/> must be called before it is weighed.</summary>
    public bool IsUnsettled;

    /// <summary>Whether it has scales of its own for groups or lives, and whether all those must be asked again.</summary>
    public bool HasLocalScales;
    public bool AreScalesStale;

    protected readonly CoupledSampler<T> Sampler = setup.Sampler;
    protected readonly Roster<T> Living = setup.Sampler.Effects.Living;
    protected readonly RunPlan<T> Plan = setup.Sampler.State.Plan;
    protected readonly RunClock Clock = setup.Sampler.State.Clock;
    protected readonly ErrorContext<T> Errors = setup.Sampler.State.Errors;

    // With N alive, unscaled candidates arrive at Flat + N·(PerIndividual + N·PerPair).
    protected double Flat;
    protected double PerIndividual;
    protected double PerPair;

    /// <summary>If it is set, its sum stands for all those.</summary>
    protected BoundGroups? Groups;

    private readonly bool needsSomeone = setup.Running.Effect != Effect.Entry;
    private bool isAudited;

    /// <summary>Whether it must hear of each addition, change and removal.</summary>
    public virtual bool TracksLives => false;

    public bool GrowsWithAlive => PerIndividual != 0 || PerPair != 0;

    public static Channel<T> For(ChannelSetup<T> setup) =>
        setup.Rate switch
        {
            { Scope: AlongScope<T> along } => new LinkChannel<T>(setup, along.Link),
            { Scope: NearScope<T> near } => new NearChannel<T>(setup, near),
            { Scope: MixingScope<T> mixing } => new MixingChannel<T>(setup, mixing),
            { IsScoped: true } => new WithinChannel<T>(setup),
            HazardRate<T> { ByTraits: null, Shared.IsConstant: true } rate => new UniformChannel<T>(
                setup,
                rate.Shared.Level
            ),
            HazardRate<T> rate => new HazardChannel<T>(setup, rate),
            IntensityRate<T> rate => new IntensityChannel<T>(setup, rate),
            InteractionRate<T> rate => new InteractionChannel<T>(setup, rate),
            CompetitionRate<T> rate => new CompetitionChannel<T>(setup, rate),
            _ => new PoissonChannel<T>(setup, ((PoissonRate<T>)setup.Rate).Hazard),
        };

    [MethodImpl(AggressiveInlining)]
    public double UnscaledRate(double alive) =>
        Groups is { } groups ? groups.Total
        : alive == 0 && needsSomeone ? 0
        : Flat + (alive * (PerIndividual + (alive * PerPair)));

    /// <summary>Draws whom a candidate falls on, and thins it.</summary>
    public abstract Target Thin();

    /// <summary>Catches up with the changes that it has heard of, now that they are complete.</summary>
    public virtual void Settle(bool asksAll) { }

    /// <summary>Called once, after the start has been settled.</summary>
    public virtual void Open() { }

    /// <summary>Whether the channel still wants a date that it queued for the slot.</summary>
    public virtual bool IsDue(int slot, double date) => false;

    /// <summary>Whether the slot's queued date is an event, rather than the expiry of a bound.</summary>
    public virtual bool QueuesEvents(int slot) => false;

    /// <summary>The slot's queued date has come. If it is an event, that is carried out just after this.</summary>
    public virtual void Renew(int slot, bool afterEvent) { }

    /// <summary>The slot's queued event has changed its traits. It is drawn again even if its hazard is the same.</summary>
    public virtual void RedrawAfterChange(int slot) { }

    /// <summary>Call it for each hazard that the traits give, unless it is constant.</summary>
    [MethodImpl(AggressiveInlining)]
    public void AuditIfNeeded(in Hazard hazard)
    {
        if (isAudited || !hazard.CallsUser)
            return;
        isAudited = true;
        Sampler.Audit.Include(Running.Index, Rate);
    }

    /// <summary>Call it whenever the unscaled rate changes, other than with the number alive.</summary>
    [MethodImpl(AggressiveInlining)]
    protected void Touch()
    {
        if (!IsListed)
            Sampler.Rates.List(this);
    }

    [MethodImpl(AggressiveInlining)]
    protected void Unsettle()
    {
        IsUnsettled = true;
        Touch();
    }

    [MethodImpl(AggressiveInlining)]
    protected bool Keeps(double rate, double bound) =>
        Sampler.Uniforms.Next() * bound < ModelFault.CheckedRate(rate, bound);

    /// <summary>The horizon, or the date on which the life reaches maxAge if that is sooner.</summary>
    [MethodImpl(AggressiveInlining)]
    protected double LastDate(int slot) => double.MinNative(Plan.Horizon, Living[slot].Birth + Plan.Model.MaxAge);

    [MethodImpl(AggressiveInlining)]
    protected int DrawSubject() => Errors.Subject = Living.Draw();
}
