using System.Runtime.InteropServices;
using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>What all the lives of one course share. Where cohorts are not followed, nothing reads it.</summary>
internal readonly record struct Cohort(double Birth, double Entry, int Id);

/// <summary>So many lives in one spell. Where the state has no memory, its start means nothing.</summary>
internal readonly record struct Spells<T>(ChainState<T> State, double Start, double Count);

/// <summary>So many who come into a state on a date, at an age if they are joining the population.</summary>
internal readonly record struct Arrival<T>(
    ChainState<T> State,
    double Date,
    double Count,
    double Age = 0,
    Way Way = Way.Afresh
);

/// <summary>How a state is entered.</summary>
internal enum Way
{
    /// <summary>A duration starts, or nothing will read it.</summary>
    Afresh,

    /// <summary>The duration runs on, through a change that comes at a rate.</summary>
    Kept,

    /// <summary>It runs on through a change on an exact date, and all else that was due then has been done.</summary>
    KeptOnDate,
}

/// <summary>How long the lists of a trail were at some moment.</summary>
internal readonly record struct TrailMark(int Sums, int Arrivals, int Joiners);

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

    public TrailMark Mark => new(Sums.Count, Arrivals.Count, Joiners.Count);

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

    /// <summary>Takes back all that was left after a mark.</summary>
    public void Undo(TrailMark mark)
    {
        Sums.KeepFirst(mark.Sums);
        CollectionsMarshal.SetCount(Arrivals, mark.Arrivals);
        CollectionsMarshal.SetCount(Joiners, mark.Joiners);
    }

    /// <summary>Multiplies all that was left between two marks.</summary>
    public void Scale(TrailMark from, TrailMark to, double times)
    {
        Sums.Scale(from.Sums, to.Sums, times);
        Scale(CollectionsMarshal.AsSpan(Arrivals)[from.Arrivals..to.Arrivals], times);
        Scale(CollectionsMarshal.AsSpan(Joiners)[from.Joiners..to.Joiners], times);
    }

    private static void Scale(Span<Arrival<T>> arrivals, double times)
    {
        foreach (ref Arrival<T> arrival in arrivals)
            arrival = arrival with { Count = times * arrival.Count };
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
