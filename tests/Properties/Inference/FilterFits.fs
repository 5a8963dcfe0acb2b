/// Maximum likelihood by a filter, against a likelihood that a forward recursion gives exactly.
module Tests.FilterFits

open System
open System.Threading
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp

// Thirty lives die at one rate, and each count is Poisson about a multiple of the living.
let private seen = [ 1.0, 47; 2.0, 30; 3.0, 26; 4.0, 14; 5.0, 13 ]
let private density (p: ParameterValues) (count: int) alive = Poisson.PMFLn(p["seen"] * alive + 0.5, count)
let private parameters = [ Parameter.positive "rate" 1.0; Parameter.positive "seen" 0.5 ]

let private exact (p: ParameterValues) =
    let survival = exp -p["rate"]

    let step (chances: float[]) (_, count) =
        Array.init 31 (fun alive ->
            exp (density p count (float alive))
            * Seq.sum (seq { for before in alive..30 -> chances[before] * Binomial.PMF(survival, before, alive) }))

    seen |> List.fold step (certainly 30 31) |> Array.sum |> log

let private X = Species "X"

let private filterOf (p: ParameterValues) =
    Counts.init [ (X, 30) ]
    |> Counts.until 5.0 (counts { Counts.reaction "death" p["rate"] [ X ] [] })
    |> ParticleFilter.ofCounts seen (fun count x -> density p count x[X])
    |> ParticleFilter.particles 20

let private fitOf seed = ParticleFit.create parameters filterOf |> ParticleFit.seed seed
let private best = lazy (Likelihood.maximize parameters exact)
let private rates = [ for step in 0..11 -> 0.12 * 1.18 ** float step ]

let private ends level error (height: float -> float) =
    let points = Array.init 17 (fun step -> 0.75 * float (step - 8))
    let heights = [| for point in points -> Core.Inference.MeanHeight(height point, error, error) |]
    let struct (lower, upper) = Core.Inference.SmoothedProfile(points, heights).Ends level
    lower, upper

/// The published model of measles in Consett: a binomial step at each noon, with time in days.
let private consett (reports: float[][]) =
    let S, I, H = Species "S", Species "I", Species "H"

    let day (rng: Rng) (x: CountEditor) =
        let infected = rng.LargeBinomial(x[S], 1.0 - exp (-3.629251 * x[I] / 38_000.0 / 7.0))
        let recovered = rng.LargeBinomial(x[I], 1.0 - exp (-2.0 / 7.0))
        x[S] <- x[S] - infected
        x[I] <- x[I] + infected - recovered
        x[H] <- recovered + (if x.Time % 7.0 < 1.0 then 0.0 else x[H])

    let density (count: int) (x: CountView) =
        match 0.0556942 * x[H] with
        | 0.0 -> if count = 0 then 0.0 else -infinity
        | mean -> NegativeBinomial.PMFLn(10.0, 10.0 / (10.0 + mean), count)

    Counts.init [ S, round (0.6125641 * 38_000.0); I, 1; H, 0 ]
    |> Counts.until 294.0 (counts { Counts.every "day" 0.5 1.0 day })
    |> ParticleFilter.ofCounts [ for row in reports[..41] -> 7.0 * row[0], int row[1] ] density

[<Tests>]
let tests =
    testList
        "Fits of filters"
        [ // A shortfall of 0.25 is 0.7 standard errors of the estimates.
          seeded "the estimates are at the exact maximum, and their log-likelihood has no bias" (fun rng ->
              let seeds = Array.init (size 16) (fun _ -> rng.Next())
              let fits = seeds |> Array.map (fitOf >> ParticleFit.run)
              equal seeds (fits |> Array.map _.Seed)

              for fit in fits do
                  Expect.isLessThan (best.Value.LogLikelihood - exact fit.Values) 0.25 $"The shortfall of {fit}"

              let ratios = [ for fit in fits -> exp (fit.LogLikelihood - exact fit.Values) ]
              ratios |> meanIs 0.35 1.0

              // The squares of 16 standard scores have a mean outside these limits with probability under 1e-7.
              let scores = [ for fit in fits -> (fit.LogLikelihood - exact fit.Values) / fit.StandardError ]
              let meanSquare = scores |> List.averageBy (fun score -> score * score)
              Expect.isTrue (0.04 < meanSquare && meanSquare < 5.0) $"The scores' mean square is {meanSquare}")

          // Smoothing leaves each end an error of about 0.1 in height, so 0.6 is six of those.
          seeded "a profile's interval ends where the exact profile has dropped by 1.92" (fun rng ->
              let profile = fitOf (rng.Next()) |> ParticleFit.run |> ParticleFit.profile "rate" rates
              let interval = profile.Interval 0.95

              for point in Likelihood.profile "rate" [ interval.Lower; interval.Upper ] best.Value do
                  Expect.floatClose { absolute = 0.6; relative = 0.0 } (point.Deviance / 2.0) 1.92 $"{interval}"

              Expect.isTrue
                  (Double.IsNaN (profile.Interval 0.9999999999).Upper)
                  "An end beyond the values is not known")

          testCase "an interval widens with the Monte Carlo error of its heights" (fun () ->
              let upper error = ends 0.95 error (fun point -> -0.5 * point * point) |> snd
              upper 0.0 |> close 0.01 1.96

              // Two heights differ by at most √2 errors, and smoothing takes some of that away.
              for error in [ 1.0; 3.0 ] do
                  let most = sqrt (2.0 * 1.96 * sqrt (0.98 ** 2.0 + 2.0 * error ** 2.0))
                  Expect.isTrue
                      (1.02 * upper (error / 3.0) < upper error && upper error < most)
                      $"It ends at {upper error}")

          if isSoak then
              // The true value is 0, and the exact profile is a parabola about a standard normal estimate.
              seeded "intervals from noisy heights keep their level" (fun rng ->
                  let covers () =
                      let top = rng.Normal(0.0, 1.0)
                      let lower, upper = ends 0.8 2.0 (fun point -> rng.Normal(-0.5 * (point - top) ** 2.0, 2.0))
                      not (lower > 0.0 || upper < 0.0)

                  // A share of 0.8 gives under 733 of 1,000 with a chance of 1e-7. Over 950 would be a wasteful interval.
                  let covered = Seq.init 1000 (fun _ -> covers ()) |> Seq.filter id |> Seq.length
                  Expect.isTrue (733 <= covered && covered <= 950) $"{covered} of 1,000 intervals cover")

          testCase "one parameter is profiled too, with one result on any number of threads" (fun () ->
              let withRate (p: ParameterValues) = filterOf (Parameter.values [ "rate", p["rate"]; "seen", 2.0 ])

              let outcome threads =
                  let fit = ParticleFit.create [ parameters.Head ] withRate |> ParticleFit.seed 1
                  let result = fit |> ParticleFit.threads threads |> ParticleFit.run
                  result.Values["rate"],
                  result.LogLikelihood,
                  List.ofSeq (ParticleFit.profile "rate" rates result).Points

              outcome 1 |> equal (outcome 3))

          testCase "progress rises to 1, and can cancel the fit" (fun () ->
              let shares = ResizeArray()
              let watcher (act: float -> unit) =
                  { new IProgress<float> with
                      member _.Report share = act share }
              fitOf 1 |> ParticleFit.progress (watcher shares.Add) |> ParticleFit.run |> ignore
              List.ofSeq shares |> equal (List.sort (List.ofSeq shares))
              Seq.last shares |> equal 1.0
              use source = new CancellationTokenSource()
              let fit = fitOf 1 |> ParticleFit.progress (watcher (fun _ -> source.Cancel()))
              refuses<OperationCanceledException, _> [] (fun () ->
                  fit |> ParticleFit.cancellation source.Token |> ParticleFit.run))

          testCase "a function that fails is named with its parameters" (fun () ->
              let fit (logDensity: ParameterValues -> float) () =
                  ParticleFit.create parameters (fun p ->
                      Counts.init [ (X, 1) ]
                      |> Counts.until 1.0 (counts { Counts.reaction "death" 1.0 [ X ] [] })
                      |> ParticleFilter.ofCounts [ (1.0, ()) ] (fun _ _ -> logDensity p)
                      |> ParticleFilter.particles 5)
                  |> ParticleFit.seed 1
                  |> ParticleFit.run

              refuses<FitException, _> [ "rate = "; "seen = "; "NaN" ] (fit (fun p -> log (2.0 - p["rate"])))
              refuses<FitException, _> [ "rate = 1,"; "no data" ] (fit (fun _ -> failwith "no data"))
              refuses<FitException, _> [ "collapsed"; "more particles" ] (fit (fun _ -> -infinity)))

          testCase "a profile needs enough values, within the range" (fun () ->
              let fit = ParticleFit.run (fitOf 1)
              refuses<ArgumentException, _> [ "3 values" ] (fun () -> ParticleFit.profile "rate" [ 0.1; 0.2; 0.3 ] fit)
              refuses<ArgumentException, _> [ "strictly between" ] (fun () ->
                  ParticleFit.profile "rate" [ 0.0 .. 9.0 ] fit))

          // The same model in continuous time has about -118, and so a ratio of 1e-6.
          seeded "measles in Consett has the published log-likelihood of -104.27" (fun rng ->
              let filter = consett (numbersIn (outsideFile "data/studies/consett.csv")) |> ParticleFilter.particles 300

              List.init (size 40) (fun _ ->
                  (filter |> ParticleFilter.seed (rng.Next()) |> ParticleFilter.run).LogLikelihood)
              |> List.map (fun height -> exp (height + 104.27))
              |> meanIs 0.95 1.0) ]
