/// Rates near the limit of precision of dates, and rates under huge scales.
module Tests.Extremes

open Expecto
open PopSim
open PopSim.FSharp

/// Ways for a rate to jump from nothing to a level, at or after the age of 65.
let private jumps: (string * (float -> Hazard)) list =
    [ "steps", (fun level -> Hazard.step [ 65.0, level ])
      "scaled steps", (fun level -> level * Hazard.step [ 65.0, 1.0 ])
      "pieces", (fun level -> Hazard.piecesByAge [ 65.0, Hazard.constant level ])
      "a table", (fun level -> Hazard.table [ 0.0; 65.0 ] [ 0.0 ] (array2D [ [ 0.0 ]; [ level ] ]))
      "shifted steps", (fun level -> Hazard.step [ 64.9, level ] |> Hazard.shift 0.1) ]

let private exits first second =
    model {
        death<unit> "first" { rate first }
        death "second" { rate second }
    }

let private nearly65 (rng: Rng) count = Population.initAt 2020.0 count (fun _ -> rng.Uniform(60.0, 65.0), ())

/// The first of two events at rates 1 : 3 takes a quarter, or the runs fail on precision. Each run is of so few lives
/// that no count of waits that round to zero could stop it.
let private quarterOrRefusal (run: unit -> Run<'T>) =
    try
        let runs = Array.init (size 4000) (fun _ -> run ())
        let count name = runs |> Array.sumBy (Run.occurrences name >> int)
        shareIs 0.05 0.25 (count "first") (count "first" + count "second")
    with :? SimulationLimitException as error ->
        Expect.stringContains error.Message "precision" "The error should name the cause"

let private ties =
    [ onEach everyEngine "rounding never decides between two huge rates of one life" (fun engine rng ->
          for level in [ 1e12; 1e18 ] do
              for _, jump in jumps do
                  let racing = exits (jump level) (Hazard.step [ 65.0, 3.0 * level ])
                  quarterOrRefusal (fun () -> nearly65 rng 1 |> runOn engine rng 2030.0 racing)

              let constants = exits (Hazard.constant level) (Hazard.constant (3.0 * level))
              quarterOrRefusal (fun () -> nearly65 rng 1 |> runOn engine rng 2030.0 constants))

      onEach oneClockEngines "nor between a scaled or Poisson rate and a plain one" (fun engine rng ->
          for level in [ 1e12; 1e18 ] do
              let jump level = Hazard.step [ 2025.0, level ] |> Hazard.overTime

              for rival in
                  [ death<unit> "second" {
                        rate (jump level)
                        scaledBy (fun _ -> 3.0)
                    }
                    death "second" { poisson (jump (3.0 * level)) } ] do
                  let plain = death "first" { rate (jump level) }

                  for racing in
                      [ model {
                            yield plain
                            yield rival
                        }
                        model {
                            yield rival
                            yield plain
                        } ] do
                      quarterOrRefusal (fun () -> nearly65 rng 1 |> runOn engine rng 2030.0 racing))

      onEach oneClockEngines "nor between lives or entries whose order matters" (fun engine rng ->
          for level in [ 1e12; 1e18 ] do
              let jump level = Hazard.step [ 2025.0, level ] |> Hazard.overTime

              let duel =
                  model {
                      death "first" { rateBy (fun n -> if n = 0 then jump level else Hazard.zero) }
                      death "second" { rateBy (fun n -> if n = 1 then jump (3.0 * level) else Hazard.zero) }
                      stopWhen (fun now -> now.Alive < 2.0)
                  }

              let arrivals =
                  model {
                      entry "first" {
                          poisson (jump level)
                          newcomer (fun _ _ -> 0.0, 0)
                      }
                      entry "second" {
                          poisson (jump (3.0 * level))
                          newcomer (fun _ _ -> 0.0, 0)
                      }
                      stopWhen (fun now -> now.Alive > 2.0)
                  }

              for racing in [ duel; arrivals ] do
                  quarterOrRefusal (fun () ->
                      Population.initAt 2020.0 2 (fun i -> 0.0, i) |> runOn engine rng 2030.0 racing))

      onEach
          [ Engine.Lifelines; Engine.Coupled ]
          "the refusal names both events, and its cure gives the law"
          (fun engine rng ->
              let run level =
                  nearly65 rng (size 20_000)
                  |> runOn engine rng 2030.0 (exits (Hazard.step [ 65.0, level ]) (Hazard.step [ 65.0, 3.0 * level ]))
              refuses<SimulationLimitException, _> [ "'first' and 'second'"; "precision"; "1e4" ] (fun () -> run 1e12)

              for level in [ 1e4; 1e9 ] do
                  shareIs 0.02 0.25 (int (Run.occurrences "first" (run level))) (size 20_000))

      onEach
          [ Engine.Lifelines; Engine.Coupled ]
          "one huge step is a fixed stay, beside ordinary rates and actions"
          (fun engine rng ->
              for level in [ 1e9; 1e18 ] do
                  let staying =
                      model {
                          yield! exits (Hazard.step [ 65.0, level ]) (Hazard.step [ 65.0, 0.5; 66.0, level ])
                          yield atAge "birthday" 65.0 (fun _ _ -> Fate.unchanged)
                      }

                  let count = if level < 1e10 then 2000 else 10
                  let run = nearly65 rng count |> runOn engine rng 2030.0 staying
                  equal (int64 count) (Run.occurrences "first" run)) ]

let private scales =
    // Each unit of scale gives one event in all, nearly all within the first ten units of time.
    let falling = [ Hazard.gompertz 1.0 -1.0; Hazard.weibullDensity 2.0 1.0; Hazard.linear [ 0.0, 1.0; 2.0, 0.0 ] ]

    let isThrifty (count: EventCount) =
        // Poisson with mean 600, by Bernstein's inequality at the suite's false-alarm rate.
        Expect.isLessThan (abs (count.Accepted - 600L)) 155L "The law holds"
        Expect.isLessThan count.Proposed 4000L "Few candidates are wasted"

    [ onEach
          oneClockEngines
          "a falling hazard under a large scale wastes no more over a long horizon"
          (fun engine rng ->
              for hazard in falling do
                  for horizon in [ 100.0; 1e6; 1e9 ] do
                      for flips in
                          [ swap<unit> "flip" {
                                rate (1e-6 * hazard)
                                scaledBy (fun _ -> 6e8)
                                becomes (fun _ _ -> ())
                            }
                            swap "flip" {
                                poisson (1e-6 * hazard)
                                scaledBy (fun _ -> 6e8)
                                becomes (fun _ _ -> ())
                            } ] do
                          isThrifty (newborns 1 |> runOn engine rng horizon (model { yield flips })).Log["flip"])

      seeded "nor does a falling season of a large count" (fun rng ->
          let made = Species "made"

          for hazard in falling do
              let making =
                  counts {
                      transition "make" {
                          change made 1
                          rate (fun _ -> 6e8)
                          times (1e-6 * hazard)
                      }
                  }
              isThrifty
                  (Counts.init [ made, 0.0 ] |> Counts.until 1e6 making |> Counts.seed (rng.Next()) |> Counts.run)
                      .Events[0]) ]

[<Tests>]
let tests = testList "Extremes" (ties @ scales)
