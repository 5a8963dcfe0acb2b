/// Forecasts from filtered particles, against a death process whose law is known.
module Tests.Forecasts

open System
open System.IO
open System.Threading
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp

// Ten lives die at rate 0.3, and a Poisson count of the living is seen at time 1.
let private density (count: int) alive = Poisson.PMFLn(alive + 0.5, count)

let private filteredMean =
    let weights = [ for alive in 0..10 -> Binomial.PMF(exp -0.3, 10, alive) * exp (density 3 (float alive)) ]
    (weights |> List.mapi (fun alive weight -> float alive * weight) |> List.sum) / List.sum weights

let private X = Species "X"
let private dying level = counts { Counts.reaction "death" level [ X ] [] }
let private mortality level = model { death<unit> "death" { rate (Hazard.constant level) } }

let private ofCounts model =
    Counts.init [ (X, 10) ]
    |> Counts.until 1.0 model
    |> ParticleFilter.ofCounts [ (1.0, 3) ] (fun count x -> density count x[X])
    |> ParticleFilter.track "alive" (fun x -> x[X])
    |> ParticleFilter.track "deaths" (fun x -> x.Occurrences "death")

let private ofLives engine =
    newborns 10
    |> Simulation.until 1.0 (mortality 0.3)
    |> Simulation.engine engine
    |> ParticleFilter.ofSimulation [ (1.0, 3) ] (fun count now -> density count now.Alive)
    |> ParticleFilter.track "alive" _.Alive
    |> ParticleFilter.track "deaths" (fun now -> now.Occurrences "death")

let private forecastOf particles seed filter =
    filter
    |> ParticleFilter.particles particles
    |> ParticleFilter.seed seed
    |> ParticleFilter.runToParticles
    |> Forecast.create [ 2.0; 3.0 ]

/// Paths share ancestors, so the sample is of whole forecasts. A mean weighted by the likelihood's estimate has no bias.
let private meansAre (rng: Rng) level (policy: Forecast<'View> -> Forecast<'View>) filter =
    let forecasts = Array.init (size 60) (fun _ -> forecastOf 100 (rng.Next()) filter |> policy |> Forecast.run)
    let scale = forecasts |> Array.averageBy (fun own -> exp own.Filtered.LogLikelihood)

    let errors name step expected =
        [ for own in forecasts -> exp own.Filtered.LogLikelihood / scale * ((own.Bands name).[step].Mean - expected) ]

    let survival = exp -level
    errors "alive" 1 (filteredMean * survival * survival) |> meanIs 0.25 0.0
    errors "deaths" 0 (filteredMean * (1.0 - survival)) |> meanIs 0.25 0.0
    errors "deaths" 1 (filteredMean * survival * (1.0 - survival)) |> meanIs 0.25 0.0

let private small = forecastOf 200 1 (ofCounts (dying 0.3))

[<Tests>]
let tests =
    testList
        "Forecasts"
        [ seeded "counts go on from the filtered law" (fun rng -> ofCounts (dying 0.3) |> meansAre rng 0.3 id)
          seeded "counts go on under another model" (fun rng ->
              ofCounts (dying 0.3) |> meansAre rng 1.0 (Forecast.underCounts (dying 1.0)))
          onEach
              (if isSoak then everyEngine else [ Engine.Coupled ])
              "lives go on under another model"
              (fun engine rng -> ofLives engine |> meansAre rng 1.0 (Forecast.under (mortality 1.0)))

          testCase "the states are the particles that the bands show" (fun () ->
              let counted = ofCounts (dying 0.3) |> ParticleFilter.seed 1 |> ParticleFilter.runToParticles
              FilteredParticles.counts counted
              |> List.averageBy (fun state -> state[X])
              |> close 1e-12 (counted.Result.Bands "alive").[0].Mean
              let lives = ofLives Engine.Coupled |> ParticleFilter.seed 1 |> ParticleFilter.runToParticles
              FilteredParticles.populations lives
              |> List.averageBy (fun population -> float population.Count)
              |> close 1e-12 (lives.Result.Bands "alive").[0].Mean)

          testCase "an action on the last observation's date happens once, whichever model has it" (fun () ->
              let stocked =
                  counts {
                      Counts.reaction "death" 0.0 [ X ] []
                      Counts.every "stock" 1.0 1.0 (fun _ x -> x[X] <- x[X] + 1.0)
                  }

              let alive forecast = (Forecast.run forecast).Paths "alive" |> Array.distinct
              forecastOf 20 1 (ofCounts stocked) |> alive |> equal [| [| 12.0; 13.0 |] |]
              forecastOf 20 1 (ofCounts (dying 0.0))
              |> Forecast.underCounts stocked
              |> alive
              |> equal [| [| 12.0; 13.0 |] |])

          testCase "one seed gives one forecast on any number of threads" (fun () ->
              let rows threads filter =
                  (filter |> ParticleFilter.threads threads |> forecastOf 70 1 |> Forecast.run).PathRows()
                  |> List.ofSeq

              rows 1 (ofCounts (dying 0.3)) |> equal (rows 3 (ofCounts (dying 0.3)))
              rows 1 (ofLives Engine.Automatic) |> equal (rows 3 (ofLives Engine.Automatic))
              let paths forecast = (Forecast.run forecast).Paths "alive"
              Expect.notEqual (paths (Forecast.seed 2 small)) (paths small) "Another seed draws other futures")

          testCase "rows are tidy, and the chart starts with the filtered figure" (fun () ->
              let result = Forecast.run small

              withScratch (fun scratch ->
                  let file = Path.ChangeExtension(scratch, "csv")
                  Csv.write file (result.BandRows())
                  File.ReadAllLines(file)[0] |> equal "figure,date,mean,lower,median,upper"
                  Csv.write file (result.PathRows())
                  File.ReadAllLines(file).Length |> equal (1 + 2 * 200 * 2))

              let html = PopSim.Plotly.Plot.forecast "alive" result |> Plotly.NET.GenericChart.toChartHTML
              Expect.isMatch html @"""x"":\[1(\.0)?,2(\.0)?,3(\.0)?\]" "The median's dates")

          testCase "bad input is refused" (fun () ->
              let particles = ofCounts (dying 0.3) |> ParticleFilter.seed 1 |> ParticleFilter.runToParticles
              refuses<ArgumentException, _> [ "after the last observation" ] (fun () ->
                  Forecast.create [ 1.0 ] particles)
              refuses<ArgumentException, _> [ "'alive'" ] (fun () -> (Forecast.run small).Paths "ill")
              refuses<InvalidOperationException, _> [ "too few" ] (fun () -> forecastOf 3 1 (ofCounts (dying 0.3)))
              refuses<OperationCanceledException, _> [] (fun () ->
                  small |> Forecast.cancellation (CancellationToken true) |> Forecast.run)) ]
