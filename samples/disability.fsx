// Disability income, after Dickson, Hardy and Waters: reserves by state and date, and a book's capital for one year.
#r "nuget: PopSim.FSharp"

open PopSim
open PopSim.FSharp

type Health =
    | Healthy
    | Sick

let onset = Hazard.constant 4e-4 + Hazard.gompertz 3.4674e-6 0.138155

let disability =
    model {
        swap "onset" {
            rateBy (fun state -> if state = Healthy then onset else Hazard.zero)
            becomes (fun _ _ -> Sick)
        }
        swap "recovery" {
            rateBy (fun state -> if state = Sick then 0.1 * onset else Hazard.zero)
            becomes (fun _ _ -> Healthy)
        }
        death "death" { rate (Hazard.constant 5e-4 + Hazard.gompertz 7.5858e-5 0.087498) }
    }

let term, interest = 20.0, Discount.flat (exp 0.04 - 1.0)

let paymentsUntil (date: float) : Payment<Health> list =
    [ Payment.inState (fun state -> if state = Sick then 100_000.0 else -5500.0)
      Payment.onDeath (fun _ -> 500_000.0) ]
    |> List.map (Payment.until date)

let solved (lives: Population<Health>) : Expected<Health> = lives |> Simulation.until term disability |> Expected.solve

let policy = solved (Population.ofAges [ (40.0, Healthy) ])
printfn "Reserves of a policy sold at 40\nyear     healthy          sick"

for date in 0.0..5.0..15.0 do
    let reserve (state: Health) : float = policy |> Expected.reserve date state interest (paymentsUntil term)
    printfn $"{date, 4} {reserve Healthy, 11:N2} {reserve Sick, 13:N2}"

// A thousand policies, sold at ages from 35 to 45.
let bookAt (date: float) (state: Health) : Population<Health> =
    Population.initAt date 1000 (fun i -> 35.0 + 0.01 * float i + date, state)

let book = bookAt 0.0 Healthy
let bestEstimate = solved book |> Expected.value interest (paymentsUntil term)

// What each policy will need in a year, in either state, is solved once. Only that year is simulated.
let reservesInAYear (state: Health) : float[] =
    [| for life in solved (bookAt 1.0 state) |> Expected.reserves interest (paymentsUntil term) -> life.Reserve |]

let ifHealthy, ifSick = reservesInAYear Healthy, reservesInAYear Sick

let liability (_: Replicate) : float =
    let year =
        book
        |> Simulation.until 1.0 disability

        |> Simulation.run
        |> Run.population
    let paid = year |> Valuation.at 0.0 interest (paymentsUntil 1.0)
    let held =
        Population.living year
        |> Seq.sumBy (fun life -> (if life.Traits = Sick then ifSick else ifHealthy)[life.Id])
    paid.PresentValue + exp -0.04 * held

let outcomes = Ensemble.init 4000 liability |> Ensemble.seed 1 |> Ensemble.run |> Ensemble.values
let mean, worst = Summary.mean 0.95 outcomes, Summary.quantile 0.95 0.995 outcomes

printfn $"\nThe book's reserve is {bestEstimate:N0}; the simulated years give {mean.Lower:N0} to {mean.Upper:N0}"
printfn $"The first year's payments and closing reserves have a 99.5%% quantile of {worst.Value:N0}"
printfn $"Capital: {worst.Value - bestEstimate:N0} ({worst.Lower - bestEstimate:N0} to {worst.Upper - bestEstimate:N0})"
