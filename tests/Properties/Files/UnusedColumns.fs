/// Columns of a file of lives that nothing reads: refused while they could change the lives, and otherwise ignored.
module Tests.UnusedColumns

open Expecto
open PopSim
open PopSim.FSharp
open Tests.Reading

let private dated = ReadOptions.date 2025.0

/// A slash is a line end, unless it stands between digits.
let private read choices (text: string) = reading (text.Replace(" / ", "\n")) (livesWith<unit> choices)
let private deaths (lives: Population<unit>) = lives.Lives() |> Seq.filter _.Died |> Seq.length
let private entries (lives: Population<unit>) = [ for life in lives -> life.Entry ]

let private doubted (name: string) (cure: string) choices text =
    refused [ $"column '{name}'"; cure; "withoutColumn" ] (fun () -> read choices text)
    Expect.contains (read (ReadOptions.withoutColumn name :: choices) text).Report.ColumnsSkipped name "Left out"

[<Tests>]
let tests =
    testList
        "Unused columns"
        [ test "dates that could be the ends are refused under any name, until they are named" {
              for choices, text in
                  [ [ dated ], "birth,x7 / 1950,2020.5 / 1960,"
                    [ dated ], "birth,x7 / 1950,2020 / 1960,NA"
                    [ dated ], "birth,entry,x7 / 1950,2000,2020 / 1960,2000,"
                    [], "birth,x7 / -50,-3 / -40,"
                    [ ReadOptions.date 20.0 ], "birth,x7 / -50,3 / -40,"
                    [ dated; calendar ], "birth,x7 / 1950-01-01,20200301 / 1960-01-01,"
                    [ dated; ReadOptions.calendarDates DateOrder.DayFirst ],
                    "birth,x7 / 1/1/1950,31/03/2020 / 1/1/1960,"
                    [ dated ], "birth,x7" + String.replicate 3000 " / 1960," + " / 1950,2020" ] do
                  doubted "x7" "column \"death\" \"x7\"" choices text
                  equal 1 (deaths (read (ReadOptions.column "death" "x7" :: choices) text))

              for choices, text in
                  [ [ dated ], "birth,x7 / 1950,2020 / 1960,9999"
                    [ dated ], "birth,x7 / 1950,2020 / 1960,0"
                    [ dated ], "birth,x7 / 1950,2020-03-01 / 1960,9999-12-31 / 1970,alive"
                    [ dated ], "birth,x7 / 1950,2020-03-01 / 1960,0000-00-00"
                    [ dated ], "birth,x7 / 1950,2020-03-01 / 1960,1900-01-01"
                    [ dated ], "birth,x7 / 1950,2020-03-01 / 1980,1970-01-01"
                    [ dated ], "birth,x7 / 1950,2020 / 1960,-1"
                    [ dated ], "birth,x7 / 1950,2020-03-01 / 1960,2020-03-01"
                    [ dated ], "birth,x7 / 1950,2020Q1 / 1960,"
                    [ dated ], "birth,x7 / 1950,3/1/20 / 1960,"
                    [ dated ], "birth,x7 / 1950,Mar 2020 / 1960,"
                    [ dated ], "age,x7 / 70,2020 / 60,"
                    [], "age,x7 / 70,2020 / 60,"
                    [], "age,x7 / 70,2020-03-01 / 60,"
                    [], "birth,x7 / 1950,2020 / 1960," ] do
                  refused [ "column 'x7'"; "ends" ] (fun () -> read choices text)

              doubted "leave_date" "ends" [ dated ] "birth,leave_date / 1950,43831 / 1960,"
              doubted "age_at_death" "ends" [ dated ] "birth,age_at_death / 1950,70 / 1960,"
          }

          test "dates that could be the entries, or the exits of the others, are refused too" {
              let text = "birth,death,x7 / 1950,2020,1985 / 1960,,2001"
              doubted "x7" "column \"entry\" \"x7\"" [ dated ] text
              equal [ 1985.0; 2001.0 ] (entries (read [ dated; ReadOptions.column "entry" "x7" ] text))
              doubted "entry_age" "entries" [ dated ] "birth,death,entry_age / 1950,2020,35 / 1960,,41"

              for exit in [ ""; "2020" ] do
                  doubted "x7" "'out'" [ dated ] $"birth,entry,death,x7 / 1950,2000,2020,{exit} / 1950,2000,,2015"

              doubted "x7" "'out'" [ dated ] "birth,entry,death,x7 / 1950,2000,,2020 / 1950,2000,,"
              let cured = read [ dated ] "birth,entry,death,out / 1950,2000,2020,no / 1950,2000,2015,yes"
              equal (1, 0) (deaths cured, cured.Alive)
          }

          test "a status is refused until it is named" {
              for name, dead, other in
                  [ "status", "1", "0"; "status", "tot", "weg"; "x7", "Died", "censored"; "dead", "Y", "N" ] do
                  let text = $"birth,death,{name} / 1950,2020,{dead} / 1960,2021,{other}"
                  doubted name $"status \"{name}\"" [] text
                  equal 1 (deaths (read [ ReadOptions.status name [ dead ] ] text))

              for ends, dead, other, living in
                  [ "death", "died", "moved", "active"; "end", "D", "W", ""; "end", "ja", "nein", "nein" ] do
                  let text = $"birth,{ends},x7 / 1950,2020,{dead} / 1960,2021,{other} / 1961,,{living} / 1962,,{living}"
                  let choices = [ dated; ReadOptions.column "death" ends ]
                  doubted "x7" "status" choices text
                  equal 1 (deaths (read (ReadOptions.status "x7" [ dead ] :: choices) text))

              doubted "x7" "status" [ dated ] "birth,x7 / 1950,dead / 1960,alive"
              doubted "x7" "status" [ dated ] "birth,death,x7 / 1950,2020,dead / 1960,,lapsed"
              doubted "status" "followUp" [] "age,time,status / 50,3,2 / 60,4,1"
              doubted "x7" "status" [ ReadOptions.followUp "time" 1.0 ] "age,time,x7 / 50,3,1 / 60,4,0"
              doubted "x7" "status" [ ReadOptions.column "death" "exit" ] "birth,exit,x7 / 1950,2003,1 / 1960,2004,0"
          }

          test "weights are refused until they are named" {
              for name in [ "weight"; "count"; "PERWT"; "hh_weight"; "population" ] do
                  let text = $"id,age,{name} / a,30,120.5 / b,40,80"
                  doubted name "column \"weight\"" [] text
                  let lives = read [ ReadOptions.column "weight" name ] text
                  equal [ 120.5; 80.0 ] [ for life in lives -> lives.WeightOf life.Id ]

              let bodies =
                  reading "age,kg\n30,70\n" (livesWith<{| Weight: float |}> [ ReadOptions.column "weight" "kg" ])
              equal 1.0 (bodies.WeightOf 0)
          }

          test "a year among the ages is refused, and so is one of two digits among the births" {
              refused [ "line 3"; "1985"; "a year" ] (fun () -> read [] "age / 40 / 1985")
              equal [ 1985.0 ] (birthsOf (read [ dated ] "birth / 1985"))

              for birth in [ 85; -40 ] do
                  refused [ "line 3"; "four digits" ] (fun () -> read [ dated ] $"birth / 1950 / {birth}")

              equal 2 (read [ dated ] "birth,death / 1950, / 85,160").Count
          }

          test "a study is not read without ages while a column could give them" {
              let followed = [ ReadOptions.followUp "time" 1.0 ]
              let text = "age_at_entry,time,event / 50,3,1"
              doubted "age_at_entry" "column \"age\"" followed text
              equal [ -50.0 ] (birthsOf (read (ReadOptions.column "age" "age_at_entry" :: followed) text))
          }

          test "ordinary extra columns need no option" {
              for choices, text in
                  [ [ dated ],
                    "birth,salary,children,male,town,phone / 1950,41000,2,1,Bath,0117 496 0000 / 1960,2010,0,0,York,"
                    [ dated ],
                    "birth,status,smoking_status,weight_kg,service / 1950,active,1,70,12.5 / 1960,retired,0,80,"
                    [ dated ], "birth,death_benefit,postcode,weight / 1950,90000,1011,1 / 1960,50000,9000,1"
                    [ dated; calendar ],
                    "birth,cohort,valued,due / 1950-05-01,1950,2025-01-01,2031-01-01 / 1960-05-01,1960,2025-01-01,2040-01-01"
                    [ dated ], "birth,year,extracted / 1950,2024,2024-12-31 / 1960,2024,2024-12-31"
                    [], "age,valued / 30,2025-03-31 / 40,2025-03-31"
                    [ dated ], "birth,mother_born / 1950,1925 / 1960,1931"
                    [ dated ], "birth,entry,death,reviewed / 1950,2000,2020,2015 / 1960,2000,,2018"
                    [ dated ], "birth,death,status,dead,death_year / 1950,2020.5,dead,1,2020 / 1960,,alive,0,"
                    [], "birth,death,male,group / 1900,1970,1,2 / 1905,1980,0,1"
                    [], "age,year,salary,x,hand / 30,2020,2000,0.5,left / 40,2020,2100,0.7,right"
                    [ ReadOptions.date 22.0 ], ",birth,death,male / 1,-30,4.5,1 / 2,-40,,0" ] do
                  let lives = read choices text
                  equal 2 lives.Count
                  quiet lives.Warnings
          }

          test "cause and since are read, unless the traits take them" {
              let text = "birth,death,cause,since / 1950,2020,cancer, / 1960,,,2023.5"
              let lives = read [ dated ] text
              equal ("cancer", 1.5) ((lives.Life 0).Cause, (Seq.head (lives.Living())).Duration)
              let claims = reading "age,cause\n50,back\n" (livesWith<{| Cause: string |}> [])
              equal null (claims.Life 0).Cause
              refused [ "line 2"; "withoutColumn \"cause\"" ] (fun () -> read [] "age,cause / 50,back")
              equal 1 (read [ ReadOptions.withoutColumn "cause" ] "age,cause / 50,back").Alive
              let coded = "birth,death,cause / 1950,2020,2 / 1960,2021,0"
              refused [ "line 3"; "ReadOptions.status" ] (fun () -> read [] coded)
              equal [ "2"; "departure" ] [ for life in read [ ReadOptions.status "cause" [ "2" ] ] coded -> life.Cause ]
          } ]
