/// Kaplan–Meier, Nelson–Aalen and Aalen–Johansen, against R's package survival and closed forms.
module Tests.Curves

open System
open Expecto
open PopSim
open PopSim.FSharp

// Birth dates that differ leave tied ages unequal in their last digits.
let private lives () =
    Population.ofLivesAt
        2100.0
        [ for i, row in Seq.indexed (numbersIn (dataFile "fits/lives.csv")) ->
              let birth = 1900.0 + float i / 7.0
              Life(
                  birth,
                  i % 2,
                  Entry = birth + row[0],
                  End = birth + row[1],
                  Cause = $"{row[2]}",
                  Departed = (row[2] = 0.0)
              ) ]

let private illness =
    model {
        death "death" {
            rateBy (fun ill ->
                if ill then
                    Hazard.overDuration (Hazard.step [ 0.0, 0.6; 1.0, 0.2 ])
                else
                    Hazard.constant 0.1)
        }
        swap "onset" {
            rateBy (fun ill -> Hazard.constant (if ill then 0.0 else 0.3))
            becomes (fun _ _ -> true)
        }
        departure<bool> "lost" { rate (Hazard.constant 0.1) }
    }

[<Tests>]
let tests =
    testList
        "Curves"
        [ test "with ties, late entry and two causes, the curves are R's" {
              let table = Survival.table TimeScale.Age (lives ())
              let survival, hazard = (Survival.kaplanMeier table).Points(), (Survival.nelsonAalen table).Points()

              for i, row in Seq.indexed (numbersIn (dataFile "fits/curves.csv")) do
                  let ours =
                      [| survival[i].Time
                         float survival[i].AtRisk
                         survival[i].Value
                         survival[i].StandardError
                         survival[i].Lower
                         hazard[i].Value
                         hazard[i].StandardError
                         (Survival.aalenJohansen "1" table).At(row[0] + 0.01) |]
                  Array.iter2 (close 1e-8) row ours

              let incidence = (lives () |> Survival.table TimeScale.Duration |> Survival.aalenJohansen "1").Points()

              for row, point in Seq.zip (numbersIn (dataFile "fits/incidence.csv")) incidence do
                  Array.iter2 (close 1e-8) row [| point.Time; point.Value; point.StandardError |]
          }

          test "flchain's survival is R's" {
              let curve scale = Fits.flchain () |> Survival.table scale |> Survival.kaplanMeier
              List.iter2
                  (close 3e-7)
                  [ 0.8452305; 0.6355632; 0.2692961 ]
                  (List.map (curve TimeScale.Age).At [ 70.0; 80.0; 90.0 ])
              List.iter2
                  (close 3e-7)
                  [ 0.9663147; 0.8799503; 0.7653381 ]
                  (List.map (curve TimeScale.SinceEntry).At [ 1.0; 5.0; 10.0 ])
          }

          seeded "the intervals of curves in a model of illness cover the truth at their rate" (fun rng ->
              let trials = size 400

              let hits =
                  List.init trials (fun _ ->
                      let people = (allOf 200 false |> runOn Engine.Lifelines rng 4.0 illness).Population
                      let table = Survival.tableByGroup TimeScale.Duration id people |> Map.ofList
                      let onset = table[false] |> Survival.aalenJohansen "onset"

                      [ for curve, time, truth in
                            [ table[true] |> Survival.kaplanMeier, 1.5, exp -0.7
                              table[false] |> Survival.from 1.0 |> Survival.nelsonAalenOf "onset", 3.0, 0.6
                              onset, 2.0, onset.Expected([ 2.0 ], Hazard.constant 0.3, Hazard.constant 0.1)[0]
                              onset, 2.0, 0.75 * (1.0 - exp -0.8)
                              people |> Survival.stateProbability TimeScale.Date id 0.0 false true,
                              1.0,
                              1.5 * (exp -0.4 - exp -0.6) ] ->
                            let point = curve.Points 0.9 |> Seq.findBack (fun point -> point.Time <= time)
                            point.Lower < truth && truth < point.Upper ])

              for own in List.transpose hits do
                  shareIs 0.1 0.9 (own |> List.filter id).Length trials)

          // Onset at 0.3 against death at 0.1. The value at time 2 has a standard deviation of 0.004, and six are allowed.
          seeded "a life that has had a change of state is no longer at risk of its first" (fun rng ->
              let people = (allOf (size 20_000) false |> runOn Engine.Lifelines rng 4.0 illness).Population
              let table = Survival.table TimeScale.Date people
              close (0.024 / exp -0.6) (exp -0.6) ((Survival.kaplanMeierOf "onset" table).At 2.0)
              close (0.024 / 0.413) (0.75 * (1.0 - exp -0.8)) ((Survival.aalenJohansen "onset" table).At 2.0))

          // With 7,000 or more at risk, a chance has a standard deviation under 0.008, and six are allowed.
          seeded "a later start or another group does not put a life back at risk of its first event" (fun rng ->
              let moving =
                  model {
                      swap "onset" {
                          rateBy (fun (ill, _) -> Hazard.constant (if ill then 0.0 else 0.1))
                          becomes (fun _ e -> true, snd e.Traits)
                      }
                      swap "move" {
                          rate (Hazard.constant 0.2)
                          becomes (fun _ e -> fst e.Traits, not (snd e.Traits))
                      }
                  }

              let start = Population.init (size 20_000) (fun i -> 60.0, (false, i % 2 = 0))
              let people = (runOn Engine.Lifelines rng 20.0 moving start).Population
              let later = Survival.table TimeScale.Age people |> Survival.from 70.0
              close (0.048 / exp -1.0) (exp -1.0) ((Survival.kaplanMeierOf "onset" later).At 80.0)
              close (0.048 / 0.632) (1.0 - exp -1.0) ((Survival.aalenJohansen "onset" later).At 80.0)

              for _, table in Survival.tableByGroup TimeScale.Age snd people do
                  close (0.048 / exp -1.0) (exp -1.0) ((Survival.kaplanMeierOf "onset" table).At 70.0))

          seeded "a change and a death at one instant are a death, and the last point is exactly zero" (fun rng ->
              let cull =
                  at "cull" 1.0 (fun _ (all: PopulationEditor<int>) ->
                      for i in all.Living() do
                          all.Change(i, 1)
                          all.Kill i)

              let people = (allOf 49 0 |> runOn Engine.Coupled rng 2.0 (model { cull })).Population
              let last = (people |> Survival.table TimeScale.Age |> Survival.kaplanMeier).Points() |> Seq.exactlyOne
              equal (49, 0.0, 0.0) (last.AtRisk, last.Value, last.Upper))

          test "an event at the moment of entry has all who enter then at risk" {
              let life entry last = Life(0.0, (), Entry = entry, End = last)
              let people = Population.ofLivesAt 9.0 [ life 0.0 1.0; life 0.0 infinity; life 1.0 1.0; life 1.0 2.0 ]
              let steps (curve: EstimatedCurve) =
                  [ for point in curve.Points() -> point.Time, point.Events, point.Value ]
              let sinceEntry = Survival.table TimeScale.SinceEntry people

              for curve in
                  [ Survival.kaplanMeier sinceEntry
                    Survival.kaplanMeier (Survival.from 0.0 sinceEntry)
                    Survival.stateProbability TimeScale.SinceEntry id 0.0 () () people ] do
                  equal [ 0.0, 1, 0.75; 1.0, 2, 0.25 ] (steps curve)

              // At age 1, one of two dies; then two enter, and one of three dies.
              let byAge = Survival.table TimeScale.Age people
              close 1e-15 (1.0 / 3.0) ((Survival.kaplanMeier byAge).At 1.0)
              equal [ 1.0, 2, 0.5 + 1.0 / 3.0; 2.0, 1, 0.5 + 1.0 / 3.0 + 0.5 ] (steps (Survival.nelsonAalen byAge))
          }

          onEach everyEngine "a Lexis table by duration holds each spell from its own start" (fun engine rng ->
              let people = (allOf 300 false |> runOn engine rng 4.0 illness).Population
              let ill = (Lexis.byDurationAndGroup [ 0.0; 2.0; 9.0 ] [ 0.5; 1.0; infinity ] id people)[true]
              let stays =
                  [ for life in people do
                        for spell in people.LifeCourse life.Id do
                            if spell.Traits then
                                min spell.To 4.0 - spell.From, spell.EndedBy = "death" ]
              close
                  1e-12
                  (stays |> List.sumBy (fun (stay, _) -> Math.Clamp(stay, 0.5, 1.0) - 0.5))
                  (ill.Exposure().ColumnSums()[0])
              equal
                  (float (stays |> List.filter (fun (stay, died) -> died && stay >= 1.0)).Length)
                  (ill.Deaths().ColumnSums()[1])
              refuses<InvalidOperationException, _> [ "period" ] ill.Books) ]
