/// Posteriors and evidence against closed forms, grids and simulation-based calibration.
module Tests.Calibrations

open System
open Expecto
open MathNet.Numerics
open MathNet.Numerics.Distributions
open PopSim
open PopSim.Core.Randomness
open PopSim.FSharp

let private run (rng: Rng) calibration = calibration |> Calibration.seed (rng.Next()) |> Calibration.run

/// A standard normal draw on the luck of the call, as a simulation without a seed would make it.
let noise () = Rng(ReplicateScope.DrawSeed()).Normal(0.0, 1.0)

/// At most one draw in 20 is a copy, so they are taken as independent. 1,000 show a gap of 0.19 in the distribution function.
let private hasLaw (distribution: float -> float) name (posterior: CalibrationResult) =
    posterior.Values name |> follows (3.0 / sqrt (float posterior.Draws.Count)) distribution

/// Within 5.4 of its own standard errors, which a normal error passes less often than alpha.
let private hasEvidence (expected: float) (posterior: CalibrationResult) =
    Expect.isLessThan posterior.LogEvidenceError (1.5 / sqrt (float posterior.Draws.Count)) "The error is small"
    Expect.isLessThan (abs (posterior.LogEvidence - expected)) (5.4 * posterior.LogEvidenceError) $"{posterior}"

let private X = Species "X"

let private solvedSurvivors (level: float) =
    newborns 1
    |> Simulation.until 1.0 (model { death "death" { rateBy (fun () -> Hazard.constant level) } })
    |> Expected.solveWithin 1e-4
    |> Expected.alive 1.0

let private dying (level: float) =
    Counts.init [ (X, 200) ] |> Counts.until 1.0 (counts { Counts.reaction "death" level [ X ] [] })

let private simulatedSurvivors (rate: float) = float (Counts.run (dying rate)).Final[X] / 200.0

/// The rank of a truth that was drawn from the prior is uniform among the posterior's draws (Talts and others 2018).
/// The suite's 12 cases see only a gross fault. A soak's 2,000 see a gap of 0.13, and a variance that is out by a third.
let private ranksAreUniform name (targetOf: Rng -> float -> Target) (output: float -> float) =
    seeded $"simulation-based calibration passes for {name}" (fun rng ->
        let cases = casesOf 12 2000

        let case (replicate: Replicate) =
            let truth = replicate.Rng.Uniform(0.2, 1.0)
            let calibration =
                Calibration.create [ Prior.uniform "rate" 0.2 1.0 ] [ targetOf replicate.Rng truth ] (fun p ->
                    [ output p["rate"] ])
                |> Calibration.draws 100

            // A target far beyond every output magnifies the noise, and is rightly refused in a few cases in 10,000.
            // That depends on the data and not on the truth behind them, so the other ranks stay uniform.
            try
                let draws = (Calibration.run calibration).Values "rate"
                let below = draws |> Seq.filter (fun draw -> draw < truth) |> Seq.length
                Some((float below + replicate.Rng.NextDouble()) / 101.0)
            with :? FitException as error when error.Message.Contains "noise rules" ->
                None

        let outcomes = Ensemble.init cases case |> Ensemble.seed (rng.Next()) |> Ensemble.run |> Ensemble.values
        let ranks = Array.choose id outcomes
        // At a rate of 1 in 2,000, more refusals than this have a chance below alpha.
        Expect.isLessThanOrEqual (cases - ranks.Length) (2 + cases / 250) "Refusals"
        ranks |> follows (3.0 / sqrt (float cases)) id

        if isSoak then
            ranks |> Seq.map (fun rank -> abs (rank - 0.5)) |> meanIs 0.02 0.25)

let private unit = [ Prior.uniform "a" 0.0 1.0 ]

let private refused words calibration =
    failsWith<FitException, _> words (fun () ->
        calibration |> Calibration.draws 200 |> Calibration.seed 1 |> Calibration.run)

[<Tests>]
let tests =
    testList
        "Calibrations"
        [ seeded "conjugate priors give their closed-form posteriors and evidence" (fun rng ->
              let priors =
                  [ Prior.ofDistribution "mean" (Normal(1.0, 2.0))
                    Prior.ofDistribution "chance" (Beta(2.0, 30.0))
                    Prior.ofDistribution "rate" (Gamma(3.0, 2.0)) ]
              let targets = [ Target.normal "m" -2.0 0.5; Target.binomial "b" 41 5000; Target.poisson "p" 17 ]
              let posterior =
                  Calibration.create priors targets (fun p -> [ p["mean"]; p["chance"]; 10.0 * p["rate"] ]) |> run rng

              posterior |> hasLaw (Normal(-7.75 / 4.25, sqrt (1.0 / 4.25)).CumulativeDistribution) "mean"
              posterior |> hasLaw (Beta(43.0, 4989.0).CumulativeDistribution) "chance"
              posterior |> hasLaw (Gamma(20.0, 12.0).CumulativeDistribution) "rate"
              let ofBinomial =
                  SpecialFunctions.BinomialLn(5000, 41) + SpecialFunctions.BetaLn(43.0, 4989.0)
                  - SpecialFunctions.BetaLn(2.0, 30.0)
              posterior
              |> hasEvidence (
                  Normal.PDFLn(1.0, sqrt 4.25, -2.0) + ofBinomial + NegativeBinomial.PMFLn(3.0, 2.0 / 12.0, 17)
              )
              equal (0.0, 0.0, 0) (posterior.NoiseShare, posterior.LogLikelihoodNoise, posterior.Warnings.Count)
              close 1e-12 (10.0 * posterior.Estimates().[2].Mean) (posterior.Targets().[2].Mean))

          seeded "a ridge has its correlation, and the draws are written and drawn" (fun rng ->
              let priors = [ for name in [ "a"; "<b>" ] -> Prior.ofDistribution name (Normal(0.0, 1.0)) ]
              let posterior =
                  Calibration.create priors [ Target.normal "<sum>" 1.0 0.1 ] (fun p -> [| p["a"] + p["<b>"] |])
                  |> run rng

              // Fisher's transform has a standard error of 1/√n.
              let pair = Seq.exactlyOne (posterior.Correlations())
              Expect.isLessThan
                  (abs (Math.Atanh pair.Correlation - Math.Atanh(-1.0 / 1.01)))
                  (5.4 / sqrt 950.0)
                  "The correlation"
              Expect.contains posterior.Draws (posterior.Draw rng) "A draw is one of the draws"

              withScratch (fun path ->
                  posterior.Rows() |> Csv.write path
                  let lines = IO.File.ReadAllLines path
                  equal (2001, "draw,parameter,value") (lines.Length, lines[0]))

              for chart in [ Plotly.Plot.targets; Plotly.Plot.posterior "<b>"; Plotly.Plot.posteriorPair "a" "<b>" ] do
                  let drawn = Plotly.NET.GenericChart.toFigureJson (chart posterior)
                  Expect.isTrue (drawn.Contains "&#60;" && not (drawn.Contains "<")) "Names stay text")

          seeded "narrow modes keep their unequal shares" (fun rng ->
              let modes = [ 0.1, Normal(0.1, 0.002); 0.6, Normal(0.5, 0.01); 0.3, Normal(0.8, 0.001) ]
              let posterior =
                  Calibration.ofLogLikelihood unit (fun p ->
                      log (modes |> List.sumBy (fun (share, law) -> share * law.Density p["a"])))
                  |> run rng

              posterior
              |> hasLaw (fun a -> modes |> List.sumBy (fun (share, law) -> share * law.CumulativeDistribution a)) "a"
              hasEvidence 0.0 posterior)

          test "a mode that tempering loses is found by the last search, and refused" {
              let names = [ "a"; "b"; "c" ]
              let around (law: Normal) (p: ParameterValues) = names |> List.sumBy (fun name -> law.DensityLn p[name])
              let either (one: float) (other: float) = max one other + log (1.0 + exp -(abs (one - other)))
              let wide, narrow = Normal(0.5, 0.05), Normal(-0.5, 0.01)
              let calibration =
                  Calibration.ofLogLikelihood [ for name in names -> Prior.uniform name -1.0 1.0 ] (fun p ->
                      either (around wide p) (around narrow p))

              refuses<FitException, _> [ "missed a mode near a = -0."; "Narrow the priors" ] (fun () ->
                  calibration |> Calibration.seed 1 |> Calibration.run)
          }

          test "the survival targets give both of their modes, and the grid's evidence" {
              let rows = numbersIn (outsideFile "data/studies/survival-targets.csv")
              let targets = [ for row in rows -> Target.normal $"S({row[0]})" row[3] row[4] ]
              let survival (p: ParameterValues) =
                  let a, b = 1.0 - p["p"], 1.0 - p["q"]
                  rows |> Array.map (fun row -> a ** row[0] + (1.0 - a) * (a ** row[0] - b ** row[0]) / (a - b))

              for seed in baseSeed .. baseSeed + casesOf 0 19 do
                  let posterior =
                      Calibration.create [ for name in [ "p"; "q" ] -> Prior.uniform name 0.04 0.16 ] targets survival
                      |> Calibration.seed seed
                      |> Calibration.run

                  shareIs 0.09 0.5 (posterior.Draws |> Seq.filter (fun p -> p["p"] > p["q"]) |> Seq.length) 1000
                  Expect.isLessThan (abs (posterior.LogEvidence - 151.08)) 0.2 $"{posterior}"
          }

          ranksAreUniform
              "a solved model"
              (fun rng rate -> Target.binomial "alive" (rng.Binomial(100, exp -rate)) 100)
              solvedSurvivors

          ranksAreUniform
              "a simulated model"
              (fun rng rate ->
                  Target.normal "alive" (rng.Normal(float (rng.Binomial(200, exp -rate)) / 200.0, 0.08)) 0.08)
              simulatedSurvivors

          seeded "noise in the outputs widens the posterior by the share that is reported" (fun rng ->
              let posterior =
                  Calibration.create [ Prior.uniform "a" -10.0 10.0 ] [ Target.normal "y" 0.0 1.0 ] (fun p ->
                      [ p["a"] + 0.7 * noise () ])
                  |> Calibration.draws 2000
                  |> run rng

              // From 1,000 pairs the share has a standard error of 0.016.
              posterior |> hasLaw (Normal(0.0, sqrt 1.49).CumulativeDistribution) "a"
              hasEvidence (-log 20.0) posterior
              Expect.isLessThan (abs (posterior.NoiseShare - 0.49 / 1.49)) (5.4 * 0.016) $"{posterior}")

          seeded "an unbiased estimate of a likelihood widens nothing" (fun rng ->
              let posterior =
                  Calibration.ofLogLikelihood unit (fun p -> Normal.PDFLn(0.5, 0.05, p["a"]) + noise () - 0.5)
                  |> run rng

              posterior |> hasLaw (Normal(0.5, 0.05).CumulativeDistribution) "a"
              hasEvidence 0.0 posterior
              close (5.4 / sqrt 1000.0) 1.0 posterior.LogLikelihoodNoise)

          seeded "a filter's estimate gives the posterior of the exact likelihood" (fun rng ->
              let filtered (p: ParameterValues) =
                  Counts.init [ (X, 1) ]
                  |> Counts.until 1.0 (counts { Counts.reaction "death" p["a"] [ X ] [] })
                  |> ParticleFilter.ofCounts [ (1.0, 1.0) ] (fun seen now ->
                      if float now[X] = seen then 0.0 else -30.0)
                  |> ParticleFilter.particles 20
                  |> ParticleFilter.run

              Calibration.ofLogLikelihood unit (fun p -> (filtered p).LogLikelihood)
              |> Calibration.draws 200
              |> run rng
              |> hasEvidence (log (1.0 - exp -1.0)))

          test "noise that rules the answer is refused, and its cure works" {
              let noisy (size: float) =
                  Calibration.create unit [ Target.normal "y" 0.5 0.01 ] (fun p ->
                      [ p["a"] + 0.04 * noise () / sqrt size ])
              let error = refused [ "noise rules"; "times as many lives" ] (noisy 1.0)
              let factor = float (Text.RegularExpressions.Regex.Match(error.Message, @"at least (\d+)").Groups[1].Value)
              Expect.isLessThan (noisy factor |> run (Rng 1)).NoiseShare 0.5 "The cure"

              Calibration.ofLogLikelihood unit (fun p -> p["a"] + 5.0 * noise ())
              |> refused [ "noise rules"; "particles" ]
              |> ignore
          }

          test "a fault is named, with the parameters at which it happened" {
              let giving target (outputs: float -> float list) =
                  Calibration.create unit [ target ] (fun p -> outputs p["a"])
              let normal = Target.normal "seen" 0.5 0.1
              let thrown =
                  giving normal (fun a -> if a > 0.9 then failwith "broken" else [ a ])
                  |> refused [ "At a = 0.9"; "broken" ]
              equal "broken" thrown.InnerException.Message

              for words, calibration in
                  [ [ "At a = 0.9"; "'seen' is NaN" ], giving normal (fun a -> [ sqrt (0.9 - a) ])
                    [ "At a = 0.9"; "is NaN" ], Calibration.ofLogLikelihood unit (fun p -> sqrt (0.9 - p["a"]))
                    [ "more than 1 outputs" ], giving normal (fun a -> [ a; a ])
                    [ "'found'"; "not a count" ], giving (Target.binomial "found" 4 50) (fun a -> [ 50.0 * a ])
                    [ "cannot reach the target 'seen'"; "highest"; "at a = 0.99" ], giving normal (fun a -> [ a - 2.0 ])
                    [ "cannot reach the target 'seen'"; "lowest" ], giving normal (fun a -> [ 1e6 * (a + 1.0) ])
                    [ "cannot reach the target 'cases'" ], giving (Target.poisson "cases" 3) (fun _ -> [ 0.0 ])
                    [ "Only 0 of 200"; "At a = " ], Calibration.ofLogLikelihood unit (fun _ -> -infinity)
                    [ "drives 'a'"; "widen" ], Calibration.ofLogLikelihood unit (fun p -> -1e13 * p["a"]) ] do
                  refused words calibration |> ignore
          }

          test "a posterior that the moves cannot explore is refused" {
              let priors = [ for name in [ "a"; "b" ] -> Prior.uniform name -1.0 1.0 ]
              Calibration.create priors [ Target.normal "ring" 0.5 1e-7 ] (fun p ->
                  [ p["a"] * p["a"] + p["b"] * p["b"] ])
              |> refused [ "has not converged"; "Calibration.draws" ]
              |> ignore
          }

          seeded "targets that conflict give the posterior asked for, with a warning" (fun rng ->
              let targets = [ Target.normal "low" 0.4 0.01; Target.normal "high" 0.6 0.02 ]
              let posterior =
                  Calibration.create unit targets (fun p -> [ p["a"]; p["a"] ]) |> Calibration.draws 200 |> run rng
              posterior |> hasLaw (Normal(0.44, sqrt 8e-5).CumulativeDistribution) "a"
              warns [ "'high'"; "conflicts" ] posterior.Warnings)

          test "bad priors, targets and settings are refused at once" {
              let flat priors = Calibration.ofLogLikelihood priors (fun _ -> 0.0)
              refuses<ArgumentException, _> [ "'a'"; "lower first" ] (fun () -> Prior.uniform "a" 1.0 1.0)
              refuses<ArgumentException, _> [ "'a'"; "continuous" ] (fun () ->
                  Prior.ofDistribution "a" (Normal(1.0, 0.0)))
              refuses<ArgumentException, _> [ "'y'"; "above zero" ] (fun () -> Target.normal "y" 1.0 0.0)
              refuses<ArgumentException, _> [ "'y'"; "5 or more" ] (fun () -> Target.binomial "y" 5 4)
              refuses<ArgumentException, _> [ "Two priors"; "'a'" ] (fun () -> flat (unit @ unit))
              refuses<ArgumentException, _> [ "limit of 50" ] (fun () ->
                  flat [ for i in 0..50 -> Prior.uniform $"{i}" 0.0 1.0 ])
              refuses<ArgumentException, _> [ "targets is 0" ] (fun () -> Calibration.create unit [] (fun _ -> [ 1.0 ]))
              refuses<ArgumentException, _> [ "100 or more" ] (fun () -> flat unit |> Calibration.draws 99)
          } ]
