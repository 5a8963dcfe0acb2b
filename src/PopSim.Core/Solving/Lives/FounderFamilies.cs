using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>Sorts the lives that a solution starts from into families, by what is followed.</summary>
internal sealed class FounderFamilies<T>(Survey<T> survey)
{
    private readonly RunPlan<T> plan = survey.Plan;
    private readonly EarlierFirings<T> earlier = new(survey.Plan);

    /// <summary>Those alive at the start or due to join, with their latest traits.</summary>
    public static IEnumerable<Individual<T>> Of(Population<T> start) =>
        from block in start.Blocks
        from row in Enumerable.Range(0, block.Count)
        where block.End(row) > start.Date
        select block.Latest(row, start.Date);

    /// <summary>The members are in order of birth, and their indexes are their places among the lives. Other lives than founders have had all that was due.</summary>
    public (Family<T> Family, Member[] Members)[] Sort(IEnumerable<Individual<T>> lives, bool areFounders)
    {
        Dictionary<Family<T>, List<Member>> families = [];
        bool hasPast = plan.Population.Provenance.Actions.Any();
        int index = 0;
        foreach (Individual<T> life in lives)
        {
            (survey.Part, survey.State, survey.Time) = (-1, null, life.Moment);
            Family<T> family = FamilyOf(life, areFounders, hasPast);
            if (!families.TryGetValue(family, out List<Member>? members))
                families[family] = members = [];
            members.Add(
                new Member(life.Birth, areFounders ? plan.Population.Provenance.Weights.Of(life.Id) : 1, index++)
            );
        }
        return [.. families.Select(family => (family.Key, InOrder(family.Value)))];
    }

    private static Member[] InOrder(List<Member> members)
    {
        Member[] sorted = [.. members];
        Array.Sort(Array.ConvertAll(sorted, member => member.Place), sorted);
        return sorted;
    }

    private Family<T> FamilyOf(in Individual<T> life, bool isFounder, bool hasPast)
    {
        if (isFounder && life.Moment <= survey.End)
            plan.LastDate(life, life.Moment);
        ChainState<T> state = survey.Chain.StateOf(life.Traits);
        StateNotes<T> notes = survey.NotesOf(state);
        if (survey.Chain.DatedParts.Count > 0 && (hasPast || !isFounder))
            state = survey.Chain.StateOf(life.Traits, HistoryOf(life, notes, isFounder));
        double AtBirthOr(double date, double birth) => survey.FollowsCohorts && date == birth ? double.NaN : date;
        return new Family<T>(
            state,
            double.NaN,
            life.Moment,
            survey.Followed.HasFlag(Reads.Entry) ? AtBirthOr(life.Entry, life.Birth) : life.Moment,
            survey.NotesOf(state).FollowsDuration ? AtBirthOr(life.SpellStart, life.Birth) : life.Moment,
            survey.Followed.HasFlag(Reads.Id) ? life.Id : -1,
            !isFounder && life.Moment > plan.Start,
            isFounder ? FiredAtStart(life, hasPast) : null
        );
    }

    private ulong HistoryOf(Individual<T> life, StateNotes<T> notes, bool isFounder)
    {
        bool IsPast(Risk<T> risk) =>
            risk.Hazards.Any(hazard => hazard.NextDate(life.Origins, double.MinValue) <= life.Moment);
        Had HadOf(int part)
        {
            if (!isFounder)
                return life.Moment > plan.Start && notes.Risks.Any(risk => risk.Part == part && IsPast(risk))
                    ? Had.OnItsDate
                    : Had.Never;
            double last = earlier.LastTime(part, life.Id);
            return double.IsNegativeInfinity(last)
                ? Had.Never
                : survey.Chain.HadAt(part, life.Origins, last + survey.Slack);
        }
        return survey.Chain.DatedParts.Aggregate(0UL, (history, part) =>
            survey.Chain.After(history, part, HadOf(part))
        );
    }

    // An earlier run that ended here has done what was due in its own model, which may have had fewer parts.
    private Fired? FiredAtStart(in Individual<T> life, bool hasPast)
    {
        Fired? fired = null;
        foreach ((int part, AgeAction<T> action) in plan.Model.AgeActions)
        {
            bool isAtAge = Math.Abs(life.Birth + action.Age - life.Moment) <= survey.Slack;
            if (isAtAge && plan.IsPastAgeAction(action, life))
                fired = new Fired(part, false, fired);
        }
        if (!hasPast || life.Moment != plan.Start)
            return fired;
        foreach (int part in earlier.PartsFiredAtStart(life.Id))
            fired = new Fired(part, false, fired);
        return fired;
    }
}
