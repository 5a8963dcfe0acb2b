/// A run of counts that is stepped and forked.
module Tests.CountStepping

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.CountLaws

let private deaths =
    transition "out" {
        change X -1
        rate _.Item(X)
    }

let private seasonal =
    counts {
        deaths

        transition "in" {
            change X 1
            rate (fun _ -> 10.0)
            times (Hazard.linear [ 0.0, 0.5; 4.0, 2.0 ])
        }

        Counts.every "restock" 1.0 1.0 (fun rng x -> x[X] <- x[X] + float (rng.Next 5))
        Counts.whenever "cull" (fun x -> x[X] >= 15.0) (fun _ x -> x[X] <- x[X] - 5.0)
    }

let private ready method (rng: Rng) horizon model start =
    Counts.init [ X, start ]
    |> Counts.until horizon model
    |> Counts.method method
    |> Counts.seed (rng.Next())

let private rows (path: CountPath) = List.ofSeq path.Dates, path.Series(X, path.Dates)
let private jumping = exact @ [ CountMethod.ApproximateFrozenRates ]

[<Tests>]
let tests =
    testList
        "Count stepping"
        [ test "a diffusion that is read at its own steps shows each of them" {
              let inflow = counts { Counts.reaction "in" 1e10 [] [ X ] }

              for step in [ 1.0 / 12.0; 0.3; 0.1; 1.0 / 365.0 ] do
                  for dates in [ [ for k in 0..40 -> float k * step ]; [ for k in 0..40 -> float k / (1.0 / step) ] ] do
                      let path =
                          Counts.init [ (X, 0) ]
                          |> Counts.until (List.last dates) inflow
                          |> Counts.method (CountMethod.ApproximateDiffusion step)
                          |> Counts.seed 1
                          |> Counts.run

                      // A step's noise is under 0.02% of its mean.
                      for before, after in Array.pairwise (Counts.series X dates path) do
                          close 0.01 (1e10 * step) (after - before)
          }

          test "a diffusion changes its rate on the step where the hazard does, stepped or not" {
              for step, from, until in [ 0.3, 0.9, 1.5; 1.0 / 12.0, 2.0 / 12.0, 3.0 / 12.0; 0.1, 0.3, 0.7 ] do
                  let season = Hazard.step [ 0.0, 0.0; from, 1.0; until, 0.0 ]
                  let simulation =
                      Counts.init [ (X, 0) ]
                      |> Counts.until 3.0 (counts { (Counts.reaction "in" 1e10 [] [ X ]).Times season })
                      |> Counts.method (CountMethod.ApproximateDiffusion step)
                      |> Counts.seed 1
                  let running = Counts.start simulation

                  for date in 0.0 .. step .. 2.0 do
                      running.AdvanceTo date

                  for path in [ Counts.run simulation; running.Finish() ] do
                      close 0.01 (1e10 * (until - from)) path.Final[X]
                      close 0.01 (1e10 * (until - from)) (Counts.series X [ until ] path).[0]
          }

          onMethods jumping "a run that is stepped and forked is the unbroken run" (fun method rng ->
              for onGrid in [ id; Counts.grid [ 0.0; 0.5; 1.0; 2.7; 5.0 ] ] do
                  let simulation = ready method rng 5.0 seasonal 4 |> onGrid
                  let whole, running = Counts.run simulation, Counts.start simulation

                  for date in [ 0.0; 0.5; 1.0; 1.0; 2.7 ] do
                      running.AdvanceTo date
                      equal (whole.At date).[X] running.Counts[X]
                      let fork = running.Fork(1).Finish()
                      let past =
                          [ for known in whole.Dates do
                                if known <= date then
                                    known ]
                      equal
                          past
                          [ for known in fork.Dates do
                                if known <= date then
                                    known ]
                      equal (whole.Series(X, past)) (fork.Series(X, past))
                      equal 5L (fork.Occurrences "restock")

                  equal (rows whole) (rows (running.Finish()))
                  equal
                      (List.map string (List.ofSeq whole.Events))
                      (List.map string (List.ofSeq (running.Finish().Events))))

          seeded "a diffusion that is stepped on its own dates is the unbroken one" (fun rng ->
              let simulation = ready (CountMethod.ApproximateDiffusion 0.1) rng 1.0 (counts { deaths }) 10_000
              let running = Counts.start simulation
              [ 0.3; 0.7 ] |> List.iter running.AdvanceTo
              equal (rows (Counts.run simulation)) (rows (running.Finish())))

          // One life outlasts ln 2 with probability 1/2, so two independent futures both see it do so with 1/4.
          onMethods exact "forks are independent of each other and of their parent" (fun method rng ->
              let futures =
                  [| for _ in 1 .. size 10_000 do
                         let running = ready method rng (0.1 + log 2.0) (counts { deaths }) 1 |> Counts.start
                         running.AdvanceTo 0.1

                         if running.Counts[X] = 1.0 then
                             [| running.Fork 1; running.Fork 2; running |]
                             |> Array.map (fun run -> int (run.Finish().Final[X])) |]

              for one, other in [ 0, 1; 0, 2 ] do
                  shareIs 0.03 0.25 (futures |> Array.sumBy (fun alive -> alive[one] * alive[other])) futures.Length)

          seeded "a run of counts cannot go back" (fun rng ->
              let running = ready CountMethod.Thinning rng 2.0 seasonal 4 |> Counts.start
              running.AdvanceTo 1.0
              refuses<ArgumentException, _> [ "cannot go back" ] (fun () -> running.AdvanceTo 0.5)) ]
