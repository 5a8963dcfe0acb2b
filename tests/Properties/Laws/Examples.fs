/// The benchmark's workloads and the published example models.
module Tests.Examples

open Expecto
open MathNet.Numerics.Statistics
open PopSim
open PopSim.FSharp
open Bench
open Bench.Models

let private needsEnglandWales () = outsideFile "data/england-wales/pyramid-2014.csv" |> ignore

[<Struct>]
type Resident = { IsMale: bool; Quintile: int }

/// From each quintile, 0 to 4, the rate of moving in three bands of age; and where each band's movers go.
let private moves =
    [ 0.0, [| 0.0; 0.0; 0.000068; 0.01831; 0.02071 |], [| 0.6; 0.4; 0.0; 0.0; 0.0 |]
      15.0, [| 0.00170; 0.00088; 0.0; 0.0; 0.0 |], [| 0.0; 0.0; 0.4; 0.3; 0.3 |]
      30.0, [| 0.0; 0.0; 0.000134; 0.02371; 0.01778 |], [| 0.6; 0.4; 0.0; 0.0; 0.0 |] ]

let private schedules = [| 1.62, 5.0, 20.0; 1.62, 5.0, 20.0; 1.80, 3.7, 16.5; 2.16, 2.5, 13.5; 2.16, 2.5, 13.5 |]

let private deprivation (mortality: float[][]) =
    let dying =
        Array2D.init 5 2 (fun quintile sex ->
            Hazard.step
                [ for row in mortality do
                      if int row[1] = quintile + 1 then
                          row[0], row[2 + sex] ])
    let fertility =
        schedules
        |> Array.map (fun (total, shape, unit) -> total * Hazard.shift 15.0 (Hazard.weibullDensity shape unit))

    model {
        death "death" { rateBy (fun p -> dying[p.Quintile, (if p.IsMale then 1 else 0)]) }

        birth "birth" {
            rateBy (fun p -> if p.IsMale then Hazard.zero else fertility[p.Quintile])
            child (fun rng e -> { e.Traits with IsMale = rng.Bernoulli 0.512 })
        }

        for from, rates, destinations in moves do
            let band = Hazard.step [ from, 1.0; from + 15.0, 0.0 ]

            swap $"move from {from}" {
                rateBy (fun p -> rates[p.Quintile] * band)
                becomes (fun rng e -> { e.Traits with Quintile = rng.Categorical destinations })
            }
    }

[<Tests>]
let tests =
    testList
        "Examples"
        [
          // Five standard deviations of one run: 0.3% on markov, 0.5% to 1.7% on the others.
          // The network has one form, and takes too long here; the benchmark checks it, and Scopes has it smaller.
          // The plain forms are slower, and are left to the benchmark and to a soak.
          for workload in Workloads.all |> List.filter (fun row -> row.Expected.IsSome && row.Name <> "network") do
              for form in (if isSoak then [ Structured; Plain ] else [ Structured ]) do
                  seeded $"the {workload.Name} workload meets its expectation, {form}" (fun rng ->
                      if workload.NeedsEnglandWales then
                          needsEnglandWales ()
                      Expect.isEmpty
                          (Workloads.faults workload (workload.Prepare form 1 (rng.Next()) () ()))
                          "Both check values")

          // Twenty runs of IBMPopSim against twenty of ours. Six standard errors allow for estimated deviations, and
          // come to 12% on the number who ever lived.
          seeded "size competition agrees with the runs of IBMPopSim" (fun rng ->
              let runs =
                  Array.init 20 (fun _ ->
                      Workloads.juveniles (rng.Next())
                      |> runOn Engine.Coupled rng 500.0 (sizeCompetition 1.0 (2.0 / 300.0) Randomized Structured)
                      |> Run.population)

              for figure, mean, deviation in
                  [ (fun (all: Population<float>) -> float all.Count), 318_891.0, 20_609.0
                    (fun all -> float all.Alive), 372.0, 60.0
                    (fun all -> all.Living() |> Seq.averageBy _.Traits), 2.49, 0.18 ] do
                  let ours = Array.map figure runs
                  Expect.isLessThan
                      (abs (ours.Mean() - mean))
                      (6.0 * sqrt ((deviation ** 2.0 + ours.Variance()) / 20.0))
                      $"Against {mean}")

          onEach everyEngine "parity and causes of death" (fun engine rng ->
              needsEnglandWales ()
              let fertility, mortality =
                  Hazard.step (column "fertility-2014.csv" 1), Hazard.step (column "mortality-2014.csv" 1)

              let parity =
                  model {
                      death "first" { rate (0.6 * mortality) }
                      death "second" { rate (0.4 * mortality) }
                      birth "birth" {
                          rateBy (fun children -> if children < 0 then Hazard.zero else fertility)
                          child (fun _ _ -> -1)
                          parentBecomes (fun _ e -> e.Traits + 1)
                      }
                  }

              let women =
                  livesOf (allOf (size 50_000) 0 |> runOn engine rng 90.0 parity)
                  |> Array.filter (fun life -> life.Traits >= 0)
              let completed =
                  [| for life in women do
                         if life.End > 45.0 then
                             float life.Traits |]
              completed |> meanIs 0.034 1.8305
              completed |> follows 0.0135 (Chains.poissonLaw 1.8305)
              let dead = women |> Array.filter _.Died
              shareIs 0.015 0.6 (dead |> Seq.filter (fun life -> life.Cause = "first") |> Seq.length) dead.Length)

          onEach everyEngine "deprivation: a cohort of girls follows its forward equation" (fun engine rng ->
              needsEnglandWales ()
              let mortality, n = EnglandWales.rows "mortality-imd-2014.csv", size 40_000
              let dying = mortality |> Array.map (fun row -> (int row[0], int row[1] - 1), row[2]) |> dict

              // Rates are constant within each year. State 5 is dead.
              let year (age: int) (from: float) (until: float) =
                  let _, rates, destinations = moves[age / 15]
                  forward
                      (fun _ q ->
                          if q = 5 then
                              []
                          else
                              (5, dying[age, q]) :: [ for target in 0..4 -> target, rates[q] * destinations[target] ])
                      1
                      from
                      until

              let path =
                  [ 0 .. 45 * 8 - 1 ]
                  |> List.scan (fun law i -> year (i / 8) 0.0 0.125 law) (certainly 4 6)
                  |> Array.ofList
              let born (total, shape, unit) age =
                  if age <= 15.0 then 0.0 else total * (1.0 - exp -(((age - 15.0) / unit) ** shape))
              let births =
                  Seq.sum
                      [ for i in 0 .. path.Length - 2 do
                            for q in 0..4 ->
                                (path[i][q] + path[i + 1][q]) / 2.0
                                * (born schedules[q] (float (i + 1) / 8.0) - born schedules[q] (float i / 8.0)) ]
              let lives =
                  allOf n { IsMale = false; Quintile = 4 } |> runOn engine rng 45.0 (deprivation mortality) |> livesOf
              lives[.. n - 1]
              |> Array.map (fun life -> if life.Died then 5 else life.Traits.Quintile)
              |> frequenciesAre 0.0135 (Array.last path)
              let children = Array.zeroCreate n

              for life in lives[n..] do
                  if life.Parent.Value < n then
                      children[life.Parent.Value] <- children[life.Parent.Value] + 1.0

              children |> meanIs 0.04 births)

          // The rarest event is held to 30%, and deaths and births to 3%.
          seeded "deprivation: in the whole population, each event happens as its rates say" (fun rng ->
              needsEnglandWales ()
              let start =
                  EnglandWales.drawn<{| Male: bool; Imd: int |}> "pyramid-imd-2014.csv" (size 100_000) (rng.Next())
                  |> Population.map (fun row -> { IsMale = row.Male; Quintile = row.Imd - 1 })

              for event in
                  start
                  |> runOn Engine.Lifelines rng 50.0 (deprivation (EnglandWales.rows "mortality-imd-2014.csv"))
                  |> Run.actualAgainstExpected do
                  event.Check alpha |> within (0.3 * event.Expected)) ]
