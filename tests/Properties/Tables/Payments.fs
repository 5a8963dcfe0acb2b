/// Payments, values by life, and expected values, against closed forms.
module Tests.Payments

open Expecto
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

let private interest = Discount.flat 0.04
let private force = log 1.04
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

let private expected =
    let constant level = Contingency.life 50.0 (Hazard.constant level)

    [ test "constant hazards give the textbook values" {
          let a level = 1.0 / (level + force)
          close 1e-8 (a 0.03) (constant 0.03 |> Contingency.annuity interest)
          close 1e-8 (0.03 * a 0.03) (constant 0.03 |> Contingency.insurance interest)
          close
              1e-9
              (1.0 / 12.0 / (1.0 - exp (-(0.03 + force) / 12.0)))
              (constant 0.03 |> Contingency.annuityDue 12 interest)
          close 1e-9 (1.0 / (exp (0.03 + force) - 1.0)) (constant 0.03 |> Contingency.annuityInArrears 1 interest)
          close 1e-8 (a 0.08) (Contingency.joint (constant 0.03) (constant 0.05) |> Contingency.annuity interest)
          let last = Contingency.lastSurvivor (constant 0.03) (constant 0.05)
          close 1e-8 (a 0.03 + a 0.05 - a 0.08) (Contingency.annuity interest last)
          close 1e-8 (0.03 * a 0.03 + 0.05 * a 0.05 - 0.08 * a 0.08) (Contingency.insurance interest last)
          let term = constant 0.03 |> Contingency.forTerm 10.0
          close 1e-8 (0.03 * a 0.03 * (1.0 - exp (-10.0 / a 0.03))) (Contingency.insurance interest term)
          close 1e-8 (0.03 / (0.03 + log 0.99)) (constant 0.03 |> Contingency.insurance (Discount.flat -0.01))
          close 1e-8 (1.0 / (0.02 + log 0.982)) (constant 0.02 |> Contingency.annuity (Discount.flat -0.018))
          refuses<System.ArgumentException, _> [ "discount" ] (fun () ->
              constant 0.02 |> Contingency.annuity (Discount.flat -0.03))
          let ended = Discount.ofFunction (fun term -> if term < 10.0 then 1.0 else 0.0)
          equal 10.0 (constant 0.0 |> Contingency.annuityDue 1 ended)
          let paused = Discount.ofFunction (fun term -> if term >= 5.0 && term < 10.0 then 0.0 else 1.0)
          close 1e-6 ((1.0 - exp -0.1 + exp -0.2) / 0.02) (constant 0.02 |> Contingency.annuity paused)
          refuses<System.ArgumentException, _> [ "run off" ] (fun () -> constant 0.0 |> Contingency.annuity free)
          refuses<System.ArgumentException, _> [ "term last" ] (fun () -> Contingency.joint term last)
      }

      // Dickson, Hardy and Waters, Actuarial Mathematics for Life Contingent Risks: the standard ultimate model at 5%.
      test "Makeham's law gives the published annuities" {
          let life age = Contingency.life age (Hazard.gompertzMakeham 2.7e-6 (log 1.124) 0.00022)
          let due = Contingency.annuityDue 1 (Discount.flat 0.05)
          close 1e-5 13.5498 (due (life 65.0))
          close 1e-5 11.6831 (due (Contingency.joint (life 65.0) (life 65.0)))
          close 1e-5 7.8435 (due (life 65.0 |> Contingency.forTerm 10.0))
      }

      test "an insurance is 1 less the interest on an annuity, under poles, spikes and certain deaths" {
          for hazard in
              [ Hazard.weibull 0.5 20.0
                Hazard.step [ 0.0, 0.01; 5.5, 1e6 ]
                Hazard.constant 0.01 + Hazard.exactly 7.25 ] do
              let life = Contingency.lastSurvivor (Contingency.life 0.0 hazard) (constant 0.5)
              close 1e-7 (1.0 - force * Contingency.annuity interest life) (Contingency.insurance interest life)
      }

      test "an insurance pays on the day of a pulse in a function" {
          let day = 1.0 / 365.0
          let pulse = Hazard.ofFunction 365.0 (fun age -> if 3.3 <= age && age < 3.3 + day then 365.0 else 0.0)
          let truth = 1.04 ** -3.3 * 365.0 / (365.0 + force) * (1.0 - exp (-1.0 - force * day))
          close 1e-7 truth (Contingency.life 0.0 pulse |> Contingency.forTerm 10.0 |> Contingency.insurance interest)
      }

      test "a life is refused on dates that its hazard does not count in" {
          let level = Hazard.constant 0.05
          let trend = Hazard.step [ 2025.0, 1.0; 2035.0, 0.5 ] |> Hazard.overTime
          let isRefused call = refuses<System.ArgumentException, _> [ "calendar years" ] call
          isRefused (fun () -> Contingency.life 65.0 (level * trend))
          isRefused (fun () -> Contingency.life 65.0 (Hazard.piecesByPeriod [ 2025.0, level; 2035.0, 0.5 * level ]))
          isRefused (fun () -> Contingency.lifeAt 2025.0 65.0 (Hazard.overTime (Hazard.gompertz 0.05 -0.01)))
          isRefused (fun () -> Hazard.cohortLifeExpectancy -65.0 65.0 (level * trend))
          isRefused (fun () -> LifeTable.ofHazard [ 0.0; 1.0 ] trend)

          let truth = 20.0 * (1.0 - exp -0.5) + 40.0 * exp -0.5
          close 1e-8 truth (Contingency.lifeAt 2025.0 65.0 (level * trend) |> Contingency.annuity free)
          close 1e-8 truth (Hazard.cohortLifeExpectancy 1960.0 65.0 (level * trend))
          let fromZero = Hazard.step [ 0.0, 0.05; 10.0, 0.025 ] |> Hazard.overTime
          close 1e-8 truth (Contingency.life 65.0 fromZero |> Contingency.annuity free)
      }

      test "a life past an exact age is refused, until the hazard says what holds" {
          let annuity closing = Contingency.life 95.0 (Hazard.constant 0.5 + closing) |> Contingency.annuity free
          refuses<System.ArgumentException, _> [ "exactlyOrAtOnce" ] (fun () -> annuity (Hazard.exactly 90.0))
          equal 0.0 (annuity (Hazard.exactlyOrAtOnce 90.0))
          close 1e-8 2.0 (annuity (Hazard.exactlyOrNever 90.0))
      }

      test "a fit of younger ages values a term within them, and nothing beyond" {
          let build = MathNet.Numerics.LinearAlgebra.Matrix<float>.Build
          let deaths = build.Dense(3, 4, fun _ year -> 1000.0 * 0.5 ** float year)
          let fitted = LeeCarter.fit [ 60.0; 70.0; 80.0 ] [ 2021.0 .. 2024.0 ] deaths (build.Dense(3, 4, 1250.0))
          let hazard = LeeCarter.centralHazard 1 fitted
          let life = Contingency.lifeAt 2025.0 65.0
          close 1e-6 (20.0 * (1.0 - exp -1.25)) (life hazard |> Contingency.forTerm 25.0 |> Contingency.annuity free)
          refuses<System.ArgumentException, _> [ "from age 90"; "splice" ] (fun () ->
              Contingency.annuity free (life hazard))
          refuses<System.ArgumentException, _> [ "from age 90" ] (fun () ->
              Hazard.cohortLifeExpectancy 1960.0 65.0 hazard)
          close 1e-6 20.0 (life (Hazard.splice 90.0 hazard (Hazard.constant 0.05)) |> Contingency.annuity free)
      }

      onEach everyEngine "simulated payments have their expected values" (fun engine rng ->
          let hazard = Hazard.gompertz 1e-4 0.08
          let model =
              model {
                  maxAge 90.0
                  death<unit> "death" { rate hazard }
              }
          let life = Contingency.life 75.0 (hazard + Hazard.exactly 90.0)
          let count = size (if engine = Engine.Reference then 1500 else 20_000)
          let run = Population.init count (fun _ -> 75.0, ()) |> runOn engine rng 16.0 model

          for payment, truth in
              [ Payment.every 4 (fun _ -> 0.25), Contingency.annuityDue 4 interest life
                Payment.everyInArrears 1 one, Contingency.annuityInArrears 1 interest life
                Payment.onDeath (fun _ -> 10.0), 10.0 * Contingency.insurance interest life ] do
              (Valuation.byLife 0.0 interest [ payment ] run.Population).Lives
              |> Seq.map _.PresentValue
              |> meanIs (26.0 / sqrt (float count)) truth) ]

let private errors =
    let couples = Link.mutual "couples"
    let dying = death<int> "death" { rate (Hazard.constant 0.2) }
    let valued model start rng =
        (runOn Engine.Automatic rng 5.0 model start).Population
        |> Valuation.byLife 0.0 free [ Payment.until 5.0 (Payment.yearly one) ]
    let paired = allOf 200 0 |> Population.link couples [ for i in 0..2..199 -> i, i + 1 ]
    let hook action =
        model {
            dying
            onEnd "grief" action
        }

    // Each case is wrong by a factor of 1.4 or more if lives are taken as independent, or all who enter as random.
    [ for name, model, start in
          [ "linked lives",
            hook (fun _ e everyone -> everyone.Linked(couples, e.Individual) |> Array.iter everyone.Kill),
            paired
            "descendants",
            model {
                dying
                birth<int> "birth" { rate (Hazard.constant 0.3) }
            },
            allOf 200 0
            "lives due to join", model { dying }, Population.ofLives [ for i in 0..199 -> Life(float (i % 2), 0) ]
            "entrants in fours",
            model {
                dying
                entry "entry" {
                    poisson (Hazard.constant 20.0)
                    newcomers (fun _ _ -> List.replicate 4 (0.0, 0))
                }
            },
            Population.empty ] do
          seeded $"one run's standard error is the spread between runs: {name}" (fun rng ->
              let runs = Array.init (size 4000) (fun _ -> valued model start rng)
              let mean = runs |> Array.averageBy _.Total.PresentValue
              let claimed = runs |> Array.averageBy (fun run -> run.StandardError() ** 2.0)
              runs |> Array.map (fun run -> (run.Total.PresentValue - mean) ** 2.0 / claimed) |> meanIs 0.15 1.0)

      // Each standard error is itself estimated to 3% from 1,000 families, and six times that is allowed.
      seeded "the standard error of a group of children rests on their mothers being given" (fun rng ->
          let bearing =
              model {
                  birth "birth" {
                      rateBy (fun isChild -> Hazard.constant (if isChild then 0.0 else 1.0))
                      child (fun _ _ -> true)
                  }
              }
          let people = (runOn Engine.Lifelines rng 10.0 bearing (allOf 1000 false)).Population
          close
              0.18
              100.0
              ((Valuation.byLife 0.0 free [ Payment.until 10.0 (Payment.onBirth one) ] people).StandardErrorOf id))

      seeded "lives that are joined to a run's result are given, also once saved" (fun rng ->
          let mortality = model { death<unit> "death" { rate (Hazard.constant 0.1) } }
          let due = Population.ofLivesAt 1.0 [ for _ in 1..1000 -> Life(0.0, (), Entry = 2.0) ]
          let joined = Population.join (runOn Engine.Lifelines rng 1.0 mortality (newborns 1)).Population due
          let reopened =
              withScratch (fun path ->
                  Population.writeCsv path joined
                  Population.readCsv<unit> path)

          for start in [ joined; reopened ] do
              let people = (runOn Engine.Lifelines rng (2.0 + 10.0 * log 2.0) mortality start).Population
              let payment = Payment.until people.Date (Payment.onDeath one)
              close 0.18 (sqrt 250.0) ((Valuation.byLife 1.0 free [ payment ] people).StandardError()))

      seeded "a standard error is refused where strangers depend on each other" (fun rng ->
          for tied in
              [ hook (fun rng _ everyone ->
                    if everyone.Alive > 0 then
                        everyone.Change(everyone.Pick rng, 1))
                model {
                    death<int> "death" {
                        rate (Hazard.constant 0.001)
                        scaledBy _.Alive
                    }
                } ] do
              refuses<System.InvalidOperationException, _> [ "ensemble" ] (valued tied paired rng).StandardError

          let chain = allOf 200 0 |> Population.link couples [ for i in 1..199 -> i - 1, i ]
          refuses<System.InvalidOperationException, _>
              [ "1 families"; "ensemble" ]
              (valued (model { dying }) chain rng).StandardError) ]

[<Tests>]
let tests = testList "Payments" (schedules @ expected @ errors)
