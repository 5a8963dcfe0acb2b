/// Appraisals against closed forms. An estimate must lie within 5.33 standard errors, which a right one fails once in
/// ten million, and that margin within the one stated. A bias of twice the stated margin is caught.
module Tests.Appraisals

open System
open System.IO
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp
open PopSim.Plotly

let run ensemble = ensemble |> Ensemble.seed baseSeed |> Ensemble.run |> Ensemble.values
let appraise count decision = decision |> Decision.draws count |> run |> Appraisal.ofDraws

let private estimates (stated: float) (truth: float) (value: float) (error: float) =
    let margin = Normal.InvCDF(0.0, 1.0, 1.0 - alpha / 2.0) * error
    Expect.isLessThanOrEqual margin stated "The sample is too small for the margin it states"
    Expect.isLessThanOrEqual (abs (value - truth)) (margin + 1e-12) $"Expected {truth} within {margin}, got {value}"

let private normals names = [ for name in names -> Prior.ofDistribution name (Normal(0.0, 1.0)) ]

/// At a threshold of 1, the net benefit of "new" over "old" is the gain.
let private gaining priors (gain: ParameterValues -> Rng -> float) =
    Decision.ofPriors [ "old"; "new" ] priors (fun p strategy rng ->
        if strategy = "new" then 5.0, 7.0 + gain p rng else 1.0, 3.0)

/// What it is worth to learn a normal gain.
let private worth (mean: float) (deviation: float) =
    let z = abs mean / deviation
    deviation * (Normal.PDF(0.0, 1.0, z) - z * Normal.CDF(0.0, 1.0, -z))

let private linear noise =
    gaining (normals [ "a"; "b"; "idle" ]) (fun p rng ->
        1.0 + 3.0 * p["a"] + 4.0 * p["b"] + (if noise > 0.0 then rng.Normal(0.0, noise) else 0.0))

let private exact = lazy appraise (size 10_000) (linear 0.0)

let private isNormal (appraisal: Appraisal) (count: int) =
    let evpi = (Appraisal.evpi [ 1.0 ] appraisal).Head
    estimates 0.2 (worth 1.0 5.0) evpi.Evpi evpi.StandardError
    let chance = Appraisal.acceptability [ 1.0 ] appraisal |> List.find _.IsOnFrontier
    equal "new" chance.Strategy
    shareIs 0.04 (Normal.CDF(0.0, 5.0, 1.0)) (int (round (chance.Probability * float count))) count

let private simulated (lives: int) (prepare: Simulation<unit> -> Simulation<unit>) =
    let cohort = newborns lives

    fun (strategy: string) ->
        let dying = model { death "death" { rate (Hazard.constant (if strategy = "new" then 0.09 else 0.1)) } }
        let alive = (cohort |> Simulation.until 10.0 dying |> prepare |> Simulation.run).Population.Alive
        (if strategy = "new" then exp -0.9 - exp -1.0 else 0.0), float alive / float lives

let private certain outcome =
    Decision.ofPriors [ "old"; "new" ] (normals [ "idle" ]) (fun _ strategy rng -> outcome strategy rng)

let private ishigami noise =
    gaining [ for name in [ "x"; "y"; "z" ] -> Prior.uniform name -Math.PI Math.PI ] (fun p rng ->
        let error = if noise > 0.0 then noise * p["y"] * rng.Normal(0.0, 1.0) else 0.0
        sin p["x"] * (1.0 + 0.1 * p["z"] ** 4.0) + 7.0 * sin p["y"] ** 2.0 + error)

let private frontierOf (points: (string * (float * float)) list) =
    Decision.ofPriors (List.map fst points) [] (fun _ strategy _ -> (Map points)[strategy])
    |> appraise 20
    |> Appraisal.frontier

[<Tests>]
let tests =
    testList
        "Appraisals"
        [ test "normal net benefits have their EVPI and acceptability" { isNormal exact.Value (size 10_000) }

          test "normal net benefits have their means and ranges" {
              let row = exact.Value |> Appraisal.netBenefit 0.9 [ 2.0 ] "old" |> List.last
              estimates 0.6 6.0 row.Incremental row.StandardError
              close 1e-9 (row.Incremental + 5.0) row.NetBenefit
              let means = exact.Value |> Appraisal.means 0.9 |> List.last
              let ofQuantile = 5.0 * sqrt (0.05 * 0.95 / float (size 10_000)) / Normal.PDF(0.0, 1.0, 1.64485)
              estimates 0.6 (8.0 + 5.0 * 1.64485) means.EffectUpper ofQuantile
              estimates 0.6 (8.0 - 5.0 * 1.64485) means.EffectLower ofQuantile
              equal (5.0, 5.0, 5.0) (means.CostLower, means.Cost, means.CostUpper)
          }

          test "normal net benefits have their EVPPI" {
              let groups = exact.Value |> Appraisal.evppiOfGroups 1.0 [ "both", [ "a"; "b" ] ]
              let truths = [ worth 1.0 3.0; worth 1.0 4.0; 0.0; worth 1.0 5.0 ]

              for truth, row in List.zip truths (Appraisal.evppi 1.0 exact.Value @ groups) do
                  estimates 0.2 truth row.Evppi row.StandardError
          }

          test "EVPPI finds a curve, and a product that neither factor shows" {
              let appraisal = gaining (normals [ "a"; "b" ]) (fun p _ -> p["a"] * p["b"]) |> appraise 3000
              let rows = appraisal |> Appraisal.evppiOfGroups 1.0 [ "a", [ "a" ]; "both", [ "a"; "b" ] ]
              estimates 0.1 0.0 rows[0].Evppi rows[0].StandardError
              estimates 0.1 (1.0 / Math.PI) rows[1].Evppi rows[1].StandardError
              let waves = gaining [ Prior.uniform "a" 0.0 (4.0 * Math.PI) ] (fun p _ -> sin p["a"]) |> appraise 3000
              let row = (Appraisal.evppi 1.0 waves).Head
              estimates 0.05 (1.0 / Math.PI) row.Evppi row.StandardError
          }

          // Judged on its own draws, a fit of these 79 terms would claim about 0.4·√(79/400) = 0.18.
          test "a dozen idle parameters are worth nothing" {
              let idle = [ for i in 1..12 -> $"idle {i}" ]
              let appraisal = gaining (normals ("a" :: idle)) (fun p _ -> 0.3 + p["a"]) |> appraise 400
              let row = (appraisal |> Appraisal.evppiOfGroups 1.0 [ "idle", idle ]).Head
              Expect.isLessThanOrEqual row.Evppi (5.33 * row.StandardError) "Overfitting is not value"
              Expect.isLessThan row.StandardError 0.02 "The test can see it"
          }

          test "EVPPI counts what a parameter tells of another" {
              let draw (rng: Rng) =
                  let a = rng.Normal(0.0, 1.0)
                  Parameter.values [ "a", a; "proxy", 0.6 * a + rng.Normal(0.0, 0.8) ]

              let decision =
                  Decision.ofFunction [ "old"; "new" ] draw (fun p s _ ->
                      0.0, (if s = "new" then 0.2 + p["a"] else 0.0))
              let row = decision |> appraise 4000 |> Appraisal.evppi 1.0 |> List.last
              estimates 0.06 (worth 0.2 0.6) row.Evppi row.StandardError
              refuses<InvalidOperationException, _> [ "independent"; "Decision.ofPriors" ] (fun () ->
                  Decision.sobolDraws 100 decision)
              let bar = (decision |> Decision.tornadoDraws 0.95 |> run |> Sensitivity.tornado 1.0 "new" "old").Head
              estimates 0.11 1.95996 bar.High 0.0189 // The error of that quantile of 20,000 draws.
          }

          test "a frontier has strong and extended dominance" {
              let rows =
                  [ "E", (600.0, 32.0)
                    "A", (100.0, 10.0)
                    "C", (300.0, 16.0)
                    "B", (200.0, 14.0)
                    "D", (400.0, 24.0) ]
                  @ [ "F", (450.0, 20.0); "none", (0.0, 0.0); "twin", (400.0, 24.0); "G", (650.0, 32.0) ]
                  |> frontierOf

              let having status =
                  [ for row in rows do
                        if row.Status = status then
                            row.Strategy ]
              equal [ "none"; "A"; "D"; "twin"; "E" ] (having Dominance.Efficient)
              equal [ "B"; "C" ] (having Dominance.ExtendedlyDominated)
              equal [ "F"; "G" ] (having Dominance.Dominated)
              equal [ 10.0; 300.0 / 14.0; 300.0 / 14.0; 25.0 ] (rows |> List.map _.Icer |> List.filter Double.IsFinite)
          }

          test "strategies that tie share the chance" {
              let rows = certain (fun _ _ -> 1.0, 1.0) |> appraise 20 |> Appraisal.acceptability [ 1.0 ]
              equal [ 0.5; 0.5 ] [ for row in rows -> row.Probability ]
          }

          for noise in [ 0.0; 1.0 ] do
              test $"the Ishigami function has its Sobol indices, under noise of {noise}" {
                  let rows =
                      ishigami noise |> Decision.sobolDraws (size 9000) |> run |> Sensitivity.sobol 1.0 "new" "old"
                  let x, y, xz = (1.0 + 0.02 * Math.PI ** 4.0) ** 2.0 / 2.0, 49.0 / 8.0, 0.08 * Math.PI ** 8.0 / 225.0

                  for row, (first, total) in List.zip rows [ x, x + xz; y, y; 0.0, xz ] do
                      estimates 0.08 (first / (x + y + xz)) row.FirstOrder row.FirstOrderError
                      estimates 0.08 (total / (x + y + xz)) row.Total row.TotalError
              }

          test "a tornado has the quantiles of its priors, the widest first" {
              let rows = linear 0.0 |> Decision.tornadoDraws 0.95 |> run |> Sensitivity.tornado 1.0 "new" "old"
              equal [ "b"; "a"; "idle" ] [ for row in rows -> row.Parameter ]
              close 1e-6 1.959964 rows[0].High
              close 1e-6 1.0 rows[0].AtMedian
              close 1e-6 (1.0 + 4.0 * 1.959964) rows[0].AtHigh
              close 1e-6 (1.0 - 3.0 * 1.959964) rows[1].AtLow
          }

          test "slight noise leaves the figures right" { isNormal (appraise 6000 (linear 0.7)) 6000 }

          test "more noise is refused in EVPI, and averaged out of EVPPI and ranges" {
              let appraisal = appraise 6000 (linear 5.0)
              refuses<InvalidOperationException, _> [ "noise"; "more lives" ] (fun () ->
                  Appraisal.evpi [ 1.0 ] appraisal)
              let row = (Appraisal.evppi 1.0 appraisal)[1]
              estimates 0.3 (worth 1.0 4.0) row.Evppi row.StandardError

              // With the noise it would be 18.07. The error is that of the quantile, and as much again for the share.
              estimates 1.0 (8.0 + 5.0 * 1.64485) (Appraisal.means 0.9 appraisal |> List.last).EffectUpper 0.18
          }

          test "simulated lives with no uncertain parameter give no value of information" {
              let outcome = simulated 2000 id
              let decision = certain (fun strategy _ -> outcome strategy)
              let appraisal = appraise 150 decision
              let isRefused call = refuses<InvalidOperationException, obj> [ "noise"; "Expected.solve" ] call
              isRefused (fun () -> Appraisal.evpi [ 1.0 ] appraisal)
              isRefused (fun () -> Appraisal.evppi 1.0 appraisal)
              isRefused (fun () -> Appraisal.acceptability [ 1.0 ] appraisal)
              isRefused (fun () ->
                  decision |> Decision.sobolDraws 20 |> run |> Sensitivity.sobol 1.0 "new" "old" |> box)
              isRefused (fun () ->
                  decision |> Decision.tornadoDraws 0.95 |> run |> Sensitivity.tornado 1.0 "new" "old" |> box)
              equal 0.0 (Appraisal.evpi [ 10.0 ] appraisal).Head.Evpi

              // Unpaired lives would give an error of 0.0009.
              let row = appraisal |> Appraisal.netBenefit 0.95 [ 1.0 ] "old" |> List.last
              estimates 0.002 0.0 row.Incremental row.StandardError
          }

          test "a fixed seed is refused, wherever it comes from" {
              let isRefused decision =
                  refuses<InvalidOperationException, _> [ "no seed" ] (fun () -> appraise 20 decision)
              isRefused (certain (fun strategy _ -> simulated 10 (Simulation.seed 1) strategy))
              isRefused (gaining [] (fun _ _ -> Rng(1).NextDouble()))
              isRefused (gaining (normals [ "a" ]) (fun p _ -> Rng(int (1e8 * p["a"])).NextDouble()))

              let dying = model { death "death" { rate (Hazard.constant 0.1) } }
              let burnIn () =
                  (newborns 10 |> Simulation.until 1.0 dying |> Simulation.seed 1 |> Simulation.run).Population
              isRefused (
                  gaining [] (fun _ _ ->
                      float (burnIn () |> Simulation.until 2.0 dying |> Simulation.run).Population.Alive)
              )
          }

          test "randomness from elsewhere is refused" {
              refuses<InvalidOperationException, _> [ "two answers"; "System.Random" ] (fun () ->
                  gaining [] (fun _ _ -> Random.Shared.NextDouble()) |> appraise 20)
          }

          test "shared work is done once, and a solved draw is not repeated" {
              let calls = ref 0
              let dying = model { death "death" { rate (Hazard.constant 0.1) } }

              Decision.ofPriors [ "old"; "new" ] [] (fun _ ->
                  Threading.Interlocked.Increment &calls.contents |> ignore
                  let alive = newborns 1 |> Simulation.until 1.0 dying |> Expected.solve |> Expected.alive 1.0
                  fun _ _ -> 0.0, alive)
              |> appraise 20
              |> ignore

              equal 24 calls.Value // The first four are checked for randomness from elsewhere.
          }

          test "draws are the same on any threads, and resume from a checkpoint" {
              let resumes (ensembleOf: int -> Ensemble<'Draw>) (rowsOf: 'Draw[] -> 'Row list) =
                  withScratch (fun path ->
                      ensembleOf 30 |> Ensemble.checkpoint path |> run |> ignore
                      let resumed = ensembleOf 200 |> Ensemble.checkpoint path |> Ensemble.threads 3 |> run
                      equal (ensembleOf 200 |> Ensemble.threads 1 |> run |> rowsOf) (rowsOf resumed))

              resumes (linear 1.0).Draws (Appraisal.ofDraws >> Appraisal.outcomes)
              resumes (linear 1.0).SobolDraws (Sensitivity.sobol 1.0 "new" "old")
              resumes (fun _ -> (linear 0.01).TornadoDraws()) (Sensitivity.tornado 1.0 "new" "old")
          }

          test "bad input names its cure" {
              let isRefused words (call: unit -> obj) = refuses<ArgumentException, _> words call
              isRefused [ "Two strategies"; "'a'" ] (fun () ->
                  Decision.ofPriors [ "a"; "a" ] [] (fun _ _ _ -> 0.0, 0.0))
              isRefused [ "'nope'"; "'old'" ] (fun () -> Appraisal.netBenefit 0.95 [ 1.0 ] "nope" exact.Value)
              isRefused [ "'nope'"; "'idle'" ] (fun () -> Appraisal.evppiOfGroups 1.0 [ "g", [ "nope" ] ] exact.Value)
              isRefused [ "threshold" ] (fun () -> Appraisal.evpi [ nan ] exact.Value)
              refuses<InvalidOperationException, _> [ "100 draws" ] (fun () ->
                  linear 0.0 |> appraise 50 |> Appraisal.evppi 1.0)
              refuses<InvalidOperationException, _> [ "'new'"; "NaN" ] (fun () ->
                  gaining [] (fun _ _ -> nan) |> appraise 20)
          }

          test "names stay text in every chart and table" {
              let name = "=<b>x</b>"
              let decision =
                  Decision.ofPriors [ "old"; name ] (normals [ name ]) (fun p s _ ->
                      if s = name then 1.0, 1.0 + p[name] else 0.0, 0.0)
              let appraisal = appraise 100 decision

              let shown (plot: 'Row list -> Plotly.NET.GenericChart) (rows: 'Row list) =
                  let json = Plotly.NET.GenericChart.toJson (plot rows)
                  Expect.isFalse (json.Contains "<b>") "No markup"
                  Expect.stringContains json "&#60;b&#62;x" "The name is shown"

                  withScratch (fun path ->
                      Csv.write path rows
                      Expect.stringContains (File.ReadAllText path) $"'{name}" "No formula")

              appraisal |> Appraisal.outcomes |> shown (Plot.plane "old")
              appraisal |> Appraisal.means 0.95 |> shown Plot.means
              appraisal |> Appraisal.frontier |> shown Plot.frontier
              appraisal |> Appraisal.netBenefit 0.95 [ 1.0; 2.0 ] name |> shown Plot.netBenefit
              appraisal |> Appraisal.acceptability [ 1.0; 2.0 ] |> shown Plot.acceptability
              appraisal |> Appraisal.evppi 1.0 |> shown Plot.evppi
              decision
              |> Decision.tornadoDraws 0.95
              |> run
              |> Sensitivity.tornado 1.0 name "old"
              |> shown Plot.tornado
              decision |> Decision.sobolDraws 200 |> run |> Sensitivity.sobol 1.0 name "old" |> shown Plot.sobol
          } ]
