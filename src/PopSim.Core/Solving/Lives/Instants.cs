using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>Carries out what is certain on a date, in the engines' order: maxAge, the age actions, and the events with exact dates.</summary>
internal sealed class Instants<T>(Survey<T> survey, Trail<T> trail, Fineness fineness)
{
    private const int MostAtOnce = 200;
    private const int MostPaths = 1_000_000;

    private readonly Model<T> model = survey.Plan.Model;
    private readonly double slack = survey.Slack;
    private readonly InstantSearch<T> search = new(survey);
    private double now;
    private int firstAction;
    private int lastAction;
    private bool isMaxAge;
    private bool isVisited;
    private bool isEdge;
    private int paths; // Those followed for the lives in hand, at this instant.

    /// <summary>Those who have moved to another spell at the edge of a panel, and are still alive when all is done.</summary>
    public List<Spells<T>> Moved { get; } = [];

    /// <summary>Moves to the edge of a panel.</summary>
    public void AtEdge(double date)
    {
        (now, isEdge, isVisited) = (date, true, survey.Visits.Count > 0 && survey.Visits.Has(date));
        double age = date - trail.Cohort.Birth;
        isMaxAge = age >= model.MaxAge - slack;
        for (
            firstAction = 0;
            firstAction < model.AgeActions.Length && model.AgeActions[firstAction].Part.Age < age - slack;

        )
            firstAction++;
        for (
            lastAction = firstAction;
            lastAction < model.AgeActions.Length && model.AgeActions[lastAction].Part.Age <= age + slack;

        )
            lastAction++;
    }

    /// <summary>Moves to a date inside a panel, where only a spell's own dates can fall. Those who move join the trail's arrivals.</summary>
    public void Inside(double date) =>
        (now, isEdge, isVisited, isMaxAge, firstAction, lastAction) = (date, false, false, false, 0, 0);

    /// <summary>So many reach this date in their spell. Returns how many go on in it.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Reach(in Spells<T> spells, StateNotes<T> notes) =>
        isVisited || isMaxAge || firstAction < lastAction || notes.HasDates || survey.Measure.HasOwnDates
            ? ReachBusy(spells)
            : spells.Count;

    /// <summary>So many begin here. They may be late for a date.</summary>
    public double Begin(in Spells<T> spells, Fired? fired = null) => Pass(spells, firstAction, fired, isNew: true, 0);

    /// <summary>So many begin here, after all that was due.</summary>
    public double BeginSettled(in Spells<T> spells)
    {
        Visit(spells, isAfter: true);
        return spells.Count;
    }

    private double ReachBusy(Spells<T> spells)
    {
        Visit(spells, isAfter: false);
        return Pass(spells, firstAction, default, isNew: false, 0);
    }

    private void Visit(in Spells<T> spells, bool isAfter)
    {
        if (spells.State.IsOutside || spells.Count == 0 || !(isVisited || survey.Measure.HasOwnDates))
            return;
        (survey.State, survey.Part, survey.Time) = (spells.State, -1, now);
        survey.Measure.Visit(trail.Life(spells.State, spells.Start, now), isAfter, spells.Count, trail.Sums);
        survey.TakeReadings(survey.NotesOf(spells.State));
    }

    /// <summary>Carries out the first thing that is due, and then the rest for each outcome. Returns how many stay in the spell.</summary>
    private double Pass(Spells<T> spells, int action, Fired? fired, bool isNew, int depth)
    {
        ChainState<T> state = spells.State;
        StateNotes<T> notes = survey.NotesOf(state);
        (survey.State, survey.Time) = (state, now);
        if (depth > MostAtOnce)
            throw new LimitFault(
                Say(
                    $"Hazard.exactly has passed the limit of {MostAtOnce} firings for one life at one instant. Let the event lead to traits without that stay of zero."
                )
            );
        paths = depth == 0 ? 0 : paths + 1;
        if (paths > MostPaths)
            throw new ModelFault(
                Say(
                    $"What happens to one life at this instant has over {MostPaths:N0} outcomes. Join the stays of zero into one draw, or simulate it."
                )
            );
        survey.Count(1);
        while (action < lastAction && fired?.Of(model.AgeActions[action].Index) is not null)
            action++;
        Individual<T> life = trail.Life(state, spells.Start, now);
        int part;
        Func<Individual<T>, Outcome<T>[]> outcomesOf;
        if (isMaxAge && !state.IsOutside)
        {
            (part, outcomesOf) = (model.MaxAgeIndex, _ => [new(1, Passage.Death, null, false, [])]);
        }
        else if (action < lastAction && !state.IsOutside)
        {
            part = survey.Part = model.AgeActions[action].Index;
            outcomesOf = OutcomesOf(state, model.AgeActions[action++].Part);
        }
        else if (notes.HasDates && FirstDue(spells, notes, fired, isNew) is { } risk)
        {
            part = survey.Part = risk.Part;
            outcomesOf = OutcomesOf(state, risk);
            fired = new Fired(part, false, fired);
        }
        else
        {
            return BeginSettled(spells);
        }
        Outcome<T>[] outcomes = outcomesOf(life);
        if ((trail.StandsForOthers || notes.FollowsDuration || !isEdge) && !state.IsOutside)
            search.Search(notes, part, life, outcomesOf);
        return Follow(spells, part, outcomes, action, fired, isNew, depth);
    }

    private Func<Individual<T>, Outcome<T>[]> OutcomesOf(ChainState<T> state, AgeAction<T> action) =>
        life => survey.Chain.OutcomesOf(state, action, life);

    private Func<Individual<T>, Outcome<T>[]> OutcomesOf(ChainState<T> state, Risk<T> risk) =>
        life => survey.Chain.OutcomesOnDate(state, risk, life);

    private double Follow(
        Spells<T> spells,
        int part,
        Outcome<T>[] outcomes,
        int action,
        Fired? fired,
        bool isNew,
        int depth
    )
    {
        StateNotes<T> notes = survey.NotesOf(spells.State);
        foreach (Outcome<T> outcome in outcomes)
            trail.Occur(trail.Life(spells.State, spells.Start, now), part, outcome, spells.Count * outcome.Chance);
        survey.TakeReadings(notes);
        double staying = 0;
        foreach (Outcome<T> outcome in outcomes)
        {
            double count = spells.Count * outcome.Chance;
            ChainState<T>? state = spells.State.IsOutside ? spells.State : outcome.State;
            if (state is null || Math.Abs(count) <= fineness.LeastShare)
                continue;
            if (state == spells.State && outcome.KeepsDuration)
            {
                staying += Pass(spells with { Count = count }, action, fired, isNew, depth + 1);
                continue;
            }
            bool isCarried = outcome.KeepsDuration && survey.Carries(spells.State, state);
            if (!isEdge && !isCarried)
            {
                trail.Arrivals.Add(new Arrival<T>(state, now, count));
                continue;
            }
            var next = new Spells<T>(state, outcome.KeepsDuration ? spells.Start : now, count);
            Fired? armed = outcome.KeepsDuration ? fired : fired?.Restarted();
            count = Pass(next, action, armed, isNew: true, depth + 1);
            if (isEdge)
                Moved.Add(next with { Count = count });
            else
                trail.Arrivals.Add(new Arrival<T>(state, now, count, Way: Way.KeptOnDate));
        }
        return staying;
    }

    private Risk<T>? FirstDue(in Spells<T> spells, StateNotes<T> notes, Fired? fired, bool isNew)
    {
        Origins origins = trail.OriginsOf(spells.State, spells.Start);
        foreach (Risk<T> risk in notes.Risks)
        {
            survey.Part = risk.Part;
            Fired? last = fired?.Of(risk.Part);
            Clocks armed =
                last is null ? Clocks.All
                : last.HasRestarted ? Clocks.Duration
                : Clocks.None;
            foreach (Hazard hazard in risk.HasDates ? risk.Hazards : [])
            {
                if (
                    hazard.NextDate(origins, now - slack, armed) <= now + slack
                    || (isNew && last is null && IsLate(spells.State, risk, hazard, origins))
                )
                    return risk;
            }
        }
        return null;
    }

    private bool IsLate(ChainState<T> state, Risk<T> risk, in Hazard hazard, in Origins origins)
    {
        Had had = survey.Chain.HasHad(state, risk.Part);
        double atOnce = hazard.NextDate(origins, double.MinValue, kinds: Lateness.AtOnce);
        if (atOnce < now - slack && hazard.NextDate(origins, atOnce + slack, kinds: Lateness.AtOnce) < now - slack)
            throw new ModelFault(
                $"A life is past several dates of the hazard {hazard}, and the solver does not keep which of them it has met. Give each date an event of its own, or simulate it."
            );
        if (atOnce < now - slack && had != Had.OnItsDate)
            return true;
        if (atOnce < now - slack && survey.Chain.HasSeveralDates(risk.Part))
            throw new ModelFault(
                $"A life that has had it on an exact date is past the date of the hazard {hazard}, and the solver does not keep whether that was the one. Give each date an event of its own, or simulate it."
            );

        // Nobody who was born during the record has missed a date before their birth.
        bool isBornIn = survey.FollowsCohorts && origins.Age > survey.Plan.Population.Outset.Date;
        if (had != Had.Never || !(hazard.NextDate(origins, double.MinValue, kinds: Lateness.Refused) < now - slack))
            return false;
        Watch.Note(Reads.Birth, 0);
        survey.TakeReadings(survey.NotesOf(state));
        return hazard.NextDate(origins, isBornIn ? origins.Age : double.MinValue, kinds: Lateness.Refused) < now - slack
            ? throw new ModelFault(hazard.LateRefused())
            : false;
    }
}

/// <summary>The parts that some lives have had at this instant, the latest first. A restart of the duration arms the dates on that clock again.</summary>
internal sealed record Fired(int Part, bool HasRestarted, Fired? Earlier)
{
    public Fired? Of(int part) => Part == part ? this : Earlier?.Of(part);

    public Fired Restarted() => HasRestarted ? this : new(Part, true, Earlier?.Restarted());
}
