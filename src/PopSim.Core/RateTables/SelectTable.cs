using System.Collections.Concurrent;
using PopSim.Core.Hazards;
using PopSim.Core.RateTables;

namespace PopSim;

/// <summary>Probabilities by issue age and policy year through a select period, and by attained age after it. Immutable.</summary>
public sealed class SelectTable
{
    private readonly SelectRates rates;
    private readonly ConcurrentDictionary<int, Lazy<Curve>> curves = new();

    private SelectTable(SelectRates rates) => this.rates = rates;

    /// <summary>The number of policy years with rates of their own.</summary>
    public int SelectPeriod => rates.Period;

    /// <summary>
    /// Reads a select-and-ultimate file of the Society of Actuaries, as CSV or XTbML; or one table by age and duration
    /// whose last duration, such as 2+, holds the ultimate rates.
    /// </summary>
    public static SelectTable Read(string path, ReadOptions? options = null) =>
        RateTable.ReadAll(path, options) switch
        {
            [{ IsByDuration: true } select, { Years.Count: <= 1 } ultimate] => new(new SelectRates(select, ultimate)),
            [{ IsByDuration: true, Years: [var first, .., var last] } both]
                when both.OnlyMeasure().Any(cell => cell.Year?.To == double.PositiveInfinity) => new(
                new SelectRates(both.ForYears((int)first, (int)last - 1), both.ForYear((int)last), sharesRows: true)
            ),
            _ => throw new DataFileException(
                path,
                "it does not hold a select table followed by an ultimate one. Read its tables with RateTable.readAll, and give two to SelectTable.create."
            ),
        };

    /// <summary>From probabilities by issue age and duration, and probabilities by attained age.</summary>
    public static SelectTable Create(RateTable select, RateTable ultimate) =>
        new(new SelectRates(Require.Given(select), Require.Given(ultimate)));

    /// <summary>From rows of select probabilities, with policy years from 0 or 1, and rows of probabilities by attained age.</summary>
    public static SelectTable FromRows(
        IEnumerable<(double Age, double Year, double Figure)> select,
        IEnumerable<(double Age, double Figure)> ultimate
    ) => Create(RateTable.FromAgesBy(TableAxis.Duration, select), RateTable.FromAges(ultimate));

    /// <summary>Says that each row of the select probabilities follows one issue age: q[x], q[x]+1 and so on.</summary>
    public SelectTable ByIssueAge() => new(rates with { IsByAttainedAge = false });

    /// <summary>Says that each row of the select probabilities is of one attained age: q[x], q[x-1]+1 and so on.</summary>
    public SelectTable ByAttainedAge() => new(rates with { IsByAttainedAge = true });

    /// <summary>
    /// The hazard of a policy issued at the given date, at an age on the table's own basis. It reads the time since that
    /// date, so no change of traits restarts it, and a life before it is an error. Nobody survives a year with a probability of 1.
    /// </summary>
    public Hazard ToHazard(int issueAge, double issueDate)
    {
        Curve curve = curves
            .GetOrAdd(
                issueAge,
                static (age, rates) =>
                    new(() => new SinceCurve(rates.OverPolicyYears(age).Curve!, mustHaveBegun: true)),
                rates
            )
            .Value;
        return new Hazard(curve, 1, new Parameters(0, 0, Require.Finite(issueDate, "The issue date")), 0);
    }

    /// <summary>The ages and the select period.</summary>
    public override string ToString() =>
        Say(
            $"Select table for issue ages {rates.Select.Ages[0]} to {rates.Select.Ages[^1]}, over {SelectPeriod} years"
        );
}
