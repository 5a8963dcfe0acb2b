/// The vector and batch code under the engines. CI also runs this list on the portable paths.
module Tests.VectorTests

open System
open System.Collections.Generic
open System.Numerics
open Expecto
open MathNet.Numerics.Statistics
open PopSim
open PopSim.Core.Models
open PopSim.Core.Randomness
open PopSim.Core.Samplers
open PopSim.Core.State
open PopSim.Core.Vectors
open PopSim.FSharp

let private exponentialLaw x = if x < 0.0 then 0.0 else 1.0 - exp -x

/// The function must agree with the runtime's, in every element of the vector.
let private agrees (vector: Vector<float> -> Vector<float>) (scalar: float -> float) (arguments: float[]) =
    for some in Array.windowed Vector<float>.Count arguments do
        let results = vector (Vector<float> some)
        some |> Array.iteri (fun i x -> close 1e-15 (scalar x) results[i])

let private stocked (rng: Rng) count (drawer: DrawFiller) =
    let mutable buffer = DrawBuffer(uint64 (rng.NextInt64()), drawer)
    let draws = Array.zeroCreate (size count)

    for i in 0 .. draws.Length - 1 do
        draws[i] <- buffer.Next()

    draws

let private ages (run: Run<'T>) (test: 'T -> bool) =
    [ for life in run.Population do
          if test life.Traits then
              life.End - life.Birth ]

[<Tests>]
let tests =
    testList
        "Vectors"
        [ seeded "the vector exponential is right to 1e-15 over its whole range" (fun rng ->
              Array.init 50_000 (fun i -> rng.Uniform(-700.0, 700.0) * 0.1 ** float (i % 8))
              |> Array.append [| 0.0; 700.0; -700.0; 1e-300; log 2.0 / 2.0; -(log 2.0) / 2.0 |]
              |> agrees VectorMath.Exp exp)

          seeded "the vector logarithm is right to 1e-15, also next to 1" (fun rng ->
              Array.init 50_000 (fun i -> exp (rng.Uniform(-700.0, 700.0) * 0.1 ** float (i % 18)))
              |> Array.append [| 1.0; Math.BitDecrement 1.0; Math.BitIncrement 1.0; sqrt 0.5; Double.MaxValue |]
              |> agrees VectorMath.Log log)

          seeded "stocked uniform draws follow their law, and are uncorrelated within and between refills" (fun rng ->
              let draws = stocked rng 1_000_000 (DrawFiller(fun stream draws -> Variates.Uniforms(&stream, draws)))
              draws |> follows 0.003 (fun x -> Math.Clamp(x, 0.0, 1.0))

              // 5.4 standard errors are passed once in ten million.
              for lag in [ 1; 2; 4; 8; 63; 64; 65 ] do
                  let correlation = Correlation.Pearson(draws[lag..], draws[.. draws.Length - 1 - lag])
                  Expect.isLessThan (abs correlation) (5.4 / sqrt (float draws.Length)) $"Lag {lag}")

          seeded "stocked exponential draws follow their law, in the tail too" (fun rng ->
              let draws = stocked rng 2_000_000 (DrawFiller(fun stream draws -> Variates.Exponentials(&stream, draws)))
              draws |> follows 0.0021 exponentialLaw
              shareIs 8e-5 (exp -8.0) (draws |> Seq.filter (fun x -> x > 8.0) |> Seq.length) draws.Length)

          // Above 4,096 the sampler draws from a rounded-up range and looks ahead.
          for count in [ 3; 4096; 4097 ] do
              seeded $"a sampler among {count} is uniform, its last position included" (fun rng ->
                  let mutable sampler = IndexSampler(uint64 (rng.NextInt64()))
                  let slots = Unchecked<int>(Array.init count id)
                  let draws = Array.zeroCreate (size 1_000_000)

                  for i in 0 .. draws.Length - 1 do
                      let mutable coming = 0
                      draws[i] <- float (sampler.Draw(slots, count, &coming))

                  draws |> follows 0.003 (fun x -> Math.Clamp((floor x + 1.0) / float count, 0.0, 1.0))
                  let last = draws |> Seq.filter ((=) (float (count - 1))) |> Seq.length
                  shareIs (0.006 / sqrt (float count)) (1.0 / float count) last draws.Length)

          // Above 1,024 items a schedule opens its calendar. A horizon of a million puts them all on one page.
          for count, horizon in [ 50, 5.0; 20_000, 5.0; 5000, 1e6 ] do
              seeded $"a schedule of {count} up to {horizon} gives what a sorted set gives" (fun rng ->
                  let stale = HashSet<int>()
                  let schedule = Schedule<int>(-5.0, horizon, 0, fun item _ -> not (stale.Contains item))
                  let expected = SortedSet<float * int>()
                  let mutable now = -5.0

                  for item in 0 .. 4 * count - 1 do
                      let date = if item % 7 = 0 then ceil now else rng.Uniform(now, 5.0)
                      schedule.Add(item, date)
                      expected.Add((date, item)) |> ignore

                      if item = 3 * count / 2 then
                          stale.UnionWith(seq { 0..3..item })
                          expected.RemoveWhere(fun (_, item) -> stale.Contains item) |> ignore

                      // The second wave comes once it has run dry.
                      let kept = if item % (2 * count) = 2 * count - 1 then 0 else count

                      while expected.Count > kept do
                          schedule.DropStale()
                          now <- schedule.Next
                          equal (fst expected.Min) now
                          let first = schedule.Peek()
                          equal (true, first) (schedule.Take())
                          Expect.isTrue (expected.Remove((now, first))) "The item should have this date"

                      if kept = 0 then
                          equal infinity schedule.Next
                          now <- -5.0)

          test "a schedule whose items keep going stale stays small" {
              let latest = ref 0
              let schedule = Schedule<int>(0.0, 1.0, 10, fun item _ -> item >= latest.Value)

              for item in 0..200_000 do
                  latest.Value <- item
                  schedule.Add(item, 1.0 / float (2 + item % 1000))

              Expect.isLessThan schedule.Count 10_000 "Items held"
          }

          seeded "logistic factors give the kernel while coordinates drift far past the range of exp" (fun rng ->
              let factors = LogisticFactors(GapKernel(GapShape.Logistic, 4.0, log 1.2))
              let coordinates, rates = Array.zeroCreate 32, Array.zeroCreate 32

              for turn in 0..20_000 do
                  let position = turn % 32
                  coordinates[position] <- rng.Uniform(0.0, 3.0) - 0.05 * float turn
                  Expect.isTrue (factors.TrySet(position, coordinates, min 32 (turn + 1))) "They stay close together"
                  factors.Write(position, 0, 0.5, Span rates)

                  for partner in 0 .. min turn 31 do
                      close
                          1e-12
                          (0.5 / (1.0 + exp (4.0 * (coordinates[position] - coordinates[partner])) / 1.2))
                          rates[partner]

              coordinates[0] <- 0.0
              Expect.isFalse (factors.TrySet(0, coordinates, 32)) "One is now far from the rest")

          seeded "lives with unlike hazards side by side each follow their own" (fun rng ->
              let step = Hazard.step [ 0.0, 0.5; 1.0, 0.0; 2.0, 2.0 ]
              let table = Hazard.table [ 0.0; 1.0 ] [ 0.0; 0.5 ] (array2D [ [ 1.0; 0.5 ]; [ 0.7; 1.5 ] ])

              let kinds: (Hazard * (float -> float)) list =
                  [ Hazard.constant 2.0, (fun a -> 2.0 * a)
                    Hazard.gompertzMakeham 0.2 0.5 0.3, (fun a -> 0.4 * (exp (0.5 * a) - 1.0) + 0.3 * a)
                    3.0 * step, (fun a -> 1.5 * min a 1.0 + 6.0 * max 0.0 (a - 2.0))
                    1e7 * step, (fun a -> 5e6 * a)
                    table, (fun a -> min a 0.5 + 0.5 * Math.Clamp(a - 0.5, 0.0, 0.5) + 1.5 * max 0.0 (a - 1.0))
                    Hazard.ofFunction 1.0 (fun a -> min a 1.0), (fun a -> if a < 1.0 then a * a / 2.0 else a - 0.5) ]

              let deaths = model { death "death" { rateBy (fun kind -> fst kinds[kind]) } }
              let start = Population.init (size 600_000) (fun i -> 0.0, i % kinds.Length)
              let run = runOn Engine.Lifelines rng 40.0 deaths start

              for kind, (_, integral) in List.indexed kinds do
                  ages run ((=) kind) |> follows 0.0092 (fun a -> exponentialLaw (integral (max a 0.0))))

          seeded "a life's course does not depend on who shares its batch" (fun rng ->
              let seed, step = rng.Next(), Hazard.step [ 0.0, 0.1; 3.0, 0.4 ]

              let hazardOf state =
                  [ Hazard.constant 0.3; Hazard.gompertz 0.1 0.2; step; step + Hazard.constant 0.2 ][state % 4]

              let moving =
                  model {
                      death "death" { intensity 0.1 (fun i -> if i.Traits % 2 = 0 then 0.1 else 0.02) }

                      swap "move" {
                          rateBy hazardOf
                          becomes (fun rng _ -> rng.Next 100)
                      }
                  }

              let start = Population.init 3000 (fun i -> float (i % 5), i)
              let thinned = Population.filter (fun (life: Life<int>) -> life.Id % 41 = 0)
              let run from =
                  (from |> Simulation.until 10.0 moving |> Simulation.seed seed |> Simulation.run).Population
              equal (contents (thinned (run start))) (contents (run (thinned start)))) ]
