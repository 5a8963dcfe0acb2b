/// Kinds of fault seen in other simulators, each with its right answer. Others are among the errors and actions.
module Tests.Cases

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Chains

type Status =
    | Working of employer: string
    | Retired
// Names that other simulators keep for themselves.
// fsharplint:disable-next-line RecordFieldNames
type Awkward = { outcome: string; idx: int; Status: Status }

let private constant = Hazard.constant
let private alive (run: Run<'T>) = float run.Population.Alive
let private dying level = model { death<unit> "d" { rate (constant level) } }

[<Tests>]
let tests =
    testList
        "Cases"
        [ onEach everyEngine "no candidate is applied past the horizon" (fun engine rng ->
              let ends =
                  replicates 30_000 engine rng 1.0 (dying 0.1) (newborns 1) (fun run -> livesOf(run).[0].End)
                  |> Array.filter Double.IsFinite
              Expect.all ends (fun date -> date <= 1.0) "No date after the horizon"
              shareIs 0.01 (1.0 - exp -0.1) ends.Length (size 30_000))

          onEach everyEngine "observing or resuming each year with one seed changes no law" (fun engine rng ->
              let yearly () =
                  let seed = rng.Next()
                  [ 1.0 .. 10.0 ]
                  |> List.fold
                      (fun start year ->
                          (start |> simulation engine rng year (dying 0.05) |> Simulation.seed seed |> Simulation.run)
                              .Population)
                      (newborns 20)

              Array.init (size 4000) (fun _ -> float (yearly ()).Alive) |> meanIs 0.2 (20.0 * exp -0.5)
              replicates 4000 engine rng 10.0 (dying 0.05) (newborns 20) (fun run ->
                  float (run.Population.AliveOver [ 0.0 .. 10.0 ]).[10])
              |> meanIs 0.2 (20.0 * exp -0.5))

          onEach everyEngine "seasonal Poisson entries have the integral as mean" (fun engine rng ->
              let seasonal =
                  model {
                      entry "in" {
                          poisson (Hazard.ofFunction 2000.0 (fun t -> 1000.0 * (1.0 + sin t)))
                          newcomer (fun _ _ -> 0.0, ())
                      }
                  }
              let counts = replicates 300 engine rng (2.0 * Math.PI) seasonal Population.empty alive
              counts |> meanIs 30.0 (2000.0 * Math.PI)
              counts |> follows 0.17 (poissonLaw (2000.0 * Math.PI)))

          onEach everyEngine "maxAge is exact under any bound" (fun engine rng ->
              for bound in [ 1e-9; 0.01; 5.0 ] do
                  let idle =
                      model {
                          maxAge 100.0
                          death "never" {
                              intensity bound (fun i -> if i.Age >= 100.0 then failwith "too old" else 0.0)
                          }
                      }
                  Expect.all
                      (Population.init 50 (fun i -> float i * 1.7, ()) |> runOn engine rng 150.0 idle |> livesOf)
                      (fun life -> life.End = life.Birth + 100.0)
                      "Dead at 100")

          onEach oneClockEngines "Poisson deaths in a population that keeps emptying" (fun engine rng ->
              let draining =
                  model {
                      maxAge 31.0
                      death "d" { poisson (constant 10.0) }
                      birth "b" { poisson (constant 0.5) }
                      entry "in" {
                          poisson (constant 1.0)
                          newcomer (fun _ _ -> 30.0, ())
                      }
                  }

              for run in replicates 100 engine rng 100.0 draining (Population.init 10 (fun _ -> 30.0, ())) id do
                  let lives = livesOf run
                  equal
                      (lives |> Seq.filter _.HasEnded |> Seq.length)
                      (Run.occurrences "d" run + Run.occurrences "maxAge" run)
                  Expect.all
                      lives
                      (fun life -> not life.Parent.HasValue || lives[life.Parent.Value].IsPresentAt life.Birth)
                      "The dead give no birth")

          onEach oneClockEngines "logistic growth settles at its capacity, on any number of threads" (fun engine rng ->
              let logistic =
                  model {
                      birth<unit> "b" { rate (constant 1.0) }
                      death "d" { interaction 1e-3 (fun _ _ -> 1e-3) }
                  }
              let on threads ready = ready |> Simulation.threads threads |> Simulation.run
              let ready = newborns 500 |> simulation engine rng 12.0 logistic
              equal (contents (on 1 ready).Population) (contents (on 2 ready).Population)
              // The stationary law is Poisson(1,000) over n, whose mean is 999.
              replicates 100 engine rng 12.0 logistic (newborns 500) alive |> meanIs 24.0 999.0)

          onEach everyEngine "a shifted Weibull density has no mother under 15" (fun engine rng ->
              let fertile =
                  model {
                      birth "b" {
                          rateBy (fun mother ->
                              if mother then Hazard.shift 15.0 (Hazard.weibullDensity 2.0 10.0) else Hazard.zero)
                          child (fun _ _ -> false)
                      }
                  }
              let ages =
                  livesOf (allOf (size 40_000) true |> runOn engine rng 70.0 fertile)
                  |> Array.filter (fun life -> not life.Traits)
                  |> Array.map _.Birth
              Expect.isGreaterThanOrEqual (Array.min ages) 15.0 "The youngest mother"
              ages |> follows 0.015 (fun age -> 1.0 - exp -(((age - 15.0) / 10.0) ** 2.0)))

          onEach everyEngine "the highest step may be the first" (fun engine rng ->
              let run =
                  newborns (size 40_000)
                  |> runOn engine rng 0.3 (model { death "d" { rate (Hazard.step [ 0.0, 9.0; 0.1, 1.0; 0.2, 2.0 ]) } })
              shareIs 0.0125 (exp -1.2) run.Population.Alive (size 40_000))

          onEach everyEngine "strings and unions are traits, under any field names" (fun engine rng ->
              let retiring =
                  model {
                      swap "retire" {
                          rateBy (fun p -> if p.Status = Retired then Hazard.zero else constant 1.0)
                          becomes (fun _ e -> { e.Traits with Status = Retired; idx = e.Id })
                      }
                  }
              let run =
                  allOf 20 { outcome = "<b>"; idx = -1; Status = Working "a,b" } |> runOn engine rng 100.0 retiring
              equal
                  [| for id in 0..19 -> { outcome = "<b>"; idx = id; Status = Retired } |]
                  (livesOf run |> Array.map _.Traits))

          onEach everyEngine "where waits round to zero, the run stops with an error about precision" (fun engine rng ->
              let start = Population.initAt 1e12 100 (fun _ -> 0.0, 0)

              for part in
                  [ swap "s" {
                        rate (constant 1e5)
                        becomes (fun _ e -> 1 - e.Traits)
                    }
                    entry "in" {
                        poisson (constant 1e5)
                        newcomer (fun _ _ -> 0.0, 0)
                    } ] do
                  refuses<SimulationLimitException, _> [ "precision" ] (fun () ->
                      start |> runOn engine rng (1e12 + 1.0) (model { part })))

          onEach everyEngine "far from zero, slow rates keep their law" (fun engine rng ->
              let run =
                  Population.initAt 1e12 (size 40_000) (fun _ -> 0.0, ())
                  |> runOn engine rng (1e12 + 1e7) (dying (1e-7 / float scale))
              shareIs 0.0135 (exp (-1.0 / float scale)) run.Population.Alive (size 40_000))

          let keywords: (string * Engine list * (ModelEvent<unit> -> float -> ModelEvent<unit>)) list =
              [ "rate", everyEngine, (fun event level -> event.Rate(constant level))
                "rateBy", everyEngine, (fun event level -> event.RateBy(fun () -> constant level))
                "intensity", everyEngine, (fun event level -> event.Intensity(2.0, fun _ -> level))
                "interaction",
                oneClockEngines,
                (fun event level -> event.Interaction(1.0, fun i j -> if i.Id = j.Id then level else 0.0))
                "full interaction",
                oneClockEngines,
                (fun event level ->
                    event.Interaction(1.0, fun _ _ -> level).Summation(Full).ScaledBy(fun now -> 1.0 / now.Alive))
                "competition",
                oneClockEngines,
                (fun event level ->
                    event
                        .Competition(Competition.gaussian level 1.0 (fun () -> 0.0))
                        .ScaledBy(fun now -> 1.0 / now.Alive))
                "poisson", oneClockEngines, (fun event level -> event.Poisson(constant level).ScaledBy(_.Alive)) ]

          for name, engines, withRate in keywords do
              onEach engines $"one founder's family has Kendall's law, through {name}" (fun engine rng ->
                  let sizes =
                      replicates
                          15_000
                          engine
                          rng
                          2.0
                          (model {
                              withRate (Events.Birth "b") 1.0
                              withRate (Events.Death "d") 0.5
                          })
                          (newborns 1)
                          alive
                  sizes |> follows 0.024 (birthDeathLaw 1.0 0.5 2.0)
                  sizes |> meanIs 0.18 2.718
                  sizes |> Array.map (fun n -> (n - exp 1.0) ** 2.0) |> meanIs 2.8 14.01
                  shareIs 0.022 0.3873 (sizes |> Seq.filter ((=) 0.0) |> Seq.length) sizes.Length)

          onEach oneClockEngines "rates start up when a dated action fills an empty population" (fun engine rng ->
              let stocked =
                  model {
                      yield! dying 0.1
                      at "stock" 5.0 (fun _ all ->
                          for _ in 1..1000 do
                              all.Add(0.0, ()) |> ignore)
                  }
              let counts = replicates 500 engine rng 10.0 stocked Population.empty alive
              counts |> meanIs 4.2 (1000.0 * exp -0.5)
              counts |> follows 0.13 (binomialLaw 1000 (exp -0.5)))

          onEach oneClockEngines "a scale of zero takes effect at once" (fun engine rng ->
              let capped =
                  model {
                      entry "in" {
                          poisson (constant 1.0)
                          scaledBy (fun now -> if now.Alive > 5.0 then 0.0 else 1.0)
                          newcomer (fun _ _ -> 0.0, ())
                      }
                  }
              Expect.allEqual (replicates 50 engine rng 1000.0 capped Population.empty alive) 6.0 "Exactly six")

          onEach oneClockEngines "nothing is reported after a stop" (fun engine rng ->
              let stopping =
                  model {
                      at "end" 4.0 (fun _ all -> all.Kill(all.Living().[0]))
                      stopWhen (fun now -> now.Alive < 2.0)
                  }
              let run = newborns 2 |> runOn engine rng 10.0 stopping
              equal (4.0, 1) (run.End, run.Population.Alive)
              refuses<ArgumentException, _> [ "stopped" ] (fun () -> run |> Run.at 4.5)
              refuses<ArgumentException, _> [ "stopped" ] (fun () -> run.Population.AliveOver [ 0.0 .. 10.0 ]))

          onEach everyEngine "rates of zero under a positive bound reach the horizon unchanged" (fun engine rng ->
              let run = newborns 5 |> runOn engine rng 100.0 (model { death "d" { intensity 1.0 (fun _ -> -0.0) } })
              equal (100.0, contents (newborns 5)) (run.End, contents run.Population))

          onEach everyEngine "maxAge is on time for newcomers and newborns when nothing else is due" (fun engine rng ->
              let brief =
                  model {
                      maxAge 1.0
                      entry "in" {
                          poisson (constant 2.0)
                          newcomer (fun rng _ -> rng.NextDouble(), ())
                      }
                      birth "b" { rate (constant 0.5) }
                  }
              let run = Population.empty |> runOn engine rng 50.0 brief
              Expect.isGreaterThan (Run.occurrences "maxAge" run) 50 "There are deaths to check"
              Expect.all
                  (livesOf run)
                  (fun life -> life.End = life.Birth + 1.0 || (life.Birth > 49.0 && not life.HasEnded))
                  "Dead at 1")

          onEach oneClockEngines "a tally equals a recount after every kind of event" (fun engine rng ->
              let odd, sum = Tally.count (fun n -> n % 2 = 1), Tally.sum float

              let recount (all: PopulationEditor<int>) =
                  let traits = all.Living() |> Array.map _.Traits
                  equal
                      (float (Array.sumBy (fun n -> n % 2) traits), float (Array.sum traits))
                      (all.Census[odd], all.Census[sum])

              let audited =
                  model {
                      yield! PopulationTests.busy
                      custom "audit" {
                          poisson (constant 50.0)
                          effect (fun _ _ all -> recount all)
                      }
                  }
              Expect.isGreaterThan
                  (PopulationTests.founders 200 |> runOn engine rng 8.0 audited |> Run.occurrences "audit")
                  200
                  "There are audits")

          onEach oneClockEngines "a tally of tenths ends at exactly zero" (fun engine rng ->
              let hazards = Tally.sum id
              let shared =
                  model {
                      death "d" {
                          poisson (constant 1.0)
                          scaledBy (fun now -> now[hazards])
                      }
                      stopWhen (fun now -> now[hazards] = 0.0)
                  }

              for run in replicates 200 engine rng 1e6 shared (Population.ofAges [ 0.0, 0.1; 0.0, 0.2; 0.0, 0.3 ]) id do
                  equal (true, 3) (run.Stopped, (livesOf run |> Array.filter _.Died |> Array.distinctBy _.End).Length))

          onEach everyEngine "competing hazards of 1 and 3" (fun engine rng ->
              let lives =
                  newborns (size 100_000)
                  |> runOn
                      engine
                      rng
                      99.0
                      (model {
                          death "one" { rate (constant 1.0) }
                          death "three" { rate (constant 3.0) }
                      })
                  |> livesOf
              lives |> Array.map _.End |> meanIs 0.0044 0.25
              shareIs 0.0075 0.25 (lives |> Seq.filter (fun life -> life.Cause = "one") |> Seq.length) lives.Length)

          onEach
              everyEngine
              "replicates from a negative date all start from the untouched population"
              (fun engine rng ->
                  let start = Population.initAt -10.0 20 (fun _ -> 1.0, ())
                  let runs = replicates 4000 engine rng 10.0 (dying 0.05) start id
                  Expect.all runs (fun run -> contents (Run.at -10.0 run) = contents start) "The same start"
                  runs |> Array.map alive |> meanIs 0.2 (20.0 * exp -1.0))

          onEach everyEngine "an age class opens at birth + 65, with no stall at the edge" (fun engine rng ->
              let edge = 1983.2 + 65.0
              let start = Population.ofLivesAt edge [ for _ in 1 .. size 20_000 -> Life(1983.2, ()) ]
              equal 65.0 (Seq.head (start.Living())).Age
              let run =
                  start
                  |> runOn
                      engine
                      rng
                      (edge + 3.0)
                      (model { death "d" { rate (Hazard.step [ 65.0, 0.5; 66.0, 0.0 ]) } })
              shareIs 0.019 (exp -0.5) run.Population.Alive start.Count) ]
