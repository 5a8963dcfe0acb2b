/// Whole random models, as data that prints and shrinks. The traits are 0, 1 or 2.
module Tests.RandomModels

open FsCheck
open FsCheck.FSharp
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

type RateKind =
    | Shared of Curve
    | ByTraits of Curve
    | Exact of onDuration: bool
    | Intensity
    | Poisson of Curve
    | Interaction of Summation * excludeSelf: bool
    | Competing of Summation * excludeSelf: bool

type RateSpec = { Kind: RateKind; Level: float; Scaled: bool }

type EffectKind =
    | Birth
    | Litter
    | Death
    | Departure
    | Entry
    | Swap
    | Custom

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

let private withRate (event: ModelEvent<int>) (spec: RateSpec) =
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
            let date = if onDuration then Hazard.overDuration (Hazard.exactly 0.5) else Hazard.exactly 1.5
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
    | Policy -> every name 0.25 0.75 (fun rng all -> all.Set(policy, all.ValueOf policy + float (all.SampleAtMost(rng, 3, (=) 2)).Length))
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
    let isCoupled = parts |> List.exists (fun part -> not (isNull part.Coupling))
    model {
        yield! parts
        if isCoupled then
            stopWhen (fun now -> now.Alive > 60.0)
    }

let start = Population.init 10 (fun i -> 0.2 * float i, i % 3)

let private generator (independent: bool) =
    let curves = Gen.elements [ Constant; Steps; Gompertz; OnDuration; Seasonal; Table; GammaStay; LogNormalSince ]
    let pairs = Gen.zip (Gen.elements [ Full; Randomized ]) (Gen.elements [ true; false ])

    let rates effect =
        gen {
            let! kind =
                Gen.oneof
                    [ Gen.map Shared curves
                      Gen.map ByTraits curves
                      Gen.constant Intensity
                      if effect <> Custom && effect <> Entry then
                          Gen.map Exact (Gen.elements [ true; false ])
                      if effect = Entry || not independent then
                          Gen.map Poisson (Gen.elements [ Constant; Steps; Gompertz; Seasonal ])
                      if not independent then
                          Gen.map Interaction pairs
                      if not independent then
                          Gen.map Competing pairs ]

            let! level = between 0.1 0.4
            let! scaled = Gen.elements [ false; false; not independent ]
            return { Kind = kind; Level = level; Scaled = scaled }
        }

    let happening =
        gen {
            let! effect =
                Gen.elements
                    [ Birth
                      Litter
                      Death
                      Departure
                      Entry
                      Swap
                      Swap
                      if not independent then
                          Custom ]
            let! count = Gen.elements [ 1; 1; 2 ]
            let! specs = Gen.listOfLength count (rates effect)
            return Happening(effect, specs)
        }

    gen {
        let! events = Gen.choose (2, 4) |> Gen.bind (fun count -> Gen.listOfLength count happening)
        let! age, date = Gen.two (Gen.elements [ 0.0; 0.6; 1.0; 2.0 ])
        let! interval = Gen.elements [ 0.4; 0.5; 1.0 ]

        let! actions =
            Gen.subListOf
                [ Oldest
                  AtAge age
                  AtDate date
                  Regularly interval
                  KeyedDuration
                  if not independent then
                      yield! [ Policy; Bereavement; Whenever; Stop ] ]
        return events @ actions
    }

/// One part fewer, one rate fewer, or one scale fewer.
let private shrink (specs: PartSpec list) =
    seq {
        for index, spec in List.indexed specs do
            yield List.removeAt index specs

            match spec with
            | Happening(effect, [ first; second ]) ->
                for kept in [ first; second ] -> List.updateAt index (Happening(effect, [ kept ])) specs
            | Happening(effect, [ only ]) when only.Scaled ->
                yield List.updateAt index (Happening(effect, [ { only with Scaled = false } ])) specs
            | _ -> ()
    }

let independent = Arb.fromGenShrink (generator true, shrink)

let undated =
    let isUndated spec =
        match spec with
        | AtDate _
        | Regularly _ -> false
        | _ -> true

    Arb.fromGenShrink (generator true |> Gen.map (List.filter isUndated), shrink)

let hasExactDates (specs: PartSpec list) =
    specs |> List.exists (function Happening(_, rates) -> List.exists _.Kind.IsExact rates | _ -> false)

let coupled = Arb.fromGenShrink (generator false, shrink)
