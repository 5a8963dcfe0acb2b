module Tests.EffectTests

open Expecto
open PopSim
open PopSim.FSharp

let private often = Hazard.constant 1.0

type Status =
    | Working of employer: string
    | Retired
// Names that other simulators keep for themselves.
// fsharplint:disable-next-line RecordFieldNames
type Awkward = { outcome: string; idx: int; Status: Status }

[<Tests>]
let tests =
    testList
        "Effects"
        [ onEach
              everyEngine
              "a child has its parent's traits by default, its id, and is born within its life"
              (fun engine rng ->
                  let run =
                      Population.init 50 (fun i -> 1.0, i)
                      |> runOn
                          engine
                          rng
                          2.0
                          (model {
                              birth "b" { rate often }
                              death "d" { rate (0.5 * often) }
                          })
                  let children = livesOf run |> Array.filter _.Parent.HasValue
                  equal (run |> Run.occurrences "b") children.Length
                  Expect.isGreaterThan children.Length 50 "There are births to check"

                  for child in children do
                      let parent = run.Population |> Population.life child.Parent.Value
                      equal (parent.Traits, child.Birth) (child.Traits, child.Entry)
                      Expect.isTrue (parent.IsPresentAt child.Birth) "The parent is alive")

          onEach everyEngine "litters are made from the parent's traits before parentBecomes" (fun engine rng ->
              let twins =
                  model {
                      birth "twins" {
                          rateBy (fun parity -> if parity >= 0 then often else Hazard.zero)
                          children (fun _ e -> [ -1 - e.Traits; -1 - e.Traits ])
                          parentBecomes (fun _ e -> e.Traits + 1)
                      }
                  }

              let lives = allOf 100 0 |> runOn engine rng 3.0 twins |> livesOf

              for parent in lives[..99] do
                  let litters =
                      lives
                      |> Array.filter (fun life -> life.Parent = System.Nullable parent.Id)
                      |> Array.sortBy _.Birth
                  equal [| for i in 0 .. 2 * parent.Traits - 1 -> -1 - i / 2 |] (litters |> Array.map _.Traits))

          onEach everyEngine "deaths and departures record their event" (fun engine rng ->
              let run =
                  newborns 200
                  |> runOn
                      engine
                      rng
                      50.0
                      (model {
                          death "ill" { rate often }
                          departure "move" { rate often }
                      })
              let expected =
                  [ ("ill", true, false), run |> Run.occurrences "ill"
                    ("move", false, true), run |> Run.occurrences "move" ]
              equal
                  expected
                  (livesOf run
                   |> Seq.countBy (fun life -> life.Cause, life.Died, life.Departed)
                   |> Seq.sort
                   |> List.ofSeq))

          onEach everyEngine "newcomers enter an empty population with their ages" (fun engine rng ->
              let couples =
                  model {
                      entry "couple" {
                          poisson often
                          newcomers (fun _ time -> [ 30.0, time; 32.0, time ])
                      }
                  }
              let run = Population.empty |> runOn engine rng 40.0 couples
              equal (2 * Run.occurrences "couple" run) run.Population.Alive

              for life in livesOf run do
                  equal (life.Entry, false) (life.Traits, life.Parent.HasValue)
                  close 1e-12 (if life.Id % 2 = 0 then 30.0 else 32.0) (life.Entry - life.Birth))

          onEach everyEngine "an entry at a rate per head grows like a birth" (fun engine rng ->
              let recruits =
                  model {
                      entry "recruit" {
                          rate often
                          newcomer (fun _ _ -> 20.0, ())
                      }
                  }
              replicates 300 engine rng 1.0 recruits (newborns 100) (fun run -> float run.Population.Alive)
              |> meanIs 8.0 (100.0 * exp 1.0))

          onEach everyEngine "a kernel sees its individual, and the duration restarts at a swap" (fun engine rng ->
              let diary =
                  model {
                      swap "note" {
                          rate often
                          becomes (fun _ e -> e.Id, e.Time, e.Age, e.Duration, e.Entry, e.Birth)
                      }
                  }
              let run =
                  Population.initAt 10.0 20 (fun _ -> 3.0, (0, 0.0, 0.0, 0.0, 0.0, 0.0))
                  |> runOn engine rng 15.0 diary

              for life in livesOf run do
                  for before, spell in run.Population |> Population.lifeCourse life.Id |> List.pairwise do
                      let id, time, age, duration, entry, birth = spell.Traits
                      equal (life.Id, spell.From, 10.0, 7.0, "note") (id, time, entry, birth, before.EndedBy)
                      close 1e-9 (time - 7.0) age
                      close 1e-9 (time - before.From) duration)

          onEach oneClockEngines "a custom effect adds, removes, changes and picks" (fun engine rng ->
              let prey = Tally.count ((=) 0)

              let hunt =
                  model {
                      custom "hunt" {
                          rateBy (fun meals -> if meals > 0 then often else Hazard.zero)
                          scaledBy (fun now -> min 1.0 now[prey])

                          effect (fun rng e population ->
                              population.Kill(population.Pick(rng, fun meals -> meals = 0))
                              population.Change(e.Individual, e.Traits + 1)
                              population.Remove(population.AddChild(e.Individual, -1)))
                      }
                  }

              let run = Population.init 41 (fun i -> 0.0, (if i = 0 then 1 else 0)) |> runOn engine rng 1000.0 hunt
              equal [ 41 ] [ for i in Population.living run.Population -> i.Traits ]
              equal
                  [| (0, "hunt", false), 40; (-1, "hunt", true), 40 |]
                  (livesOf(run)[1..] |> Array.countBy (fun life -> life.Traits, life.Cause, life.Departed)))

          onEach
              oneClockEngines
              "a Poisson event falls on each of the living alike, and on nobody if there is none"
              (fun engine rng ->
                  let hits =
                      model {
                          swap "hit" {
                              poisson (Hazard.constant 1e5)
                              becomes (fun _ e -> e.Traits + 1)
                          }
                      }
                  let run = allOf 5 0 |> runOn engine rng (float scale) hits

                  for life in livesOf run do
                      shareIs 0.007 0.2 life.Traits (run |> Run.occurrences "hit")

                  equal 0 (Population.empty |> runOn engine rng 1.0 hits |> Run.occurrences "hit"))

          onEach
              oneClockEngines
              "an event whose rate is zero has no candidates, and its scale is not read"
              (fun engine rng ->
                  let off =
                      model {
                          death<unit> "off" {
                              rate Hazard.zero
                              scaledBy (fun _ -> failwith "read")
                              rateBy (fun _ -> Hazard.constant -0.0)
                              scaledBy (fun _ -> failwith "read")
                              intensity 0.0 (fun _ -> 0.0)
                              interaction 0.0 (fun _ _ -> 0.0)
                              poisson Hazard.zero
                              rate (Hazard.ofFunction 0.0 (fun _ -> 0.0))
                          }
                      }

                  let run = newborns 10 |> runOn engine rng 5.0 off
                  equal (10, 0L) (run.Population.Alive, run.Log["off"].Proposed))

          test "a model takes if, for and yield! of parts or of a model" {
              let cause name = death<unit> name { rate often }

              let built =
                  model {
                      yield! model { maxAge 9.0 }
                      yield! [ cause "a"; cause "b" ]

                      for name in [ "c"; "d" ] do
                          if name = "d" then
                              cause name
                  }

              equal [ "maxAge"; "a"; "b"; "d" ] [ for part in built.Parts() -> part.Name ]
              equal "Model of 1 part\n  death 'a': rate 1" (string (model { cause "a" }))
          }

          onEach everyEngine "strings and unions are traits, under any field names" (fun engine rng ->
              let retiring =
                  model {
                      swap "retire" {
                          rateBy (fun p -> if p.Status = Retired then Hazard.zero else Hazard.constant 1.0)
                          becomes (fun _ e -> { e.Traits with Status = Retired; idx = e.Id })
                      }
                  }
              let run =
                  allOf 20 { outcome = "<b>"; idx = -1; Status = Working "a,b" } |> runOn engine rng 100.0 retiring
              equal
                  [| for id in 0..19 -> { outcome = "<b>"; idx = id; Status = Retired } |]
                  (livesOf run |> Array.map _.Traits)) ]
