using MathNet.Numerics;

namespace PopSim;

/// <summary>An observed figure and its sampling error, which one output of a model should explain. Targets are independent.</summary>
public sealed class Target
{
    private readonly Func<double, double> logDensity;

    private Target(string name, double value, double standardError, Func<double, double> logDensity)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Name = name;
        Value = value;
        StandardError = standardError;
        this.logDensity = logDensity;
    }

    /// <summary>The name under which it is reported.</summary>
    public string Name { get; }

    /// <summary>What was observed, on the output's scale: for a binomial target, a share.</summary>
    public double Value { get; }

    /// <summary>The sampling error of that value. For a count it is only a guide, and the likelihood is exact.</summary>
    public double StandardError { get; }

    internal (double Least, double Most, string Words) Outputs { get; private init; } =
        (double.MinValue, double.MaxValue, "a finite number");

    /// <summary>A measurement with a normal error. The output is its mean.</summary>
    public static Target Normal(string name, double value, double standardError)
    {
        Require.Finite(value, $"The value of the target '{name}'");
        Require.Positive(standardError, $"The standard error of the target '{name}'");
        return new(name, value, standardError, mean =>
            MathNet.Numerics.Distributions.Normal.PDFLn(mean, standardError, value)
        );
    }

    /// <summary>So many successes in so many trials. The output is the probability of one.</summary>
    public static Target Binomial(string name, int successes, int trials)
    {
        Require.AtLeast(0, successes, $"The number of successes of the target '{name}'");
        Require.AtLeast(Math.Max(1, successes), trials, $"The number of trials of the target '{name}'");
        double ways = SpecialFunctions.BinomialLn(trials, successes);
        double share = (successes + 0.5) / (trials + 1.0); // Keeps an error for a count of zero.
        return new(name, (double)successes / trials, Math.Sqrt(share * (1 - share) / trials), chance =>
            ways + TimesLog(successes, chance) + TimesLog(trials - successes, 1 - chance)
        )
        {
            Outputs = (0, 1, "a probability from 0 to 1, and not a count"),
        };
    }

    /// <summary>A count of events. The output is the expected count, such as a rate times the exposure.</summary>
    public static Target Poisson(string name, int count)
    {
        Require.AtLeast(0, count, $"The count of the target '{name}'");
        double orders = SpecialFunctions.FactorialLn(count);
        return new(name, count, Math.Sqrt(count + 0.5), mean => TimesLog(count, mean) - mean - orders)
        {
            Outputs = (0, double.MaxValue, "a finite expected count, zero or more"),
        };
    }

    /// <summary>Name, value and error.</summary>
    public override string ToString() => Say($"{Name} = {Value:G6} ± {StandardError:G3}");

    internal double LogDensity(double output) => logDensity(output);

    /// <summary>The deviance residual: by how many standard errors the output lies above the target.</summary>
    internal double Residual(double output) =>
        Math.CopySign(Math.Sqrt(2 * Math.Max(0, logDensity(Value) - logDensity(output))), output - Value);

    private static double TimesLog(int count, double value) => count == 0 ? 0 : count * Math.Log(value);
}
