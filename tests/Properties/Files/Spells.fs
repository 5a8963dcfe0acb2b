/// Studies: lives that are followed for a time, or spell by spell.
module Tests.Spells

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Reading

type Care = { Treated: bool }

let private spells = ReadOptions.spells "start" "stop"
let private study () =
    livesWith<Care> [ spells; ReadOptions.status "event" [ "1" ] ] (dataFile "layouts/start-stop.csv")

let private read choices (rows: string) =
    reading ("id,age,start,stop,event,treated\n" + rows.Replace(" / ", "\n")) (livesWith<Care>(spells :: choices))

let private spell id age start stop treated = Life(-age, { Treated = treated }, Id = id, Entry = start, End = stop)

let private course id lives =
    [ for own in Population.lifeCourse id lives -> own.From, own.To, own.Traits.Treated, own.EndedBy ]

[<Tests>]
let tests =
    testList
        "Spells"
        [ test "start and stop make lives whose changes can be tabulated and fitted" {
              let lives = study ()
              equal (3, 7.0) (lives.Count, lives.Date)
              equal [ 0.0, 2.0, false, "change"; 2.0, 7.0, true, "death" ] (course 2 lives)
              let cells = (lives |> Lexis.byPeriodAndGroup [ 0.0; 99.0 ] [ 0.0; 8.0 ] _.Treated).Cells()
              equal
                  [ false, 1.0, 11.0; true, 1.0, 5.0 ]
                  [ for cell in cells -> cell.Group, float cell.Row.Deaths, cell.Row.Exposure ]

              let care =
                  model {
                      death "death" { rate (Hazard.constant 0.125) }

                      swap "treatment" {
                          rateBy (fun care -> Hazard.constant (if care.Treated then 0.0 else 0.1))
                          becomes (fun _ _ -> { Treated = true })
                      }
                  }

              lives
              |> Population.withChangesNamed (fun before after ->
                  if after.Treated && not before.Treated then "treatment" else "stop")
              |> Likelihood.ofPopulationWith (Causes.asRecorded |> Causes.censoring "departure") care
              |> close 1e-12 (2.0 * log 0.125 - 16.0 * 0.125 + log 0.1 - 11.0 * 0.1)
          }

          test "the same lives come from rows in memory, from a flag called event, and from a saved file" {
              let rows =
                  [ spell 1 50.0 0.0 4.0 false
                    spell 2 60.0 2.0 7.0 true
                    Life(-55.0, { Treated = false }, Id = 3, Entry = 0.0, End = 5.0, Departed = true)
                    spell 2 60.0 0.0 2.0 false ]
              let saved =
                  withScratch (fun path ->
                      Population.writeCsv path (study ())
                      Population.readCsv<Care> path)

              for lives in
                  [ Population.ofSpellsAt 7.0 rows
                    livesWith<Care> [ spells ] (dataFile "layouts/start-stop.csv")
                    saved ] do
                  equal (contents (study ())) (contents lives)

              refuses<ArgumentException, _> [ "Row 1"; "gap" ] (fun () ->
                  Population.ofSpellsAt 7.0 [ spell 2 60.0 0.0 1.0 false; spell 2 60.0 2.0 7.0 true ])
              refuses<ArgumentException, _> [ "Row 0"; "no id" ] (fun () -> Population.ofSpells [ Life(0.0, ()) ])
          }

          test "rows may be in any order, split without a change, named by text, in days, or still open" {
              let expected = [ 0.0, 2.0, false, "change"; 2.0, 7.0, true, "death" ]
              equal expected (course 0 (read [] "P2,62,2,7,1,1 / P2,61,1,2,0,0 / P2,60,0,1,0,0"))
              let days = "2,60,0,730.5,0,0 / 2,60,730.5,2556.75,1,1"
              refused [ "followUp \"stop\""; "365.25" ] (fun () -> read [] days)
              equal expected (course 2 (read [ ReadOptions.followUp "stop" 365.25 ] days))
              let still = read [ ReadOptions.date 9.0 ] "2,60,0,2,0,0 / 2,60,2,,0,1"
              equal [ 69.0, 7.0 ] [ for one in still.Living() -> one.Age, one.Duration ]
              let onCalendar =
                  "id,birth,start,stop,event,treated\n2,1960-01-01,2020-01-01,2022-01-01,0,0\n2,1960-01-01,2022-01-01,2027-01-01,1,1\n"
              equal
                  [ 2020.0, 2022.0, false, "change"; 2022.0, 2027.0, true, "death" ]
                  (course 2 (reading onCalendar (livesWith<Care> [ spells; calendar ])))
          }

          test "spells that do not make one life are refused" {
              for words, rows in
                  [ [ "line 3"; "gap" ], "2,60,0,2,0,0 / 2,60,3,7,1,1"
                    [ "line 3"; "before the life's earlier one stops" ], "2,60,0,2,0,0 / 2,60,1,7,1,1"
                    [ "line 2"; "later one" ], "2,60,0,2,1,0 / 2,60,2,7,1,1"
                    [ "line 3"; "one birth" ], "2,60,0,2,0,0 / 2,30,2,7,1,1"
                    [ "line 2"; "ReadOptions.status" ], "2,60,0,2,2,0" ] do
                  refused words (fun () -> read [] rows)

              equal 2 (read [] "2,60,0,2,0,0 / 3,63,3,7,1,1").Count
          }

          test "without ages, the age is the time of the study" {
              let choices = [ ReadOptions.followUp "time" 1.0; ReadOptions.status "event" [ "1" ] ]
              let survival lives = lives |> Survival.table TimeScale.Age |> Survival.kaplanMeier
              close 1e-12 0.375 ((survival (livesWith<unit> choices (dataFile "layouts/no-age.csv"))).At 6.0)
              // The second life is not yet at risk at 2.
              let late = reading "id,start,stop,event\n1,0,2,1\n2,3,8,0\n3,0,8,0\n" (livesWith<unit> [ spells ])
              close 1e-12 0.5 ((survival late).At 6.0)
          } ]
