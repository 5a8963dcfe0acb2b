/// A small rate under a huge scale keeps its law, and wastes few candidates.
module Tests.LargeScales

open Expecto
open PopSim
open PopSim.FSharp

[<Tests>]
let tests =
    // Each unit of scale gives one event in all, nearly all within the first ten units of time.
    let falling = [ Hazard.gompertz 1.0 -1.0; Hazard.weibullDensity 2.0 1.0; Hazard.linear [ 0.0, 1.0; 2.0, 0.0 ] ]

    let isThrifty (count: EventCount) =
        // Poisson with mean 600, by Bernstein's inequality at the suite's false-alarm rate.
        Expect.isLessThan (abs (count.Accepted - 600L)) 155L "The law holds"
        Expect.isLessThan count.Proposed 4000L "Few candidates are wasted"

    testList
        "Large scales"
        [ onEach
              oneClockEngines
              "a falling hazard under a large scale wastes no more over a long horizon"
              (fun engine rng ->
                  for hazard in falling do
                      for horizon in [ 100.0; 1e6; 1e9 ] do
                          for flips in
                              [ swap<unit> "flip" {
                                    rate (1e-6 * hazard)
                                    scaledBy (fun _ -> 6e8)
                                    becomes (fun _ _ -> ())
                                }
                                swap "flip" {
                                    poisson (1e-6 * hazard)
                                    scaledBy (fun _ -> 6e8)
                                    becomes (fun _ _ -> ())
                                } ] do
                              isThrifty (newborns 1 |> runOn engine rng horizon (model { yield flips })).Log["flip"])

          seeded "nor does a falling season of a large count" (fun rng ->
              let made = Species "made"

              for hazard in falling do
                  let making =
                      counts {
                          transition "make" {
                              change made 1
                              rate (fun _ -> 6e8)
                              times (1e-6 * hazard)
                          }
                      }
                  isThrifty
                      (Counts.init [ made, 0.0 ] |> Counts.until 1e6 making |> Counts.seed (rng.Next()) |> Counts.run)
                          .Events[0]) ]
