/// Hazards from every continuous distribution of Math.NET.
module Tests.Distributions

open System
open Expecto
open MathNet.Numerics
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp

let private bounded: IContinuousDistribution list =
    [ Beta(2.0, 0.5)
      Beta(1.0, 3.0)
      Beta(200.0, 300.0)
      BetaScaled(2.0, 3.0, 1.0, 3.0)
      Burr(2.0, 3.0, 1.5)
      Cauchy(3.0, 1.0)
      Chi 1.0
      Chi 3.0
      ChiSquared 4.0
      ContinuousUniform(1.0, 3.0)
      Erlang(2, 1.0)
      Exponential 2.0
      FisherSnedecor(2.0, 5.0)
      FisherSnedecor(5.0, 8.0)
      FisherSnedecor(300.0, 400.0)
      Gamma(2.0, 1.0)
      InverseGamma(3.0, 2.0)
      InverseGamma(300.0, 900.0)
      InverseGaussian(2.0, 3.0)
      Laplace(3.0, 1.0)
      Logistic(3.0, 1.0)
      LogNormal(0.0, 1.0)
      Normal(7.0, 2.0)
      Normal(100.0, 0.1)
      Pareto(1.0, 2.0)
      Rayleigh 2.0
      SkewedGeneralizedError(3.0, 1.0, 0.3, 2.0)
      SkewedGeneralizedT(3.0, 1.0, 0.3, 2.0, 5.0)
      Stable(0.5, 1.0, 1.0, 0.0)
      Stable(0.5, 1.0, 1.0, 1.0)
      Stable(1.0, 0.0, 1.0, 3.0)
      Stable(2.0, 0.0, 1.0, 3.0)
      StudentT(3.0, 1.0, 4.0)
      Triangular(1.0, 4.0, 2.0)
      Triangular(0.0, 4.0, 0.0)
      Triangular(0.0, 4.0, 4.0)
      TruncatedPareto(1.0, 2.0, 5.0)
      Weibull(2.0, 3.0) ]

let private withPoles: IContinuousDistribution list =
    [ Beta(0.5, 2.0)
      Beta(0.5, 0.5)
      BetaScaled(0.5, 2.0, 1.0, 3.0)
      Burr(2.0, 0.5, 1.5)
      Chi 0.5
      FisherSnedecor(1.0, 5.0) ]

let private trend = Hazard.ofFunction 1.0 (fun _ -> 1.0) |> Hazard.overTime

let private waits engine rng count (hazard: Hazard) =
    newborns (size count)
    |> runOn engine rng 365.0 (model { death<unit> "end" { rate hazard } })
    |> livesOf
    |> Array.map (_.End >> min 365.0)

/// The law of a wait that is not negative, and is cut at 365.
let private cut (law: IContinuousDistribution) (x: float) =
    let ended x =
        if x <= law.Minimum || Double.IsNaN(law.CumulativeDistribution x) then
            0.0
        else
            law.CumulativeDistribution x
    if x >= 365.0 then 1.0 else (ended x - ended 0.0) / (1.0 - ended 0.0)

[<Tests>]
let tests =
    testList
        "Distributions"
        [ seeded "each is drawn in its law, by inversion and by thinning" (fun rng ->
              for law in bounded @ withPoles do
                  Hazard.ofDistribution law |> waits Engine.Lifelines rng 1500 |> follows 0.08 (cut law)

              for law in bounded do
                  Hazard.ofDistribution law * trend |> waits Engine.Lifelines rng 250 |> follows 0.19 (cut law))

          test "the hazard is the density over survival, and at the start its limit" {
              for law, age, expected in
                  [ InverseGaussian(2.0, 3.0) :> IContinuousDistribution, 0.0, 0.0
                    InverseGamma(3.0, 2.0), 0.0, 0.0
                    Stable(0.5, 1.0, 1.0, 0.0), 0.0, 0.0
                    Stable(0.5, 1.0, 1.0, 0.0), 1.0, Normal.PDF(0.0, 1.0, 1.0) / SpecialFunctions.Erf(sqrt 0.5)
                    FisherSnedecor(2.0, 5.0), 0.0, 1.0
                    FisherSnedecor(2.0, 5.0), 1e4, 1.0 / 4001.0
                    Chi 1.0, 0.0, sqrt (2.0 / Math.PI)
                    Triangular(0.0, 4.0, 0.0), 0.0, 0.5 ] do
                  close 1e-9 expected (Hazard.ofDistribution law |> Hazard.at age)

              equal infinity (Hazard.ofDistribution (Beta(0.5, 2.0)) |> Hazard.at 0.0)

              for mean, shape in [ 2.0, 3.0; 2.0, 2000.0 ] do
                  close 1e-7 mean (Hazard.ofDistribution (InverseGaussian(mean, shape)) |> Hazard.lifeExpectancy 0.0)
          }

          onEach everyEngine "a pole in a product is refused, until it is moved" (fun engine rng ->
              let level = Hazard.linear [ 0.0, 1.0 ] |> Hazard.overTime

              for law in withPoles do
                  refuses<ModelException, _> [ "infinite"; "Hazard.shift -1e-6" ] (fun () ->
                      Hazard.ofDistribution law * level |> waits engine rng 100)

              let moved = Hazard.ofDistribution (Beta(0.5, 2.0)) |> Hazard.shift -1e-6
              let early = moved * level |> waits engine rng 2000 |> Array.filter (fun wait -> wait < 0.05)
              shareIs 0.06 0.3288 early.Length (size 2000))

          test "a law that Math.NET cannot evaluate is refused" {
              refuses<ArgumentException, _> [ "ofFunction" ] (fun () ->
                  Hazard.ofDistribution (Stable(1.5, 0.0, 1.0, 3.0)))
          } ]
