namespace PopSim.FSharp

open PopSim

/// Checks of independent draws against a law, for any test framework.
/// Each takes first its false-alarm rate: the chance that draws from the right law fail.
[<RequireQualifiedAccess>]
module Law =
    /// Whether the sample has this mean, by Student's t. The rate is approximate for small, skewed samples.
    let hasMean (falseAlarmRate: float) (mean: float) (sample: seq<float>) : Verdict =
        Law.HasMean(sample, falseAlarmRate, mean)

    /// Whether so many successes in so many trials fit this probability, by the exact binomial law.
    let hasProbability (falseAlarmRate: float) (probability: float) (successes: int) (trials: int) : Verdict =
        Law.HasProbability(successes, trials, falseAlarmRate, probability)

    /// Whether the sample follows this distribution function, continuous or not.
    let follows (falseAlarmRate: float) (distribution: float -> float) (sample: seq<float>) : Verdict =
        Law.Follows(sample, falseAlarmRate, distribution)

    /// Whether two independent samples have one law.
    let same (falseAlarmRate: float) (first: seq<float>) (second: seq<float>) : Verdict =
        Law.Same(first, second, falseAlarmRate)
