module Tests.CountMeanFields

open System
open System.Threading
open Expecto
open PopSim
open PopSim.FSharp

let private X, Y, Z = Species "X", Species "Y", Species "Z"
let private decay level = Counts.reaction "decay" level [ X ] []
let private arrival = Counts.reaction "arrival" 1.0 [] [ X ]

let private simulate horizon (parts: CountPart list) (start: float) =
    Counts.init [ X, start; Y, 0.0; Z, 0.0 ] |> Counts.until horizon (CountModel.Create parts)

let private solve horizon parts start = simulate horizon parts start |> Counts.meanField

let private follows (formula: float -> float) (field: CountMeanField) =
    for share in [ 0.0; 0.013; 0.37; 0.5; 0.81; 1.0 ] do
        let date = field.Start + share * (field.Horizon - field.Start)
        close 1e-7 (formula date) (field.Count(date, X))

    Expect.isLessThanOrEqual field.Error 1e-7 "The reported error"

[<Tests>]
let tests =
    testList
        "Mean field of counts"
        [ test "logistic growth, with a birth rate that settles on zero" {
              let field = solve 80.0 [ Transition("birth").Change(X, 1).Rate(fun x -> x[X] * (1.0 - x[X] / 500.0)) ] 2.0
              field |> follows (fun t -> 500.0 / (1.0 + 249.0 * exp -t))
              close 1e-7 498.0 (field.Occurrences "birth")
              close 1e-7 (1.0 - 4.0 / 500.0) (field.GrowthRate [ X ])
          }

          test "mass action takes its limit" {
              solve 50.0 [ Counts.reaction "bind" 0.01 [ X; X ] [ Y ] ] 100.0
              |> follows (fun t -> 100.0 / (1.0 + t))
          }

          test "a count keeps its relative accuracy through a deep trough" {
              let growth = (Counts.reaction "growth" 2.0 [ X ] [ X; X ]).Times(Hazard.step [ 0.0, 0.0; 60.0, 1.0 ])
              solve 120.0 [ decay 1.0; growth ] 7.0 |> follows (fun t -> 7.0 * exp (abs (t - 60.0) - 60.0))
          }

          test "seasons and functions of time" {
              let season t = 1.0 + sin t

              for part in
                  [ (decay 0.1).Times(Hazard.ofFunction 2.0 season)
                    Transition("decay").Change(X, -1).RateAt(fun x t -> 0.1 * x[X] * season t) ] do
                  solve 30.0 [ part ] 50.0 |> follows (fun t -> 50.0 * exp (-0.1 * (t + 1.0 - cos t)))
          }

          test "a hazard that is infinite at its start is followed once it is shifted" {
              solve 4.0 [ (decay 1.0).Times(Hazard.weibull 0.5 1.0 |> Hazard.shift -1e-6) ] 5.0
              |> follows (fun t -> 5.0 * exp (1e-3 - sqrt (t + 1e-6)))
          }

          test "a pulse of one day is seen" {
              let pulse t = if t >= 7.3 && t < 7.303 then 1000.0 else 0.0

              for part in
                  [ arrival.Times(Hazard.ofFunction 1000.0 pulse)
                    Transition("in").Change(X, 1).RateAt(fun _ t -> pulse t) ] do
                  close 1e-7 3.0 ((solve 20.0 [ part ] 0.0).Count(20.0, X))
          }

          test "dated actions change counts and variables" {
              let level = Variable("level", 0.1)

              let field =
                  solve
                      10.0
                      [ Transition("decay").Change(X, -1).Rate(fun x -> x.ValueOf level * x[X])
                        Counts.every "halve" 0.0 5.0 (fun _ x -> x[X] <- x[X] / 2.0)
                        Counts.at "speed" 6.0 (fun _ x -> x.Set(level, 0.3)) ]
                      80.0

              field |> follows (fun t -> 40.0 * 0.5 ** floor (t / 5.0) * exp (-0.1 * t - 0.2 * max 0.0 (t - 6.0)))
              equal [| 1.0; 2.0; 3.0 |] (field.OccurrencesOver([ 4.9; 5.0; 10.0 ], "halve"))
          }

          test "an outbreak has its growth rate and final size" {
              let model =
                  counts {
                      Counts.reaction "infection" 2e-6 [ X; Z ] [ Y; Z ]
                      Counts.reaction "onset" 0.5 [ Y ] [ Z ]
                      Counts.reaction "recovery" 1.0 [ Z ] []
                  }

              let field = Counts.init [ X, 1e6; Y, 1.0; Z, 0.0 ] |> Counts.until 400.0 model |> Counts.meanField
              close 1e-7 ((sqrt 4.25 - 1.5) / 2.0) (field.GrowthRate [ Y; Z ])
              let left = field.Count(400.0, X)
              close 1e-7 (1e6 * exp (-2e-6 * (1e6 + 1.0 - left))) left
          }

          test "what cannot be followed is refused" {
              let refused words parts = refuses<ModelException, _> words (fun () -> solve 10.0 parts 5.0)
              refused [ "stopWhen"; "Counts.distribution" ] [ Counts.stopWhen (fun x -> x[X] = 0.0) ]
              refused [ "'top up'"; "Leave it out" ] [ Counts.whenever "top up" (fun x -> x[X] < 1.0) (fun _ _ -> ()) ]
              refused
                  [ "'cull'"; "mean effect" ]
                  [ Counts.at "cull" 1.0 (fun rng x -> x[X] <- rng.LargeBinomial(x[X], 0.5)) ]
              refused [ "'take'"; "too little" ] [ Transition("take").Change(X, -1).Rate(fun _ -> 1.0) ]
              refused [ "'odd'"; "negative" ] [ Transition("odd").Change(Y, 1).RateAt(fun _ t -> 3.0 - t) ]
              refused [ "blow up"; "0.4" ] [ Counts.reaction "boom" 1.0 [ X; X ] [ X; X; X ] ]
              refused [ "'decay'"; "Hazard.shift" ] [ (decay 1.0).Times(Hazard.weibull 0.5 1.0) ]
              refused [ "too stiff" ] [ decay 1e9; Counts.reaction "in" 1e9 [] [ X ] ]
              refuses<ArgumentException, _> [ "horizon" ] (fun () -> (solve 1.0 [ arrival ] 0.0).Count(2.0, X))
              refuses<ArgumentException, _> [ "tolerance" ] (fun () ->
                  simulate 1.0 [ arrival ] 0.0 |> Counts.meanFieldWithin 0.0)
              refuses<OperationCanceledException, _> [] (fun () ->
                  simulate 1.0 [ arrival ] 0.0 |> Counts.cancellation (CancellationToken true) |> Counts.meanField)
          } ]
