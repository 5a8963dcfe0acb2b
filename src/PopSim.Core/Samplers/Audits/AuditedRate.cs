using PopSim.Core.Effects;
using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>One rate, as a <see cref="RosterAudit{T}"/> reads it: only for those who have it, and only with partners whom it sees.</summary>
internal sealed class AuditedRate<T>
{
    private const int PairsForAll = 131_072;
    private const int MostPartners = 16;

    private readonly double share;
    private readonly RunState<T> state;
    private readonly Roster<T> living;
    private readonly RosterLinks<T> links;
    private readonly Gauge[] gauges;
    private readonly GroupNumbers<T>? groups;
    private readonly GroupNumbers<T>? scaleGroups;
    private readonly Partners<T>? partners;
    private long spellsRead;

    public AuditedRate(int part, Term<T> rate, Audit audit, RunState<T> state, RosterEffects<T> effects)
    {
        Part = part;
        Rate = rate;
        this.state = state;
        share = audit.Share;
        living = effects.Living;
        links = effects.Links;
        gauges = rate.Gauges();
        groups = rate.Scope?.Key.NewNumbers();
        scaleGroups = rate.GroupScale?.Key.NewNumbers();
        partners = rate.Pair is not null ? new Partners<T>(rate, groups, effects, StandingOf) : null;
        int alive = state.Plan.Population.Alive;
        IsSparse = rate switch
        {
            { Pair: not null } => audit.MayLackCandidates(rate.Bound * alive),
            { Intensity: not null } => audit.MayLackCandidates(rate.Bound, alive),
            _ => !rate.IsTotal,
        };
    }

    public int Part { get; }

    public Term<T> Rate { get; }

    /// <summary>Whether a life may well have no candidate, so that the audit must read every one.</summary>
    public bool IsSparse { get; }

    public bool IsOfPairs => partners is not null;

    /// <summary>Reads the rate once, for the life in a slot or for nobody.</summary>
    public void Read(int slot, ref RandomStream stream)
    {
        state.Plan.Watchdog.Cancellation.ThrowIfCancellationRequested();
        state.Errors.Part = Part;
        state.Errors.Subject = Rate.IsTotal ? Actors.Nobody : slot;
        if (Rate.IsTotal)
            Rate.Own.Shared.At(default(Origins), state.Clock.Now);
        else if (slot == Actors.Nobody)
            return;
        else if (partners is not null)
            ReadPair(slot, partners.Acting(slot, ref stream));
        else if (IsInScope(slot))
            Rate.Check(living.View(slot, state.Clock.Now), StandingOf(slot), StartOfSomeLink(slot, ref stream));
    }

    /// <summary>The same, and for a pair rate with several partners on either side, since most pairs may have no rate.</summary>
    public void ReadWithPartners(int slot, ref RandomStream stream)
    {
        if (Rate.IsTotal)
            return;
        Read(slot, ref stream);
        if (partners is null)
            return;
        long among = Math.Max(living.Count, ++spellsRead);
        int count = (int)Math.Clamp(share * PairsForAll / among, 1, Rate.Scope is null ? MostPartners : 2);
        for (int i = 0; i < count; i++)
            ReadPair(partners.ActedOn(slot, ref stream), slot);
        for (int i = 1; i < count; i++)
            ReadPair(slot, partners.Acting(slot, ref stream));
    }

    private void ReadPair(int subject, int partner)
    {
        if (subject == Actors.Nobody || partner == Actors.Nobody || !IsInScope(subject))
            return;
        if (
            Rate.CountsLinks
            && (
                Rate.OwnHazard(living.TraitsOf(subject), StandingOf(subject)).IsZero
                || Rate.PartnerHazard(living.TraitsOf(partner), StandingOf(partner)).IsZero
            )
        )
            return;
        double now = state.Clock.Now;
        state.Errors.Subject = subject;
        state.Errors.Partner = partner;
        Rate.Read(living.View(subject, now), living.View(partner, now));
        state.Errors.Partner = Actors.Nobody;
    }

    private Standing StandingOf(int slot) => links.StandingOf(slot, gauges, state.Clock.Now);

    /// <summary>NaN if the life acts along no link, or by a hazard that does not read its age.</summary>
    private double StartOfSomeLink(int slot, ref RandomStream stream) =>
        Rate.Scope?.Link is { } link
        && Rate.PartnerHazard(living.TraitsOf(slot), StandingOf(slot)).ReadsLinkAge
        && links.GraphOf(link).From(slot) is { IsEmpty: false } arcs
            ? links.StartOf(link, slot, arcs[stream.NextIndex(arcs.Length)].Other)
            : double.NaN;

    private bool IsInScope(int slot) =>
        groups?.Of(living.TraitsOf(slot), StandingOf(slot)) != GroupNumbers<T>.None
        && scaleGroups?.Of(living.TraitsOf(slot), StandingOf(slot)) != GroupNumbers<T>.None;
}
