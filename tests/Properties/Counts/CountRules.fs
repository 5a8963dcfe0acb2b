module Tests.CountRules

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.CountLaws

let private arrivals =
    transition "in" {
        change X 1
        rate (fun _ -> 10.0)
    }
let private everyMethod =
    exact
    @ [ CountMethod.ApproximateFrozenRates
        CountMethod.ApproximateDiffusion 0.1
        CountMethod.ApproximateTauLeaping 0.03 ]
let private ready method horizon model start =
    Counts.init [ X, start ] |> Counts.until horizon model |> Counts.method method |> Counts.seed 3

[<Tests>]
let tests =
    testList
        "Count rules"
        [ test "a point process refuses a hazard on the duration" {
              refuses<ArgumentException, _> [ "Duration"; "only a date" ] (fun () ->
                  PointProcess.poisson (Rng 1) 0.0 1.0 (Hazard.overDuration (Hazard.gompertz 1.0 1.0)))
          }

          onMethods everyMethod "a grid changes nothing, and holds only its dates" (fun method _ ->
              let model =
                  counts {
                      arrivals
                      transition "out" {
                          change X -1
                          rate _.Item(X)
                          times (Hazard.linear [ 0.0, 0.5; 4.0, 2.0 ])
                      }
                  }
              let dates = [ 0.0; 0.3; 1.0; 2.55; 5.0 ]
              let whole, gridded =
                  ready method 5.0 model 4 |> Counts.run, ready method 5.0 model 4 |> Counts.grid dates |> Counts.run
              equal (Counts.series X dates whole, dates) (Counts.series X dates gridded, List.ofSeq gridded.Dates)
              equal 4.0 (whole.At 0.0).[X]
              refuses<ArgumentException, _> [ "grid" ] (fun () -> gridded.At 0.4)
              refuses<ArgumentException, _> [ "Nothing is known" ] (fun () -> whole.At 5.1))

          onMethods exact "actions, triggers and stopping work as for individuals, also on resuming" (fun method _ ->
              let model =
                  counts {
                      Counts.stopWhen (fun x -> x[X] = 1000.0)
                      Counts.whenever "cap" (fun x -> x[X] = 7.0) (fun _ x -> x[X] <- 100)
                      for time in [ 0.0; 2.0 ] do
                          Counts.at "add" time (fun _ x -> x[X] <- x[X] + 3.0)
                      Counts.at "end" 4.0 (fun _ x -> x[X] <- 1000)
                  }

              let first = ready method 2.0 model 1 |> Counts.run
              equal [| 4.0; 4.0; 100.0 |] (Counts.series X [ 0.0; 1.9; 2.0 ] first)
              let second = first.Final |> Counts.until 9.0 model |> Counts.method method |> Counts.run
              equal
                  (100.0, 4.0, true, 0L)
                  ((second.At 3.0).[X], second.Final.Date, second.Stopped, second.Occurrences "add")
              equal
                  25.0
                  (ready
                      method
                      1e6
                      (counts {
                          arrivals
                          Counts.stopWhen (fun x -> x[X] >= 25.0)
                      })
                      0
                   |> Counts.run)
                      .Final[X])

          onMethods
              (List.filter (fun (method: CountMethod) -> not method.AllowsFractions) everyMethod)
              "an absorbing state holds"
              (fun method _ ->
                  let path =
                      ready
                          method
                          500.0
                          (counts {
                              transition "out" {
                                  change X -1
                                  rate _.Item(X)
                              }
                          })
                          5
                      |> Counts.run
                  equal (500.0, 0.0) (path.Final.Date, path.Final[X]))

          onMethods exact "a bad jump or rate names its transition" (fun method _ ->
              let bad start words (part: CountPart) =
                  refuses<ModelException, _> ("'bad'" :: words) (fun () ->
                      ready
                          method
                          50.0
                          (counts {
                              arrivals
                              part
                          })
                          start
                      |> Counts.run)
              bad
                  0
                  [ "'X' -"; "too little" ]
                  (transition "bad" {
                      change X -500
                      rate (fun _ -> 1.0)
                  })
              bad
                  9.007199e15
                  [ "overflow" ]
                  (transition "bad" {
                      change X 2_000_000_000
                      rate (fun _ -> 1.0)
                  })
              bad 0 [ "NaN"; "X = 0" ] (transition "bad" { rate (fun x -> x[X] / x[X]) })
              bad 0 [ "negative" ] (transition "bad" { rate (fun x -> 3.0 - x[X]) })
              bad
                  0
                  [ "above its bound 2" ]
                  (transition "bad" {
                      rateAt (fun _ t -> t)
                      bound (fun _ -> 2.0)
                  })
              bad
                  0
                  [ "'Y'"; "even of 0" ]
                  (transition "bad" {
                      change Y 1
                      rate (fun _ -> 1.0)
                  })
              bad 0 [ "'Y'"; "even of 0" ] (transition "bad" { rate _.Item(Y) })
              bad 0 [ "0.5"; "whole" ] (Counts.at "bad" 1.0 (fun _ x -> x[X] <- 0.5))
              bad 0 [ "no rate" ] (transition "bad" { change X 1 })
              refuses<SimulationLimitException, _> [ "limit" ] (fun () ->
                  ready
                      method
                      9.0
                      (counts {
                          transition "up" {
                              change X 1
                              rate (fun x -> x[X] ** 3.0)
                          }
                      })
                      1
                  |> Counts.grid []
                  |> Counts.run))

          test "times after rateAt is refused, not ignored" {
              refuses<ModelException, _> [ "'t'"; "inside the rateAt" ] (fun () ->
                  transition "t" {
                      rateAt (fun _ _ -> 1.0)
                      bound (fun _ -> 1.0)
                      times Hazard.zero
                  })
          }

          test "only thinning needs a bound" {
              let unbounded =
                  counts {
                      transition "free" {
                          change X 1
                          rateAt (fun _ t -> t)
                      }
                  }
              refuses<ModelException, _> [ "'free'"; "inversion" ] (fun () ->
                  ready CountMethod.Thinning 9.0 unbounded 0 |> Counts.run)
              Expect.isGreaterThan (ready inversion 9.0 unbounded 0 |> Counts.run).Final[X] 10.0 "About 40 jumps"
          }

          onMethods exact "the dates are the start and each change, and nothing else" (fun method _ ->
              let model =
                  counts {
                      transition "in" {
                          change X 1
                          rate (fun _ -> 10.0)
                          times (Hazard.ofFunction 10.0 (fun time -> 1.0 + sin time))
                      }
                      Counts.at "idle" 1.0 (fun _ _ -> ())
                  }
              let path = ready method 5.0 model 0 |> Counts.run
              equal 0.0 path.Dates[0]
              equal [| 0.0 .. float (path.Occurrences "in") |] (Counts.series X path.Dates path))

          test "an action before the start is refused, unless the path that is resumed has fired it" {
              let model = counts { Counts.at "stock" 1.0 (fun _ x -> x[X] <- 5) }
              let from start = start |> Counts.until 9.0 model |> Counts.run
              refuses<ModelException, _> [ "'stock' is dated 1"; "start at 2" ] (fun () ->
                  from (Counts.initAt 2.0 [ X, 0 ]))
              let first = Counts.init [ X, 0 ] |> Counts.until 3.0 model |> Counts.run

              for start in
                  [ Counts.initAt 1.0 [ X, 0 ]; first.Final; first.At 2.0; first.At 0.5; (from first.Final).At 4.0 ] do
                  equal 5.0 (from start).Final[X]
          }

          test "a diffusion stops where a count or a rate falls below zero" {
              let diffuse model start =
                  ready (CountMethod.ApproximateDiffusion 0.01) 100.0 (CountModel.Create(model: CountPart list)) start
                  |> Counts.run
              let switch rateOn =
                  [ Transition("on").Change(X, 1).Rate(fun x -> rateOn x[X]) :> CountPart
                    Transition("off").Change(X, -1).Rate(fun x -> 0.9 * x[X]) ]
              refuses<ModelException, _> [ "'X'"; "ApproximateTauLeaping" ] (fun () ->
                  diffuse (switch (fun _ -> 0.1)) 0)
              refuses<ModelException, _> [ "'on'"; "the rate" ] (fun () ->
                  diffuse (switch (fun x -> if x > 15_000.0 then -1.0 else 9000.0)) 20_000)
              close 0.06 10_000.0 (diffuse (switch (fun _ -> 9000.0)) 10_000).Final[X] // Six deviations.
          }

          // The SD is 35,355, so six of them are missed with probability 2e-9.
          test "a cull halves five billion" {
              let cull = counts { Counts.at "cull" 1.0 (fun rng x -> x[X] <- rng.LargeBinomial(x[X], 0.5)) }
              close (6.0 * 35_355.0 / 2.5e9) 2.5e9 (ready CountMethod.Thinning 2.0 cull 5e9 |> Counts.run).Final[X]
          }

          test "on a grid, a longer run allocates no more" {
              let model =
                  counts {
                      arrivals
                      transition "out" {
                          change X -1
                          rate _.Item(X)
                          times (Hazard.ofFunction 2.0 (fun t -> 1.0 + sin t))
                      }
                  }

              let allocated horizon =
                  let simulation = ready CountMethod.Thinning horizon model 0 |> Counts.grid [ 1.0 ]
                  let before = GC.GetAllocatedBytesForCurrentThread()
                  Counts.run simulation |> ignore
                  GC.GetAllocatedBytesForCurrentThread() - before

              allocated 2.0 |> ignore
              Expect.isLessThan (allocated 2e4 - allocated 2.0) 4000L "400,000 more jumps"
          } ]
