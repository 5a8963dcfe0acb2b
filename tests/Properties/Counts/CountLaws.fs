module Tests.CountLaws

open System
open Expecto
open FsCheck.FSharp
open PopSim
open PopSim.Core.State
open PopSim.FSharp
open Tests.Chains

let X, Y = Species "X", Species "Y"
let inversion = CountMethod.Inversion 1e-8
let exact = [ CountMethod.Thinning; inversion ]

let onMethods (methods: CountMethod list) name body =
    TestList([ for method in methods -> seeded $"{name} ({method})" (body method) ], Normal)

let paths count method (rng: Rng) (dates: float list) (model: CountModel) start (read: CountPath -> 'Result) =
    let ready =
        Counts.init start
        |> Counts.until (List.last dates) model
        |> Counts.method method
        |> Counts.grid dates
    Array.init (size count) (fun _ ->
        (ready: CountSimulation).WithAuditShare Audit.LeastShare
        |> Counts.seed (rng.Next())
        |> Counts.run
        |> read)

let private season t = 1.0 + 0.5 * cos (2.0 * Math.PI * t / 25.0)

let private logistic (capacity: float) asFunction =
    let crowding (x: CountView) = 0.2 * x[X] * x[X] / capacity

    counts {
        transition "birth" {
            change X 1
            rate (fun x -> 0.2 * x[X])
        }

        if asFunction then
            transition "death" {
                change X -1
                rateAt (fun x t -> crowding x * season t)
                bound (fun x -> 1.5 * crowding x)
            }
        else
            transition "death" {
                change X -1
                rate crowding
                times (Hazard.ofFunction 1.5 season)
            }
    }

let private hasMoments (stated: float) mean deviation (sample: float[]) =
    sample |> meanIs (stated * deviation) mean
    sample |> Array.map (fun x -> ((x - mean) / deviation) ** 2.0) |> meanIs (2.5 * stated) 1.0

let private unitGaps (integral: float -> float) (times: float[]) =
    times
    |> Array.map integral
    |> Array.append [| 0.0 |]
    |> Array.pairwise
    |> Array.map (fun (a, b) -> b - a)

let private linear birth death =
    counts {
        transition "birth" {
            change X 1
            rate (fun x -> birth * x[X])
        }
        transition "death" {
            change X -1
            change Y 1
            rate (fun x -> death * x[X])
        }
    }

let private immigration batch death =
    counts {
        transition "in" {
            change X batch
            rate (fun _ -> 1.0)
        }
        transition "death" {
            change X -1
            rate (fun x -> death * x[X])
        }
    }

let private dimerisation =
    counts {
        transition "bind" {
            change X -2
            change Y 1
            rate (fun x -> 0.001 * x[X] * (x[X] - 1.0) / 2.0)
        }
        transition "split" {
            change X 2
            change Y -1
            rate (fun x -> 0.01 * x[Y])
        }
    }

[<Tests>]
let tests =
    testList
        "Counts"
        [ let curves: (string * (float -> Hazard) * (float -> float)) list =
              [ "constant", Hazard.constant, id
                "seasonal",
                (fun k -> Hazard.ofFunction (2.0 * k) (fun t -> k * (1.0 + sin t))),
                (fun t -> t + 1.0 - cos t)
                "Gompertz", (fun k -> Hazard.gompertz k 0.3), (fun t -> (exp (0.3 * t) - 1.0) / 0.3)
                "stepped",
                (fun k -> Hazard.step [ 1.0, 2.0 * k; 2.0, 0.0; 3.0, k ]),
                (fun t -> 2.0 * max 0.0 (min t 2.0 - 1.0) + max 0.0 (t - 3.0)) ]

          for name, curve, integral in curves do
              let isPoisson (draw: Rng -> Hazard -> float[]) rng k =
                  let level = float (size 50_000) / integral 5.0
                  let gaps = unitGaps (fun t -> level * integral t) (draw rng (curve level))
                  gaps |> follows 0.0135 (fun gap -> 1.0 - exp -gap)
                  gaps |> meanIs 0.025 1.0
                  Array.init (size 4000) (fun _ -> float (draw rng (curve k)).Length)
                  |> follows 0.047 (poissonLaw (k * integral 5.0))

              property
                  $"a {name} point process has Poisson counts, and rescales to a unit one"
                  (casesOf 1 2)
                  (between 0.1 1.0)
                  (isPoisson (fun rng -> PointProcess.poisson rng 0.0 5.0))

              for method in exact do
                  let jumps (rng: Rng) (hazard: Hazard) =
                      let model =
                          counts {
                              transition "tick" {
                                  change X 1
                                  rate (fun _ -> 0.5)
                                  times (2.0 * hazard)
                              }
                          }
                      let path =
                          Counts.init [ X, 0 ]
                          |> Counts.until 5.0 model
                          |> Counts.method method
                          |> Counts.seed (rng.Next())
                          |> _.WithAuditShare(Audit.LeastShare)
                          |> Counts.run
                      path.Dates
                      |> Seq.pairwise
                      |> Seq.filter (fun (a, b) -> path.At(a).[X] < path.At(b).[X])
                      |> Seq.map snd
                      |> Array.ofSeq

                  if name <> "seasonal" || method = CountMethod.Thinning then
                      property
                          $"a {name} transition has Poisson counts, and rescales to a unit process ({method})"
                          1
                          (between 0.1 1.0)
                          (isPoisson jumps)

          seeded "components and marks have their laws given the date" (fun rng ->
              let k = 2e4 * float scale
              let points =
                  PointProcess.multivariate
                      rng
                      0.0
                      2.0
                      [ Hazard.constant k; Hazard.ofFunction (6.0 * k) (fun t -> 3.0 * k * t) ]
              points
              |> Array.map fst
              |> unitGaps (fun t -> k * (t + 1.5 * t * t))
              |> follows 0.0075 (fun gap -> 1.0 - exp -gap)
              points
              |> Array.map (fun (t, second) -> float second - 3.0 * t / (1.0 + 3.0 * t))
              |> meanIs 0.006 0.0
              let marked = Hazard.constant k |> PointProcess.marked rng 1.0 5.0 (fun rng t -> rng.Exponential t)
              marked |> Array.map (fun (t, mark) -> t * mark) |> follows 0.0105 (fun x -> 1.0 - exp -x))

          for method, runs, asFunction in
              [ CountMethod.Thinning, 4000, false
                CountMethod.Thinning, 4000, true
                inversion, 400, false
                inversion, 400, true ] do
              seeded $"the seasonal logistic matches its forward equation ({method}, rateAt {asFunction})" (fun rng ->
                  let rows =
                      numbersIn (dataFile "seasonal-logistic.csv")
                      |> Array.filter (fun row -> isSoak || row[0] <= 25.0)
                  let dates = [ for row in rows -> row[0] ]

                  for row, sample in
                      Array.zip
                          rows
                          (paths runs method rng dates (logistic 50.0 asFunction) [ X, 10 ] (Counts.series X dates)
                           |> Array.transpose) do
                      sample |> hasMoments (6.4 / sqrt (float runs)) row[1] row[2])

          for method in exact do
              property
                  $"the metapopulation matches its forward equation ({method})"
                  (casesOf 1 2)
                  (between 1.5 6.0)
                  (fun rng m ->
                      let rates (s: float) (i: float) =
                          [| m * s * (10.0 - s - i) / 10.0
                             s
                             0.5 * m * i * s / 10.0 + 0.2 * s
                             0.5 * m * i * (10.0 - s - i) / 10.0
                             2.0 * i |]
                      let moves = [ 1, 0; -1, 0; -1, 1; 0, 1; 0, -1 ]
                      let patches =
                          counts {
                              for k, (ds, di) in List.indexed moves do
                                  transition $"{k}" {
                                      change X ds
                                      change Y di
                                      rate (fun x -> (rates x[X] x[Y])[k])
                                  }
                          }
                      let jumps _ state =
                          if state / 11 + state % 11 > 10 then
                              []
                          else
                              [ for k, (ds, di) in List.indexed moves ->
                                    state + 11 * ds + di, (rates (float (state / 11)) (float (state % 11)))[k] ]
                      paths 20_000 method rng [ 1.5 ] patches [ X, 6; Y, 2 ] (fun path ->
                          int (11.0 * path.Final[X] + path.Final[Y]))
                      |> frequenciesAre 0.019 (forward jumps 600 0.0 1.5 (certainly 68 121)))

          for case, start, reactions in
              [ "001-01", 100, linear 0.1 0.11
                "001-04", 10, linear 0.1 0.11
                "001-07", 100, linear 0.1 0.11
                "002-01", 0, immigration 1 0.1
                "002-09",
                0,
                counts {
                    yield! immigration 1 0.1
                    Counts.at "reset" 25.0 (fun _ x -> x[X] <- 50)
                }
                "003-01", 100, dimerisation
                "003-04",
                100,
                counts {
                    yield! dimerisation
                    Counts.whenever "reset" (fun x -> x[Y] > 30.0) (fun _ x ->
                        x[X] <- 100
                        x[Y] <- 0)
                }
                "004-01", 0, immigration 5 0.2 ] do
              onMethods exact $"DSMTS {case}" (fun method rng ->
                  let ready =
                      Counts.init [ X, start; Y, 0 ]
                      |> Counts.until 50.0 reactions
                      |> Counts.method method
                      |> Counts.grid Dsmts.dates
                  Dsmts.matchesSuite case (fun () ->
                      let path = ready |> Counts.seed (rng.Next()) |> Counts.run in
                      [| for species in [ X; Y ] -> path.Series(species, Dsmts.dates) |]))

          seeded "the same model written with individuals follows the same equation" (fun rng ->
              let individuals =
                  model {
                      birth<unit> "birth" { rate (Hazard.constant 0.2) }
                      death "death" {
                          rate (0.004 * Hazard.overTime (Hazard.ofFunction 1.5 season))
                          scaledBy _.Alive
                      }
                  }

              let rows = (numbersIn (dataFile "seasonal-logistic.csv"))[..2]
              let dates = [ for row in rows -> row[0] ]
              let sizes =
                  replicates
                      4000
                      Engine.Coupled
                      rng
                      (List.last dates)
                      individuals
                      (newborns 10)
                      _.Population.AliveOver(dates)

              for row, sample in Array.zip rows (Array.transpose sizes) do
                  sample |> Array.map float |> hasMoments 0.102 row[1] row[2])

          // One death at 0.1·(1 + cos t). Frozen at its peak, the rate is twice what it should be on average.
          seeded
              "frozen rates are biased when events are rare against the season, and the exact methods are not"
              (fun rng ->
                  let rare =
                      counts {
                          transition "death" {
                              change X -1
                              rateAt (fun x t -> 0.1 * x[X] * (1.0 + cos t))
                              bound (fun x -> 0.2 * x[X])
                          }
                      }
                  let survivors method =
                      paths 5000 method rng [ 4.0 * Math.PI ] rare [ X, 1 ] (fun path -> int path.Final[X])
                      |> Array.sum

                  for method in exact do
                      shareIs 0.036 (exp (-0.4 * Math.PI)) (survivors method) (size 5000)

                  shareIs 0.022 (exp (-0.8 * Math.PI)) (survivors CountMethod.ApproximateFrozenRates) (size 5000))

          onMethods exact "a long quiet spell is waited out" (fun method rng ->
              let late =
                  counts {
                      transition "late" {
                          change X 1
                          rate (fun _ -> 1.0)
                          times (Hazard.step [ 1e6, 3.0; 1e6 + 1.0, 0.0 ])
                      }
                  }
              paths 3000 method rng [ 1e9 ] late [ X, 0 ] _.Final[X] |> follows 0.053 (poissonLaw 3.0))

          seeded "a diffusion has the moments of a large population, and refuses a small one" (fun rng ->
              let sample n =
                  paths
                      10_000
                      (CountMethod.ApproximateDiffusion 0.002)
                      rng
                      [ 1.0 ]
                      (linear 1.0 2.0)
                      [ X, n; Y, 0 ]
                      _.Final[X]

              sample 300.0 |> hasMoments 0.065 (300.0 * exp -1.0) (sqrt (900.0 * exp -1.0 * (1.0 - exp -1.0)))
              refuses<ModelException, _> [ "'X'"; "Thinning" ] (fun () -> sample 1.0))

          // Setting it to zero at each dip would lift the mean by 0.5.
          seeded "a count that only rises gains nothing from starting at zero" (fun rng ->
              let making = counts { Counts.reaction "making" 20.0 [] [ X ] }
              paths 20_000 (CountMethod.ApproximateDiffusion 0.01) rng [ 1.0 ] making [ X, 0 ] _.Final[X]
              |> meanIs 0.2 20.0) ]
