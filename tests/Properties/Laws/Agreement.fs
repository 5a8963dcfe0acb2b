/// Random models on every engine: one law, and the rules of a run.
module Tests.Agreement

open Expecto
open FsCheck.FSharp
open PopSim
open PopSim.FSharp
open Tests.Dresses
open Tests.ModelSpecs
open Tests.RandomModels
open Tests.ModelGenerators

/// A run in a few numbers. Exposure is continuous, so it feels a shift in any date.
let private figures (dress: Dress<'T>) (names: string list) (run: Run<'T>) =
    let lives = livesOf run

    [| float run.Population.Alive
       run.Population
       |> Population.living
       |> Seq.sumBy (fun i -> float (dress.Kind i.Traits) + dress.Mark i.Traits + i.Duration)
       lives |> Array.sumBy (fun life -> min life.End run.End - life.Entry)
       lives |> Array.sumBy (fun life -> float (life.SecondParent.GetValueOrDefault(-1) + 1))
       for name in names do
           float (run.Occurrences name) |]

let private lawOf dress (built: Model<'T>) (simulate: unit -> Run<'T>) =
    let names =
        [ for part in built.Parts() do
              if part.Occurs then
                  part.Name ]
    Array.init (size 1500) (fun _ -> figures dress names (simulate ())) |> Array.transpose

// The means of each figure are compared too, to 0.21 of its standard deviation.
let private agree first second = Array.iter2 (sameLaw 0.11) first second

let obeysRules (specs: PartSpec list) (start: Population<'T>) (rng: Rng) (run: Run<'T>) =
    let everyone, lives = run.Population, livesOf run
    let courses = lives |> Array.map (fun life -> everyone |> Population.lifeCourse life.Id)
    let endedBy name = courses |> Seq.sumBy (List.filter (fun spell -> spell.EndedBy = name) >> List.length)
    equal [| 0 .. lives.Length - 1 |] (lives |> Array.map _.Id)
    equal everyone.Alive (lives.Length - (lives |> Seq.filter _.HasEnded |> Seq.length))

    for index, spec in List.indexed specs do
        match spec with
        | Happening((Death | Departure | Swap | Litter), _) ->
            equal (Run.occurrences (string index) run) (endedBy (string index))
        | Oldest -> equal (Run.occurrences "maxAge" run) (endedBy "maxAge")
        | _ -> ()

    let events = List.ofSeq (Run.events run)
    equal (events |> List.map _.Time |> List.sort) (events |> List.map _.Time)

    for count in run.Log.Events do
        equal count.Accepted (events |> Seq.filter (fun event -> event.Name = count.Name) |> Seq.length |> int64)

    let added (index, spec) =
        match spec with
        | Happening((Birth | Mated | Wedded | Entry | Custom), _)
        | AtDate _
        | Regularly _ -> Run.occurrences (string index) run, Run.occurrences (string index) run
        | Happening(Litter, _) -> 0, 2 * Run.occurrences (string index) run
        | _ -> 0, 0

    let fewest, most = specs |> List.indexed |> List.map added |> List.unzip
    Expect.isTrue
        (List.sum fewest <= lives.Length - start.Count && lives.Length - start.Count <= List.sum most)
        "The books balance"

    for life, course in Array.zip lives courses do
        let dates = [ life.Birth; yield! course |> List.map _.From; min life.End run.End; horizon ]
        equal (List.sort dates) dates
        Expect.isTrue (not life.HasEnded || life.End <= run.End) "Nothing happens after the end"
        Expect.isTrue
            (not (List.contains Oldest specs) || min life.End run.End <= life.Birth + 2.2)
            "Nobody outlives maxAge"

        for id in List.choose id [ life.ParentOption; life.SecondParentOption ] do
            let parent = lives[id]
            Expect.isTrue (parent.Entry <= life.Birth && life.Birth <= parent.End) "The parent was alive"

    let time = rng.Uniform(0.0, run.End)

    equal
        [ for life, course in Array.zip lives courses do
              for spell in course do
                  if spell.From <= time && time < spell.To then
                      life.Id, spell.Traits ]
        [ for i in run |> Run.at time |> Population.living -> i.Id, i.Traits ]

let private inDress (dress: Dress<'T>) =
    let builder = Builder(dress, 1)

    [ for name, models, fast, start, cases in
          [ "independent lives", independent, [ Engine.Lifelines; Engine.Coupled ], builder.Start, casesOf 1 4
            "coupled lives", coupled, [ Engine.Coupled ], builder.Start, casesOf 1 4
            // These two are dear on Reference. The one dress has both states that are shared and states that are not.
            if isSoak || dress.Name = "few values, then many, then few" then
                "coupled lives with mates", mating, [ Engine.Coupled ], builder.WeddedStart, casesOf 1 3
                "ages and numbers of links", standing, [ Engine.Coupled ], builder.LinkedStart, casesOf 1 3
            "groups, links and space", structured, [ Engine.Coupled ], builder.LinkedStart, casesOf 1 3 ] do
          propertyOf
              $"{name}, {dress.Name}: the fast engines agree with Reference, in one run, resumed or forked"
              cases
              models
              (fun rng specs ->
                  let built = builder.Build specs
                  let oracle = lawOf dress built (fun () -> runOn Engine.Reference rng horizon built start)

                  for engine in fast do
                      lawOf dress built (fun () -> runOn engine rng horizon built start) |> agree oracle

                  // Counts belong to one leg, so only the state is compared. Both legs have one seed.
                  let engine = fast[rng.Next fast.Length]

                  let resumed () =
                      let first = runOn engine rng 1.0 built start
                      first.Population
                      |> simulation engine rng horizon built
                      |> Simulation.seed first.Log.Seed
                      |> Simulation.run

                  agree oracle[..2] (lawOf dress built resumed).[..2]

                  let forked () =
                      let running = start |> simulation fast.Head rng horizon built |> Simulation.start
                      running.AdvanceTo 1.0
                      running.Fork(1).Finish()

                  lawOf dress built forked |> agree oracle)

          propertyOf $"rules.{name}, {dress.Name}: every run obeys them" (size 30) models (fun rng specs ->
              let built = builder.Build specs
              let check = obeysRules specs start rng

              for engine in Engine.Reference :: fast do
                  let ready () = start |> simulation engine rng horizon built |> Simulation.recordEvents
                  check (ready().Run())
                  check (ready().Run())

                  let running = ready().Start()
                  running.AdvanceTo 0.6
                  let fork = running.Fork 1
                  fork.AdvanceTo(if fork.Stopped then horizon else 1.3)
                  check (fork.Fork(2).Finish())
                  check (running.Finish())

              let engine = (Engine.Reference :: fast)[rng.Next(1 + fast.Length)]
              start |> audited engine rng horizon built |> Simulation.recordEvents |> Simulation.run |> check) ]

[<Tests>]
let tests =
    testList
        "Random models"
        [ yield!
              inEachDress
                  { new IInDress<Test list> with
                      member _.In dress = inDress dress }
              |> List.concat

          propertyOf "threads change nothing" 6 independent (fun rng specs ->
              let ready =
                  Population.init 34_000 (fun i -> float (i % 20) / 10.0, i % 3)
                  |> simulation Engine.Lifelines rng 1.0 (build specs)
              let on threads = contents (ready |> Simulation.threads threads |> Simulation.run).Population
              Expect.isTrue (on 1 = on 3) "One run on any number of threads")

          // Large populations take other paths, and the integrated intensity needs no engine for its truth.
          // An event that happens 10,000 times is held to 6%.
          propertyOf
              "in a large population, each event happens as often as its rates say"
              (casesOf 4 8)
              (independent |> Arb.filter (hasExactDates >> not))
              (fun rng specs ->
                  let crowd = Population.init (size 20_000) (fun i -> float (i % 20) / 10.0, i % 3)

                  for engine in everyEngine do
                      for event in runOn engine rng 1.0 (build specs) crowd |> Run.actualAgainstExpected do
                          (event.Check alpha).ThrowIfFailed()) ]
