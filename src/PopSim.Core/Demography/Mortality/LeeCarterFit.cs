using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Demography;

/// <summary>
/// Maximises the Poisson likelihood by Newton steps on α, κ and β in turn. Groups that share κ are simply more rows.
/// </summary>
internal sealed class LeeCarterFit
{
    private readonly double[][] deaths;
    private readonly double[][] exposure;

    public LeeCarterFit(double[] ages, double[] years, (Matrix<double> Deaths, Matrix<double> Exposure)[] groups)
    {
        MortalityData.Check(ages, years, groups);
        deaths =
        [
            .. groups.SelectMany(group =>
                group.Deaths.Map2((dead, lived) => lived > 0 ? dead : 0, group.Exposure, Zeros.Include).ToRowArrays()
            ),
        ];
        exposure = [.. groups.SelectMany(group => group.Exposure.ToRowArrays())];
        if (Array.FindIndex(deaths, row => row.Sum() == 0) is >= 0 and int age)
            throw new ArgumentException(
                Say(
                    $"There is no death at age {ages[age % ages.Length]} in any year, so its log rate cannot be fitted. Fit fewer ages."
                )
            );
        Alpha = new double[deaths.Length];
        Beta = Columns.Filled(1.0 / ages.Length, deaths.Length);
        Kappa = new double[years.Length];

        for (int round = 0; Improve() > 1e-12; round++)
        {
            if (round == 20_000)
                throw NoFit();
        }
        double centre = Kappa.Average();
        double scale = Beta.Sum() / groups.Length;
        if (!double.IsFinite(centre / scale))
            throw NoFit();
        Alpha = [.. Alpha.Zip(Beta, (alpha, beta) => alpha + (beta * centre))];
        Beta = Array.ConvertAll(Beta, beta => beta / scale);
        Kappa = Array.ConvertAll(Kappa, kappa => (kappa - centre) * scale);
    }

    public double[] Alpha { get; }

    public double[] Beta { get; }

    public double[] Kappa { get; }

    public double Deviance(Range rows) =>
        2
        * (
            from row in Enumerable.Range(0, deaths.Length).Take(rows)
            from year in Enumerable.Range(0, Kappa.Length)
            let dead = deaths[row][year]
            select (dead > 0 ? dead * Math.Log(dead / Fitted(row, year)) : 0) - dead + Fitted(row, year)
        ).Sum();

    private static ArgumentException NoFit() =>
        new("The Lee–Carter fit does not converge. Look for a year without deaths, or fit ages with more of them.");

    private double Fitted(int row, int year) => exposure[row][year] * Math.Exp(Alpha[row] + (Beta[row] * Kappa[year]));

    /// <summary>One round. Returns the largest change that it made to a log rate.</summary>
    private double Improve()
    {
        double largest = 0;
        for (int row = 0; row < Alpha.Length; row++)
            Alpha[row] += Math.Log(
                deaths[row].Sum() / Enumerable.Range(0, Kappa.Length).Sum(year => Fitted(row, year))
            );
        for (int year = 0; year < Kappa.Length; year++)
            Kappa[year] += Step(Beta, row => (deaths[row][year], Fitted(row, year)), ref largest);

        // With κ centred, α and β hardly interact, and the rounds converge quickly.
        double centre = Kappa.Average();
        for (int year = 0; year < Kappa.Length; year++)
            Kappa[year] -= centre;
        for (int row = 0; row < Alpha.Length; row++)
        {
            Alpha[row] += Beta[row] * centre;
            Beta[row] += Step(Kappa, year => (deaths[row][year], Fitted(row, year)), ref largest);
        }
        return largest;
    }

    /// <summary>Newton's step for one coefficient, held to a change of 1 in any log rate so that it cannot overshoot far.</summary>
    private static double Step(double[] weights, Func<int, (double Seen, double Fitted)> cell, ref double largest)
    {
        double slope = 0;
        double curvature = 0;
        double heaviest = weights.Max(Math.Abs);
        for (int i = 0; i < weights.Length; i++)
        {
            (double seen, double fitted) = cell(i);
            slope += weights[i] * (seen - fitted);
            curvature += weights[i] * weights[i] * fitted;
        }
        if (heaviest < 1e-9)
            return 0; // Rates that never move leave β free.
        double step = Math.Clamp(slope / curvature, -1 / heaviest, 1 / heaviest);
        largest = Math.Max(largest, Math.Abs(step) * heaviest);
        return step;
    }
}
