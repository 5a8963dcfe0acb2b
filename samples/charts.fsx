// Every kind of chart, in one report.
#r "nuget: PopSim.Plotly"

open System.IO
open PopSim
open PopSim.FSharp
open PopSim.Plotly

type Person = { Male: bool; Ill: bool; Income: float }

let mortality = Hazard.gompertzMakeham 3e-5 0.095 5e-4

let society =
    model {
        death "death" { rate mortality }
        birth "birth" {
            rateBy (fun p -> if p.Male then Hazard.zero else 2.1 * Hazard.shift 15.0 (Hazard.weibullDensity 3.0 17.0))
            child (fun rng e ->
                { Male = rng.Bernoulli 0.5; Ill = false; Income = e.Traits.Income + rng.Normal(0.5, 0.3) })
        }
        swap "onset" {
            rateBy (fun p -> if p.Ill then Hazard.zero else Hazard.gompertz 2e-3 0.04)
            becomes (fun _ e -> { e.Traits with Ill = true })
        }
    }

let start =
    Population.init 500_000 (fun i -> float (i % 701) / 10.0, { Male = i % 2 = 0; Ill = false; Income = 1.0 })
let everyone = start |> Simulation.until 80.0 society |> Simulation.seed 1 |> Simulation.run |> Run.population

// Labels are shown as they are written, whatever they hold.
let sex (person: {| Male: bool; Ill: bool |}) : string = if person.Male then "Men" else "Women"
let health (ill: bool) : string = if ill then "<b>Ill</b> & $frail$" else "Well </script>"
let decades, ages = [ 0.0..10.0..80.0 ], [ 0.0..5.0..100.0 ] @ [ infinity ]
let pyramids = everyone |> Pyramid.over decades ages (fun p -> {| Male = p.Male; Ill = p.Ill |})

let early = everyone |> Population.filter (fun life -> life.Id < 1000)

let prey, predators = Species "prey", Species "predators"

let predation =
    counts {
        transition "birth" {
            change prey 1
            rate (fun x -> x[prey])
        }
        transition "meal" {
            change prey -1
            change predators 1
            rate (fun x -> 0.001 * x[prey] * x[predators])
        }
        transition "death" {
            change predators -1
            rate (fun x -> 0.6 * x[predators])
        }
    }

let dates = [ 0.0..0.125..20.0 ]
let hunt = Counts.init [ prey, 900; predators, 800 ] |> Counts.until 20.0 predation
let series =
    Ensemble.init 400 (fun _ -> hunt |> Counts.grid dates |> Counts.run |> Counts.series prey dates)
    |> Ensemble.seed 1
    |> Ensemble.run
    |> Ensemble.values

let ring = Space.torus 1.0 1.0 (fun (x, _, _) -> x) (fun (_, y, _) -> y)
let spread =
    Events
        .Swap<float * float * bool>("infection")
        .RateFrom(fun (_, _, ill) -> Hazard.constant (if ill then 1.0 else 0.0))
        .Susceptibility(fun (_, _, ill) -> if ill then 0.0 else 1.0)
        .Near(ring, Proximity.disc 0.06)
        .Becomes(fun _ e -> let x, y, _ = e.Traits in x, y, true)
let field = Population.init 400 (fun i -> 0.0, (float (i % 20) / 20.0, float (i / 20) / 20.0, i = 210))
let outbreak =
    (field
     |> Simulation.until 4.0 (model { spread })
     |> Simulation.seed 1
     |> Simulation.recordEvents
     |> Simulation.run)
        .Population
let path = Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, "..", "artifacts", "charts.html"))

[ pyramids.Head |> Plot.pyramid sex
  List.last pyramids |> Plot.stackedPyramid sex (_.Ill >> health)
  pyramids |> Plot.pyramidsOver decades sex (_.Ill >> health)
  everyone |> Plot.counts [ 0.0 .. 80.0 ] (_.Ill >> health)
  everyone |> Lexis.byPeriod [ 0.0..2.0..100.0 ] [ 0.0..2.0..80.0 ] |> Plot.lexis
  everyone |> Lexis.byPeriod [ 0.0..2.0..100.0 ] [ 79.0; 80.0 ] |> Plot.rates mortality
  early |> Survival.table TimeScale.Age |> Survival.kaplanMeier |> Plot.curveAgainst mortality
  Plot.curves
      [ for ill, table in Survival.tableByGroup TimeScale.Age _.Ill early -> health ill, Survival.nelsonAalen table ]
  everyone |> Plot.lifeCourses (_.Ill >> health)
  everyone |> Plot.traitLines "Income" _.Income
  everyone |> Plot.traitMap "Income" [ 0.0..2.0..80.0 ] [ 0.0..0.25..5.0 ] _.Income
  Plot.paths [ for seed in 1..3 -> hunt |> Counts.seed seed |> Counts.run ]
  series |> Plot.fan "Prey" dates
  series |> Array.map Array.last |> Plot.histogram "Prey at the end"
  outbreak |> Plot.map [ 0.0 .. 4.0 ] ring (fun (_, _, ill) -> health ill)
  Population.transmissions [ "infection" ] outbreak |> Plot.transmissionTree
  Population.empty<bool> |> Pyramid.ofPopulation ages id |> Plot.pyramid string ]
|> Report.save path $"Charts of {everyone.Count:N0} lives"

printfn $"The charts are in {path}"
