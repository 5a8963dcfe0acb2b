/// The pension scheme and the national projection of the samples, against the methods that they replace.
module Tests.SampleModels

open Expecto
open PopSim
open PopSim.FSharp

module private Pension =
    open PensionScheme

    let mortality age = 5e-5 * exp (0.095 * age)
    let worker =
        { SpouseBirth = Some(System.DateOnly(1968, 1, 1))
          Male = true
          Status = Active
          Salary = 60.0
          Service = 10.0
          Pension = 0.0
          RetirementAge = 62.5 }

    /// A man of 50.2 with a wife of 47, by month. The state is the chance that he is active, and the mean pension that he
    /// has otherwise; and, given that she lives, the mean pension that he has left her.
    let bestEstimate () =
        let h = 1.0 / 1200.0
        let mutable active, kept, left, wife, value = 1.0, 0.0, 0.0, 1.0, 0.0

        for step in 0 .. 68 * 1200 - 1 do
            let time = float step * h
            let earned = 1.03 ** (time + h / 2.0) * (10.0 + time + h / 2.0)
            let isRetired = 50.2 + time > 62.5 - h / 2.0

            if isRetired && active > 0.0 then
                kept <- kept + active * 1.03 ** time * (10.0 + time)
                active <- 0.0

            if step % 100 = 0 then
                value <- value + 1.03 ** -time * ((if isRetired then kept else 0.0) + wife * left) / 12.0

            let dying = 1.0 - exp (-h * mortality (50.2 + time + h / 2.0))
            let leaving = active * (1.0 - dying) * (1.0 - exp (-0.04 * h))
            left <- left + dying * (active * earned + kept) / 2.0
            kept <- kept * (1.0 - dying) + leaving * earned
            active <- active * (1.0 - dying) - leaving
            wife <- wife * exp (-h * mortality (43.0 + time + h / 2.0))

        value

    let check rng =
        let members = Population.initAt today (size 44_000) (fun _ -> 50.2, worker) |> withSpouses
        let run = runOn Engine.Automatic rng (today + 70.0) (scheme (Hazard.gompertz 5e-5 0.095)) members
        let values = Valuation.byLife today (Discount.flat 0.03) pensions run.Population
        let truth = bestEstimate ()
        values.ByMember(married, fun p -> p.Status <> Dependant).Lives
        |> Seq.map _.PresentValue
        |> meanIs (0.012 * truth) truth

module private Projection =
    open Country

    let women, men = Hazard.gompertz 3e-5 0.095, Hazard.gompertz 6e-5 0.095
    let fertility = Hazard.step [ 20.0, 0.1; 40.0, 0.0 ]
    let pyramid =
        Pyramid
            [ for age in 0.0 .. 79.0 do
                  for male in [ false; true ] -> PyramidClass(age, age + 1.0, {| Male = male |}, 40.0) ]
        |> divided 1.0
    let kinds =
        [| for region in 0..2 do
               for male, children in [ true, 0; false, 0; false, 1; false, 2 ] ->
                   { Male = male; Region = region; Children = children } |]
    let indexOf (p: Person) = 4 * p.Region + (if p.Male then 0 else 1 + p.Children)

    /// The cohort-component method with so many steps a year, over 30 years: people by step of age, and by kind.
    let components (perYear: int) =
        let h = 1.0 / float perYear
        let mutable people = Array2D.zeroCreate<float> (111 * perYear) kinds.Length

        for row in pyramid.Classes do
            for part in 0 .. perYear - 1 do
                people[int row.AgeFrom * perYear + part, indexOf row.Group] <- row.Count * h

        for _ in 1 .. 30 * perYear do
            let next = Array2D.zeroCreate (111 * perYear) kinds.Length
            let add age kind count = next[age, indexOf kind] <- next[age, indexOf kind] + count

            for age in 0 .. 111 * perYear - 2 do
                let chance (hazard: Hazard) = h * hazard.At((float age + 0.5) * h)

                for kind in kinds do
                    let count = people[age, indexOf kind]
                    let births = if kind.Male then 0.0 else count * byParity[kind.Children] * chance fertility
                    let moves = count * chance moving
                    add
                        (age + 1)
                        kind
                        (count * exp (-chance(if kind.Male then men else women) - chance leaving) - births - moves)
                    add (age + 1) { kind with Children = min 2 (kind.Children + 1) } births
                    add (age + 1) { kind with Region = (kind.Region + 1) % 3 } (moves / 2.0)
                    add (age + 1) { kind with Region = (kind.Region + 2) % 3 } (moves / 2.0)
                    add 0 { kind with Male = true; Children = 0 } (0.512 * births)
                    add 0 { kind with Male = false; Children = 0 } (0.488 * births)

                if age >= 20 * perYear && age < 40 * perYear then
                    kinds[0..1] |> Array.iter (fun kind -> add age kind (30.0 * h * h / 40.0))

            people <- next

        fun (row: PyramidClass<Person>) ->
            Array.sum people[int row.AgeFrom * perYear .. int row.AgeTo * perYear - 1, indexOf row.Group]

    let check rng =
        let coarse, fine = components 4, components 8

        let runs =
            Array.init (size 300) (fun _ ->
                let run =
                    pyramid
                    |> Pyramid.expand rng 1.0
                    |> runOn Engine.Automatic rng 30.0 (demography women men fertility 30.0)
                (Pyramid.ofPopulation [ 0.0; 15.0; 30.0; 60.0; 110.0 ] id run.Population).Classes)

        for cell, row in Seq.indexed runs[0] do
            let truth = 2.0 * fine row - coarse row // Richardson's step removes the error of first order.

            if truth > 10.0 then
                runs |> Seq.map (fun classes -> classes[cell].Count) |> meanIs (0.5 * sqrt truth) truth

[<Tests>]
let tests =
    testList
        "Sample models"
        [ seeded "the pension scheme's best estimate is that of its forward equations" Pension.check
          seeded "the projection is that of the cohort-component method" Projection.check ]
