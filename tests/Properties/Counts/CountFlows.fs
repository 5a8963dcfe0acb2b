/// Variables that flow between the jumps of counts, against closed forms.
module Tests.CountFlows

open System
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp

let private N, S = Species "N", Species "S"
let private level = Variable("level", 1.0)
let private start = Counts.init [ N, 0; S, 0 ]
let private decay = Counts.flow level (fun x -> -x[level])

let private arrivals (rateOf: CountView -> float) =
    transition "arrival" {
        change N 1
        rate rateOf
    }

/// Arrivals are Poisson, with mean 3 (1 − e^−t).
let private fading = CountModel.Create [ decay; arrivals (fun x -> 3.0 * x[level]) ]
let private meanBy time = 3.0 * (1.0 - exp -time)

/// Each shot, of which there are two in a unit of time, adds 1 to the level.
let private shots =
    counts {
        decay
        transition "shot" {
            change N 1
            rate (fun _ -> 2.0)
            effect (fun _ x -> x.Set(level, x[level] + 1.0))
        }
    }

/// As one of many replicates, which share the readings between the steps.
let private seededRun (rng: Rng) horizon model from =
    (from |> Counts.until horizon model |> Counts.seed (rng.Next())).WithAuditShare Core.State.Audit.LeastShare

let private run rng horizon model = seededRun rng horizon model start |> Counts.run
let private levelAt date path = (Counts.valuesOver [ date ] level path)[0]

/// A distant horizon allows long steps, and so keeps many runs cheap.
let private runningTo date (rng: Rng) model from =
    let running = seededRun rng 1000.0 model from |> Counts.grid [] |> Counts.start
    running.AdvanceTo date
    running

[<Tests>]
let tests =
    testList
        "Flows of counts"
        [ seeded "a decaying rate gives Poisson counts, also when resumed or forked" (fun rng ->
              let law = Poisson(meanBy 2.0)
              let halfway () = runningTo 0.5 rng fading start
              let forked () =
                  let fork = (halfway ()).Fork(rng.Next())
                  fork.AdvanceTo 2.0
                  fork
              for draw in
                  [ (fun () -> runningTo 2.0 rng fading start)
                    (fun () -> runningTo 2.0 rng fading (halfway ()).Counts)
                    forked ] do
                  let sample = Array.init (size 4000) (fun _ -> (draw ()).Counts[N])
                  meanIs 0.16 law.Mean sample
                  frequenciesAre 0.05 (List.init 5 law.Probability) (Array.map int sample))

          seeded "shot noise has Campbell's mean and variance" (fun rng ->
              let sample = Array.init (size 6000) (fun _ -> (runningTo 2.0 rng shots start).Counts.ValueOf level)
              let mean = exp -2.0 + 2.0 * (1.0 - exp -2.0)
              meanIs 0.08 mean sample
              meanIs 0.15 (1.0 - exp -4.0) (sample |> Array.map (fun value -> pown (value - mean) 2)))

          seeded "a season and a rateAt are integrated with the flow" (fun rng ->
              let model =
                  counts {
                      decay
                      transition "late" {
                          change N 1
                          rate (fun x -> 4000.0 * x[level])
                          times (Hazard.step [ 0.0, 0.0; 1.0, 1.0 ])
                      }
                      transition "steady" {
                          change S 1
                          rateAt (fun x time -> 1000.0 * x[level] * exp time)
                      }
                  }
              let paths = Array.init 10 (fun _ -> run rng 2.0 model)
              for species, mean in [ N, 40_000.0 * (exp -1.0 - exp -2.0); S, 20_000.0 ] do
                  // Six deviations of a Poisson total: a false alarm in 1e8, and a bias of 7% is seen.
                  close (6.0 / sqrt mean) mean (paths |> Array.sumBy (fun path -> path.Final[species])))

          seeded "paths, grids and forks give the variable between jumps" (fun rng ->
              let dates = [ 0.0..0.125..5.0 ]
              let exact (path: CountPath) date =
                  exp -date
                  + (Counts.jumps path
                     |> Seq.sumBy (fun jump -> if jump.Time <= date then exp (jump.Time - date) else 0.0))
              let simulation = seededRun rng 5.0 shots start
              let whole, onGrid = Counts.run simulation, simulation |> Counts.grid dates |> Counts.run
              let stepped = Counts.start simulation
              stepped.AdvanceTo 1.7
              let fork = (stepped.Fork 1).Finish()
              equal (List.ofSeq (Counts.jumps whole)) (List.ofSeq (Counts.jumps (stepped.Finish())))
              for date in dates do
                  close 1e-7 (exact whole date) (levelAt date whole)
                  close 1e-7 (exact whole date) (levelAt date onGrid)
                  close 1e-7 (exact whole date) ((whole.At date).ValueOf level)
                  close 1e-7 (exact fork date) (levelAt date fork)
                  close 1e-7 (exact whole date) ((onGrid.At date).ValueOf level)
              let resumed = seededRun rng 5.0 fading (whole.At 2.3) |> Counts.run
              close 1e-7 (exact whole 2.3 * exp -1.0) (levelAt 3.3 resumed)
              refuses<ArgumentException, _> [ "grid" ] (fun () -> levelAt 0.3 onGrid)
              close 1e-7 (exact whole 1.0) (levelAt 1.0 resumed)
              for date, value in Seq.append (Counts.pathOf level whole) (Counts.pathOf level onGrid) do
                  close 1e-7 (exact whole date) value)

          seeded "a trigger fires at each root, and a stop at its own" (fun rng ->
              let refill =
                  Counts.whenever "refill" (fun x -> x[level] <= 0.5) (fun _ x ->
                      x.Set(level, 1.0)
                      x[S] <- x[S] + 1.0)
              let path = run rng 3.0 (CountModel.Create [ decay; refill ])
              equal 4L (path.Occurrences "refill")
              path.Dates |> Seq.iteri (fun i date -> close 1e-8 (float i * log 2.0) date)

              // Beyond the stop, the rate would be negative.
              let draining =
                  [ Counts.flow level (fun _ -> -0.3)
                    arrivals (fun x -> x[level])
                    Counts.stopWhen (fun x -> x[level] <= 0.0) ]
              close 1e-9 (1.0 / 0.3) (run rng 50.0 (CountModel.Create draining)).Final.Date
              refuses<ModelException, _> [ "arrival"; "negative" ] (fun () ->
                  run rng 50.0 (CountModel.Create draining[..1])))

          seeded "a peak that barely passes a threshold fires a trigger each time" (fun rng ->
              let speed = Variable("speed", 0.0)
              let swing =
                  counts {
                      Counts.flow level (fun x -> x[speed])
                      Counts.flow speed (fun x -> -x[level])
                      Counts.whenever "trough" (fun x -> x[level] < -0.999_998) (fun _ _ -> ())
                  }
              equal 10L ((run rng (20.0 * Math.PI) swing).Occurrences "trough"))

          seeded "a filter's likelihood and its forecast are those of Poisson counts" (fun rng ->
              let seen = [ 0.5, 1.0; 1.0, 1.0; 2.0, 0.0 ]
              let exact =
                  List.zip [ 0.0; 0.5; 1.0 ] seen
                  |> List.sumBy (fun (from, (date, count)) -> Poisson.PMFLn(meanBy date - meanBy from, int count))
              let filter () =
                  seededRun rng 1000.0 fading start
                  |> ParticleFilter.ofCounts seen (fun count x ->
                      if x.Occurrences "arrival" = count then 0.0 else -infinity)
                  |> ParticleFilter.particles 50
                  |> ParticleFilter.threads 1
              meanIs
                  0.25
                  1.0
                  (Array.init (size 100) (fun _ -> exp ((filter () |> ParticleFilter.run).LogLikelihood - exact)))
              let forecast =
                  filter ()
                  |> ParticleFilter.runToParticles
                  |> Forecast.create [ 3.0 ]
                  |> Forecast.track "level" (fun x -> x[level])
                  |> Forecast.run
              forecast.Paths "level" |> Array.iter (fun path -> close 1e-6 (exp -3.0) (Array.last path)))

          seeded "splitting follows a score that flows, and not past a trigger" (fun rng ->
              // The level rises from 1 at a speed of 1, until a death at rate 2.
              let rising =
                  [ Counts.flow level (fun _ -> 1.0); arrivals (fun _ -> 2.0); Counts.stopWhen (fun x -> x[N] > 0.0) ]
              let split target parts =
                  seededRun rng 1000.0 (CountModel.Create(parts: CountPart list)) start
                  |> RareEvent.ofCounts (fun x -> x[level]) target
                  |> RareEvent.particles 50
                  |> RareEvent.replicates 100
                  |> RareEvent.threads 1
                  |> RareEvent.run
              meanIs (0.25 * exp -3.0) (exp -3.0) (split 2.5 rising).Replicates
              let reset = Counts.whenever "reset" (fun x -> x[level] >= 1.2) (fun _ x -> x.Set(level, 1.0))
              equal 0.0 (Seq.max (split 1.21 (reset :: rising)).Replicates))

          testCase "an ensemble with a flow resumes from its checkpoint, and not under another derivative" (fun () ->
              withScratch (fun path ->
                  let ensemble count speed =
                      let model =
                          CountModel.Create
                              [ Counts.flow level (fun x -> -speed * x[level]); arrivals (fun x -> 3.0 * x[level]) ]
                      Ensemble.init count (fun r ->
                          (start |> Counts.until 2.0 model |> Counts.seed r.Seed |> Counts.run).Final[N])
                      |> Ensemble.seed 1
                  let resumed count speed =
                      ensemble count speed |> Ensemble.checkpoint path |> Ensemble.run |> Ensemble.values
                  resumed 10 1.0 |> ignore
                  equal (ensemble 20 1.0 |> Ensemble.run |> Ensemble.values) (resumed 20 1.0)
                  refuses<IO.InvalidDataException, _> [] (fun () -> resumed 30 1.01)))

          seeded "equations that cannot be followed name their variable" (fun rng ->
              let other = Variable("other", 1.0)
              let beside derivative = CountModel.Create [ decay; Counts.flow other derivative ]
              for derivative, words in
                  [ (fun (x: CountView) -> x[other] * x[other]), "blows up"
                    (fun _ -> nan), "blows up"
                    (fun x -> 1e9 * (x[level] - x[other])), "too stiff" ] do
                  refuses<ModelException, _> [ "'other'"; words ] (fun () -> run rng 10.0 (beside derivative)))

          seeded "what cannot take a flow refuses it" (fun rng ->
              let simulation = seededRun rng 1.0 fading start
              for method in
                  [ CountMethod.ApproximateFrozenRates
                    CountMethod.ApproximateTauLeaping 0.03
                    CountMethod.ApproximateDiffusion 0.1 ] do
                  refuses<ModelException, _> [ "flow level"; "exact method" ] (fun () ->
                      simulation |> Counts.method method |> Counts.run)
              refuses<ModelException, _> [ "flow level" ] (fun () -> Counts.distribution simulation)
              refuses<ModelException, _> [ "flow level" ] (fun () -> (Counts.meanField simulation).GrowthRate [ N ])
              refuses<ModelException, _> [ "two flows" ] (fun () -> CountModel.Create [ decay; decay ])
              refuses<ArgumentException, _> [ "1e-12" ] (fun () -> Counts.flowTolerance 0.1)) ]
