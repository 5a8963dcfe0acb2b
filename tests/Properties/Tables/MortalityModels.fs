/// Lee–Carter and Cairns–Blake–Dowd, against R's gnm and glm.
module Tests.MortalityModels

open Expecto
open MathNet.Numerics.Distributions
open MathNet.Numerics.LinearAlgebra
open MathNet.Numerics.Statistics
open PopSim
open PopSim.FSharp

let private ages, private years = [ 65.0 .. 84.0 ], [ 2000.0 .. 2014.0 ]
let private figures (file: string) column = RateTable.read (dataFile $"fits/{file}.csv") |> RateTable.matrix column
let private deaths, private exposure = figures "deaths" "deaths", figures "deaths" "exposure"
let private leeCarter () = LeeCarter.fit ages years deaths exposure
let private cairns () = CairnsBlakeDowd.fit ages years deaths exposure
let private logit (hazard: Hazard) (age: float) year = log (exp (hazard.At(age, year)) - 1.0)

[<Tests>]
let tests =
    testList
        "Mortality models"
        [ test "Lee–Carter agrees with gnm" {
              let fit = leeCarter ()
              close 1e-8 228.3372209 fit.Deviance

              for age, year, rate in
                  (figures "lee-carter" "rate").EnumerateIndexed() |> Seq.map (fun (struct (a, y, r)) -> a, y, r) do
                  close 1e-7 rate (exp (fit.Alpha[age] + fit.Beta[age] * fit.Kappa[year]))
          }

          test "Cairns–Blake–Dowd agrees with glm, and goes on along its drift to age 120" {
              let fit, rows = cairns (), numbersIn (dataFile "fits/cairns-blake-dowd.csv")

              for year, row in Seq.indexed rows do
                  close 1e-8 row[1] fit.Kappa1[year]
                  close 1e-8 row[2] fit.Kappa2[year]

              let ahead index = rows[14][index] + 10.0 * (rows[14][index] - rows[0][index]) / 14.0
              close 1e-7 (ahead 1 + 45.5 * ahead 2) (logit (CairnsBlakeDowd.centralHazard 10 fit) 120.5 2024.5)
              refuses<System.ArgumentException, _> [ "2000"; "converge" ] (fun () ->
                  CairnsBlakeDowd.fit ages years (deaths * 0.0) exposure)
          }

          seeded "an uncertain drift adds the variance of its estimate" (fun rng ->
              let fit = leeCarter ()
              let steps = fit.Kappa |> Seq.pairwise |> Seq.map (fun (early, late) -> late - early)
              let law variance =
                  Normal(fit.Kappa[14] + 20.0 * steps.Mean(), steps.StandardDeviation() * sqrt variance)
                      .CumulativeDistribution
              Seq.init (size 20_000) (fun _ -> (LeeCarter.randomIndex rng 20 fit)[19]) |> follows 0.021 (law 20.0)
              Seq.init (size 20_000) (fun _ -> (LeeCarter.randomIndexWithUncertainDrift rng 20 fit)[19])
              |> follows 0.021 (law (20.0 + 400.0 / 14.0)))

          // To first order, the estimate of an age's level has the variance 1 / its deaths.
          seeded "bootstrapped parameters have the spread of their estimates" (fun rng ->
              let fit = leeCarter ()
              Array.init (size 600) (fun _ -> (LeeCarter.bootstrap rng fit).Alpha[5])
              |> follows 0.12 (Normal(fit.Alpha[5], 1.0 / sqrt (deaths.Row(5).Sum())).CumulativeDistribution))

          seeded "a random hazard has the joint law of both indexes" (fun rng ->
              // So many deaths leave the bootstrap nothing to add.
              let fit = CairnsBlakeDowd.fit ages years (deaths * 1e4) (exposure * 1e4)
              let at95 = [ for row in numbersIn (dataFile "fits/cairns-blake-dowd.csv") -> row[1] + 20.5 * row[2] ]
              let steps = at95 |> List.pairwise |> List.map (fun (early, late) -> late - early)
              let law = Normal(at95[14] + 14.0 * steps.Mean(), steps.StandardDeviation() * sqrt 28.0)
              Array.init (size 2000) (fun _ -> logit (CairnsBlakeDowd.randomHazard rng 14 fit) 95.0 2028.0)
              |> follows 0.066 law.CumulativeDistribution)

          test "groups fitted together share one index under one seed" {
              let fits = LeeCarter.fitGroups ages years [ deaths, exposure; deaths * 2.0, exposure ]
              let indexes = [ for fit in fits -> List.ofSeq (LeeCarter.bootstrap (Rng 1) fit).Kappa ]
              equal indexes[0] indexes[1]
              Expect.notEqual indexes[0] (List.ofSeq fits[0].Kappa) "The bootstrap should move the index"
          } ]
