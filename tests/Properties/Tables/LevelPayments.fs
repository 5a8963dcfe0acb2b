/// Amounts that the traits fix, and several lists of payments at once.
module Tests.LevelPayments

open System
open Expecto
open PopSim
open PopSim.FSharp

let private illness =
    model {
        maxAge 90.0
        death "death" { rate (Hazard.gompertz 3e-5 0.095) }
        swap "change" {
            rate (Hazard.constant 0.3)
            becomes (fun _ e -> not e.Traits)
        }
    }

let private patients rng count =
    (Population.initAt 2025.0 count (fun i -> 70.0 + float (i % 10), false)
     |> runOn Engine.Lifelines rng 2050.0 illness)
        .Population

let private cost isIll = if isIll then 700.0 else -30.0

let private levels =
    // Each discount is e^(-force × term), times a factor from the term 2.3 on.
    [ for name, discount, force, factor in
          [ "flat", Discount.flat 0.04, log 1.04, 1.0
            "steep", Discount.flat 3.0, log 4.0, 1.0
            "negative", Discount.ofSpotRates [ 0.7, -0.02; 5.0, -0.02 ], log 0.98, 1.0
            "jumping", Discount.ofFunction (fun t -> exp (-0.1 * t) * (if t < 2.3 then 1.0 else 0.5)), 0.1, 0.5 ] do
          test $"each year and each life has its closed form, under a {name} discount" {
              let date, last = 2025.2, 2034.7
              let rng = Rng 1
              let lives =
                  [ for i in 0..49 ->
                        let entry = if i % 2 = 0 then 2020.0 else rng.Uniform(2024.0, 2028.0)
                        Life(
                            1960.0,
                            i % 3 = 0,
                            Entry = entry,
                            End = (if i % 5 = 0 then date + 6.0 else entry + rng.Uniform(0.0, 14.0))
                        ) ]
              let people = Population.ofLivesAt 2045.0 lives |> Population.withWeights (fun life -> 1.0 + float life.Id)
              let between from until =
                  if from < until then (exp (-force * from) - exp (-force * until)) / force else 0.0

              let paid (year: int) (life: Life<bool>) =
                  let from, until =
                      max (float year) (life.Entry - date), min (float year + 1.0) (min last life.End - date)
                  let amount = cost life.Traits * 1.02 ** float year
                  amount * max 0.0 (until - from),
                  amount * (between from (min 2.3 until) + factor * between (max 2.3 from) until)

              let payment = Payment.inState cost |> Payment.indexed 0.02 |> Payment.until last
              let values = Valuation.byLife date discount [ payment ] people
              let near truth actual = if truth = 0.0 then equal 0.0 actual else close 1e-8 truth actual

              for year, flow in Seq.indexed values.Total.Years do
                  let total part =
                      people
                      |> Population.lives
                      |> Seq.sumBy (fun life -> people.WeightOf life.Id * part (paid year life))
                  near (total fst) flow.Amount
                  near (total snd) flow.PresentValue

              for value in values.Lives do
                  near (List.sum [ for year in 0..19 -> snd (paid year lives[value.Id]) ]) value.PresentValue
          }

      test "a discount may end with the term, however that has rounded" {
          let factors = Array.create 30 0.5

          for date in [ 2025.1; 2025.2; 2025.3; 2025.4 ] do
              let payment = Payment.inState (fun () -> 1.0) |> Payment.until (date + 30.0)
              let people = Population.ofLivesAt 2070.0 [ Life(2000.0, ()) ]
              let valued = Valuation.at date (Discount.ofFunction (fun term -> factors[int term])) [ payment ] people
              close 1e-12 15.0 valued.PresentValue
      }

      seeded "the amount is read once a spell, and the discount no more often for more lives" (fun rng ->
          let readings count =
              let people = patients rng count
              let amounts, factors = ref 0, ref 0
              let counted (counter: int ref) value =
                  counter.Value <- counter.Value + 1
                  value
              let discount = Discount.ofFunction (fun term -> counted factors (1.03 ** -term))
              Valuation.at 2025.0 discount [ Payment.inState (cost >> counted amounts) |> Payment.until 2050.0 ] people
              |> ignore
              let changes = (Lexis.byPeriod [ 0.0; infinity ] [ 2025.0; 2050.0 ] people).Occurrences "change"
              equal (count + int changes[0, 0]) amounts.Value
              factors.Value
          equal (readings 1000) (readings 4000)) ]

let private named =
    let interest = Discount.flat 0.035
    let lists =
        [ "costs", [ Payment.inState cost; Payment.onDeath (fun _ -> 5000.0) ]
          "QALYs", [ Payment.whileAlive (fun i -> if i.Traits then 0.6 else 1.0 - i.Age / 500.0) ]
          "none", [] ]

    [ seeded "each named list has the value that it has alone" (fun rng ->
          let people = patients rng 40
          let totals = Valuation.byName 2025.0 interest lists people
          let byLife = Valuation.byNameAndLife 2025.0 interest lists people
          equal [ "QALYs"; "costs"; "none" ] (List.ofSeq totals.Keys)

          for name, payments in lists do
              let alone = Valuation.byLife 2025.0 interest payments people
              equal alone.Total.PresentValue totals[name].PresentValue
              equal
                  [ for life in alone.Lives -> life.PresentValue ]
                  [ for life in byLife[name].Lives -> life.PresentValue ]

          refuses<ArgumentException, _> [ "'costs'"; "rename" ] (fun () ->
              Valuation.byName 2025.0 interest (lists.Head :: lists) people))

      test "a small list is not cut short behind a large one, in batches or whole" {
          let founders = Population.init 100 (fun _ -> 60.0, ())
          let ageing = model { maxAge 90.0 }
          let valued qalys (run: Run<unit>) =
              let costs = Payment.inState (fun () -> 1e9) |> Payment.until 10.0
              run.Population
              |> Valuation.byName 0.0 (Discount.flat 0.0) [ "costs", [ costs ]; "QALYs", [ qalys ] ]
          let whole qalys = founders |> Simulation.until 10.0 ageing |> Simulation.run |> valued qalys
          let inBatches qalys =
              (founders
               |> Batches.ofPopulation
               |> Batches.until 10.0 ageing
               |> Batches.size 30
               |> Batches.run (valued qalys))
                  .Total
          let qalys = Payment.inState (fun () -> 0.5)

          for total in [ whole; inBatches ] do
              refuses<InvalidOperationException, _> [ "Payment.until" ] (fun () -> total qalys)
              equal [ 500.0; 1e12 ] [ for entry in total (Payment.until 10.0 qalys) -> entry.Value.PresentValue ]
      } ]

[<Tests>]
let tests = testList "Level payments" (levels @ named)
