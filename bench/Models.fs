/// The benchmark's models. Each has a structured form, and a plain one with the lambdas and bounds of the R script.
module Bench.Models

open PopSim
open PopSim.FSharp

type Form =
    | Structured
    | Plain

[<Struct>]
type Person = { Male: bool }

[<Struct>]
type Health =
    | S
    | I
    | R

/// A table by single years of age, read as a user would in a lambda. The last level goes on for ever.
let private byYear (table: (float * float)[]) : float[] =
    let hazard = Hazard.step table
    Array.init 121 (fun age -> hazard.At(float age))

let gompertz (form: Form) : Model<Person> =
    let boy (rng: Rng) : Person = { Male = rng.Bernoulli 0.51 }

    model {
        maxAge 115.0

        if form = Structured then
            birth "birth" {
                rate (Hazard.step [ 15.0, 0.05; 40.0, 0.0 ])
                child (fun rng _ -> boy rng)
            }

            death "death" { rate (Hazard.gompertz 0.008 0.02) }
        else
            birth "birth" {
                intensity 0.05 (fun i -> let age = i.Age in if 15.0 <= age && age < 40.0 then 0.05 else 0.0)
                child (fun rng _ -> boy rng)
            }

            death "death" { intensity (0.008 * exp (0.02 * 115.0)) (fun i -> 0.008 * exp (0.02 * i.Age)) }
    }

let column (file: string) (index: int) : (float * float)[] =
    EnglandWales.rows file |> Array.map (fun row -> row[0], row[index])

// Inlined, so that each use compiles to the lambdas that a user would have written for its traits.
let inline private demography
    (form: Form)
    ([<InlineIfLambda>] isMale: 'T -> bool)
    ([<InlineIfLambda>] newborn: bool -> 'T)
    : Model<'T> =
    let tables = [ column "fertility-2014.csv" 1; column "mortality-2014.csv" 1; column "mortality-2014.csv" 2 ]

    model {
        maxAge 120.0

        if form = Structured then
            let fertility, women, men = Hazard.step tables[0], Hazard.step tables[1], Hazard.step tables[2]

            birth "birth" {
                rateBy (fun p -> if isMale p then Hazard.zero else fertility)
                child (fun rng _ -> newborn (rng.Bernoulli 0.512))
            }

            death "death" { rateBy (fun p -> if isMale p then men else women) }
        else
            let fertility, women, men = byYear tables[0], byYear tables[1], byYear tables[2]

            birth "birth" {
                intensity (Array.max fertility) (fun i -> if isMale i.Traits then 0.0 else fertility[int i.Age])
                child (fun rng _ -> newborn (rng.Bernoulli 0.512))
            }

            death "death" {
                intensity (max (Array.max men) (Array.max women)) (fun i ->
                    (if isMale i.Traits then men else women)[int i.Age])
            }
    }

let human (form: Form) : Model<Person> = demography form _.Male (fun male -> { Male = male })

/// Each year, migrants make up a twentieth of the gap to 1,100,000.
let yearly (form: Form) : Model<Person> =
    model {
        yield! (human form).Parts()

        every "migration" 1.0 1.0 (fun rng population ->
            for _ in 1 .. (1_100_000 - population.Alive) / 20 do
                population.Add(rng.Uniform(20.0, 40.0), { Male = rng.Bernoulli 0.5 }) |> ignore)
    }

/// Traits as most users write them, which are no struct.
type Resident = { IsMan: bool }

/// Births and Gompertz deaths by sex, for any type of traits. It has only a structured form.
let inline bySex ([<InlineIfLambda>] isMale: 'T -> bool) ([<InlineIfLambda>] newborn: bool -> 'T) : Model<'T> =
    let fertility = Hazard.step [ 15.0, 0.08; 40.0, 0.0 ]

    model {
        maxAge 120.0
        death "death" { rateBy (fun p -> if isMale p then Hazard.gompertz 5e-5 0.09 else Hazard.gompertz 2e-5 0.097) }

        birth "birth" {
            rateBy (fun p -> if isMale p then Hazard.zero else fertility)
            child (fun rng _ -> newborn (rng.Bernoulli 0.512))
        }
    }

/// The traits multiply mortality, and no two lives have the same.
let frailty (form: Form) : Model<float> =
    model {
        if form = Structured then
            death "death" { rateBy (fun frailty -> frailty * Hazard.gompertz 1e-3 0.09) }
        else
            death "death" { intensity (2e-3 * exp 4.5) (fun i -> i.Traits * 1e-3 * exp (0.09 * i.Age)) }
    }

/// The traits are the class of risk, 1 or 2.
let insurance (form: Form) : Model<int> =
    let forecast = EnglandWales.rows "male-forecast-2017-2046.csv"
    let rates = Array2D.init 36 30 (fun age year -> forecast[year * 36 + age][2])
    let table = Hazard.table [ 65.0 .. 100.0 ] [ 0.0 .. 29.0 ] rates
    let loading (risk: int) : float = if risk = 1 then 1.2 else 0.8
    let lapse (risk: int) : float = if risk = 1 then 0.001 else 0.06

    model {
        maxAge 110.0

        entry "entry" {
            poisson (Hazard.constant 30_000.0)
            newcomer (fun rng _ -> rng.Uniform(65.0, 70.0), (if rng.Bernoulli 0.5 then 1 else 2))
        }

        if form = Structured then
            death "death" { rateBy (fun risk -> loading risk * table) }
            departure "exit" { rateBy (fun risk -> Hazard.constant (lapse risk)) }
        else
            let largest = forecast |> Array.map Array.last |> Array.max

            death "death" {
                intensity (1.2 * largest) (fun i -> loading i.Traits * rates[min (int i.Age) 100 - 65, int i.Time])
            }
            departure "exit" { intensity 0.06 (fun i -> lapse i.Traits) }
    }

let markov (form: Form) : Model<int> =
    model {
        if form = Structured then
            swap "swap" {
                rateBy (fun state -> Hazard.constant (if state = 1 then 0.1 else 0.3))
                becomes (fun _ e -> 3 - e.Traits)
            }
        else
            swap "swap" {
                intensity 0.3 (fun i -> if i.Traits = 1 then 0.1 else 0.3)
                becomes (fun _ e -> 3 - e.Traits)
            }
    }

let inline private epidemic
    (form: Form)
    (contact: float)
    ([<InlineIfLambda>] health: 'T -> Health)
    ([<InlineIfLambda>] withHealth: 'T -> Health -> 'T)
    : Model<'T> =
    let infected = Tally.count (fun traits -> (health traits).IsI)

    model {
        if form = Structured then
            swap "infection" {
                rateBy (fun traits -> Hazard.constant (if (health traits).IsS then contact else 0.0))
                scaledBy (fun now -> now[infected])
                becomes (fun _ e -> withHealth e.Traits I)
            }

            swap "recovery" {
                rateBy (fun traits -> Hazard.constant (if (health traits).IsI then 0.1 else 0.0))
                becomes (fun _ e -> withHealth e.Traits R)
            }
        else
            swap "infection" {
                interaction contact (fun i j -> if (health i.Traits).IsS && (health j.Traits).IsI then contact else 0.0)
                becomes (fun _ e -> withHealth e.Traits I)
            }

            swap "recovery" {
                intensity 0.1 (fun i -> if (health i.Traits).IsI then 0.1 else 0.0)
                becomes (fun _ e -> withHealth e.Traits R)
            }
    }

let sir (form: Form) : Model<Health> = epidemic form (0.3 / 1e5) id (fun _ health -> health)

[<Struct>]
type Citizen = { IsMale: bool; Health: Health }

/// The human model with an epidemic that takes decades. Children are born susceptible.
let mixed (form: Form) : Model<Citizen> =
    let contact = 0.5 / 1e6

    model {
        yield! demography form _.IsMale (fun male -> { IsMale = male; Health = S })
        yield! epidemic form contact _.Health (fun citizen health -> { citizen with Health = health })
    }

/// Size competition (Ferrière and Tran 2009). The traits are the size at birth.
let sizeCompetition (fecundity: float) (strength: float) (algorithm: Summation) (form: Form) : Model<float> =
    let mutate (rng: Rng) (size: float) : float =
        if rng.Bernoulli 0.03 then max 0.0 (min 4.0 (rng.Normal(size, 0.1))) else size

    model {
        maxAge 2.0

        if form = Structured then
            birth "birth" {
                rateBy (fun size -> Hazard.constant (fecundity * (4.0 - size)))
                child (fun rng e -> mutate rng e.Traits)
            }

            death "death" {
                competition (Competition.logistic strength 1.2 4.0 id |> Competition.growing 1.0)
                summation algorithm
            }
        else
            birth "birth" {
                intensity (4.0 * fecundity) (fun i -> fecundity * (4.0 - i.Traits))
                child (fun rng e -> mutate rng e.Traits)
            }

            death<float> "death" {
                interaction strength (fun i j ->
                    let gap = i.Traits + i.Age - j.Traits - j.Age
                    strength * (1.0 - 1.0 / (1.0 + 1.2 * exp (-4.0 * gap))))

                summation algorithm
            }
    }
