/// Whole random models, as data that prints and shrinks. The traits are 0, 1 or 2.
module Tests.RandomModels

open PopSim
open PopSim.FSharp

type Curve =
    | Constant
    | Steps
    | Gompertz
    | OnDuration
    | Seasonal
    | Table
    | GammaStay
    | LogNormalSince

type Reach =
    | Everyone
    | Within of perCapita: bool
    | Mixing of perCapita: bool
    | Along of isMutual: bool * perCapita: bool
    | Near
    | ByGroup

type RateKind =
    | Shared of Curve
    | ByTraits of Curve
    | Exact of onDuration: bool
    | Intensity
    | Poisson of Curve
    | Interaction of Summation * excludeSelf: bool
    | Competing of Summation * excludeSelf: bool
    | Sourced of Curve * waning: bool
    | Scoped of RateKind * Reach

type RateSpec = { Kind: RateKind; Level: float; Scaled: bool }

type EffectKind =
    | Birth
    | Litter
    | Death
    | Departure
    | Entry
    | Swap
    | Custom
    | Linking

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

let horizon = 2.0
let private ones = Tally.count ((=) 1)
let private policy = Variable("policy", 1.0)
let private total = Tally.sum (fun traits -> 0.1 * float traits)

let private hazardOf curve =
    match curve with
    | Constant -> Hazard.constant 1.0
    | Steps -> Hazard.step [ 0.5, 1.5; 1.0, 0.0; 1.5, 1.0 ]
    | Gompertz -> Hazard.gompertz 0.4 0.5
    | OnDuration -> Hazard.overDuration (Hazard.weibull 2.0 1.2)
    | Seasonal -> Hazard.overTime (Hazard.ofFunction 2.0 (fun t -> 1.0 + sin (5.0 * t)))
    | Table -> Hazard.table [ 0.0; 1.0 ] [ 0.0; 1.0 ] (array2D [ [ 0.5; 1.5 ]; [ 1.0; 0.6 ] ])
    | GammaStay -> Hazard.overDuration (Hazard.gamma 2.0 2.0)
    | LogNormalSince -> Hazard.since 0.3 (Hazard.logNormal -0.5 0.8)

let friends = Link.mutual "friends"
let advises = Link.oneWay "advises"

// The traits are the group and the place too, so every change is a move. Traits 0 and 2 are neighbours across the seam.
let private reaching reach (event: ModelEvent<int>) =
    let shared perCapita (scoped: ModelEvent<int>) = if perCapita then scoped.PerCapita() else scoped
    let group traits = if traits = 2 then None else Some traits
    let ring = Space.torus 4.0 1.0 (fun traits -> [| 0.2; 0.9; 3.7 |][traits]) (fun _ -> 0.5)

    match reach with
    | Everyone -> event
    | Within perCapita -> event.Within group |> shared perCapita
    | Mixing perCapita ->
        event.Mixing(id, fun mine theirs -> [| 1.0; 1.5; 0.0 |][(mine + 2 * theirs) % 3])
        |> shared perCapita
    | Along(isMutual, perCapita) -> event.Along(if isMutual then friends else advises) |> shared perCapita
    | Near -> event.Near(ring, Proximity.gaussian 0.8 1.0)
    | ByGroup -> event.ScaledByGroup(group, fun key own all -> (float key.Value + own.Alive + own[ones]) / all.Alive)

let rec private withRate (event: ModelEvent<int>) (spec: RateSpec) : ModelEvent<int> =
    let level = spec.Level
    let summed (pairs: ModelEvent<int>) algorithm alone =
        (if alone then pairs.ExcludeSelf() else pairs).Summation algorithm

    let unscaled =
        match spec.Kind with
        | Shared curve -> event.Rate(level * hazardOf curve)
        | ByTraits curve ->
            let hazards = [| level * hazardOf curve; Hazard.constant (0.6 * level); Hazard.zero |]
            event.RateBy(fun traits -> hazards[traits])
        | Exact onDuration ->
            let date =
                if onDuration then
                    Hazard.overDuration (Hazard.exactlyOrNever 0.5)
                else
                    Hazard.exactlyOrNever 1.5
            event.RateBy(fun traits -> if traits = 0 then Hazard.constant level + date else Hazard.zero)
        | Intensity ->
            event.Intensity(2.0 * level, fun i -> level * (float (i.Traits % 2) + exp -(i.Duration + 0.3 * i.Age)))
        | Poisson curve -> event.Poisson(6.0 * level * hazardOf curve)
        | Interaction(algorithm, alone) ->
            summed
                (event.Interaction(0.1 * level, fun i j -> if i.Age >= j.Age && j.Traits < 2 then 0.1 * level else 0.0))
                algorithm
                alone
        | Competing(algorithm, alone) ->
            summed
                (event.Competition(Competition.logistic (0.1 * level) 1.0 2.0 float |> Competition.growing 0.7))
                algorithm
                alone
        | Sourced(curve, waning) ->
            let hazards = [| 0.4 * level * hazardOf curve; Hazard.constant (0.2 * level); Hazard.zero |]
            let sourced =
                event.RateFrom(fun traits -> hazards[traits]).Susceptibility(fun traits -> [| 0.0; 1.0; 1.5 |][traits])
            let immunity = Hazard.overDuration (hazardOf Steps)
            if waning then sourced.SusceptibilityBy(fun _ -> immunity) else sourced
        | Scoped(kind, reach) ->
            // Those who are few to a pair act more strongly, so that the events are about as many.
            let strength =
                if kind.IsShared || kind.IsByTraits || kind.IsIntensity || not reach.IsAlong then
                    1.0
                else
                    4.0
            withRate event { spec with Kind = kind; Level = strength * level; Scaled = false } |> reaching reach

    if spec.Scaled && not spec.Kind.IsExact then
        unscaled.ScaledBy(fun now -> (now[policy] + now[ones] + now[total]) / (1.0 + 0.5 * now.Alive))
    else
        unscaled

let private eventOf effect name =
    let inherited (e: Occurrence<int>) = if e.HasPartner then e.Partner.Traits else e.Traits

    match effect with
    | Birth -> Events.Birth(name).Child(fun rng e -> if rng.Bernoulli 0.3 then rng.Next 3 else inherited e)
    | Litter ->
        Events.Birth(name).Children(fun rng _ -> List.init (rng.Next 3) id).ParentBecomes(fun _ e -> (e.Traits + 1) % 3)
    | Death -> Events.Death name
    | Departure -> Events.Departure name
    | Entry -> Events.Entry(name).Newcomer(fun rng _ -> struct (rng.NextDouble(), rng.Next 3))
    | Swap -> Events.Swap(name).Becomes(fun rng e -> (inherited e + rng.Next(1, 3)) % 3)
    | Custom ->
        Events
            .Custom(name)
            .Effect(fun rng e all ->
                all.Change(e.Individual, 1)
                all.AddChild(e.Individual, 0) |> ignore
                all.Kill(all.Pick rng))
    | Linking ->
        Events
            .Custom(name)
            .Effect(fun rng e all ->
                for link in [ friends; advises ] do
                    for other in all.Linked(link, e.Individual) do
                        if rng.Bernoulli 0.5 then
                            all.Unlink(link, other, e.Individual)

                    for other in all.Sample(rng, min 2 all.Alive) do
                        if other.Id <> e.Id then
                            all.Link(link, other, e.Individual, rng.Uniform(0.0, 2.0)))

let private partOf (index: int) spec : ModelPart<int> =
    let name = string index

    match spec with
    | Happening(effect, rates) -> (List.fold withRate (eventOf effect name) rates :> ModelPart<int>)
    | Oldest -> maxAge 2.2
    | AtAge age ->
        atAge name age (fun rng i ->
            if i.Traits = 2 && rng.Bernoulli 0.5 then
                Fate.departs
            else
                Fate.becomes ((i.Traits + 1) % 3))
    | AtDate date ->
        at name date (fun rng all ->
            all.Add(0.5, 1) |> ignore
            all.Change(all.Pick rng, 0))
    | Regularly interval ->
        every name 0.0 interval (fun rng all ->
            match all.TryPick(rng, fun traits -> traits < 2) with
            | true, parent ->
                all.AddChild(parent, 2) |> ignore
                all.Change(parent, parent.Traits + 1)
                all.Kill(all.Pick rng)
            | _ -> all.Add(1.0, 0) |> ignore)
    | KeyedDuration -> durationOf (fun traits -> traits = 1)
    | Policy ->
        every name 0.25 0.75 (fun rng all ->
            all.Set(policy, all.ValueOf policy + float (all.SampleAtMost(rng, 3, (=) 2)).Length))
    | Bereavement ->
        onEnd name (fun _ e all ->
            match all.TryFind(e.Id + 1) with
            | Some next when next.Traits = e.Traits -> all.Kill next
            | Some next -> all.Update(next.Id, fun traits -> (traits + 1) % 3)
            | None -> ())
    | Whenever ->
        whenever name (fun now -> now[ones] >= 5.0) (fun rng all -> all.Remove(all.Pick(rng, fun traits -> traits = 1)))
    | Stop -> stopWhen (fun now -> now.Alive <= 3.0)

// A bound on growth, so that pair rates cannot explode.
let build (specs: PartSpec list) =
    let parts = List.mapi partOf specs
    let most =
        if
            specs
            |> List.exists (function
                | Happening(_, rates) -> List.exists _.Kind.IsScoped rates
                | _ -> false)
        then
            16.0
        else
            60.0
    let isCoupled = parts |> List.exists (fun part -> not (isNull part.Coupling))
    model {
        yield! parts
        if isCoupled then
            stopWhen (fun now -> now.Alive > most)
    }

let start = Population.init 10 (fun i -> 0.2 * float i, i % 3)

let linkedStart =
    start
    |> Population.link friends [ for i in 0..8 -> i, i + 1 ]
    |> Population.linkWeighted
        advises
        [ for i in 1..9 do
              yield! [ 0, i, 0.5; i, (3 * i + 1) % 10, 1.5 ] ]

let hasExactDates (specs: PartSpec list) =
    specs
    |> List.exists (function
        | Happening(_, rates) -> List.exists _.Kind.IsExact rates
        | _ -> false)
