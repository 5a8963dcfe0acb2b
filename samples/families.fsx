// A century of marriages, divorces, births and deaths, and the kin that people have at its end.
#r "nuget: PopSim.FSharp"

open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

type Person = { IsMan: bool }

let spouse = Link.mutual "spouse"
let ofMen = Hazard.step [ 20.0, 0.06; 25.0, 0.12; 35.0, 0.05; 50.0, 0.01; 65.0, 0.0 ]
let ofWomen = Hazard.step [ 18.0, 0.06; 23.0, 0.12; 33.0, 0.05; 48.0, 0.01; 63.0, 0.0 ]
let fertility = Hazard.step [ 18.0, 0.16; 35.0, 0.06; 45.0, 0.0 ]

// The founders come in pairs, the man two years the elder. More of them are married the older they are.
let census =
    let rng = Rng 1
    let ageOf (pair: int) : float = 80.0 * float pair / 10_000.0

    let marriages =
        [ for pair in 0..9_999 do
              if rng.Bernoulli(0.85 * (1.0 - exp -(ofWomen.Integral(0.0, ageOf pair)))) then
                  2 * pair, 2 * pair + 1, -rng.Uniform(0.0, ageOf pair - 18.0) ]

    Population.init 20_000 (fun i -> ageOf (i / 2) + (if i % 2 = 0 then 2.0 else 0.0), { IsMan = i % 2 = 0 })
    |> Population.linkSince spouse marriages

let marriage =
    census
    |> Pairing.fit spouse (_.IsMan, ofMen) (_.IsMan >> not, ofWomen) (fun gap -> Normal.PDF(2.0, 4.0, gap))

let society =
    model {
        custom "marriage" { pairing marriage }

        // Either of the two may leave, so each has half of the couple's hazard.
        custom "divorce" {
            rateFrom (fun _ -> 0.5 * Hazard.overLinkAge (Hazard.step [ 0.0, 0.005; 3.0, 0.02; 15.0, 0.005 ]))
            along spouse
            effect (fun _ e everyone -> everyone.Unlink(spouse, e.Individual, e.Partner))
        }

        birth "birth" {
            rateBy (fun own -> if own.IsMan then Hazard.zero else fertility)
            scaledByLinks spouse (fun _ husbands -> if husbands = 0 then 0.2 else 1.0)
            secondParentAlong spouse
            child (fun rng _ -> { IsMan = rng.Bernoulli 0.512 })
        }

        death "death" { rateBy (fun own -> Hazard.gompertz (if own.IsMan then 4e-5 else 2.5e-5) 0.095) }
    }

let run = census |> Simulation.until 100.0 society |> Simulation.seed 1 |> Simulation.run
let rates = marriage |> Pairing.ratesOver run
printfn $"{run}\n{rates}"

for row in rates.Rows |> Seq.filter (fun row -> row.Age % 10 = 5 && row.Age < 50) do
    let side = if row.Side = 1 then "Men" else "Women"
    printfn $"%-5s{side} of {row.Age} marry at %.3f{row.Realised}, where %.3f{row.Given} was given"

// Those under 30 were born in the run, and so were their parents.
let relations = [ Relation.Parents; Relation.Grandparents; Relation.Siblings ]

for row in run.Population |> Kin.at 100.0 |> Kin.meansByAge [ 0.0..10.0..30.0 ] relations do
    printfn $"Aged {row.AgeFrom} to {row.AgeTo}, of %.2f{row.Born} {row.Relation} %.2f{row.Alive} are alive"
