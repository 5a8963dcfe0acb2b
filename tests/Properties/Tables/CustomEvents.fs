/// Tables, curves and payments count a custom event's occurrences or its edits, and never one for the other.
module Tests.CustomEvents

open System
open Expecto
open PopSim
open PopSim.FSharp

let private claiming (edit: Rng -> Individual<int> -> PopulationEditor<int> -> unit) =
    model {
        custom<int> "claim" {
            rate (Hazard.constant 1.0)
            effect (fun rng e everyone -> edit rng e.Individual everyone)
        }
    }

let private tableOf (people: Population<int>) = Lexis.byPeriod [ 0.0; 9.0 ] [ 0.0; 9.0 ] people

/// Each way to count, as a total over the lives.
let private counts: (Population<int> -> float) list =
    [ fun people -> (tableOf people + tableOf (Population.emptyAt 2.0)).Occurrences("claim")[0, 0]
      fun people ->
          let curve = people |> Survival.table TimeScale.Date |> Survival.nelsonAalenOf "claim"
          curve.Points() |> Seq.sumBy _.Events |> float
      fun people ->
          let payment = Payment.on "claim" (fun _ -> 1.0) |> Payment.until 2.0
          (Valuation.at 0.0 (Discount.flat 0.0) [ payment ] people).PresentValue ]

let private reopened (people: Population<int>) =
    withScratch (fun path ->
        Population.writeCsv path people
        Population.readCsv<int> path)

let private logged engine rng horizon model start =
    start |> simulation engine rng horizon model |> Simulation.recordEvents |> Simulation.run

let private unmatched: (string * (Rng -> Individual<int> -> PopulationEditor<int> -> unit)) list =
    [ "nobody", fun _ _ _ -> ()
      "some lives",
      fun _ i everyone ->
          if i.Traits = 0 then
              everyone.Change(i, 1)
      "others", fun rng _ everyone -> everyone.Change(everyone.Pick rng, 1)
      "several",
      fun rng i everyone ->
          everyone.Change(i, 1)
          everyone.Change(everyone.Pick rng, 2)
      "by killing some",
      fun rng i everyone ->
          if rng.Bernoulli 0.3 then
              everyone.Kill i ]

[<Tests>]
let tests =
    testList
        "Custom events"
        [ onEach oneClockEngines "one that edits its own individual each time is counted as it is" (fun engine rng ->
              let edit (rng: Rng) (i: Individual<int>) (everyone: PopulationEditor<int>) =
                  if rng.Bernoulli 0.2 then everyone.Remove i else everyone.Change(i, i.Traits + 1)
              let run = allOf 50 0 |> runOn engine rng 2.0 (claiming edit)

              for count, people in List.allPairs counts [ run.Population; reopened run.Population ] do
                  equal (float (Run.occurrences "claim" run)) (count people))

          for whom, edit in unmatched do
              onEach
                  oneClockEngines
                  $"one that edits {whom} is refused, and then counted from the log"
                  (fun engine rng ->
                      let first = allOf 50 0 |> logged engine rng 1.0 (claiming edit)
                      let second = first.Population |> logged engine rng 2.0 (claiming edit)
                      let truth = Run.occurrences "claim" first + Run.occurrences "claim" second

                      for count, people in List.allPairs counts [ second.Population; reopened second.Population ] do
                          refuses<InvalidOperationException, _>
                              [ "'claim'"; "countOccurrences"; "recordEvents"; "countEdits" ]
                              (fun () -> count people)
                          let cured = CustomEvent.countOccurrences "claim" people
                          equal (float truth) (count cured)
                          equal (tableOf(people).Deaths()) (tableOf(cured).Deaths())
                          equal
                              [ for i in people.Living() -> i.Traits, i.Duration ]
                              [ for i in cured.Living() -> i.Traits, i.Duration ])

          seeded "its edits can be counted in their place" (fun rng ->
              let people = (allOf 50 0 |> runOn Engine.Coupled rng 2.0 (claiming (snd unmatched[1]))).Population
              refuses<InvalidOperationException, _> [ "recordEvents" ] (fun () ->
                  CustomEvent.countOccurrences "claim" people)

              for count in counts do
                  equal (float (Population.countAlive ((=) 1) people)) (count (CustomEvent.countEdits "claim" people)))

          seeded "occurrences from before the log began are not taken as none" (fun rng ->
              let model = claiming (snd unmatched[1])
              let second =
                  (allOf 50 0 |> runOn Engine.Coupled rng 1.0 model).Population |> logged Engine.Coupled rng 2.0 model
              let people = CustomEvent.countOccurrences "claim" second.Population

              for count in counts do
                  refuses<InvalidOperationException, _> [ "not recorded" ] (fun () -> count people)

              let later = Lexis.byPeriod [ 0.0; 9.0 ] [ 1.0; 2.0 ] people
              equal (float (Run.occurrences "claim" second)) (later.Occurrences("claim")[0, 0])) ]
