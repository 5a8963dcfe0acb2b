/// The log of events, and the trees that are made from it.
module Tests.Outbreaks

open System
open System.IO
open Expecto
open PopSim
open PopSim.Core.Populations
open PopSim.FSharp

let private logged engine rng horizon model start =
    start |> simulation engine rng horizon model |> Simulation.recordEvents |> Simulation.run

let private rows (population: Population<'T>) =
    [ for event in Population.events population -> event.Time, event.Name, event.IdOption, event.PartnerOption ]

/// 1 is infectious for one unit of time.
let private epidemic (contact: float) =
    model {
        swap "infection" {
            interaction contact (fun i j -> if i.Traits = 0 && j.Traits = 1 then contact else 0.0)
            becomes (fun _ _ -> 1)
        }
        swap "recovery" {
            rateBy (fun state -> if state = 1 then Hazard.exactly 1.0 |> Hazard.overDuration else Hazard.zero)
            becomes (fun _ _ -> 2)
        }
    }

[<Tests>]
let tests =
    testList
        "Outbreaks"
        [ onEach
              everyEngine
              "the log has every event in order, and survives saving, resuming and forking"
              (fun engine rng ->
                  let town =
                      model {
                          maxAge 1.5
                          entry "=arrive" {
                              poisson (Hazard.constant 5.0)
                              newcomer (fun _ _ -> 1.0, 0)
                          }
                          birth "birth" { rate (Hazard.constant 0.5) }
                          at "census" 0.5 (fun _ _ -> ())
                      }

                  let first = (allOf 10 0 |> logged engine rng 1.0 town).Population
                  let saved =
                      withScratch (fun path ->
                          Population.writeParquet path first
                          Population.readParquet<int> path)
                  let running = saved |> simulation engine rng 3.0 town |> Simulation.start
                  running.AdvanceTo 2.0
                  let last = running.Fork(1).Finish().Population

                  let expected =
                      [ 0.5, "census", None, None
                        for life in last do
                            if life.Id >= 10 then
                                life.Entry,
                                (if life.Parent.HasValue then "birth" else "=arrive"),
                                Some(defaultArg life.ParentOption life.Id),
                                None
                            if life.HasEnded then
                                life.End, "maxAge", Some life.Id, None ]

                  equal (List.sort expected) (List.sort (rows last))
                  equal
                      (List.sort [ for time, _, _, _ in expected -> time ])
                      [ for event in last.Events() -> event.Time ]
                  equal (rows first) (rows (Population.at 1.0 last))
                  let even, odd =
                      last |> Population.filter (fun life -> life.Id % 2 = 0),
                      last |> Population.filter (fun life -> life.Id % 2 = 1)
                  equal (List.sort expected) (List.sort (rows (Population.join even odd)))

                  let lines =
                      withScratch (fun path ->
                          Population.writeEventsCsv path last
                          File.ReadAllLines path)
                  equal ("time,event,id,partner", expected.Length + 1) (lines[0], lines.Length)
                  Expect.contains lines "0.5,census,NA,NA" "An action has no individual"
                  Expect.exists lines _.Contains(",'=arrive,") "A name is no formula"
                  withScratch (fun path ->
                      Population.writeEventsParquet path last
                      use reader = new ParquetSharp.ParquetFileReader(path)
                      equal (int64 expected.Length, 4) (reader.FileMetaData.NumRows, reader.FileMetaData.NumColumns))
                  refuses<InvalidOperationException, _> [ "recordEvents" ] (fun () -> Population.events (allOf 1 0)))

          // Two are infectious at the rates 1 and 3 for the one who is not.
          onEach everyEngine "an entry is logged under its first newcomer, whoever is kept" (fun engine rng ->
              let couples =
                  model {
                      entry "arrival" {
                          poisson (Hazard.constant 100.0)
                          newcomers (fun _ _ -> [ 0.0, (); 0.0, () ])
                      }
                      death "death" { rate (Hazard.constant 1.0) }
                  }

              for keep in [ Keep.Living; Keep.LivingAndAncestors ] do
                  let run =
                      Population.empty
                      |> simulation engine rng 30.0 couples
                      |> Simulation.keep keep
                      |> Simulation.recordEvents
                      |> Simulation.run
                  let ids =
                      [ for _, name, id, _ in rows run.Population do
                            if name = "arrival" then
                                id ]
                  equal [ for couple in 0 .. Run.occurrences "arrival" run - 1 -> Some(2 * couple) ] (List.sort ids))

          seeded "the parts of a logged population join again as they were" (fun rng ->
              let contacts =
                  model {
                      swap "infection" {
                          interaction 9.0 (fun i j -> if j.Traits && not i.Traits then 9.0 else 0.0)
                          becomes (fun _ _ -> true)
                      }
                  }
              let ready = Population.init 12 (fun i -> 0.0, (i = 0)) |> simulation Engine.Coupled rng 9.0 contacts
              let whole = (ready |> Simulation.recordEvents |> Simulation.run).Population
              let parts = [ for part in 0..2 -> whole |> Population.filter (fun life -> life.Id % 3 = part) ]
              equal (rows whole) (rows (List.reduce Population.join parts)))

          seeded "an outbreak among lives that were not kept has its infections, but no branches" (fun rng ->
              let lethal =
                  model {
                      swap "infection" {
                          interaction 1e3 (fun i j -> if j.Traits && not i.Traits then 1e3 else 0.0)
                          becomes (fun _ _ -> true)
                      }
                      death "death" {
                          rateBy (fun isIll -> if isIll then Hazard.overDuration (Hazard.exactly 1.0) else Hazard.zero)
                      }
                  }
              let ready = Population.ofAges [ 0.0, true; 0.0, false ] |> simulation Engine.Coupled rng 9.0 lethal
              let run = ready |> Simulation.keep Keep.Living |> Simulation.recordEvents |> Simulation.run
              let tree = Population.transmissions [ "infection" ] run.Population
              equal 2 tree.Infections.Count
              refuses<InvalidOperationException, _> [ "Life 0"; "Keep everyone" ] tree.ToNewick)

          onEach oneClockEngines "the partner is on record, for a death too" (fun engine rng ->
              let deadly =
                  model { death "hit" { interaction 3.0 (fun i j -> if i.Traits = 0.0 then j.Traits else 0.0) } }
              let start = Population.ofAges [ 0.0, 0.0; 0.0, 1.0; 0.0, 3.0 ]
              Array.init (size 3000) (fun _ ->
                  (logged engine rng 9.0 deadly start |> Run.events |> Seq.exactlyOne).Partner.Value)
              |> frequenciesAre 0.045 [ 0.0; 0.25; 0.75 ])

          // With so few infected, each passes it on as a Poisson process for one unit of time.
          onEach oneClockEngines "the transmission tree has the generation intervals of the model" (fun engine rng ->
              let start = Population.init 100 (fun i -> 0.0, (if i < 2 then 1 else 0))
              let trees =
                  Array.init (size 300) (fun _ ->
                      (logged engine rng 60.0 (epidemic 0.006) start).Population
                      |> Population.transmissions [ "infection" ])
              trees |> Array.collect _.GenerationIntervals() |> follows 0.2 (fun x -> Math.Clamp(x, 0.0, 1.0))

              for tree in trees do
                  let passedOn = tree.Infections |> Seq.filter _.From.HasValue |> Seq.length
                  equal passedOn (tree.Infections |> Seq.sumBy _.Secondary)
                  Expect.all
                      tree.Infections
                      (fun case -> case.Time.HasValue = (case.Id >= 2) && (case.Generation = 0) = (case.Id < 2))
                      "The founders are the roots")

          test "an outbreak and a genealogy are written as dated binary trees" {
              let log =
                  EventLog(0.0).With
                      [| for time, id, from in [ 1.0, 1, 0; 2.0, 2, 0; 2.5, 0, 1; 3.0, 3, -1 ] ->
                             LoggedEvent(time, "infection", id, from) |]
              let four =
                  Population.ofLivesAt 4.0 [ for id in 0..3 -> Life(0.0, (), End = (if id = 2 then 3.5 else infinity)) ]
              let tree =
                  Population<unit>(four.Blocks, Provenance(4.0, Events = log, Labels = four.Provenance.Labels))
                  |> Population.transmissions [ "infection" ]
              equal "((0:0.5,2:1.5):1,(1:1.5,0.2:1.5):1.5):1;\n(3:1);\n" (tree.ToNewick())
              equal [| 1.5 |] (tree.GenerationIntervals())

              let child birth (parent: int) death = Life(birth, (), Parent = Nullable parent, End = death)
              let family =
                  Population.ofLivesAt
                      9.0
                      [ Life(0.0, (), End = 5.0)
                        child 1.0 0 infinity
                        child 2.0 0 4.0
                        child 3.0 2 infinity
                        child 4.0 0 6.0 ]
              equal "(3:8,1:8):1;\n" (Population.genealogyToNewick family)
          }

          test "a genealogy 200,000 deep needs no stack" {
              let line =
                  Population.ofLivesAt
                      2e5
                      [ for i in 0..199_999 ->
                            Life(float i, (), Parent = (if i = 0 then Nullable() else Nullable(i - 1))) ]
              equal 199_999 (Population.genealogyToNewick line |> Seq.filter ((=) '(') |> Seq.length)
          }

          // Kermack and McKendrick's final size holds for any stays. One run's deviation is 0.002.
          seeded "an epidemic with a gamma latency and a fixed infectious period has its final size" (fun rng ->
              let infectious = Tally.count (fun (state, _) -> state = 2)
              let during stage (hazard: Hazard) (state, _) =
                  if state = stage then Hazard.overDuration hazard else Hazard.zero

              let seir =
                  model {
                      durationOf fst
                      swap "infection" {
                          rateBy (during 0 (Hazard.constant 0.4))
                          scaledBy (fun now -> now[infectious] / now.Alive)
                          becomes (fun _ e -> 1, snd e.Traits)
                      }
                      swap "onset" {
                          rateBy (during 1 (Hazard.gamma 3.0 1.0))
                          becomes (fun _ e -> 2, snd e.Traits)
                      }
                      swap "recovery" {
                          rateBy (during 2 (Hazard.exactly 5.0))
                          becomes (fun _ e -> 3, snd e.Traits)
                      }
                      swap "band" {
                          rate (Hazard.constant 0.02)
                          becomes (fun _ e -> fst e.Traits, 1 - snd e.Traits)
                      }
                  }

              let run =
                  Population.init 100_000 (fun i -> 0.0, ((if i < 100 then 2 else 0), 0))
                  |> runOn Engine.Coupled rng 250.0 seir
              let share = Seq.fold (fun z _ -> 1.0 - 0.999 * exp (-2.0 * z)) 1.0 [ 1..200 ]
              close 0.014 share (float (run.Population.CountAlive(fun (state, _) -> state = 3)) / 1e5)) ]
