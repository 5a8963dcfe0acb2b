using PopSim.Core.Hazards;

namespace PopSim.Core.Models;

/// <summary>One side of a pairing: who is on it, and their rate by age while they have no link.</summary>
internal sealed class PairingSide<T>
{
    /// <summary>The years of age that have a cell. The last has no end.</summary>
    public const int Years = 120;

    public PairingSide(string name, Func<T, bool> includes, Hazard rate)
    {
        if (rate.Clocks is not (Clocks.None or Clocks.Age) || rate.HasDates)
            throw new ArgumentException(
                $"The rate of a pairing's {name} side, {rate}, must be a curve of age alone. For a trend, add a scaledBy to the event."
            );
        Name = name;
        Includes = Require.Given(includes);
        Rate = rate;
        Means = [.. Enumerable.Range(0, Years).Select(MeanIn)];
        if (!(Means.Sum() is > 0 and < double.PositiveInfinity))
            throw new ArgumentException(
                Say(
                    $"The rate of a pairing's {name} side adds up to {Means.Sum()} by the age of {Years}. Give a rate by age in years, which is above zero at some age and finite at all."
                )
            );
    }

    public string Name { get; }

    public Func<T, bool> Includes { get; }

    public Hazard Rate { get; }

    /// <summary>The mean rate in each year of age. It is zero where a table says nothing.</summary>
    public double[] Means { get; }

    /// <summary>The share of a cohort's first pairings that would fall at the ages where nobody was counted.</summary>
    public double ShareUnseen(double[] counts)
    {
        (double left, double unseen) = (1, 0);
        for (int age = 0; age < Years; age++)
        {
            double paired = left * -double.ExpM1(-Means[age]);
            unseen += counts[age] == 0 ? paired : 0;
            left -= paired;
        }
        return unseen / (1 - left);
    }

    private double MeanIn(int age) =>
        Rate.GapOn(default, age, age + 1, Reading.Outright) is null ? Rate.Integral(age, age + 1) : 0;
}
