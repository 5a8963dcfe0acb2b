/// Runaway models, each in a process of its own with little memory, which is killed if it does not end.
module Tests.Guards

open System
open System.Diagnostics
open Expecto
open PopSim
open PopSim.FSharp

let private growth = model { birth<int> "growth" { rate (Hazard.constant 1.0) } }
let private ones = Tally.count ((=) 1)
let private turn traits (_: Rng) (all: PopulationEditor<int>) = all.Change(all.Living().[0], traits)
let private flip level =
    model {
        swap "flip" {
            rate (Hazard.constant level)
            becomes (fun _ e -> 1 - e.Traits)
        }
    }

let private runaways: (string * Engine list * Model<int> * string) list =
    [ "exponential growth", everyEngine, growth, "memory"
      "births at a total rate of N squared",
      oneClockEngines,
      model { birth "pairs" { interaction 1.0 (fun _ _ -> 1.0) } },
      "limit"
      "an endless litter",
      everyEngine,
      model {
          birth "litter" {
              rate (Hazard.constant 1.0)
              children (fun _ _ -> Seq.initInfinite id)
          }
      },
      "memory"
      "a flood of entries",
      everyEngine,
      model {
          entry "flood" {
              poisson (Hazard.constant 1e12)
              newcomer (fun _ _ -> 0.0, 0)
          }
      },
      "memory"
      "a history without end", everyEngine, flip 1e9, "history"
      "swaps in no time",
      everyEngine,
      model {
          swap "stuck" {
              rate (Hazard.step [ 1.0, 1e300 ])
              becomes (fun _ _ -> 0)
          }
      },
      "precision"
      "triggers that set each other off",
      oneClockEngines,
      model {
          whenever "on" (fun now -> now[ones] = 0.0) (turn 1)
          whenever "off" (fun now -> now[ones] = 1.0) (turn 0)
      },
      "one instant"
      "a trigger fed by an age action",
      oneClockEngines,
      model {
          whenever "refill" (fun now -> now.Alive < 2.0) (fun _ all -> all.Add(0.0, 1) |> ignore)
          atAge "leave" 0.0 (fun _ i -> if i.Traits = 1 then Fate.dies else Fate.unchanged)
      },
      "one instant" ]

/// The body of the child process.
let runAway (name: string) (engine: string) =
    let _, _, runaway, _ = runaways |> List.find (fun (known, _, _, _) -> known = name)

    try
        allOf 1 0
        |> simulation (Enum.Parse<Engine> engine) (Rng 1) 1e3 runaway
        |> Simulation.threads 2
        |> Simulation.run
        |> ignore
        1
    with :? SimulationLimitException as error ->
        printfn $"{error.Message}"
        0

/// Runs this test program again with other arguments.
let startSelf (variables: (string * string) list) (arguments: string list) =
    let info =
        ProcessStartInfo(
            "dotnet",
            Reflection.Assembly.GetExecutingAssembly().Location :: arguments,
            RedirectStandardOutput = true
        )
    variables |> List.iter (fun (name, value) -> info.Environment[name] <- value)
    Process.Start info

/// The limit only keeps a hung process from hanging the suite.
let outputOf (child: Process) =
    if not (child.WaitForExit(TimeSpan.FromMinutes 2.0)) then
        child.Kill true
        failtest "It did not end"

    child.StandardOutput.ReadToEnd().Trim()

[<Tests>]
let tests =
    testList
        "Guards"
        [ for name, engines, _, word in runaways do
              onEach engines $"{name} ends with a clear error in 128 MB" (fun engine _ ->
                  use child = startSelf [ "DOTNET_GCHeapHardLimit", "0x8000000" ] [ "--run-away"; name; string engine ]

                  Expect.stringContains (outputOf child) word "The error names the cause"
                  equal 0 child.ExitCode)

          onEach everyEngine "the limits on individuals and candidates can be set" (fun engine rng ->
              let ready model = allOf 10 0 |> simulation engine rng 3.0 model
              let growing = ready growth
              let lives = (Simulation.run growing).Population.Count
              equal lives (growing |> Simulation.maxIndividuals lives |> Simulation.run).Population.Count
              refuses<SimulationLimitException, _> [ "maxIndividuals" ] (fun () ->
                  growing |> Simulation.maxIndividuals (lives - 1) |> Simulation.run)
              refuses<SimulationLimitException, _> [ "1,000 candidate"; "maxCandidates" ] (fun () ->
                  ready (flip 1e9) |> Simulation.maxCandidates 1000L |> Simulation.run)) ]
