/// Builds the models that specifications describe. Rates read a kind, 0, 1 or 2, and what a dress adds to it.
module Tests.RandomModels

open PopSim
open PopSim.FSharp
open Tests.Dresses
open Tests.ModelSpecs

let horizon = 2.0
let policy = Variable("policy", 1.0)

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
    | Periodic -> Hazard.linear [ 0.1, 0.2; 0.5, 1.8 ] |> Hazard.periodic 0.75 |> Hazard.overTime
    | Written -> Hazard.formula (fun x -> 0.5 + 0.4 * cos (3.0 * x) + 0.6 * Formula.Step(x - 1.0))

let friends = Link.mutual "friends"
let advises = Link.oneWay "advises"
let spouses = Link.mutual "spouses"

/// Builds models in a dress, for a start of so many tens of lives. Rates are such that each life has about as many
/// events among any number.
type Builder<'T when 'T: equality>(dress: Dress<'T>, tens: int) =
    let crowd = float tens
    let kindOf = dress.Kind
    let wear (rng: Rng) date kind = dress.Wear kind (dress.Draw rng date)
    let next traits = dress.Wear ((kindOf traits + 1) % 3) (dress.Mark traits)
    let ones = Tally.count (fun traits -> kindOf traits = 1)
    let total = Tally.sum (fun traits -> 0.1 * float (kindOf traits) * dress.Term(dress.Mark traits))

    /// From 0.4 to 1.
    let levelOf traits = 1.0 - 0.6 * sin (40.0 * dress.Mark traits) ** 2.0

    let byLevel (hazards: Hazard[]) traits =
        match levelOf traits with
        | 1.0 -> hazards[kindOf traits]
        | level -> level * hazards[kindOf traits]

    let street traits = int (crowd * dress.Mark traits)
    let household traits = if kindOf traits = 2 then None else Some(kindOf traits + 2 * street traits)

    // Every change of kind is a move. Kinds 0 and 2 are neighbours across the seam, or across the end of a street.
    let ring =
        let x traits = [| 0.2; 0.9; 3.7 |][kindOf traits] + 0.3 * sin (17.0 * dress.Mark traits)
        let y traits = 0.5 + 0.4 * sin (29.0 * dress.Mark traits)
        Space.torus (4.0 * crowd * crowd) 1.0 (fun traits -> x traits + 4.0 * float (street traits)) y

    let rec reaching reach (event: ModelEvent<'T>) : ModelEvent<'T> =
        let shared perCapita (scoped: ModelEvent<'T>) = if perCapita then scoped.PerCapita() else scoped
        let stratum traits = kindOf traits + 3 * int (dress.Mark traits)

        match reach with
        | Everyone -> event
        | Within perCapita -> event.Within household |> shared perCapita
        | Mixing perCapita ->
            event.Mixing(stratum, fun mine theirs -> [| 1.0; 1.5; 0.0 |][(mine + 2 * theirs) % 3])
            |> shared perCapita
        | Along(isMutual, perCapita) -> event.Along(if isMutual then friends else advises) |> shared perCapita
        | ByAge(false, perCapita) ->
            event.WithinByAge([ 0.3; 1.0; 2.5 ], fun traits band -> street traits, band) |> shared perCapita
        | ByAge(true, perCapita) ->
            let weight (kind, mine) (_, theirs) = [| 1.0; 1.5; 0.0 |][(kind + mine + 2 * theirs) % 3]
            event.MixingByAge(
                [ 0.0; 0.7; 1.5 ],
                (fun traits band -> kindOf traits, band),
                fun mine theirs -> weight mine theirs
            )
            |> shared perCapita
        | CountingLinks(scope, ofPartner) ->
            let factor traits (links: int) = [| 1.5; 0.0; 2.0; 0.5 |][(kindOf traits + links) % 4]
            let own = (reaching scope event).ScaledByLinks(friends, fun traits links -> factor traits links)
            if ofPartner then
                own.ScaledByPartnerLinks(advises, fun traits links -> factor traits links)
            else
                own
        | Near -> event.Near(ring, Proximity.gaussian 0.8 1.0)
        | ByGroup ->
            event.ScaledByGroup(
                household,
                fun key own all -> crowd * (float (key.Value % 2) + own.Alive + own[ones]) / all.Alive
            )

    let founders =
        let rng = Rng 1
        Population.init (10 * tens) (fun i -> 0.2 * float (i % 10), wear rng 0.0 (i % 3))

    let rec withRate (event: ModelEvent<'T>) (spec: RateSpec) : ModelEvent<'T> =
        let level = spec.Level
        let perPair = 0.1 * level / crowd
        let summed (pairs: ModelEvent<'T>) algorithm alone =
            (if alone then pairs.ExcludeSelf() else pairs).Summation algorithm

        let unscaled =
            match spec.Kind with
            | Shared curve -> event.Rate(level * hazardOf curve)
            | ByTraits curve ->
                let hazards = [| level * hazardOf curve; Hazard.constant (0.6 * level); Hazard.zero |]
                event.RateBy(fun traits -> byLevel hazards traits)
            | Exact onDuration ->
                let date =
                    if onDuration then
                        Hazard.overDuration (Hazard.exactlyOrNever 0.5)
                    else
                        Hazard.exactlyOrNever 1.5
                event.RateBy(fun traits -> if kindOf traits = 0 then Hazard.constant level + date else Hazard.zero)
            | Overdue ->
                let hazard = Hazard.constant level + Hazard.overDuration (Hazard.exactlyOrAtOnce 0.5)
                event.RateBy(fun traits -> if kindOf traits = 0 then hazard else Hazard.zero)
            | Intensity ->
                let shape (i: Individual<'T>) = float (kindOf i.Traits % 2) + exp -(i.Duration + 0.3 * i.Age)
                event.Intensity(2.0 * level, fun i -> level * levelOf i.Traits * shape i)
            | Poisson curve -> event.Poisson(6.0 * level * crowd * hazardOf curve)
            | Interaction(algorithm, alone) ->
                let term (i: Individual<'T>) (j: Individual<'T>) =
                    if i.Age >= j.Age && kindOf j.Traits < 2 then perPair * levelOf j.Traits else 0.0
                summed (event.Interaction(perPair, fun i j -> term i j)) algorithm alone
            | Competing(algorithm, alone) ->
                let height traits = float (kindOf traits) * levelOf traits
                summed
                    (event.Competition(Competition.logistic perPair 1.0 2.0 height |> Competition.growing 0.7))
                    algorithm
                    alone
            | Susceptible(algorithm, alone) ->
                (withRate event { spec with Kind = Competing(algorithm, alone); Scaled = false })
                    .Susceptibility(fun traits -> [| 2.5; 0.0; 1.0 |][kindOf traits] * levelOf traits)
            | Sourced(curve, waning) ->
                let each = level / crowd
                let hazards = [| 0.4 * each * hazardOf curve; Hazard.constant (0.2 * each); Hazard.zero |]
                let sourced =
                    event
                        .RateFrom(fun traits -> byLevel hazards traits)
                        .Susceptibility(fun traits -> [| 0.0; 1.0; 1.5 |][kindOf traits] * levelOf traits)
                let immunity = Hazard.overDuration (hazardOf Steps)
                if waning then sourced.SusceptibilityBy(fun _ -> immunity) else sourced
            | OnLinkAge curve ->
                let ofLink = Hazard.overLinkAge (hazardOf curve) * Hazard.overDuration (hazardOf Gompertz)
                let hazards =
                    [| 0.2 * level / crowd * ofLink
                       0.3 * level / crowd * Hazard.overLinkAge (hazardOf curve)
                       Hazard.zero |]
                event.RateFrom(fun traits -> byLevel hazards traits)
            | Paired ->
                let ofKinds (isFirst: bool) traits = (kindOf traits = 0) = isFirst
                let first, second =
                    Hazard.step [ 0.3, 8.0 * level; 2.0, 0.0 ], Hazard.linear [ 0.0, 6.0 * level; 2.0, 0.0 ]
                founders
                |> Pairing.fit spouses (ofKinds true, first) (ofKinds false, second) (fun gap -> exp -(abs gap))
                |> event.Pairing
            | Scoped(kind, reach) ->
                // Those who are few to a pair act more strongly, so that the events are about as many.
                let strength =
                    match kind, scopeOf reach with
                    | (Shared _ | ByTraits _ | Intensity), _
                    | _, (Everyone | Mixing false | ByGroup | ByAge(true, false)) -> 1.0
                    | _, Along _ -> 4.0 * crowd
                    | _ -> crowd
                withRate event { spec with Kind = kind; Level = strength * level; Scaled = false } |> reaching reach

        if spec.Scaled && not spec.Kind.IsExact then
            unscaled.ScaledBy(fun now -> (now[policy] + now[ones] + dress.Reading now[total]) / (1.0 + 0.5 * now.Alive))
        else
            unscaled

    let rec eventOf effect name : ModelEvent<'T> =
        let inherited (e: Occurrence<'T>) = kindOf (if e.HasPartner then e.Partner.Traits else e.Traits)

        match effect with
        | Birth ->
            Events
                .Birth<'T>(name)
                .Child(fun rng e -> wear rng e.Time (if rng.Bernoulli 0.3 then rng.Next 3 else inherited e))
        | Litter ->
            Events
                .Birth<'T>(name)
                .Children(fun rng e -> List.init (rng.Next 3) (wear rng e.Time))
                .ParentBecomes(fun _ e -> next e.Traits)
        | Mated ->
            // Kind 2 is never a mate, and one of it can take only a young one, of whom there may be none.
            let weight (parent: Individual<'T>) (mate: Individual<'T>) =
                if kindOf mate.Traits = 2 || (kindOf parent.Traits = 2 && mate.Age > 0.7) then
                    0.0
                else
                    levelOf mate.Traits * exp -(abs (parent.Age - mate.Age))
            (eventOf Birth name).MateBy(1.0, fun parent mate -> weight parent mate).SecondParentIsPartner()
        | Wedded -> (eventOf Birth name).SecondParentAlong spouses
        | Death -> Events.Death name
        | Departure -> Events.Departure name
        | Entry ->
            Events.Entry<'T>(name).Newcomer(fun rng date -> struct (rng.NextDouble(), wear rng date (rng.Next 3)))
        | Intake ->
            let newcomer (rng: Rng) date age = struct (age, wear rng date (if date < 0.9 then rng.Next 2 else 2))
            Events.Entry<'T>(name).Newcomers(fun rng date -> List.map (newcomer rng date) [ 0.0; 0.6 ])
        | Swap -> Events.Swap<'T>(name).Becomes(fun rng e -> wear rng e.Time ((inherited e + rng.Next(1, 3)) % 3))
        | Custom ->
            Events
                .Custom<'T>(name)
                .Effect(fun rng e all ->
                    all.Change(e.Individual, wear rng e.Time 1)
                    all.AddChild(e.Individual, (if e.HasPartner then e.Partner else e.Individual), wear rng e.Time 0)
                    |> ignore
                    all.Kill(all.Pick rng))
        | Marrying -> Events.Custom<'T> name
        | Linking ->
            Events
                .Custom<'T>(name)
                .Effect(fun rng e all ->
                    for link in [ friends; advises ] do
                        for other in all.Linked(link, e.Individual) do
                            if rng.Bernoulli 0.5 then
                                all.Unlink(link, other, e.Individual)

                        for other in all.Sample(rng, min 2 all.Alive) do
                            if other.Id <> e.Id then
                                all.Link(link, other, e.Individual, rng.Uniform(0.0, 2.0)))

    let partOf (index: int) spec : ModelPart<'T> =
        let name = string index

        match spec with
        | Happening(effect, rates) ->
            let event = List.fold withRate (eventOf effect name) rates
            let hasPartner = event.Terms |> Array.exists _.HasPartner
            if effect = Birth && hasPartner then event.SecondParentIsPartner() else event
        | Oldest -> maxAge 2.2
        | AtAge age ->
            atAge name age (fun rng i ->
                if kindOf i.Traits = 2 && rng.Bernoulli 0.5 then
                    Fate.departs
                else
                    Fate.becomes (next i.Traits))
        | AtDate date ->
            at name date (fun rng all ->
                all.Add(0.5, wear rng date 1) |> ignore
                all.Change(all.Pick rng, wear rng date 0))
        | Regularly interval ->
            every name 0.0 interval (fun rng (all: PopulationEditor<'T>) ->
                match all.TryPick(rng, fun traits -> kindOf traits < 2) with
                | true, parent ->
                    all.AddChild(parent, wear rng all.Time 2) |> ignore
                    all.Change(parent, next parent.Traits)
                    all.Kill(all.Pick rng)
                | _ -> all.Add(1.0, wear rng all.Time 0) |> ignore)
        | KeyedDuration -> durationOf (fun traits -> kindOf traits = 1)
        | Policy ->
            every name 0.25 0.75 (fun rng (all: PopulationEditor<'T>) ->
                let found = all.SampleAtMost(rng, 3, fun traits -> kindOf traits = 2)
                all.Set(policy, all.ValueOf policy + float found.Length))
        | Bereavement ->
            onEnd name (fun _ e (all: PopulationEditor<'T>) ->
                match all.TryFind(e.Id + 1) with
                | Some other when kindOf other.Traits = kindOf e.Traits -> all.Kill other
                | Some other -> all.Update(other.Id, fun traits -> next traits)
                | None -> ())
        | Whenever ->
            whenever name (fun now -> now[ones] >= 5.0 * crowd) (fun rng all ->
                all.Remove(all.Pick(rng, fun traits -> kindOf traits = 1)))
        | Stop -> stopWhen (fun now -> now.Alive <= 3.0)
        | Flowing -> flow policy (fun now -> 0.6 * now[ones] / crowd - now[policy] * sqrt (now.Alive / (10.0 * crowd)))
        | Overflow ->
            whenever name (fun now -> now[policy] > 1.4) (fun rng (all: PopulationEditor<'T>) ->
                all.Set(policy, 0.5)
                all.Add(0.0, wear rng all.Time 0) |> ignore)

    member _.Build(specs: PartSpec list) : Model<'T> =
        let parts = List.mapi partOf specs
        let most =
            if ratesOf specs |> List.exists (fun rate -> rate.Kind.IsScoped || rate.Kind.IsPaired) then
                16.0
            else
                60.0
        let isCoupled = parts |> List.exists (fun part -> not (isNull part.Coupling))

        model {
            yield! parts
            // A bound on growth, so that pair rates cannot explode.
            if isCoupled then
                stopWhen (fun now -> now.Alive > most * crowd)
        }

    member _.Start: Population<'T> = founders

    /// Each ten are a chain of friends, and the first advises the rest.
    member this.LinkedStart: Population<'T> =
        let firsts = [ 0..10 .. 10 * tens - 1 ]

        this.Start
        |> Population.link
            friends
            [ for first in firsts do
                  for i in 0..8 -> first + i, first + i + 1 ]
        |> Population.linkWeighted
            advises
            [ for first in firsts do
                  for i in 1..9 do
                      yield! [ first, first + i, 0.5; first + i, first + (3 * i + 1) % 10, 1.5 ] ]

    /// Six of each ten are married.
    member this.WeddedStart: Population<'T> =
        this.Start
        |> Population.link
            spouses
            [ for first in 0..10 .. 10 * tens - 1 do
                  for i in 0..2 -> first + i, first + i + 4 ]

let private tenPlain = Builder(plain, 1)
let build specs = tenPlain.Build specs
let start = tenPlain.Start
let linkedStart = tenPlain.LinkedStart
