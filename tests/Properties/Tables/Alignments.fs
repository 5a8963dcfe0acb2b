/// Runs aligned to given totals.
module Tests.Alignments

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Society

let private alignment =
    let years = [ 0.0 .. 3.0 ]
    let align targets rng model start =
        start |> simulation Engine.Automatic rng 3.5 model |> Simulation.runAligned targets
    let mortality = model { death "death" { rateBy (fun (risk: float) -> Hazard.constant (0.05 * risk)) } }

    [ for name, extra in [ "whole lives", []; "legs", [ every<int> "pause" 0.3 0.7 (fun _ _ -> ()) ] ] do
          seeded $"totals are met by period and group, on any number of threads: {name}" (fun rng ->
              let births = [ 0, [ 5e4; 6e4; 0.0 ]; 1, [ 2e4; 9e4; 3e4 ] ]
              let targets =
                  [ Alignment.byGroup "birth" years (fun (i: Individual<int>) -> i.Traits) births
                    Alignment.totals "death" years [ 7e4; 9e4; 8e4 ]
                    Alignment.totals "arrival" years [ 100.0; 900.0; 55.0 ] ]
              let ready =
                  founders 40_000
                  |> Population.withWeight 10.0
                  |> simulation Engine.Automatic rng 3.5 (Model.Create(Seq.append (society.Parts()) extra))
              let aligned = Simulation.runAligned targets (Simulation.recordEvents ready)
              let people = aligned.Run.Population
              let table = Lexis.byPeriodAndGroup [ 0.0; infinity ] years id people
              let found =
                  [ table[0].Births(); table[1].Births(); table.Total.Occurrences "death"; table.Total.Entries() ]
                  |> List.collect (fun row -> List.ofArray (row.ToColumnMajorArray()))
              equal found [ for row in aligned.Factors -> row.Achieved ]

              for row in aligned.Factors do
                  Expect.isLessThanOrEqual (abs (row.Achieved - row.Target)) (max 10.0 (0.001 * row.Target)) $"{row}"

              equal 0.0 aligned.Factors[2].Achieved
              equal
                  (Run.occurrences "arrival" aligned.Run)
                  (people.Events() |> Seq.filter (fun e -> e.Name = "arrival") |> Seq.length)
              equal
                  (contents people)
                  (contents (ready |> Simulation.threads 2 |> Simulation.runAligned targets).Run.Population))

      // With the factor f, a life of risk r has died by time t with the chance 1 - exp(-0.05 f r t).
      seeded "who has the event follows the rates, and other periods keep theirs" (fun rng ->
          let count = size 30_000
          let dead factor risk = 1.0 - exp (-0.05 * factor * risk)
          let target = float count * (dead 2.5 1.0 + dead 2.5 4.0)
          let aligned =
              Population.init (2 * count) (fun i -> 0.0, (if i % 2 = 0 then 1.0 else 4.0))
              |> align [ Alignment.totals "death" [ 0.0; 1.0 ] [ target ] ] rng mortality
          close 0.05 2.5 aligned.Factors[0].Factor // Six standard errors.
          let ends = livesOf aligned.Run |> Array.filter (fun life -> life.Traits = 1.0) |> Array.map _.End
          let before time = ends |> Array.filter (fun date -> date < time) |> Array.length
          shareIs 0.011 (dead 2.5 1.0) (before 1.0) count
          shareIs 0.012 (dead 2.5 1.0) (before 3.5 - before 1.0) (count - before 1.0))

      seeded "a factor far from 1 warns" (fun rng ->
          let aligned = allOf 1000 0.1 |> align [ Alignment.totals "death" [ 0.0; 1.0 ] [ 200.0 ] ] rng mortality
          Expect.stringContains (Seq.exactlyOne aligned.Run.Warnings) "far from its total" "The warning")

      seeded "what cannot be aligned is refused by name" (fun rng ->
          let deaths totals = [ Alignment.totals "death" years totals ]
          refuses<ModelException, _> [ "'death' in [1, 2)"; "cannot be met" ] (fun () ->
              allOf 100 1.0 |> align (deaths [ 50.0; 70.0; 0.0 ]) rng mortality)
          refuses<ModelException, _> [ "cannot be met" ] (fun () ->
              allOf 100 0.0 |> align (deaths [ 5.0; 5.0; 5.0 ]) rng mortality)
          refuses<ArgumentException, _> [ "one more edge" ] (fun () -> deaths [ 1.0 ])
          refuses<ArgumentException, _> [ "no event 'birth'" ] (fun () ->
              allOf 9 1.0 |> align [ Alignment.totals "birth" [ 0.0; 1.0 ] [ 1.0 ] ] rng mortality)
          refuses<ArgumentException, _> [ "within it" ] (fun () ->
              allOf 9 1.0 |> align [ Alignment.totals "death" [ 0.0; 9.0 ] [ 1.0 ] ] rng mortality)
          let coupled =
              model {
                  death<float> "death" {
                      rate (Hazard.constant 0.1)
                      scaledBy _.Alive
                  }
              }
          refuses<ModelException, _> [ "independent" ] (fun () ->
              allOf 9 1.0 |> align (deaths [ 1.0; 1.0; 1.0 ]) rng coupled)) ]

[<Tests>]
let tests = testList "Alignment" alignment
