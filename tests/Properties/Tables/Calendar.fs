/// Anniversaries are whole years apart, and equal numbers of days are ties.
module Tests.Calendar

open System
open Expecto
open PopSim
open PopSim.FSharp

let private day (year: int) (month: int) (day: int) = CalendarYears.FromDate(DateTime(year, month, day))
let private free = Discount.flat 0.0

let private dated (name: string) =
    let options =
        ReadOptions.defaults
        |> ReadOptions.calendarDates DateOrder.YearFirst
        |> ReadOptions.status "dead" [ "1" ]
    Population.readCsvWith<unit> options (dataFile $"days/{name}")

let private curveOf scale (people: Population<'T>) = people |> Survival.table scale |> Survival.kaplanMeier

let private isCurve (name: string) (curve: EstimatedCurve) =
    let rows, points = numbersIn (dataFile $"days/{name}"), curve.Points()
    equal rows.Length points.Count

    for row, point in Seq.zip rows points do
        Array.iter2 (close 1e-9) row [| point.Time * 365.25; float point.AtRisk; point.Value |]

let private ended entry last dies = Life(1950.0, (), Entry = entry, End = last, Cause = "end", Departed = not dies)

let private anniversaries =
    [ test "a pension from 65 is paid on a 65th birthday, whatever its day" {
          let pension = Payment.yearly (fun i -> if i.Age >= 65.0 then 1.0 else 0.0)

          for offset in 0..364 do
              let birthday = DateTime(2025, 1, 1).AddDays(float offset)
              let date = CalendarYears.FromDate birthday
              let person = Life(CalendarYears.FromDate(birthday.AddYears -65), (), Entry = date)
              let people = Population.ofLivesAt (date + 2.9) [ person ]
              equal 3.0 (Valuation.at date free [ Payment.until (date + 2.9) pension ] people).PresentValue
      }

      test "an indexed payment rises on each anniversary of the valuation date" {
          for start in [ 0.2; 2025.2; day 2025 4 1 ] do
              let valued payment =
                  Population.ofLivesAt (start + 40.0) [ Life(start - 60.0, (), Entry = start, End = start + 40.0) ]
                  |> Valuation.at start free [ Payment.indexed 0.03 payment ]

              for payment in
                  [ Payment.yearly (fun _ -> 1.0)
                    Payment.every 12 (fun _ -> 1.0 / 12.0)
                    Payment.everyInArrears 4 (fun _ -> 0.25)
                    Payment.onAnniversaries 1 _.Birth (fun _ -> 1.0)
                    Payment.inState (fun _ -> 1.0)
                    Payment.whileAlive (fun _ -> 1.0) ] do
                  equal 40 (valued payment).Years.Count
                  (valued payment).Years |> Seq.iteri (fun year flow -> close 1e-9 (1.03 ** float year) flow.Amount)

              close 1e-12 (1.03 ** 40.0) (valued (Payment.onDeath (fun _ -> 1.0))).PresentValue
              close
                  1e-12
                  (1.0506 ** 40.0)
                  (valued (Payment.onDeath (fun _ -> 1.0) |> Payment.indexed 0.02)).PresentValue

          refuses<ArgumentException, _> [ "indexation" ] (fun () ->
              Payment.inState<unit>(fun _ -> 1.0) |> Payment.indexed -1.0)
      } ]

let private ties =
    [ test "ninety days are ninety days, in a leap year or not" {
          for name in [ "ties-leap.csv"; "ties-anniv.csv" ] do
              equal 0.5 ((curveOf TimeScale.SinceEntry (dated name)).At 1.0)

          let across =
              [ ended (day 2016 1 15) (day 2016 4 14) true; ended (day 2017 1 15) (day 2017 4 15) true ]
              |> Population.ofLivesAt 2020.3
          equal
              [ 90.0 / 365.25, 2 ]
              [ for point in (curveOf TimeScale.Duration across).Points() -> point.Time, point.Events ]
      }

      test "curves from calendar dates are R's on days, also once saved, filtered or cut" {
          let people = dated "lives.csv"
          let reopened =
              withScratch (fun path ->
                  Population.writeCsv path people
                  Population.readCsv<unit> path)

          for lives in [ people; reopened ] do
              lives |> curveOf TimeScale.SinceEntry |> isCurve "since-entry.csv"
              lives |> curveOf TimeScale.Duration |> isCurve "since-entry.csv"
              lives
              |> Population.filter (fun life -> life.End > life.Entry)
              |> curveOf TimeScale.Age
              |> isCurve "age.csv"

              for date in [ day 2017 6 1; day 2017 6 1 + 0.001 ] do
                  lives.At date |> curveOf TimeScale.SinceEntry |> isCurve "until-june-2017.csv"
      }

      test "times that differ only by rounding are ties" {
          for first, second in [ true, false; false, true ] do
              let people = Population.ofLivesAt 2021.0 [ ended 2020.0 2020.1 first; ended 2019.1 2019.2 second ]
              equal 0.5 ((curveOf TimeScale.SinceEntry people).At 0.1)
      }

      seeded "whole years stay whole, in a run from a calendar date and under a follow-up in years" (fun rng ->
          let members =
              Population.ofLivesAt
                  (day 2025 4 1)
                  [ for i in 1..28 -> Life(day (1961 + i % 4) 3 i, (), Entry = day 2025 4 1) ]
          let retired = (runOn Engine.Lifelines rng 2030.0 (model { maxAge 65.0 }) members).Population
          equal [ 65.0 ] [ for point in (curveOf TimeScale.Age retired).Points() -> point.Time ]

          let followed = [ ended (day 2016 1 15) (day 2017 1 15) true; ended (day 2017 1 15) (day 2018 1 15) false ]
          equal 0.5 ((Population.ofLivesAt 2020.0 followed |> curveOf TimeScale.SinceEntry).At 1.0)) ]

[<Tests>]
let tests = testList "Calendar" (anniversaries @ ties)
