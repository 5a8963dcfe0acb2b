/// Second parents: who is recorded, and that everything which keeps a life keeps them.
module Tests.SecondParents

open System
open System.IO
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Forms
open Tests.Reading

type Named = { SecondParent: int }

let private spouses = Link.mutual "spouses"

let private only (event: ModelEvent<int>) = Model.Create [ event ]

let private parentsOf (population: Population<'T>) =
    [ for life in population -> life.Id, life.ParentOption, life.SecondParentOption ]

/// What the saved examples of format 3 hold. Its trait has the name of the format's column.
let example (engine: Engine) =
    let rules =
        model {
            every "births" 1.0 1.0 (fun _ all ->
                let youngest = all.Living() |> Array.sortByDescending _.Id
                all.AddChild(youngest[0], youngest[1], { SecondParent = 70 + youngest.Length }) |> ignore)
            at "alone" 2.5 (fun _ all -> all.AddChild(all.TryFind(0).Value, { SecondParent = -1 }) |> ignore)
            maxAge 31.5
        }

    (Population.ofAges [ 20.0, { SecondParent = 7 }; 30.0, { SecondParent = 8 } ]
     |> runOn engine (Rng 1) 2.75 rules)
        .Population

/// Each child has its second parent's id as its traits.
let private crowd =
    model {
        birth<int> "birth" {
            rate (Hazard.constant 1.0)
            mateBy 1.0 (fun _ _ -> 1.0)
            secondParentIsPartner
            children (fun rng e -> List.replicate (rng.Next 3) e.Partner.Id)
        }
        birth "budding" {
            rate (Hazard.constant 0.1)
            child (fun _ _ -> -1)
        }
        death "death" { rate (Hazard.constant 1.0) }
    }

let private keepsThem (population: Population<int>) =
    Expect.isTrue (population.Lives() |> Seq.exists _.SecondParent.HasValue) "Some have a second parent"
    Expect.isTrue
        (population.Lives() |> Seq.forall (fun life -> life.SecondParent.GetValueOrDefault -1 = life.Traits))
        "Each has its own"

let private married =
    Events.Birth<int>("birth").RateBy(fun own -> Hazard.constant (if own = -2 then 20.0 else 0.0)).SecondParentAlong
        spouses

[<Tests>]
let tests =
    testList
        "Second parents"
        [ onEach everyEngine "an action names two parents" (fun engine _ ->
              let people = example engine
              equal
                  [ 0, None, None; 1, None, None; 2, Some 1, Some 0; 3, Some 2, Some 0; 4, Some 0, None ]
                  (parentsOf people)
              equal
                  [ "((0:0.75,3:0.75):1,2:1.75):21;"; "(4:0.25);" ]
                  (people |> Population.secondGenealogyToNewick |> _.Trim().Split('\n') |> List.ofArray))

          onEach
              oneClockEngines
              "the one who is linked is the partner and second parent, while alive"
              (fun engine rng ->
                  let rules =
                      model {
                          married.Child(fun _ e -> if e.HasPartner then e.Partner.Id else -1)
                          at "death" 1.0 (fun _ all -> all.Kill(all.TryFind(1).Value))
                      }

                  let start pairs = Population.ofAges [ 1.0, -2; 1.0, -1; 1.0, -1 ] |> Population.link spouses pairs
                  let young = livesOf (start [ 1, 0 ] |> runOn engine rng 2.0 rules) |> Array.skip 3
                  equal
                      [| true, Some 1, 1; false, None, -1 |]
                      (young
                       |> Array.map (fun life -> life.Birth < 1.0, life.SecondParentOption, life.Traits)
                       |> Array.distinct)
                  refuses<ModelException, _> [ "2 links 'spouses'"; "rateFrom along" ] (fun () ->
                      start [ 0, 1; 0, 2 ] |> runOn engine rng 2.0 rules))

          test "a birth that cannot have the second parent that it names is refused" {
              let plain = Events.Birth<int>("birth").Rate(Hazard.constant 1.0)
              refuses<ModelException, _> [ "no partner" ] (fun () -> only (plain.SecondParentIsPartner()))
              refuses<ModelException, _> [ "partner already" ] (fun () -> only (married.RateFrom(fun _ -> Hazard.zero)))
              refuses<ModelException, _> [ "one partner" ] (fun () -> married.MateBy(1.0, fun _ _ -> 1.0))
              refuses<ModelException, _> [ "for Birth events" ] (fun () ->
                  Events.Death<int>("death").SecondParentIsPartner())
              refuses<ModelException, _> [ "'spouses'"; "Population.link" ] (fun () ->
                  allOf 2 0 |> Simulation.until 1.0 (only married) |> Simulation.run)
          }

          seeded "they last through forks, resuming, every way of keeping, and reshaping" (fun rng ->
              for keep in Enum.GetValues<Keep>() do
                  let ready horizon start =
                      start |> simulation Engine.Coupled rng horizon crowd |> Simulation.keep keep
                  let running = allOf 4000 -1 |> ready 3.0 |> Simulation.start
                  running.AdvanceTo 2.0
                  let people = (running.Fork(1).Finish().Population |> ready 4.0 |> Simulation.run).Population
                  keepsThem people

                  if keep <> Keep.Living then
                      let ids = Collections.Generic.HashSet [ for life in people -> life.Id ]
                      Expect.isTrue
                          (people.Lives() |> Seq.forall (fun life -> life.Traits < 0 || ids.Contains life.Traits))
                          "Both parents are kept"

                  if keep = Keep.Everyone then
                      let part rest = people |> Population.filter (fun life -> life.Id % 2 = rest)
                      List.iter
                          keepsThem
                          [ Population.at 2.5 people; Population.map id people; Population.join (part 0) (part 1) ])

          test "a join moves them with the ids" {
              let people = example Engine.Coupled
              equal (8, Some 7, Some 5) (parentsOf (Population.join people (example Engine.Reference))).[8]
          }

          test "the saved examples of format 3 open whole" {
              let people = example Engine.Coupled

              for extension, write in [ "csv", Population.writeCsv; "parquet", Population.writeParquet ] do
                  equal
                      (contents people)
                      (contents (Population.readCsv<Named>(dataFile $"saved/population-3.{extension}")))

                  withScratch (fun path ->
                      write path people
                      equal (contents people) (contents (Population.readCsv<Named> path)))
          }

          test "in format 2, the column second_parent is a trait" {
              let opened = Population.readCsv<Named>(dataFile "saved/population-2-second-parent.csv")
              equal [ None, 7; None, 8 ] [ for life in opened -> life.SecondParentOption, life.Traits.SecondParent ]
              let without = Population.readCsv<unit>(dataFile "saved/population-2-second-parent.csv")
              equal [ 0, None, None; 1, None, None ] (parentsOf without)
          }

          seeded "a damaged file with them is the same data, or is refused" (fun rng ->
              let bytes = File.ReadAllBytes(dataFile "saved/population-3.csv")
              sameOrRefused rng 80 bytes.Length bytes (Population.readCsv<Named> >> contents))

          test "a population without them has no column for them" {
              let people =
                  (allOf 5 -1 |> runOn Engine.Coupled (Rng 1) 1.0 (Model.Create(Seq.tail (crowd.Parts())))).Population
              Expect.isFalse people.HasSecondParents "In memory"

              withScratch (fun path ->
                  Population.writeCsv path people
                  Expect.stringStarts (File.ReadAllText path) "id,parent,birth," "In its file")
          }

          test "a file of lives names them by number or by reference" {
              let text = "id,birth,mother,father\nAnn,1950,,\n7,1948,,\nCy,1975,Ann,7\nDi,1999,,Cy\n"
              let choices =
                  [ ReadOptions.column "parent" "mother"
                    ReadOptions.column "second_parent" "father"
                    ReadOptions.date 2020.0 ]
              equal
                  [ 0, None, None; 7, None, None; 1, Some 0, Some 7; 2, None, Some 1 ]
                  (parentsOf (reading text (livesWith<unit> choices)))

              let misspelt = reading (text.Replace(",,Cy", ",,Cyr")) (livesWith<unit> choices)
              Expect.stringContains
                  (string misspelt.Report)
                  "'Cyr' in line 5"
                  "The report names a parent who is no life"
          } ]
