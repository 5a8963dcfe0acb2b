/// Rates that depend on others, against forward equations.
module Tests.Interactions

open Expecto
open FsCheck.FSharp
open PopSim
open PopSim.FSharp

let private algorithms = [ Full; Randomized ]

/// The first event among a few individuals: who it fell on, who caused it, and when.
let private firstEvent
    count
    (rateOf: ModelEvent<float * int> -> ModelEvent<float * int>)
    (start: Population<float * int>)
    engine
    rng
    =
    let marked = Tally.count (fun (_, partner) -> partner >= 0)
    let event = (rateOf (Events.Swap "meet")).Becomes(fun _ e -> fst e.Traits, e.Partner.Id)

    replicates
        count
        engine
        rng
        1e6
        (model {
            event
            stopWhen (fun now -> now[marked] > 0.0)
        })
        start
        (fun run ->
            let life = livesOf run |> Array.find (fun life -> snd life.Traits >= 0)
            life.Id, snd life.Traits, run.End)

let private pairsFollow (weight: int -> int -> float) (n: int) (events: (int * int * float)[]) =
    let weights =
        [ for i in 0 .. n - 1 do
              for j in 0 .. n - 1 -> weight i j ]
    let total = List.sum weights
    events
    |> Array.map (fun (i, j, _) -> i * n + j)
    |> frequenciesAre 0.044 [ for w in weights -> w / total ]
    events |> Array.map (fun (_, _, time) -> total * time) |> meanIs 0.093 1.0

/// The law of the number ever infected among n susceptibles, from one case, by the embedded chain.
let private finalSizes (n: int) (contact: float) =
    let reach = Array2D.zeroCreate (n + 1) (n + 2)
    reach[n, 1] <- 1.0

    for s in n .. -1 .. 0 do
        for i in n + 1 - s .. -1 .. 1 do
            let infects = contact * float s / (contact * float s + 1.0)
            if s > 0 then
                reach[s - 1, i + 1] <- reach[s - 1, i + 1] + reach[s, i] * infects
            reach[s, i - 1] <- reach[s, i - 1] + reach[s, i] * (1.0 - infects)

    [ for s in n .. -1 .. 0 -> reach[s, 0] ]

[<Tests>]
let tests =
    testList
        "Interactions"
        [ for algorithm in algorithms do
              let matrices =
                  Gen.zip (Gen.arrayOfLength 3 (Gen.arrayOfLength 3 (between 0.05 1.0))) (Gen.elements [ true; false ])

              propertyOn
                  oneClockEngines
                  $"{algorithm}: each pair acts in proportion to W"
                  (casesOf 2 3)
                  matrices
                  (fun engine rng (w, alone) ->
                      let rateOf (event: ModelEvent<_>) =
                          let summed = event.Interaction(1.0, (fun i j -> w.[i.Id].[j.Id])).Summation algorithm
                          if alone then summed.ExcludeSelf() else summed

                      firstEvent 4000 rateOf (allOf 3 (0.0, -1)) engine rng
                      |> pairsFollow (fun i j -> if alone && i = j then 0.0 else w.[i].[j]) 3)

              let kernels: (string * Competition<float * int> * (float -> float)) list =
                  [ "logistic",
                    Competition.logistic 0.5 1.2 4.0 fst,
                    (fun gap -> 0.5 * (1.0 - 1.0 / (1.0 + 1.2 * exp (-4.0 * gap))))
                    // A full sum keeps exponentials of the coordinates: these move their centre, and give them up.
                    "distant logistic",
                    Competition.logistic 0.5 1.2 4.0 (fun (size, _) -> 49.3 + size),
                    (fun gap -> 0.5 * (1.0 - 1.0 / (1.0 + 1.2 * exp (-4.0 * gap))))
                    "steep logistic",
                    Competition.logistic 0.5 1.2 4000.0 fst,
                    (fun gap -> 0.5 * (1.0 - 1.0 / (1.0 + 1.2 * exp (-4000.0 * gap))))
                    "Gaussian", Competition.gaussian 0.5 0.7 fst, (fun gap -> 0.5 * exp (-gap * gap / 0.98))
                    "exponential", Competition.exponential 0.5 0.7 fst, (fun gap -> 0.5 * exp (-abs gap / 0.7)) ]

              // Forty individuals fill whole vectors and leave a remainder. They are pooled into four kinds.
              for name, kernel, formula in kernels do
                  propertyOn
                      oneClockEngines
                      $"{algorithm}: {name} competition is its formula"
                      1
                      (Gen.arrayOfLength 4 (Gen.two (between 0.0 1.0)))
                      (fun engine rng kinds ->
                          let x kind = fst kinds[kind] + 0.5 * snd kinds[kind]
                          let start = Population.init 40 (fun i -> snd kinds[i / 10], (fst kinds[i / 10], -1))
                          let events =
                              firstEvent
                                  4000
                                  (fun event ->
                                      event
                                          .Competition(Competition.growing 0.5 kernel)
                                          .Summation(algorithm)
                                          .ExcludeSelf())
                                  start
                                  engine
                                  rng
                          Expect.all events (fun (i, j, _) -> i <> j) "Nobody is its own partner"
                          events
                          |> Array.map (fun (i, j, time) -> i / 10, j / 10, time)
                          |> pairsFollow (fun a b -> (if a = b then 90.0 else 100.0) * formula (x a - x b)) 4)

          let infected = Tally.count ((=) 1)
          let ofState state level = fun traits -> Hazard.constant (if traits = state then level else 0.0)

          let infections: (string * (float -> ModelPart<int>)) list =
              [ "scaledBy",
                (fun contact ->
                    swap "infect" {
                        rateBy (ofState 0 contact)
                        scaledBy (fun now -> now[infected])
                        becomes (fun _ _ -> 1)
                    })
                for algorithm in algorithms do
                    $"{algorithm} interaction",
                    (fun contact ->
                        swap "infect" {
                            interaction contact (fun i j -> if i.Traits = 0 && j.Traits = 1 then contact else 0.0)
                            summation algorithm
                            becomes (fun _ e -> e.Partner.Traits)
                        }) ]

          for name, infection in infections do
              propertyOn
                  oneClockEngines
                  $"a small SIR has its final-size law, by {name}"
                  2
                  (between 0.15 0.5)
                  (fun engine rng contact ->
                      let sir =
                          model {
                              infection contact
                              swap "recover" {
                                  rateBy (ofState 1 1.0)
                                  becomes (fun _ _ -> 2)
                              }
                              stopWhen (fun now -> now[infected] = 0.0)
                          }
                      replicates
                          4000
                          engine
                          rng
                          1e3
                          sir
                          (Population.init 7 (fun i -> 0.0, (if i = 6 then 1 else 0)))
                          (Run.occurrences "infect")
                      |> frequenciesAre 0.044 (finalSizes 6 contact))

          let crowdings: (string * (float -> ModelPart<unit>)) list =
              [ "scaledBy",
                (fun c ->
                    death "crowding" {
                        rate (Hazard.constant c)
                        scaledBy _.Alive
                    })
                "a scaled Poisson rate",
                (fun c ->
                    death "crowding" {
                        poisson (Hazard.constant c)
                        scaledBy (fun now -> now.Alive * now.Alive)
                    })
                for algorithm in algorithms do
                    $"{algorithm} interaction",
                    (fun c ->
                        death "crowding" {
                            interaction (1.5 * c) (fun _ _ -> c)
                            summation algorithm
                        })
                    $"{algorithm} competition",
                    (fun c ->
                        death "crowding" {
                            competition (Competition.logistic (2.0 * c) 1.0 3.0 (fun () -> 1.0))
                            summation algorithm
                        }) ]

          // Leaving out the pair of an individual with itself would move the mean by a fifth.
          for name, crowding in crowdings do
              propertyOn
                  oneClockEngines
                  $"logistic growth follows its forward equation, by {name}"
                  1
                  (between 0.15 0.3)
                  (fun engine rng c ->
                      let law =
                          forward
                              (fun _ n -> [ min (n + 1) 39, float n; max (n - 1) 0, c * float (n * n) ])
                              2000
                              0.0
                              2.0
                              (certainly 2 40)
                      let sizes =
                          replicates
                              4000
                              engine
                              rng
                              2.0
                              (model {
                                  birth "b" { rate (Hazard.constant 1.0) }
                                  crowding c
                              })
                              (newborns 2)
                              _.Population.Alive
                      sizes |> frequenciesAre 0.044 law[..14]
                      sizes |> Array.map float |> meanIs 0.26 (law |> Seq.mapi (fun n p -> float n * p) |> Seq.sum))

          onEach
              oneClockEngines
              "size competition has one law, structured or plain, full or randomized"
              (fun engine rng ->
                  let start = Population.init 24 (fun i -> float i / 12.0, 1.0 + float (i % 4) / 2.0)

                  let outcomes (crowding: ModelPart<float>) =
                      let sizes =
                          model {
                              maxAge 2.0
                              birth "b" { rateBy (fun x -> Hazard.constant (0.5 * (4.0 - x))) }
                              crowding
                          }
                      replicates 2000 engine rng 2.0 sizes start (fun run ->
                          run.Population |> Population.living |> Seq.sumBy (fun i -> i.Traits + i.Age))

                  let pair (i: Individual<float>) (j: Individual<float>) =
                      0.08 * (1.0 - 1.0 / (1.0 + 1.2 * exp (-4.0 * (i.Traits + i.Age - j.Traits - j.Age))))
                  let plain = outcomes (death "d" { interaction 0.08 pair })
                  outcomes (
                      death "d" {
                          interaction 0.08 pair
                          summation Full
                      }
                  )
                  |> sameLaw 0.095 plain

                  for algorithm in algorithms do
                      outcomes (
                          death "d" {
                              competition (Competition.logistic 0.08 1.2 4.0 id |> Competition.growing 1.0)
                              summation algorithm
                          }
                      )
                      |> sameLaw 0.095 plain) ]
