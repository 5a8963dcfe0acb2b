/// A final-salary pension scheme with spouses' pensions. pension.fsx values it.
module PensionScheme

open System
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

type Status =
    | Active
    | Deferred
    | Pensioner
    | Dependant

[<Struct>]
type Person =
    { SpouseBirth: DateOnly option
      Male: bool
      Status: Status
      Salary: float
      Service: float
      Pension: float
      RetirementAge: float }

let today: float = 2015.0
let married: Link = Link.mutual "married"

/// A sixtieth of the salary, which grows by 3% a year, for each year of service.
let earned (p: Person) (time: float) : float =
    if p.Status = Active then
        p.Salary * 1.03 ** (time - today) * (p.Service + time - today) / 60.0
    else
        p.Pension

/// Women have the mortality of men four years younger.
let scheme (men: Hazard) : Model<Person> =
    let women = Hazard.ageRated -4.0 men
    let become (status: Status) (e: Occurrence<Person>) =
        { e.Traits with Status = status; Pension = earned e.Traits e.Time }

    model {
        maxAge 115.0
        death "death" { rateBy (fun p -> if p.Male then men else women) }

        swap "withdrawal" {
            rateBy (fun p -> Hazard.constant (if p.Status = Active then 0.04 else 0.0))
            becomes (fun _ e -> become Deferred e)
        }

        swap "retirement" {
            rateBy (fun p -> if p.Status <= Deferred then Hazard.exactlyOrAtOnce p.RetirementAge else Hazard.zero)
            becomes (fun _ e -> become Pensioner e)
        }

        onEnd "spouse's pension" (fun _ e everyone ->
            for spouse in everyone.Linked(married, e.Individual) do
                if spouse.Traits.Status = Dependant then
                    everyone.Change(
                        spouse,
                        { spouse.Traits with Status = Pensioner; Pension = earned e.Traits e.Time / 2.0 }
                    ))
    }

let withSpouses (members: Population<Person>) : Population<Person> =
    let spouseOf (life: Life<Person>) : Person =
        { life.Traits with SpouseBirth = None; Male = not life.Traits.Male; Status = Dependant }
    members |> Population.withSpouses married _.Traits.SpouseBirth spouseOf

let pensions: Payment<Person> list =
    [ Payment.every 12 (fun i -> if i.Traits.Status = Pensioner then i.Traits.Pension / 12.0 else 0.0) ]
