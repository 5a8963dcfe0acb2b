using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>The kinds of lives that the living bring in: children, and the newcomers of an entry with a rate for each life.</summary>
internal sealed class Offspring<T>(Survey<T> survey)
{
    private const int MostAges = 128;
    private const int MostGenerations = 100_000;

    private readonly Dictionary<(ChainState<T> State, double Age), ChainState<T>> kinds = [];
    private readonly List<Family<T>> families = [];
    private readonly Marks joined = new(survey.Slack);
    private int joinedFrom; // The number of edges that were joined.
    private (double Date, int Count) generations = (double.NaN, 0);

    /// <summary>Stands for a first state and an age, where only states are told apart.</summary>
    public ChainState<T> KindOf(Arrival<T> joiner)
    {
        if (kinds.TryGetValue((joiner.State, joiner.Age), out ChainState<T>? known))
            return known;
        families.Add(new Family<T>(joiner.State, joiner.Age));
        return kinds[(joiner.State, joiner.Age)] = new ChainState<T>(families.Count - 1, joiner.State.Traits, 0);
    }

    public Family<T> FamilyOf(ChainState<T> kind) => families[kind.Number];

    /// <summary>A new age brings edges that the pass in hand has missed.</summary>
    public void Meet(Arrival<T> joiner)
    {
        if (survey.OffspringAges.Contains(joiner.Age))
            return;
        survey.OffspringAges.Add(joiner.Age);
        survey.IsStale = true;
        if (survey.OffspringAges.Count <= MostAges)
            return;
        survey.Part = survey
            .Plan.Model.Events.First(named =>
                named.Part.Kind == Effect.Entry && named.Part.Terms.Any(term => !term.IsTotal)
            )
            .Index;
        throw new ModelFault(
            Say($"Its newcomers come at over {MostAges} ages, too many to solve. Round their ages, or simulate it.")
        );
    }

    /// <summary>The dates of joining at which the future of some kind is not smooth.</summary>
    public Marks Edges()
    {
        if (survey.OffspringAges is [double only])
            return survey.Shared.JoinerEdges(only);
        int count = survey.OffspringAges.Sum(age => survey.Shared.JoinerEdges(age).Count);
        if (count != joinedFrom)
            joined.AddAll(survey.OffspringAges.SelectMany(age => survey.Shared.JoinerEdges(age).All.ToArray()));
        joinedFrom = count;
        return joined;
    }

    /// <summary>Notes that those who join on one date are followed, and may bring more on it.</summary>
    public void CountGeneration(double date)
    {
        generations = (date, date == generations.Date ? generations.Count + 1 : 0);
        survey.Time = date;
        if (generations.Count > MostGenerations)
            throw new LimitFault(
                Say(
                    $"Over {MostGenerations:N0} generations are born at one instant. Give births an exact age above zero."
                )
            );
    }
}
