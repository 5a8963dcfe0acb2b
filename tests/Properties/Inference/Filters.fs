/// Particle filters and their chains, against likelihoods known from forward equations.
module Tests.Filters

open System
open System.Threading
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp

// Ten lives die at a seasonal rate, and a Poisson count of the living is seen. A cull may remove one at time 1.5.
let private seen = [ 1.0, 9; 2.0, 3; 3.0, 4 ]
let private season = Hazard.step [ 0.0, 1.0; 1.25, 2.0 ]
let private density count alive = Poisson.PMFLn(alive + 0.5, count)

/// The likelihood, and the mean number alive at the last date.
let private exact level culls =
    let move from until chances =
        let rate = level * season.At((from + until) / 2.0)
        forward (fun _ alive -> [ (max 0 (alive - 1), rate * float alive) ]) 100 from until chances

    let weigh count = Array.mapi (fun alive chance -> chance * exp (density count (float alive)))
    let cull (p: float[]) = if culls then Array.concat [ [| p[0] + p[1] |]; p[2..]; [| 0.0 |] ] else p
    let last =
        certainly 10 11
        |> move 0.0 1.0
        |> weigh 9
        |> move 1.0 1.25
        |> move 1.25 1.5
        |> cull
        |> move 1.5 2.0
        |> weigh 3
        |> move 2.0 3.0
        |> weigh 4
    Array.sum last, (last |> Array.mapi (fun alive chance -> float alive * chance) |> Array.sum) / Array.sum last

let private X = Species "X"

let private ofCounts level culls =
    let deaths =
        counts {
            (Counts.reaction "death" level [ X ] []).Times season

            if culls then
                Counts.at "cull" 1.5 (fun _ x -> x[X] <- max 0.0 (x[X] - 1.0))
        }

    Counts.init [ (X, 10) ]
    |> Counts.until 3.0 deaths
    |> ParticleFilter.ofCounts seen (fun count x -> density count x[X])
    |> ParticleFilter.track "alive" (fun x -> x[X])

let private ofLives engine =
    let deaths =
        model {
            death<unit> "death" { rate (0.2 * Hazard.overTime season) }
            at "cull" 1.5 (fun rng (all: PopulationEditor<unit>) ->
                if all.Alive > 0 then
                    all.Kill(all.Pick rng))
        }

    newborns 10
    |> Simulation.until 3.0 deaths
    |> Simulation.engine engine
    |> ParticleFilter.ofSimulation seen (fun count now -> density count now.Alive)
    |> ParticleFilter.track "alive" _.Alive

let private isUnbiased culls (filter: ParticleFilter<'View>) (rng: Rng) =
    let likelihood, alive = exact 0.2 culls
    let run particles threads seed =
        filter
        |> ParticleFilter.particles particles
        |> ParticleFilter.threads threads
        |> ParticleFilter.seed seed
        |> ParticleFilter.run
    let few = Array.init (size 2500) (fun _ -> run 3 1 (rng.Next()))
    few |> Seq.map (fun result -> exp result.LogLikelihood / likelihood) |> meanIs 0.08 1.0
    let weighted (result: FilterResult) = exp result.LogLikelihood / likelihood * (result.Bands "alive").[2].Mean
    Seq.init (size 50) (fun _ -> weighted (run 40 1 (rng.Next()))) |> meanIs 0.7 alive
    equal (run 200 1 5).LogLikelihood (run 200 3 5).LogLikelihood

let private sampler () =
    ParticleMcmc.create [ Parameter.positive "level" 0.3 ] (fun p -> -2.0 * p["level"]) (fun p ->
        ofCounts p["level"] false |> ParticleFilter.particles 5)

[<Tests>]
let tests =
    testList
        "Filters"
        [ seeded "three particles are unbiased: counts" (isUnbiased false (ofCounts 0.2 false))
          seeded "three particles are unbiased: counts with an action" (isUnbiased true (ofCounts 0.2 true))
          onEach everyEngine "three particles are unbiased: individuals" (fun engine ->
              isUnbiased true (ofLives engine))

          // The estimate's standard deviation is 0.04, and the published figure is good to 0.1.
          test "a filter that was given no seed reports the one that repeats it" {
              let first = ParticleFilter.run (ofCounts 0.2 false)
              let again = ofCounts 0.2 false |> ParticleFilter.seed first.Seed |> ParticleFilter.run
              equal first.LogLikelihood again.LogLikelihood
          }

          seeded "the boarding school has its published likelihood" (fun rng ->
              for model in [ Bench.BoardingSchool.byReactions; Bench.BoardingSchool.byFunctions ] do
                  let result =
                      Bench.BoardingSchool.filter model
                      |> ParticleFilter.particles 10_000
                      |> ParticleFilter.seed (rng.Next())
                      |> ParticleFilter.run
                  close (0.3 / 61.1) -61.1 result.LogLikelihood
                  equal [] (List.ofSeq result.Warnings))

          test "a collapse is reported, and bad input refused" {
              let filter logDensity =
                  Counts.init [ (X, 10) ]
                  |> Counts.until 3.0 (counts { Counts.reaction "death" 0.5 [ X ] [] })
                  |> Counts.seed 1
                  |> ParticleFilter.ofCounts seen logDensity
              let dead = filter (fun count _ -> if count = 3 then -infinity else 0.0) |> ParticleFilter.run
              equal
                  (true, -infinity, [ 1000.0; 0.0 ])
                  (dead.Collapsed, dead.LogLikelihood, [ for step in dead.Steps -> step.EffectiveSize ])
              Expect.stringContains dead.Warnings[0] "collapsed at 2" "The warning"
              let thin = filter (fun _ x -> 50.0 * x[X]) |> ParticleFilter.particles 4 |> ParticleFilter.run
              Expect.stringContains thin.Warnings[0] "all but collapsed" "The warning"
              let tracked = filter (fun _ x -> x[X]) |> ParticleFilter.track "alive" (fun x -> x[X])
              let bands particles = (tracked |> ParticleFilter.particles particles |> ParticleFilter.run).Bands "alive"
              refuses<InvalidOperationException, _> [ "effective particles"; "more particles" ] (fun () -> bands 4)
              equal 3 (bands 1000).Count
              refuses<ArgumentException, _> [ "at most 10,000,000" ] (fun () ->
                  ParticleFilter.particles Int32.MaxValue tracked)
              refuses<ArgumentException, _>
                  [ "at most" ]
                  (sampler () |> ParticleMcmc.steps Int32.MaxValue Int32.MaxValue).Run
              refuses<ArgumentException, _> [ "at most" ] (sampler () |> ParticleMcmc.chains 1_000_000).Run
              refuses<ArgumentException, _> [ "NaN" ] (filter (fun _ _ -> nan)).Run
              refuses<ArgumentException, _> [ "track" ] (fun () -> dead.Bands "alive")
          }

          seeded "chains of five particles have the exact posterior" (fun rng ->
              let levels = [| 0.0025..0.005..1.5 |]
              let weights = levels |> Array.map (fun level -> exp (-2.0 * level) * fst (exact level false))
              let mean = Array.sum (Array.map2 (*) levels weights) / Array.sum weights
              let posterior =
                  sampler ()
                  |> ParticleMcmc.chains (size 40)
                  |> ParticleMcmc.steps 150 500
                  |> ParticleMcmc.seed (rng.Next())
                  |> ParticleMcmc.run
              let means = posterior.Chains "level" |> Array.map Array.average
              meanIs (0.12 * mean) mean means

              // The chains' means vary as those of so many independent draws would. Forty of them show that to a factor of 4.
              let own = (posterior.Estimates())[0]
              let spread = MathNet.Numerics.Statistics.Statistics.Variance means / float means.Length
              Expect.isLessThan
                  (abs (log (own.EffectiveSize * spread / own.StandardDeviation ** 2.0)))
                  (log 4.0)
                  "The effective size"
              equal [] (List.ofSeq posterior.Warnings))

          test "a chain that sticks through a long warm-up still proposes steps, and says that it has not mixed" {
              let proposed = ResizeArray<float>()

              // Each estimate is far worse than the one before, so no step is taken.
              let worsening (values: ParameterValues) =
                  proposed.Add values["a"]
                  Counts.init [ (X, 0) ]
                  |> Counts.until 1.0 (counts { Counts.reaction "death" 0.5 [ X ] [] })
                  |> ParticleFilter.ofCounts [ (1.0, -100.0 * float proposed.Count) ] (fun log _ -> log)
                  |> ParticleFilter.particles 1

              let posterior =
                  ParticleMcmc.create [ Parameter.free "a" 1.0 ] (fun _ -> 0.0) worsening
                  |> ParticleMcmc.chains 1
                  |> ParticleMcmc.steps 500 100
                  |> ParticleMcmc.threads 1
                  |> ParticleMcmc.seed 1
                  |> ParticleMcmc.run
              let last =
                  proposed
                  |> Seq.skip (proposed.Count - 100)
                  |> Seq.sort
                  |> Seq.pairwise
                  |> Seq.map (fun (low, high) -> high - low)
              Expect.isGreaterThan (Seq.sort last |> Seq.item 49) 1e-5 "Steps of a hundredth of the first width"
              Expect.stringContains (string posterior) "not mixed" "The summary"
          }

          test "short chains give no estimates or draws, do not depend on threads, show progress and can be cancelled" {
              let short = sampler () |> ParticleMcmc.steps 0 10 |> ParticleMcmc.seed 1
              let shares = ResizeArray()
              let on threads =
                  short
                  |> ParticleMcmc.threads threads
                  |> ParticleMcmc.progress
                      { new IProgress<float> with
                          member _.Report share = shares.Add share }
                  |> ParticleMcmc.run
              let alone = on 1
              equal [ for segment in 0..13 -> float (1000 * segment / 13) / 1000.0 ] (List.ofSeq shares)
              equal (alone.Chains "level") ((on 3).Chains "level")
              let drawn = Plotly.NET.GenericChart.toFigureJson (Plotly.Plot.chains "level" alone)
              Expect.stringContains drawn "Chain 4" "Each chain is drawn"
              let words = [ "not mixed"; "R-hat"; "ParticleMcmc.steps" ]
              refuses<InvalidOperationException, _> words (fun () -> alone.Estimates())
              refuses<InvalidOperationException, _> words (fun () -> alone.Draw(Rng 1))
              equal (false, true) (alone.HasMixed, (short |> ParticleMcmc.steps 100 400 |> ParticleMcmc.run).HasMixed)
              refuses<OperationCanceledException, _> [] (ParticleMcmc.cancellation (CancellationToken true) short).Run
              refuses<OperationCanceledException, _>
                  []
                  (ParticleFilter.cancellation (CancellationToken true) (ofCounts 0.2 true)).Run
          } ]
