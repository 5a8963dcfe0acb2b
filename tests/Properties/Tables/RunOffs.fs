/// Where a valuation begins and ends: terms, records that are too short, and events on the valuation date.
module Tests.RunOffs

open System
open Expecto
open PopSim
open PopSim.FSharp

let private interest = Discount.flat 0.03
let private free = Discount.flat 0.0
let private one (_: Individual<'T>) = 1.0
let private paidIf (test: Individual<'T> -> bool) (i: Individual<'T>) = if test i then 1.0 else 0.0
let private mortality = Hazard.gompertz 3e-5 0.095
let private dying<'T> = death<'T> "death" { rate mortality }
let private livesOf rng horizon model start = (runOn Engine.Automatic rng horizon model start).Population
let private valueOf payment (people: Population<'T>) = (Valuation.at 0.0 interest [ payment ] people).PresentValue

let private isCutShort payment people =
    refuses<InvalidOperationException, _> [ "0.1%"; "Run until"; "Payment.until" ] (fun () -> valueOf payment people)

let private retiring =
    swap "retirement" {
        rateBy (fun isRetired -> if isRetired then Hazard.zero else Hazard.exactly 65.0)
        becomes (fun _ _ -> true)
    }

let private shortRuns =
    // The truth is the value of the same lives, once they have all ended.
    [ seeded "a valuation is refused, or is within 0.1% of the whole" (fun rng ->
          let ill =
              swap "illness" {
                  rateBy (fun isIll -> Hazard.constant (if isIll then 50.0 else 0.2))
                  becomes (fun _ e -> not e.Traits)
              }
          let whole =
              Population.init 1500 (fun _ -> 65.0, false)
              |> livesOf
                  rng
                  70.0
                  (model {
                      dying
                      ill
                  })

          for payment in
              [ Payment.inState (fun _ -> 1.0)
                Payment.inState (fun isIll -> if isIll then 1.0 else 0.0)
                Payment.every 4 (paidIf (fun i -> i.Age >= 90.0))
                Payment.everyInArrears 1 one |> Payment.indexed 0.05
                Payment.onAnniversaries 1 (fun i -> i.Birth + 100.0) one
                Payment.yearly (paidIf (fun i -> i.Time = 1.0 || i.Time = 25.0))
                Payment.yearly one |> Payment.until 22.0
                Payment.on "illness" one
                Payment.onDeath one ] do
              let truth = valueOf payment whole

              for horizon in [ 0.0; 1.0; 10.0; 20.0; 30.0; 33.0; 36.0; 40.0 ] do
                  try
                      close 0.001 truth (valueOf payment (whole.At horizon))
                  with :? InvalidOperationException ->
                      isCutShort payment (whole.At horizon))

      seeded "a few very old survivors need no term" (fun rng ->
          let people = Population.init 50_000 (fun _ -> 65.0, ()) |> livesOf rng 42.0 (model { dying })
          Expect.isGreaterThan people.Alive 0 "Survivors"
          let life = Contingency.life 65.0 mortality

          // The tolerances are five standard errors.
          close 0.009 (Contingency.annuity interest life) (valueOf (Payment.inState (fun _ -> 1.0)) people / 5e4)
          close 0.006 (Contingency.insurance interest life) (valueOf (Payment.onDeath one) people / 5e4)
          let undiscounted = Valuation.at 0.0 free [ Payment.inState (fun _ -> 1.0) ] people
          close 0.011 (Hazard.lifeExpectancy 65.0 mortality) (undiscounted.PresentValue / 5e4))

      seeded "a term gives the value of that term, on a run of any length" (fun rng ->
          let whole = Population.init 500 (fun _ -> 65.0, ()) |> livesOf rng 70.0 (model { dying })
          let ends = [ for life in whole -> life.End ]
          let discounted dates = dates |> List.sumBy (fun date -> 1.03 ** -date)

          for payment, truth in
              [ Payment.yearly one, ends |> List.sumBy (fun last -> discounted [ 0.0 .. min 9.0 last ])
                Payment.everyInArrears 1 one, ends |> List.sumBy (fun last -> discounted [ 1.0 .. min 10.0 last ])
                Payment.onAnniversaries 1 _.Entry one,
                ends |> List.sumBy (fun last -> discounted [ 0.0 .. min 9.0 last ])
                Payment.whileAlive one, ends |> List.sumBy (fun last -> (1.0 - 1.03 ** -(min 10.0 last)) / log 1.03)
                Payment.onDeath one, discounted (List.filter (fun last -> last <= 10.0) ends) ] do
              isCutShort payment (whole.At 10.0)

              for people in [ whole.At 10.0; whole.At 15.0; whole ] do
                  close 1e-8 truth (valueOf (Payment.until 10.0 payment) people)

          refuses<ArgumentException, _> [ "a date"; "number of years" ] (fun () ->
              Population.ofLivesAt 2045.0 [ Life(2025.0, ()) ]
              |> Valuation.at 2025.0 interest [ Payment.yearly one |> Payment.until 20.0 ])

          refuses<ArgumentException, _> [ "valuation date is 0"; "2025" ] (fun () ->
              Population.ofLivesAt 2045.0 [ Life(2025.0, (), End = 2030.0) ] |> valueOf (Payment.yearly one)))

      seeded "amounts that have ended need no term" (fun rng ->
          let people =
              Population.init 500 (fun i -> 55.0 + float i / 50.0, false)
              |> livesOf
                  rng
                  10.0
                  (model {
                      dying
                      retiring
                  })
          let schedule = Array.create 10 1.0
          let forTenYears = valueOf (Payment.yearly one |> Payment.until 10.0) people
          equal forTenYears (valueOf (Payment.yearly (paidIf (fun i -> i.Time < 10.0))) people)
          equal forTenYears (valueOf (Payment.yearly (fun i -> schedule[int i.Time])) people)

          for payment in
              [ Payment.every 12 (paidIf (fun i -> i.Age < 65.0))
                Payment.everyInArrears 12 (paidIf (fun i -> i.Time < 10.0))
                Payment.inState (fun isRetired -> if isRetired then 0.0 else 1.0)
                Payment.onDeath (paidIf (fun i -> i.Age < 65.0))
                Payment.on "retirement" one
                Payment.yearly (fun _ -> 0.0) ] do
              equal (valueOf (Payment.until 10.0 payment) people) (valueOf payment people))

      seeded "the costs of an outbreak that is over need no term" (fun rng ->
          let outbreak =
              model {
                  swap "infection" {
                      rateBy (fun stage -> if stage = 0 then Hazard.step [ 0.0, 1.0; 0.5, 0.0 ] else Hazard.zero)
                      becomes (fun _ _ -> 1)
                  }
                  swap "recovery" {
                      rateBy (fun stage -> Hazard.constant (if stage = 1 then 50.0 else 0.0))
                      becomes (fun _ _ -> 2)
                  }
                  at "second wave" 5.0 (fun _ _ -> ())
              }
          let people = allOf 1000 0 |> livesOf rng 2.0 outbreak

          for payment in [ Payment.on "infection" one; Payment.inState (fun stage -> float (stage % 2)) ] do
              equal (valueOf (Payment.until 2.0 payment) people) (valueOf payment people)
              isCutShort payment (people.At 0.4))

      seeded "what lies ahead of the young is refused, though nobody is being paid" (fun rng ->
          let pension = Payment.inState (fun isRetired -> if isRetired then 1.0 else 0.0)
          let scheme =
              model {
                  maxAge 70.0
                  retiring
              }
          let young = Population.init 100 (fun _ -> 20.0, false)
          let mixed = Population.init 100 (fun i -> (if i < 98 then 64.0 else 20.0), false)

          for start, payment in
              List.allPairs [ young; mixed ] [ pension; Payment.on "retirement" one; Payment.onDeath one ] do
              isCutShort payment (livesOf rng 20.0 scheme start)

          close 1e-9 (100.0 * 1.03 ** -45.0) (valueOf (Payment.on "retirement" one) (livesOf rng 50.0 scheme young)))

      seeded "a payment that waits on an event which nobody has had is refused, whoever else was paid" (fun rng ->
          let ifRetired isRetired = if isRetired then 1.0 else 0.0
          let pension = Payment.inState ifRetired
          let scheme leaving =
              model {
                  maxAge 70.0
                  retiring
                  departure "lapse" { rateBy (fun isRetired -> Hazard.constant (if isRetired then 0.0 else leaving)) }
              }
          let young = Population.init 1000 (fun _ -> 20.0, false)
          let withPensioners = Population.init 100 (fun i -> if i < 50 then 69.0, true else 20.0, false)
          isCutShort pension (livesOf rng 35.0 (scheme 0.1) young)

          for payment in [ pension; Payment.onDeath (fun i -> ifRetired i.Traits) ] do
              isCutShort payment (livesOf rng 30.0 (scheme 0.0) withPensioners)

          let certain years = (1.0 - 1.03 ** -years) / log 1.03
          let whole = livesOf rng 50.0 (scheme 0.0) withPensioners
          close 1e-10 (50.0 * (certain 1.0 + certain 50.0 - certain 45.0)) (valueOf pension whole)

          // Cover that the survivors have had, and that has ended, waits on nothing.
          let term = paidIf (fun i -> i.Time < 10.0)
          close
              1e-12
              (1000.0 * (1.0 - 1.03 ** -10.0) * 1.03 / 0.03)
              (valueOf (Payment.yearly term) (livesOf rng 10.0 (scheme 0.0) young))
          equal 0.0 (valueOf (Payment.onDeath term) (livesOf rng 10.0 (scheme 0.0) young)))

      test "one date of one life is found beyond the record" {
          let until date = Population.ofLivesAt date (List.replicate 2000 (Life(-30.0, (), Entry = 0.0)))
          let endowment (i: Individual<unit>) = if i.Id = 3 && i.Time = 30.0 then 1.0 else 0.0

          for payment in
              [ Payment.yearly endowment
                Payment.every 12 endowment
                Payment.onAnniversaries 4 _.Birth endowment ] do
              isCutShort payment (until 20.0)
              close 1e-12 (1.03 ** -30.0) (valueOf payment (until 31.0))
      }

      seeded "those who have yet to join or be born count too" (fun rng ->
          let visits until =
              model {
                  maxAge 1e-6
                  entry "visit" {
                      poisson (Hazard.step [ 0.0, 20.0; until, 0.0 ])
                      newcomer (fun _ _ -> 0.0, ())
                  }
              }

          for payment in [ Payment.onEntry one; Payment.onDeath one; Payment.whileAlive one ] do
              isCutShort payment (livesOf rng 10.0 (visits 100.0) Population.empty)
              let over = livesOf rng 10.0 (visits 8.0) Population.empty
              equal (valueOf (Payment.until 10.0 payment) over) (valueOf payment over)
              isCutShort payment (Population.ofLivesAt 10.0 [ Life(0.0, (), End = 1.0); Life(20.0, ()) ])

          for fertility in [ Hazard.constant 0.1; Hazard.step [ 20.0, 0.1 ] ] do
              isCutShort
                  (Payment.onBirth one)
                  (newborns 100 |> livesOf rng 10.0 (model { birth "birth" { rate fertility } })))

      test "batches are judged as the whole would be" {
          let total young payment =
              Population.init 20_000 (fun i -> (if i < young then 89.0 else 95.0), ())
              |> Batches.ofPopulation
              |> Batches.until 10.0 (model { maxAge 100.0 })
              |> Batches.size 100
              |> Batches.run (fun run -> (Valuation.at 0.0 free [ payment ] run.Population).PresentValue)
              |> _.Total

          equal 100_005.0 (total 1 (Payment.yearly one))
          refuses<InvalidOperationException, _> [ "600 of its 20,000 lives" ] (fun () -> total 600 (Payment.yearly one))
          equal 103_000.0 (total 600 (Payment.yearly one |> Payment.until 10.0))

          // The young are in batches of their own, in which nobody has retired.
          refuses<InvalidOperationException, _> [ "50 of its 100 lives" ] (fun () ->
              Population.init 100 (fun i -> (if i < 50 then 64.0 else 20.0), false)
              |> Batches.ofPopulation
              |> Batches.until
                  10.0
                  (model {
                      maxAge 70.0
                      retiring
                  })
              |> Batches.size 50
              |> Batches.run (
                  Run.population >> valueOf (Payment.inState (fun isRetired -> if isRetired then 1.0 else 0.0))
              ))
      } ]

let private openings =
    let lumpSum = Payment.on "retirement" one
    let leaving = departure<bool> "retirement" { rate (Hazard.exactly 65.0) }
    let atAge = atAge "retirement" 65.0 (fun _ _ -> Fate.becomes true)

    [ onEach everyEngine "a member who is 65 as the run begins has the lump sum" (fun engine rng ->
          for scheme in [ model { retiring }; model { leaving }; model { atAge } ] do
              for date, entry in [ 0.0, 0.0; 2025.1, 2025.1; 2025.0, 1990.0 ] do
                  let former = Life(date - 90.0, false, Entry = entry - 1.0, End = date - 0.5)
                  let start = Population.ofLivesAt date [ Life(date - 65.0, false, Entry = entry); former ]
                  let people = (runOn engine rng (date + 5.0) scheme start).Population
                  let reopened =
                      withScratch (fun path ->
                          Population.writeCsv path people
                          Population.readCsv<bool> path)

                  for lives in [ people; reopened ] do
                      let values = Valuation.byLife date interest [ lumpSum ] lives
                      equal 1.0 values.Total.PresentValue
                      equal [ 0, 1.0 ] [ for life in values.Lives -> life.Id, life.PresentValue ])

      onEach everyEngine "successive valuations pay each event once, of one run or of resumed ones" (fun engine rng ->
          for scheme in [ model { retiring }; model { leaving }; model { atAge } ] do
              let start = Population.initAt 2025.0 4 (fun i -> 65.0 - float i, false)
              let runTo date people = (runOn engine rng date scheme people).Population
              let legs = List.scan (fun people date -> runTo date people) start [ 2026.0 .. 2029.0 ] |> List.tail

              for records in [ legs; List.replicate 4 (runTo 2029.0 start) ] do
                  let years =
                      [ for date, people in List.zip [ 2025.0 .. 2028.0 ] records ->
                            Valuation.at date free [ Payment.until (date + 1.0) lumpSum ] people ]
                  equal [ 2.0; 1.0; 1.0; 0.0 ] (List.map (fun (year: Valuation) -> year.PresentValue) years)
                  equal [ 0; 1; 1; 1 ] [ for year in years -> year.Warnings.Count ])

      seeded "a term of no length pays the events of its date" (fun rng ->
          let people = Population.init 3 (fun _ -> 65.0, false) |> livesOf rng 1.0 (model { retiring })
          equal 3.0 (valueOf (Payment.until 0.0 lumpSum) (people.At 0.0)))

      seeded "an action on the first date of a run is paid for" (fun rng ->
          let intake =
              at "intake" 2025.0 (fun _ (everyone: PopulationEditor<int>) ->
                  everyone.Living() |> Array.iter (fun i -> everyone.Change(i, 1))
                  everyone.Add(20.0, 0) |> ignore)

          for entry in [ 2025.0; 1990.0 ] do
              let people =
                  Population.ofLivesAt 2025.0 [ Life(1960.0, 0, Entry = entry) ]
                  |> livesOf rng 2026.0 (model { intake })

              for payment in [ Payment.on "intake" one; Payment.onEntry one ] do
                  equal 1.0 (Valuation.at 2025.0 free [ Payment.until 2026.0 payment ] people).PresentValue) ]

[<Tests>]
let tests = testList "Run-offs" (shortRuns @ openings)
