/// Links as data: making, keeping, saving and reading them.
module Tests.Links

open System
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp

let private friends = Link.mutual "friends"
let private advises = Link.oneWay "advises"
let private five = Population.init 5 (fun i -> 20.0, i)

let private pairs link (population: Population<'T>) =
    [ for pair in Population.links link population -> pair.From, pair.To, pair.Weight, pair.Since ]
    |> List.sort

let private degrees size (links: seq<int * int>) =
    let counts = Array.zeroCreate size

    for from, other in links do
        counts[from] <- counts[from] + 1
        counts[other] <- counts[other] + 1

    counts

let private isSimple (links: (int * int) list) =
    equal
        links.Length
        (links |> List.filter (fun (a, b) -> a <> b) |> List.distinctBy (fun (a, b) -> min a b, max a b)).Length

let private fromFile text = reading text (fun path -> five |> Population.readLinks advises path |> pairs advises)

[<Tests>]
let tests =
    testList
        "Links"
        [ onEach
              everyEngine
              "links are dated, end with either life, and survive every way of cutting a run"
              (fun engine rng ->
                  let someone (all: PopulationEditor<int>) id = (all.TryFind id).Value

                  let society =
                      model {
                          at "meeting" 1.0 (fun _ all ->
                              all.Link(friends, someone all 2, someone all 3, 0.5)
                              all.Link(advises, someone all 4, all.Add(1.0, 5)))

                          at "parting" 2.0 (fun _ all ->
                              all.Unlink(friends, someone all 1, someone all 0)
                              all.Link(friends, someone all 2, someone all 3, 2.0))

                          death "death" {
                              rateBy (fun traits -> if traits = 4 then Hazard.exactly 22.5 else Hazard.zero)
                          }
                          at "count" 2.75 (fun _ all ->
                              all.Update(2, fun _ -> 10 + all.Linked(friends, someone all 2).Length))
                      }

                  let start = five |> Population.link friends [ 0, 1; 1, 2; 2, 4 ]

                  for cut in [ 0.5; 1.0; 2.2 ] do
                      for ended in Stays.everyWay engine rng cut 3.0 society start do
                          equal [ 1, 2, 1.0, 0.0; 2, 3, 2.0, 2.0 ] (pairs friends ended)
                          equal
                              [ 0, 1, 1.0, 0.0; 1, 2, 1.0, 0.0; 2, 3, 0.5, 1.0; 2, 4, 1.0, 0.0 ]
                              (pairs friends (ended.At 1.5))
                          equal
                              ([ 4, 1.0 ], [])
                              ([ for from, _, _, since in pairs advises (ended.At 2.4) -> from, since ],
                               pairs advises ended)
                          equal 1 (ended.CountAlive((=) 12)))

          onEach
              everyEngine
              "a joined newcomer inherits no link or event of a life that was not kept"
              (fun engine rng ->
                  let removal = model { at<int> "removal" 1.0 (fun _ all -> all.Kill (all.TryFind 0).Value) }
                  let early =
                      model {
                          death "death" { rateBy (fun traits -> Hazard.constant (if traits = 0 then 1e3 else 0.0)) }
                      }
                  let living model start = start |> simulation engine rng 2.0 model |> Simulation.keep Keep.Living
                  let linked = five |> Population.link friends [ 0, 1; 0, 2 ] |> living removal |> Simulation.run
                  let logged = five |> living early |> Simulation.recordEvents |> Simulation.run

                  for run in [ linked; logged ] do
                      let joined = Population.join run.Population (Population.ofAgesAt 2.0 [ 30.0, 9 ])
                      equal [] (pairs friends joined)
                      equal [ 1..5 ] [ for life in joined -> life.Id ])

          onEach oneClockEngines "onEnd finds those who were linked to the one who has ended" (fun engine rng ->
              let mourning =
                  model {
                      death "death" { rateBy (fun traits -> Hazard.constant (if traits = 0 then 9.0 else 0.0)) }
                      onEnd "grief" (fun _ e all ->
                          for other in all.Linked(advises, e.Individual) do
                              all.Change(other, -1)

                          for other in all.LinkedFrom(advises, e.Individual) do
                              all.Change(other, -2))
                  }

              let run = five |> Population.link advises [ 1, 0; 0, 2; 3, 4 ] |> runOn engine rng 9.0 mourning
              equal [ -1; -2; 3; 4 ] [ for i in Population.living run.Population -> i.Traits ])

          testCase "links survive map, join, and a filter that keeps both ends" (fun () ->
              let linked = five |> Population.link friends [ 0, 1; 3, 4 ]
              let ends population = [ for from, other, _, _ in pairs friends population -> from, other ]
              equal [ 0, 1; 3, 4 ] (linked |> Population.map string |> ends)
              equal [ 3, 4 ] (linked |> Population.filter (fun life -> life.Id > 0) |> ends)
              equal [ 0, 1; 3, 4; 5, 6; 8, 9 ] (Population.join linked linked |> ends))

          testCase "a column of a member file names the spouse" (fun () ->
              let married spouses =
                  Population.init 3 (fun i -> 60.0, ($"A{i}", List.item i spouses))
                  |> Population.linkBy friends (fun i -> fst i.Traits) (fun i -> snd i.Traits)

              equal 1 (married [ Some "A2"; None; Some "A0" ] |> pairs friends).Length
              refuses<ArgumentException, _> [ "A7"; "individual 1"; "Correct it" ] (fun () ->
                  married [ None; Some "A7"; None ]))

          testCase "a link to nobody, to oneself or at a bad weight names its row" (fun () ->
              for words, triple in
                  [ [ "id 7" ], (0, 7, 1.0); [ "itself" ], (2, 2, 1.0); [ "weight is NaN" ], (0, 2, nan) ] do
                  refuses<ArgumentException, _> ("Row 1" :: words) (fun () ->
                      five |> Population.linkWeighted friends [ 0, 1, 1.0; triple ])

              refuses<DataFileException, _> [ "line 3"; "id '9'" ] (fun () -> fromFile "from,to\n0,1\n2,9\n"))

          testCase "an edge list is read as networkx, igraph, Gephi and SNAP write it" (fun () ->
              for text in
                  [ "from,to\n0,1\n3,2\n"
                    "\"\",\"from\",\"to\"\r\n\"1\",0,1\r\n\"2\",3,2\r\n"
                    "Source;Target;Type\n0;1;Directed\n3;2;Directed\n"
                    "0 1\n3 2\n"
                    "0,1\n3,2"
                    "0 1 {}\n3 2 {}\n"
                    "# Directed graph\n# FromNodeId\tToNodeId\n0\t1\n3\t2\n" ] do
                  equal [ 0, 1, 1.0, 0.0; 3, 2, 1.0, 0.0 ] (fromFile text)

              for text in [ "source,target,weight\n0,1,2.5\n"; "0 1 2.5\n" ] do
                  equal [ 0, 1, 2.5, 0.0 ] (fromFile text))

          seeded "a network that is too large is refused before it is drawn" (fun rng ->
              for draw in
                  [ fun () -> Network.erdosRenyi rng 2_000_000 1e5
                    fun () -> Network.erdosRenyi rng Int32.MaxValue 0.0
                    fun () -> Network.configuration rng [ Int32.MaxValue; Int32.MaxValue ]
                    fun () -> Network.smallWorld rng 2_000_000 100_000 0.1 ] do
                  refuses<ArgumentException, _> [ "100,000,000"; "smaller" ] draw)

          seeded "Erdős–Rényi links each pair with one probability" (fun rng ->
              let graphs = Array.init (size 4000) (fun _ -> List.ofSeq (Network.erdosRenyi rng 4 0.9))
              graphs
              |> Array.map List.length
              |> frequenciesAre 0.05 [ for count in 0..6 -> Binomial.PMF(0.3, 6, count) ]

              for pair in [ 0, 1; 0, 3; 2, 3 ] do
                  shareIs 0.05 0.3 (graphs |> Seq.filter (List.contains pair) |> Seq.length) graphs.Length

              equal 6 (Seq.length (Network.erdosRenyi rng 4 3.0)))

          seeded "the configuration model pairs ends uniformly" (fun rng ->
              let partnerOfFirst _ = Network.configuration rng [ 1; 1; 1; 1 ] |> Seq.find (fst >> (=) 0) |> snd
              Array.init (size 4000) partnerOfFirst
              |> frequenciesAre 0.05 [ 0.0; 1.0 / 3.0; 1.0 / 3.0; 1.0 / 3.0 ]
              let wanted = Array.init 2000 (fun i -> 1 + i % 4)
              let links = List.ofSeq (Network.configuration rng wanted)
              isSimple links
              Expect.all (Array.zip wanted (degrees 2000 links)) (fun (asked, got) -> got <= asked) "Nobody has more"
              Expect.isGreaterThan links.Length 2485 "Two are erased on average"
              refuses<ArgumentException, _> [ "odd" ] (fun () -> Network.configuration rng [ 1; 2 ]))

          seeded "a small world is a ring with a share of its links moved" (fun rng ->
              equal (Array.create 9 4) (degrees 9 (Network.smallWorld rng 9 4 0.0))
              let links = List.ofSeq (Network.smallWorld rng 20_000 4 0.2)
              isSimple links
              let moved = links |> List.filter (fun (a, b) -> (b - a + 20_000) % 20_000 > 2)
              shareIs 0.015 0.2 moved.Length 40_000)

          seeded "dispersal is normal on each axis, and wraps on a torus" (fun rng ->
              let moved space = Array.init (size 5000) (fun _ -> Space.disperse rng 0.5 (0.0, 2.0) space)
              moved (Space.plane fst snd)
              |> Seq.map snd
              |> follows 0.045 (Normal(2.0, 0.5)).CumulativeDistribution
              let across = moved (Space.torus 9.0 9.0 fst snd) |> Array.map fst
              Expect.all across (fun x -> 0.0 <= x && x < 9.0) "On the torus"
              across
              |> Seq.map (fun x -> if x > 4.5 then x - 9.0 else x)
              |> follows 0.045 (Normal(0.0, 0.5)).CumulativeDistribution) ]
