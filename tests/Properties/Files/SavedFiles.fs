/// Saved populations: whole when they are intact, and refused when they are not.
module Tests.SavedFiles

open System
open System.IO
open Expecto
open PopSim
open PopSim.Core.Common
open PopSim.Core.Populations
open PopSim.FSharp
open Tests.Forms
open Tests.Reading

type Place = { Town: string; Since: DateOnly }

type Work =
    | Idle
    | Employed of salary: float * Employer: string
    | Retired of float
    | Abroad of Place option

[<Struct>]
type Level =
    | Low
    | High of by: int

type Career =
    { Work: Work
      Level: Level
      Score: float option
      Twice: int option option
      Pair: struct (int * bool)
      Outcome: Result<int, string>
      mutable Popsim: DateTime }

[<Struct>]
type WithFields =
    val mutable Size: float
    val Name: string
    new(name: string) = { Size = 0.0; Name = name }

type Secretive(shown: int, hidden: int) =
    new(shown: int) = Secretive(shown, 0)
    member _.Shown = shown
    override _.ToString() = $"{shown + hidden}"

let private career i =
    { Work =
        [ Idle
          Employed(0.1 * float i, "=NA")
          Retired 2.5
          Abroad None
          Abroad(Some { Town = "None"; Since = DateOnly(2000, 2, 29) }) ][i % 5]
      Level = (if i % 2 = 0 then Low else High i)
      Score = [ None; Some infinity; Some -0.5 ][i % 3]
      Twice = [ None; Some None; Some(Some i) ][i % 3]
      Pair = struct (i, i % 2 = 0)
      Outcome = (if i % 4 = 0 then Error "" else Ok i)
      Popsim = DateTime(2020, 1, 1).AddTicks(int64 i) }

/// What the saved examples of format 2 hold. Its model draws nothing, so the population can be made again.
let example () =
    let rules =
        model {
            maxAge 9.5
            atAge "move" 2.5 (fun _ i -> Fate.becomes (career (i.Id + 1)))
            at "hire" 1.0 (fun _ all -> all.Add(0.25, career 11) |> ignore)
        }

    rules, (Population.init 10 (fun i -> float i, career i) |> runOn Engine.Coupled (Rng 1) 1.0 rules).Population

type private Format = { Extension: string; IsCsv: bool }

let private write format path (population: Population<'T>) =
    if format.IsCsv then
        Population.writeCsv path population
    else
        Population.writeParquet path population

let private bytesOf format population =
    withScratch (fun path ->
        write format path population
        File.ReadAllBytes path)
let private reopened format choices (population: Population<'T>) =
    readingBytes (bytesOf format population) (livesWith<'T> choices)
let private csv = { Extension = "csv"; IsCsv = true }
let private whole (population: Population<Career>) =
    population.Date, contents population, population.Provenance.NextId, List.ofSeq population.Provenance.Actions

let private inFormat format =
    [ test "the saved example of format 2 opens whole, and does not repeat its dated action" {
          let rules, population = example ()

          for opened in
              [ Population.readCsv<Career>(dataFile $"saved/population-2.{format.Extension}")
                reopened format [] population ] do
              equal (1.0, contents population) (opened.Date, contents opened)
              equal 0 (opened |> runOn Engine.Coupled (Rng 1) 2.0 rules |> Run.occurrences "hire")
              quiet opened.Warnings
      }

      test "the saved example with weights, links, a variable and a log opens whole" {
          let saved = Population.readCsv<int>(dataFile "saved/population-2-state.csv")

          for opened in [ saved; reopened format [] saved ] do
              equal [ 2.0; 3.0; 3.0 ] (List.map opened.WeightOf [ 0; 1; 2 ])
              equal [ LinkedPair(0, 1, 0.25, 0.0) ] (opened |> Population.links (Link.mutual "pair") |> List.ofSeq)
              equal [| 1.0; 0.5 |] (opened |> Population.valuesOver [ 0.5; 1.0 ] (Variable("level", 1.0)))
              equal [ (1.0, "policy") ] [ for logged in opened.Events() -> logged.Time, logged.Name ]
              equal (Outset(0.0, 2), Nullable 10.0) (opened.Outset, opened.Provenance.Weights.Common)
      }

      seeded "a damaged file is the same data, or is refused" (fun rng ->
          let bytes = bytesOf format (snd (example ()))
          sameOrRefused rng 600 bytes.Length bytes (Population.readCsv<Career> >> whole)
          let plain = bytesOf format (newborns 5)
          sameOrRefused rng 300 plain.Length plain (Population.readCsv<unit> >> contents))

      test "NaN, public fields and unions at the top are read back" {
          let back (traits: 'T list) =
              Population.ofAges [ for value in traits -> 1.0, value ] |> reopened format [] |> traitsOf
          equal "[Some nan; None]" $"%A{back [ Some nan; None ]}"
          equal [ 1.5, "a" ] [ for value in back [ WithFields("a", Size = 1.5) ] -> value.Size, value.Name ]
          equal [ Idle; Retired 1.0 ] (back [ Idle; Retired 1.0 ])
          equal [ 1 ] [ for value in back [ Secretive 1 ] -> value.Shown ]
          refuses<NotSupportedException, _> [ "would be lost"; "record" ] (fun () -> back [ Secretive(1, 2) ])
          refuses<ArgumentException, _> [ "None" ] (fun () -> back [ Some(null: string) ])
          refuses<ArgumentException, _> [ "half a character" ] (fun () -> back [ String('\uD800', 1) ])
      }

      test "any number of events and firings is kept, with fewer lives than that takes rows" {
          let rules =
              model {
                  for i in 1..756 do
                      death<int> $"a death by the cause that has number {i}" { rate Hazard.zero }

                  for i in 1..480 do
                      at $"dated {i}" 1.0 (fun _ _ -> ())
                      atAge $"aged {i}" 1.0 (fun _ person -> Fate.becomes (person.Traits + 1))
              }

          for lives, choices in [ 0, []; 2, []; 2, [ ReadOptions.where "id" "1" ] ] do
              let saved =
                  (allOf lives 0 |> runOn Engine.Coupled (Rng 1) 1.0 rules).Population |> Population.withoutHistory
              let resumed = reopened format choices saved |> runOn Engine.Coupled (Rng 1) 2.0 rules
              equal 0L (resumed.Log.Events |> Seq.sumBy _.Accepted)
              equal (List.replicate (lives - choices.Length) 480) (traitsOf resumed.Population)
      }

      test "a choice of rows or of traits is still checked, and finds text that looks missing" {
          let covers =
              Population.ofAges [ for cover in [ "Full"; "None"; "None" ] -> 1.0, {| Cover = cover; Size = 2 |} ]
          equal 2 (reopened format [ ReadOptions.where "cover" "None" ] covers).Count
          equal
              [ 2.0; 2.0; 2.0 ]
              [ for p in readingBytes (bytesOf format covers) (livesWith<{| Size: float |}> [] >> traitsOf) -> p.Size ]
      } ]

let private edits =
    let text () = Text.Encoding.UTF8.GetString(bytesOf csv (Population.init 3 (fun i -> 1.5, 10 + i)))

    [ test "a file that was edited on purpose is refused until edits are allowed" {
          let without (row: int) = text().Split '\n' |> Array.removeAt row |> String.concat "\n"

          for edited, expected in
              [ without 1, [ 11; 12 ]
                without 2, [ 10; 12 ]
                without 3, [ 10; 11 ]
                text().Replace(",11,", ",21,"), [ 10; 21; 12 ] ] do
              refused [ "cut short, damaged or edited"; "allowEdits" ] (fun () -> reading edited (livesWith<int> []))
              equal expected (reading edited (livesWith<int> [ ReadOptions.allowEdits ] >> traitsOf))
      }

      test "other line ends and spellings are no edit" {
          let resaved =
              text().Replace("\n", "\r\n").Replace("NA", "").Replace("FALSE", "False").Replace("-1.5", "-1.50")
          equal [ 10; 11; 12 ] (reading resaved (livesWith<int> [] >> traitsOf))
      }

      test "a file from a later format asks for an update" {
          refused [ "format 4"; "Update PopSim" ] (fun () ->
              reading (text().Replace("format\"\":3", "format\"\":4")) (livesWith<int> []))
      }

      test "format 1 opens with a trait named as the column of checksums" {
          let opened = Population.readCsv<{| PopsimCheck: int |}>(dataFile "saved/population-1-popsim-check.csv")
          equal [ 7; 8 ] [ for life in opened -> life.Traits.PopsimCheck ]
      }

      test "format 1 opens with an option of an option" {
          let opened = Population.readCsv<{| Claim: int option option |}>(dataFile "saved/population-1-options.csv")
          equal [ Some(Some 3); None ] [ for life in opened -> life.Traits.Claim ]
      }

      test "format 1 is refused where a cut shows, and says where there may be one" {
          let lines = File.ReadAllLines(dataFile "saved/population-1.csv")
          let first count = reading (String.concat "\n" lines[.. count - 1] + "\n") (livesWith<unit> [])
          refused [ "cut short" ] (fun () -> first 1)
          refused [ "life 3"; "cut short" ] (fun () -> first 5)
          warns [ "from 3 to 15"; "cut short" ] (first 4).Warnings
          quiet (first lines.Length).Warnings
          quiet (reading (String.concat "\n" [ lines[0]; lines[1]; lines[3] ]) (livesWith<unit> [])).Warnings
      }

      test "format 1 does not repeat an action whose firing it may have lost" {
          let saved firedAt =
              let firing i =
                  $"""{{"name":"a{i}","key":{firedAt},"from":{firedAt},"to":{firedAt},"first_id":0,"end_id":0}}"""
              let firings = List.init 300 firing |> String.concat ","
              let text = File.ReadAllText(dataFile "saved/population-1-options.csv")
              reading
                  (text.Replace("actions\"\":[", "actions\"\":[" + firings.Replace("\"", "\"\"")))
                  (livesWith<unit> [])
          let acting name = model { at<unit> name 0.0 (fun _ _ -> ()) }
          let firings name start = start |> runOn Engine.Coupled (Rng 1) 1.0 (acting name) |> Run.occurrences name
          equal (0, 1) (firings "a7" (saved 0), firings "b" (saved -1))
          refuses<ModelException, _> [ "'b'"; "format 1" ] (fun () -> firings "b" (saved 0))
          equal 2 (saved 0 |> runOn Engine.Coupled (Rng 1) 1e-9 (model { maxAge 99.0 })).Population.Alive
      }

      test "format 1 keeps its firings under a choice of rows" {
          let kept = livesWith<unit> [ ReadOptions.where "id" "2" ] (dataFile "saved/population-1.csv")
          equal
              0
              (kept
               |> runOn Engine.Coupled (Rng 1) 2.0 (model { at "close" 1.0 (fun _ _ -> ()) })
               |> Run.occurrences "close")
      } ]

[<Tests>]
let tests =
    testList
        "Saved files"
        [ testList "CSV" (inFormat csv @ edits)
          testList "Parquet" (inFormat { Extension = "parquet"; IsCsv = false }) ]
