/// Payments on their dates, and values by life, against closed forms.
module Tests.Payments

open Expecto
open PopSim
open PopSim.FSharp

let private interest = Discount.flat 0.04
let private free = Discount.flat 0.0
let private one (_: Individual<'T>) = 1.0

let private schedules =
    let lives =
        Population.ofLivesAt
            3.0
            [ Life(-40.25, "dies", Entry = 0.0, End = 1.5, Cause = "death")
              Life(-30.0, "leaves", Entry = 0.1, End = 2.0, Cause = "lapse", Departed = true)
              Life(-20.0, "stays", Entry = 0.0)
              Life(1.25, "child", Parent = 2) ]

    let paid payment =
        let dates = ResizeArray()
        let note (i: Individual<string>) =
            dates.Add(i.Traits, i.Time)
            1.0
        let total = Valuation.at 0.0 interest [ Payment.until 3.0 (payment note) ] lives
        let counted = List.ofSeq dates
        close 1e-12 (counted |> List.sumBy (fun (_, time) -> 1.04 ** -time)) total.PresentValue
        counted |> List.groupBy fst |> List.map (fun (name, own) -> name, List.map snd own),
        [ for year in total.Years -> year.Amount ]

    [ test "payments fall on their dates" {
          equal
              [ "dies", [ 0.0; 0.5; 1.0 ]
                "leaves", [ 0.5; 1.0; 1.5 ]
                "stays", [ 0.0..0.5..2.5 ]
                "child", [ 1.5; 2.0; 2.5 ] ]
              (fst (paid (Payment.every 2)))

          // In arrears, an amount is read just before its date.
          let readings, byYear = paid (Payment.everyInArrears 2)
          equal [ 6.0; 7.0; 4.0 ] byYear
          equal
              [ "dies", [ 0.5; 1.0; 1.5 ]
                "leaves", [ 0.5..0.5..2.0 ]
                "stays", [ 0.5..0.5..3.0 ]
                "child", [ 1.5..0.5..3.0 ] ]
              [ for name, times in readings -> name, [ for time in times -> System.Math.Round(time, 12) ] ]
          equal
              [ "dies", [ 0.75 ]; "leaves", [ 1.0 ]; "stays", [ 0.0; 1.0; 2.0 ]; "child", [ 1.25; 2.25 ] ]
              (fst (paid (Payment.onAnniversaries 1 _.Birth)))
          equal [] (fst (paid (Payment.onAnniversaries 1 (fun _ -> infinity))))
          equal [ "dies", [ 1.5 ] ] (fst (paid Payment.onDeath))
          equal [ "leaves", [ 2.0 ] ] (fst (paid Payment.onDeparture))
          equal [ "child", [ 1.25 ] ] (fst (paid Payment.onBirth))
          equal [ "leaves", [ 0.1 ] ] (fst (paid Payment.onEntry))
          refuses<System.ArgumentException, _> [ "payments a year" ] (fun () -> Payment.every<unit> 0 one)
          refuses<System.ArgumentException, _> [ "first date" ] (fun () ->
              paid (Payment.onAnniversaries 1 (fun _ -> nan)))
      }

      seeded "a policy that ends at an age on its anniversary pays no further premium" (fun rng ->
          let policies =
              List.init 1000 (fun _ ->
                  let date, age = rng.Uniform(2020.0, 2021.0), rng.Uniform(20.0, 60.0) in
                  Life(date - age, age, Entry = date))
          let expiry = model { departure "expiry" { rateBy (fun age -> Hazard.exactly (age + 5.0)) } }
          let run = Population.ofLivesAt 2020.0 policies |> runOn Engine.Lifelines rng 2030.0 expiry
          equal 5000.0 (Valuation.at 2020.0 free [ Payment.onAnniversaries 1 _.Entry one ] run.Population).PresentValue)

      seeded "a monthly payment until 65 is made once for each month, however its dates round" (fun rng ->
          let retiring = model { atAge "retirement" 65.0 (fun _ _ -> Fate.becomes true) }
          let working (i: Individual<bool>) = if i.Traits then 0.0 else 1.0

          for date in [ 0.0; 2025.0; 2025.1 ] do
              let start = Population.initAt date 480 (fun i -> 65.0 - float (i + 1) / 12.0, false)
              let people = (runOn Engine.Lifelines rng (date + 41.0) retiring start).Population

              for payment in
                  [ Payment.every 12 working
                    Payment.everyInArrears 12 working
                    Payment.every 12 (fun i -> if i.Age < 65.0 then 1.0 else 0.0)
                    Payment.everyInArrears 12 (fun i -> if i.Age < 65.0 then 1.0 else 0.0)
                    Payment.everyInArrears 12 (fun i -> if i.Age <= 65.0 then 1.0 else 0.0) ] do
                  equal
                      [ 1.0 .. 480.0 ]
                      [ for life in (Valuation.byLife date free [ payment ] people).Lives -> life.PresentValue ]

          for months in 1..480 do
              let age = 65.0 - float months / 12.0

              for life in
                  [ Contingency.life age (Hazard.exactly 65.0)
                    Contingency.life age Hazard.zero |> Contingency.forTerm (65.0 - age) ] do
                  close 1e-12 (float months / 12.0) (Contingency.annuityDue 12 free life)
                  close 1e-12 (float months / 12.0) (Contingency.annuityInArrears 12 free life))

      test "a payment in arrears is for the period that it closes" {
          for start in [ 0.0; 2025.0 ] do
              let valued until amount =
                  Population.ofLivesAt (start + until) [ Life(start - 60.0, (), Entry = start) ]
                  |> Valuation.at start free [ Payment.everyInArrears 1 amount ]

              for until in [ 10.0; 20.0 ] do
                  let term = valued until (fun i -> if i.Time < start + 10.0 then 1.0 else 0.0)
                  equal (10.0, []) (term.PresentValue, List.ofSeq term.Warnings)

              equal 15.0 (valued 20.0 (fun i -> if i.Age >= 65.0 && i.Age < 80.0 then 1.0 else 0.0)).PresentValue
      }

      test "thirty years hold thirty yearly payments, from any month" {
          for month in 0..11 do
              let from, until = 2025.0 + float month / 12.0, 2055.0 + float month / 12.0
              let people = Population.ofLivesAt until [ Life(2000.0, (), Entry = from) ]

              for payment in [ Payment.yearly one; Payment.everyInArrears 1 one ] do
                  let valued = Valuation.at from free [ Payment.until until payment ] people
                  equal (30.0, 30) (valued.PresentValue, valued.Years.Count)
      }

      seeded "years since entry are whole on each anniversary, however the amount counts them" (fun rng ->
          let people =
              Population.ofLivesAt 20.0 (List.init 200 (fun _ -> Life(-40.0, (), Entry = rng.Uniform(0.0, 5.0))))

          for isDue, truth in
              [ (fun (i: Individual<unit>) -> i.Time - i.Entry < 10.0), 10.0
                (fun i -> i.Time < i.Entry + 10.0), 10.0
                (fun i -> i.Time - i.Entry <= 10.0), 11.0
                (fun i -> i.Time <= i.Entry + 10.0), 11.0
                (fun i -> i.Time - i.Entry = 10.0), 1.0 ] do
              let payment = Payment.onAnniversaries 1 _.Entry (fun i -> if isDue i then 1.0 else 0.0)
              equal (200.0 * truth) (Valuation.at 0.0 free [ Payment.until 20.0 payment ] people).PresentValue)

      test "an amount that rounding decides is refused" {
          let start = 2025.2
          let valued payment =
              Population.ofLivesAt (start + 40.0) [ Life(1960.0, (), Entry = start) ]
              |> Valuation.at start interest [ Payment.until (start + 40.0) payment ]
              |> _.PresentValue

          for schedule in [ Payment.yearly; Payment.onAnniversaries 1 _.Entry ] do
              refuses<System.ArgumentException, _> [ "Rounding"; "Payment.indexed" ] (fun () ->
                  valued (schedule (fun i -> 1.04 ** floor (i.Time - start))))
              let rising amount = valued (schedule amount |> Payment.indexed 0.04)
              close 1e-12 40.0 (rising one)
              close 1e-12 30.0 (rising (fun i -> if i.Time < start + 30.0 then 1.0 else 0.0))
              close 1e-12 465.0 (rising (fun i -> max 0.0 (30.0 - (i.Time - start))))
      }

      test "a discount may jump, and may start at zero" {
          let between from until = Discount.ofFunction (fun term -> if from <= term && term < until then 1.0 else 0.0)
          close
              1e-6
              2.25
              (Valuation.at
                  0.0
                  (between 0.0 2.25)
                  [ Payment.whileAlive one ]
                  (Population.ofLivesAt 5.0 [ Life(0.0, ()) ]))
                  .PresentValue
          close
              1e-12
              (exp -1.0 + exp -1.1)
              (Contingency.life 0.0 (Hazard.constant 0.1) |> Contingency.annuityDue 1 (between 10.0 12.0))
      }

      test "values by life and by group add up to the total, with weights" {
          let weighted = lives |> Population.withWeights (fun life -> float (life.Id + 1))
          let payments = [ Payment.whileAlive one; Payment.onDeath (fun _ -> 10.0) ] |> List.map (Payment.until 3.0)
          let values = Valuation.byLife 0.0 free payments weighted
          List.iter2 (close 1e-9) [ 11.5; 1.9; 3.0; 1.75 ] [ for life in values.Lives -> life.PresentValue ]
          close 1e-9 (11.5 + 3.8 + 9.0 + 7.0) values.Total.PresentValue
          let groups = values.ByGroup(fun name -> name.Length = 5)
          equal [ false, 3.0; true, 7.0 ] [ for group in groups -> group.Group, group.People ]
          close 1e-9 16.0 groups[1].PresentValue
      }

      test "a day is paid in full, though one life of thousands has it" {
          let people =
              Population.ofLivesAt 2030.0 (List.replicate 2000 (Life(1960.0, (), Entry = 2021.0, End = 2022.0)))
          let valued payments = (Valuation.at 2020.0 free payments people).PresentValue
          let from start (i: Individual<unit>) = if i.Time >= start then 1.0 else 0.0
          let window length i = from 2021.3 i - from (2021.3 + length) i
          let day, hour = 1.0 / 366.0, 1.0 / 8784.0
          close 1e-4 day (valued [ Payment.whileAlive (fun i -> if i.Id = 77 then window day i else 0.0) ])

          // So much is paid besides that each life is read monthly, until some of them show the window.
          let long = Population.ofLivesAt 2030.0 (List.replicate 2000 (Life(1960.0, (), Entry = 2020.0, End = 2026.0)))
          let raised =
              Valuation.byLife
                  2020.0
                  free
                  [ Payment.onDeath one; Payment.whileAlive (fun i -> 1.0 + window day i) ]
                  long
          raised.Lives |> Seq.iter (fun life -> close 1e-7 (7.0 + day) life.PresentValue)

          refuses<System.ArgumentException, _> [ "under a day"; "two payments" ] (fun () ->
              valued [ Payment.whileAlive (window hour) ])
          close
              2e-3
              (2000.0 * hour)
              (valued [ Payment.whileAlive (from 2021.3); Payment.whileAlive (from (2021.3 + hour) >> (~-)) ])
      } ]

[<Tests>]
let tests = testList "Payments" schedules
