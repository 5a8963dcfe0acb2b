namespace PopSim.FSharp

open System
open PopSim

/// Named strategies with uncertain parameters. The model takes the parameters, a strategy and a generator, and gives a
/// cost and an effect. Whatever it does before it takes the strategy is done once for them all.
[<RequireQualifiedAccess>]
module Decision =
    let private staged
        (model: ParameterValues -> string -> Rng -> float * float)
        : Func<ParameterValues, Func<string, Rng, struct (float * float)>> =
        Func<_, _>(fun parameters ->
            let outcomeOf = model parameters

            Func<_, _, _>(fun strategy rng ->
                let cost, effect = outcomeOf strategy rng
                struct (cost, effect)))

    /// With independent parameters, each drawn from its prior.
    let ofPriors
        (strategies: seq<string>)
        (priors: seq<Prior>)
        (model: ParameterValues -> string -> Rng -> float * float)
        : Decision =
        Decision.FromPriors(strategies, priors, staged model)

    /// With parameters from any joint law, such as a posterior's Draw. Every draw must give the same names in the same order.
    let ofFunction
        (strategies: seq<string>)
        (draw: Rng -> ParameterValues)
        (model: ParameterValues -> string -> Rng -> float * float)
        : Decision =
        Decision.FromFunction(strategies, draw, staged model)

    /// Draws of the parameters, each with every strategy's cost and effect, for Appraisal.ofDraws.
    let draws (count: int) (decision: Decision) : Ensemble<AppraisalDraw> = decision.Draws count

    /// For Sensitivity.tornado: each parameter at both ends of its central range at this level, with the others at their medians.
    let tornadoDraws (level: float) (decision: Decision) : Ensemble<TornadoDraw> = decision.TornadoDraws level

    /// For Sensitivity.sobol. Each draw evaluates the model once for each parameter, and twice more. It needs priors.
    let sobolDraws (count: int) (decision: Decision) : Ensemble<SobolDraw> = decision.SobolDraws count

/// What the draws of a decision say, as tidy rows. A threshold is the most that would be paid for a unit of effect.
/// A figure that simulation noise would distort is refused.
[<RequireQualifiedAccess>]
module Appraisal =
    /// From 20 or more values of Decision.draws.
    let ofDraws (draws: seq<AppraisalDraw>) : Appraisal = Appraisal.FromDraws draws

    /// Each strategy's cost and effect in each draw.
    let outcomes (appraisal: Appraisal) : OutcomeRow list = List.ofSeq (appraisal.Outcomes())

    /// Each parameter's value in each draw.
    let parameters (appraisal: Appraisal) : ParameterRow list = List.ofSeq (appraisal.Parameters())

    /// Each strategy's mean cost and effect, with the central ranges that hold this share of their uncertainty.
    let means (level: float) (appraisal: Appraisal) : MeanRow list = List.ofSeq (appraisal.Means level)

    /// The strategies in order of mean cost, with their dominance and the ICERs of the efficient ones.
    let frontier (appraisal: Appraisal) : FrontierRow list = List.ofSeq (appraisal.Frontier())

    /// Each strategy's net monetary benefit at each threshold, and its gain over the comparator's with a central range.
    let netBenefit
        (level: float)
        (thresholds: seq<float>)
        (comparator: string)
        (appraisal: Appraisal)
        : NetBenefitRow list =
        List.ofSeq (appraisal.NetBenefit(thresholds, comparator, level))

    /// At each threshold, each strategy's chance of being the best, and whether it is the best on average.
    let acceptability (thresholds: seq<float>) (appraisal: Appraisal) : AcceptabilityRow list =
        List.ofSeq (appraisal.Acceptability thresholds)

    /// At each threshold, the expected value of perfect information.
    let evpi (thresholds: seq<float>) (appraisal: Appraisal) : EvpiRow list = List.ofSeq (appraisal.Evpi thresholds)

    /// The expected value of perfect information on each parameter alone.
    let evppi (threshold: float) (appraisal: Appraisal) : EvppiRow list = List.ofSeq (appraisal.Evppi threshold)

    /// The expected value of perfect information on each named group of up to 23 parameters.
    let evppiOfGroups (threshold: float) (groups: seq<string * string list>) (appraisal: Appraisal) : EvppiRow list =
        List.ofSeq (appraisal.Evppi(threshold, [ for name, members in groups -> struct (name, Seq.ofList members) ]))

/// Which parameters move a strategy's net benefit over a comparator's, at a threshold.
[<RequireQualifiedAccess>]
module Sensitivity =
    /// From the values of Decision.tornadoDraws: a row for each parameter, the widest first.
    let tornado (threshold: float) (strategy: string) (comparator: string) (draws: seq<TornadoDraw>) : TornadoRow list =
        List.ofSeq (Sensitivity.Tornado(draws, threshold, strategy, comparator))

    /// From the values of Decision.sobolDraws: each parameter's first-order and total indices, with standard errors.
    let sobol (threshold: float) (strategy: string) (comparator: string) (draws: seq<SobolDraw>) : SobolRow list =
        List.ofSeq (Sensitivity.Sobol(draws, threshold, strategy, comparator))
