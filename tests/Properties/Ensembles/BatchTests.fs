module Tests.BatchTests

open System
open System.Globalization
open System.IO
open System.Threading
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp
open PopSim.Plotly

type Health =
    | Well
    | Ill of stage: int

type Group = { Health: Health; Town: string option }

type Figures =
    { Tables: LexisTables<Group>
      ByCohort: LexisTable
      Pyramids: Pyramid<Health> list
      Value: Valuation
      Others: int * float[] * Map<string, int64> }

let private care: Model<Health> =
    model {
        death "death" { rate (Hazard.gompertz 0.01 0.03) }
        birth "birth" { rate (Hazard.constant 0.02) }

        swap "onset" {
            rate (Hazard.constant 0.05)
            becomes (fun rng _ -> Ill(rng.Next 3))
        }

        entry "arrival" {
            poisson (Hazard.constant 20.0)
            newcomer (fun _ _ -> 30.0, Well)
        }
    }

let private pyramid = Pyramid [ PyramidClass(0.0, 20.0, Well, 3.0); PyramidClass(20.0, 80.0, Ill 0, 1.0) ]
let private ages = [ 0.0; 30.0; 60.0; infinity ]
let private pension: Payment<Health> list = [ Payment.yearly (fun i -> if i.Time < 8.0 then 1.0 else 0.0) ]

let private figuresOf (lives: Population<Health>) =
    let groupOf health = { Health = health; Town = if health = Well then None else Some "Bath" }

    { Tables = lives |> Lexis.byPeriodAndGroup ages [ 0.0; 5.0; 10.0 ] groupOf
      ByCohort = lives |> Lexis.byCohort ages [ -80.0; -10.0; 10.0 ]
      Pyramids = lives |> Pyramid.over [ 0.0; 10.0 ] ages id
      Value = lives |> Valuation.at 0.0 (Discount.flat 0.03) pension
      Others =
        lives.Alive,
        [| float lives.Count |],
        Map [ for health, count in Population.living lives |> Seq.countBy _.Traits -> string health, int64 count ] }

let private figures (run: Run<Health>) = figuresOf run.Population

/// Every label and every number.
let private unpacked (total: Figures) =
    let tables = total.Tables
    let alive, lives, counts = total.Others
    let classes = total.Pyramids |> Seq.collect _.Classes

    (List.ofSeq tables.Groups, [ for row in classes -> row.AgeFrom, row.AgeTo, row.Group ], alive, counts),
    [| for table in total.ByCohort :: tables.Total :: [ for group in tables.Groups -> tables[group] ] do
           for matrix in [ table.Exposure(); table.Deaths(); table.Occurrences "onset" ] do
               yield! matrix.Enumerate()
       for before, after in Seq.allPairs tables.Groups tables.Groups do
           yield! tables.Transitions(before, after).Enumerate()
       for row in classes do
           yield row.Count
       for year in total.Value.Years do
           yield! [ year.From; year.To; year.Amount; year.PresentValue ]
       yield! lives |]

let private everything (result: BatchResult<Figures>) = unpacked result.Total, string result, List.ofSeq result.Warnings

let private cut size (founders: Founders<Health>) =
    founders |> Batches.until 10.0 care |> Batches.size size |> Batches.seed 5

let private example () = pyramid |> Batches.ofPyramid 0.0 2003L |> cut 50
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

      propertyOf "batched is whole, on random models" 5 ModelGenerators.undated (fun rng specs ->
          let built, start, horizon = RandomModels.build specs, RandomModels.start, RandomModels.horizon
          let sums (run: Run<int>) =
              [| float run.Population.Alive
                 run.Population |> Population.living |> Seq.sumBy (fun i -> float i.Traits + i.Duration)
                 livesOf run |> Array.sumBy (fun life -> min life.End run.End - life.Entry)
                 for count in run.Log.Events do
                     float count.Accepted |]
          let batches =
              start |> Batches.ofPopulation |> Batches.until horizon built |> Batches.size 4 |> Batches.threads 1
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
      }

      test "a valuation warns of its run-off as the whole would, and not as a batch would" {
          let value (run: Run<unit>) =
              (run.Population |> Valuation.at 0.0 (Discount.flat 0.0) [ Payment.yearly (fun _ -> 1.0) ]).PresentValue
          let warnings young =
              Population.init 100 (fun i -> (if i < young then 0.0 else 95.0), ())
              |> Batches.ofPopulation
              |> Batches.until 10.0 (model { maxAge 100.0 })
              |> Batches.size 2
              |> Batches.run value
              |> _.Warnings
          Expect.isEmpty (warnings 2) "Two in a hundred are left"
          Expect.stringContains (Seq.exactlyOne (warnings 60)) "60 of its 100 lives" "The whole's figures"
      } ]

let private sums =
    [ seeded "the figures of a population's parts add up to its own" (fun rng ->
          let lives = (pyramid |> Pyramid.sample rng 300 |> runOn Engine.Lifelines rng 10.0 care).Population
          let parts = lives |> Batches.ofPopulation |> Batches.until 10.0 (model { maxAge 200.0 }) |> Batches.size 3
          let labels, numbers = unpacked (figuresOf lives)
          let addedLabels, addedNumbers = unpacked (Batches.run figures parts).Total
          equal labels addedLabels
          Array.iter2 (close 1e-12) numbers addedNumbers)

      seeded "each logged event of the founders goes to one batch, and links between batches warn" (fun rng ->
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
          Expect.isEmpty (eventsOf logged).Warnings "Without links"
          let linked = Population.initAt 1.0 20 (fun _ -> 0.0, ()) |> Population.link (Link.mutual "spouse") [ 0, 19 ]
          let counted =
              linked |> Batches.ofPopulation |> Batches.until 1.0 dying |> Batches.size 10 |> Batches.run ignore
          Expect.stringContains (Seq.exactlyOne counted.Warnings) "only those between its own lives" "The warning")

      test "events are matched by name" {
          let table (causes: string list) =
              Population.FromLives([ for cause in causes -> Life(0.0, (), End = 0.5, Cause = cause) ], 1.0)
              |> Lexis.byPeriod [ 0.0; 1.0 ] [ 0.0; 1.0 ]
          let sum = table [ "a"; "b"; "b" ] + table [ "c"; "b"; "a"; "b" ]
          equal [ 2.0; 4.0; 1.0 ] [ for cause in [ "a"; "b"; "c" ] -> (sum.Occurrences cause)[0, 0] ]
      }

      test "what does not add up is refused" {
          let lives = (newborns 3 |> Simulation.until 2.0 (model { maxAge 9.0 }) |> Simulation.run).Population
          let table edges = Lexis.byPeriod edges [ 0.0; 1.0 ] lives
          let value date = lives |> Valuation.at date (Discount.flat 0.0) []
          let counts edges = Pyramid.ofPopulation edges id lives
          refuses<ArgumentException, _> [ "age edge 1"; "has 2" ] (fun () -> table [ 0.0; 1.0 ] + table [ 0.0; 2.0 ])
          refuses<ArgumentException, _> [ "cohort" ] (fun () -> table ages + Lexis.byCohort ages [ 0.0; 1.0 ] lives)
          refuses<ArgumentException, _> [ "[0, 5)"; "[0, 30)" ] (fun () -> counts [ 0.0; 5.0 ] + counts ages)
          refuses<ArgumentException, _> [ "from 0 to 2"; "from 1 to 2" ] (fun () -> value 0.0 + value 1.0)
          refuses<NotSupportedException, _> [ "Health"; "runWith" ] (fun () ->
              example () |> Batches.run (fun _ -> 1, Well))
          refuses<NotSupportedException, _> [ "Population" ] (fun () -> example () |> Batches.run _.Population)
          refuses<ArgumentException, _> [ "same length" ] (fun () ->
              example () |> Batches.run (fun run -> Array.create run.Population.Alive 1))
      }

      test "counts above 32 bits are whole in cells, files and charts, and an error as ints" {
          refuses<OverflowException, _> [ "64-bit" ] (fun () -> example () |> Batches.run (fun _ -> 100_000_000))
          equal 4_100_000_000L (example () |> Batches.run (fun _ -> 100_000_000L)).Total

          let one = Population.FromLives([ Life(0.0, (), End = 0.5) ], 1.0) |> Lexis.byPeriod [ 0.0; 1.0 ] [ 0.0; 1.0 ]
          let table = List.fold (fun (sum: LexisTable) _ -> sum + sum) one [ 1..33 ]
          let cell = Seq.exactlyOne (table.Cells())
          equal (1L <<< 33, 1L <<< 33, 0L) (cell.LongDeaths, cell.LongOccurrences, cell.LongDepartures)
          refuses<OverflowException, _> [ "LongDeaths" ] (fun () -> cell.Deaths)
          let margin = 2.0 * Normal.InvCDF(0.0, 1.0, 0.975) / sqrt (2.0 ** 33.0)
          close 1e-4 margin (cell.Upper - 2.0)
          close 1e-4 margin (2.0 - cell.Lower)
          [ Plot.rates (Hazard.constant 2.0) table; Plot.lexis table ] |> ignore

          withScratch (fun path ->
              Csv.Write(path, table.Cells())
              let lines = File.ReadAllLines path
              equal
                  "age_from,age_to,time_from,time_to,deaths,departures,exposure,occurrences,rate,lower,upper"
                  lines[0]
              Expect.stringStarts lines[1] "0,1,0,1,8589934592,0,4294967296,8589934592,2," "The counts")
      }

      test "groups of strings in tuples are in ordinal order in any culture" {
          let before = CultureInfo.CurrentCulture
          CultureInfo.CurrentCulture <- CultureInfo "en-US"

          try
              let people = Population.ofAges [ 1.0, "a"; 1.0, "B" ]
              let counts = people |> Pyramid.ofPopulation [ 0.0; 5.0 ] (fun name -> 1, name)
              equal [ 1, "B"; 1, "a" ] [ for row in counts.Classes -> row.Group ]
          finally
              CultureInfo.CurrentCulture <- before
      } ]

[<Tests>]
let tests = testList "Batches" (laws @ jobs @ sums)
