/// The four strategies of the DARTH group's model. Usual care and A have published figures. All four are held to the
/// backward equations, solved here on a grid.
module Tests.SickSicker

open Expecto
open PopSim
open PopSim.FSharp
open Tests.Problems

/// Amounts a year in each state, and at each onset and death.
type private Flows = { Yearly: float * float * float; Onset: float; Death: float }

let private flowsOf (strategy: string) =
    let price =
        (if strategy.Contains 'A' then 12_000.0 else 0.0)
        + (if strategy.Contains 'B' then 13_000.0 else 0.0)

    { Yearly = 2000.0, 4000.0 + price, 15_000.0 + price; Onset = 1000.0; Death = 2000.0 },
    { Yearly = 1.0, (if strategy.Contains 'A' then 0.95 else 0.75), 0.5
      Onset = -0.01
      Death = 0.0 }

/// By the trapezium rule, backwards from 100. Stays of over 30 years are too rare to matter.
let private onGrid (mortality: float -> float) (slowing: float) (flows: Flows) =
    let step, (inHealthy, inSick, inSicker) = 0.05, flows.Yearly
    let back (exits: float) (income: float) (later: float) =
        ((1.0 - step * exits / 2.0) * later + step * income) / (1.0 + step * exits / 2.0)
    let progression = Array.init 600 (fun i -> slowing * 0.08 * step ** 0.1 * (float (i + 1) ** 1.1 - float i ** 1.1))

    let earlier (healthy: float, sick: float[], sicker: float) (i: int) =
        let dying = mortality (25.0 + (float i + 0.5) * step)
        let sicker' = back (0.03 + 10.0 * dying) (inSicker + 10.0 * dying * flows.Death) sicker

        let sickWith (healthy': float) (stay: int) =
            let moves = 0.5 * (healthy + healthy') / 2.0 + progression[stay] * (sicker + sicker') / 2.0
            back
                (0.53 + 3.0 * dying + progression[stay])
                (inSick + 3.0 * dying * flows.Death + moves)
                sick[min 599 (stay + 1)]

        let improved (guess: float) (_: int) =
            let onsets = 0.15 * (flows.Onset + (sick[0] + sickWith guess 0) / 2.0)
            back (0.18 + dying) (inHealthy + dying * flows.Death + onsets) healthy

        let healthy' = List.fold improved healthy [ 1..3 ]
        healthy', Array.init 600 (sickWith healthy'), sicker'

    let value, _, _ = List.fold earlier (0.0, Array.zeroCreate 600, 0.0) [ 1499..-1..0 ]
    value

[<Tests>]
let tests =
    test "Sick-Sicker's four strategies have their costs, QALYs and frontier" {
        let rates = sickSickerRates ()
        let slowing (strategy: string) = if strategy.Contains 'B' then 0.6 else 1.0

        let payments (flows: Flows) =
            [ flows.Yearly |||> byState
              Payment.on "onset" (fun _ -> flows.Onset)
              Payment.onDeath (fun _ -> flows.Death) ]
            |> List.map (Payment.until 75.0)

        let solved (strategy: string) =
            let costs, effects = flowsOf strategy
            let values =
                lone 25.0 Healthy 75.0 (sickSicker (slowing strategy))
                |> Expected.solve
                |> Expected.valuesByName (force 0.03) [ "cost", payments costs; "effect", payments effects ]
            values["cost"], values["effect"]

        let strategies = [ "usual"; "A"; "B"; "AB" ]
        let outcomes = Map [ for strategy in strategies -> strategy, solved strategy ]
        let rows =
            Decision.ofPriors strategies [] (fun _ strategy _ -> outcomes[strategy])
            |> Appraisals.appraise 20
            |> Appraisal.frontier

        equal [ "usual"; "B"; "A"; "AB" ] [ for row in rows -> row.Strategy ]
        equal
            [ "A" ]
            [ for row in rows do
                  if row.Status <> Dominance.Efficient then
                      row.Strategy ]
        near 1.0 107_069.0 rows[0].Cost
        near 1e-4 19.8792 rows[0].Effect
        near 1.0 197_863.0 rows[2].Cost
        near 1e-4 20.6023 rows[2].Effect

        for row in rows do
            let mortality age = rates |> List.findBack (fun (from, _) -> from <= age) |> snd
            let costs, effects = flowsOf row.Strategy
            close 1e-4 (onGrid mortality (slowing row.Strategy) costs) row.Cost
            close 1e-4 (onGrid mortality (slowing row.Strategy) effects) row.Effect
    }
