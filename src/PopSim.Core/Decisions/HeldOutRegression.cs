using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace PopSim.Core.Decisions;

/// <summary>
/// Predicts each draw's outcomes from some of its parameters, by least squares on the other folds of the draws. Bases
/// from a plane to curves with interactions are tried, and each outcome takes the one that predicts it best.
/// </summary>
internal static class HeldOutRegression
{
    private const int Folds = 10;
    private const int FewestDraws = 100;
    private const int DrawsForATerm = 5;
    private const int MostTerms = 300;
    private const int HighestDegree = 12;

    // Small enough to bias nothing. It keeps a fit defined where terms coincide, as for a parameter with two values.
    private const double Ridge = 1e-8;

    // The highest degree of a term in one parameter, and of a product of several.
    private static readonly (int Alone, int Joint)[] Bases =
    [
        (1, 1),
        (1, 2),
        (1, 3),
        (3, 1),
        (3, 2),
        (4, 3),
        (6, 1),
        (6, 4),
        (8, 6),
        (HighestDegree, 1),
    ];

    /// <summary>Each parameter has a value for each draw, and the outcomes have a row for each.</summary>
    public static Matrix<double> Predict(string name, double[][] parameters, Matrix<double> outcomes)
    {
        RequireEnoughDraws(name, parameters.Length, outcomes.RowCount);
        int most = Math.Min(MostTerms, outcomes.RowCount / DrawsForATerm);
        Factor[][] factors = Array.ConvertAll(parameters, FactorsOf);
        var best = Matrix<double>.Build.SameAs(outcomes);
        var leastErrors = Vector<double>.Build.Dense(outcomes.ColumnCount, double.PositiveInfinity);
        foreach ((int alone, int joint) in Bases.Where(basis => parameters.Length > 1 || basis.Joint == 1))
        {
            Factor[][] terms = [.. Terms(factors, [], 0, alone, joint).Take(most + 1)];
            if (terms.Length > most)
                continue;
            Matrix<double> predicted = Fit(terms, outcomes);
            foreach ((int column, double error) in (predicted - outcomes).ColumnNorms(2).Index())
            {
                if (error >= leastErrors[column])
                    continue;
                leastErrors[column] = error;
                best.SetColumn(column, predicted.Column(column));
            }
        }
        return best;
    }

    // Without room for the product of every pair, the value of a group could be missed altogether.
    private static void RequireEnoughDraws(string name, int parameters, int draws)
    {
        int terms = 1 + (parameters * (parameters + 1) / 2);
        if (terms > MostTerms)
            throw new ArgumentException(
                Say($"The group '{name}' has {parameters} parameters, and a regression takes at most 23. ")
                    + "Split it, or join parameters that act together into one."
            );
        int needed = Math.Max(FewestDraws, DrawsForATerm * terms);
        if (draws < needed)
            throw new InvalidOperationException(
                Say(
                    $"The EVPPI of '{name}' needs {needed:N0} draws or more, and there are {draws:N0}. Make more draws."
                )
            );
    }

    /// <summary>The value itself, and Legendre's polynomials of its rank, which stay bounded in a long tail.</summary>
    private static Factor[] FactorsOf(double[] values)
    {
        (double mean, double deviation) = values.MeanStandardDeviation();
        double[] scaled = Array.ConvertAll(values, value => deviation > 0 ? (value - mean) / deviation : 0);
        double[] ranks = Array.ConvertAll(values.Ranks(), rank => (((2 * rank) - 1) / values.Length) - 1);
        List<double[]> polynomials =
        [
            [.. ranks.Select(_ => 1.0)],
            ranks,
        ];
        for (int degree = 2; degree <= HighestDegree; degree++)
        {
            double Next(double rank, int draw) =>
                ((((2 * degree) - 1) * rank * polynomials[^1][draw]) - ((degree - 1) * polynomials[^2][draw])) / degree;
            polynomials.Add([.. ranks.Select(Next)]);
        }

        // Beside the value, its rank is a bend, and so counts as of degree 2.
        return
        [
            new Factor(1, scaled),
            .. polynomials.Index().Skip(1).Select(own => new Factor(Math.Max(2, own.Index), own.Item)),
        ];
    }

    /// <summary>This product, and all that extend it by parameters from the given one on.</summary>
    private static IEnumerable<Factor[]> Terms(Factor[][] factors, Factor[] product, int next, int alone, int joint)
    {
        int room = product.Length == 0 ? alone : joint - product.Sum(factor => factor.Degree);
        IEnumerable<Factor[]> longer =
            from parameter in Enumerable.Range(next, factors.Length - next)
            from factor in factors[parameter]
            where factor.Degree <= room
            from term in Terms(factors, [.. product, factor], parameter + 1, alone, joint)
            select term;
        return longer.Prepend(product);
    }

    private static Matrix<double> Fit(Factor[][] terms, Matrix<double> outcomes)
    {
        int draws = outcomes.RowCount;
        var folds = new Fold[Folds];
        for (int fold = 0; fold < Folds; fold++)
        {
            int first = (int)((long)fold * draws / Folds);
            int count = (int)((fold + 1L) * draws / Folds) - first;
            var design = Matrix<double>.Build.Dense(count, terms.Length, (row, term) =>
                Product(terms[term], first + row)
            );
            Matrix<double> own = outcomes.SubMatrix(first, count, 0, outcomes.ColumnCount);
            folds[fold] = new Fold(
                first,
                design,
                design.TransposeThisAndMultiply(design),
                design.TransposeThisAndMultiply(own)
            );
        }

        Matrix<double> ridge = Ridge * draws * Matrix<double>.Build.DenseIdentity(terms.Length);
        Matrix<double> squares = folds.Aggregate(ridge, (sum, fold) => sum + fold.Squares);
        Matrix<double> moments = folds.Select(fold => fold.Moments).Aggregate((sum, own) => sum + own);
        var predicted = Matrix<double>.Build.SameAs(outcomes);
        foreach (Fold fold in folds)
        {
            Matrix<double> coefficients = (squares - fold.Squares).Cholesky().Solve(moments - fold.Moments);
            predicted.SetSubMatrix(fold.First, 0, fold.Design * coefficients);
        }
        return predicted;
    }

    private static double Product(Factor[] term, int draw)
    {
        double product = 1;
        foreach (Factor factor in term)
            product *= factor.Values[draw];
        return product;
    }

    private sealed record Factor(int Degree, double[] Values);

    private sealed record Fold(int First, Matrix<double> Design, Matrix<double> Squares, Matrix<double> Moments);
}
