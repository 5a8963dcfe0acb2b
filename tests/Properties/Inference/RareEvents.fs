module Tests.RareEvents

open System
open System.Threading
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp

let private X = Species "X"
let private engines = if isSoak then oneClockEngines else [ Engine.Coupled ]
let private from (start: int) horizon (parts: CountPart list) =
    Counts.init [ (X, start) ] |> Counts.until horizon (CountModel.Create parts)
let private outbreak: CountPart list =
    [ Counts.reaction "case" 1.0 [ X ] [ X; X ]; Counts.reaction "end" 2.0 [ X ] [] ]

/// From the forward equation.
let private exact start horizon parts level =
    from start horizon (parts @ [ Counts.stopWhen (fun x -> x[X] >= level) ])
    |> Counts.distribution
    |> Counts.probability horizon (fun x -> x[X] >= level)

let private reaching level simulation = simulation |> RareEvent.ofCounts (fun x -> x[X]) level

let private run (rng: Rng) particles replicates event =
    event
    |> RareEvent.particles particles
    |> RareEvent.replicates replicates
    |> RareEvent.seed (rng.Next())
    |> RareEvent.run

[<Tests>]
let tests =
    testList
        "Rare events"
        [ // The default effort is in the soak. The standard error there is about 3.5%.
          seeded "a chance of one in a million is the forward equation's" (fun rng ->
              let truth = exact 1 10.0 outbreak 20.0
              let event = from 1 10.0 outbreak |> reaching 20.0
              let result =
                  if isSoak then
                      event |> RareEvent.seed (rng.Next()) |> RareEvent.run
                  else
                      run rng 100 100 event
              meanIs ((if isSoak then 0.3 else 0.9) * truth) truth result.Replicates)

          seeded "few particles are unbiased, with leaps past levels, actions and the model's own stop" (fun rng ->
              let parts =
                  outbreak
                  @ [ Transition("party")
                          .Rate(fun x -> 0.1 * x[X])
                          .Effect(fun rng x -> x[X] <- x[X] + float (rng.Next 5))
                      Counts.at "import" 0.0 (fun rng x -> x[X] <- x[X] + float (rng.Next 2))
                      Counts.at "late import" 1.0 (fun _ x -> x[X] <- x[X] + 2.0)
                      Counts.stopWhen (fun x -> x[X] = 0.0) ]

              let truth = exact 1 1.0 parts 9.0
              meanIs (0.35 * truth) truth (from 1 1.0 parts |> reaching 9.0 |> run rng 10 (size 1000)).Replicates)

          // A cover of 95% is told from one of 60%, or in a soak from one of 89%.
          seeded "the interval covers" (fun rng ->
              let truth, trials = exact 1 1.0 outbreak 5.0, casesOf 30 1000

              let covers _ =
                  let estimate = from 1 1.0 outbreak |> reaching 5.0 |> run rng 50 20 |> RareEvent.probability 0.95
                  estimate.Lower <= truth && truth <= estimate.Upper

              shareIs 0.35 0.95 (Array.init trials covers |> Array.filter id).Length trials)

          // Only runs that are early at every level can get there.
          onEach engines "deaths among individuals have the binomial tail" (fun engine rng ->
              let truth = Binomial.CDF(exp -0.2, 12, 4.0)

              let result =
                  newborns 12
                  |> simulation engine rng 1.0 (model { death<unit> "death" { rate (Hazard.constant 0.2) } })
                  |> RareEvent.ofSimulation (fun now -> 12.0 - float now.Alive) 8.0
                  |> run rng 40 (size 160)

              meanIs (0.9 * truth) truth result.Replicates)

          test "threads change nothing, progress rises to 1, and it can be cancelled" {
              let event = from 1 1.0 outbreak |> reaching 6.0
              let shares = ResizeArray()
              let progress =
                  { new IProgress<float> with
                      member _.Report share = shares.Add share }
              let on threads event = (event |> RareEvent.threads threads |> run (Rng 1) 30 20).Replicates |> List.ofSeq
              equal (on 1 event) (on 3 (RareEvent.progress progress event))
              equal [ for replicate in 0..20 -> float replicate / 20.0 ] (List.ofSeq shares)
              refuses<OperationCanceledException, _> [] (RareEvent.cancellation (CancellationToken true) event).Run
          }

          seeded "what has no sound estimate is refused" (fun rng ->
              let ready = from 1 1.0 outbreak
              let blind = ready |> RareEvent.ofCounts (fun x -> if x[X] >= 9.0 then 1.0 else 0.0) 1.0 |> run rng 20 20
              refuses<InvalidOperationException, _> [ "Too few"; "RareEvent.particles" ] (fun () ->
                  blind.Probability())
              Expect.stringContains (string blind) "Too few" "The summary"
              close 1e-12 1.0 (ready |> reaching 1.0 |> run rng 10 20 |> RareEvent.probability 0.95).Value
              refuses<ModelException, _> [ "score"; "NaN" ] (RareEvent.ofCounts (fun _ -> nan) 1.0 ready).Run
              refuses<ArgumentException, _> [ "level" ] (fun () -> reaching nan ready)
              refuses<ArgumentException, _> [ "replicates" ] (fun () -> reaching 5.0 ready |> RareEvent.replicates 5)) ]
