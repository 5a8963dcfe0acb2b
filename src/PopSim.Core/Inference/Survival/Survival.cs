using PopSim.Core.Demography;
using PopSim.Core.Inference;

namespace PopSim;

/// <summary>Curves estimated from observed lives, with no model.</summary>
public static class Survival
{
    /// <summary>Who was at risk when, for Kaplan–Meier, Nelson–Aalen and Aalen–Johansen.</summary>
    public static RiskTable Table<T>(Population<T> population, TimeScale scale) =>
        new(Array.ConvertAll(RiskSpells.Of(population, scale), own => own.Spell), population.Provenance, scale);

    /// <summary>A table for each group. Someone whose traits change is at risk in each group while in it.</summary>
    public static IReadOnlyList<GroupedRow<TGroup, RiskTable>> Table<T, TGroup>(
        Population<T> population,
        TimeScale scale,
        Func<T, TGroup> groupOf
    )
    {
        (RiskSpell Spell, GroupKey<TGroup> Key)[] spells = Array.ConvertAll(RiskSpells.Of(population, scale), own =>
            (own.Spell, new GroupKey<TGroup>(groupOf(own.Traits)))
        );
        var byLife = spells.ToLookup(own => own.Spell.Id);
        ILookup<GroupKey<TGroup>, int> members = spells.ToLookup(own => own.Key, own => own.Spell.Id);
        RiskSpell[] SpellsOf(GroupKey<TGroup> key) =>
            [
                .. from id in members[key].Distinct()
                from own in byLife[id]
                select own.Spell with
                {
                    IsCounted = own.Key == key,
                },
            ];
        return
        [
            .. from name in Grouping.Ordered(members.Select(own => own.Key))
            let table = new RiskTable(SpellsOf(new GroupKey<TGroup>(name)), population.Provenance, scale)
            select new GroupedRow<TGroup, RiskTable>(name, table),
        ];
    }

    /// <summary>Aalen and Johansen's chance of being alive in one state, for someone in another at the start. Departures are censoring.</summary>
    public static EstimatedCurve StateProbability<T, TState>(
        Population<T> population,
        TimeScale scale,
        Func<T, TState> stateOf,
        double start,
        TState from,
        TState to
    )
    {
        if (scale == TimeScale.Duration)
            throw new ArgumentException(
                "A duration restarts with each state, so it cannot follow lives through several. Use TimeScale.SinceEntry, Age or Date."
            );
        (RiskSpell Spell, T Traits)[] spells = RiskSpells.Of(population, scale);
        List<TState> states = [.. spells.Select(own => stateOf(own.Traits)).Distinct()];
        int NumberOf(TState state) =>
            states.IndexOf(state) is >= 0 and int number
                ? number
                : throw new ArgumentException(
                    $"Nobody was ever in the state {Brief(state)}. Choose one of {QuotedFirst(states.Select(known => Brief(known)))}."
                );
        Stay[] stays =
        [
            .. from own in spells.Index()
            let spell = own.Item.Spell
            where spell.IsAtRiskFrom(start)
            let state = NumberOf(stateOf(own.Item.Traits))
            let next = spell.Label is not { } label ? state
            : !spell.EndsLife ? NumberOf(stateOf(spells[own.Index + 1].Traits))
            : label.IsDeparture ? state
            : states.Count
            select new Stay(spell.Id, Math.Max(spell.From, start), spell.To, state, next),
        ];
        return new EstimatedCurve(
            CurveKind.State,
            scale,
            Require.Finite(start, "The start of a curve"),
            ProductIntegral.Probabilities(stays, states.Count + 1, NumberOf(from), NumberOf(to))
        )
        {
            StartValue = NumberOf(from) == NumberOf(to) ? 1 : 0,
        };
    }
}
