/// Rates near the limit of precision of dates.
module Tests.Precision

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

/// Rates at which few runs are refused, most are, and all may be.
let private huge = [ 5e9; 1e12; 1e18 ]

/// The first of two events at rates 1 : 3 takes a quarter. A run that is refused on precision might have gone either
/// way, so neither event may win more than its share of all the runs. Each run is of so few lives that no count of
/// waits that round to zero could stop it.
let private quarterOrRefusal (level: float) (run: unit -> Run<'T>) =
    let firstWins () =
        try
            let finished = run ()
            equal 1L (finished.Occurrences "first" + finished.Occurrences "second")
            Some(finished.Occurrences "first" = 1L)
        with :? SimulationLimitException as error ->
            Expect.stringContains error.Message "precision" "The error should name the cause"
            None

    let outcomes = Array.init (size 1200) (fun _ -> firstWins ())
    let count outcome = outcomes |> Seq.filter ((=) outcome) |> Seq.length
    let wins, refusals = count (Some true), count None
    shareIs 0.08 0.25 (System.Math.Clamp(outcomes.Length / 4, wins, wins + refusals)) outcomes.Length

    if level = huge.Head then
        Expect.isLessThan refusals (outcomes.Length / 10) "Enough runs finish to show the law"

let private ties =
    [ onEach everyEngine "rounding never decides between two huge rates of one life" (fun engine rng ->
          for level in huge do
              for _, jump in jumps do
                  let racing = exits (jump level) (Hazard.step [ 65.0, 3.0 * level ])
                  quarterOrRefusal level (fun () -> nearly65 rng 1 |> runOn engine rng 2030.0 racing)

              let constants = exits (Hazard.constant level) (Hazard.constant (3.0 * level))
              quarterOrRefusal level (fun () -> nearly65 rng 1 |> runOn engine rng 2030.0 constants))

      onEach oneClockEngines "nor between a scaled or Poisson rate and a plain one" (fun engine rng ->
          for level in huge do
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
                      quarterOrRefusal level (fun () -> nearly65 rng 1 |> runOn engine rng 2030.0 racing))

      onEach oneClockEngines "nor between lives or entries whose order matters" (fun engine rng ->
          for level in huge do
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
                  quarterOrRefusal level (fun () ->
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

let private farDates =
    [ onEach everyEngine "where waits round to zero, the run stops with an error about precision" (fun engine rng ->
          let start = Population.initAt 1e12 100 (fun _ -> 0.0, 0)

          for part in
              [ swap "s" {
                    rate (Hazard.constant 1e5)
                    becomes (fun _ e -> 1 - e.Traits)
                }
                entry "in" {
                    poisson (Hazard.constant 1e5)
                    newcomer (fun _ _ -> 0.0, 0)
                } ] do
              refuses<SimulationLimitException, _> [ "precision" ] (fun () ->
                  start |> runOn engine rng (1e12 + 1.0) (model { part })))

      onEach everyEngine "far from zero, slow rates keep their law" (fun engine rng ->
          let slow = model { death<unit> "d" { rate (Hazard.constant (1e-7 / float scale)) } }
          let run = Population.initAt 1e12 (size 40_000) (fun _ -> 0.0, ()) |> runOn engine rng (1e12 + 1e7) slow
          shareIs 0.0135 (exp (-1.0 / float scale)) run.Population.Alive (size 40_000)) ]

[<Tests>]
let tests = testList "Precision" (ties @ farDates)
