using PopSim.Core.Demography;

namespace PopSim;

/// <summary>
/// Deaths, departures and exact exposures on a grid. Cells are [from, to) in age and in time, the last ones too, and
/// exposure stops at the population's date. The last edge of either may be infinite.
/// </summary>
public static class Lexis
{
    /// <summary>By age and period.</summary>
    public static LexisTable ByPeriod<T>(
        Population<T> population,
        IEnumerable<double> ageEdges,
        IEnumerable<double> periodEdges
    ) => new LexisCounter<T, bool>(population, ageEdges, periodEdges, LexisColumns.Period, null).Count().Total;

    /// <summary>By age, period and group. Someone whose traits change counts in each group while in it.</summary>
    public static LexisTables<TGroup> ByPeriod<T, TGroup>(
        Population<T> population,
        IEnumerable<double> ageEdges,
        IEnumerable<double> periodEdges,
        Func<T, TGroup> groupOf
    ) =>
        new LexisCounter<T, TGroup>(
            population,
            ageEdges,
            periodEdges,
            LexisColumns.Period,
            Require.Given(groupOf)
        ).Count();

    /// <summary>By age and date of birth.</summary>
    public static LexisTable ByCohort<T>(
        Population<T> population,
        IEnumerable<double> ageEdges,
        IEnumerable<double> birthEdges
    ) => new LexisCounter<T, bool>(population, ageEdges, birthEdges, LexisColumns.Cohort, null).Count().Total;

    /// <summary>By age, date of birth and group.</summary>
    public static LexisTables<TGroup> ByCohort<T, TGroup>(
        Population<T> population,
        IEnumerable<double> ageEdges,
        IEnumerable<double> birthEdges,
        Func<T, TGroup> groupOf
    ) =>
        new LexisCounter<T, TGroup>(
            population,
            ageEdges,
            birthEdges,
            LexisColumns.Cohort,
            Require.Given(groupOf)
        ).Count();

    /// <summary>By age and duration, as for select mortality or recovery from sickness.</summary>
    public static LexisTable ByDuration<T>(
        Population<T> population,
        IEnumerable<double> ageEdges,
        IEnumerable<double> durationEdges
    ) => new LexisCounter<T, bool>(population, ageEdges, durationEdges, LexisColumns.Duration, null).Count().Total;

    /// <summary>By age, duration and group.</summary>
    public static LexisTables<TGroup> ByDuration<T, TGroup>(
        Population<T> population,
        IEnumerable<double> ageEdges,
        IEnumerable<double> durationEdges,
        Func<T, TGroup> groupOf
    ) =>
        new LexisCounter<T, TGroup>(
            population,
            ageEdges,
            durationEdges,
            LexisColumns.Duration,
            Require.Given(groupOf)
        ).Count();
}
