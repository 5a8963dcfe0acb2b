/// Mass action, tau-leaping, and paths kept as jumps.
module Tests.Reactions

open System
open System.IO
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Chains
open Tests.CountLaws

let private leaping = CountMethod.ApproximateTauLeaping 0.03
let private decay = counts { Counts.reaction "decay" 1.0 [ X ] [ Y ] }

let private pathOf method (rng: Rng) horizon model start =
    Counts.init start
    |> Counts.until horizon model
    |> Counts.method method
    |> Counts.seed (rng.Next())
    |> Counts.run

[<Tests>]
let tests =
    testList
        "Reactions"
        [ onMethods (leaping :: exact) "mass action counts the ways to choose the reactants" (fun method rng ->
              let reactions =
                  counts {
                      Counts.reaction "arrive" 0.7 [] [ X ]
                      Counts.reaction "pair" 0.2 [ X; X ] [ X ]
                      Counts.reaction "triple" 0.1 [ X; X; X ] []
                      Counts.reaction "catalysed" 0.15 [ X; Y ] [ Y ]
                      (Counts.reaction "late" 0.3 [ X ] []).Times(Hazard.step [ 0.5, 1.0 ])
                  }

              let jumps (late: float) _ state =
                  let x = float state

                  [ if state < 24 then
                        state + 1, 0.7
                    state - 1, 0.2 * x * (x - 1.0) / 2.0 + 0.15 * x * 2.0 + late * x
                    state - 3, 0.1 * x * (x - 1.0) * (x - 2.0) / 6.0 ]

              let law = certainly 6 25 |> forward (jumps 0.0) 500 0.0 0.5 |> forward (jumps 0.3) 500 0.5 1.0
              paths 8000 method rng [ 1.0 ] reactions [ X, 6; Y, 2 ] (fun path -> int path.Final[X])
              |> frequenciesAre 0.03 law)

          seeded "a ring of many reactions moves each token on by a Poisson number" (fun rng ->
              let ring = Array.init 100 (fun i -> Species $"S{i}")
              let moves =
                  counts { for i in 0..99 -> Counts.reaction $"{i}" 1.0 [ Species $"S{i}" ] [ ring[(i + 1) % 100] ] }
              let start = [ for i in 99..-1..0 -> ring[i], (if i = 0 then float (size 5000) else 0.0) ]
              let final = (pathOf CountMethod.Thinning rng 20.0 moves start).Final
              seq {
                  for i in 0..99 do
                      yield! Seq.replicate (int final[ring[i]]) (float i)
              }
              |> follows 0.042 (poissonLaw 20.0))

          test "a bad reaction or tolerance is refused" {
              refuses<ArgumentException, _> [ "'bind'"; "-1" ] (fun () -> Counts.reaction "bind" -1.0 [ X ] [])
              refuses<ArgumentException, _> [ "0.03" ] (fun () -> CountMethod.ApproximateTauLeaping 0.5)
              let catalysed = counts { Counts.reaction "made" 1.0 [ Y ] [ X; Y ] }
              refuses<ModelException, _> [ "'made'"; "needs 'Y'" ] (fun () ->
                  Counts.init [ X, 1 ] |> Counts.until 1.0 catalysed |> Counts.run)
          }

          // Given when the gene was on, the protein's mean is known, which takes nearly all the noise out of the ratio.
          seeded "leaping gets a protein of one gene within 2%, in few steps" (fun rng ->
              let ready = Bench.CountModels.expression |> Counts.method leaping
              let runs = Array.init (size 300) (fun _ -> ready |> Counts.seed (rng.Next()) |> Counts.run)

              let expected (path: CountPath) =
                  let dates = [| yield! path.Dates; 100.0 |]
                  Array.zip (Array.pairwise dates) (path.Series(Bench.CountModels.gene, path.Dates))
                  |> Array.sumBy (fun ((from, until), on) ->
                      on * 99_000.0 * (exp (0.1 * until - 10.0) - exp (0.1 * from - 10.0)))

              close
                  0.005
                  (Array.sumBy expected runs)
                  (runs |> Array.sumBy (fun path -> path.Final[Bench.CountModels.protein]))
              runs |> Array.map (fun path -> path.Occurrences "on" |> float) |> meanIs 1.0 9.01
              let jumps = runs |> Array.sumBy (fun path -> path.Events |> Seq.sumBy _.Accepted)
              Expect.isLessThan (30L * int64 (runs |> Array.sumBy _.Dates.Count)) jumps "Many jumps in a step")

          seeded "leaping is near the binomial law of decay, and nearer as the population grows" (fun rng ->
              for count in [ 1e4; 1e12 ] do
                  let runs = if count < 1e5 then 4000 else 40
                  let mean, deviation = count * exp -1.0, sqrt (count * exp -1.0 * (1.0 - exp -1.0))
                  let scores =
                      paths runs leaping rng [ 1.0 ] decay [ X, count; Y, 0 ] (fun path ->
                          (path.Final[X] - mean) / deviation)
                  scores |> meanIs (8.5 / sqrt (float runs)) 0.0

                  // A leap of length h adds the variance h·(1 − h/2)·x, where decay adds h·(1 − 3h/2)·x. Here h is 0.03.
                  if runs > 1000 then
                      scores |> Array.map (fun score -> score * score) |> meanIs 0.14 1.03)

          seeded
              "leaping keeps counts whole, conserved and never negative, up to a threshold and down to zero"
              (fun rng ->
                  let queue =
                      counts {
                          transition "serve" {
                              change X -1
                              change Y 1
                              rate (fun x -> if x[X] > 0.0 then 1e5 else 0.0)
                          }
                          transition "back" {
                              change X 1
                              change Y -1
                              rate (fun x -> if x[Y] > 60_000.0 then 3e4 else 0.0)
                          }
                      }

                  for model, last in [ queue, 99_900.0; decay, 1e5 ] do
                      let path = pathOf leaping rng (if last = 1e5 then 40.0 else 1.3) model [ X, 1e5; Y, 0.0 ]
                      let left, served = path.Series(X, path.Dates), path.Series(Y, path.Dates)
                      Expect.all left (fun count -> count >= 0.0 && Double.IsInteger count) "Whole counts"
                      Expect.all (Array.map2 (+) left served) ((=) 1e5) "Conserved"
                      Expect.isGreaterThanOrEqual path.Final[Y] last "Nearly all are served"

                  let capped =
                      counts {
                          transition "grow" {
                              change X 1
                              rate (fun x -> if x[X] < 5e4 then x[X] else 0.0)
                          }
                      }
                  equal 5e4 (pathOf leaping rng 20.0 capped [ X, 1000.0 ]).Final[X])

          seeded "leaping holds to its tolerance a count that only a rule, or the path, shows" (fun rng ->
              let inflow = Counts.reaction "in" 1000.0 [] [ X ]
              let ready model =
                  Counts.init [ X, 1000 ]
                  |> Counts.until 100.0 model
                  |> Counts.method leaping
                  |> Counts.seed (rng.Next())
              let pathWith (rule: CountPart) =
                  ready (
                      counts {
                          inflow
                          rule
                      }
                  )
                  |> Counts.grid [ 100.0 ]
                  |> Counts.run
              let isFull (x: CountView) = x[X] >= 5000.0

              // A leap adds 3% at most, give or take 0.3%. The count at 50 varies by 0.45%.
              close 0.05 5000.0 (pathWith (Counts.stopWhen isFull)).Final[X]
              close 0.06 51_000.0 (Counts.series X [ 50.0 ] (Counts.run (ready (counts { inflow })))).[0]
              let harvested = pathWith (Counts.whenever "harvest" isFull (fun _ x -> x[X] <- x[X] - 5000.0))
              close 0.06 20.0 (float (harvested.Occurrences "harvest")))

          seeded "leaping integrates a season, and goes through a fork" (fun rng ->
              let seasonal = counts { (Counts.reaction "in" 1e6 [] [ X ]).Times(Hazard.linear [ 0.0, 1.0; 2.0, 3.0 ]) }
              let running =
                  Counts.init [ X, 0 ]
                  |> Counts.until 2.0 seasonal
                  |> Counts.method leaping
                  |> Counts.seed (rng.Next())
                  |> Counts.start
              running.AdvanceTo 0.0
              Array.init (size 2000) (fun seed -> (running.Fork(seed).Finish().Final[X] - 4e6) / 2e3)
              |> meanIs 0.13 0.0)

          seeded "a path lists its jumps, and is their sum at every date, across forks and actions" (fun rng ->
              let model =
                  counts {
                      yield! decay
                      Counts.reaction "idle" 0.1 [ X ] [ X ]
                      Counts.at "refill" 0.7 (fun _ x -> x[X] <- x[X] + 100.0)
                  }

              let running =
                  Counts.init [ X, 500; Y, 0 ] |> Counts.until 2.0 model |> Counts.seed (rng.Next()) |> Counts.start
              running.AdvanceTo 0.5
              let path = running.Fork(1).Finish()
              let decays =
                  [| for jump in Counts.jumps path do
                         if jump.Name = "decay" then
                             jump.Time |]
              equal (path.Occurrences "decay" + path.Occurrences "idle") (Counts.jumps path |> Seq.length |> int64)
              equal (List.sort [ 0.0; 0.7; yield! decays ]) (List.ofSeq path.Dates)
              let dates = [| for _ in 1..300 -> rng.Uniform(0.0, 2.0) |] |> Array.append decays

              let expected date =
                  (if date < 0.7 then 500.0 else 600.0)
                  - float (decays |> Seq.filter (fun time -> time <= date) |> Seq.length)

              equal (Array.map expected dates) (Counts.series X dates path)
              equal (Array.map expected dates) (dates |> Array.map (fun date -> (path.At date)[X])))

          seeded "a path is written as CSV, with its names as text" (fun rng ->
              let lower, upper = Species "a", Species "A"

              let model =
                  counts {
                      Counts.reaction "=made, once" 1e3 [ lower ] [ upper ]
                      Counts.at "reset" 1.0 (fun _ x -> x[upper] <- 3e15)
                  }

              let ready = Counts.init [ lower, 1; upper, 0 ] |> Counts.until 2.0 model |> Counts.seed (rng.Next())
              let written path =
                  withScratch (fun file ->
                      Counts.writeCsv file path
                      List.ofArray (File.ReadAllLines file))
              let path = Counts.run ready
              equal
                  [ "time,event,a,A"
                    "0,NA,1,0"
                    FormattableString.Invariant $"{path.Dates[1]},\"'=made, once\",0,1"
                    "1,reset,0,3000000000000000" ]
                  (written path)
              let gridded = ready |> Counts.grid [ 0.5 ] |> Counts.run
              equal [ "time,event,a,A"; "0.5,NA,0,1" ] (written gridded)
              refuses<InvalidOperationException, _> [ "without the grid" ] (fun () -> Counts.jumps gridded)
              refuses<InvalidOperationException, _> [ "Thinning" ] (fun () ->
                  ready |> Counts.method leaping |> Counts.run |> Counts.jumps))

          seeded "triggers take no memory where no earlier date can be resumed from" (fun rng ->
              let flips =
                  counts {
                      yield! decay
                      Counts.reaction "back" 1.0 [ Y ] [ X ]
                      Counts.whenever "seen" (fun x -> x[X] = 1.0) (fun _ _ -> ())
                  }

              let path =
                  Counts.init [ X, 1; Y, 0 ]
                  |> Counts.until 2e4 flips
                  |> Counts.grid [ 1.0 .. 20.0 ]
                  |> Counts.seed (rng.Next())
                  |> Counts.run
              Expect.isLessThan (Seq.length path.Final.Provenance.Actions) 100 "Of 10,000 firings"

              for date in path.Dates do
                  equal 0L ((path.At date |> Counts.until date flips |> Counts.run).Occurrences "seen")

              let first = Tally.count ((=) 0)

              let individuals =
                  model {
                      swap "flip" {
                          rate (Hazard.constant 1.0)
                          becomes (fun _ e -> 1 - e.Traits)
                      }
                      whenever "seen" (fun now -> now[first] = 1.0) (fun _ _ -> ())
                  }

              let run =
                  allOf 1 0
                  |> simulation Engine.Coupled rng 2e4 individuals
                  |> Simulation.withoutHistory
                  |> Simulation.run
              Expect.isLessThan (Seq.length run.Population.Provenance.Actions) 100 "Of 10,000 firings") ]
