/// Narrow bands and short pulses under flows, in each way of following them: the answer is right, or refused.
module Tests.FlowPulses

open Expecto
open PopSim
open PopSim.Core.State
open PopSim.FSharp

let private clock, dose, tap = Variable("clock", 0.0), Variable("dose", 1.0), Variable("tap", 0.0)
let private N = Species "N"
let private horizon = 100.0

/// It has an area of 1.
let private pulse (from: float) (width: float) (time: float) =
    if from <= time && time < from + width then 1.0 / width else 0.0

let private ofLives (parts: ModelPart<unit> list) =
    newborns 1 |> Simulation.until horizon (Model.Create(flow clock (fun _ -> 1.0) :: parts))

let private ofCounts (parts: CountPart list) =
    Counts.init [ (N, 0) ]
    |> Counts.until horizon (CountModel.Create(Counts.flow clock (fun _ -> 1.0) :: parts))

let private run engine (rng: Rng) parts =
    ofLives parts |> Simulation.engine engine |> Simulation.seed (rng.Next()) |> Simulation.run

let private runCounts (rng: Rng) parts = ofCounts parts |> Counts.seed (rng.Next()) |> Counts.run

/// The last dose by each method, where its derivative is a function of the clock.
let private doses (rng: Rng) (derivative: float -> float) : (unit -> float) list =
    let lives = [ flow dose (fun now -> derivative now[clock]) ]
    let counts = [ Counts.flow dose (fun x -> derivative x[clock]) ]

    [ for engine in oneClockEngines -> fun () -> (run engine rng lives).Population.ValueOf dose
      yield fun () -> (runCounts rng counts).Final.ValueOf dose
      yield fun () -> ofLives lives |> Expected.meanField |> Expected.valuesOver [ horizon ] dose |> Array.head
      yield fun () -> (Counts.meanField (ofCounts counts)).ValuesOver([ horizon ], dose) |> Array.head ]

/// True if it is refused with these words. Otherwise it must be right.
let private isRefused (words: string list) (expected: float) (answer: unit -> float) =
    try
        close 1e-5 expected (answer ())
        false
    with :? ModelException as error ->
        words |> List.iter (fun word -> Expect.stringContains error.Message word "The cause and the cure")
        true

[<Tests>]
let tests =
    testList
        "Pulses under flows"
        [ seeded "a pulse in a derivative is followed or refused" (fun rng ->
              let refused =
                  [ for width in [ 0.3; 0.06; 0.04 ] do
                        for answer in doses rng (pulse (rng.Uniform(1.0, 99.0)) width) ->
                            isRefused [ "'dose'"; "pulse"; "dated action" ] 2.0 answer ]

              Expect.contains refused true "Some of these pulses fall between the solver's readings")

          seeded "a derivative that jumps, or swings, is not taken for a pulse" (fun rng ->
              for answer in doses rng (fun time -> if time < 37.3 then 0.0 else 1.0) do
                  close 1e-5 63.7 (answer ())

              for answer in doses rng (fun time -> cos (5.0 * time)) do
                  close 1e-5 (1.0 + sin 500.0 / 5.0) (answer ()))

          onEach
              oneClockEngines
              "a pulse in a scale is refused, and its cure gives the chance of death"
              (fun engine rng ->
                  let dying (scale: Census<unit> -> float) =
                      Events.Death<unit>("death").Rate(Hazard.constant 1.0).ScaledBy scale

                  refuses<ModelException, _> [ "A rate"; "pulse at 41.2" ] (fun () ->
                      run engine rng [ dying (fun now -> pulse 41.23 0.04 now[clock]) ])

                  let switched =
                      [ dying (fun now -> now[tap]) :> ModelPart<unit>
                        flow clock (fun _ -> 1.0)
                        whenever "on" (fun now -> now[clock] >= 41.23) (fun _ all -> all.Set(tap, 25.0))
                        whenever "off" (fun now -> now[clock] >= 41.27) (fun _ all -> all.Set(tap, 0.0)) ]

                  let lives = size 2000
                  let alive = (runOn engine rng horizon (Model.Create switched) (newborns lives)).Population.Alive
                  shareIs 0.06 (exp -1.0) alive lives)

          seeded "a condition on a narrow band is refused, however fast the variable crosses it" (fun rng ->
              // It falls through the band in a hundred-thousandth of the run, or far less.
              for speed in [ 1.0; 1000.0 ] do
                  let inBand (value: float) = 0.3 < value && value < 0.3003
                  let falling (value: float) = if value > 1e-6 then -speed * value else 0.0
                  let words = [ "'band'"; "threshold" ]

                  for engine in oneClockEngines do
                      refuses<ModelException, _> words (fun () ->
                          [ flow dose (fun now -> falling now[dose])
                            whenever "band" (fun now -> inBand now[dose]) (fun _ _ -> ()) ]
                          |> run engine rng)

                  refuses<ModelException, _> words (fun () ->
                      [ Counts.flow dose (fun x -> falling x[dose])
                        Counts.whenever "band" (fun x -> inBand x[dose]) (fun _ _ -> ()) ]
                      |> runCounts rng))

          seeded "the readings change no draw" (fun rng ->
              let ready =
                  [ flow dose (fun now -> cos now[clock])
                    Events.Birth<unit>("birth").Rate(Hazard.constant 0.03).ScaledBy(fun now -> 0.1 + now[dose])
                    whenever "high" (fun now -> now[dose] > 1.9) (fun _ _ -> ()) ]
                  |> ofLives
                  |> Simulation.seed (rng.Next())

              equal
                  (contents (ready.Run()).Population)
                  (contents (ready.WithAuditShare(Audit.LeastShare).Run()).Population)) ]
