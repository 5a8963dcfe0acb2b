/// Pairings, against Schoen's harmonic mean worked out by hand.
module Tests.Pairings

open System
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

let private spouse = Link.mutual "spouse"
let private gap (years: float) = Normal.PDF(2.0, 3.0, years)
let private fit men women (population: Population<bool>) = population |> Pairing.fit spouse (id, men) (not, women) gap
let private marrying (fitted: Pairing<bool>) = model { custom "marriage" { pairing fitted } }
let private inYears (first: int) (rates: seq<float>) =
    Hazard.step [ for i, rate in Seq.indexed (Seq.append rates [ 0.0 ]) -> float (first + i), rate ]

/// So many at each age from the first, spread evenly over its year.
let private people (first: int) (men: int list) (women: int list) =
    let all =
        [| for isMan, counts in [ true, men; false, women ] do
               for year, count in List.indexed counts do
                   for i in 0 .. count - 1 -> float (first + year) + (float i + 0.5) / float count, isMan |]

    Population.init all.Length (fun i -> all[i])

let private ratesOf side (read: PairingRate -> float) (rates: PairingRates) =
    [ for row in rates.Rows do
          if row.Side = side then
              read row ]

// Men and women of 20 and 21. The marriages in a year, by his age and then hers, have the odds ratio of the law of the gap.
let private men, private women = [ 400; 300 ], [ 500; 200 ]
let private cell years =
    MathNet.Numerics.Integrate.OnClosedInterval((fun u -> gap (years + u) * (1.0 - abs u)), -1.0, 1.0)
let private table =
    [ [ 40.0 * cell 0.0; 20.0 * cell -1.0 ]; [ 80.0 * cell 1.0; 40.0 * cell 0.0 ] ]
    |> List.map (List.map ((*) 10.0))
let private perHead (marriages: float list list) (counts: int list) =
    List.map2 (fun row count -> List.sum row / float count) marriages counts
let private ofMen, private ofWomen = perHead table men, perHead (List.transpose table) women
let private twoAges = lazy (people 20 men women |> fit (inYears 20 ofMen) (inYears 20 ofWomen))
let private harmonic (one: int) (other: int) = float one * float other / float (max 1 (one + other))

let private marriagesAmong (nowMen: int list) (nowWomen: int list) =
    [ for x in 0..1 -> [ for y in 0..1 -> table[x][y] * harmonic nowMen[x] nowWomen[y] / harmonic men[x] women[y] ] ]

[<Tests>]
let tests =
    testList
        "Pairings"
        [ testCase "both sides' rates hold where they came from, and give way as the harmonic mean says" (fun () ->
              for nowMen in [ men; [ 200; 300 ]; [ 1; 3000 ] ] do
                  let rates = twoAges.Value |> Pairing.ratesIn (people 20 nowMen women)
                  let expected = marriagesAmong nowMen women
                  List.iter2 (close 1e-4) (perHead expected nowMen) (ratesOf 1 _.Realised rates)
                  List.iter2 (close 1e-4) (perHead (List.transpose expected) women) (ratesOf 2 _.Realised rates)
                  List.iter2 (close 1e-6) ofMen (ratesOf 1 _.Fitted rates)
                  close 1e-4 ((expected[1][0] - expected[0][1]) / List.sumBy List.sum expected) rates.RealisedGap
                  close 1e-6 2.0 rates.GivenGap)

          testCase "rates that cannot both hold meet at the harmonic mean of their totals" (fun () ->
              let population = people 20 men women
              let tripled = List.map ((*) 3.0) ofWomen
              let rates = population |> fit (inYears 20 ofMen) (inYears 20 tripled) |> Pairing.ratesIn population
              List.iter2 (close 1e-6) (List.map ((*) 1.5) ofMen) (ratesOf 1 _.Realised rates)
              List.iter2 (close 1e-6) (List.map ((*) 0.5) tripled) (ratesOf 2 _.Realised rates)
              Expect.stringContains (string rates) "150.0" "It shows the given against the realised")

          onEach
              oneClockEngines
              "the first marriage comes at the total rate, to each pair of ages in its share"
              (fun engine rng ->
                  let expected = marriagesAmong [ 1; 3 ] [ 2; 1 ] |> List.concat
                  let hurried =
                      Model.Create [ Events.Custom<bool>("marriage").Pairing(twoAges.Value).ScaledBy(fun _ -> 1e3) ]

                  let firsts =
                      replicates 3000 engine rng 0.1 hurried (people 20 [ 1; 3 ] [ 2; 1 ]) (fun run ->
                          Population.links spouse run.Population |> Seq.minBy _.Since)

                  firsts |> Seq.map _.Since |> follows 0.06 (fun time -> 1.0 - exp (-1e3 * List.sum expected * time))
                  let cellOf (pair: LinkedPair) = (if pair.From = 0 then 0 else 2) + (if pair.To = 6 then 1 else 0)
                  firsts |> Array.map cellOf |> frequenciesAre 0.05 [ for own in expected -> own / List.sum expected ])

          seeded "in a crowd, each wait is exponential at the rate of those who are left" (fun rng ->
              let hurried =
                  Model.Create [ Events.Custom<bool>("marriage").Pairing(twoAges.Value).ScaledBy(fun _ -> 1e3) ]

              let scaledWaits (each: int) =
                  // The four cells lie one after the other, and nobody has a birthday.
                  let run =
                      Population.init (4 * each) (fun i -> 20.0 + float (i / each % 2), i < 2 * each)
                      |> runOn Engine.Coupled rng 0.02 hurried
                  let left = Array.create 4 each
                  let total () = 1e3 * List.sumBy List.sum (marriagesAmong [ left[0]; left[1] ] [ left[2]; left[3] ])
                  let marriages = Population.links spouse run.Population |> Seq.sortBy _.Since |> List.ofSeq
                  let dates = [ 0.0; yield! marriages |> List.map _.Since ]

                  let waits =
                      [ for before, (pair: LinkedPair) in Seq.zip dates marriages do
                            total () * (pair.Since - before)
                            for id in [ pair.From; pair.To ] do
                                left[id / each] <- left[id / each] - 1 ]

                  run, waits, List.sum waits + total () * (0.02 - List.last dates)

              let _, waits, _ = scaledWaits (size 20_000)
              waits |> follows 0.02 (fun wait -> 1.0 - exp -wait)
              waits |> meanIs 0.035 1.0
              let run, _, integral = scaledWaits 30
              close 1e-4 integral (Run.actualAgainstExpected run |> Seq.head).Expected)

          seeded
              "nobody marries outside the ages given, or twice at once, and the table counts every marriage"
              (fun rng ->
                  let start = people 15 (List.replicate 15 60) (List.replicate 15 80)
                  let fitted =
                      start |> fit (Hazard.step [ 18.5, 0.3; 26.0, 0.0 ]) (Hazard.step [ 17.0, 0.2; 24.25, 0.0 ])
                  let withDeaths =
                      Model.Create [ yield! (marrying fitted).Parts(); death "death" { rate (Hazard.constant 0.1) } ]
                  let running =
                      start
                      |> simulation Engine.Coupled rng 6.0 withDeaths
                      |> Simulation.recordEvents
                      |> Simulation.start
                  running.AdvanceTo 2.0
                  let run = running.Fork(1).Finish()
                  let lives = livesOf run
                  let marriages = Run.events run |> Seq.filter (fun event -> event.Name = "marriage") |> List.ofSeq

                  for event in marriages do
                      let his, hers =
                          event.Time - lives[event.Id.Value].Birth, event.Time - lives[event.Partner.Value].Birth
                      Expect.isTrue
                          (18.5 <= his && his < 26.0 && 17.0 <= hers && hers < 24.25)
                          $"Married at {his} and {hers}"

                  let married =
                      [ for pair in Population.links spouse run.Population do
                            yield! [ pair.From; pair.To ] ]
                  equal married (List.distinct married)

                  for side in 1..2 do
                      let made =
                          fitted |> Pairing.ratesOver run |> ratesOf side (fun row -> row.Realised * row.Exposure)
                      close 1e-9 (float marriages.Length) (List.sum made))

          seeded "a run's exposure is the time lived without a link, in people" (fun rng ->
              let start =
                  people 20 [ 2; 0 ] [ 0; 1 ] |> Population.link spouse [ (0, 2) ] |> Population.withWeight 10.0
              let rates =
                  twoAges.Value |> Pairing.ratesOver (runOn Engine.Coupled rng 1.0 (marrying twoAges.Value) start)
              List.iter2 (close 1e-9) [ 2.5; 7.5 ] (ratesOf 1 _.Exposure rates)
              equal [ 0.0; 0.0 ] (ratesOf 2 _.Exposure rates))

          seeded "a run refuses to pair lives of unequal weights, or to take their share of a group" (fun rng ->
              let start = people 20 men women |> Population.withWeights (fun life -> if life.Traits then 2.0 else 1.0)
              refuses<ModelException, _> [ "'marriage'"; "unequal weights" ] (fun () ->
                  runOn Engine.Coupled rng 1.0 (marrying twoAges.Value) start)
              let byShare =
                  Events.Death<bool>("infection").RateFrom(fun _ -> Hazard.constant 1.0).Within(fun _ -> 0).PerCapita()
              refuses<ModelException, _> [ "perCapita"; "unequal weights"; "inRecords" ] (fun () ->
                  runOn Engine.Coupled rng 1.0 (Model.Create [ byShare ]) start))

          testCase "a gap so narrow that the fit does not settle is refused" (fun () ->
              let population = Population.init 160 (fun i -> 16.5 + float (i / 2), i % 2 = 0)
              let rateAt peak age = 0.01 + exp -(((float age - peak) / 12.0) ** 2.0)
              let around peak =
                  Hazard.step [ for age in 16..96 -> float age, (if age < 96 then rateAt peak age else 0.0) ]
              let fit spread () =
                  Pairing.fit
                      spouse
                      (id, around 30.0)
                      (not, around 28.0)
                      (fun gap -> exp -(((gap - 2.0) / spread) ** 2.0))
                      population
              refuses<ArgumentException, _> [ "too narrow"; "wider spread" ] (fit 0.14)
              Expect.stringContains (string (fit 4.0 ())) "mean gap" "The cure works")

          testCase "what cannot be fitted, or is no pairing, is refused" (fun () ->
              let population, rate = people 20 men women, inYears 20 ofMen
              let fails words (call: unit -> Pairing<bool>) = refuses<ArgumentException, _> words call
              fails [ "first side"; "nobody"; "whole population" ] (fun () ->
                  fit (Hazard.constant 0.1) rate population)
              fails [ "second side"; "age alone" ] (fun () -> fit rate (Hazard.overTime rate) population)
              fails [ "second side"; "above zero" ] (fun () -> fit rate Hazard.zero population)
              fails [ "both sides" ] (fun () -> Pairing.fit spouse (id, rate) (id, rate) gap population)
              fails [ "one-way" ] (fun () -> Pairing.fit (Link.oneWay "fan") (id, rate) (not, rate) gap population)
              fails [ "density"; "NaN" ] (fun () -> Pairing.fit spouse (id, rate) (not, rate) sqrt population)
              fails [ "gap apart" ] (fun () ->
                  Pairing.fit spouse (id, rate) (not, rate) (fun years -> if years > 9.0 then 1.0 else 0.0) population)
              refuses<ModelException, _> [ "pairing"; "Custom" ] (fun () ->
                  Events.Swap<bool>("marriage").Pairing twoAges.Value)
              let paired = Events.Custom<bool>("marriage").Pairing twoAges.Value
              refuses<ModelException, _> [ "two events" ] (fun () -> Model.Create [ paired.Rate rate ])
              refuses<ModelException, _> [ "two scopes" ] (fun () -> paired.Within id)) ]
