/// Filters whose observations count the events since the last one.
module Tests.Incidence

open System
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp

// Four lives die at the rate 1. Each unit's deaths are seen through Poisson noise, and most particles die out early.
let private seen = [ 1.0, 3; 2.0, 1; 3.0, 0; 4.0, 0 ]
let private density count deaths = Poisson.PMFLn(deaths + 0.1, count)

let private exact =
    let rec from alive counts =
        match counts with
        | [] -> 1.0
        | count :: later ->
            List.sum
                [ for deaths in 0..alive ->
                      Binomial.PMF(1.0 - exp -1.0, alive, deaths)
                      * exp (density count (float deaths))
                      * from (alive - deaths) later ]

    from 4 (List.map snd seen)

let private X, C = Species "X", Species "C"
let private dying = Counts.reaction "death" 1.0 [ X ] [ C ]
let private extinct = Counts.stopWhen (fun x -> x[X] = 0.0)
let private clearing first = Counts.every "clear" first 1.0 (fun _ x -> x[C] <- 0.0)
let private ofCounts (parts: CountPart list) = Counts.init [ X, 4; C, 0 ] |> Counts.until 4.0 (CountModel.Create parts)
let private byOccurrences simulation =
    simulation |> ParticleFilter.ofCounts seen (fun count x -> density count (x.Occurrences "death"))
let private byCounter simulation = simulation |> ParticleFilter.ofCounts seen (fun count x -> density count x[C])

let private isExact (filter: ParticleFilter<'View>) (rng: Rng) =
    let few = filter |> ParticleFilter.particles 10 |> ParticleFilter.threads 1
    Seq.init (size 150) (fun _ ->
        exp (few |> ParticleFilter.seed (rng.Next()) |> ParticleFilter.run).LogLikelihood / exact)
    |> meanIs 0.25 1.0

let private isCleared (filter: ParticleFilter<'View>) =
    refuses<ModelException, _>
        [ "'clear'"; "Occurrences" ]
        (filter |> ParticleFilter.particles 50 |> ParticleFilter.seed 1).Run

[<Tests>]
let tests =
    testList
        "Incidence"
        [ seeded "occurrences: counts" (isExact (ofCounts [ dying ] |> byOccurrences))
          seeded "occurrences: counts with rules" (isExact (ofCounts [ dying; extinct; clearing 1.0 ] |> byOccurrences))
          seeded
              "occurrences: counts by inversion"
              (isExact (ofCounts [ dying ] |> Counts.method (CountMethod.Inversion 1e-6) |> byOccurrences))
          seeded
              "a particle runs on past its stop"
              (isExact (ofCounts [ dying; extinct; clearing 1.000001 ] |> byCounter))

          onEach everyEngine "occurrences: individuals" (fun engine ->
              newborns 4
              |> Simulation.until
                  4.0
                  (model {
                      death<unit> "death" { rate (Hazard.constant 1.0) }
                      stopWhen (fun (now: Census<unit>) -> now.Alive = 0.0)
                  })
              |> Simulation.engine engine
              |> ParticleFilter.ofSimulation seen (fun count now -> density count (now.Occurrences "death"))
              |> isExact)

          test "tracked occurrences add up to the change in the count, and are read only in a filter" {
              for parts in [ [ dying :> CountPart ]; [ dying; clearing 0.5 ] ] do
                  let result =
                      ofCounts parts
                      |> ParticleFilter.ofCounts seen (fun _ _ -> 0.0)
                      |> ParticleFilter.track "deaths" _.Occurrences("death")
                      |> ParticleFilter.track "alive" (fun x -> x[X])
                      |> ParticleFilter.particles 64
                      |> ParticleFilter.seed 1
                      |> ParticleFilter.run
                  close 1e-12 4.0 ((result.Bands "deaths" |> Seq.sumBy _.Mean) + (result.Bands "alive").[3].Mean)
                  refuses<ArgumentException, _>
                      [ "'deaths'"; "'death'" ]
                      (ofCounts parts |> ParticleFilter.ofCounts seen (fun _ x -> x.Occurrences "deaths")).Run

              refuses<ModelException, _>
                  [ "only its density" ]
                  (ofCounts [ dying; Counts.stopWhen (fun x -> x.Occurrences "death" > 1.0) ]).Run
          }

          test "occurrences among weighted lives are in the unit of the census" {
              let dead (units: ModelPart<unit> list) =
                  let result =
                      newborns 4
                      |> Population.withWeight 2.5
                      |> Simulation.until
                          99.0
                          (Model.Create(death<unit> "death" { rate (Hazard.constant 1.0) } :: units))
                      |> ParticleFilter.ofSimulation [ (99.0, ()) ] (fun _ now -> -now.Occurrences("death"))
                      |> ParticleFilter.particles 5
                      |> ParticleFilter.seed 1
                      |> ParticleFilter.run
                  -result.LogLikelihood

              equal (10.0, 4.0) (dead [ inPeople ], dead [ inRecords ])
              Expect.throwsC (fun () -> dead [] |> ignore) (fun error ->
                  Expect.stringContains error.Message "inPeople" "The cure")
          }

          test "a counter that is cleared on the date of its observation is refused" {
              isCleared (ofCounts [ dying; clearing 1.0 ] |> byCounter)
              isCleared (ofCounts [ dying; clearing (1.0 - 1e-13) ] |> byCounter)
              isCleared (ofCounts [ dying; Counts.at "clear" 1.0 (fun _ x -> x[C] <- 0.0) ] |> byCounter)
              isCleared (
                  ofCounts [ dying; clearing 1.0 ]
                  |> ParticleFilter.ofCounts seen (fun count x -> density count x[C] - x[X])
              )
              isCleared (
                  ofCounts [ dying; clearing 1.0 ] |> byOccurrences |> ParticleFilter.track "cases" (fun x -> x[C])
              )

              let before = Variable("before", 0.0)
              ofCounts [ dying; Counts.every "clear" 1.0 1.0 (fun _ x -> x.Set(before, x[C])) ]
              |> ParticleFilter.ofCounts seen (fun count x -> density count (x[C] - x[before]))
              |> isCleared

              let isNew = Tally.count id
              let falling =
                  swap "fall" {
                      rate (Hazard.constant 1.0)
                      becomes (fun _ (_: Occurrence<bool>) -> true)
                  }
              let forgetting =
                  every "clear" 1.0 1.0 (fun _ (all: PopulationEditor<bool>) ->
                      for one in all.Living() do
                          all.Change(one, false))
              allOf 4 false
              |> Simulation.until 4.0 (Model.Create [ falling; forgetting ])
              |> ParticleFilter.ofSimulation seen (fun count now -> density count now[isNew])
              |> isCleared

              let chains =
                  ParticleMcmc.create [ Parameter.free "idle" 0.0 ] (fun _ -> 0.0) (fun _ ->
                      ofCounts [ dying; clearing 1.0 ] |> byCounter)
              refuses<ModelException, _> [ "Occurrences" ] chains.Run
          }

          test "any other action on the date of an observation comes before it" {
              let last action =
                  let result =
                      ofCounts [ dying; action ]
                      |> ParticleFilter.ofCounts seen (fun _ x -> -0.01 * x[X])
                      |> ParticleFilter.track "alive" (fun x -> x[X])
                      |> ParticleFilter.particles 100
                      |> ParticleFilter.seed 1
                      |> ParticleFilter.run
                  (result.Bands "alive").[0]

              equal 0.0 (last (Counts.at "cull" 1.0 (fun _ x -> x[X] <- 0.0))).Mean
              Expect.isGreaterThan
                  (last (Counts.every "stock" 1.0 1.0 (fun _ x -> x[X] <- x[X] + 10.0))).Mean
                  10.0
                  "The stock"
          }

          // One estimate's standard deviation is about 1, and two separate filters give about -118.
          test "measles in Consett" {
              let S, I = Species "S", Species "I"
              let reports =
                  numbersIn (outsideFile "data/studies/consett.csv")
                  |> Array.take 42
                  |> Array.map (fun row -> row[0], int row[1])
              let measles =
                  counts {
                      Counts.reaction "infection" (3.629251 / 38_000.0) [ S; I ] [ I; I ]
                      Counts.reaction "recovery" 2.0 [ I ] []
                      Counts.stopWhen (fun x -> x[I] = 0.0)
                  }
              let result =
                  Counts.init [ S, 23_277; I, 1 ]
                  |> Counts.until 42.0 measles
                  |> ParticleFilter.ofCounts reports (fun count x ->
                      NegativeBinomial.PMFLn(10.0, 10.0 / (10.0 + 0.0556942 * x.Occurrences "recovery" + 1e-9), count))
                  |> ParticleFilter.particles 1000
                  |> ParticleFilter.seed 1
                  |> ParticleFilter.run
              close 0.1 -118.0 result.LogLikelihood
          } ]
