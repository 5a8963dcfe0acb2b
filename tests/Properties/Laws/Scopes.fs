/// Groups, links and space against closed forms.
module Tests.Scopes

open System
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure
open Tests.ScopeExample

let private fixedPoint (next: 'a -> 'a) (start: 'a) = Seq.fold (fun value _ -> next value) start (seq { 1..500 })

/// Each scope, with the weight that it gives each onlooker, worked out by hand.
let private scopes: (string * (ModelEvent<Person> -> ModelEvent<Person>) * float list) list =
    let matrix = array2D [ [ 1.0; 0.4 ]; [ 3.0; 2.0 ] ]
    let mixed (event: ModelEvent<Person>) = event.Mixing(_.Group, fun mine theirs -> matrix[mine, theirs])
    let ill = Tally.count (fun p -> p.Health = I)
    let bell square = exp (-square / 0.18)

    [ "no scope", id, [ 1.0; 1.0; 0.0; 1.0; 1.0 ]
      "within", _.Within(_.Group), [ 1.0; 0.0; 0.0; 1.0; 0.0 ]
      "within, per capita", _.PerCapita().Within(_.Group), [ 1.0 / 3.0; 0.0; 0.0; 1.0 / 3.0; 0.0 ]
      "within, scaled",
      _.Within(_.Group).ScaledBy(fun now -> now[ill] / now.Alive),
      [ 2.0 / 3.0; 0.0; 0.0; 2.0 / 3.0; 0.0 ]
      "mixing", mixed, [ 1.0; 0.4; 0.0; 1.0; 0.4 ]
      "mixing, per capita", mixed >> _.PerCapita(), [ 1.0 / 3.0; 0.4 / 3.0; 0.0; 1.0 / 3.0; 0.4 / 3.0 ]
      "along", _.Along(sees), [ 2.0; 0.5; 0.0; 0.0; 0.0 ]
      "along, per capita", _.Along(sees).PerCapita(), [ 2.0 / 3.0; 0.5 / 3.0; 0.0; 0.0; 0.0 ]
      "along, scaled", _.Along(sees).ScaledBy(fun now -> now[ill] / now.Alive), [ 4.0 / 3.0; 1.0 / 3.0; 0.0; 0.0; 0.0 ]
      "by group",
      _.ScaledByGroup(_.Group, fun key group everyone -> float (key + 1) * group.Alive / everyone.Alive),
      [ 0.5; 0.5; 0.0; 0.5; 0.5 ]
      "near, on a torus",
      _.Near(Space.torus 4.0 4.0 _.X _.Y, Proximity.gaussian 0.3 0.5),
      [ bell 0.04; 0.0; 0.0; bell 0.16; bell 0.13 ]
      "near, on a torus of two cells",
      _.Near(Space.torus 4.0 4.0 _.X _.Y, Proximity.disc 1.9),
      [ 1.0; 0.0; 0.0; 1.0; 1.0 ]
      "near, on a plane",
      _.Near(Space.plane _.X _.Y, Proximity.exponential 2.0 3.7),
      [ exp -0.1; exp (-0.95 * sqrt 2.0); 0.0; exp -1.8; 0.0 ] ]

/// The law of the number who escape in a Reed–Frost chain.
let rec private escaping (susceptible: int) (infected: int) (escape: float) : float[] =
    if infected = 0 then
        certainly susceptible 4
    else
        [ for cases in 0..susceptible ->
              escaping (susceptible - cases) cases escape
              |> Array.map ((*) (Binomial.PMF(1.0 - escape ** float infected, susceptible, cases))) ]
        |> List.reduce (Array.map2 (+))

[<Tests>]
let tests =
    testList
        "Scopes"
        [ for name, scoped, weights in scopes do
              onEach oneClockEngines $"{name}: the wait and the partner follow the terms" (fun engine rng ->
                  // Each source gives 2t, and the one at risk multiplies that by 0.5 and, from time 0.5, by 2.
                  let infection =
                      Events
                          .Swap<Person>("infection")
                          .RateFrom(fun p -> whileIll (Hazard.weibull 2.0 1.0) p)
                          .Susceptibility(fun p -> 0.5 * exposed p)
                          .SusceptibilityBy(fun _ -> Hazard.step [ 0.0, 1.0; 0.5, 2.0 ])
                      |> scoped

                  let marked =
                      model { infection.Becomes(fun _ e -> { e.Traits with Health = R; Y = float e.Partner.Id }) }
                  let spells =
                      replicates 4000 engine rng 8.0 marked onlookers (fun run -> run.Population.LifeCourse(5)[1])
                  let total = List.sum weights
                  let reached t = 1.0 - exp (-total * (if t < 0.5 then t * t / 2.0 else t * t - 0.125))
                  spells |> Seq.map (fun spell -> reached spell.From) |> follows 0.05 id
                  spells
                  |> Array.map (fun spell -> int spell.Traits.Y)
                  |> frequenciesAre 0.05 [ for weight in weights -> weight / total ])

          onEach oneClockEngines "households of four end as Reed and Frost say" (fun engine rng ->
              let epidemic =
                  model {
                      swap "infection" {
                          rateFrom (whileIll (Hazard.weibull 2.0 1.5))
                          susceptibility exposed
                          within _.Group
                          becomes (turns I)
                      }
                      recovery (Hazard.exactly 1.0)
                  }

              let start = people [ for i in 0..7 -> person (if i % 4 = 0 then I else S) (i / 4) ]
              let spared (run: Run<Person>) =
                  [| for house in 0..1 -> run.Population.CountAlive(fun p -> p.Group = house && p.Health = S) |]
              replicates 4000 engine rng 9.0 epidemic start spared
              |> Array.concat
              |> frequenciesAre 0.035 (escaping 3 1 (exp (-1.0 / 2.25))))

          onEach oneClockEngines "an outbreak on a small network is a percolation cluster" (fun engine rng ->
              let links = [ 0, 1, 1.0; 0, 2, 0.5; 1, 2, 2.0; 2, 3, 1.0; 3, 4, 1.5; 1, 4, 0.3 ]
              let sizes = Array.zeroCreate 6

              for pattern in 0..63 do
                  let isOpen, isClosed =
                      links |> List.indexed |> List.partition (fun (i, _) -> (pattern >>> i) &&& 1 = 1)
                  let grown (cluster: Set<int>) =
                      cluster
                      + set
                          [ for _, (a, b, _) in isOpen do
                                if cluster.Contains a || cluster.Contains b then
                                    yield! [ a; b ] ]
                  let chance =
                      List.fold
                          (*)
                          1.0
                          ([ for _, (_, _, w) in isOpen -> 1.0 - exp -w ] @ [ for _, (_, _, w) in isClosed -> exp -w ])
                  let size = (fixedPoint grown (set [ 0 ])).Count
                  sizes[size] <- sizes[size] + chance

              let epidemic =
                  model {
                      swap "infection" {
                          rateFrom (whileIll (Hazard.constant 1.0))
                          susceptibility exposed
                          along contacts
                          becomes (turns I)
                      }
                      recovery (Hazard.exactly 1.0)
                  }

              let start =
                  people [ for i in 0..4 -> person (if i = 0 then I else S) 0 ]
                  |> Population.linkWeighted contacts links
              replicates 8000 engine rng 9.0 epidemic start recovered |> frequenciesAre 0.035 sizes)

          // Over a run of 20,000 the share has a standard deviation of 0.005, and the limit's own error is under 0.001.
          seeded "a large random network reaches the size that percolation gives" (fun rng ->
              let epidemic =
                  model {
                      swap "infection" {
                          rateFrom (whileIll (Hazard.constant 0.1))
                          susceptibility exposed
                          along contacts
                          becomes (turns I)
                      }
                      recovery (Hazard.gamma 4.0 1.0)
                  }

              let transmissibility = 1.0 - (1.0 / 1.1) ** 4.0
              let share = fixedPoint (fun z -> 1.0 - 0.99 * exp (-8.0 * transmissibility * z)) 1.0

              let outcome _ =
                  let start =
                      Population.init 20_000 (fun i -> 0.0, person (if i < 200 then I else S) 0)
                      |> Population.link contacts (Network.erdosRenyi rng 20_000 8.0)
                  float (recovered (runOn Engine.Coupled rng 500.0 epidemic start)) / 20_000.0

              close 0.01 share (Seq.averageBy outcome (seq { 1..12 })))

          // The shares have standard deviations under 0.006. A transposed matrix would move them by over 0.1.
          seeded "a contact matrix reaches the sizes of its equations" (fun rng ->
              let matrix = array2D [ [ 2.0; 1.2 ]; [ 0.3; 0.8 ] ]
              let sizes = [| 40_000; 80_000 |]

              let epidemic =
                  model {
                      swap "infection" {
                          rateFrom (whileIll (Hazard.constant 1.0))
                          susceptibility exposed
                          mixing _.Group (fun mine theirs -> matrix[mine, theirs])
                          perCapita
                          becomes (turns I)
                      }
                      recovery (Hazard.gamma 2.0 2.0)
                  }

              let start =
                  Population.init 120_000 (fun i ->
                      0.0, person (if i % 100 = 0 then I else S) (if i < 40_000 then 0 else 1))
              let ended = (runOn Engine.Coupled rng 200.0 epidemic start).Population
              let shares =
                  fixedPoint
                      (fun (z: float[]) ->
                          Array.init 2 (fun a -> 1.0 - 0.99 * exp (-matrix[a, 0] * z[0] - matrix[a, 1] * z[1])))
                      [| 1.0; 1.0 |]

              for group in 0..1 do
                  let share = float (ended.CountAlive(fun p -> p.Group = group && p.Health = R)) / float sizes[group]
                  Expect.isLessThan (abs (share - shares[group])) 0.03 $"Group {group} reached {share}")

          onEach oneClockEngines "the number of partnerships settles to its stationary law" (fun engine rng ->
              let single isPaired = if isPaired then 0.0 else 1.0

              let courtship =
                  model {
                      custom "pairing" {
                          rateFrom (fun isPaired -> Hazard.constant (0.2 * single isPaired))
                          susceptibility single
                          effect (fun _ e all ->
                              all.Link(contacts, e.Individual, e.Partner)
                              all.Change(e.Individual, true)
                              all.Change(e.Partner, true))
                      }

                      custom "parting" {
                          rateFrom (fun _ -> Hazard.constant 0.75)
                          along contacts
                          effect (fun _ e all ->
                              all.Unlink(contacts, e.Individual, e.Partner)
                              all.Change(e.Individual, false)
                              all.Change(e.Partner, false))
                      }
                  }

              // Detailed balance: k pairs become k + 1 at 0.2·s·(s − 1) with s singles, and k − 1 at 1.5·k.
              let weights =
                  [ 0..2 ]
                  |> List.scan
                      (fun weight k -> weight * 0.2 * float ((6 - 2 * k) * (5 - 2 * k)) / (1.5 * float (k + 1)))
                      1.0
              replicates 3000 engine rng 4.0 courtship (allOf 6 false) (fun run ->
                  run.Population |> Population.links contacts |> Seq.length)
              |> frequenciesAre 0.055 [ for weight in weights -> weight / List.sum weights ])

          onEach oneClockEngines "a couple survives as the widowhood effect says" (fun engine rng ->
              let mortality =
                  model {
                      death "death" {
                          rateBy Hazard.constant
                          scaledBy (fun now -> if now.Alive = 0.0 then 3.0 else 1.0)
                          along contacts
                      }
                  }
              let couple = Population.init 2 (fun i -> 0.0, [ 0.4; 0.25 ][i]) |> Population.link contacts [ 0, 1 ]
              let alone dead living =
                  dead / (dead + living - 3.0 * living) * (exp (-3.0 * living) - exp (-(dead + living)))
              let both, first, second = exp -0.65, alone 0.25 0.4, alone 0.4 0.25
              let state (run: Run<float>) = run.Population |> Population.living |> Seq.sumBy (fun i -> i.Id + 1)
              replicates 12_000 engine rng 1.0 mortality couple state
              |> frequenciesAre 0.03 [ 1.0 - both - first - second; first; second; both ])

          for name, scoped, part in
              [ "group",
                (fun (event: ModelEvent<Person>) -> event.Within _.Group),
                (fun (all: PopulationEditor<Person>) -> all.Update(0, fun p -> { p with Group = 1 }))
                "place", _.Near(Space.plane _.X _.Y, Proximity.disc 1.0), _.Update(0, fun p -> { p with X = 1e12 })
                "link",
                _.Along(contacts),
                (fun all -> all.Unlink(contacts, (all.TryFind 0).Value, (all.TryFind 1).Value)) ] do
              onEach
                  oneClockEngines
                  $"a source acts on nobody, itself included, once it has left their {name}"
                  (fun engine rng ->
                      let meeting =
                          scoped (Events.Custom<Person>("meeting").RateFrom(fun p -> whileIll (Hazard.constant 1.5) p))
                      let parted =
                          model {
                              meeting.Effect(fun _ _ _ -> ())
                              at "parting" 1.0 (fun _ all -> part all)
                          }
                      let start = people [ person I 0; person S 0 ] |> Population.link contacts [ 0, 1 ]
                      replicates 5000 engine rng 3.0 parted start (Run.occurrences "meeting")
                      |> frequenciesAre 0.045 [ for count in 0..5 -> Poisson.PMF(1.5, count) ])

          onEach oneClockEngines "three ways to write crowding in a patch have one forward equation" (fun engine rng ->
              let law =
                  forward
                      (fun _ alive -> if alive = 0 then [] else [ alive - 1, 0.2 * float (alive * alive) ])
                      200
                      0.0
                      1.0
                      (certainly 4 5)
              let start = Population.init 9 (fun i -> 0.0, (if i = 8 then None else Some(i % 2)))

              for crowding in
                  [ death "death" {
                        rate (Hazard.constant 0.2)
                        scaledBy _.Alive
                        within id
                    }
                    death "death" {
                        interaction 0.3 (fun _ _ -> 0.2)
                        within id
                    }
                    death "death" {
                        competition (Competition.logistic 0.4 1.0 0.0 (fun _ -> 0.0))
                        within id
                    } ] do
                  let left =
                      replicates 2500 engine rng 1.0 (model { crowding }) start (fun run ->
                          [| for key in [ Some 0; Some 1; None ] -> run.Population.CountAlive((=) key) |])
                  left |> Array.collect (fun counts -> counts[..1]) |> frequenciesAre 0.045 law
                  Expect.all left (fun counts -> counts[2] = 1) "Someone in no group has no such rate") ]
