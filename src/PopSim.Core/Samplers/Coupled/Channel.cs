using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

internal readonly record struct ChannelSetup<T>(
    CoupledSampler<T> Sampler,
    RunningPart<T> Running,
    Term<T> Rate,
    int Index
);

/// <summary>It is partial so that a new scope can add its method in the file of its channel.</summary>
internal sealed partial class ScopeChannels<T>(ChannelSetup<T> setup) : IScopeChannels<T, Channel<T>>
{
    public Channel<T> Within() => new WithinChannel<T>(setup);

    public Channel<T> Mixing(MixingScope<T> scope) => new MixingChannel<T>(setup, scope);

    public Channel<T> Along(Link link) => new LinkChannel<T>(setup, link);

    public Channel<T> Near(NearScope<T> scope) => new NearChannel<T>(setup, scope);
}

/// <summary>One rate of one event in the Coupled engine.</summary>
internal abstract class Channel<T>(ChannelSetup<T> setup)
{
    public readonly RunningPart<T> Running = setup.Running;
    public readonly Term<T> Rate = setup.Rate;
    public readonly Func<Census<T>, double>? Scale = setup.Rate.WholeScale;
    public readonly int Index = setup.Index;

    /// <summary>What the scale last gave; NaN if it must be asked again, and 1 if there is none.</summary>
    public double Factor;

    /// <summary>Whether it is among those to be weighed before the next candidate.</summary>
    public bool IsListed;

    /// <summary>Whether it is among those to be listed when the number alive next changes.</summary>
    public bool FollowsAlive;

    /// <summary>Whether <see cref="Settle"/> must be called before it is weighed.</summary>
    public bool IsUnsettled;

    /// <summary>Whether it has scales of its own for groups or lives, and whether all those must be asked again.</summary>
    public bool HasLocalScales;
    public bool AreScalesStale;

    public readonly CoupledSampler<T> Sampler = setup.Sampler;
    protected readonly Roster<T> Living = setup.Sampler.Effects.Living;
    protected readonly RunPlan<T> Plan = setup.Sampler.State.Plan;
    protected readonly RunClock Clock = setup.Sampler.State.Clock;
    protected readonly ErrorContext<T> Errors = setup.Sampler.State.Errors;

    // With N alive, unscaled candidates arrive at Flat + N·(PerIndividual + N·PerPair).
    protected double Flat;
    protected double PerIndividual;
    protected double PerPair;

    private readonly bool needsSomeone = setup.Running.Effect != Effect.Entry;
    private bool isAudited;

    public bool GrowsWithAlive => PerIndividual != 0 || PerPair != 0;

    public static Channel<T> For(ChannelSetup<T> setup) =>
        setup.Rate switch
        {
            { Scope: { } scope } => scope.ChannelFrom(new ScopeChannels<T>(setup)),
            { IsHazard: true, GroupScale: null } => new OwnChannel<T>(setup),
            { IsScoped: true } => new WithinChannel<T>(setup),
            { IsTotal: true } => new PoissonChannel<T>(setup, setup.Rate.Own.Shared),
            { Intensity: { } intensity } => new IntensityChannel<T>(setup, intensity),
            { Pair: Interaction<T> interaction } => new InteractionChannel<T>(setup, interaction.Rate),
            { Pair: Competing<T> competing } => new CompetitionChannel<T>(setup, competing.Competition),
            _ => new WithinChannel<T>(setup), // It serves any term. Those above are only quicker.
        };

    [MethodImpl(AggressiveInlining)]
    public double UnscaledRate(double alive) =>
        alive == 0 && needsSomeone ? 0 : Flat + (alive * (PerIndividual + (alive * PerPair)));

    /// <summary>Draws whom a candidate falls on, and thins it.</summary>
    public abstract Actors Thin();

    /// <summary>Catches up with the changes that it has heard of, now that they are complete.</summary>
    public virtual void Settle(bool asksAll) { }

    /// <summary>Called once, after the start has been settled.</summary>
    public virtual void Open() { }

    /// <summary>Has the reader follow the states on this channel's behalf.</summary>
    public TReader Read<TReader>(TReader reader)
        where TReader : StateReader<T> => Sampler.States.Add(reader, Running.Index);

    [MethodImpl(AggressiveInlining)]
    public void SetTotal(double total)
    {
        Flat = total;
        Touch();
    }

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
    public void Unsettle()
    {
        IsUnsettled = true;
        Touch();
    }

    [MethodImpl(AggressiveInlining)]
    protected bool Keeps(double rate, double bound) =>
        ModelFault.CheckedRate(rate, bound) > 0 && Sampler.Uniforms.Next() * bound < rate;

    /// <summary>The horizon, or the date on which the life reaches maxAge if that is sooner.</summary>
    [MethodImpl(AggressiveInlining)]
    public double LastDate(int slot) => double.MinNative(Plan.Horizon, Living[slot].Birth + Plan.Model.MaxAge);
}
