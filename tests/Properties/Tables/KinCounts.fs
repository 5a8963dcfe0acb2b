/// Kin: against the formulas of a stable population, against their definitions, and where the record falls short.
module Tests.KinCounts

open System
open Expecto
open PopSim
open PopSim.FSharp

let private relations = Enum.GetValues<Relation>()

/// The midpoint rule, whose error here is below 1e-3.
let private integral (low: float) (high: float) (f: float -> float) =
    let step = max 0.0 (high - low) / 60.0
    step * Seq.sum (seq { for i in 0..59 -> f (low + step * (float i + 0.5)) })

// Women bear daughters from 15 to 40, and die by Gompertz's law.
let private fertility = 0.052
let private survival age = exp (-0.002 / 0.06 * (exp (0.06 * age) - 1.0))

let private oneSex =
    model {
        birth<unit> "birth" { rate (Hazard.step [ 0.0, 0.0; 15.0, fertility; 40.0, 0.0 ]) }
        death "death" { rate (Hazard.gompertz 0.002 0.06) }
    }

/// Goodman, Keyfitz and Pullum's living kin of a woman by her age, where the population grows at Lotka's rate.
let stableKin: Relation -> float -> float =
    let births growth age = exp (-growth * age) * survival age * fertility

    let rec lotka low high =
        let middle = (low + high) / 2.0
        if high - low < 1e-9 then middle
        elif integral 15.0 40.0 (births middle) > 1.0 then lotka middle high
        else lotka low middle

    let growth = lotka -0.1 0.1
    let overMothers f = integral 15.0 40.0 (fun x -> births growth x * f x)
    let mother age = overMothers (fun x -> survival (x + age) / survival x)
    let overDaughters age f = integral 15.0 (min age 40.0) (fun x -> fertility * f (age - x))

    let sisters age x =
        let older = integral 15.0 x (fun y -> fertility * survival (age + x - y))
        let younger y = survival y / survival x * fertility * survival (age + x - y)
        older + integral x (min (x + age) 40.0) younger

    let granddaughters since = integral 15.0 (min since 40.0) (fun y -> survival y * fertility * survival (since - y))

    fun relation age ->
        match relation with
        | Relation.Parents -> mother age
        | Relation.Grandparents -> overMothers (fun x -> mother (x + age))
        | Relation.Children -> overDaughters age survival
        | Relation.Grandchildren -> overDaughters age granddaughters
        | _ -> overMothers (sisters age)

/// Kin 260 years on, from founders of all ages, whose unevenness has died down by then.
let stable (rng: Rng) founders =
    let start = Population.init founders (fun _ -> rng.Uniform(0.0, 40.0), ())
    (runOn Engine.Lifelines rng 260.0 oneSex start).Population |> Kin.at 260.0

/// Anyone may be either parent, or both, and some births have only one.
let private tangled =
    model {
        birth<bool> "pair" {
            interaction 1.0 (fun _ _ -> 1.0)
            scaledBy (fun now -> 1.0 / now.Alive)
            rate (Hazard.constant 0.2)
            secondParentIsPartner
        }
        swap "flip" {
            rate (Hazard.constant 0.5)
            becomes (fun _ e -> not e.Traits)
        }
        death "death" { rate (Hazard.constant 0.4) }
    }

let private byDefinition (lives: Life<bool> list) relation (own: Life<bool>) (other: Life<bool>) =
    let parents (life: Life<bool>) = List.choose id [ life.ParentOption; life.SecondParentOption ] |> List.sort
    let isParent (elder: Life<bool>) life = List.contains elder.Id (parents life)
    let isGrandparent elder life = lives |> List.exists (fun between -> isParent elder between && isParent between life)

    match relation with
    | Relation.Children -> isParent own other
    | Relation.Parents -> isParent other own
    | Relation.Siblings -> other.Id <> own.Id && parents own |> List.exists (fun id -> List.contains id (parents other))
    | Relation.FullSiblings -> other.Id <> own.Id && own.SecondParent.HasValue && parents own = parents other
    | Relation.Grandparents -> isGrandparent other own
    | _ -> isGrandparent own other

let private lacks words call = refuses<InvalidOperationException, _> ("Kin.asRecorded" :: words) call

/// Life 0 bears 1, who bears 2 and 3; then 0 and 2 die, and 3 bears 4. The newcomer 5 joins at 6, and 4 leaves at 7.
let private story keep =
    let bear parent date =
        at $"birth {date}" date (fun _ all -> all.AddChild(all.TryFind(parent).Value, ()) |> ignore)

    let events =
        model {
            yield! [ bear 0 1.0; bear 1 2.0; bear 1 3.0; bear 3 5.0 ]
            yield at "deaths" 4.0 (fun _ all -> [ 0; 2 ] |> List.iter (fun id -> all.Kill(all.TryFind(id).Value)))
            yield at "arrival" 6.0 (fun _ all -> all.Add(20.0, ()) |> ignore)
            yield at "departure" 7.0 (fun _ all -> all.Remove(all.TryFind(4).Value))
        }

    Population.ofAges [ 30.0, () ]
    |> Simulation.until 8.0 events
    |> Simulation.keep keep
    |> Simulation.run
    |> _.Population

[<Tests>]
let tests =
    testList
        "Kin"
        [ // Relatives' counts are dependent, so each run gives one error for each figure. A bias of 0.08 is caught.
          seeded "living kin by age follow Goodman, Keyfitz and Pullum" (fun rng ->
              let asked = relations |> Array.filter ((<>) Relation.FullSiblings)
              let edges = [ 0.0..15.0..60.0 ]
              let runs = Array.init (size 60) (fun _ -> stable rng 1500)

              let expected =
                  dict
                      [ for relation in asked ->
                            relation, Array.init 60 (fun age -> stableKin relation (float age + 0.5)) ]

              let errors (kin: Kin<unit>) =
                  kin
                  |> Kin.meansByAge [ 0.0 .. 60.0 ] asked
                  |> Array.chunkBySize 15
                  |> Array.map (fun years ->
                      let error (year: KinMean) = year.Alive - expected[year.Relation][int year.AgeFrom]
                      let held = years |> Array.filter (fun year -> year.People > 0.0)
                      (held |> Array.sumBy (fun year -> year.People * error year)) / (held |> Array.sumBy _.People))

              let byFigure = runs |> Array.map errors |> Array.transpose
              equal (asked.Length * (edges.Length - 1)) byFigure.Length
              for sample in byFigure do
                  if Array.exists ((<>) 0.0) sample then
                      meanIs 0.06 0.0 sample)

          seeded "one life's kin and everyone's are those of the definitions, at any date" (fun rng ->
              for _ in 1 .. size 12 do
                  let people = (allOf 4 true |> runOn Engine.Coupled rng 2.4 tangled).Population
                  let date = rng.Uniform(1.8, 2.4)
                  let lives = people |> Population.at date |> Population.lives |> List.ofSeq
                  let kin = people |> Kin.at date |> Kin.asRecorded |> Kin.only id

                  for relation in relations do
                      let ofLife own =
                          lives |> List.filter (fun other -> other.Traits && byDefinition lives relation own other)
                      let counts own =
                          KinCount((ofLife own).Length, ofLife own |> List.filter (_.HasEnded >> not) |> List.length)

                      for own in lives do
                          equal (ofLife own |> List.map _.Id) (kin |> Kin.relatives own.Id relation |> List.map _.Id)
                          equal (counts own) (kin |> Kin.count own.Id relation)

                      equal
                          [ for own in lives do
                                if not own.HasEnded && not own.Traits then
                                    own.Id, counts own ]
                          [ for row in kin |> Kin.ofThose not |> Kin.rows [ relation ] ->
                                row.Id, KinCount(row.Born.Value, row.Alive.Value) ])

          test "kin beyond a founder, a newcomer or a departure are unknown, unless the record alone is asked for" {
              let people = story Keep.Everyone
              let kin = Kin.at 6.5 people
              equal (KinCount(1, 0)) (kin |> Kin.count 3 Relation.Siblings)
              equal (KinCount(1, 0)) (kin |> Kin.count 3 Relation.Grandparents)
              equal (KinCount(1, 1)) (kin |> Kin.count 1 Relation.Grandchildren)
              lacks [ "Grandparents of life 1"; "life 0 lacks a parent" ] (fun () ->
                  kin |> Kin.count 1 Relation.Grandparents)
              lacks [ "life 0 may have had children before" ] (fun () -> kin |> Kin.relatives 1 Relation.Siblings)
              lacks [ "life 5" ] (fun () -> kin |> Kin.meansByAge [ 0.0; 100.0 ] [ Relation.Children ])
              equal
                  [| KinMean(0.0, 10.0, Relation.Children, 3.0, 1.0, 2.0 / 3.0, 2.0 / 3.0) |]
                  (kin |> Kin.meansByAge [ 0.0; 10.0 ] [ Relation.Children ])

              let later = Kin.at 8.0 people
              lacks [ "has left" ] (fun () -> later |> Kin.count 3 Relation.Children)
              lacks [ "since it left" ] (fun () -> later |> Kin.count 3 Relation.Grandchildren)
              equal (KinCount(1, 0)) (later |> Kin.asRecorded |> Kin.count 3 Relation.Children)

              withScratch (fun path ->
                  later |> Kin.rows [ Relation.Children ] |> Csv.write path
                  equal
                      [| "id,age,relation,born,alive"
                         "1,7,Children,2,1"
                         "3,5,Children,1,NA"
                         "5,22,Children,NA,NA" |]
                      (IO.File.ReadAllLines path))

              refuses<ArgumentException, _> [ "born at 5"; "later date" ] (fun () ->
                  people |> Kin.at 4.0 |> Kin.count 4 Relation.Parents)
          }

          test "kin that a run dropped, or a filter left out, are not undercounted" {
              let ancestors = story Keep.LivingAndAncestors |> Kin.at 8.0
              equal (KinCount(1, 0)) (ancestors |> Kin.count 3 Relation.Grandparents)
              lacks [ "did not keep" ] (fun () -> ancestors |> Kin.count 3 Relation.Siblings)
              lacks [ "not kept" ] (fun () -> story Keep.Living |> Kin.at 8.0 |> Kin.count 1 Relation.Parents)
              refuses<InvalidOperationException, _> [ "Keep everyone" ] (fun () -> story Keep.Living |> Kin.at 7.0)
              let filtered = story Keep.Everyone |> Population.filter (fun life -> life.Id <> 2) |> Kin.at 8.0
              lacks [ "filtered out" ] (fun () -> filtered |> Kin.count 1 Relation.Children)
          }

          test "given lives have known kin only as far as their parents are given" {
              let kinOf (lives: Life<unit> list) =
                  Population.FromLives(Life(0.0, (), Id = 0, End = 50.0) :: lives, 60.0) |> Kin.at 60.0
              let child = Life(20.0, (), Id = 1, Parent = 0)
              equal (KinCount(1, 1)) (kinOf [ child ] |> Kin.count 0 Relation.Children)
              lacks [ "parent of a founder" ] (fun () ->
                  kinOf [ child; Life(25.0, (), Id = 2) ] |> Kin.count 0 Relation.Children)
              lacks [ "is no life's" ] (fun () ->
                  kinOf [ child; Life(25.0, (), Id = 2, Parent = 9) ] |> Kin.count 0 Relation.Children)
              let withTwo = Life(45.0, (), Id = 2, Parent = 1, SecondParent = 0)
              lacks [ "lacks a parent" ] (fun () -> kinOf [ child; withTwo ] |> Kin.count 1 Relation.Parents)
              refuses<ArgumentException, _> [ "not born before it" ] (fun () ->
                  kinOf [ Life(-1.0, (), Id = 1, Parent = 0) ])
          } ]
