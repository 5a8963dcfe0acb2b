/// R0 and the growth rate of a mean field, against closed forms.
module Tests.Reproduction

open System
open Expecto
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure
open Tests.MeanField

let private reproduction =
    [ testCase "SEIR has its R0 and growth rate"
      <| fun () ->
          let simulation =
              town
              |> over 1.0 [ infecting (Hazard.constant 2.5) E; moving "onset" E (Hazard.constant 2.0) I; recovery ]
          simulation |> Expected.reproductionNumber "infection" |> close 1e-7 (2.5 * 0.999)
          let rate = root 0.0 5.0 (fun r -> (1.0 + r) * (1.0 + r / 2.0) - 2.5 * 0.999)
          simulation |> Expected.growthRate "infection" |> close 1e-6 rate

      testCase "a gamma stay keeps R0 and changes the growth, also where immunity wanes and cases fall"
      <| fun () ->
          for beta in [ 2.5; 0.6 ] do
              let simulation =
                  town |> over 1.0 [ scaled (fun _ -> beta); gammaStay; moving "waning" R (Hazard.constant 0.1) S ]
              simulation |> Expected.reproductionNumber "infection" |> close 1e-6 beta
              let rate = root -2.5 5.0 (fun r -> beta * (1.0 - (1.0 + r / 3.0) ** -3.0) / r - 1.0)
              simulation |> Expected.growthRate "infection" |> close 1e-6 rate

      testCase "R0 under mixing is the matrix's largest eigenvalue"
      <| fun () ->
          twoTowns
          |> over 1.0 mixed
          |> Expected.reproductionNumber "infection"
          |> close 1e-6 (2.1 + sqrt (0.81 + 0.5))

      testCase "a birth has its net reproduction rate and Lotka's r"
      <| fun () ->
          let parts: ModelPart<unit> list =
              [ birth "birth" { rate (Hazard.step [ 0.0, 0.0; 20.0, 0.1; 40.0, 0.0 ]) }
                death "death" { rate (Hazard.constant 0.01) }
                crowded ]

          let daughters (r: float) = 0.1 * (exp (-20.0 * (r + 0.01)) - exp (-40.0 * (r + 0.01))) / (r + 0.01)
          let simulation = newborns 10 |> over 1.0 parts
          simulation |> Expected.reproductionNumber "birth" |> close 1e-7 (daughters 0.0)
          simulation |> Expected.growthRate "birth" |> close 1e-6 (root 0.0 1.0 (fun r -> daughters r - 1.0))

      testCase "crowding by a competition leaves R0 alone, and its susceptibility sets the equilibrium"
      <| fun () ->
          let parts: ModelPart<float> list =
              [ birth "birth" { rate (Hazard.constant 2.0) }
                death "death" { rate (Hazard.constant 0.5) }
                death "crowding" {
                    competition (Competition.gaussian 1.0 1.0 (fun (x: float) -> x))
                    susceptibility (fun x -> 1.0 / (1000.0 * x))
                } ]

          let simulation = allOf 10 3.0 |> over 30.0 parts
          simulation |> Expected.reproductionNumber "birth" |> close 1e-6 4.0
          simulation
          |> Expected.meanField
          |> Expected.countsOver [ 30.0 ] (fun _ -> true)
          |> Array.head
          |> close 1e-6 4500.0

      testCase "they are refused where they have no meaning"
      <| fun () ->
          let r0 name parts () = town |> over 1.0 parts |> Expected.reproductionNumber name
          let seasonal = Hazard.step [ 0.0, 2.0; 0.5, 1.0 ] |> Hazard.overTime
          refuses<ModelException, _>
              [ "infection"; "changes with time" ]
              (r0 "infection" [ infecting seasonal I; recovery ])
          refuses<ModelException, _> [ "infinite" ] (r0 "infection" [ sir.Head ])
          refuses<ModelException, _> [ "recovery"; "no reproduction number" ] (r0 "recovery" sir)
          refuses<ArgumentException, _> [ "'infection'" ] (r0 "cough" sir)

          // The hosts go from S to E, and the vectors from R to I.
          let biting: ModelPart<Stage> =
              swap "bite" {
                  rateFrom (only E (Hazard.constant 1e-3))
                  susceptibility (fun stage -> if stage = R then 1.0 else 0.0)
                  becomes (fun _ _ -> I)
              }

          Population.init 400 (fun i -> 0.0, [| S; E; I; R |][i % 4])
          |> over 1.0 [ infecting (Hazard.constant 1.0) E; biting; recovery ]
          |> fun simulation ->
              refuses<ModelException, _> [ "vector" ] (fun () -> Expected.reproductionNumber "infection" simulation) ]

[<Tests>]
let tests = testList "Reproduction" reproduction
