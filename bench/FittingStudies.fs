/// What a likelihood and a particle filter cost, on one thread.
module Bench.FittingStudies

open System
open PopSim
open PopSim.FSharp
open Bench.Timing

let private against (label: string) (horizon: float) (model: Model<'T>) (start: Population<'T>) : unit =
    let ready = start |> Simulation.until horizon model |> Simulation.seed 1 |> Simulation.threads 1
    let lives = ready.Run().Population
    let seconds =
        bestInTurn 9 [ (fun () -> ready.Run() |> ignore); (fun () -> Likelihood.ofPopulation model lives |> ignore) ]
    printfn
        $"{label}: the likelihood of {lives.Count:N0} lives takes %.3f{seconds[1]} s, %.2f{seconds[1] / seconds[0]} times simulating them"

let likelihood () : unit =
    let regression = model { death "death" { rateBy (fun (risk: float) -> Hazard.gompertz (3e-5 * risk) 0.1) } }
    against
        "regression"
        30.0
        regression
        (Population.init 1_000_000 (fun i -> 50.0 + float (i % 401) / 10.0, 1.0 + float (i % 4) / 2.0))
    against "markov" 10.0 (Models.markov Models.Structured) (Population.init 1_000_000 (fun _ -> 0.0, 0))

    if EnglandWales.isPresent then
        against "human" 50.0 (Models.human Models.Structured) (Workloads.million 1)

/// Gillespie's method and systematic resampling for an epidemic, with nothing else. A density takes the ill and the new recoveries.
let private byHand
    (contact: float)
    (recovery: float)
    (start: float)
    (densities: (float -> float -> float)[])
    (size: int)
    : float =
    let random = Random()
    let inline waitAt (rate: float) : float = -log(1.0 - random.NextDouble()) / rate
    let mutable particles = Array.create size (struct (start, 1.0))
    let weights = Array.zeroCreate size
    let mutable total = 0.0

    for density in densities do
        for particle in 0 .. size - 1 do
            let struct (wellBefore, illBefore) = particles[particle]
            let struct (well, ill) = PlainEpidemic.advance waitAt random.NextDouble contact recovery particles[particle]
            particles[particle] <- struct (well, ill)
            weights[particle] <- exp (density ill (wellBefore + illBefore - well - ill))

        let mean, offset, before = Array.average weights, random.NextDouble(), particles
        let mutable chosen, reached = 0, weights[0]
        total <- total + log mean
        particles <- Array.zeroCreate size

        for particle in 0 .. size - 1 do
            while reached < (float particle + offset) * mean && chosen < size - 1 do
                chosen <- chosen + 1
                reached <- reached + weights[chosen]

            particles[particle] <- before[chosen]

    total

let private compare
    (title: string)
    (size: int)
    (plain: int -> float)
    (filters: (string * ParticleFilter<CountView>) list)
    : unit =
    let ours (filter: ParticleFilter<CountView>) () : float =
        (filter |> ParticleFilter.particles size |> ParticleFilter.threads 1 |> ParticleFilter.run).LogLikelihood

    let jobs = ("by hand", fun () -> plain size) :: [ for label, filter in filters -> label, ours filter ]
    let seconds = bestInTurn 7 [ for _, job in jobs -> job >> ignore ]

    for (label, job), own in List.zip jobs seconds do
        printfn
            $"{title}, %-10s{label} log-likelihood %.2f{job ()} in %.3f{own} s, %.2f{own / seconds.Head} times by hand"

let filter () : unit =
    let inBed =
        [| for density in Array.map BoardingSchool.logDensity BoardingSchool.inBed -> fun ill (_: float) -> density ill |]

    [ "reactions", BoardingSchool.filter BoardingSchool.byReactions
      "functions", BoardingSchool.filter BoardingSchool.byFunctions ]
    |> compare "influenza" 10_000 (byHand (1.8 / 763.0) 0.48 762.0 inBed)

    if Consett.isPresent then
        let seen, p = Consett.reports (), Parameter.values [ "beta", 4.14; "rho", 0.064; "eta", 0.6 ]
        let rho = p["rho"]
        let reported =
            [| for density in Array.map Consett.logDensity seen -> fun (_: float) recovered -> density (rho * recovered) |]

        [ "reactions", Consett.filter seen Consett.byReactions p
          "functions", Consett.filter seen Consett.byFunctions p
          "an action", Consett.filter seen Consett.withAction p ]
        |> compare "measles" 1000 (byHand (p["beta"] / Consett.people) 2.0 (p["eta"] * Consett.people) reported)

let private fromPoorStart: Parameter list =
    [ Parameter.between "beta" 1.0 80.0 15.0
      Parameter.between "rho" 0.0 1.0 0.5
      Parameter.between "eta" 0.0 1.0 0.06 ]

/// A fit from a poor start, a forecast from the middle of the outbreak, and a profile. They use every core.
let private measles () : unit =
    let seen = Consett.reports ()
    let filterOf (weeks: int) (count: int) (p: ParameterValues) : ParticleFilter<CountView> =
        Consett.filter seen[.. weeks - 1] Consett.byReactions p |> ParticleFilter.particles count

    let step (label: string) (work: unit -> 'Result) : 'Result =
        let before = Environment.CpuUsage.TotalTime
        let seconds, result = timed work
        printfn
            $"{label}: {result}, in %.1f{seconds} s and %.1f{(Environment.CpuUsage.TotalTime - before).TotalSeconds} s of processor time"
        result

    let fit =
        step "fit" (fun () ->
            ParticleFit.create fromPoorStart (filterOf 42 150) |> ParticleFit.seed 1 |> ParticleFit.run)

    let forecast =
        step "forecast" (fun () ->
            filterOf 16 2000 fit.Values
            |> ParticleFilter.track "reports" (fun x -> fit.Values["rho"] * x.Occurrences "recovery")
            |> ParticleFilter.seed 1
            |> ParticleFilter.runToParticles
            |> Forecast.create [ 17.0 .. 42.0 ]
            |> Forecast.run)

    for band in forecast.Bands "reports" |> Seq.take 10 do
        printfn $"  expected reports in week {band}, and %.0f{seen[int band.Date - 1]} seen"

    let profile = step "profile" (fun () -> ParticleFit.profile "eta" [ 0.2; 0.3; 0.4; 0.5; 0.6; 0.7; 0.8; 0.9 ] fit)

    for point, values in Seq.zip profile.Points profile.Fitted do
        printfn $"  %.2f{point.LogLikelihood} ± %.2f{point.StandardError} at {values}"

/// Each search runs on one thread for about the same time, and the same filter measures where it ended.
let private searches () : unit =
    let filterOf = Consett.filter (Consett.reports ()) Consett.byReactions
    let start = Parameter.values [ for parameter in fromPoorStart -> parameter.Name, parameter.Start ]

    let anywhere (rng: Rng) : ParameterValues =
        Parameter.values [ "beta", 80.0 ** rng.NextDouble(); "rho", rng.NextDouble(); "eta", rng.NextDouble() ]

    let byCloud (seed: int) : ParameterValues =
        let search = ParticleFit.create fromPoorStart (filterOf >> ParticleFilter.particles 150)
        (search |> ParticleFit.seed seed |> ParticleFit.threads 1 |> ParticleFit.run).Values

    let heightAt (values: ParameterValues) : float =
        let filter = filterOf values |> ParticleFilter.particles 10_000 |> ParticleFilter.threads 1
        (filter |> ParticleFilter.seed 1 |> ParticleFilter.run).LogLikelihood

    for label, search in
        [ "IF2 from anywhere", fun seed -> IteratedFiltering.fit seed 1500 100 anywhere
          "IF2 from the start", fun seed -> IteratedFiltering.fit seed 5000 100 (fun _ -> start)
          "ParticleFit", byCloud ] do
        for seconds, values in List.init 4 (fun seed -> timed (fun () -> search (seed + 1))) do
            printfn $"%-20s{label} %.2f{heightAt values} in %.0f{seconds} s, at {values}"

let private withReports (study: unit -> unit) () : unit =
    if Consett.isPresent then study () else printfn "The reports from Consett are not here"

let consett: unit -> unit = withReports measles

let iterated: unit -> unit = withReports searches
