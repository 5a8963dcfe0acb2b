/// Variables that flow between events, against closed forms.
module Tests.Flows

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.ModelSpecs
open Tests.RandomModels

let private food, growth = Variable("food", 99.0), Variable("growth", 0.0)
let private scaledMass = Tally.sum id

let private cells =
    model {
        flow growth (fun now -> 0.01 * now[food])
        flow food (fun now -> -0.01 * now[food] * exp (now[growth]) * now[scaledMass])

        birth "division" {
            rateBy Hazard.constant
            scaledBy (fun now -> exp (now[growth]))
            child (fun _ e -> e.Traits / 2.0)
            parentBecomes (fun _ e -> e.Traits / 2.0)
        }
    }

/// The mass is logistic, and the food is the rest of 100.
let private foodAt time = 100.0 - 100.0 / (1.0 + 99.0 * exp -time)

let private x, y = Variable("x", 1.0), Variable("y", 0.0)

/// x is cos t, and y is sin t.
let private circle = [ flow<unit> x (fun now -> -now[y]); flow y (fun now -> now[x]) ]

let private dyingAt (factor: Census<unit> -> float) : ModelPart<unit> =
    death "death" {
        rate (Hazard.constant 1.0)
        scaledBy factor
    }

/// Hawkes's process. The mean of x is 2 - exp -t.
let private shots: Model<unit> =
    model {
        flow x (fun now -> 2.0 * (1.0 - now[x]))

        custom "shot" {
            rate (Hazard.constant 1.0)
            scaledBy (fun now -> now[x])
            effect (fun _ _ all -> all.Set(x, all.ValueOf x + 1.0))
        }
    }

let private alone engine rng horizon (parts: ModelPart<unit> list) =
    runOn engine rng horizon (Model.Create parts) (newborns 1)

let private saved (population: Population<'T>) =
    withScratch (fun path ->
        Population.writeCsv (path + ".csv") population
        Population.readCsv<'T>(path + ".csv"))

let private laws =
    [ onEach
          oneClockEngines
          "cells on a resource leave logistic food, and divide a Poisson number of times"
          (fun engine rng ->
              let runs = replicates 20 engine rng 10.0 cells (allOf 1 1.0) id
              let divisionsBy time = 100.0 * log ((99.0 + exp time) / 100.0)
              close 1e-7 539.9314 (divisionsBy 10.0)

              // A Poisson total is 5.5 deviations out with a chance of 5e-8. That is 5.3% here.
              let expected = 539.9314 * float runs.Length
              close (5.5 / sqrt expected) expected (float (runs |> Array.sumBy (Run.occurrences "division")))

              // The dates of a Poisson process are independent, given their number.
              runs
              |> Seq.collect (livesOf >> Array.tail)
              |> Seq.map _.Birth
              |> follows 0.03 (fun time -> divisionsBy time / 539.9314)

              let run = runs[0]
              close 2e-6 0.447448 (run.Population.ValueOf food)

              for date, value in Population.pathOf food run.Population do
                  close 1e-6 (foodAt date) value

              for date in [ 0.0..0.37..10.0 ] do
                  close 1e-6 (foodAt date) ((Run.at date run).ValueOf food))

      onEach
          oneClockEngines
          "a growing scale gives Weibull lives through a fork, a cut, a file and a resumption"
          (fun engine rng ->
              let ageing =
                  model {
                      flow y (fun _ -> 1.0)

                      death "death" {
                          rate (Hazard.weibull 2.0 1.0)
                          scaledBy (fun now -> 1.5 * now[y])
                      }
                  }

              let running = newborns (size 10_000) |> simulation engine rng 1.0 ageing |> Simulation.start
              running.AdvanceTo 0.6
              let cut = running.Fork(rng.Next()).Finish() |> Run.at 0.8

              runOn engine rng 4.0 ageing (saved cut)
              |> livesOf
              |> Seq.map _.End
              |> follows 0.03 (fun age -> 1.0 - exp -(age ** 3.0)))

      seeded "a sum over partners follows its scale, under mixing too" (fun rng ->
          let bitten =
              Events
                  .Death<int>("death")
                  .RateFrom(fun kind -> Hazard.constant (float kind))
                  .Susceptibility(fun kind -> float (1 - kind))

          for event in [ bitten; bitten.Mixing(id, fun _ _ -> 1.0) ] do
              let biting = Model.Create [ flow y (fun _ -> 2.0); event.ScaledBy(fun now -> now[y]) ]

              Population.init (size 4000) (fun i -> 0.0, (if i = 0 then 1 else 0))
              |> runOn Engine.Coupled rng 6.0 biting
              |> livesOf
              |> Seq.tail
              |> Seq.map _.End
              |> follows 0.05 (fun age -> 1.0 - exp -(age ** 2.0)))

      // Over a long run, shots come at the rate 2 and their number has the variance 8 for each unit of time.
      // A false alarm has a chance of 5e-8, and the tolerance is 7.8%.
      seeded "shots that excite themselves come at Hawkes's rate" (fun rng ->
          let time = float (size 10_000)
          let count = runOn Engine.Coupled rng time shots (newborns 1) |> Run.occurrences "shot"
          close (5.5 * sqrt (8.0 * time) / (2.0 * time)) (2.0 * time - 1.0) (float count))

      propertyOf
          "a random model with a flow is the same when stepped"
          (casesOf 10 100)
          ModelGenerators.flowing
          (fun rng specs ->
              for engine in oneClockEngines do
                  let ready = simulation engine rng horizon (build specs) start
                  let whole, running = ready.Run(), ready.Start()

                  for date in List.sort [ 1.0; rng.Uniform(0.0, horizon); rng.Uniform(0.0, horizon) ] do
                      running.AdvanceTo date
                      close 1e-7 ((whole.At running.Date).ValueOf policy) (running.Population.ValueOf policy)
                      equal (running.Population.ValueOf policy) running.Census[policy]

                  equal (contents whole.Population) (contents (running.Finish()).Population)
                  equal
                      (Population.pathOf policy whole.Population)
                      (Population.pathOf policy (running.Finish()).Population))

      propertyOf
          "a random model with a flow has one law on both engines"
          (casesOf 1 8)
          ModelGenerators.flowing
          (fun rng specs ->
              let figures engine =
                  replicates 300 engine rng horizon (build specs) start (fun run ->
                      [| float run.Population.Count
                         float run.Population.Alive
                         Math.Round(run.Population.ValueOf policy, 4) |])
                  |> Array.transpose

              Array.iter2 (sameLaw 0.25) (figures Engine.Reference) (figures Engine.Coupled)) ]

let private roots =
    [ onEach oneClockEngines "a trigger fires at each root, however brief the crossing" (fun engine rng ->
          for level in [ 0.5; 0.999999 ] do
              let mark = whenever "high" (fun now -> now[y] > level) (fun _ all -> all.Add(0.0, ()) |> ignore)
              let dates = alone engine rng 100.0 (flowTolerance 1e-12 :: mark :: circle) |> livesOf |> Array.tail
              equal 16 dates.Length
              dates
              |> Array.iteri (fun turn life -> close 1e-7 (asin level + 2.0 * Math.PI * float turn) life.Birth))

      onEach oneClockEngines "a run stops at the root, among events" (fun engine rng ->
          let halved = Model.Create [ yield! cells.Parts(); yield stopWhen (fun now -> now[food] <= 50.0) ]
          close 1e-7 (log 99.0) (runOn engine rng 10.0 halved (allOf 1 1.0)).End)

      onEach oneClockEngines "actions set a variable that flows, and it goes on from there" (fun engine rng ->
          let run =
              [ flow x (fun now -> -now[x])
                whenever "refill" (fun now -> now[x] <= 0.5) (fun _ all -> all.Set(x, 1.0))
                at "dose" 2.0 (fun _ all -> all.Set(x, 4.0)) ]
              |> alone engine rng 3.0

          equal 2 (Run.occurrences "refill" run)

          run.Population.ValuesOver([ 0.5; 1.0; 2.0; 3.0 ], x)
          |> Array.iter2 (close 1e-7) [| exp -0.5; 2.0 * exp -1.0; 4.0; 4.0 * exp -1.0 |])

      onEach oneClockEngines "a scale may go wrong only where the run never goes" (fun engine rng ->
          let draining = [ flow x (fun _ -> -1.0); dyingAt (fun now -> 1e-9 * now[x]) ]
          close 1e-12 1.0 (alone engine rng 5.0 (stopWhen (fun now -> now[x] <= 0.0) :: draining)).End
          refuses<ModelException, _> [ "'death'"; "negative" ] (fun () -> alone engine rng 5.0 draining)) ]

let private records =
    [ seeded "a run that keeps only the living observes its flows, and keeps no path" (fun rng ->
          let running =
              allOf 1 1.0
              |> simulation Engine.Coupled rng 10.0 cells
              |> Simulation.keep Keep.Living
              |> Simulation.observe [ 1.0 .. 10.0 ] []
              |> Simulation.start

          running.AdvanceTo 4.5
          let run = running.Fork(1).Finish()
          run.Observations.ValuesOf food
          |> Array.iteri (fun i value -> close 1e-6 (foodAt (float i + 1.0)) value)
          close 1e-6 (foodAt 10.0) ((saved run.Population).ValueOf food)
          equal 1 run.Population.Provenance.Variables.Paths["food"].Count
          refuses<ArgumentException, _> [ "'food'"; "observe" ] (fun () -> run.Population.ValuesOver([ 5.0 ], food))
          refuses<ArgumentException, _> [ "'food'"; "observe" ] (fun () -> run.Population.PathOf food)

          let noisy = newborns 1 |> simulation Engine.Coupled rng 100.0 shots |> Simulation.keep Keep.Living
          Expect.isEmpty (noisy.Run()).Population.Provenance.Variables.Settings "No setting is logged")

      seeded "a saved path opens, and goes on" (fun rng ->
          let population = Population.readCsv<float>(dataFile "saved/population-2-flows.csv")
          close 1e-6 (foodAt 0.7) (population.ValuesOver([ 0.7 ], food)).[0]
          close 1e-6 (foodAt 6.0) ((runOn Engine.Coupled rng 6.0 cells population).Population.ValueOf food))

      seeded "a small variable is as accurate as a large one" (fun rng ->
          let run = alone Engine.Coupled rng 50.0 [ flow x (fun now -> -now[x]) ]
          close 1e-6 (exp -50.0) (run.Population.ValueOf x))

      seeded "a flow counts people where the model does" (fun rng ->
          let run parts =
              newborns 2
              |> Population.withWeight 5.0
              |> runOn Engine.Coupled rng 3.0 (Model.Create(flow y _.Alive :: parts))

          close 1e-9 30.0 ((run [ inPeople ]).Population.ValueOf y)
          refuses<ModelException, _> [ "inPeople" ] (fun () -> run []))

      seeded "splitting follows a score that flows, and not past a trigger" (fun rng ->
          // It rises from 1 at a speed of 1, until a death at rate 2.
          let rising = [ flow x (fun _ -> 1.0); dyingAt (fun _ -> 2.0); stopWhen (fun now -> now.Alive = 0.0) ]

          let split target (parts: ModelPart<unit> list) =
              simulation Engine.Coupled rng 1000.0 (Model.Create parts) (newborns 1)
              |> RareEvent.ofSimulation (fun now -> now[x]) target
              |> RareEvent.particles 50
              |> RareEvent.replicates 100
              |> RareEvent.threads 1
              |> RareEvent.run

          meanIs (0.25 * exp -3.0) (exp -3.0) (split 2.5 rising).Replicates
          let reset = whenever "reset" (fun now -> now[x] >= 1.2) (fun _ all -> all.Set(x, 1.0))
          equal 0.0 (Seq.max (split 1.21 (reset :: rising)).Replicates))

      // The share of 2,000 particles that survive has a relative deviation of 0.018, so a false alarm has a chance under 1e-8.
      seeded "a filter follows a flow" (fun rng ->
          let filtered =
              newborns 1
              |> Simulation.until 1.0 (Model.Create [ flow y (fun _ -> 1.0); dyingAt (fun now -> now[y]) ])
              |> ParticleFilter.ofSimulation [ 0.5, (); 1.0, () ] (fun _ now -> log (now.Alive * now[y]))
              |> ParticleFilter.particles 2000
              |> ParticleFilter.seed (rng.Next())
              |> ParticleFilter.run

          close 0.11 (0.5 * exp -0.5) (exp filtered.LogLikelihood)) ]

let private refusals =
    [ onEach oneClockEngines "a flow that cannot be followed is named" (fun engine rng ->
          let fails words parts =
              refuses<ModelException, _> words (fun () -> alone engine rng 10.0 (flow y (fun _ -> 1.0) :: parts))

          fails [ "flow of 'x' blows up" ] [ flow x (fun now -> now[x] * now[x]) ]
          fails [ "flow of 'x' blows up"; "not a number" ] [ flow x (fun now -> sqrt (1.0 - now[y])) ]
          fails [ "flow of 'x' is too stiff" ] [ flow x (fun now -> 1e9 * (cos now[y] - now[x])) ])

      onEach oneClockEngines "a scale of a group may not read a flow" (fun engine rng ->
          let plain = Events.Death<unit>("death").Rate(Hazard.constant 1.0)

          for scoped in
              [ plain.Within(fun _ -> 0).ScaledBy(fun now -> now[x])
                plain.ScaledByGroup((fun _ -> 0), (fun _ _ all -> all[x])) ] do
              refuses<ModelException, _> [ "'x'"; "flows"; "every" ] (fun () ->
                  alone engine rng 1.0 (scoped :: circle)))

      seeded "what cannot follow a flow refuses it" (fun rng ->
          let dying = dyingAt (fun now -> 1.0 + now[y])
          let flowing = Model.Create(dying :: circle)
          let ready = newborns 20 |> simulation Engine.Automatic rng 1.0 flowing
          let run = ready.Run()
          let fails words (call: unit -> 'Result) = refuses<ModelException, _> words call
          fails [ "'y'"; "flowed" ] (fun () -> Run.actualAgainstExpected run)
          fails [ "flow x"; "filter" ] (fun () -> Likelihood.ofPopulation flowing run.Population)
          fails [ "'y'"; "flowed" ] (fun () -> Likelihood.ofPopulation (Model.Create [ dying ]) run.Population)
          fails [ "flow x" ] (fun () -> newborns 1 |> Simulation.until 1.0 (Model.Create circle) |> Expected.solve)
          fails [ "Lifelines" ] (fun () -> alone Engine.Lifelines rng 1.0 circle)
          fails [ "'x'"; "two flows" ] (fun () -> Model.Create(circle @ circle))
          fails [ "flowTolerance"; "1e-12" ] (fun () -> Model.Create [ flowTolerance<unit> 0.0 ])) ]

[<Tests>]
let tests = testList "Flows" (laws @ roots @ records @ refusals)
