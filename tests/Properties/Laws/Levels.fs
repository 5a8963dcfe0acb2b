/// Coupled thins hazards of about one size on everyone, and lists the lives once that is wasteful. It queues maxAge a
/// window of dates at a time. Neither may show in the law.
module Tests.Levels

open Expecto
open PopSim
open PopSim.FSharp

let private lives = 40_000

/// Everyone dies at the level of their traits. An action gives half of the living another level at each date.
let private survivors (rng: Rng) (before: float list) (after: (float * (float -> float)) list) (horizon: float) =
    let dying =
        model {
            death "death" { rateBy (fun (_: bool, level: float) -> Hazard.constant level) }

            for date, change in after do
                at $"change at {date}" date (fun _ all ->
                    for i in all.Living() do
                        if fst i.Traits then
                            all.Change(i, (true, change (snd i.Traits))))
        }

    let start = Population.init (size lives) (fun i -> 0.0, (i % 2 = 0, before[i / 2 % before.Length]))
    let ends = start |> runOn Engine.Coupled rng horizon dying |> livesOf

    for kind in 0 .. 2 * before.Length - 1 do
        let steps = (if kind % 2 = 0 then after else []) @ [ horizon, id ]
        let step (from, level, sum) (date, change) = date, change level, sum + level * (date - from)
        let _, _, cumulative = List.fold step (0.0, before[kind / 2], 0.0) steps
        let own = ends |> Array.filter (fun life -> life.Id % (2 * before.Length) = kind)
        shareIs 0.04 (exp -cumulative) (own |> Array.filter (fun life -> life.End > horizon)).Length own.Length

[<Tests>]
let tests =
    testList
        "Levels"
        [ for name, before, after in
              [ "of about one size", [ 0.5; 0.7; 1.0 ], []
                "far apart", [ 0.01; 0.1; 2.0 ], []
                "that rise a little", [ 0.5; 0.6 ], [ 0.4, (*) 1.5 ]
                "that rise a million times", [ 0.5; 0.6 ], [ 0.4, (*) 1e6 ]
                "that fall to zero and return", [ 0.5; 0.6 ], [ 0.3, (*) 0.0; 0.6, (+) 1.0 ]
                "whose highest goes, and returns after the bound has fallen",
                [ 0.1; 0.11 ],
                [ 0.1, (*) 2.0; 0.2, (*) 0.5; 9.0, (*) 2.0 ] ] do
              let horizon = after |> List.fold (fun last (date, _) -> max last (date + 0.3 / before.Head)) 1.0
              seeded $"levels {name}" (fun rng -> survivors rng before after horizon)

          // The ratio is about 0.015, and 1 without pairing. Of 300 pairs, a variance is not out by a factor of 4.
          seeded "two outbreaks with one seed stay paired" (fun rng ->
              let sick = Tally.count ((=) 1)

              let infections contact seed =
                  let outbreak =
                      model {
                          swap "infection" {
                              rateBy (fun state -> Hazard.constant (if state = 0 then contact / 2000.0 else 0.0))
                              scaledBy (fun now -> now[sick])
                              becomes (fun _ _ -> 1)
                          }

                          swap "recovery" {
                              rateBy (fun state -> Hazard.constant (if state = 1 then 0.1 else 0.0))
                              becomes (fun _ _ -> 2)
                          }
                      }

                  let start = Population.init 2000 (fun i -> 0.0, (if i < 20 then 1 else 0))
                  float ((start |> runOn Engine.Coupled (Rng seed) 1000.0 outbreak).Occurrences "infection")

              let seeds = Array.init 300 (fun _ -> rng.Next())
              let low, high = Array.map (infections 0.3) seeds, Array.map (infections 0.306) seeds
              let variance (values: float[]) = MathNet.Numerics.Statistics.Statistics.Variance values
              Expect.isLessThan (variance (Array.map2 (-) high low)) (0.06 * (variance low + variance high)) "Paired")

          onEach oneClockEngines "nobody outlives maxAge, through busy and empty spells" (fun engine rng ->
              let comings = Hazard.step [ 0.0, 200.0; 6.0, 0.0; 500.0, 0.2; 900.0, 200.0; 905.0, 0.0 ]

              let passing =
                  model {
                      maxAge 1.0
                      death "death" { rate (Hazard.constant 1.0) }

                      entry "entry" {
                          poisson comings
                          newcomer (fun rng _ -> rng.Uniform(0.0, 1.0), ())
                      }
                  }

              let all = newborns 0 |> runOn engine rng 1e9 passing |> livesOf
              let aged, died = all |> Array.partition (fun life -> life.Cause = Model.MaxAgeCause)
              Expect.all aged (fun life -> life.End = life.Birth + 1.0) "At maxAge exactly"
              Expect.all died (fun life -> life.End < life.Birth + 1.0) "Before maxAge"
              shareIs 0.07 (1.0 - exp -1.0) aged.Length all.Length) ]
