using PopSim.Core.Counts;
using PopSim.Core.Populations;

namespace PopSim;

/// <summary>A count for each species at a date. Immutable. A run starts from one, and may resume from any it reached.</summary>
public sealed class CountState
{
    /// <summary>Beyond this, a double cannot count by ones.</summary>
    internal const double Largest = (1L << 53) - 1;

    /// <summary>Every species of the model, with its count.</summary>
    public CountState(IEnumerable<(Species Species, double Count)> counts, double date = 0)
    {
        (Species Species, double Count)[] given = [.. counts];
        Order = new SpeciesOrder(Array.ConvertAll(given, entry => entry.Species));
        Values = Array.ConvertAll(given, entry => Checked(entry.Species, entry.Count, allowsFractions: true));
        Provenance = new Provenance(Require.Finite(date, "The date of the counts"));
    }

    internal CountState(SpeciesOrder order, double[] values, Provenance provenance)
    {
        Order = order;
        Values = values;
        Provenance = provenance;
    }

    /// <summary>The date.</summary>
    public double Date => Provenance.Date;

    /// <summary>The species, in the order given.</summary>
    public IReadOnlyList<Species> Species => All.AsReadOnly();

    internal SpeciesOrder Order { get; }

    internal Species[] All => Order.All;

    internal double[] Values { get; }

    internal Provenance Provenance { get; }

    /// <summary>The count of a species.</summary>
    public double this[Species species] => Values[Order.PositionOf(species)];

    /// <summary>The variable's value at <see cref="Date"/>: the last that was set, or else its initial one.</summary>
    public double ValueOf(Variable variable) => Provenance.Variables.ValueOf(variable);

    /// <summary>The date and the first counts.</summary>
    public override string ToString() =>
        Say($"At {Date}: ")
        + string.Join(", ", All.Take(20).Select((species, i) => Say($"{species} = {Values[i]}")))
        + (All.Length > 20 ? ", …" : "");

    internal static double Checked(Species species, double count, bool allowsFractions) =>
        count >= 0 && count <= Largest && (allowsFractions || double.IsInteger(count))
            ? count + 0.0
            : throw new ArgumentException(
                Say($"The count of '{species}' is {count}. Give a whole number from 0 to 9e15.")
            );
}
