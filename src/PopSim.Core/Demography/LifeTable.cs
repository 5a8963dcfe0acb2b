using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Demography;
using PopSim.Core.Hazards;
using PopSim.Core.Vectors;

namespace PopSim;

/// <summary>One age class of a life table.</summary>
public sealed class LifeTableRow
{
    internal LifeTableRow() { }

    /// <summary>The lowest age.</summary>
    public double AgeFrom { get; internal init; }

    /// <summary>The first age not in the class; infinity for the last.</summary>
    public double AgeTo { get; internal init; }

    /// <summary>The central death rate, m.</summary>
    public double Rate { get; internal init; }

    /// <summary>The probability of dying in the class, q.</summary>
    public double Probability { get; internal init; }

    /// <summary>The share of those at the table's first age who reach the class, l.</summary>
    public double Survivors { get; internal init; }

    /// <summary>The share who die in it, d.</summary>
    public double Deaths { get; internal init; }

    /// <summary>The time lived in it for each who was at the first age, L.</summary>
    public double PersonYears { get; internal init; }

    /// <summary>The mean time left on reaching it, e.</summary>
    public double LifeExpectancy { get; internal init; }

    /// <summary>Age, q, l and e.</summary>
    public override string ToString() =>
        Say($"age {AgeFrom}: q {Probability:G5}, l {Survivors:G5}, e {LifeExpectancy:F2}");
}

/// <summary>Life tables and life expectancy, by integrating survival to about ten digits.</summary>
public static class LifeTable
{
    /// <summary>
    /// The mean time left at an age, under a hazard on age or on duration. A duration starts at that age, as for
    /// someone who joins a run then. Infinity if some never die.
    /// </summary>
    public static double LifeExpectancy(this Hazard hazard, double age) =>
        Lived(OnOneClock(hazard, age), age, double.PositiveInfinity).Time;

    /// <summary>The mean time left at an age for someone born at the given date. A duration starts at that age.</summary>
    public static double CohortLifeExpectancy(this Hazard hazard, double birth, double age)
    {
        double start = Require.Finite(birth, "The birth date") + Require.Finite(age, "The age");
        return Lived(new LifeReach(hazard, Origins.OfLife(birth, start), start), start, double.PositiveInfinity).Time;
    }

    /// <summary>
    /// The table of a hazard on age or on duration, with a class starting at each age. The last class is open. A
    /// duration starts at the first age.
    /// </summary>
    public static IReadOnlyList<LifeTableRow> FromHazard(Hazard hazard, IEnumerable<double> ages)
    {
        double[] edges =
        [
            .. Require.Increasing(Sizes.Listed(ages, "ages of a life table"), "The ages of a life table"),
            double.PositiveInfinity,
        ];
        if (edges.Length == 1)
            return [];
        LifeReach life = OnOneClock(hazard, edges[0]);
        (double Time, double Surviving)[] classes = [.. edges.Zip(edges.Skip(1), (from, to) => Lived(life, from, to))];
        double[] expectancies = new double[edges.Length];
        for (int i = classes.Length - 1; i >= 0; i--)
            expectancies[i] =
                classes[i].Time + (classes[i].Surviving > 0 ? classes[i].Surviving * expectancies[i + 1] : 0);

        var rows = new List<LifeTableRow>();
        double survivors = 1;
        foreach ((int i, (double time, double surviving)) in classes.Index())
        {
            rows.Add(
                new LifeTableRow
                {
                    AgeFrom = edges[i],
                    AgeTo = edges[i + 1],
                    Rate = (1 - surviving) / time,
                    Probability = 1 - surviving,
                    Survivors = survivors,
                    Deaths = survivors * (1 - surviving),
                    PersonYears = survivors * time,
                    LifeExpectancy = expectancies[i],
                }
            );
            survivors *= surviving;
        }
        return rows;
    }

    /// <summary>The table of observed central rates, with all columns pooled. The last rate goes on for ever.</summary>
    public static IReadOnlyList<LifeTableRow> FromLexis(LexisTable table)
    {
        Vector<double> deaths = table.Deaths().RowSums();
        Vector<double> exposure = table.Exposure().RowSums();
        double[] ages = [.. table.AgeEdges.SkipLast(1)];
        if (exposure.Find(lived => lived == 0, Zeros.Include) is { } empty)
            throw new ArgumentException(
                Say(
                    $"Nobody lived in the class from age {ages[empty.Item1]}, so it has no rate. Use wider or fewer classes."
                )
            );
        if (deaths[^1] == 0)
            throw new ArgumentException(
                Say(
                    $"Nobody died in the last class, from age {ages[^1]}, so nobody ever would. Start it at a lower age."
                )
            );
        return FromHazard(Hazard.Step(ages.Select((age, i) => (age, deaths[i] / exposure[i]))), ages);
    }

    private static LifeReach OnOneClock(Hazard hazard, double age)
    {
        Require.Finite(age, "The age");
        hazard.RequireOneClock("choose one year's rates, or follow a cohort from its birth date");
        if (hazard.Clocks == Clocks.Time && age != 0)
        {
            throw new ArgumentException(
                Say($"The hazard {hazard} reads calendar time, and the age {age} does not say at what date to start. ")
                    + "Follow a cohort from its birth date, with cohortLifeExpectancy, or leave out overTime."
            );
        }
        return new LifeReach(hazard, Origins.OfLife(0, age), age);
    }

    /// <summary>For someone alive at <paramref name="from"/>: the mean time lived before <paramref name="to"/>, and the chance of reaching it.</summary>
    private static (double Time, double Surviving) Lived(LifeReach life, double from, double to)
    {
        if (life.GapOn(from, to) is { } gap)
        {
            (double time, double surviving) = LivedAtRisk(life.Hazard, life.Origins, from, gap.From);
            LifeReach.RequireUnreached(gap, surviving);
            return (time, 0);
        }
        return life.CertainEnd <= to && double.IsFinite(life.CertainEnd)
            ? (LivedAtRisk(life.Hazard, life.Origins, from, life.CertainEnd).Time, 0)
            : LivedAtRisk(life.Hazard, life.Origins, from, to);
    }

    private static (double Time, double Surviving) LivedAtRisk(Hazard hazard, Origins origins, double from, double to)
    {
        double longestStep = hazard.CallsUser ? 1e30 : 1e300; // Each stretch of a function takes many readings.
        double time = 0;
        double surviving = 1;
        double step = 1;
        while (from < to)
        {
            // Under a falling hazard, the last few survivors live long enough to count.
            if (surviving < 1e-15 && surviving * step <= 1e-13 * time)
                return (time, 0);
            if (step > longestStep)
                return (double.PositiveInfinity, surviving);

            // A smooth stretch over which survival falls by at most a factor of e.
            double start = from;
            double end = Math.Min(Math.Min(to, from + step), hazard.NextBreak(origins, from));
            double risk = hazard.Integral(origins, start, end);
            if (!(risk <= 1) && start < start + ((end - start) / 4))
            {
                step = (end - start) / 2;
                continue;
            }
            double Survival(double date) => Math.Exp(-hazard.Integral(origins, start, date));
            time += surviving * (risk == 0 ? end - start : Quadrature.Integrate(Survival, start, end, 1e-10));
            surviving *= Math.Exp(-risk);
            if (end == start + step)
                step *= 2;
            from = end;
        }
        return (time, surviving);
    }
}
