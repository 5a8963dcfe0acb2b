/// Rates that read the age of a link, a number of links or a band of ages, against closed forms.
module Tests.Standings

open System
open Expecto
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

let private partner = Link.mutual "partner"
let private weibull (age: float) = 1.0 - exp -((age / 3.0) ** 2.0)
let private halfWeibull = 0.5 * Hazard.overLinkAge (Hazard.weibull 2.0 3.0)

let private saved (population: Population<'T>) =
    withScratch (fun path ->
        Population.writeCsv (path + ".csv") population
        Population.readCsv<'T>(path + ".csv"))

/// Each of the two may leave, and keeps the date. Meanwhile traits change, and so does the weight, to no effect.
let private parting (hazard: Hazard) : Model<float> =
    model {
        custom "parting" {
            rateFrom (fun _ -> hazard)
            along partner

            effect (fun _ e everyone ->
                everyone.Unlink(partner, e.Individual, e.Partner)
                everyone.Change(e.Individual, e.Time))
        }

        swap "change" {
            rateBy (fun own -> if own <= 0.0 then Hazard.constant 1.0 else Hazard.zero)
            becomes (fun rng _ -> -rng.NextDouble())
        }

        custom "reweighing" {
            rateFrom (fun _ -> Hazard.constant 0.5)
            along partner
            effect (fun rng e everyone ->
                everyone.Link(partner, e.Individual, e.Partner, 1.0 + 1e-9 * rng.NextDouble()))
        }
    }

let private couples count since =
    Population.init (2 * count) (fun _ -> 30.0, 0.0)
    |> Population.linkSince partner [ for i in 0 .. count - 1 -> 2 * i, 2 * i + 1, since ]

let private partings (population: Population<float>) =
    [ for life in Population.living population do
          if life.Traits > 0.0 then
              life.Traits ]

let private linkAges =
    [ onEach oneClockEngines "links end by their own Weibull law while traits and weights change" (fun engine rng ->
          replicates 1500 engine rng 20.0 (parting halfWeibull) (couples 2 -1.0) (_.Population >> partings)
          |> Seq.concat
          |> follows 0.06 (fun date -> (weibull (date + 1.0) - weibull 1.0) / (1.0 - weibull 1.0)))

      seeded "a link keeps its age through a fork, a cut, a file, and a run that keeps only the living" (fun rng ->
          let leg horizon = simulation Engine.Coupled rng horizon (parting halfWeibull)
          let running = couples (size 3000) 0.0 |> leg 2.0 |> Simulation.start
          running.AdvanceTo 0.7
          let cut = running.Fork(1).Finish() |> Run.at 1.5 |> saved
          let kept = cut |> leg 2.5 |> Simulation.keep Keep.Living |> Simulation.run
          (saved kept.Population |> leg 20.0 |> Simulation.run).Population |> partings |> follows 0.06 weibull)

      seeded "a function of the link's age goes with one of the partner's age, and has its expected number" (fun rng ->
          let ofLink = Hazard.ofFunction 1.0 (fun age -> min 1.0 age) |> Hazard.overLinkAge
          let hazard = ofLink * Hazard.step [ 0.0, 0.25; 31.0, 0.5 ]
          let run = couples (size 3000) 0.0 |> runOn Engine.Coupled rng 30.0 (parting hazard)
          partings run.Population
          |> follows 0.06 (fun t -> 1.0 - exp -(if t < 1.0 then t * t / 4.0 else t - 0.75))

          for event in Run.actualAgainstExpected run do
              event.Check alpha |> within (0.12 * event.Expected))

      onEach oneClockEngines "a bound on a function of the link's age is checked" (fun engine rng ->
          let low = Hazard.ofFunction 1e-9 (fun age -> if age > 5.0 then 1.0 else 0.0) |> Hazard.overLinkAge
          refuses<ModelException, _> [ "'parting'"; "bound" ] (fun () ->
              couples 1 -4.5 |> audited engine rng 1.0 (parting low) |> Simulation.run))

      seeded "the age of a link is refused off a link" (fun rng ->
          let words = [ "age of a link"; "rateFrom" ]
          let dying = Events.Death<float> "death"
          let run engine (event: ModelEvent<float>) () = couples 1 0.0 |> runOn engine rng 1.0 (Model.Create [ event ])

          for engine in everyEngine do
              refuses<ModelException, _> words (run engine (dying.Rate halfWeibull))

          for engine in oneClockEngines do
              refuses<ModelException, _> words (run engine (dying.RateFrom(fun _ -> halfWeibull)))
              refuses<ModelException, _> words (run engine (dying.Rate(halfWeibull).ScaledBy(_.Alive).Along partner))

              dying.RateFrom(fun _ -> Hazard.constant 1.0).SusceptibilityBy(fun _ -> halfWeibull).Along partner
              |> run engine
              |> refuses<ModelException, _> words

          refuses<ModelException, _> words (fun () ->
              couples 1 0.0 |> Simulation.until 1.0 (Model.Create [ dying.Rate halfWeibull ]) |> Expected.solve)

          close 1e-12 (1.0 / 3.0) (halfWeibull.At 3.0)
          close 1e-12 0.5 (halfWeibull.Integral(0.0, 3.0))
          refuses<ArgumentException, _> words (fun () -> halfWeibull.At(3.0, 1.0))
          refuses<ArgumentException, _> [ "Row 0"; "not a length of time" ] (fun () -> couples 1 5.0)) ]

/// Life 0 is linked to three others, who die at the rate 1.
let private star = Population.init 4 (fun i -> 0.0, i = 0) |> Population.link partner [ for i in 1..3 -> 0, i ]

let private leavesDie: ModelPart<bool> =
    death "leaf" { rateBy (fun isHub -> if isHub then Hazard.zero else Hazard.constant 1.0) }

let private ofHub (value: float) (isHub: bool) = if isHub then value else 0.0

let private hubSurvives engine rng (event: ModelEvent<bool>) (chance: float) =
    let survivals =
        replicates 3000 engine rng 40.0 (Model.Create [ leavesDie; event ]) star (Run.occurrences "hub" >> (=) 0)
    shareIs 0.05 chance (survivals |> Seq.filter id |> Seq.length) survivals.Length

let private linkCounts =
    [ onEach oneClockEngines "a rate follows the number of links as partners die" (fun engine rng ->
          // With n links the hub dies at 0.1 n², and loses one at n.
          let chance = [ 1.0 .. 3.0 ] |> List.fold (fun left n -> left * n / (n + 0.1 * n * n)) 1.0
          let factor isHub (links: int) = ofHub (float (links * links)) isHub
          let dying = Events.Death<bool> "hub"

          for event in [ dying.Rate(Hazard.constant 0.1); dying.Intensity(0.2, fun _ -> 0.1) ] do
              hubSurvives engine rng (event.ScaledByLinks(partner, factor)) chance)

      onEach oneClockEngines "a partner's term follows the partner's links" (fun engine rng ->
          // Each leaf has one link, and so gives the hub 0.2 while it lives.
          let dying = Events.Death<bool> "hub"
          let sourced = dying.RateFrom(fun _ -> Hazard.constant 0.1).Susceptibility(ofHub 1.0)
          let paired = dying.Interaction(0.1, fun i _ -> ofHub 0.1 i.Traits).ExcludeSelf()

          for event in [ sourced; sourced.Along partner; paired ] do
              hubSurvives
                  engine
                  rng
                  (event.ScaledByPartnerLinks(partner, fun _ links -> 2.0 * float links))
                  (1.2 ** -3.0))

      seeded "the likelihood counts the links" (fun rng ->
          let hubDies =
              Events
                  .Death<bool>("hub")
                  .Rate(Hazard.constant 5.0)
                  .ScaledByLinks(partner, fun isHub links -> ofHub (float links) isHub)
          let built = Model.Create [ leavesDie; hubDies ]
          let run = runOn Engine.Coupled rng 40.0 built star
          let ends = livesOf run |> Array.map _.End
          let linksAtDeath = ends[1..] |> Array.filter (fun date -> date > ends[0]) |> Array.length
          let ofDeath = if Double.IsFinite ends[0] then log (5.0 * float linksAtDeath) else 0.0
          let exposure = ends[1..] |> Array.sumBy (fun date -> date + 5.0 * min date ends[0])
          close 1e-12 (ofDeath - exposure) (Likelihood.ofPopulation built run.Population))

      seeded "counts of links are refused where they are wrong, or cannot be followed" (fun rng ->
          let scaled link factor =
              Model.Create
                  [ Events.Death<bool>("hub").Rate(Hazard.constant 1.0).ScaledByLinks(link, fun _ _ -> factor) ]

          for engine in oneClockEngines do
              refuses<ModelException, _> [ "'hub'"; "3 links"; "-1" ] (fun () ->
                  runOn engine rng 1.0 (scaled partner -1.0) star)

          refuses<ModelException, _> [ "'partners'"; "'partner'" ] (fun () ->
              runOn Engine.Coupled rng 1.0 (scaled (Link.mutual "partners") 1.0) star)

          refuses<ModelException, _> [ "links" ] (fun () -> runOn Engine.Lifelines rng 1.0 (scaled partner 1.0) star)
          refuses<ModelException, _> [ "links" ] (fun () ->
              star |> Simulation.until 1.0 (scaled partner 1.0) |> Expected.meanField)) ]

/// The one at risk is 0.3 older than the source. Their bands start at 0.5, 1 and 2.
let private pair = Population.init 2 (fun i -> 0.3 * float i, i = 1)

let private catching =
    Events
        .Death<bool>("catch")
        .RateFrom(fun atRisk -> Hazard.constant (ofHub 0.0 atRisk + ofHub 0.5 (not atRisk)))
        .Susceptibility(ofHub 1.0)

let private ageBands =
    [ onEach oneClockEngines "groups by age change on each birthday" (fun engine rng ->
          let starts = [ 0.5; 1.0; 2.0 ]
          let overlap (time: float) (from, until) = max 0.0 (min time until - from)
          let together time = List.sumBy (overlap time) [ 0.5, 0.7; 1.0, 1.7; 2.0, infinity ]
          let apart time = List.sumBy (overlap time) [ 0.7, 1.0; 1.7, 2.0 ]

          for event, exposure in
              [ catching.WithinByAge(starts, fun _ band -> band), together
                catching.MixingByAge(
                    starts,
                    (fun _ band -> band),
                    fun own other -> 1.0 + 2.0 * float (abs (own - other))
                ),
                fun time -> together time + 3.0 * apart time ] do
              let built = Model.Create [ event ]
              let runs = replicates 3000 engine rng 60.0 built pair id
              runs
              |> Seq.map (fun run -> (livesOf run).[1].End)
              |> follows 0.06 (fun time -> 1.0 - exp (-0.5 * exposure time))
              close
                  1e-12
                  (0.5 * exposure (livesOf runs[0]).[1].End)
                  (Run.actualAgainstExpected runs[0] |> Seq.head).Expected)

      seeded "a birthday is no change of traits" (fun rng ->
          let built = Model.Create [ catching.ScaledBy(fun _ -> 0.0).WithinByAge([ 0.0 .. 5.0 ], fun _ band -> band) ]
          let lives = (runOn Engine.Coupled rng 4.0 built pair).Population
          equal [ 4.0; 4.0 ] [ for life in Population.living lives -> life.Duration ]
          equal 1 (Population.lifeCourse 0 lives).Length
          refuses<ModelException, _> [ "groups by age"; "atAge" ] (fun () ->
              pair |> Simulation.until 1.0 built |> Expected.meanField)
          refuses<ArgumentException, _> [ "bands" ] (fun () -> catching.WithinByAge([ 5.0; 1.0 ], fun _ band -> band))) ]

[<Tests>]
let tests = testList "Standings" (linkAges @ linkCounts @ ageBands)
