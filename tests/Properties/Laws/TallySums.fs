/// Tallies keep no trace of terms that have gone, however much larger those were.
module Tests.TallySums

open System.Numerics
open Expecto
open PopSim
open PopSim.Core.Common
open PopSim.FSharp
open PopSim.FSharp.Structure

let private total = Tally.sum (fun (x: float) -> x)

/// A double times 2^1074, which is a whole number.
let private whole (x: float) =
    let exponent = max (System.Math.ILogB x - 52) -1074
    if x = 0.0 then 0I else BigInteger(System.Math.ScaleB(x, -exponent)) <<< (exponent + 1074)

let private sums =
    [ seeded "a sum is that of whole numbers, over 600 orders of magnitude" (fun rng ->
          let mutable sum = ExactSum()
          let held = ResizeArray<float>()

          for step in 1..3000 do
              if held.Count > 0 && rng.Bernoulli(if step < 1000 then 0.3 else 0.65) then
                  let largest = Seq.maxBy abs held
                  let leaving = if rng.Bernoulli 0.5 then largest else held[rng.Next held.Count]
                  held.Remove leaving |> ignore
                  sum.Remove leaving
              else
                  held.Add(rng.Uniform(-1.0, 1.0) * 10.0 ** rng.Uniform(-300.0, 300.0))
                  sum.Add held[held.Count - 1]

              let truth = Seq.sumBy whole held
              Expect.isLessThanOrEqual (abs (whole sum.Value - truth) <<< 52) (abs truth) "The error, in last digits")

      // Each life gives birth at its share of 20, so births are Poisson whatever the fitness. A bias of 9% is seen.
      for name, scoped in [ "everyone", id; "within", (fun (e: ModelEvent<float>) -> e.Within(fun _ -> 0)) ] do
          onEach
              oneClockEngines
              $"a Moran population whose fitness falls by 200 orders of magnitude, {name}"
              (fun engine rng ->
                  let replacement =
                      Events
                          .Custom<float>("birth")
                          .RateBy(Hazard.constant)
                          .ScaledBy(fun now -> now.Alive / now[total])
                          .Effect(fun rng e all ->
                              let dying = all.Pick rng
                              all.AddChild(e.Individual, e.Traits * 10.0 ** (-2.0 * float (rng.Poisson 1.0 + 1)))
                              |> ignore
                              all.Kill dying)

                  let run = runOn engine rng 300.0 (model { scoped replacement }) (allOf 5 1e250)
                  let fittest = run.Population |> Population.living |> Seq.map _.Traits |> Seq.max
                  Expect.isLessThan fittest 1e50 "The fall"
                  Expect.isLessThan (abs (float (run.Occurrences "birth") - 1500.0)) (5.5 * sqrt 1500.0) "Births")

      onEach oneClockEngines "those linked, and groups that mix, once the large have gone" (fun engine rng ->
          let neighbours = Link.mutual "near"
          let sizes = [| 1e100; 3e80; 1e60; 7e40; 0.25; 0.0 |]
          let start =
              Population.init 6 (fun i -> 0.0, sizes[i]) |> Population.link neighbours [ for i in 0..4 -> i, 5 ]
          let wait = Hazard.step [ 1.0, 1.0 ] |> Hazard.overTime
          let onlyLast size = if size = 0.0 then wait else Hazard.zero

          let parts =
              model {
                  death "cull" {
                      rateBy (fun size -> if size > 1.0 then Hazard.exactly (log10 size / 200.0) else Hazard.zero)
                  }

                  birth "linked" {
                      rateBy onlyLast
                      scaledBy (fun now -> now[total])
                      along neighbours
                      children (fun _ _ -> [])
                  }

                  birth "mixed" {
                      rateFrom Hazard.constant
                      susceptibilityBy onlyLast
                      mixing id (fun _ _ -> 1.0)
                      children (fun _ _ -> [])
                  }
              }

          let run = runOn engine rng 4001.0 parts start

          for name in [ "linked"; "mixed" ] do
              Expect.isLessThan (abs (float (run.Occurrences name) - 1000.0)) (5.5 * sqrt 1000.0) name)

      test "tallies over a record" {
          let lives = [ for i in 0..20 -> Life(0.0, 1.1 * 10.0 ** float (-10 * i), End = float i + 0.5) ]
          let values = (Population.ofLivesAt 21.0 lives |> Population.talliesOver [ 0.0 .. 20.0 ] [ total ]).[0]
          values |> Array.iteri (fun i value -> close 1e-9 (1.1 * 10.0 ** float (-10 * i)) value)
      } ]

let private recounts =
    [ onEach oneClockEngines "a tally equals a recount after every kind of event" (fun engine rng ->
          let odd, sum = Tally.count (fun n -> n % 2 = 1), Tally.sum float

          let recount (all: PopulationEditor<int>) =
              let traits = all.Living() |> Array.map _.Traits
              equal
                  (float (Array.sumBy (fun n -> n % 2) traits), float (Array.sum traits))
                  (all.Census[odd], all.Census[sum])

          let audited =
              model {
                  yield! PopulationTests.busy
                  custom "audit" {
                      poisson (Hazard.constant 50.0)
                      effect (fun _ _ all -> recount all)
                  }
              }
          Expect.isGreaterThan
              (PopulationTests.founders 200 |> runOn engine rng 8.0 audited |> Run.occurrences "audit")
              200
              "There are audits")

      onEach oneClockEngines "a tally of tenths ends at exactly zero" (fun engine rng ->
          let hazards = Tally.sum id
          let shared =
              model {
                  death "d" {
                      poisson (Hazard.constant 1.0)
                      scaledBy (fun now -> now[hazards])
                  }
                  stopWhen (fun now -> now[hazards] = 0.0)
              }

          for run in replicates 200 engine rng 1e6 shared (Population.ofAges [ 0.0, 0.1; 0.0, 0.2; 0.0, 0.3 ]) id do
              equal (true, 3) (run.Stopped, (livesOf run |> Array.filter _.Died |> Array.distinctBy _.End).Length)) ]

[<Tests>]
let tests = testList "Tally sums" (sums @ recounts)
