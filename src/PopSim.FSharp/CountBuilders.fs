namespace PopSim.FSharp

open System
open PopSim

/// The keywords of transition { }.
[<Sealed>]
type TransitionBuilder internal (name: string) =
    /// Starts the transition.
    member _.Yield(_: unit) : Transition = Transition name

    /// Finishes the transition.
    member _.Run(transition: Transition) : CountPart = transition

    /// The jump adds this amount, which may be negative, to the species.
    [<CustomOperation "change">]
    member _.Change(transition: Transition, species: Species, amount: int) : Transition =
        transition.Change(species, amount)

    /// Edits the counts at each jump, after its changes, as an action does. It may draw, as for a catastrophe of random size.
    [<CustomOperation "effect">]
    member _.Effect(transition: Transition, effect: Action<Rng, CountEditor>) : Transition = transition.Effect effect

    /// A rate for the whole population that depends on the counts alone. No bound is needed.
    [<CustomOperation "rate">]
    member _.Rate(transition: Transition, rate: Func<CountView, float>) : Transition = transition.Rate rate

    /// Multiplies the rate before it by a hazard, read over time. No bound is needed.
    [<CustomOperation "times">]
    member _.Times(transition: Transition, hazard: Hazard) : Transition = transition.Times hazard

    /// Any rate, given the counts and the time. Thinning needs a bound after it.
    [<CustomOperation "rateAt">]
    member _.RateAt(transition: Transition, rate: Func<CountView, float, float>) : Transition = transition.RateAt rate

    /// A bound on the rateAt before it, for as long as the counts stay as they are.
    [<CustomOperation "bound">]
    member _.Bound(transition: Transition, bound: Func<CountView, float>) : Transition = transition.Bound bound

/// Gathers transitions and actions. It only yields, so if, for and yield! work inside it.
[<Sealed>]
type CountModelBuilder internal () =
    inherit PartsBuilder()

    /// One transition or action.
    member _.Yield(part: CountPart) : CountPart list = [ part ]

    /// Several transitions or actions.
    member _.YieldFrom(parts: seq<CountPart>) : CountPart list = List.ofSeq parts

    /// Everything in another model.
    member _.YieldFrom(model: CountModel) : CountPart list = List.ofSeq (model.Parts())

    /// Checks the finished model.
    member _.Run(parts: CountPart list) : CountModel = CountModel.Create parts

/// Holds the builders of jump processes.
[<AutoOpen>]
module CountExpressions =
    /// A jump process on counts: counts { transition "birth" { change X 1; rate (fun x -> 0.2 * x[X]) } }.
    let counts: CountModelBuilder = CountModelBuilder()

    /// A named jump of the counts, with its rate.
    let transition (name: string) : TransitionBuilder = TransitionBuilder name
