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

/// Gillespie's method and systematic resampling for this one model, with nothing else.
let private byHand (size: int) : float =
    let random = Random()
    let mutable particles = Array.create size (struct (762.0, 1.0))
    let weights = Array.zeroCreate size
    let mutable total = 0.0

    for seen in BoardingSchool.inBed do
        let density = BoardingSchool.logDensity seen

        for particle in 0 .. size - 1 do
            let mutable struct (well, ill) = particles[particle]
            let mutable time = 0.0

            while time < 1.0 && ill > 0.0 do
                let infection = 1.8 / 763.0 * well * ill
                let rate = infection + 0.48 * ill
                time <- time - log (1.0 - random.NextDouble()) / rate

                if time < 1.0 then
                    if random.NextDouble() * rate < infection then
                        well <- well - 1.0
                        ill <- ill + 1.0
                    else
                        ill <- ill - 1.0

            particles[particle] <- struct (well, ill)
            weights[particle] <- exp (density ill)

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

let filter () : unit =
    let ours (model: CountModel) () : float =
        (BoardingSchool.filter model
         |> ParticleFilter.particles 10_000
         |> ParticleFilter.threads 1
         |> ParticleFilter.run)
            .LogLikelihood

    let jobs =
        [ "by hand", (fun () -> byHand 10_000)
          "reactions", ours BoardingSchool.byReactions
          "functions", ours BoardingSchool.byFunctions ]
    let seconds = bestInTurn 7 [ for _, job in jobs -> job >> ignore ]

    for (label, job), own in List.zip jobs seconds do
        printfn $"%-10s{label} log-likelihood %.2f{job ()} in %.3f{own} s, %.2f{own / seconds.Head} times by hand"
