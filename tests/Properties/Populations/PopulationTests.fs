module Tests.PopulationTests

open System
open Expecto
open PopSim
open PopSim.FSharp

/// Births, deaths, departures, entries and swaps, on an integer.
let busy =
    model {
        maxAge 6.0
        birth "birth" { rate (Hazard.step [ 1.0, 0.3 ]) }
        death "death" { rate (Hazard.gompertz 0.05 0.3) }
        departure "leave" { intensity 0.1 (fun i -> if i.Traits % 2 = 0 then 0.1 else 0.0) }

        entry "arrive" {
            poisson (Hazard.constant 5.0)
            newcomer (fun rng _ -> rng.Uniform(0.0, 3.0), 100)
        }

        swap "step" {
            rateBy (fun n -> Hazard.constant (0.2 + 0.1 * float (n % 3)))
            becomes (fun _ e -> e.Traits + 1)
        }
    }

let founders count = Population.init count (fun i -> float (i % 5), i % 7)

let private traitsOnCourse (population: Population<'T>) id time =
    population
    |> Population.lifeCourse id
    |> List.tryFind (fun spell -> spell.From <= time && time < spell.To)
    |> Option.map _.Traits

[<Tests>]
let tests =
    testList
        "Population"
        [ onEach everyEngine "every view of a run agrees with the life courses" (fun engine rng ->
              let run = founders 300 |> runOn engine rng 8.0 busy
              let everyone, dates = run.Population, [ 0.0; 0.5; 1.0; 2.0; 5.25; 8.0 ]
              let expected =
                  [ for life in everyone -> life.Id, [| for time in dates -> traitsOnCourse everyone life.Id time |] ]
              let present column =
                  expected |> List.choose (fun (id, row) -> row[column] |> Option.map (fun traits -> id, traits))
              let over figure = [| for column in 0 .. dates.Length - 1 -> figure (List.map snd (present column)) |]
              equal expected (everyone |> Population.traitsAt dates |> List.ofSeq)
              equal (over List.length) (everyone |> Population.aliveOver dates)
              equal
                  (over (List.filter (fun n -> n % 2 = 1) >> List.length))
                  (everyone |> Population.countsOver dates (fun n -> n % 2 = 1))
              equal
                  [| over (List.sumBy float); over (List.length >> float) |]
                  (everyone |> Population.talliesOver dates [ Tally.sum float; Tally.count (fun _ -> true) ])

              for column, time in List.indexed dates do
                  let earlier = run |> Run.at time
                  equal time earlier.Date
                  equal (present column) [ for i in Population.living earlier -> i.Id, i.Traits ]

                  for (_, _, _, entry, finish, _, _), spells in contents earlier do
                      Expect.isTrue
                          (entry <= time && (finish <= time || finish = infinity))
                          "Nothing after the date shows"
                      Expect.all spells (fun (from, _, _, _) -> from <= time) "No later change shows")

          seeded "filtering, mapping and joining keep ids and histories, across blocks" (fun rng ->
              let everyone = (founders 20_000 |> runOn Engine.Lifelines rng 2.0 busy).Population
              let odd, even =
                  everyone |> Population.filter (fun life -> life.Id % 2 = 1),
                  everyone |> Population.filter (fun life -> life.Id % 2 = 0)
              equal (contents everyone) (contents (Population.join odd even) |> List.sort)
              equal (contents everyone) (everyone |> Population.map string |> Population.map int |> contents))

          seeded "joining populations that share ids moves the second's, with its parents and causes" (fun rng ->
              let first =
                  (founders 50
                   |> runOn Engine.Lifelines rng 3.0 (model { death "other" { rate (Hazard.constant 0.2) } }))
                      .Population
              let second = (founders 50 |> runOn Engine.Lifelines rng 3.0 busy).Population
              let moved =
                  [ for (id, (parent, other), b, e, f, c, d), spells in contents second ->
                        (id + 50, (Option.map ((+) 50) parent, Option.map ((+) 50) other), b, e, f, c, d), spells ]
              equal (contents first @ moved) (contents (Population.join first second))
              refuses<ArgumentException, _> [ "dated 3 and 0" ] (fun () -> Population.join first (founders 1)))

          test "joining never makes a stranger someone's parent" {
              let joined = Population.join (Population.ofLivesAt 0.0 [ Life(0.0, 0, Id = 5, Parent = 0) ]) (founders 2)
              equal [ 5; 6; 7 ] [ for life in joined -> life.Id ]
          }

          test "someone is present from entry up to, but not at, the end" {
              let lives = [ Life(-1.0, "a", Entry = 1.0, End = 2.0); Life(0.5, "b"); Life(0.0, "c", Entry = 9.0) ]
              let population = Population.ofLivesAt 3.0 lives
              equal [| 0; 1; 2; 1 |] (population |> Population.aliveOver [ 0.0; 0.5; 1.0; 2.0 ])
              equal "Population at 3: 1 alive, 1 ended (1 death), 1 due to join" (string population)
          }

          seeded "a person has an age from birth + age on, however the subtraction rounds" (fun rng ->
              for _ in 1..20_000 do
                  let birth, age = rng.Uniform(-100.0, 2100.0), float (rng.Next(1, 1200)) / 10.0
                  let ageAt date = (Population.ofLivesAt date [ Life(birth, ()) ] |> Population.living |> Seq.head).Age
                  equal age (ageAt (birth + age))
                  Expect.isLessThan (ageAt (Math.BitDecrement(birth + age))) age "Not a moment sooner"
                  Expect.isGreaterThanOrEqual
                      (Population.ofAgesAt birth [ age, () ] |> Population.living |> Seq.head).Age
                      age
                      "A founder has its age")

          seeded "lives are found by id whether ids are consecutive, have gaps or are in no order" (fun rng ->
              let count = 40_000
              let shuffled = Array.init count id
              rng.Shuffle shuffled
              let ordered = Population.init count (fun i -> 0.0, i)
              let scattered = Population.ofLives [ for id in shuffled -> Life(0.0, id, Id = id) ]

              for population in [ ordered; scattered ] do
                  let kept = population |> Population.filter (fun life -> life.Id % 3 > 0)

                  for id in 0 .. count - 1 do
                      equal id (population.Life id).Traits

                      if id % 3 > 0 then
                          equal id (kept.LifeCourse id).[0].Traits

                  for id in [ Int32.MinValue; -1; 0; 300; count; Int32.MaxValue ] do
                      refuses<ArgumentException, _> [ "No life" ] (fun () -> kept.Life id))

          test "traits at a date are those after every change up to it, in a long history" {
              let ticks =
                  model {
                      for day in 1..200 do
                          at "tick" (float day) (fun _ all ->
                              for _ in 1..2 do
                                  all.Change(all.Living().[0], all.Living().[0].Traits + 1))
                  }
              let run = allOf 1 0 |> Simulation.until 200.0 ticks |> Simulation.run
              let dates = [ 0.0..0.5..200.0 ]
              equal
                  [ 0, [| for date in dates -> Some(2 * int date) |] ]
                  (run.Population |> Population.traitsAt dates |> List.ofSeq)
          }

          test "bad lives and dates are refused by row" {
              let of' (lives: Life<unit> list) () = Population.ofLivesAt 5.0 (Life(0.0, ()) :: lives)
              refuses<ArgumentException, _> [ "Row 1"; "before the birth" ] (of' [ Life(2.0, (), End = 1.0) ])
              refuses<ArgumentException, _>
                  [ "Row 1"; "after the population's date" ]
                  (of' [ Life(2.0, (), End = 6.0) ])
              refuses<ArgumentException, _> [ "Row 1"; "NaN" ] (of' [ Life(nan, ()) ])
              refuses<ArgumentException, _> [ "Row 1"; "id" ] (of' [ Life(0.0, (), Id = 4) ])
              refuses<ArgumentException, _> [ "Row 2"; "id 7" ] (fun () ->
                  Population.ofLivesAt 0.0 [ for id in [ 7; 9; 7 ] -> Life(0.0, (), Id = id) ])
              refuses<ArgumentException, _> [ "individual 1"; "-3" ] (fun () -> Population.ofAges [ 1.0, (); -3.0, () ])
              refuses<ArgumentException, _> [ "Nothing is known at 1" ] (fun () -> founders 1 |> Population.at 1.0)
              refuses<ArgumentException, _> [ "must increase" ] (fun () ->
                  founders 1 |> Population.aliveOver [ 0.0; -1.0 ])
              refuses<ArgumentException, _> [ "id 4" ] (fun () -> founders 1 |> Population.lifeCourse 4)
          } ]
