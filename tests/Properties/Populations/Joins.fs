/// Parts of one population, put together again.
module Tests.Joins

open System
open Expecto
open PopSim
open PopSim.FSharp

let private friends = Link.mutual "friends"
let private fertile =
    model {
        birth<int> "birth" { rate (Hazard.constant 1.0) }
        atAge "review" 0.5 (fun _ person -> Fate.becomes (person.Traits + 1))
    }

let private grown engine rng start =
    (start
     |> simulation engine rng (start.Date + 1.0) fertile
     |> Simulation.recordEvents
     |> Simulation.run)
        .Population

let private whole engine rng =
    allOf 30 0 |> Population.link friends [ for id in 0..28 -> id, id + 1 ] |> grown engine rng

let private reopened options (people: Population<int>) =
    withScratch (fun path ->
        Population.writeCsv path people
        Population.readCsvWith<int> options path)

let private third (people: Population<int>) rest = people |> Population.filter (fun life -> life.Id % 3 = rest)

let private everything (people: Population<int>) =
    List.sort (contents people),
    List.sort [ for logged in people.Events() -> logged.Time, logged.Name, logged.Id.Value ],
    List.sort [ for pair in people.Links friends -> pair.From, pair.To ]

[<Tests>]
let tests =
    testList
        "Joins"
        [ onEach everyEngine "saved parts join into the whole, with its parents, events and links" (fun engine rng ->
              let people = whole engine rng
              let joined =
                  [ 0; 1; 2 ]
                  |> List.map (third people >> reopened ReadOptions.defaults)
                  |> List.reduce Population.join
              equal (everything people) (everything joined)
              equal (false, -infinity) (joined.Provenance.IsFiltered, joined.Provenance.LeftOutUntil)
              let chosen choose = reopened (choose "id" "4" ReadOptions.defaults) people
              equal
                  (everything people)
                  (everything (Population.join (chosen ReadOptions.whereNot) (chosen ReadOptions.where))))

          onEach
              everyEngine
              "parts that were run apart keep their old ids, and their newborns are told apart"
              (fun engine rng ->
                  let people = whole engine rng
                  let parts = [ for rest in 0..2 -> third people rest |> grown engine rng ]
                  let joined = List.reduce Population.join parts
                  equal (parts |> List.sumBy _.Count) (joined.Lives() |> Seq.distinctBy _.Id |> Seq.length)
                  equal (everything people) (everything (joined.At 1.0))
                  let birthsByParent =
                      [ for life in joined do
                            if life.Parent.HasValue then
                                life.Birth, life.Parent.Value ]
                  let logged =
                      [ for entry in joined.Events() do
                            if entry.Name = "birth" then
                                entry.Time, entry.Id.Value ]
                  equal (List.sort logged) (List.sort birthsByParent))

          seeded "parts join whole from files that do not say what they were cut from" (fun rng ->
              let people = allOf 30 0 |> runOn Engine.Coupled rng 1.0 fertile |> _.Population

              let withoutCuts part =
                  withScratch (fun path ->
                      Population.writeCsv path part
                      IO.File.WriteAllText(path, IO.File.ReadAllText(path).Replace("cuts", "none"))
                      Population.readCsvWith<int> (ReadOptions.allowEdits ReadOptions.defaults) path)

              let joined = [ 0; 1; 2 ] |> List.map (third people >> withoutCuts) |> List.reduce Population.join
              equal (List.sort (contents people)) (List.sort (contents joined)))

          seeded "parts of two populations do not adopt each other's children" (fun rng ->
              let first, second = third (whole Engine.Coupled rng) 0, third (whole Engine.Coupled rng) 1
              let joined = Population.join first (reopened ReadOptions.defaults second)
              let own = set [ for life in first -> life.Id ]
              let added = joined.Lives() |> Seq.skip first.Count |> Seq.filter _.Parent.HasValue |> List.ofSeq
              Expect.isNonEmpty added "The second has children"
              Expect.all added (fun life -> not (own.Contains life.Parent.Value)) "Their parents are not the first's")

          seeded "a log of one side of a join is refused, also after saving, until it is dropped" (fun rng ->
              let logged = whole Engine.Coupled rng
              let joined = Population.join logged (allOf 30 0 |> runOn Engine.Coupled rng 1.0 fertile).Population

              for people in [ joined; reopened ReadOptions.defaults joined; third joined 0 ] do
                  refuses<InvalidOperationException, _> [ "runs of both"; "withoutEvents" ] people.Events

              let births (people: Population<int>) =
                  people.Events() |> Seq.filter (fun entry -> entry.Name = "birth") |> Seq.length
              let later = joined |> Population.withoutEvents |> grown Engine.Coupled rng
              equal (later.Count - joined.Count) (births later)
              let both = Population.join logged (whole Engine.Coupled rng)
              equal (both.Count - 60) (births both)
              equal (logged.Count - 30) (births (Population.join logged (Population.ofAgesAt 1.0 [ 5.0, 0 ])))) ]
