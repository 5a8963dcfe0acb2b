/// Slips in a model that would otherwise leave a part of it silently idle.
module Tests.Mistakes

open Expecto
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

let private friends = Link.mutual "friends"

let private spreadAlong (link: Link) =
    swap "infection" {
        rateFrom (fun isIll -> Hazard.constant (if isIll then 1.0 else 0.0))
        susceptibility (fun isIll -> if isIll then 0.0 else 1.0)
        along link
        becomes (fun _ _ -> true)
    }

let private strangers = Population.init 10 (fun i -> 0.0, (i = 0))
let private chain = strangers |> Population.link friends [ for i in 0..8 -> i, i + 1 ]
let private x = Species "x"

let private mistakes =
    [ onEach oneClockEngines "a misspelt link" (fun engine rng ->
          let idle = every<bool> "idle" 0.0 10.0 (fun _ _ -> ())
          let misspelt = spreadAlong (Link.mutual "freinds")

          for parts in
              [ model { misspelt }
                model {
                    misspelt
                    idle
                } ] do
              refuses<ModelException, _> [ "'freinds'"; "'friends'" ] (fun () -> runOn engine rng 100.0 parts chain)

          equal
              9L
              ((runOn
                  engine
                  rng
                  100.0
                  (model {
                      spreadAlong friends
                      idle
                  })
                  chain)
                  .Occurrences
                  "infection"))

      onEach oneClockEngines "links that were never given" (fun engine rng ->
          let parts = model { spreadAlong friends }
          refuses<ModelException, _> [ "has none"; "Population.link" ] (fun () -> runOn engine rng 1.0 parts strangers)
          equal 0L ((runOn engine rng 1.0 parts (Population.link friends [] strangers)).Occurrences "infection"))

      onEach everyEngine "a misspelt link in an action" (fun engine rng ->
          let tracing =
              at<bool> "tracing" 0.5 (fun rng all -> all.Linked(Link.mutual "freinds", all.Pick rng) |> ignore)
          refuses<ModelException, _> [ "'freinds'" ] (fun () -> runOn engine rng 1.0 (model { tracing }) chain))

      for before in [ 0.0; 0.1 ] do
          onEach oneClockEngines $"a mutable scale raised from {before} between steps" (fun engine rng ->
              let level = ref before

              let parts =
                  model {
                      death<unit> "death" {
                          rate (Hazard.constant 1.0)
                          scaledBy (fun _ -> level.Value)
                      }
                  }

              let running = simulation engine rng 10.0 parts (newborns 100) |> Simulation.start
              running.AdvanceTo 0.3
              level.Value <- 0.5
              refuses<ModelException, _> [ "'death'"; "not pure"; "Variable" ] running.Finish)

          onEach
              [ Engine.Lifelines; Engine.Coupled ]
              $"a mutable rateBy raised from {before} between steps"
              (fun engine rng ->
                  let level = ref before
                  let parts = model { death<unit> "death" { rateBy (fun _ -> Hazard.constant level.Value) } }
                  let running = simulation engine rng 10.0 parts (newborns 100) |> Simulation.start
                  running.AdvanceTo 0.3
                  level.Value <- 0.5
                  refuses<ModelException, _> [ "'death'"; "not pure" ] running.Finish)

      onEach everyEngine "an action dated before the start" (fun engine rng ->
          let cullAt date = model { at<unit> "cull" date (fun rng all -> all.Kill(all.Pick rng)) }
          let start = Population.initAt 2025.0 10 (fun _ -> 0.0, ())
          refuses<ModelException, _> [ "'cull'"; "before the start" ] (fun () ->
              runOn engine rng 2045.0 (cullAt 10.0) start)

          for keep in [ Keep.Everyone; Keep.Living ] do
              let first = simulation engine rng 2040.0 (cullAt 2035.0) start |> Simulation.keep keep |> Simulation.run
              equal 9 (runOn engine rng 2045.0 (cullAt 2035.0) first.Population).Population.Alive)

      seeded "nor is an action missed that a cut or a saved population has had" (fun rng ->
          let monthly =
              model {
                  for month in 0..480 do
                      at<unit> "policy" (2020.0 + float month / 12.0) (fun _ _ -> ())
              }
          let first = Population.initAt 2020.0 3 (fun _ -> 30.0, ()) |> runOn Engine.Coupled rng 2055.5 monthly
          let firings (start: Population<unit>) = (runOn Engine.Coupled rng 2070.0 monthly start).Occurrences "policy"
          equal 420L (firings (Run.at 2025.0 first))

          withScratch (fun path ->
              first.Population |> Population.writeCsv (path + ".csv")
              equal 54L (firings (Population.readCsv<unit>(path + ".csv")))))

      test "the same for counts, on a grid too" {
          let cullAt date =
              counts {
                  for i in 0.0 .. 39.0 do
                      Counts.at "cull" (date + i / 10.0) (fun _ now -> now[x] <- now[x] - 1.0)
              }
          let start = CountState([ struct (x, 100.0) ], 2025.0)
          refuses<ModelException, _> [ "before the start" ] (fun () ->
              start |> Counts.until 2045.0 (cullAt 10.0) |> Counts.run)
          let first = start |> Counts.until 2040.0 (cullAt 2035.0) |> Counts.grid [ 2040.0 ] |> Counts.run
          equal 60.0 (first.Final |> Counts.until 2045.0 (cullAt 2035.0) |> Counts.run).Final[x]
      }

      test "a susceptibilityBy on a competition says what to write instead" {
          refuses<ModelException, _> [ "after competition"; "only a rateFrom"; "interaction" ] (fun () ->
              death<float> "death" {
                  competition (Competition.gaussian 1.0 1.0 id)
                  susceptibilityBy Hazard.constant
              })
      } ]

[<Tests>]
let tests = testList "Mistakes" mistakes
