module Tests.CountDistributions

open System
open Expecto
open FsCheck.FSharp
open MathNet.Numerics.Distributions
open PopSim
open PopSim.Core.State
open PopSim.FSharp

let private X, Y = Species "X", Species "Y"
let private birth level = Counts.reaction "birth" level [ X ] [ X; X ]
let private death level = Counts.reaction "death" level [ X ] []
let private arrival batch = Counts.reaction "arrival" 1.0 [] (List.replicate batch X)

let private simulate horizon (parts: CountPart list) (start: float) =
    Counts.init [ X, start; Y, 0.0 ] |> Counts.until horizon (CountModel.Create parts)

let private solve horizon parts start = simulate horizon parts start |> Counts.distribution

let private reset count (_: Rng) (x: CountEditor) =
    x[X] <- count
    x[Y] <- 0.0

let private dimerisation: CountPart list =
    [ Counts.reaction "bind" 0.001 [ X; X ] [ Y ]; Counts.reaction "split" 0.01 [ Y ] [ X; X ] ]

/// The case with a sink has some 100,000 likely states by its last date.
let private suite: (string * float * float * CountPart list) list =
    [ "001-01", 50.0, 100.0, [ birth 0.1; death 0.11 ]
      "001-04", 50.0, 10.0, [ birth 0.1; death 0.11 ]
      "001-07", (if isSoak then 50.0 else 1.0), 100.0, [ birth 0.1; Counts.reaction "death" 0.11 [ X ] [ Y ] ]
      "002-01", 50.0, 0.0, [ arrival 1; death 0.1 ]
      "002-09", 50.0, 0.0, [ arrival 1; death 0.1; Counts.at "reset" 25.0 (reset 50.0) ]
      "003-01", 50.0, 100.0, dimerisation
      "003-04", 50.0, 100.0, dimerisation @ [ Counts.whenever "reset" (fun x -> x[Y] > 30.0) (reset 100.0) ]
      "004-01", 50.0, 0.0, [ arrival 5; death 0.2 ] ]

let private randomModels =
    gen {
        let! levels = Gen.listOfLength 4 (between 0.2 1.0)
        let! threshold = Gen.choose (2, 4)
        let effort = Variable("effort", 1.0)
        let cull (rng: Rng) (x: CountEditor) = x[X] <- rng.LargeBinomial(x[X], 0.6)

        let! extras =
            Gen.subListOf
                [ Counts.every "cull" 0.5 1.0 cull
                  Counts.whenever "alarm" (fun x -> x[Y] >= float threshold) (fun rng x ->
                      x.Set(effort, (if rng.Bernoulli 0.5 then 3.0 else 2.0)))
                  Counts.stopWhen (fun x -> x[X] <= 1.0)
                  Transition("catastrophe").Rate(fun x -> levels[3] * (1.0 + 0.2 * x[Y])).Effect(cull)
                  Counts.reaction "pair" (0.2 * levels[3]) [ X; X ] [ Y ] :> CountPart ]

        let always: CountPart list =
            [ (Counts.reaction "turn" levels[0] [ X ] [ Y ]).Times(Hazard.step [ 0.0, 1.5; 0.7, 0.5 ])
              Transition("back")
                  .Change(X, 1)
                  .Change(Y, -1)
                  .RateAt(fun x t -> levels[1] * x[Y] * (1.0 + sin (3.0 * t)))
                  .Bound(fun x -> 2.0 * x[Y])
              Transition("loss").Change(Y, -1).Rate(fun x -> levels[2] * x.ValueOf effort * x[Y]) ]

        return CountModel.Create(always @ extras)
    }

[<Tests>]
let tests =
    testList
        "Distribution of counts"
        [ for case, horizon, start, parts in suite do
              test $"DSMTS {case} has the suite's means and deviations" {
                  let rows = numbersIn (outsideFile $"reference/dsmts/{case}.csv")
                  let law = solve horizon parts start

                  for row in rows |> Array.filter (fun row -> row[0] <= horizon) do
                      for i, species in List.indexed [ X; Y ] |> List.take (row.Length / 2) do
                          close 1e-4 row[1 + 2 * i] (Counts.mean row[0] species law)
                          close 1e-4 row[2 + 2 * i] (Counts.standardDeviation row[0] species law)
              }

          test "the seasonal logistic has its moments and its chances of extinction" {
              let season = Hazard.ofFunction 1.5 (fun t -> 1.0 + 0.5 * cos (2.0 * Math.PI * t / 25.0))
              let crowding = Transition("death").Change(X, -1).Rate(fun x -> 0.004 * x[X] * x[X]).Times season
              let rows = numbersIn (dataFile "seasonal-logistic.csv")
              let law = solve (Array.last rows).[0] [ birth 0.2; crowding ] 10.0
              Expect.isLessThan law.LeftOut 1e-7 "The mass left out"

              for row in rows do
                  close 1e-6 row[1] (Counts.mean row[0] X law)
                  close 1e-6 row[2] (Counts.standardDeviation row[0] X law)
                  close 1e-5 row[3] (law |> Counts.probability row[0] (fun x -> x[X] = 0.0))
          }

          test "tiny chances of extinction have Kendall's closed form" {
              let ofOne = (exp 1.0 - 1.0) / (2.0 * exp 1.0 - 1.0)

              for start in [ 15.0; 50.0 ] do // About 7e-7 and 3e-21.
                  close
                      1e-7
                      (ofOne ** start)
                      (solve 1.0 [ birth 2.0; death 1.0 ] start |> Counts.probability 1.0 (fun x -> x[X] = 0.0))
          }

          test "the mass left out bounds what the marginal lacks" {
              let law = simulate 50.0 [ arrival 1 ] 0.0 |> Counts.distributionWithin 1e-2
              let counts = Counts.marginal 50.0 X law |> Array.map (fst >> int) |> Set.ofArray
              let missing =
                  [ 0..400 ] |> List.filter (counts.Contains >> not) |> List.sumBy (fun n -> Poisson.PMF(50.0, n))
              Expect.isGreaterThan missing 0.0 "Some counts are left out"
              Expect.isLessThanOrEqual missing law.LeftOut "Their chance"
              Expect.isLessThan law.LeftOut 1e-2 "The bound"
          }

          test "a stop absorbs, as in the gambler's ruin" {
              let law = solve 60.0 [ birth 1.0; death 2.0; Counts.stopWhen (fun x -> x[X] = 20.0) ] 1.0
              close 1e-7 (1.0 / (2.0 ** 20.0 - 1.0)) (law.Stopped 60.0)
              equal 0.0 (law |> Counts.probability 60.0 (fun x -> x[X] > 20.0))
          }

          test "arrivals, deaths and a random cull leave a Poisson count, at calendar dates" {
              let model =
                  counts {
                      arrival 1
                      death 0.5
                      Counts.at "cull" 2022.0 (fun rng x -> x[X] <- rng.LargeBinomial(x[X], 0.25))
                  }
              let law = Counts.initAt 2020.0 [ X, 0.0 ] |> Counts.until 2023.0 model |> Counts.distribution
              let mean = 0.5 * (1.0 - exp -1.0) * exp -0.5 + 2.0 * (1.0 - exp -0.5)

              for count, chance in Counts.marginal 2023.0 X law do
                  Expect.floatClose { absolute = 1e-7; relative = 0.0 } chance (Poisson.PMF(mean, int count)) "A chance"

              close 1e-7 (Poisson.PMF(mean, 30)) (law |> Counts.probability 2023.0 (fun x -> x[X] = 30.0))
              close 1e-7 3.0 (law.Occurrences "arrival")
              close 1e-7 (2.0 * exp -1.0) (law.OccurrencesOver([ 2022.0 ], "death")[0])
              close 1e-7 1.0 (law.Occurrences "cull")
          }

          test "a pulse of one day is seen, and a state that cannot be reached is not read" {
              let pulse t = if t >= 7.3 && t < 7.303 then 500.0 else 0.0
              let law = solve 20.0 [ Transition("fill").Change(X, 1).RateAt(fun x t -> (3.0 - x[X]) * pulse t) ] 0.0
              close 1e-7 (3.0 * (1.0 - exp -1.5)) (Counts.mean 20.0 X law)
          }

          test "an answer does not depend on earlier questions" {
              let dates = [ 0.0; 3.3; 12.0; 25.0; 25.1; 40.0 ]
              let means order =
                  let law = solve 40.0 [ arrival 5; death 0.2; Counts.at "reset" 25.0 (reset 50.0) ] 0.0
                  order |> List.map (fun date -> date, Counts.mean date X law) |> List.sort
              equal (means dates) (means (List.rev dates))
          }

          test "a resumed run does not repeat the action of its first date" {
              let model = counts { Counts.every "add" 0.0 1.0 (fun _ x -> x[X] <- x[X] + 1.0) }
              let first = Counts.init [ X, 0.0 ] |> Counts.until 1.0 model |> Counts.run
              equal 3.0 (first.Final |> Counts.until 2.0 model |> Counts.distribution |> Counts.mean 2.0 X)
          }

          // Each mean is held to 6.5 standard errors, at a false-alarm rate of 1e-7: a bias of 0.4 deviations is caught.
          property "the exact methods agree with it on random models" (casesOf 4 100) randomModels (fun rng model ->
              let ready = Counts.init [ X, 6.0; Y, 1.0 ] |> Counts.until 2.0 model
              let law = Counts.distribution ready

              for method in [ CountMethod.Thinning; CountMethod.Inversion 1e-6 ] do
                  let runs = if method = CountMethod.Thinning then size 2000 else 300
                  let one = (ready |> Counts.method method).WithAuditShare Audit.LeastShare
                  let paths = Array.init runs (fun _ -> one |> Counts.seed (rng.Next()) |> Counts.run)
                  let stated = 10.0 / sqrt (float runs)

                  for species in [ X; Y ] do
                      paths
                      |> Array.map (fun path -> path.Final[species])
                      |> meanIs (stated * Counts.standardDeviation 2.0 species law) (Counts.mean 2.0 species law)

                  paths
                  |> Array.map (fun path -> float (path.Occurrences "turn"))
                  |> meanIs (3.0 * stated) (law.Occurrences "turn"))

          test "a trigger's firings are counted" {
              let law = solve 3.0 [ arrival 1; Counts.whenever "empty" (fun x -> x[X] = 2.0) (reset 0.0) ] 0.0
              close 1e-7 (1.5 - (1.0 - exp -6.0) / 4.0) (law.Occurrences "empty")
          }

          test "what cannot be solved is refused" {
              let refused words parts = refuses<ModelException, _> words (fun () -> solve 10.0 parts 5.0)
              refused
                  [ "'shock'"; "continuous"; "Simulate it" ]
                  [ Counts.at "shock" 1.0 (fun rng x -> x[X] <- round (rng.Exponential 1.0)) ]
              refused
                  [ "'stamp'"; "reads the date" ]
                  [ death 1.0; Counts.whenever "stamp" (fun x -> x[X] = 0.0) (fun _ x -> x[Y] <- floor x.Time) ]
              refused [ "'take'"; "too little" ] [ Transition("take").Change(X, -1).Rate(fun _ -> 1.0) ]
              refused [ "'odd'"; "negative"; "X = 8" ] [ Transition("odd").Change(X, 1).Rate(fun x -> 7.5 - x[X]) ]
              refuses<ArgumentException, _> [ "whole number" ] (fun () -> solve 1.0 [ death 1.0 ] 0.5)
              refuses<ArgumentException, _> [ "no event"; "death" ] (fun () ->
                  (solve 1.0 [ death 1.0 ] 1.0).Occurrences "birth")
              refuses<SimulationLimitException, _> [ "Counts.meanField"; "maxCandidates" ] (fun () ->
                  simulate 10.0 [ birth 1.0; death 1.0 ] 1e6
                  |> Counts.maxCandidates 1_000_000_000L
                  |> Counts.distribution)
          }

          if isSoak then
              test "too many states are refused" {
                  let all = [ for i in 1..30 -> Species $"S{i}" ]
                  let model =
                      CountModel.Create [ for one in all -> Counts.reaction one.Name 1.0 [] [ one ] :> CountPart ]
                  refuses<SimulationLimitException, _> [ "1,000,000 states"; "Simulate it" ] (fun () ->
                      Counts.init [ for one in all -> one, 0.0 ] |> Counts.until 1.0 model |> Counts.distribution)
              } ]
