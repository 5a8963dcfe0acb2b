/// Alignment of events that recur in a life.
module Tests.AlignedCycles

open Expecto
open PopSim
open PopSim.FSharp

let private sickLeave (falling: float) (recovering: float) =
    model {
        swap "sick" {
            rateBy (fun sick -> Hazard.constant (if sick then 0.0 else falling))
            becomes (fun _ _ -> true)
        }
        swap "back" {
            rateBy (fun sick -> Hazard.constant (if sick then recovering else 0.0))
            becomes (fun _ _ -> false)
        }
    }

let private yearly name (totals: float list) = Alignment.totals<bool> name [ 0.0 .. float totals.Length ] totals

let private align targets rng horizon model start =
    start
    |> simulation Engine.Automatic rng horizon model
    |> Simulation.recordEvents
    |> Simulation.runAligned targets

let private sickAt date (aligned: AlignedRun<bool>) =
    aligned.Run.Population |> Population.at date |> Population.countAlive id

let private settling =
    let steady = List.replicate 5

    [ for name, people, falling, targets in
          [ "the model's own means", 500, 1.5, [ yearly "sick" (steady 709.0) ]
            "far from the means", 500, 1.5, [ yearly "sick" [ 2100.0; 140.0; 0.0; 900.0; 30.0 ] ]
            "a high rate", 40, 20.0, [ yearly "sick" (steady 400.0) ]
            "a single cell", 30, 6.0, [ Alignment.totals "sick" [ 0.0; 5.0 ] [ 900.0 ] ]
            "both directions",
            30,
            10.0,
            [ yearly "sick" (steady 250.0); yearly "back" (240.0 :: List.replicate 4 250.0) ] ] ->
          seeded $"sick leave meets its totals: {name}" (fun rng ->
              let aligned = allOf people false |> align targets rng 5.0 (sickLeave falling 26.0)
              let events = Array.ofSeq (Population.events aligned.Run.Population)

              for row in aligned.Factors do
                  let own =
                      events |> Array.filter (fun e -> e.Name = row.Name && e.Time >= row.From && e.Time < row.To)
                  equal row.Achieved (float own.Length)
                  Expect.isLessThanOrEqual (abs (row.Achieved - row.Target)) (max 1.0 (0.001 * row.Target)) $"{row}") ]

let private laws =
    [ // Each event starts a spell, and so redraws the life, but the rate ignores that. The events are then a Poisson process,
      // and given their total they fall independently: on a life as its risk, and at a date as the hazard.
      seeded "given the total, who has the events and when follow the conditional law" (fun rng ->
          let season = Hazard.step [ 0.0, 2.0; 0.5, 6.0 ]
          let spells =
              model {
                  swap "spell" {
                      rateBy (fun (risk: float) -> risk * season)
                      becomes (fun _ e -> e.Traits)
                  }
              }
          let start = Population.init 6 (fun i -> 0.0, (if i < 3 then 1.0 else 3.0))
          let runs =
              Array.init (size 300) (fun _ ->
                  let aligned = start |> align [ Alignment.totals "spell" [ 0.0; 1.0 ] [ 72.0 ] ] rng 1.0 spells
                  Array.ofSeq (Population.events aligned.Run.Population))
          let events = Array.concat runs
          let ofLife id (own: LoggedEvent[]) = own |> Array.filter (fun e -> e.Id.Value = id) |> Array.length
          shareIs 0.017 0.25 (List.sum [ for id in 0..2 -> ofLife id events ]) events.Length
          events |> Array.map _.Time |> follows 0.021 (fun t -> if t < 0.5 then t / 2.0 else 1.5 * t - 0.5)

          // A life's count is binomial, so its squared deviation has the mean 1 in units of that variance.
          [ for own in runs do
                for id in 0..5 do
                    let share = if id < 3 then 1.0 / 12.0 else 0.25
                    let mean = share * float own.Length
                    (float (ofLife id own) - mean) ** 2.0 / (mean * (1.0 - share)) ]
          |> meanIs 0.22 1.0)

      // If a factor beyond the cap drew everything afresh, only the draws that were lucky under the cap would be kept.
      seeded "a far larger total keeps the events of a smaller one" (fun rng ->
          let seed = rng.Next()

          let dead total =
              let aligned =
                  allOf 1000 false
                  |> Simulation.until 1.0 (model { death "death" { rate (Hazard.constant 0.05) } })
                  |> Simulation.seed seed
                  |> Simulation.runAligned [ yearly "death" [ total ] ]
              set
                  [ for life in aligned.Run.Population do
                        if life.HasEnded then
                            life.Id ]

          equal Set.empty (dead 40.0 - dead 300.0))

      // The totals leave 300 sick after a year. Rates of a and b give 1000 a / (a + b) at any date but the first weeks, so
      // a run that kept the model's rates, and made up the number at the year's end, would have about 55 in the summer.
      seeded "totals of both directions are met by the rates, and not by the year's last spells" (fun rng ->
          let targets = [ yearly "sick" [ 3000.0 ]; yearly "back" [ 2700.0 ] ]
          let aligned = allOf 1000 false |> align targets rng 1.0 (sickLeave 1.5 26.0)
          shareIs 0.085 0.3 (sickAt 0.6 aligned) 1000)

      seeded "more recoveries than illnesses are refused" (fun rng ->
          refuses<ModelException, _> [ "'back' in [0, 1)"; "cannot be met"; "at risk" ] (fun () ->
              allOf 20 false
              |> align [ yearly "sick" [ 30.0 ]; yearly "back" [ 40.0 ] ] rng 1.0 (sickLeave 1.5 26.0))) ]

let private multiplying =
    let cells =
        model {
            birth<bool> "division" {
                rate (Hazard.constant 3.0)
                child (fun _ _ -> true)
            }
            death "loss" { rate (Hazard.constant 3.0) }
        }

    [ seeded "lives that multiply several times in a period meet their totals" (fun rng ->
          let targets = [ yearly "division" (List.replicate 6 900.0) ]
          let aligned = allOf 300 true |> align targets rng 6.0 cells
          let births = Population.events aligned.Run.Population |> Seq.filter (fun e -> e.Name = "division")
          let byYear = births |> Seq.countBy (fun e -> int e.Time) |> Seq.map snd |> List.ofSeq
          Expect.equal byYear.Length 6 "Years with births"
          Expect.all byYear (fun count -> abs (count - 900) <= 1) "Births in each year") ]

[<Tests>]
let tests = testList "Alignment of cycles" (settling @ laws @ multiplying)
