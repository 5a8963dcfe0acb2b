/// Two models as users write them, with unions and records for traits. Each has only one form.
module Bench.PlainModels

open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

type Stage =
    | Susceptible
    | Latent
    | Infectious
    | Immune

type Resident = { Stage: Stage; Band: int }

/// Measles in a town of half a million, with mixing by age, school terms and vaccination.
let measles: Model<Resident> =
    let atHome =
        array2D
            [ [ 1.2; 0.9; 0.6; 0.5; 0.5 ]
              [ 0.9; 1.0; 0.7; 0.5; 0.5 ]
              [ 0.6; 0.7; 1.0; 0.6; 0.5 ]
              [ 0.5; 0.5; 0.6; 1.0; 0.5 ]
              [ 0.5; 0.5; 0.5; 0.5; 0.5 ] ]

    let inTerm =
        Hazard.step
            [ for year in 0.0 .. 30.0 do
                  for opens, closes in [ 7.0, 100.0; 116.0, 200.0; 252.0, 300.0; 308.0, 356.0 ] do
                      yield! [ year + opens / 365.0, 1.0; year + closes / 365.0, 0.0 ] ]
        |> Hazard.overTime

    let during (stage: Stage) (hazard: Hazard) (p: Resident) : Hazard = if p.Stage = stage then hazard else Hazard.zero
    let exposed (p: Resident) : float = if p.Stage = Susceptible then 1.0 else 0.0
    let moveTo (stage: Stage) (_: Rng) (e: Occurrence<Resident>) : Resident = { e.Traits with Stage = stage }

    model {
        maxAge 75.0

        entry "birth" {
            poisson (Hazard.constant (500_000.0 / 75.0))
            newcomer (fun _ _ -> 0.0, { Stage = Susceptible; Band = 0 })
        }

        for band in 1..4 do
            atAge $"band {band}" (5.0 * float band) (fun _ (i: Individual<Resident>) ->
                Fate.becomes { i.Traits with Band = band })

        atAge "vaccination" 1.0 (fun rng i ->
            if i.Traits.Stage = Susceptible && rng.Bernoulli 0.5 then
                Fate.becomes { i.Traits with Stage = Immune }
            else
                Fate.unchanged)

        swap "infection" {
            rateFrom (during Infectious (Hazard.constant 0.003))
            susceptibility exposed
            mixing _.Band (fun mine theirs -> atHome[mine, theirs])
            rateFrom (during Infectious (0.003 * inTerm))
            susceptibility exposed
            mixing _.Band (fun mine theirs -> if mine = theirs && (mine = 1 || mine = 2) then 7.0 else 0.0)
            rateBy (during Susceptible (Hazard.constant 0.001))
            becomes (moveTo Latent)
        }

        swap "onset" {
            rateBy (during Latent (Hazard.constant (365.0 / 8.0)))
            becomes (moveTo Infectious)
        }

        swap "recovery" {
            rateBy (during Infectious (Hazard.constant (365.0 / 5.0)))
            becomes (moveTo Immune)
        }
    }

let town (seed: int) : Population<Resident> =
    let rng = Rng seed

    Population.init 500_000 (fun _ ->
        let age = rng.Uniform(0.0, 75.0)
        let stage = if rng.Bernoulli(exp (-age / 4.5)) then Susceptible else Immune
        age, { Stage = stage; Band = min 4 (int (age / 5.0)) })

type Adult = { Male: bool; Infected: float; Shedding: float }

let private partner: Link = Link.mutual "partner"

let private uninfected (rng: Rng) : Adult = { Male = rng.Bernoulli 0.5; Infected = infinity; Shedding = 0.0 }

let private infected (rng: Rng) (date: float) (adult: Adult) : Adult =
    { adult with Infected = date; Shedding = exp (rng.Normal(0.0, 0.5)) }

/// An infection along partnerships that form by age and end at random.
let partners: Model<Adult> =
    let keen (_: Adult) (links: int) : float = [| 1.0; 0.2; 0.05 |][min 2 links]
    let profile = Hazard.linear [ 0.0, 0.0; 0.05, 3.0; 0.25, 0.15; 8.0, 0.15; 10.0, 0.6 ]
    let sinceInfection (hazard: Hazard) (p: Adult) : Hazard = Hazard.since p.Infected hazard

    model {
        entry "entry" {
            poisson (Hazard.constant 2000.0)
            newcomer (fun rng _ -> 15.0, uninfected rng)
        }

        maxAge 65.0

        custom "forming" {
            rateFrom (fun her -> Hazard.constant (if her.Male then 0.0 else 1.0))
            susceptibility (fun him -> if him.Male then 1.0 else 0.0)
            scaledByLinks partner keen
            scaledByPartnerLinks partner keen
            mixingByAge [ 15.0..5.0..60.0 ] (fun p band -> p.Male, band) (fun (_, his) (_, hers) ->
                exp -(abs (float (his - hers - 1))))
            perCapita
            effect (fun _ e everyone -> everyone.Link(partner, e.Individual, e.Partner))
        }

        custom "parting" {
            rateFrom (fun _ -> Hazard.constant 0.25)
            along partner
            effect (fun _ e everyone -> everyone.Unlink(partner, e.Individual, e.Partner))
        }

        swap "infection" {
            rateFrom (fun source -> source.Shedding * sinceInfection profile source)
            susceptibility (fun p -> if p.Infected = infinity then 1.0 else 0.0)
            along partner
            becomes (fun rng e -> infected rng e.Time e.Traits)
        }

        death "death" { rateBy (sinceInfection (Hazard.weibull 2.5 11.0)) }
    }

let adults (seed: int) : Population<Adult> =
    let rng = Rng seed

    Population.init 100_000 (fun i ->
        let age = rng.Uniform(15.0, 65.0)
        let adult = uninfected rng
        age, (if i < 1000 then infected rng -1.0 adult else adult))
