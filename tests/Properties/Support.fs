/// Seeds, sizes and statistical assertions shared by every test.
[<AutoOpen>]
module Tests.Support

open System
open System.IO
open Expecto
open FsCheck
open FsCheck.FSharp
open PopSim
open PopSim.Core.State
open PopSim.FSharp

let private setting name fallback =
    match Environment.GetEnvironmentVariable(name: string) with
    | null -> fallback
    | value -> value

/// Fixed by default. The soak target sets a fresh one, and larger samples.
let baseSeed = int (setting "POPSIM_SEED" "1")
let scale = int (setting "POPSIM_SCALE" "1")
let size (count: int) = count * scale
let isSoak = scale > 1

/// The number of cases of a dear property: a few in every run of the suite, and more in a soak.
let casesOf (usual: int) (inSoak: int) = if isSoak then inSoak else usual

/// The false-alarm rate of every single comparison. The suite makes under 50,000, so a right library fails it
/// for fewer than one seed in 200.
let alpha = 1e-7

let private seedOf (name: string) = name |> Seq.fold (fun hash letter -> hash * 31 + int letter) baseSeed

/// A test with a generator of its own, seeded by its name.
let seeded name (body: Rng -> unit) = testCase name (fun () -> body (Rng(seedOf name)))

/// A seeded FsCheck property. Its generator depends on the case, so shrinking replays it.
let propertyOf name cases (arbitrary: Arbitrary<'Case>) (body: Rng -> 'Case -> unit) =
    testCase name (fun () ->
        let check = Config.QuickThrowOnFailure.WithMaxTest(cases).WithQuietOnSuccess(true)
        let replay = check.WithReplay(uint64 (seedOf name), 0x9E3779B97F4A7C15UL)
        Check.One(replay, Prop.forAll arbitrary (fun case -> body (Rng(seedOf $"{name} %A{case}")) case)))

let property name cases (generator: Gen<'Case>) body = propertyOf name cases (Arb.fromGen generator) body

/// Uniform on a thousand points of [low, high].
let between (low: float) (high: float) =
    Gen.choose (0, 1000) |> Gen.map (fun i -> low + (high - low) * float i / 1000.0)

let everyEngine = [ Engine.Reference; Engine.Lifelines; Engine.Coupled ]
let oneClockEngines = [ Engine.Reference; Engine.Coupled ]

let onEngines (engines: Engine list) name (test: string -> Engine -> Test) =
    TestList([ for engine in engines -> test $"{name} ({engine})" engine ], Normal)

let onEach engines name (body: Engine -> Rng -> unit) =
    onEngines engines name (fun name engine -> seeded name (body engine))

let propertyOn engines name cases generator (body: Engine -> Rng -> 'Case -> unit) =
    onEngines engines name (fun name engine -> property name cases generator (body engine))

/// As a user's run: it reads bounded functions in full, which takes far longer than a run of a few lives.
let audited (engine: Engine) (rng: Rng) horizon model start =
    start
    |> Simulation.until horizon model
    |> Simulation.engine engine
    |> Simulation.seed (rng.Next())
    |> Simulation.threads 1

/// As one of many replicates, which share those readings.
let simulation engine rng horizon model start = (audited engine rng horizon model start).WithAuditShare Audit.LeastShare

let runOn engine rng horizon model start = simulation engine rng horizon model start |> Simulation.run

let replicates count engine rng horizon model start (outcome: Run<'T> -> 'Outcome) =
    Array.init (size count) (fun _ -> outcome (runOn engine rng horizon model start))

let newborns count = Population.init count (fun _ -> 0.0, ())
let allOf count (traits: 'T) = Population.init count (fun _ -> 0.0, traits)
let livesOf (run: Run<'T>) = run.Population |> Population.lives |> Array.ofSeq

/// Everything that a population holds, in a form that compares by value.
let contents (population: Population<'T>) =
    [ for life in population ->
          (life.Id,
           (life.ParentOption, life.SecondParentOption),
           life.Birth,
           life.Entry,
           life.End,
           life.Cause,
           life.Departed),
          [ for spell in population.LifeCourse life.Id -> spell.From, spell.To, spell.Traits, spell.EndedBy ] ]

/// The verdict must pass, with a tolerance within the one stated. A bias of twice that is caught.
let within (stated: float) (verdict: Verdict) =
    Expect.isTrue verdict.Passed (string verdict)
    Expect.isLessThanOrEqual verdict.Tolerance stated $"The sample is too small for the tolerance it states. {verdict}"

let meanIs stated mean (sample: seq<float>) = Law.hasMean alpha mean sample |> within stated
let shareIs stated probability successes trials = Law.hasProbability alpha probability successes trials |> within stated
let follows stated distribution (sample: seq<float>) = Law.follows alpha distribution sample |> within stated
let sameLaw stated (first: seq<float>) (second: seq<float>) = Law.same alpha first second |> within stated

/// Each outcome 0, 1, … has its probability.
let frequenciesAre stated (probabilities: seq<float>) (outcomes: int[]) =
    for outcome, probability in Seq.indexed probabilities do
        shareIs
            stated
            (Math.Clamp(probability, 0.0, 1.0))
            (outcomes |> Seq.filter ((=) outcome) |> Seq.length)
            outcomes.Length

let allocated (work: unit -> 'Result) =
    let before = GC.GetAllocatedBytesForCurrentThread()
    work () |> ignore
    GC.GetAllocatedBytesForCurrentThread() - before

let close (relative: float) (expected: float) (actual: float) =
    Expect.isTrue
        (abs (actual - expected) <= relative * abs expected + 1e-300)
        $"Expected {expected} within {relative} of itself, got {actual}"

/// By double-exponential quadrature, which also takes a pole at an end.
let integral (from: float) (until: float) (f: float -> float) =
    MathNet.Numerics.Integrate.DoubleExponential(f, from, until, 1e-12)

let equal expected actual = Expect.equal actual expected "Values should be equal"

/// The call must throw exactly this type, with all these words in its message. A skip passes through.
let failsWith<'Error, 'Result when 'Error :> exn> (words: string list) (call: unit -> 'Result) : 'Error =
    let thrown =
        try
            call () |> ignore
            None
        with error when not (error :? IgnoreException) ->
            Some error

    match thrown with
    | Some(:? 'Error as error) when error.GetType() = typeof<'Error> ->
        words
        |> List.iter (fun word ->
            Expect.stringContains error.Message word "The message should name the cause and the cure")
        error
    | other -> failtest $"Expected {typeof<'Error>.Name}, got {other}"

let refuses<'Error, 'Result when 'Error :> exn> words call = failsWith<'Error, 'Result> words call |> ignore

/// There is one warning, with all these words.
let warns (words: string list) (warnings: seq<string>) =
    match List.ofSeq warnings with
    | [ warning ] -> words |> List.iter (fun word -> Expect.stringContains warning word "The cause and the cure")
    | others -> failtest $"Expected one warning, got %A{others}"

let repository = Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, "..", ".."))

/// A file whose licence keeps it out of the repository. Without it, the test is skipped.
let outsideFile (relative: string) =
    let path =
        Path.GetFullPath(Path.Combine(setting "POPSIM_SHARED" (Path.Combine(repository, "..", "shared")), relative))
    if File.Exists path then
        path
    else
        skiptest $"needs {relative}, which cannot be distributed with PopSim (see docs/testing.md)"

/// The rows of a plain CSV file of numbers, without its header.
let numbersIn (path: string) = File.ReadAllLines(path)[1..] |> Array.map (fun line -> line.Split ',' |> Array.map float)

/// Solves the forward equation p' = p·Q(t) by Runge–Kutta. jumps t i lists the (state, rate) pairs out of state i.
let forward (jumps: float -> int -> (int * float) list) (steps: int) (from: float) (until: float) (start: float[]) =
    let slope time (p: float[]) =
        let change = Array.zeroCreate p.Length

        for state in 0 .. p.Length - 1 do
            for target, rate in jumps time state do
                if rate > 0.0 then
                    change[state] <- change[state] - p[state] * rate
                    change[target] <- change[target] + p[state] * rate

        change

    let h = (until - from) / float steps

    let step (p: float[]) i =
        let time = from + h * float i
        let along (k: float[]) share = Array.map2 (fun value rise -> value + share * h * rise) p k
        let k1 = slope time p
        let k2 = slope (time + h / 2.0) (along k1 0.5)
        let k3 = slope (time + h / 2.0) (along k2 0.5)
        let k4 = slope (time + h) (along k3 1.0)
        along (Array.init p.Length (fun j -> k1[j] + 2.0 * k2[j] + 2.0 * k3[j] + k4[j])) (1.0 / 6.0)

    Seq.fold step start (seq { 0 .. steps - 1 })

let certainly state states = Array.init states (fun i -> if i = state then 1.0 else 0.0)

let dataFile (relative: string) = Path.Combine(__SOURCE_DIRECTORY__, "Data", relative)

/// Calls the body with the path of a file in a fresh folder, and removes the folder afterwards.
let withScratch (body: string -> 'Result) =
    let folder = Directory.CreateTempSubdirectory "popsim"

    try
        body (Path.Combine(folder.FullName, "table"))
    finally
        folder.Delete true

let reading (text: string) (read: string -> 'Result) =
    withScratch (fun path ->
        File.WriteAllText(path, text)
        read path)
