/// The limit of a large population, against closed forms, equations written by hand, and large simulations.
module Tests.MeanField

open System
open Expecto
open MathNet.Numerics
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

type Stage =
    | S
    | E
    | I
    | R

let only (wanted: Stage) (hazard: Hazard) (stage: Stage) = if stage = wanted then hazard else Hazard.zero
let private isS (stage: Stage) = if stage = S then 1.0 else 0.0
let private ill = Tally.count ((=) I)
let town = Population.init 10_000 (fun i -> 0.0, (if i < 10 then I else S))
let over horizon parts start = start |> Simulation.until horizon (Model.Create(parts: ModelPart<_> list))
let root (low: float) (high: float) (f: float -> float) = RootFinding.Brent.FindRoot(f, low, high, 1e-12)
let private escaping (r0: float) = root 1e-6 0.999 (fun s -> s - 0.999 * exp (-r0 * (1.0 - s))) * 1e4

let moving name (from: Stage) (hazard: Hazard) (next: Stage) : ModelPart<Stage> =
    swap name {
        rateBy (only from hazard)
        becomes (fun _ _ -> next)
    }

let infecting (hazard: Hazard) (next: Stage) : ModelPart<Stage> =
    swap "infection" {
        rateFrom (only I (1e-4 * hazard))
        susceptibility isS
        becomes (fun _ _ -> next)
    }

let scaled (factor: Census<Stage> -> float) : ModelPart<Stage> =
    swap "infection" {
        rateBy (only S (Hazard.constant 1.0))
        scaledBy (fun now -> factor now * now[ill] / now.Alive)
        becomes (fun _ _ -> I)
    }

let recovery = moving "recovery" I (Hazard.constant 1.0) R
let gammaStay = moving "recovery" I (Hazard.gamma 3.0 3.0 |> Hazard.overDuration) R
let sir = [ infecting (Hazard.constant 2.5) I; recovery ]

/// Runge and Kutta's method, in 4,000 steps.
let private byHand (slopes: float[] -> float[]) (until: float) (start: float[]) =
    let h = until / 4000.0
    let plus (factor: float) (slope: float[]) (y: float[]) = Array.map2 (fun a b -> a + factor * b) y slope

    let step y _ =
        let k1 = slopes y
        let k2 = slopes (plus (h / 2.0) k1 y)
        let k3 = slopes (plus (h / 2.0) k2 y)
        let k4 = slopes (plus h k3 y)
        y |> plus (h / 6.0) k1 |> plus (h / 3.0) k2 |> plus (h / 3.0) k3 |> plus (h / 6.0) k4

    Seq.fold step start (seq { 1..4000 })

let private contacts = array2D [ [ 3.0; 0.5 ]; [ 1.0; 1.2 ] ]
let twoTowns = Population.init 3000 (fun i -> 0.0, ((if i < 1000 then 0 else 1), (if i < 5 then I else S)))

let mixed: ModelPart<int * Stage> list =
    [ swap "infection" {
          rateFrom (snd >> only I (Hazard.constant 1.0))
          susceptibility (snd >> isS)
          mixing fst (fun mine theirs -> contacts[mine, theirs])
          perCapita
          becomes (fun _ e -> fst e.Traits, I)
      }
      swap "recovery" {
          rateBy (snd >> only I (Hazard.constant 1.0))
          becomes (fun _ e -> fst e.Traits, R)
      } ]

let crowded: ModelPart<unit> = death "crowding" { interaction 1e-3 (fun _ _ -> 1e-3) }
let private logistic: ModelPart<unit> list = [ birth "birth" { rate (Hazard.constant 1.0) }; crowded ]
let private logisticAt (time: float) = 1000.0 / (1.0 + 99.0 * exp -time)

let private plain =
    [ testCase "SIR has its final size and its peak"
      <| fun () ->
          for parts in [ sir; [ scaled (fun _ -> 2.5); recovery ] ] do
              let field = town |> over 80.0 parts |> Expected.meanField
              field |> Expected.count 80.0 ((=) S) |> close 2e-7 (escaping 2.5)
              field |> Expected.occurrences "infection" |> close 1e-7 (9990.0 - escaping 2.5)
              let peak = root 0.0 20.0 (fun date -> Expected.count date ((=) S) field - 4000.0)
              field |> Expected.count peak ((=) I) |> close 2e-7 (6000.0 - 4000.0 * log (9990.0 / 4000.0))
              Expect.isLessThanOrEqual field.Error 1e-7 "The reported error"

      testCase "growth is logistic, by a pair's rate or by a scale that ends at zero"
      <| fun () ->
          let slowing: ModelPart<unit> =
              birth "birth" {
                  rate (Hazard.constant 1.0)
                  scaledBy (fun now -> 1.0 - now.Alive / 1000.0)
              }

          for parts in [ logistic; [ slowing ] ] do
              let field = newborns 10 |> over 100.0 parts |> Expected.meanField

              for date in [ 0.0; 1.234; 5.0; 100.0 ] do
                  field |> Expected.alive date |> close 1e-7 (logisticAt date)

      testCase "a payment is integrated along the field"
      <| fun () ->
          newborns 10
          |> over 8.0 logistic
          |> Expected.meanField
          |> Expected.value (Discount.flat 0.0) [ Payment.inState (fun () -> 1.0) |> Payment.until 8.0 ]
          |> close 1e-7 (1000.0 * log ((exp 8.0 + 99.0) / 100.0))

      testCase "a lockdown, by an action or by a hazard of the date, scales what follows"
      <| fun () ->
          let contact = Variable("contact", 2.5)
          let lockdown: ModelPart<Stage> = at "lockdown" 3.3 (fun _ editor -> editor.Set(contact, 0.5))
          let slopes beta (y: float[]) = [| -beta * y[0] * y[1] / 1e4; beta * y[0] * y[1] / 1e4 - y[1] |]
          let truth = [| 9990.0; 10.0 |] |> byHand (slopes 2.5) 3.3 |> byHand (slopes 0.5) 2.7
          let acting = town |> over 6.0 [ scaled (fun now -> now[contact]); recovery; lockdown ] |> Expected.meanField
          acting |> Expected.count 6.0 ((=) I) |> close 2e-7 truth[1]
          acting |> Expected.occurrencesOver [ 3.0; 3.3; 6.0 ] "lockdown" |> equal [| 0.0; 1.0; 0.0 |]

          for hazard in
              [ Hazard.step [ 0.0, 2.5; 3.3, 0.5 ]
                Hazard.ofFunction 2.5 (fun t -> if t < 3.3 then 2.5 else 0.5) ] do
              let field = town |> over 6.0 [ infecting (Hazard.overTime hazard) I; recovery ] |> Expected.meanField
              field |> Expected.count 6.0 ((=) I) |> close 2e-7 truth[1]

      testCase "mixing per capita follows its equations"
      <| fun () ->
          let slopes (y: float[]) =
              let cases own = y[own] * (contacts[own, 0] * y[2] / 1000.0 + contacts[own, 1] * y[3] / 2000.0)
              [| -cases 0; -cases 1; cases 0 - y[2]; cases 1 - y[3] |]

          let truth = byHand slopes 4.0 [| 995.0; 2000.0; 5.0; 0.0 |]
          twoTowns
          |> over 4.0 mixed
          |> Expected.meanField
          |> Expected.count 4.0 ((=) (1, I))
          |> close 2e-7 truth[3]

      testCase "each group grows to its own capacity"
      <| fun () ->
          let growing: ModelPart<int> =
              birth "birth" {
                  rate (Hazard.constant 1.0)
                  scaledByGroup id (fun patch _ _ -> float patch)
              }

          let dying: ModelPart<int> =
              death "crowding" {
                  rate (Hazard.constant 1e-3)
                  scaledBy (fun now -> now.Alive)
                  within id
              }

          let field = Population.init 20 (fun i -> 0.0, 1 + i % 2) |> over 5.0 [ growing; dying ] |> Expected.meanField
          field |> Expected.count 5.0 ((=) 1) |> close 2e-7 (logisticAt 5.0)
          field |> Expected.count 5.0 ((=) 2) |> close 2e-7 (2000.0 / (1.0 + 199.0 * exp -10.0))

      testCase "a kernel copies its partner's strain"
      <| fun () ->
          let copying: ModelPart<int> =
              swap "infection" {
                  rateFrom (fun strain -> Hazard.constant (1e-3 * float strain))
                  susceptibility (fun strain -> if strain = 0 then 1.0 else 0.0)
                  becomes (fun _ e -> if e.HasPartner then e.Partner.Traits else 0)
              }

          let start = Population.init 1000 (fun i -> 0.0, (if i < 3 then i else 0))
          let field = start |> over 3.0 [ copying ] |> Expected.meanField
          field |> Expected.count 3.0 ((=) 2) |> close 5e-7 (Expected.count 3.0 ((=) 1) field ** 2.0)
          Expect.isGreaterThan (Expected.count 3.0 ((=) 2) field) 100.0 "The second strain spreads"

      testCase "a poisson total is shared among people, whatever a record stands for"
      <| fun () ->
          let harvest: ModelPart<unit> = death "harvest" { poisson (Hazard.constant 50.0) }
          let start = newborns 100 |> Population.withWeight 10.0
          start
          |> over 4.0 [ harvest; inPeople ]
          |> Expected.meanField
          |> Expected.alive 4.0
          |> close 1e-7 800.0
          start
          |> over 30.0 [ harvest; inPeople ]
          |> Expected.meanField
          |> Expected.occurrences "harvest"
          |> close 1e-7 1000.0

      testCase "independent lives give what solve gives"
      <| fun () ->
          let simulation = town |> over 2.0 [ gammaStay ]
          Expected.meanField simulation
          |> Expected.count 1.0 ((=) I)
          |> equal (Expected.solve simulation |> Expected.count 1.0 ((=) I)) ]

/// It makes a model of independent lives a mean field, and changes nothing.
let private idle<'T> : ModelPart<'T> = at "nothing" 0.0 (fun _ _ -> ())

let private aging: ModelPart<Stage> list =
    [ maxAge 9.0
      death "death" { rate (Hazard.gompertz 0.01 0.1) }
      birth "birth" {
          rate (Hazard.step [ 0.0, 0.0; 5.0, 0.2; 7.0, 0.0 ])
          child (fun _ _ -> S)
      }
      entry "arrival" {
          poisson (Hazard.constant 30.0)
          newcomer (fun rng _ -> rng.Uniform(2.0, 8.0), S)
      }
      atAge "vaccination" 4.0 (fun rng i ->
          if i.Traits = S && rng.Bernoulli 0.6 then Fate.becomes R else Fate.unchanged) ]

let private onLattice =
    [ testCase "a gamma infectious period keeps the final size, and follows its three stages"
      <| fun () ->
          let field = town |> over 18.0 [ infecting (Hazard.constant 2.5) I; gammaStay ] |> Expected.meanField

          let slopes (y: float[]) =
              let cases = 2.5e-4 * y[0] * (y[1] + y[2] + y[3])
              [| -cases; cases - 3.0 * y[1]; 3.0 * (y[1] - y[2]); 3.0 * (y[2] - y[3]) |]

          field |> Expected.count 18.0 ((=) S) |> close 1e-3 (escaping 2.5)

          for date in [ 0.37; 3.0; 4.71 ] do
              let truth = byHand slopes date [| 9990.0; 10.0; 0.0; 0.0 |]
              field |> Expected.count date ((=) I) |> close 1e-3 (Array.sum truth[1..])

      testCase "infectivity by time since infection keeps the final size, however long the run"
      <| fun () ->
          let profile = Hazard.step [ 0.0, 0.0; 1.0, 1.0; 3.0, 0.0 ] |> Hazard.overDuration
          let ending = moving "recovery" I (Hazard.step [ 0.0, 0.0; 3.0, 5.0 ] |> Hazard.overDuration) R
          town
          |> over 100.0 [ infecting profile I; ending ]
          |> Expected.meanField
          |> Expected.count 100.0 ((=) S)
          |> close 1e-3 (escaping 2.0)

      testCase "ages, births and newcomers agree with the solver of independent lives, between the lattice's dates too"
      <| fun () ->
          for start in
              [ Population.init 2304 (fun i -> (float i + 0.5) / 256.0, S)
                Population.init 300 (fun i -> 1.3 * float (i % 3), S) ] do
              let exact = start |> over 7.0 aging |> Expected.solveWithin 1e-4
              let field = start |> over 7.0 (idle :: aging) |> Expected.meanField

              for date in [ 3.1; 7.0 ] do
                  field |> Expected.count date ((=) R) |> close 1e-3 (Expected.count date ((=) R) exact)

              for name in [ "birth"; "death"; "vaccination"; "maxAge" ] do
                  field |> Expected.occurrences name |> close 1e-3 (Expected.occurrences name exact)

              let pension =
                  [ Payment.whileAlive (fun i -> if i.Age >= 3.0 then 1.0 else 0.0)
                    Payment.onDeath (fun i -> i.Age) ]
              let value expected =
                  expected |> Expected.value (Discount.flat 0.03) (pension |> List.map (Payment.until 2.0))
              value field |> close 1e-3 (value exact)

      testCase "pyramids and Lexis tables agree with those of independent lives"
      <| fun () ->
          let start = Population.init 2304 (fun i -> (float i + 0.5) / 256.0, S)
          let ages = [ 0.0; 3.0; 6.0; 10.0 ]

          let tablesOf (expected: Expected<Stage>) =
              [ [| for row in (Expected.pyramid 1.137 ages id expected).Classes -> row.Count |]
                (Expected.lexisByCohort ages [ -9.0; -3.3; 2.0 ] expected).Exposure().ToColumnMajorArray()
                (Expected.lexisByDuration ages [ 0.0; 1.0; 9.0 ] expected).Exposure().ToColumnMajorArray() ]

          let exact = start |> over 2.0 aging |> Expected.solveWithin 1e-4 |> tablesOf
          let field = start |> over 2.0 (idle :: aging) |> Expected.meanField |> tablesOf

          for truth, found in List.zip exact field do
              let gap = Array.map2 (fun one other -> abs (one - other)) truth found |> Array.max
              Expect.isLessThan gap (1e-3 * Array.max truth) "The largest gap in a table"

      seeded "large simulations of an epidemic with ages and a gamma stay average to the mean field"
      <| fun rng ->
          let parts =
              [ maxAge 8.0
                entry "arrival" {
                    poisson (Hazard.constant 2500.0)
                    newcomer (fun _ _ -> 0.0, S)
                }
                scaled (fun _ -> 3.0)
                gammaStay ]

          let start = Population.init 20_000 (fun i -> (float i + 0.5) / 2500.0, (if i % 20 = 0 then I else S))
          let simulation = start |> over 6.0 parts
          let limit = simulation |> Expected.meanField |> Expected.occurrences "infection"

          [ for _ in 1..12 ->
                simulation |> Simulation.seed (rng.Next()) |> Simulation.run |> Run.occurrences "infection" |> float ]
          |> List.average
          // One run has a deviation under 1% of the mean, so 1.5% is over 5 deviations of the average: an alarm of under 1e-6.
          |> close 0.015 limit ]

let private refusals =
    testCase "what a mean field cannot follow is refused by name"
    <| fun () ->
        let refused words parts start =
            refuses<ModelException, _> words (fun () -> start |> over 5.0 parts |> Expected.meanField)

        let atHome: ModelPart<int> =
            death "fever" {
                rateFrom (fun _ -> Hazard.constant 0.1)
                within id
            }

        let linked: ModelPart<int> =
            death "fever" {
                rateFrom (fun _ -> Hazard.constant 0.1)
                along (Link.mutual "friend")
            }

        let counting: ModelPart<int> =
            swap "count" {
                rate (Hazard.constant 1.0)
                becomes (fun _ e -> e.Traits + 1)
            }

        let households = Population.init 2000 (fun i -> 0.0, i / 4)
        households |> refused [ "fever"; "small groups" ] [ atHome ]
        households |> refused [ "fever"; "links" ] [ linked ]
        allOf 1 0 |> refused [ "count"; "20,000 values" ] [ counting; idle ]
        town
        |> refused [ "cull"; "individuals" ] (at "cull" 1.0 (fun rng editor -> editor.Kill(editor.Pick rng)) :: sir)
        town
        |> refused [ "alarm"; "whenever" ] (whenever "alarm" (fun now -> now[ill] > 5.0) (fun _ _ -> ()) :: sir)
        town
        |> refused
            [ "recovery"; "exact date" ]
            [ sir.Head; moving "recovery" I (Hazard.exactly 1.0 |> Hazard.overDuration) R ]
        town
        |> refused
            [ "infection"; "negative" ]
            [ scaled (fun now -> 5.0 - now[ill] / 10.0 - (if now[ill] > 20.0 then 9.0 else 0.0)) ]

[<Tests>]
let tests = testList "Mean field" (plain @ onLattice @ [ refusals ])
