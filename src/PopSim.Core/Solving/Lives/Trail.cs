using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>What all the lives of one course share. Where cohorts are not followed, nothing reads it.</summary>
internal readonly record struct Cohort(double Birth, double Entry, int Id);

/// <summary>So many lives in one spell. Where the state has no memory, its start means nothing.</summary>
internal readonly record struct Spells<T>(ChainState<T> State, double Start, double Count);

/// <summary>So many who come into a state on a date, at an age if they are joining the population.</summary>
internal readonly record struct Arrival<T>(ChainState<T> State, double Date, double Count, double Age = 0);

/// <summary>What the lives of a course leave behind them, until their weight is known and it is booked.</summary>
internal sealed class Trail<T>(Survey<T> survey)
{
    public readonly Sums Sums = new();

    /// <summary>Those who begin a spell in this course.</summary>
    public readonly List<Arrival<T>> Arrivals = [];

    /// <summary>Children and newcomers who belong to other courses.</summary>
    public readonly List<Arrival<T>> Joiners = [];

    public Cohort Cohort;

    /// <summary>Whether the course is a node, from which those of other cohorts are interpolated.</summary>
    public bool StandsForOthers;

    /// <summary>False where only the founders' own lives are asked about.</summary>
    public bool HasJoiners = true;

    /// <summary>Whether it is a node, or is of joiners, whose dates and ages are nodes too.</summary>
    public bool IsOfManyCohorts => StandsForOthers || Cohort.Entry > survey.Start;

    [MethodImpl(AggressiveInlining)]
    public Individual<T> Life(ChainState<T> state, double spellStart, double time) =>
        Individual<T>.Watching(state.Traits, Cohort.Id, Cohort.Birth, Cohort.Entry, spellStart, time);

    /// <summary>Every clock of an entry's rate reads the date.</summary>
    [MethodImpl(AggressiveInlining)]
    public Origins OriginsOf(ChainState<T> state, double spellStart) =>
        state.IsOutside ? default : Origins.OfLife(Cohort.Birth, spellStart);

    /// <summary>Books so many of an outcome, all but where the life itself goes. Returns the measure's amount for each.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Occur(in Individual<T> life, int part, Outcome<T> outcome, double count)
    {
        survey.Part = -1;
        double amount = survey.Measure.Occur(life, part, outcome, count, Sums);
        return outcome.Joiners.Length > 0 && HasJoiners ? amount + Join(life.Moment, part, outcome, count) : amount;
    }

    /// <summary>A change that keeps the duration comes where its spell cannot be carried over.</summary>
    public void RequireDurationUnread(ChainState<T> next, int part)
    {
        if (!survey.NotesOf(next).FollowsDuration)
            return;
        survey.Part = part;
        throw new ModelFault(
            "It keeps the duration, under durationOf, and leads to traits whose duration is read. That can be solved only at an exact age or date. Simulate it. Letting the duration restart can be solved, but is another model."
        );
    }

    private double Join(double date, int part, Outcome<T> outcome, double count)
    {
        if (survey.Followed.HasFlag(Reads.Id))
        {
            survey.Part = part;
            throw new ModelFault(
                "It makes new lives, and a function reads the Id, which an expected life lacks. Keep what the function needs in the traits, or simulate it."
            );
        }
        double amount = 0;
        bool hasParent = ((ModelEvent<T>)survey.Plan.Model.All[part]).Kind == Effect.Birth;
        foreach ((ChainState<T> state, double age) in outcome.Joiners)
        {
            Individual<T> joiner = Individual<T>.Watching(
                state.Traits,
                -1,
                Ages.BirthDate(age, date),
                date,
                date,
                date
            );
            amount += survey.Measure.Join(joiner, hasParent, count, Sums);
            (survey.FollowsCohorts ? Joiners : Arrivals).Add(new Arrival<T>(state, date, count, age));
        }
        return amount;
    }
}
