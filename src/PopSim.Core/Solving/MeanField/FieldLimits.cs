using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>Refuses the models whose limit for a large population is not a mean field, or is one that cannot be followed.</summary>
internal static class FieldLimits
{
    private const int LeastGroup = 50;
    private const double MostShareInSmallGroups = 0.05;
    private const int MostGroupsThatMayGrow = 100;

    public static void RequireFollowable<T>(RunPlan<T> plan)
    {
        foreach (ModelPart<T> part in plan.Model.All)
        {
            if (ProblemOf(part) is { } problem)
                throw ModelException.In(part.Name, problem);
        }
        if (plan.Population.Provenance.Weights.HasOwn)
            throw new ModelException(
                "The lives have unequal weights, which a mean field cannot keep apart. Give them one weight, or simulate it."
            );
    }

    /// <summary>Judges the groups by the field's census. At the start, a few small ones are let pass if the model adds lives.</summary>
    public static void RequireLargeGroups<T>(Field<T> field, bool isStart)
    {
        Model<T> model = field.Plan.Model;
        bool mayGrow = isStart && model.Events.Any(named => named.Part.Kind is Effect.Birth or Effect.Entry);
        double unit = model.Counting == Counting.People ? field.Plan.Population.Provenance.Weights.Common!.Value : 1;
        foreach (Force<T> force in field.Forces)
        {
            field.Part = force.Part;
            force.Open();
            foreach (
                StateGroups<T>? groups in (StateGroups<T>?[])
                    [force.Scope.HasGroups ? force.Groups : null, force.ScaleGroups]
            )
            {
                if (groups is null || (mayGrow && groups.Count <= MostGroupsThatMayGrow))
                    continue;
                double[] sizes = groups.Sizes(field.Census.Totals);
                double Seen(int group) =>
                    groups == force.Groups && !force.Scope.IsLocal ? Partners(force, group, sizes) : sizes[group];
                double inSmall = sizes.Where((size, group) => size > 0 && unit * Seen(group) < LeastGroup - 0.5).Sum();
                if (inSmall > MostShareInSmallGroups * sizes.Sum())
                    throw new ModelFault(
                        Say($"Of those in its groups, {inSmall / sizes.Sum():P0} see fewer than {LeastGroup} lives. ")
                            + "Chance does not average out in small groups, so a mean field would be wrong. Simulate it, or make the groups larger."
                    );
            }
        }
    }

    // The number of equal partners whose sum would vary as much.
    private static double Partners<T>(Force<T> force, int group, double[] sizes)
    {
        double[] weights = force.WeightsOn(group);
        (double sum, double squares) = (0, 0);
        for (int other = 0; other < sizes.Length; other++)
        {
            double weight = force.Term.IsPerCapita && sizes[other] > 0 ? weights[other] / sizes[other] : weights[other];
            sum += weight * sizes[other];
            squares += weight * weight * sizes[other];
        }
        return squares > 0 ? sum * sum / squares : double.PositiveInfinity;
    }

    private static string? ProblemOf<T>(ModelPart<T> part) =>
        part switch
        {
            ModelEvent<T> { Kind: Effect.Custom } =>
                "is a custom event, which a mean field cannot follow. Write it as swaps, births and deaths, or simulate it.",
            ModelEvent<T> { Kernels.Mating: { } mating } =>
                $"{mating.Deed}, which a mean field cannot follow. Write the mates as a rateFrom with perCapita, or simulate it.",
            ModelEvent<T> own when own.Terms.Any(term => term.Links().Any()) =>
                "acts along links or counts them. Each life has few, so a mean field would be wrong. Simulate it, or use mixing between large groups.",
            ModelEvent<T> own when own.Terms.Any(term => term.Scope?.Vicinity is not null) =>
                "acts on those near in space. Each life has few, so a mean field would be wrong. Simulate it, or use mixing between large patches.",
            ModelEvent<T> own when own.Terms.Any(term => term.Gauges().Length > 0) =>
                "has groups by age, which a mean field follows only in the traits. Keep the band there by atAge, and use within or mixing; or simulate it.",
            Trigger<T> =>
                "is a whenever, which a mean field cannot follow. Test the census in an every that sets a variable, or simulate it.",
            StopCondition<T> =>
                "ends a run by its census, but a mean field runs to the horizon. Remove it, or simulate it.",
            EndHook<T> =>
                "acts on the population whenever a life ends, which a mean field cannot follow. Write it as a rate, or simulate it.",
            _ => null,
        };
}
