using PopSim.Core.Effects;
using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Every term of one scoped rate with a bound for the current window, listed afresh whenever anything has changed.</summary>
internal sealed class ScopedBounds<T>(Term<T> rate, RunState<T> state, RosterEffects<T> effects)
{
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
        var meaning = new ScopedTerms<T>(rate, living, effects.Census, (link, place) =>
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
            double own = seen.Count == 0 ? 0 : Bound(rate.OwnHazard(subject.Traits), subject, ref windowEnd);
            foreach (ScopedTerm<T> term in seen)
            {
                ref double partners = ref given[roster.Order.PositionOf(term.Partner.Slot)];
                if (double.IsNaN(partners))
                    partners = Bound(rate.PartnerHazard(term.Partner.Traits), term.Partner, ref windowEnd);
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
            * rate.OwnHazard(subject.Traits).At(subject.Origins, now)
            * rate.PartnerHazard(partner.Traits).At(partner.Origins, now);
        double share = rate.Share(subject.At(now), partner.At(now));
        return stream.NextDouble() * bound < ModelFault.CheckedRate(value, bound) * share ? target : Actors.Rejected;
    }

    private static double Bound(in Hazard hazard, in Individual<T> individual, ref double windowEnd) =>
        Envelope.Window(hazard, individual.Origins, individual.Time, windowEnd, scaled: false, out windowEnd);
}
