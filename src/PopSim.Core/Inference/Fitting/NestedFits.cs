using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>
/// The likelihood-ratio test. The fuller likelihood is read at the null, which shows whether the fits are nested and
/// of the same data, and whether the statistic has a known law (Self and Liang, 1987).
/// </summary>
internal static class NestedFits
{
    private const string Simulate = "Fits to data simulated from the simpler model will show its law.";

    public static LikelihoodRatioTest Test(FitResult fuller, FitResult simpler, ParameterValues nullValues)
    {
        Parameter[] all = fuller.Space.All;
        int freedom = all.Length - simpler.Space.All.Length;
        if (freedom < 1)
            throw new ArgumentException(
                $"The simpler fit has {simpler.Space.All.Length} parameters and the fuller one {all.Length}, so it is not nested in it. Exchange them, or compare their AIC."
            );
        double[] values = ValuesAtNull(fuller, simpler.Values, nullValues);
        Vector<double> point = Vector<double>.Build.Dense(all.Length, index =>
            fuller.Summit.OnLine(index, values[index])
        );
        Objective objective = fuller.Summit.Objective.Afresh();
        RequireNested(objective, point, simpler.LogLikelihood);

        double gain = fuller.LogLikelihood - simpler.LogLikelihood;
        if (gain < -HighestMaximum.Tie)
            throw new FitException(
                $"The fuller fit is lower than the simpler one, so it missed its maximum. Fit it again from near {fuller.Space.ValuesAt(point)}.",
                []
            );
        int[] inside = [.. Enumerable.Range(0, all.Length).Where(index => all[index].Holds(values[index]))];
        string[] onBounds = [.. all.Where((_, index) => !inside.Contains(index)).Select(parameter => parameter.Name)];
        if (simpler.AtBounds.Count > 0)
            throw NoLaw([.. simpler.AtBounds], "at a bound in the simpler fit", "Fix that in both models. ");
        if (onBounds.Length > 1)
            throw NoLaw(onBounds, "each on a bound under the null", "Test one at a time. ");
        if (inside.Where(index => !HasEffect(objective, point, index)).ToArray() is [_, ..] idle)
            throw NoLaw([.. idle.Select(index => all[index].Name)], "without effect under the null", "");

        double statistic = gain < 1e-6 ? 0 : 2 * gain;
        double tail = Tail(freedom, statistic);
        bool isOnBound = onBounds.Length == 1;
        return new LikelihoodRatioTest(
            statistic,
            freedom,
            isOnBound,
            isOnBound ? (tail + Tail(freedom - 1, statistic)) / 2 : tail
        );
    }

    private static double[] ValuesAtNull(FitResult fuller, ParameterValues estimates, ParameterValues nullValues)
    {
        string[] names = [.. fuller.Values.Names];
        if (nullValues.Names.Except(names).ToArray() is [_, ..] strange)
            throw new ArgumentException(
                $"The fuller fit has no parameter {Quoted(strange)}. Choose among {Quoted(names)}."
            );
        if (names.Except(nullValues.Names).Except(estimates.Names).ToArray() is [_, ..] missing)
            throw new ArgumentException(
                $"The simpler fit lacks {Quoted(missing)}. Give each the value at which the fuller model becomes the simpler one."
            );
        return Array.ConvertAll(names, name => nullValues.Names.Contains(name) ? nullValues[name] : estimates[name]);
    }

    private static void RequireNested(Objective objective, Vector<double> point, double expected)
    {
        double found = objective.At(point);
        if (objective.LastFailure is { } failure)
            throw failure;
        if (Math.Abs(found - expected) > 1e-4 + (1e-10 * Math.Abs(expected)))
            throw new ArgumentException(
                Say(
                    $"The fits are not nested: at {objective.Space.ValuesAt(point)}, the fuller model's log-likelihood is {found:G10}, and the simpler fit's is {expected:G10}. "
                ) + "Check the null values and that both fits are to the same data, or compare their AIC."
            );
    }

    private static bool HasEffect(Objective objective, Vector<double> point, int index)
    {
        Vector<double> moved = point.Clone();
        moved[index] += objective.Space.Sizes[index];
        return Math.Abs(objective.At(moved) - objective.At(point)) > 1e-8;
    }

    private static FitException NoLaw(string[] names, string state, string cure) =>
        new($"With {Quoted(names)} {state}, the likelihood ratio is no chi-square. {cure}{Simulate}", names);

    /// <summary>The chance that a chi-square is at least the statistic.</summary>
    private static double Tail(int freedom, double statistic) =>
        statistic == 0 ? 1
        : freedom == 0 ? 0
        : SpecialFunctions.GammaUpperRegularized(freedom / 2.0, statistic / 2);
}
