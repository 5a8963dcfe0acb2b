/// How time and memory grow with the population and the model.
module Bench.Scale

open System
open System.Diagnostics
open System.IO
open PopSim
open PopSim.FSharp
open Bench.Models
open Bench.Timing

let private run (horizon: float) (model: Model<'T>) (start: Population<'T>) : Run<'T> =
    start
    |> Simulation.until horizon model
    |> Simulation.threads 1
    |> Simulation.seed 1
    |> Simulation.run

/// One life for each person in the pyramid, at a uniform age within their year.
let private everyone () : Population<Person> =
    let rng = Rng 1

    Population.ofAges (
        seq {
            for row in Pyramid.read<Person>(Path.Combine(EnglandWales.folder, "pyramid-2014.csv")).Classes do
                for _ in 1 .. int row.Count -> rng.Uniform(row.AgeFrom, row.AgeTo), row.Group
        }
    )

let national () : unit =
    let model, sample = human Structured, Workloads.million 1
    let sampleLives = float (run 50.0 model sample).Population.Count
    let perLifeOfSample () : float = (inTurn 9 [ fun () -> run 50.0 model sample |> ignore ]).Head / sampleLives
    let before, empty = perLifeOfSample (), GC.GetTotalMemory true

    // In a function of its own, so that the start is garbage by the time the result is weighed.
    let project () : int * (float * Run<Person>) =
        let start = everyone ()
        start.Count, timed (fun () -> run 50.0 model start)

    let founders, (seconds, result) = project ()
    let lives = float result.Population.Count
    let atRest = float (GC.GetTotalMemory true - empty) / lives
    let peak = float (Process.GetCurrentProcess().PeakWorkingSet64) / 2.0 ** 30.0
    let small, large = (before + perLifeOfSample ()) / 2.0, seconds / lives
    printfn $"{founders:N0} people: {result}"
    printfn $"%.1f{seconds} s; %.0f{1e9 * large} ns a life, which is %.2f{large / small} times that of a million people"
    printfn $"Peak memory %.2f{peak} GiB; %.1f{atRest} bytes a life at rest, with 1 byte of traits"

/// Everyone moves round a ring of states, each with an event of its own. One event in two reads a tally.
let private ring (events: int) : Model<int> =
    let even = Tally.count (fun state -> state % 2 = 0)

    model {
        for state in 0 .. events - 1 do
            swap $"leave {state}" {
                rateBy (fun own -> Hazard.constant (if own = state then 1.0 else 0.0))
                scaledBy (fun now -> if state % 2 = 0 then 1.0 else 2.0 * now[even] / now.Alive)
                becomes (fun _ _ -> (state + 1) % events)
            }
    }

/// The same ring, with each event scaled by a tally of its own state.
let private ringOfTallies (events: int) : Model<int> =
    model {
        for state in 0 .. events - 1 do
            let here = Tally.count (fun own -> own = state)

            swap $"leave {state}" {
                rateBy (fun own -> Hazard.constant (if own = state then 1.0 else 0.0))
                scaledBy (fun now -> float events * now[here] / now.Alive)
                becomes (fun _ _ -> (state + 1) % events)
            }
    }

/// The time of one more event: a run of about four million, less one that stops almost at once.
let private perEvent (ring: int -> Model<int>) (individuals: int) (events: int) : string =
    let model, start = ring events, Population.init individuals (fun i -> 0.0, i % events)
    let horizon = 4e6 / float individuals / float (1 + events / 20)
    let count = float ((run horizon model start).Log.Events |> Seq.sumBy _.Accepted)
    let seconds = bestInTurn 3 [ for until in [ horizon; 1e-12 ] -> fun () -> run until model start |> ignore ]

    $"%8d{individuals} individuals, %3d{events} events: %6.0f{1e9 * (seconds[0] - seconds[1]) / count} ns an event, "
    + $"and %.0f{1e9 * seconds[1] / float individuals} ns an individual to start"

let coupled () : unit =
    for individuals in [ 10_000; 100_000; 1_000_000; 10_000_000 ] do
        printfn $"{perEvent ring individuals 2}"

    for name, model in [ "own tallies", ringOfTallies; "one tally", ring ] do
        for events in [ 2; 6; 20; 60; 200 ] do
            printfn $"{perEvent model 10_000 events}; {name}"

/// Everyone flips between two states, after stays of a mean near 1.
let stays () : unit =
    let start = Population.init 100_000 (fun i -> 0.0, i % 2)
    let laws =
        [ "Weibull", Hazard.weibull 2.0 1.13
          "gamma", Hazard.gamma 4.0 4.0
          "log-normal", Hazard.logNormal -0.1 0.45
          "fixed", Hazard.exactly 1.0 ]

    // Everyone starts at a different point of a stay, or the fixed ones would all end together.
    let staggered (law: Hazard) : Model<int> =
        model {
            swap "flip" {
                rateBy (fun state -> if state < 2 then Hazard.constant 1.0 else Hazard.overDuration law)
                becomes (fun _ e -> 2 + (e.Traits + 1) % 2)
            }
        }

    for engine in [ Engine.Lifelines; Engine.Coupled ] do
        let runs =
            [ for _, law in laws ->
                  start
                  |> Simulation.until 10.0 (staggered law)
                  |> Simulation.engine engine
                  |> Simulation.threads 1
                  |> Simulation.seed 1 ]
        let seconds = bestInTurn 7 [ for ready in runs -> fun () -> ready.Run() |> ignore ]
        let costs =
            List.map2
                (fun (ready: Simulation<int>) time -> 1e9 * time / float (ready.Run().Occurrences "flip"))
                runs
                seconds

        for (name, _), cost in List.zip laws costs do
            printfn $"{engine}, {name}: %.0f{cost} ns an event, %.2f{cost / costs.Head} times Weibull"

/// On two threads, whatever the process's time falls short of twice the clock's was spent on one.
let serialShares () : unit =
    for workload in
        Workloads.all
        |> List.filter (fun each -> List.contains each.Name [ "human"; "insurance"; "markov" ]) do
        let on (threads: int) : unit -> unit = workload.Prepare Structured threads 1 >> ignore
        let alone, shared = on 1, on 2
        let seconds = bestInTurn 25 [ alone; shared ]

        let serialShare () : float =
            GC.Collect()
            let before, clock = Environment.CpuUsage.TotalTime, Stopwatch.StartNew()
            shared ()
            let busy = (Environment.CpuUsage.TotalTime - before).TotalSeconds
            (2.0 * clock.Elapsed.TotalSeconds - busy) / busy

        let serial = (Array.init 25 (fun _ -> serialShare ()) |> Array.sort)[12]
        let sixteen = 1.0 / (serial + (1.0 - serial) / 16.0)
        printfn
            $"%-10s{workload.Name} two threads give %.2f{seconds[0] / seconds[1]}; %.0f{100.0 * serial}%% is serial, so 16 would give %.1f{sixteen} at most"

/// The evolution of `traits`, four times as long, with the memory that the run holds on the way.
let keeping () : unit =
    let ready =
        Workloads.juveniles 1
        |> Simulation.until 2000.0 (sizeCompetition 2.0 (1.0 / 300.0) Randomized Structured)
        |> Simulation.seed 1

    for keep in [ Keep.Living; Keep.LivingAndAncestors; Keep.Everyone ] do
        let empty = GC.GetTotalMemory true
        let running = ready |> Simulation.keep keep |> Simulation.start

        for date in [ 500.0; 1000.0; 2000.0 ] do
            let seconds, () = timed (fun () -> running.AdvanceTo date)
            let held = float (GC.GetTotalMemory true - empty) / 1e6
            printfn $"{keep} at {date}: {running.Census.Alive:N0} alive, %.1f{held} MB held, %.1f{seconds} s more"

        printfn $"A fork: %.2f{1e3 * (inTurn 5 [ fun () -> running.Fork 1 |> ignore ]).Head} ms"
