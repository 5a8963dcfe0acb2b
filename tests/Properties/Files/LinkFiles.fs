/// Files of links, and the ids by which they call the lives.
module Tests.LinkFiles

open Expecto
open PopSim
open PopSim.FSharp
open Tests.Reading

let private contact = Link.mutual "contact"
let private five = Population.init 5 (fun i -> 20.0, i)

let private linked choices path lives =
    lives |> Population.readLinksWith (List.fold (|>) ReadOptions.defaults choices) contact path

let private pairs (lives: Population<'T>) =
    List.sort [ for pair in lives.Links contact -> lives.ReferenceOf pair.From, lives.ReferenceOf pair.To ]

let private withIds (ids: string) =
    reading
        (String.concat "\n" ("id,age" :: [ for id in ids.Split ' ' -> $"{id},30" ]))
        (livesWith<{| Id: string |}> [])

[<Tests>]
let tests =
    testList
        "Link files"
        [ test "links go by the file's ids where only some are numbers" {
              let lives = withIds "1 2 3 4 5a 12345678901"
              let joined = reading "from,to\n1,2\n5a,12345678901\n" (fun path -> linked [] path lives)
              equal
                  [ "1", "2"; "5a", "12345678901" ]
                  [ for pair in joined.Links contact -> (lives.Life pair.From).Traits.Id, (lives.Life pair.To).Traits.Id ]
              refused [ "line 2"; "id '0'" ] (fun () -> reading "from,to\n0,1\n" (fun path -> linked [] path lives))
          }

          onEach everyEngine "text ids outlast a map, a filter, a join, a run and a saved file" (fun engine rng ->
              let trees =
                  withIds "oak elm yew ash" |> Population.map ignore |> Population.filter (fun life -> life.Id <> 2)
              let run = Population.join (newborns 2) trees |> runOn engine rng 1.0 (model { maxAge 99.0 })

              withScratch (fun path ->
                  Population.writeCsv path run.Population
                  Expect.isFalse (System.IO.File.ReadAllText(path).Contains "yew") "Nobody who was left out is named"
                  let joined = Population.readCsv<unit> path |> linked [] (dataFile "layouts/text-ids.csv")
                  equal [ "ash", "elm"; "ash", "oak"; "elm", "oak" ] (pairs joined)))

          test "lives from elsewhere can be given references" {
              let trees = Population.ofAges [ 1.0, "ash"; 2.0, "elm"; 3.0, "oak" ]
              let path = dataFile "layouts/text-ids.csv"
              refused [ "line 2"; "'ash'"; "withReferences" ] (fun () -> linked [] path trees)
              let named = trees |> Population.withReferences _.Traits
              equal 3 (pairs (linked [] path named)).Length
              equal [ "elm", "oak" ] (pairs (reading "elm oak\n" (fun path -> linked [] path named)))
              refused [ "more than one" ] (fun () -> linked [] path (Population.join named named))
          }

          test "the report says what was not read" {
              let path = dataFile "layouts/links-silent.csv"
              equal [ "hours" ] (List.ofSeq (linked [] path five).Report.ColumnsSkipped)
              let weighted = linked [ ReadOptions.column "weight" "hours" ] path five
              equal [ 3.0; 5.0 ] [ for pair in weighted.Links contact -> pair.Weight ]
          }

          test "one pair with two weights is refused" {
              reading "from,to,weight\n0,1,3\n1,0,5\n" (fun path ->
                  refused [ "line 3"; "line 2"; "oneWay"; "withoutColumn" ] (fun () -> linked [] path five)
                  equal [ "0", "1" ] (pairs (linked [ ReadOptions.withoutColumn "weight" ] path five))
                  let advises = Link.oneWay "advises"
                  equal
                      [ 3.0; 5.0 ]
                      [ for pair in (Population.readLinks advises path five).Links advises -> pair.Weight ])
          }

          test "links are not taken for rows while a column of the lives could hold their ids" {
              reading "from,to\n1,2\n" (fun path ->
                  let births choices text =
                      let lives = reading text (livesWith<unit> choices) |> linked [] path
                      [ for pair in lives.Links contact -> (lives.Life pair.From).Birth, (lives.Life pair.To).Birth ]

                  for name, text in
                      [ "A", "\"\",age\n1,10\n2,20\n3,30"
                        "person", "person,age\n1,10\n2,20\n3,30"
                        "MemberID", "age,MemberID\n10,1\n20,2\n30,3" ] do
                      refused [ $"column \"id\" \"{name}\""; "withoutColumn \"id\"" ] (fun () -> births [] text)
                      equal [ -10.0, -20.0 ] (births [ ReadOptions.column "id" name ] text)
                      equal [ -20.0, -30.0 ] (births [ ReadOptions.withoutColumn "id" ] text)

                  for text in [ ",age\n0,10\n1,20\n2,30"; "ward,age,paid\n1,10,5\n1,20,6\n2,30,7" ] do
                      equal [ -20.0, -30.0 ] (births [] text))
          }

          test "one option leaves out every loop" {
              let path = dataFile "layouts/self-links.txt"
              refused [ "line 5"; "withoutLoops" ] (fun () -> linked [] path five)
              let joined = linked [ ReadOptions.withoutLoops ] path five
              equal [ "1", "2"; "2", "3" ] (pairs joined)
              Expect.contains joined.Report.RowsSkipped "links of a life to itself: 2, at line 5, 7" "The report"
          }

          test "KONECT's comments are skipped, and a list of timed contacts is read by its letters" {
              equal 3 (pairs (linked [] (dataFile "layouts/percent-comments.txt") five)).Length
              let path = dataFile "layouts/contacts.txt"
              refused [ "no header"; "column \"from\" \"B\"" ] (fun () -> linked [] path five)
              equal
                  [ "1", "2"; "2", "3" ]
                  (pairs (linked [ ReadOptions.column "from" "B"; ReadOptions.column "to" "C" ] path five))
          } ]
