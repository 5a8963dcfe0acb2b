using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>A time at risk in one state, on (From, To]. It ends in a move if <c>Next</c> is another state.</summary>
internal readonly record struct Stay(int Id, double From, double To, int State, int Next);

/// <summary>An estimate just after the events of one time.</summary>
internal readonly record struct CurveStep(double Time, int AtRisk, int Events, double Value, double Variance);

/// <summary>The estimators of Nelson and Aalen, and of Aalen and Johansen, of which Kaplan and Meier's is a case.</summary>
internal static class ProductIntegral
{
    public static CurveStep[] CumulativeHazard(Stay[] stays)
    {
        List<CurveStep> steps = [];
        double sum = 0;
        double variance = 0;
        foreach ((double time, int[] atRisk, Stay[] moves) in Times(stays, 1))
        {
            sum += (double)moves.Length / atRisk[0];
            variance += (double)moves.Length / atRisk[0] / atRisk[0];
            steps.Add(new CurveStep(time, atRisk[0], moves.Length, sum, variance));
        }
        return OnePerTime(steps);
    }

    /// <summary>The chance of one state given another at the start, with Greenwood's variance in its recursive form.</summary>
    public static CurveStep[] Probabilities(Stay[] stays, int states, int from, int to)
    {
        MatrixBuilder<double> build = Matrix<double>.Build;
        Vector<double> chances = Vector<double>.Build.Dense(states, state => state == from ? 1 : 0);
        Matrix<double> covariance = build.Dense(states, states);
        List<CurveStep> steps = [];
        foreach ((double time, int[] atRisk, Stay[] moves) in Times(stays, states))
        {
            Matrix<double> shares = build.DenseIdentity(states);
            foreach (IGrouping<int, Stay> leaving in moves.GroupBy(move => move.State))
            {
                double size = atRisk[leaving.Key];
                shares[leaving.Key, leaving.Key] = (size - leaving.Count()) / size;
                foreach ((int next, int count) in leaving.CountBy(move => move.Next))
                    shares[leaving.Key, next] = count / size;
            }
            covariance = shares.TransposeThisAndMultiply(covariance * shares);

            // The moves out of each state are multinomial among those at risk.
            foreach (int state in moves.Select(move => move.State).Distinct())
            {
                Vector<double> row = shares.Row(state);
                covariance +=
                    chances[state]
                    * chances[state]
                    / atRisk[state]
                    * (build.DenseOfDiagonalVector(row) - row.OuterProduct(row));
            }
            chances *= shares;
            steps.Add(
                new CurveStep(
                    time,
                    atRisk.Sum(),
                    moves.Length,
                    Math.Clamp(chances[to], 0, 1),
                    Math.Max(0, covariance[to, to])
                )
            );
        }
        return OnePerTime(steps);
    }

    /// <summary>A time can have two steps: one for those at risk before it, and one for events on entry.</summary>
    private static CurveStep[] OnePerTime(List<CurveStep> steps) =>
        [
            .. steps.GroupBy(
                step => step.Time,
                (_, same) => same.Last() with { AtRisk = same.First().AtRisk, Events = same.Sum(step => step.Events) }
            ),
        ];

    /// <summary>Two things that happen to a life at one instant are one move, from the state that it was in before.</summary>
    private static List<Stay> WithoutInstants(Stay[] stays)
    {
        List<Stay> kept = [];
        foreach (Stay stay in stays)
        {
            if (stay.From == stay.To && kept is [.., var last] && Continues(last, stay) && last.Next == stay.State)
                kept[^1] = last with { Next = stay.Next };
            else
                kept.Add(stay);
        }
        return kept;
    }

    /// <summary>A stay that ends as it begins lasts until the next number, so that all who enter with it are at risk.</summary>
    private static Stay[] WithLengths(List<Stay> stays) =>
        [
            .. stays.Select(
                (stay, index) =>
                    stay.From == stay.To ? stay with { To = Math.BitIncrement(stay.To) }
                    : index > 0 && stays[index - 1] is var last && last.From == last.To && Continues(last, stay)
                        ? stay with
                        {
                            From = Math.BitIncrement(stay.From),
                        }
                    : stay
            ),
        ];

    private static bool Continues(Stay last, Stay stay) => last.Id == stay.Id && last.To == stay.From;

    /// <summary>Each time of a move, with the number at risk in each state just before.</summary>
    private static IEnumerable<(double Time, int[] AtRisk, Stay[] Moves)> Times(Stay[] given, int states)
    {
        Stay[] stays = WithLengths(WithoutInstants(given));
        Stay[] moves = Array.FindAll(stays, stay => stay.Next != stay.State);
        Stay[] entering = [.. stays.OrderBy(stay => stay.From)];
        Stay[] leaving = [.. stays.OrderBy(stay => stay.To)];
        int[] atRisk = new int[states];
        int entered = 0;
        int left = 0;
        foreach (IGrouping<double, Stay> same in moves.OrderBy(move => move.To).GroupBy(move => move.To))
        {
            for (; entered < stays.Length && entering[entered].From < same.Key; entered++)
                atRisk[entering[entered].State]++;
            for (; leaving[left].To < same.Key; left++)
                atRisk[leaving[left].State]--;
            Stay first = same.First();
            bool isOnEntry = first.To == Math.BitIncrement(first.From);
            yield return (isOnEntry ? first.From : same.Key, atRisk, [.. same]);
        }
    }
}
