using PopSim.Core.Effects;
using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Every term of one scoped rate with a bound for the current window, listed afresh whenever anything has changed.</summary>
internal sealed class ScopedBounds<T>(
    int part,
    Term<T> rate,
    RunState<T> state,
    RosterEffects<T> effects,
    RosterAudit<T> audit
)
{
    private readonly Gauge[] gauges = rate.Gauges();
    private readonly List<(ScopedTerm<T> Term, double Bound)> terms = [];
    private double total;
    private int linksVersion;

    public bool IsStale { get; set; } = true;

    /// <summary>The sum of the bounds. It may shorten the window, which leaves every other bound true.</summary>
    public double Total(ref double windowEnd)
    {
        if (!IsStale && linksVersion == effects.Links.Version)
            return total;
        IsStale = false;
        linksVersion = effects.Links.Version;
        total = 0;
        terms.Clear();
        Roster<T> roster = effects.Living;
        double now = state.Clock.Now;
        Individual<T>[] living =
        [
            .. Enumerable.Range(0, roster.Count).Select(position => roster.View(roster.Order[position], now)),
        ];
        Standing[] standings = Array.ConvertAll(living, StandingOf);
        foreach ((Individual<T> life, Standing standing) in living.Zip(standings))
            Meet(life, standing, ref windowEnd);
        var meaning = new ScopedTerms<T>(rate, living, standings, effects.Census, (link, place) =>
            effects
                .Links.GraphOf(link)
                .Into(living[place].Slot)
                .ToArray()
                .Select(arc => (roster.Order.PositionOf(arc.Other), arc.Weight))
        );
        double[] given = Columns.Filled(double.NaN, living.Length);
        foreach ((int place, Individual<T> subject) in living.Index())
        {
            state.Plan.Watchdog.Cancellation.ThrowIfCancellationRequested();
            state.Errors.Subject = subject.Slot;
            List<ScopedTerm<T>> seen = meaning.Of(place);
            double own =
                seen.Count == 0
                    ? 0
                    : Bound(rate.OwnHazard(subject.Traits, standings[place]), subject.Origins, ref windowEnd);
            foreach (ScopedTerm<T> term in seen)
            {
                int other = roster.Order.PositionOf(term.Partner.Slot);
                ref double partners = ref given[other];
                if (double.IsNaN(partners) || rate.Scope?.Link is not null)
                    partners = Bound(
                        rate.PartnerHazard(term.Partner.Traits, standings[other]),
                        PartnerOrigins(term),
                        ref windowEnd
                    );
                terms.Add((term, term.Weight * own * partners));
                total += terms[^1].Bound;
            }
        }
        state.Errors.Subject = Actors.Nobody;
        return total;
    }

    public Actors Thin(ref RandomStream stream)
    {
        double point = stream.NextDouble() * total;
        int chosen = 0;
        for (double sum = terms[0].Bound; point >= sum; sum += terms[chosen].Bound)
            chosen++;
        ((Individual<T> subject, Individual<T> partner, double weight), double bound) = terms[chosen];
        double now = state.Clock.Now;
        var target = new Actors(subject.Slot, rate.HasPartner ? partner.Slot : Actors.Nobody);
        (state.Errors.Subject, state.Errors.Partner) = target;
        double value =
            weight
            * rate.OwnHazard(subject.Traits, StandingOf(subject)).At(subject.Origins, now)
            * rate.PartnerHazard(partner.Traits, StandingOf(partner)).At(PartnerOrigins(terms[chosen].Term), now);
        double share = rate.Share(subject.At(now), partner.At(now));
        return stream.NextDouble() * bound < ModelFault.CheckedRate(value, bound) * share ? target : Actors.Rejected;
    }

    /// <summary>Checks that the life's hazards have a rate where it stands, and ends the window with its band of ages.</summary>
    private void Meet(in Individual<T> life, Standing standing, ref double windowEnd)
    {
        state.Errors.Subject = life.Slot;
        foreach (AgeBands bands in gauges.OfType<AgeBands>())
            windowEnd = Math.Min(windowEnd, bands.NextDate(life.Birth, life.Time));
        if (!rate.Reaches(life.Traits, standing))
            return;
        (Hazard own, Hazard given) = (rate.OwnHazard(life.Traits, standing), rate.PartnerHazard(life.Traits, standing));
        if (own.CallsUser || given.CallsUser)
            audit.Include(part, rate);
        effects.Exact.Meet(part, rate, own, life.Slot);
        effects.Exact.MeetGiven(part, rate, given, life.Slot);
    }

    private Standing StandingOf(Individual<T> life) => effects.Links.StandingOf(life.Slot, gauges, state.Clock.Now);

    private Origins PartnerOrigins(ScopedTerm<T> term) =>
        rate is { HasPartner: true, Scope.Link: { } link }
            ? rate.PartnerOrigins(
                term.Partner.Origins,
                effects.Links.StartOf(link, term.Partner.Slot, term.Subject.Slot)
            )
            : term.Partner.Origins;

    private double Bound(in Hazard hazard, in Origins origins, ref double windowEnd) =>
        Envelope.Window(hazard, origins, state.Clock.Now, windowEnd, scaled: false, out windowEnd);
}
