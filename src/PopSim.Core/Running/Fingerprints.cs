using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using static PopSim.Core.Populations.ValueHasher;

namespace PopSim.Core.Running;

/// <summary>Hashes of what a run was given and what it did, by which a checkpoint notices a changed model.</summary>
internal static class Fingerprints
{
    /// <summary>
    /// How often each event happened; when each life began, last changed and ended, with what traits; and the hazards of
    /// the traits that the run has reached.
    /// </summary>
    public static ulong OfEnd<T>(Population<T> population, Model<T> model, IReadOnlyList<EventCount> events)
    {
        ulong sum = Of(events) + Keys.Mix(Of(population, model));
        foreach (LifeBlock<T> block in population.Blocks)
        {
            var hasher = new ValueHasher();
            for (int row = 0; row < block.Count; row++)
                sum += OfLife(block, row, hasher);
        }
        return sum;
    }

    /// <summary>All that can be read of a model and of the lives that it would act on, without running it.</summary>
    public static ulong Of<T>(Population<T> population, Model<T> model)
    {
        Term<T>[] rates = [.. model.Events.SelectMany(named => named.Part.Terms)];
        ulong sum = Of(population.Provenance) + OfParts(model.Parts());
        sum += new ValueHasher().Of(Array.ConvertAll(rates, rate => rate.Own.Shared));
        Term<T>[] byLife = Array.FindAll(rates, rate =>
            !rate.Own.IsShared || rate.CountsLinks || (rate.Pair is null && (rate.HasPartner || rate.CallsUser))
        );
        foreach (LifeBlock<T> block in population.History.Latest)
        {
            var hasher = new ValueHasher();
            for (int row = block.NextUnended(0); row < block.Count; row = block.NextUnended(row + 1))
            {
                ulong life = With(OfLife(block, row, hasher), population.Provenance.Weights.Find(block.Id(row)) ?? 0);
                foreach (Term<T> rate in block.IsPresent(row, population.Date) ? byLife : [])
                    life = Keys.Derive(life, (long)OfRate(rate, block.Latest(row, population.Date), hasher));
                sum += life;
            }
        }
        return sum;
    }

    public static ulong Of(IReadOnlyList<EventCount> events) =>
        events.Aggregate(0UL, (sum, count) => sum + Keys.Derive(Keys.Of(count.Name), count.Accepted));

    /// <summary>The date, the variables that were set, and the links.</summary>
    public static ulong Of(Provenance known)
    {
        var hasher = new ValueHasher();
        ulong sum = With(0, known.Date);
        foreach (VariableSetting setting in known.Variables.Settings)
            sum += hasher.Of(setting);
        foreach ((string name, IReadOnlyList<FlowPiece> path) in known.Variables.Paths)
            sum += hasher.Of(new VariableSetting(name, path[^1].To, path[^1].Last));
        foreach (LinkedPair pair in known.Links.SelectMany(set => set.History))
            sum += hasher.Of(pair);
        return sum;
    }

    /// <summary>The names, dates, ages and bounds that a model's parts print.</summary>
    public static ulong OfParts(IEnumerable<object> parts) => Keys.Of(string.Join('\n', parts));

    /// <summary>Calls a user's function. A run that meets a fault in it reports that itself, and one that does not is right.</summary>
    public static TValue Read<TValue>(Func<TValue> function)
        where TValue : struct
    {
        try
        {
            return function();
        }
        catch (Exception)
        {
            return default;
        }
    }

    private static ulong OfLife<T>(LifeBlock<T> block, int row, ValueHasher hasher)
    {
        ulong life = Keys.Derive(hasher.Of(block.Traits[row]), block.Id(row));
        return With(With(With(life, block.Births[row]), block.LastSpellStart(row)), block.End(row));
    }

    private static ulong OfRate<T>(Term<T> rate, Individual<T> life, ValueHasher hasher) =>
        OfLinkScales(rate, life)
        + Read(() =>
            rate.Intensity is { } intensity ? With(0, intensity(life))
            : rate.IsTotal ? With(0, rate.Own.Shared.At(life.Time))
            : Keys.Derive(
                OfHazard(rate.Own.Of(life.Traits), life, hasher),
                rate.From is { } from ? (long)OfHazard(from.Of(life.Traits), life, hasher) : 0
            )
        );

    // The factors for none, one and two links of every kind.
    private static ulong OfLinkScales<T>(Term<T> rate, Individual<T> life)
    {
        ulong sum = 0;
        for (int links = 0; rate.CountsLinks && links < 3; links++)
        {
            Standing standing = Standing.Of(rate.Gauges(), life.Birth, life.Time, _ => links);
            foreach (LinkScale<T>? scale in (ReadOnlySpan<LinkScale<T>?>)[rate.Own.LinkScale, rate.From?.LinkScale])
                sum = With(sum, Read(() => scale?.Of(life.Traits, standing) ?? 1));
        }
        return sum;
    }

    private static ulong OfHazard<T>(Hazard hazard, in Individual<T> life, ValueHasher hasher) =>
        With(hasher.Of(hazard), hazard.CallsUser ? hazard.At(life.Age, life.Time, life.Duration) : 0);
}
