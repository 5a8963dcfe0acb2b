/// Whole random models, as data that prints and shrinks.
module Tests.ModelSpecs

open PopSim

type Curve =
    | Constant
    | Steps
    | Gompertz
    | OnDuration
    | Seasonal
    | Table
    | GammaStay
    | LogNormalSince
    | Periodic
    | Written

type Reach =
    | Everyone
    | Within of perCapita: bool
    | Mixing of perCapita: bool
    | Along of isMutual: bool * perCapita: bool
    | Near
    | ByGroup
    | ByAge of mixes: bool * perCapita: bool
    | CountingLinks of Reach * ofPartner: bool

type RateKind =
    | Shared of Curve
    | ByTraits of Curve
    | Exact of onDuration: bool
    | Overdue
    | Intensity
    | Poisson of Curve
    | Interaction of Summation * excludeSelf: bool
    | Competing of Summation * excludeSelf: bool
    | Susceptible of Summation * excludeSelf: bool
    | Sourced of Curve * waning: bool
    | OnLinkAge of Curve
    | Paired
    | Scoped of RateKind * Reach

type RateSpec = { Kind: RateKind; Level: float; Scaled: bool }

type EffectKind =
    | Birth
    | Litter
    | Mated
    | Wedded
    | Death
    | Departure
    | Entry
    | Intake
    | Swap
    | Custom
    | Linking
    | Marrying

type PartSpec =
    | Happening of EffectKind * RateSpec list
    | Oldest
    | AtAge of float
    | AtDate of float
    | Regularly of float
    | KeyedDuration
    | Policy
    | Bereavement
    | Whenever
    | Stop
    | Flowing
    | Overflow

let scopeOf reach =
    match reach with
    | CountingLinks(scope, _) -> scope
    | _ -> reach

let ratesOf (specs: PartSpec list) =
    specs
    |> List.collect (function
        | Happening(_, rates) -> rates
        | _ -> [])

let hasExactDates specs = ratesOf specs |> List.exists _.Kind.IsExact
