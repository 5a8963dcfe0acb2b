module Tests.BatchTests

open System
open System.IO
open System.Threading
open Expecto
open PopSim
open PopSim.Core.Common
open PopSim.Core.State
open PopSim.FSharp
open Tests.BatchExample

let private everything (result: BatchResult<Figures>) = unpacked result.Total, string result, List.ofSeq result.Warnings

let private expected () = example () |> Batches.threads 1 |> Batches.run figures |> everything

let private slowly (run: Run<Health>) =
    Thread.Sleep 30
    figures run

/// The body of a process that is killed.
let slowJob (path: string) =
    example () |> Batches.threads 1 |> Batches.checkpoint path |> Batches.run slowly |> ignore
    0

/// The body of each rank: a sum, then batches that fail beyond the root.
let clusterJob () =
    let result = Cluster.RunBatches(example (), fun run -> slowly run, Map [ string Environment.ProcessId, 1 ])

    if Cluster.IsRoot then
        let total, processes = result.Total
        let same = (unpacked total, string result, List.ofSeq result.Warnings) = expected ()
        printf $"{processes.Count} worked, {same}, "

    try
        Cluster.RunBatches(example (), fun run -> if Cluster.IsRoot then slowly run else failwith "broken")
        |> ignore
    with :? InvalidOperationException as error ->
        printfn $"""{error.Message.EndsWith "no total. broken"}"""

    0

let private still (founders: Founders<'T>) = founders |> Batches.until 0.0 (model { maxAge 200.0 })

let private laws =
    [ seeded "founders drawn from a pyramid have its classes, and survive as their hazard says" (fun rng ->
          let count = size 400_000
          let result =
              pyramid
              |> Batches.ofPyramid 2000.0 (int64 count)
              |> Batches.until 2010.0 (model { death "death" { rate (Hazard.constant 0.05) } })
              |> Batches.size 30_001
              |> Batches.seed (rng.Next())
              |> Batches.run (fun run -> run.Population |> Pyramid.over [ 2000.0 ] [ 0.0; 5.0; 20.0; 50.0; 80.0 ] id)
          equal (int64 count, int64 count) (result.Lives, result.Alive + result.Occurrences "death")
          shareIs 0.005 (exp -0.5) (int result.Alive) count

          for row, share in Seq.zip result.Total.Head.Classes [ 0.1875; 0.0; 0.5625; 0.0; 0.0; 0.125; 0.0; 0.125 ] do
              if share = 0.0 then equal 0.0 row.Count else shareIs 0.005 share (int row.Count) count)

      seeded "entries and births over all batches have the mean and the variance of one run" (fun rng ->
          let growth =
              model {
                  birth "birth" { rate (Hazard.constant 0.5) }
                  entry "arrival" {
                      poisson (Hazard.constant 3.0)
                      newcomer (fun _ _ -> 0.0, ())
                  }
              }
          let batches =
              newborns 7
              |> Batches.ofPopulation
              |> Batches.until 1.0 growth
              |> Batches.size 2
              |> Batches.threads 1
          let results = Array.init (size 4000) (fun _ -> batches |> Batches.seed (rng.Next()) |> Batches.run ignore)
          let arrivals = results |> Array.map (fun result -> float (result.Occurrences "arrival"))
          meanIs 0.17 3.0 arrivals
          meanIs 0.5 3.0 (arrivals |> Array.map (fun count -> (count - 3.0) ** 2.0))
          meanIs 0.4 (7.0 * exp 0.5 + 6.0 * (exp 0.5 - 1.0)) (results |> Array.map (fun result -> float result.Alive)))

      propertyOf "batched is whole, on random models" (casesOf 3 5) ModelGenerators.undated (fun rng specs ->
          let built, start, horizon = RandomModels.build specs, RandomModels.start, RandomModels.horizon
          let sums (run: Run<int>) =
              [| float run.Population.Alive
                 run.Population |> Population.living |> Seq.sumBy (fun i -> float i.Traits + i.Duration)
                 livesOf run |> Array.sumBy (fun life -> min life.End run.End - life.Entry)
                 for count in run.Log.Events do
                     float count.Accepted |]
          let batches =
              start
              |> Batches.ofPopulation
              |> Batches.until horizon built
              |> Batches.size 4
              |> Batches.threads 1
              |> _.WithAuditShare(Audit.LeastShare)
          let batched =
              Array.init (size 2500) (fun _ -> (batches |> Batches.seed (rng.Next()) |> Batches.run sums).Total)
          let whole = replicates 2500 Engine.Reference rng horizon built start sums
          // Where nothing happens a sum has one value, which the order of its terms must not split in two.
          let byFigure (runs: float[][]) =
              Array.transpose runs |> Array.map (Array.map (fun sum -> Math.Round(sum, 9)))
          Array.iter2 (sameLaw 0.085) (byFigure whole) (byFigure batched)) ]

let private jobs =
    [ test "threads change nothing, and sums are made in batch order" {
          equal (expected ()) (example () |> Batches.threads 5 |> Batches.run figures |> everything)

          let idsOf (run: Run<unit>) = livesOf run |> Array.map _.Id
          let batches = newborns 40_001 |> Batches.ofPopulation |> still |> Batches.size 700 |> Batches.threads 4
          equal [| 0..40_000 |] (batches |> Batches.runWith Array.append idsOf).Total
      }

      test "results are not kept once added, on resuming either" {
          withScratch (fun path ->
              let seen = ResizeArray<WeakReference>()
              let add (total: float[]) (next: float[]) =
                  seen.Add(WeakReference next)
                  if seen.Count % 39 = 0 then
                      GC.Collect()
                      Expect.isLessThan (seen |> Seq.filter _.IsAlive |> Seq.length) 4 "Results still held"
                  Array.map2 (+) total next
              let batches = example () |> Batches.threads 1 |> Batches.checkpoint path

              for _ in 1..2 do
                  equal [| 41.0 |] (batches |> Batches.runWith add (fun _ -> [| 1.0 |])).Total)
      }

      test "new ids lie beyond those of all founders" {
          let start = Population.init 100 (fun _ -> 20.0, Well)
          let clashes (run: Run<Health>) =
              livesOf run |> Seq.filter (fun life -> life.Entry > 0.0 && life.Id < 100) |> Seq.length
          equal 0 (start |> Batches.ofPopulation |> cut 10 |> Batches.run clashes).Total
      }

      seeded "each logged event of the founders goes to one batch" (fun rng ->
          let dying = model { death<unit> "death" { rate (Hazard.constant 0.3) } }
          let past =
              model {
                  yield! dying
                  at "census" 0.5 (fun _ _ -> ())
              }
          let logged =
              (newborns 100 |> simulation Engine.Automatic rng 1.0 past |> Simulation.recordEvents).Run().Population
          let eventsOf people =
              people
              |> Batches.ofPopulation
              |> Batches.until 1.0 dying
              |> Batches.size 10
              |> Batches.run (fun run -> Seq.length (Run.events run))
          equal (100 - logged.Alive + 1) (eventsOf logged).Total
          Expect.isEmpty (eventsOf logged).Warnings "Nothing is doubtful")

      seeded "linked lives stay in one batch, so every life and every link is counted once" (fun rng ->
          let friend = Link.mutual "friend"
          for degree in [ 0.5; 4.0 ] do
              let pairs = Network.erdosRenyi rng 20_000 degree
              let linked = newborns 20_000 |> Population.link friend pairs |> Batches.ofPopulation |> still
              let counted (run: Run<unit>) =
                  Seq.length (Population.links friend run.Population), livesOf run |> Array.sumBy _.Id
              let result = linked |> Batches.size 3000 |> Batches.run counted
              equal
                  ((Seq.length pairs, 19_999 * 10_000), 20_000L, 0)
                  (result.Total, result.Lives, result.Warnings.Count))

      test "every size of batch deals out each link and logged event once, to the batch of its life" {
          let friend = Link.mutual "friend"
          let logged =
              newborns 23
              |> Population.link friend [ for id in 0..3..18 -> id, id + 4 ]
              |> Simulation.until 0.5 (model { death<unit> "d" { rate (Hazard.constant 1.0) } })
              |> Simulation.recordEvents
              |> Simulation.seed 1
              |> Simulation.run
          let dealt (run: Run<unit>) =
              let ids = set [ for life in livesOf run -> life.Id ]
              let events = Run.events run
              Expect.all events (fun entry -> ids.Contains entry.Id.Value) "Events stay with their lives"
              Seq.length (Population.links friend (run.Population.At 0.0)), Seq.length events

          for size in 1..24 do
              let batches = logged.Population |> Batches.ofPopulation |> Batches.until 0.5 (Model.Create<unit> [])
              equal (7, 23 - logged.Population.Alive) (batches |> Batches.size size |> Batches.run dealt).Total
      }

      test "sizes that cannot fit are refused at once" {
          let crowd count = pyramid |> Batches.ofPyramid 0.0 count |> Batches.until 0.0 (Model.Create [])
          refuses<ArgumentException, _> [ "Lower Batches.size" ] (fun () ->
              crowd (int64 Int32.MaxValue) |> Batches.size Int32.MaxValue |> Batches.run ignore)
          refuses<ArgumentException, _> [ "replicates"; "Use fewer" ] (Ensemble.init Int32.MaxValue _.Seed).Run
      }

      test "a killed job resumes to the same result, and other batches are refused" {
          withScratch (fun path ->
              use child = Guards.startSelf [] [ "--slow-batches"; path ]

              while not child.HasExited && not (File.Exists path && FileInfo(path).Length > 30_000L) do
                  Thread.Sleep 10

              child.Kill()
              child.WaitForExit()
              Expect.isLessThan (File.ReadAllLines path).Length 42 "It was cut short"
              let resumed batches = batches |> Batches.checkpoint path |> Batches.run figures |> everything
              equal (expected ()) (resumed (example ()))

              let runs = ref 0
              let counted run =
                  Interlocked.Increment &runs.contents |> ignore
                  figures run
              File.WriteAllText(path, File.ReadAllText path, Text.Encoding.Unicode)
              equal (expected ()) (example () |> Batches.checkpoint path |> Batches.run counted |> everything)
              Expect.isLessThanOrEqual runs.Value 10 "Only a quarter are run again"
              refuses<InvalidDataException, _> [ "41 batches"; "another path" ] (fun () ->
                  resumed (example () |> Batches.size 40)))
      }

      test "three MPI ranks give what one process gives, and the root hears of a failure" {
          equal "3 worked, True, True" (ClusterTests.onThreeRanks [] [ "--cluster-batches" ])
      }

      test "a failure or a cancellation gives no total" {
          let failing (run: Run<unit>) = if (livesOf run |> Array.head).Id >= 30 then failwith "broken" else 1
          let batches = newborns 100 |> Batches.ofPopulation |> still |> Batches.size 10
          refuses<InvalidOperationException, _> [ "Batch 3 of 10"; "broken" ] (fun () -> Batches.run failing batches)
          use source = new CancellationTokenSource()
          refuses<OperationCanceledException, _> [ "no total" ] (fun () ->
              batches
              |> Batches.threads 1
              |> Batches.cancellation source.Token
              |> Batches.run (fun _ -> source.Cancel()))
          refuses<InvalidOperationException, _> [ "maxIndividuals" ] (fun () ->
              example () |> Batches.maxIndividuals 51 |> Batches.run ignore)
      }

      test "a coupled model or a dated action is refused with the reason" {
          let refused words (parts: Model<unit>) =
              refuses<ModelException, _> words (fun () -> newborns 5 |> Batches.ofPopulation |> Batches.until 1.0 parts)
          let crowding = Events.Death<unit>("crowding").Rate(Hazard.constant 1.0).ScaledBy(fun now -> now.Alive)
          refused [ "'crowding'"; "census"; "one simulation" ] (model { crowding })
          refused [ "'cull'"; "dated action" ] (model { at "cull" 0.5 (fun _ _ -> ()) })
          refused [ "'accident'"; "Poisson" ] (model { death "accident" { poisson (Hazard.constant 1.0) } })
      } ]

[<Tests>]
let tests = testList "Batches" (laws @ jobs)
