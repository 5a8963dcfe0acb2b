using PopSim.Core.Populations;

namespace PopSim.Core.Inference;

/// <summary>Puts a population's spells on a time scale, such that times that are meant as one are equal.</summary>
internal static class RiskSpells
{
    // Times that were equal in a file differ by up to this many last digits once they have been made dates and back.
    private const int RoundingSteps = 32;

    public static (RiskSpell Spell, T Traits)[] Of<T>(Population<T> population, TimeScale scale)
    {
        double date = population.Date;
        double largest = Math.Max(Math.Abs(population.RequireWholeRecord()), Math.Abs(date));
        List<(RiskSpell Spell, T Traits, double Origin)> dated = [];
        foreach (LifeBlock<T> block in population.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                foreach (SpellRecord<T> spell in block.SpellsOf(row))
                {
                    double origin = OriginOf(scale, block.During(row, spell));
                    largest = Math.Max(largest, Math.Abs(origin));
                    Label? label = double.IsFinite(spell.To) ? population.Provenance.Labels[spell.Label] : null;
                    var own = new RiskSpell(block.Id(row), spell.From, Math.Min(spell.To, date), label, spell.IsLast)
                    {
                        EndsOnEntry =
                            spell.To == block.Entry(row) || (scale == TimeScale.Duration && spell.To == origin),
                    };
                    if (spell.From <= date)
                        dated.Add((own, spell.Traits, origin));
                }
            }
        }

        bool countsDays = scale != TimeScale.Date && AreCalendarDays(dated, date);
        double Since(double origin, double time) =>
            countsDays
                ? CalendarDays.Between(origin, time) / CalendarDays.PerYear
                : Ages.At(origin, time, forgivesRounding: true);
        RiskSpell[] spells =
        [
            .. dated.Select(own =>
                own.Spell with
                {
                    From = Since(own.Origin, own.Spell.From),
                    To = Since(own.Origin, own.Spell.To),
                }
            ),
        ];
        Dictionary<double, double> tied = Ties(
            spells.SelectMany(spell => new[] { spell.From, spell.To }),
            RoundingSteps * Spacing.At(largest)
        );
        return
        [
            .. spells.Zip(dated, (spell, own) =>
                (spell with { From = tied[spell.From], To = tied[spell.To] }, own.Traits)
            ),
        ];
    }

    private static double OriginOf<T>(TimeScale scale, in Individual<T> individual) =>
        scale switch
        {
            TimeScale.Age => individual.Birth,
            TimeScale.Duration => individual.SpellStart,
            TimeScale.SinceEntry => individual.Entry,
            _ => 0,
        };

    /// <summary>
    /// Whether every entry and event lies on a calendar day. Whole and half years do so too, as at an exact age or under a
    /// follow-up in years, so some spell must end at a time that only a count of days explains.
    /// </summary>
    private static bool AreCalendarDays<T>(List<(RiskSpell Spell, T Traits, double Origin)> spells, double date)
    {
        bool IsDay(double time) => time == date ? CalendarDays.IsInRange(time) : CalendarDays.IsDate(time);
        static bool IsRound(double years) => double.IsInteger(1024 * years);
        return spells.TrueForAll(own =>
                CalendarDays.IsInRange(own.Origin) && IsDay(own.Spell.From) && IsDay(own.Spell.To)
            )
            && spells.Exists(own =>
                own.Spell.Label is not null
                && CalendarDays.IsDate(own.Spell.To)
                && !IsRound(own.Spell.To - own.Spell.From)
                && !IsRound(own.Spell.To - own.Origin)
            );
    }

    private static Dictionary<double, double> Ties(IEnumerable<double> times, double rounding)
    {
        Dictionary<double, double> tied = [];
        double first = double.NegativeInfinity;
        foreach (double time in times.Distinct().Order())
        {
            first = time - first > rounding ? time : first;
            tied[time] = first;
        }
        return tied;
    }
}
