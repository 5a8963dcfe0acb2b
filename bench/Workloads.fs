/// What the benchmark times, and what each result must be.
module Bench.Workloads

open PopSim
open PopSim.FSharp
open Bench.Models

/// The number of accepted events, and the two check values.
type Result = { Accepted: int64; Checks: float * float }

/// A check value's expectation, and the standard deviation of one run.
type Expected = { Mean: float; Deviation: float }

type Workload =
    {
        Name: string
        NeedsEnglandWales: bool
        /// The trajectory's size varies a lot, so times compare per accepted event.
        PerEvent: bool
        Expected: (Expected * Expected) option
        /// Given form, threads and seed, builds the inputs untimed. Calling that is timed; calling its result is not.
        Prepare: Form -> int -> int -> (unit -> unit -> Result)
    }

let private around (mean: float) (deviation: float) : Expected = { Mean = mean; Deviation = deviation }

let private accepted (run: Run<'T>) : int64 = run.Log.Events |> Seq.sumBy _.Accepted

let private simulation
    (horizon: float)
    (model: Model<'T>)
    (start: Population<'T>)
    (threads: int)
    (seed: int)
    : Simulation<'T> =
    start |> Simulation.until horizon model |> Simulation.threads threads |> Simulation.seed seed

let private simulated
    (name: string)
    (horizon: float)
    (model: Form -> Model<'T>)
    (start: int -> Population<'T>)
    (checks: Run<'T> -> float * float)
    : Workload =
    { Name = name
      NeedsEnglandWales = false
      PerEvent = false
      Expected = None
      Prepare =
        fun form threads seed ->
            let ready = simulation horizon (model form) (start seed) threads seed

            fun () ->
                let run = ready.Run()
                fun () -> { Accepted = accepted run; Checks = checks run } }

let private aliveAndEver (run: Run<'T>) : float * float = float run.Population.Alive, float run.Population.Count

let private sample (_: int) : Population<Person> =
    Population.readCsv<Person>(System.IO.Path.Combine(EnglandWales.folder, "sample-2014.csv"))

let million (seed: int) : Population<Person> = EnglandWales.drawn "pyramid-2014.csv" 1_000_000 seed

let private pensioners (_: int) : Population<int> = Population.init 30_000 (fun i -> 65.0, 1 + i % 2)

let juveniles (seed: int) : Population<float> =
    let rng = Rng seed
    Population.init 900 (fun _ -> rng.Uniform(0.0, 2.0), 1.06)

let private traits (name: string) (horizon: float) (model: Form -> Model<float>) : Workload =
    let checks (run: Run<float>) : float * float =
        float run.Population.Alive, run.Population |> Population.living |> Seq.averageBy _.Traits

    { simulated name horizon model juveniles checks with PerEvent = true }

// The counts at twenty dates are part of the work.
let private markovCounts: Workload =
    { Name = "markov"
      NeedsEnglandWales = false
      PerEvent = false
      Expected = Some(around 749_916 430, around 637_668 410)
      Prepare =
        fun form threads seed ->
            let ready = simulation 20.0 (markov form) (Population.init 1_000_000 (fun i -> 0.0, 1 + i % 2)) threads seed

            fun () ->
                let run = ready.Run()
                let counts = run.Population |> Population.countsOver [ 1.0 .. 20.0 ] (fun state -> state = 1)
                fun () -> { Accepted = accepted run; Checks = float counts[19], float counts[1] } }

let private tables: Workload =
    { Name = "tables"
      NeedsEnglandWales = true
      PerEvent = false
      Expected = Some(around 274_542 510, around 8_958_110 11_600)
      Prepare =
        fun form threads seed ->
            let run = (simulation 30.0 (insurance form) (pensioners seed) threads seed).Run()

            fun () ->
                let table = run.Population |> Lexis.byPeriod [ 65.0 .. 95.0 ] [ 0.0 .. 30.0 ]
                let deaths, exposure = table.Deaths(), table.Exposure()
                fun () -> { Accepted = accepted run; Checks = deaths.RowSums().Sum(), exposure.RowSums().Sum() } }

// The expectations come from transporting the mean age density of each state deterministically,
// and the second deviation from 40 runs.
let private demographyAndEpidemic: Workload =
    let citizens (seed: int) : Population<Citizen> =
        million seed
        |> Population.living
        |> Seq.mapi (fun i p -> p.Age, { IsMale = p.Traits.Male; Health = if i % 1000 = 0 then I else S })
        |> Population.ofAges

    let checks (run: Run<Citizen>) : float * float =
        float run.Population.Alive, float (run.Population |> Population.countAlive _.Health.IsR)

    { simulated "mixed" 50.0 mixed citizens checks with
        NeedsEnglandWales = true
        Expected = Some(around 931_198 1_650, around 717_514 1_310) }

let inline private bySexOf
    (name: string)
    ([<InlineIfLambda>] isMale: 'T -> bool)
    ([<InlineIfLambda>] newborn: bool -> 'T)
    : Workload =
    let start (_: int) : Population<'T> = Population.init 1_000_000 (fun i -> float (i % 80), newborn (i % 3 = 0))
    simulated name 50.0 (fun _ -> bySex isMale newborn) start aliveAndEver

// Frailties are spread evenly over (0, 2), so the share alive is (1 − e^(−2H))/2H for a cumulative hazard H.
let private frail: Workload =
    let start (_: int) : Population<float> = Population.init 1_000_000 (fun i -> 0.0, (float i + 0.5) / 5e5)
    let checks (run: Run<float>) : float * float = float run.Population.Alive, float (run.Occurrences "death")
    { simulated "frailty" 50.0 frailty start checks with
        Expected = Some(around 435_595 440, around 564_405 440) }

// The two genes are conserved.
let private vilar: Workload =
    { Name = "vilar"
      NeedsEnglandWales = false
      PerEvent = true
      Expected = Some(around 556_000 19_000, around 2 0)
      Prepare =
        fun form _ seed ->
            let ready = CountModels.vilar form |> Counts.seed seed

            fun () ->
                let path = ready.Run()
                let jumps = path.Events |> Seq.sumBy _.Accepted
                let genes = path.Final.Species |> Seq.take 4 |> Seq.sumBy (fun species -> path.Final[species])
                fun () -> { Accepted = jumps; Checks = float jumps, genes } }

let all: Workload list =
    let outbreak (_: int) : Population<Health> = Population.init 100_000 (fun i -> 0.0, (if i < 100 then I else S))
    let count (health: Health) (run: Run<Health>) : float = float (run.Population |> Population.countAlive ((=) health))

    [ { simulated "gompertz" 30.0 gompertz sample aliveAndEver with
          NeedsEnglandWales = true
          Expected = Some(around 81_777 285, around 140_557 280) }
      { simulated "human" 50.0 human million aliveAndEver with
          NeedsEnglandWales = true
          Expected = Some(around 931_198 1_650, around 1_532_971 1_420) }
      { simulated "insurance" 30.0 insurance pensioners (fun run ->
            float run.Population.Alive, float (run.Occurrences "exit")) with
          NeedsEnglandWales = true
          Expected = Some(around 427_113 620, around 226_801 570) }
      tables
      markovCounts
      { simulated "sir" 200.0 sir outbreak (fun run -> count R run, count S run) with
          Expected = Some(around 94_055 110, around 5_945 110) }
      traits "traits" 500.0 (sizeCompetition 2.0 (1.0 / 300.0) Randomized)
      traits "traits_full" 100.0 (sizeCompetition 1.0 (2.0 / 300.0) Full)
      demographyAndEpidemic
      { simulated "yearly" 50.0 yearly million aliveAndEver with
          NeedsEnglandWales = true
          Expected = Some(around 1_058_300 800, around 1_671_400 1_000) }
      bySexOf "record" _.IsMan (fun male -> { IsMan = male })
      bySexOf "struct" _.Male (fun male -> { Male = male })
      frail
      vilar
      { simulated "measles" 30.0 (fun _ -> PlainModels.measles) PlainModels.town (fun run ->
            float (run.Occurrences "infection"), float run.Population.Alive) with
          PerEvent = true
          Expected = Some(around 127_000 1_500, around 500_000 600) }
      simulated "partners" 20.0 (fun _ -> PlainModels.partners) PlainModels.adults (fun run ->
          float run.Population.Alive, float (run.Population |> Population.countAlive (fun p -> p.Infected < infinity)))
      { simulated
            "patches"
            25.0
            (StructuredModels.patches 100 400.0)
            (fun _ -> Population.init 40_000 (fun i -> 0.0, i % 100))
            aliveAndEver with
          PerEvent = true
          Expected = Some(around 39_909 185, around 1_037_270 1_700) }
      { simulated "space" 20.0 (StructuredModels.plants 10.0) (StructuredModels.sown 10.0) aliveAndEver with
          PerEvent = true
          Expected = Some(around 20_284 200, around 182_185 1_200) }
      { simulated
            "network"
            300.0
            (fun _ -> StructuredModels.contagion)
            (StructuredModels.networked 1_000_000)
            (fun run -> count R run, count S run) with
          Expected = Some(around 938_910 350, around 61_090 350) } ]

/// What is wrong with a result. A right one is beyond five standard deviations once in 1.7 million checks.
let faults (workload: Workload) (result: Result) : string list =
    match workload.Expected with
    | None -> []
    | Some(first, second) ->
        [ for name, value, expected in [ "check1", fst result.Checks, first; "check2", snd result.Checks, second ] do
              if not (abs (value - expected.Mean) <= 5.0 * expected.Deviation) then
                  $"{workload.Name}: {name} is {value}, expected {expected.Mean} with a deviation of {expected.Deviation}" ]
