using PopSim.Core.Populations;
using PopSim.Core.Randomness;

namespace PopSim.Core.Inference;

/// <summary>Tells which swap made a change of traits that the record does not name, by trying the kernels of those that were at risk.</summary>
internal sealed class ChangeMatcher<T>(RecordedEvents<T> events)
{
    private const int MostDraws = 1000;

    private readonly Rng rng = Rng.ForRekeying();

    private enum Answer
    {
        No,
        Perhaps,
        Yes,
    }

    /// <summary>The swap, or <see cref="RecordedEvents{T}.None"/> if the change is surely none of them.</summary>
    public int Match(Label label, Individual<T> individual, T after, Func<int, bool> isAtRisk)
    {
        (int Swap, Answer Answer)[] suspects =
        [
            .. from swap in events.SwapsFor(label)
            where isAtRisk(swap)
            let answer = Gives(events.All[swap].Kernels.Becomes!, individual, after)
            where answer != Answer.No
            select (swap, answer),
        ];
        if (suspects.Length == 0)
            return RecordedEvents<T>.None;
        bool isUnnamed = label.Name == Histories.Unnamed;
        if (isUnnamed && Array.FindAll(suspects, own => own.Answer == Answer.Yes) is [var only])
            return only.Swap;
        string swaps = Quoted(suspects.Select(own => events.All[own.Swap].Name));
        string change = Say(
            $"Life {individual.Id} changes from {Brief(individual.Traits)} to {Brief(after)} at {individual.Time}"
        );
        throw new ArgumentException(
            isUnnamed
                ? $"{change}, and the model cannot tell whether by {swaps}. Give each change its event's name with Population.withChangesNamed, and declare any other name with Causes.censoring."
                : $"{change} by '{label.Name}', which may be the model's {swaps}, a name that the record lacks. Use the record's name or, if it is another event, declare it with Causes.censoring \"{label.Name}\"."
        );
    }

    private static Individual<T> With(Individual<T> individual, T traits) =>
        new(
            traits,
            individual.Id,
            individual.Slot,
            individual.Birth,
            individual.Entry,
            individual.SpellStart,
            individual.Time
        );

    private Answer Gives(Func<Rng, Occurrence<T>, T> kernel, Individual<T> individual, T after)
    {
        T From(T traits) => kernel(rng, new Occurrence<T>(With(individual, traits)));
        bool Keeps(T traits) => SameKeys<T>.Are(From(traits), traits);
        rng.Rekey(Keys.Mix((ulong)individual.Id));
        ulong undrawn = rng.Position;
        try
        {
            for (int draw = 0; draw < MostDraws; draw++)
            {
                T result = From(individual.Traits);
                if (SameKeys<T>.Are(result, after))
                    return Answer.Yes;

                // Other traits may have changed on the same date. But a kernel that sets a value has not acted, if the
                // new traits still lack that value.
                if (rng.Position == undrawn)
                    return Keeps(result) && !Keeps(after) ? Answer.No : Answer.Perhaps;
            }
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // It needs a partner, or is not written for the traits that it leads to.
        }
        return Answer.Perhaps;
    }
}
