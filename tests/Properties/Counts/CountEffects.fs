/// Transitions whose jumps are of random size.
module Tests.CountEffects

open System.IO
open Expecto
open PopSim
open PopSim.FSharp

let private X, Y = Species "X", Species "Y"
let private halve (rng: Rng) (x: CountEditor) = x[X] <- rng.LargeBinomial(x[X], 0.5)

let private fromFive horizon model = Counts.init [ X, 5; Y, 0 ] |> Counts.until horizon model

/// Births at 0.8 and deaths at 0.4 each, and catastrophes at 1, which each one survives with a chance of a half.
let private colony =
    counts {
        Counts.reaction "birth" 0.8 [ X ] [ X; X ]
        Counts.reaction "death" 0.4 [ X ] []
        transition "catastrophe" {
            rate (fun _ -> 1.0)
            change Y 1
            effect (fun rng x -> halve rng x)
        }
    }
    |> fromFive 1.0

// The mean m has m' = (0.4 - 1/2) m, and f = E X(X - 1) has f' = (2 * 0.4 - 3/4) f + 2 * 0.8 m.
let private mean = 5.0 * exp -0.1
let private pairs = 20.0 * exp 0.05 + 8.0 * (exp 0.05 - exp -0.1) / 0.15
let private law = lazy (Counts.distribution colony)

let private hasLaw (finals: float[]) =
    meanIs 0.4 mean finals
    frequenciesAre
        0.05
        [ for n in 0..6 -> law.Value |> Counts.probability 1.0 (fun x -> x[X] = float n) ]
        (Array.map int finals)

[<Tests>]
let tests =
    testList
        "Effects of transitions"
        [ test "the distribution has the moments of birth and death with binomial catastrophes" {
              close 1e-6 mean (Counts.mean 1.0 X law.Value)
              close 1e-6 (sqrt (pairs + mean - mean * mean)) (Counts.standardDeviation 1.0 X law.Value)
              close 1e-6 1.0 (law.Value.Occurrences "catastrophe")
          }

          for method in [ CountMethod.Thinning; CountMethod.Inversion 1e-6 ] do
              seeded $"runs and their forks have that law, by {method}" (fun rng ->
                  Array.init (size 4000) (fun _ ->
                      let running = colony |> Counts.method method |> Counts.seed (rng.Next()) |> Counts.start
                      running.AdvanceTo 0.4
                      running.Fork(1).Finish().Final[X])
                  |> hasLaw)

          seeded "a path shows each effect, as stepping does" (fun rng ->
              let ready =
                  counts {
                      Counts.reaction "arrival" 30.0 [] [ X ]
                      transition "catastrophe" {
                          rate (fun _ -> 3.0)
                          change Y 1
                          effect (fun rng x -> halve rng x)
                      }
                  }
                  |> fromFive 10.0
                  |> Counts.seed (rng.Next())

              let path, running = Counts.run ready, Counts.start ready
              let dates = [| 0.0..0.01..9.9 |]
              let stepped =
                  [| for date in dates ->
                         running.AdvanceTo date
                         running.Counts[X] |]
              equal stepped (path.Series(X, dates))
              equal (Array.rev stepped) (path.Series(X, Array.rev dates))
              equal stepped ((ready |> Counts.grid dates |> Counts.run).Series(X, dates))
              let catastrophes = Counts.jumps path |> Seq.filter (fun jump -> jump.Name = "catastrophe") |> Array.ofSeq
              equal [| 1.0 .. path.Final[Y] |] (path.Series(Y, catastrophes |> Array.map _.Time))

              withScratch (fun file ->
                  Counts.writeCsv file path
                  let rows = File.ReadAllLines(file)[1..] |> Array.map (fun line -> line.Split ',')
                  equal (catastrophes.Length + int (path.Occurrences "arrival") + 1) rows.Length
                  equal
                      (path.Series(X, rows |> Array.map (fun row -> float row[0])))
                      (rows |> Array.map (fun row -> float row[2]))))

          seeded "a variable that an effect sets reaches the rates, in runs, filters and the distribution" (fun rng ->
              let isOpen = Variable("open", 1.0)

              let ready =
                  counts {
                      transition "arrival" {
                          change Y 1
                          rate (fun x -> x.ValueOf isOpen)
                      }
                      transition "closure" {
                          rate (fun _ -> 1.0)
                          effect (fun _ x -> x.Set(isOpen, 0.0))
                      }
                  }
                  |> fromFive 2.0

              let none = 0.5 + 0.5 * exp -4.0
              close 1e-6 none (Counts.distribution ready |> Counts.probability 2.0 (fun x -> x[Y] = 0.0))
              let isEmpty _ = (ready |> Counts.seed (rng.Next()) |> Counts.run).Final[Y] = 0.0
              shareIs 0.05 none (Array.init 4000 isEmpty |> Array.filter id).Length 4000

              Array.init 40 (fun _ ->
                  ready
                  |> ParticleFilter.ofCounts [ 0.5, (); 2.0, () ] (fun _ x -> if x[Y] = 0.0 then 0.0 else -infinity)
                  |> ParticleFilter.particles 100
                  |> ParticleFilter.threads 1
                  |> ParticleFilter.seed (rng.Next())
                  |> ParticleFilter.run
                  |> fun result -> exp result.LogLikelihood)
              |> meanIs 0.08 none)

          test "what cannot follow an effect refuses it" {
              for method in [ CountMethod.ApproximateTauLeaping 0.03; CountMethod.ApproximateDiffusion 0.1 ] do
                  refuses<ModelException, _>
                      [ "catastrophe"; "effect"; "Thinning" ]
                      (colony |> Counts.method method).Run

              refuses<ModelException, _> [ "catastrophe"; "Counts.distribution" ] (fun () -> Counts.meanField colony)

              let having act =
                  counts {
                      transition "shock" {
                          rate (fun _ -> 9.0)
                          effect (fun rng x -> act rng x)
                      }
                  }
                  |> fromFive 9.0

              refuses<ModelException, _> [ "shock"; "whole number" ] (having (fun _ x -> x[X] <- -1.0)).Run
              refuses<ModelException, _> [ "shock"; "continuous" ] (fun () ->
                  having (fun rng x -> x[X] <- floor (rng.Exponential 1.0))
                  |> Counts.distribution
                  |> Counts.mean 9.0 X)
              refuses<ModelException, _> [ "shock"; "reads the date" ] (fun () ->
                  having (fun _ x -> x[X] <- floor x.Time) |> Counts.distribution |> Counts.mean 9.0 X)
              refuses<ModelException, _> [ "two effects" ] (fun () -> Transition("shock").Effect(halve).Effect(halve))
          } ]
