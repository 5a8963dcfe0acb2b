using PopSim.Core.Hazards;
using PopSim.Core.Models;

namespace PopSim.Core.Solving;

/// <summary>One value of the traits, with what a life in it has had of the events that have exact dates.</summary>
/// <param name="number">Its number in the chain, from 0.</param>
/// <param name="traits">The traits.</param>
/// <param name="history">Two bits for each of the chain's dated events: a <see cref="Had"/>.</param>
internal sealed class ChainState<T>(int number, T traits, ulong history)
{
    public readonly int Number = number;
    public readonly T Traits = traits;
    public readonly ulong History = history;

    /// <summary>Null until the chain has been asked for them, since a model is asked only about traits that someone has.</summary>
    public Risk<T>[]? Risks;

    /// <summary>Set for the source of an entry's newcomers, which is nobody, and has that entry as its one risk.</summary>
    public bool IsOutside { get; init; }

    /// <summary>For such a source: what the uniform draw of its kernel gives, as a share of its range.</summary>
    public double Uniform { get; init; } = double.NaN;
}

internal enum Had
{
    Never,
    ByChance,
    OnItsDate,
}

/// <summary>One event in one state, with the terms that are not zero there.</summary>
internal sealed class Risk<T>(int part, ModelEvent<T> modelEvent, Term<T>[] terms, Hazard[] hazards)
{
    public readonly int Part = part;
    public readonly ModelEvent<T> Event = modelEvent;
    public readonly Term<T>[] Terms = terms;

    /// <summary>The own factor of each term.</summary>
    public readonly Hazard[] Hazards = hazards;

    public readonly bool CallsUser =
        Array.Exists(terms, term => term.HasShare) || Array.Exists(hazards, hazard => hazard.CallsUser);
    public readonly bool HasDates = Array.Exists(hazards, hazard => hazard.HasDates);
    public readonly Clocks Clocks = hazards.Aggregate(Clocks.None, (all, hazard) => all | hazard.Clocks);

    /// <summary>Whether the event ends the life or its spell.</summary>
    public readonly bool Leaves = modelEvent.CanEndOrChange;

    /// <summary>Kept once the kernel has shown that it reads only the traits.</summary>
    public Outcome<T>[]? Outcomes;

    /// <summary>Whether the rate is level between breaks.</summary>
    public bool IsStepped { get; } =
        Array.TrueForAll(terms, term => !term.HasShare)
        && Array.TrueForAll(hazards, hazard => hazard.IsStepped && !hazard.CallsUser);

    /// <summary>The rate of a life that sees no other.</summary>
    [MethodImpl(AggressiveInlining)]
    public double RateOf(in Individual<T> life, in Origins origins)
    {
        double rate = 0;
        for (int term = 0; term < Hazards.Length; term++)
            rate += Terms[term].Intensity is null
                ? Hazards[term].At(origins, life.Moment)
                : Terms[term].Read(life, life);
        return rate;
    }
}

/// <summary>What an event does to the one that it falls on.</summary>
internal enum Passage
{
    None,
    Change,
    Death,
    Departure,
}

/// <summary>One way in which an event or an age action can turn out. The state is the next, and is null after an end.</summary>
internal sealed record Outcome<T>(
    double Chance,
    Passage Passage,
    ChainState<T>? State,
    bool KeepsDuration,
    Joiner<T>[] Joiners
)
{
    /// <summary>A number that jumps where the outcome does.</summary>
    public double Fingerprint()
    {
        static double Of(ChainState<T>? some) => 1 + (((some?.Number ?? -1) + 1) * 0.6180339887498949 % 1);
        double sum = Of(State);
        foreach (Joiner<T> joiner in Joiners)
            sum += Of(joiner.State) * (1 + (joiner.Age / 128));
        return sum;
    }
}

/// <summary>A child, or a newcomer of some age.</summary>
internal readonly record struct Joiner<T>(ChainState<T> State, double Age);
