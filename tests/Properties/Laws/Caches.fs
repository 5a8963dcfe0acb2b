/// A run keeps the answers of the user's functions. Each law here fails if one kind of answer goes stale.
module Tests.Caches

open Expecto
open PopSim
open PopSim.FSharp

/// All are equal, by its own account.
[<CustomEquality; NoComparison>]
type Alike =
    { Risk: float }

    override _.Equals(_) = true
    override _.GetHashCode() = 0

type Cell = { mutable Level: float }

/// Equal only to itself.
type Family() = class end

type Stage =
    | Early of grade: int
    | Late of string option

let private keeping = [ Engine.Lifelines; Engine.Coupled ]

/// Half have each traits, and die at the rates 0.5 and 2.
let private toldApart engine rng (low: unit -> 'T) (high: unit -> 'T) (risk: 'T -> float) =
    let mortality = model { death "death" { rateBy (fun traits -> Hazard.constant (risk traits)) } }
    let count = size 20_000
    let start = Population.init count (fun i -> 0.0, (if i % 2 = 0 then low () else high ()))
    let living = (runOn engine rng 1.0 mortality start).Population |> Population.living |> Array.ofSeq

    for parity, level in [ 0, 0.5; 1, 2.0 ] do
        shareIs 0.027 (exp -level) (living |> Seq.filter (fun i -> i.Id % 2 = parity) |> Seq.length) (count / 2)

[<Tests>]
let tests =
    testList
        "Caches"
        [ onEach everyEngine "traits are told apart by their fields, whatever their Equals says" (fun engine rng ->
              toldApart engine rng (fun () -> { Risk = 0.5 }) (fun () -> { Risk = 2.0 }) _.Risk
              toldApart engine rng (fun () -> 0.0) (fun () -> -0.0) (fun zero -> if 1.0 / zero > 0.0 then 0.5 else 2.0)
              toldApart engine rng (fun () -> Early 0) (fun () -> Late None) (fun s -> if s.IsEarly then 0.5 else 2.0)
              toldApart engine rng (fun () -> Late(Some "stage 1a")) (fun () -> Late(Some "stage 1b")) (fun stage ->
                  if stage = Late(Some "stage 1a") then 0.5 else 2.0)
              toldApart engine rng (fun () -> [| 0.5 |]) (fun () -> [| 2.0 |]) Array.head

              let first, second = Family(), Family()
              toldApart engine rng (fun () -> 1, first) (fun () -> 1, second) (fun (_, family) ->
                  if family = first then 0.5 else 2.0))

          test "lives share no traits that can change" {
              let cells = Population.init 1000 (fun _ -> 0.0, { Level = 0.0 }) |> Population.living |> Array.ofSeq
              cells[999].Traits.Level <- 1.0
              equal 1.0 (cells |> Array.sumBy _.Traits.Level)
          }

          onEach keeping "rateBy is asked for states, not for lives" (fun engine rng ->
              let asked = ref 0

              let counted (stage: Stage) =
                  asked.Value <- asked.Value + 1
                  Hazard.constant (if stage.IsEarly then 1.0 else 0.5)

              let flips =
                  model {
                      swap "flip" {
                          rateBy counted
                          becomes (fun _ e -> if e.Traits.IsEarly then Late None else Early 1)
                      }
                  }
              let run = Population.init 20_000 (fun _ -> 0.0, Early 1) |> runOn engine rng 2.0 flips
              Expect.isGreaterThan (Run.occurrences "flip" run) 20_000 "Many changes"
              Expect.isLessThan asked.Value 500 "Two states, and the checks of purity")

          // Both states end at Weibull(2, 1) on the duration, and the move at 0.5 restarts it.
          onEach
              everyEngine
              "a change between two states that share a hazard on the duration restarts it"
              (fun engine rng ->
                  let wear = Hazard.weibull 2.0 1.0 |> Hazard.overDuration

                  let repaired =
                      model {
                          death "failure" { rateBy (fun _ -> wear) }
                          atAge "repair" 0.5 (fun _ _ -> Fate.becomes 1)
                      }

                  let count = size 20_000
                  shareIs 0.019 (exp -0.5) (allOf count 0 |> runOn engine rng 1.0 repaired).Population.Alive count)

          // Life 0 passes through 0, 1 and 2, and life 1 from 10 to 11, each at the rate 1. Only while life 0 is at 1
          // does the scale read where life 1 is. The idle events make the engine weigh only what has changed.
          onEach oneClockEngines "a scale whose reads change with the state follows them" (fun engine rng ->
              let middle, moved = Tally.count ((=) 1), Tally.count ((=) 11)

              let gated =
                  model {
                      for state in [ 0; 1; 10; 20; 30; 40 ] do
                          swap $"{state}" {
                              rateBy (fun own -> Hazard.constant (if own = state then 1.0 else 0.0))
                              becomes (fun _ e -> e.Traits + 1)
                          }

                      departure "gated" {
                          rateBy (fun own -> Hazard.constant (if own = 99 then 1.0 else 0.0))
                          scaledBy (fun now -> if now[middle] = 1.0 then 3.0 * now[moved] else 0.0)
                      }
                  }

              let jumps _ state =
                  [ if state < 4 then
                        state + 2, 1.0
                    if state < 6 && state % 2 = 0 then
                        state + 1, 1.0
                    if state = 3 then
                        6, 3.0 ]

              let start = Population.ofAges [ 0.0, 0; 0.0, 10; 0.0, 99 ]
              let departed = replicates 10_000 engine rng 3.0 gated start (Run.occurrences "gated") |> Array.sum
              shareIs 0.027 (forward jumps 300 0.0 3.0 (certainly 0 7)).[6] departed (size 10_000))

          seeded "a rate of counts whose reads change with the state follows them" (fun rng ->
              let first, middle, waiting = Species "first", Species "middle", Species "waiting"
              let moved, target = Species "moved", Species "target"

              let gated =
                  counts {
                      Counts.reaction "enter" 1.0 [ first ] [ middle ]
                      Counts.reaction "leave" 1.0 [ middle ] []
                      Counts.reaction "move" 1.0 [ waiting ] [ moved ]

                      transition "gated" {
                          change target -1
                          rate (fun x -> if x[middle] = 1.0 then 3.0 * x[moved] * x[target] else 0.0)
                      }
                  }

              let jumps _ state =
                  [ if state < 4 then
                        state + 2, 1.0
                    if state < 6 && state % 2 = 0 then
                        state + 1, 1.0
                    if state = 3 then
                        6, 3.0 ]

              let ready =
                  Counts.init [ first, 1; middle, 0; waiting, 1; moved, 0; target, 1 ] |> Counts.until 3.0 gated
              let fired = Array.init (size 10_000) (fun _ -> (ready.WithSeed(rng.Next()).Run().Occurrences "gated"))
              shareIs 0.027 (forward jumps 300 0.0 3.0 (certainly 0 7)).[6] (int (Array.sum fired)) fired.Length)

          onEach keeping "a rateBy that reads a mutable value is reported" (fun engine rng ->
              let level = ref 1.0

              let impure =
                  model {
                      swap "flip" {
                          rateBy (fun _ -> Hazard.constant level.Value)
                          becomes (fun _ e -> 1 - e.Traits)
                      }
                      at "lockdown" 1.0 (fun _ _ -> level.Value <- 0.1)
                  }

              refuses<ModelException, _> [ "flip"; "not pure"; "mutable" ] (fun () ->
                  allOf 1000 0 |> runOn engine rng 2.0 impure))

          seeded "a scale, a tally or a rate of counts that draws at random is reported" (fun rng ->
              let scaled (scale: Census<int> -> float) =
                  model {
                      death<int> "death" {
                          rateBy (fun _ -> Hazard.constant 1.0)
                          scaledBy (fun now -> scale now)
                      }
                  }
              let run scale () = allOf 1000 0 |> runOn Engine.Coupled rng 2.0 (scaled scale)
              refuses<ModelException, _> [ "scaledBy"; "not pure" ] (run (fun _ -> rng.NextDouble()))
              let noisy = Tally.sum (fun _ -> rng.NextDouble())
              refuses<ModelException, _> [ "tally"; "not pure" ] (run (fun now -> now[noisy] / now.Alive))

              let X = Species "X"
              let arrivals =
                  counts {
                      transition "in" {
                          change X 1
                          rate (fun _ -> 50.0 + rng.NextDouble())
                      }
                  }
              refuses<ModelException, _> [ "'in'"; "not pure" ] (fun () ->
                  Counts.init [ X, 0 ] |> Counts.until 1.0 arrivals |> Counts.run))

          // Released models did this before there were variables.
          seeded "a scale or a rate of counts still sees a mutable value that an action has set" (fun rng ->
              let level, X = ref 1.0, Species "X"

              let individuals =
                  model {
                      death<unit> "death" {
                          rate (Hazard.constant 1.0)
                          scaledBy (fun _ -> level.Value)
                      }
                      at "cure" 1.0 (fun _ _ -> level.Value <- 0.0)
                  }

              let run = newborns 1000 |> runOn Engine.Coupled rng 9.0 individuals
              equal (run |> Run.at 1.0).Alive run.Population.Alive

              let arrivals =
                  counts {
                      transition "in" {
                          change X 1
                          rate (fun _ -> level.Value)
                      }
                      Counts.at "open" 1.0 (fun _ _ -> level.Value <- 100.0)
                  }

              let path = Counts.init [ X, 0 ] |> Counts.until 2.0 arrivals |> Counts.seed (rng.Next()) |> Counts.run
              equal (0.0, true) ((path.At 1.0)[X], path.Final[X] > 40.0)) ]
