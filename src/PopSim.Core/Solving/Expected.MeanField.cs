using PopSim.Core.Solving;

namespace PopSim;

// The limit of a large population.
public static partial class Expected
{
    /// <summary>
    /// Solves the limit of a simulation as its population grows large, which approximates one whose lives depend on each
    /// other. The tolerance is a share of the largest figure in each answer; by default 1e-7, or 1e-3 where an age or a
    /// duration is followed. Independent lives give what <see cref="Solve"/> gives.
    /// </summary>
    public static Expected<T> MeanField<T>(Simulation<T> simulation, double? tolerance = null) =>
        Require.Given(simulation).Model is { Coupling: null, DatedActions: [] }
            ? Solve(simulation, tolerance)
            : new(new FieldSolver<T>(PlanOf(simulation), Checked(tolerance)));

    /// <summary>
    /// R0 of an infection: the factor by which cases grow in a generation, among the founders who are not infected.
    /// For a birth, it is the net reproduction rate of a population too sparse to crowd itself.
    /// </summary>
    public static double ReproductionNumber<T>(Simulation<T> simulation, string eventName) =>
        Generations<T>.Ask(PlanOf(simulation), eventName, generations => generations.ReproductionNumber());

    /// <summary>The rate at which those cases or births grow, for each unit of time. For a birth, it is Lotka's r.</summary>
    public static double GrowthRate<T>(Simulation<T> simulation, string eventName) =>
        Generations<T>.Ask(PlanOf(simulation), eventName, generations => generations.GrowthRate());
}
