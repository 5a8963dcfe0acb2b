using PopSim.Core.Hazards;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>One of the living at the start. The value is the place of its traits.</summary>
internal readonly record struct Founder(int Value, int Id, double Birth, double SpellStart);

/// <summary>A starting population by its traits. It is kept with the population, since a calibration solves many models from one.</summary>
internal sealed class FieldFounders<T>
{
    private static readonly ConditionalWeakTable<Population<T>, FieldFounders<T>> Known = [];

    private readonly Lazy<Founder[]> lives;

    private FieldFounders(Population<T> start)
    {
        var values = new Numbering<T>(isKey: true);
        List<double> counts = [];
        foreach (Individual<T> life in FounderFamilies<T>.Of(start))
        {
            if (life.Moment > start.Date)
                throw new ModelFault(
                    "Some of the starting population join later, which a mean field cannot follow. Bring them in by an entry, or simulate it."
                );
            int value = values.Find(life.Traits) is >= 0 and int found ? found : values.Add(life.Traits);
            if (value == counts.Count)
                counts.Add(0);
            counts[value]++;
        }
        Counts = [.. counts];
        Traits = [.. counts.Select((_, value) => values[value])];
        lives = new(() =>
            [
                .. FounderFamilies<T>
                    .Of(start)
                    .Select(life => new Founder(values.Find(life.Traits), life.Id, life.Birth, life.SpellStart)),
            ]
        );
    }

    public T[] Traits { get; }

    public double[] Counts { get; }

    public Founder[] Lives => lives.Value;

    public static FieldFounders<T> Of(Population<T> start) => Known.GetValue(start, own => new FieldFounders<T>(own));
}
