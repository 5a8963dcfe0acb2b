using PopSim.Core.Vectors;

namespace PopSim;

/// <summary>The value now of one unit paid after a term.</summary>
public sealed class Discount
{
    private readonly Func<double, double> factor;

    private Discount(Func<double, double> factor) => this.factor = factor;

    /// <summary>Whether it is a function of the user's, which may jump.</summary>
    internal bool MayJump { get; private init; }

    /// <summary>The terms at which its forward rate jumps, if they are known.</summary>
    internal double[] Terms { get; private init; } = [];

    /// <summary>One effective rate a year, such as 0.03: the factor is (1 + rate)^-term.</summary>
    public static Discount Flat(double rate)
    {
        double force = Force(rate);
        return new Discount(term => Math.Exp(-force * term));
    }

    /// <summary>Effective yearly spot rates at terms above 0. Forward rates are constant between terms, and after the last.</summary>
    public static Discount FromSpotRates(params IEnumerable<(double Term, double Rate)> spots)
    {
        (double Term, double Rate)[] all = [(0, 0), .. spots];
        Require.AtLeast(1, all.Length - 1, "The number of spot rates");
        var terms = new Edges(Require.Increasing(all.Select(spot => spot.Term), "The terms, which start after 0,"));
        double[] logs = Array.ConvertAll(all, spot => Force(spot.Rate) * spot.Term);
        return new Discount(term =>
        {
            int next = Math.Clamp(terms.Rank(term), 1, logs.Length - 1);
            return Math.Exp(
                -double.Lerp(logs[next - 1], logs[next], (term - terms[next - 1]) / (terms[next] - terms[next - 1]))
            );
        })
        {
            Terms = [.. terms.Values],
        };
    }

    /// <summary>Any factor, as a function of the term.</summary>
    public static Discount FromFunction(Func<double, double> factor) => new(Require.Given(factor)) { MayJump = true };

    /// <summary>The factor for a term.</summary>
    public double At(double term) => Require.NonNegative(factor(term), "A discount factor");

    private static double Force(double rate) => Math.Log(Require.Positive(1 + rate, "One plus a rate of interest"));
}
