/// Spouses made from a member file, and their pensions under their members, against the reversionary annuity.
module Tests.Spouses

open System
open Expecto
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

type Role =
    | Member
    | Spouse
    | Widowed

type Person = { Role: Role; Section: int; SpouseBirth: DateOnly option }

let private today, interest = 2025.0, 0.03
let private married = Link.mutual "married"
let private isMember p = p.Role = Member

// A spouse does not know the member's section, so only the link can tell it.
let private spouse = { Role = Spouse; Section = -1; SpouseBirth = None }
let private withSpouses members = members |> Population.withSpouses married _.Traits.SpouseBirth (fun _ -> spouse)
let private memberOf section birth = { Role = Member; Section = section; SpouseBirth = birth }
let private bornIn year = Some(DateOnly(year, 1, 1))

/// The member's age and the spouse's, by section.
let private ages = [| 70.0, 60.0; 60.0, 66.0 |]

/// In each section, every third member is single.
let private members count =
    Population.initAt today count (fun i ->
        let own, other = ages[i % 2]
        own, memberOf (i % 2) (if i % 3 = 0 then None else bornIn (int (today - other))))

let private schemeAlong (link: Link) =
    model {
        death "death" { rate (Hazard.gompertz 5e-5 0.095) }

        onEnd "widowhood" (fun _ e everyone ->
            for other in everyone.Linked(link, e.Individual) do
                if other.Traits.Role = Spouse then
                    everyone.Change(other, { other.Traits with Role = Widowed }))
    }

let private scheme = schemeAlong married
let private paidTo role = Payment.inState (fun p -> if p.Role = role then 1.0 else 0.0)
let private livesTo horizon rng start = (runOn Engine.Automatic rng horizon scheme start).Population
let private valuedAt date payments lives = Valuation.byLife date (Discount.flat interest) payments lives
let private byMember payments lives = (valuedAt today payments lives).ByMember(married, isMember)
let private rowsOf (values: LifeValues<Person>) = [ for row in values.Lives -> row.Id, row.Traits, row.PresentValue ]

/// The means and mean squares of the annuities certain to one death and to the first of two, by the midpoint rule.
let private annuities (lifeAges: float list) =
    let force, step = log (1.0 + interest), 0.005
    let survival time =
        exp (-5e-5 / 0.095 * (exp (0.095 * time) - 1.0) * List.sumBy (fun age -> exp (0.095 * age)) lifeAges)
    let integral f =
        step * Seq.sumBy (fun t -> f t * exp (-force * t) * survival t) (seq { step / 2.0 .. step .. 70.0 })
    integral (fun _ -> 1.0), integral (fun time -> 2.0 * (1.0 - exp (-force * time)) / force)

let private varianceOf lifeAges = let mean, square = annuities lifeAges in square - mean * mean

let private reversionary rng =
    let run = runOn Engine.Automatic rng (today + 70.0) scheme (withSpouses (members (size 30_000)))
    let values = byMember [ paidTo Widowed ] run.Population
    let groups = values.ByGroup _.Section
    equal [ 0, float (size 15_000); 1, float (size 15_000) ] [ for group in groups -> group.Group, group.People ]
    close 1e-9 values.Total.PresentValue (groups |> Seq.sumBy _.PresentValue)

    for section, (x, y) in Seq.indexed ages do
        let couples, singles =
            List.ofSeq values.Lives
            |> List.filter (fun row -> row.Traits.Section = section)
            |> List.partition _.Traits.SpouseBirth.IsSome
        couples |> Seq.map _.PresentValue |> meanIs 0.3 (fst (annuities [ y ]) - fst (annuities [ x; y ]))
        equal 0.0 (singles |> List.sumBy _.PresentValue)

// A full pension to the member and then to the spouse is the annuity to the last survivor, whose survival is
// Sx + Sy - Sxy. The estimate's own error is about 1%.
let private standardErrors rng =
    let values =
        members 30_000
        |> withSpouses
        |> livesTo (today + 70.0) rng
        |> byMember [ paidTo Member; paidTo Widowed ]

    let variances =
        [| for x, y in ages do
               let lastSurvivor moment =
                   moment (annuities [ x ]) + moment (annuities [ y ]) - moment (annuities [ x; y ])
               10_000.0 * (lastSurvivor snd - lastSurvivor fst ** 2.0) + 5000.0 * varianceOf [ x ] |]

    for section in 0..1 do
        close 0.05 (sqrt variances[section]) (values.StandardErrorOf(fun p -> p.Section = section))

    close 0.04 (sqrt (Array.sum variances)) (values.StandardError())

let private file =
    "id,birth,role,section,spouse_birth,lives\nA,01/01/1960,member,0,02/07/1963,2.5\nB,01/01/1970,member,1,,4\n"

let private read text =
    let options =
        ReadOptions.defaults
        |> ReadOptions.calendarDates DateOrder.DayFirst
        |> ReadOptions.column "weight" "lives"
        |> ReadOptions.date today
    reading text (Population.readCsvWith<Person> options)

let private fromFile () =
    let all = withSpouses (read file)
    let added = all.Life 2
    equal (3, 1963.5, today, spouse, 2.5) (all.Count, added.Birth, added.Entry, added.Traits, all.WeightOf 2)
    equal [ 2, "A" ] [ for pair in Population.links married all -> pair.From, all.ReferenceOf pair.To ]

let private refusedBirths () =
    for birth, words in
        [ "02/07/2063", [ "after the population's date"; "century" ]
          "02/07/1863", [ "161 years old"; "relabel" ]
          "01/01/1900", [ "1900"; "relabel" ] ] do
        refuses<ArgumentException, _> ("Row 0" :: "id A" :: words) (fun () ->
            withSpouses (read (file.Replace("02/07/1963", birth))))

    refuses<ArgumentException, _> [ "date is 0"; "ReadOptions.date" ] (fun () ->
        withSpouses (Population.ofAges [ 60.0, memberOf 0 (bornIn 1963) ]))
    refuses<ArgumentException, _> [ "NaN"; "None" ] (fun () ->
        members 1 |> Population.withSpousesInYears married (fun _ -> Some nan) _.Traits)
    refuses<ArgumentException, _> [ "Row 1"; "already" ] (fun () -> members 2 |> withSpouses |> withSpouses)

let private absentMembers rng =
    let wed = memberOf 0 (bornIn 1963)
    let early, late = Life(1960.0, wed, Id = 7, Entry = 2000.0), Life(1960.0, wed, Id = 40, Entry = 2026.0)
    let dead = Life(1960.0, wed, Id = 3, Entry = 2000.0, End = 2020.0)
    refuses<ArgumentException, _> [ "Row 1"; "died at 2020"; "HasEnded" ] (fun () ->
        withSpouses (Population.ofLivesAt today [ early; dead ]))
    refuses<ArgumentException, _> [ "id 40"; "joins only at 2026"; "run up to its entry" ] (fun () ->
        withSpouses (Population.ofLivesAt today [ early; late ]))

    let spouseOf id =
        Population.withSpouses married (fun m -> if m.Id = id then wed.SpouseBirth else None) (fun _ -> spouse)
    let cured = Population.ofLivesAt today [ early; dead; late ] |> spouseOf 7 |> livesTo 2026.0 rng |> spouseOf 40
    equal [ today; 2026.0 ] [ (cured.Life 41).Entry; (cured.Life 42).Entry ]
    let lives = livesTo 2100.0 rng cured
    let toSpouses = [ paidTo Spouse; paidTo Widowed ]
    let own = (valuedAt today toSpouses lives).Lives |> Seq.map (fun row -> row.Id, row.PresentValue) |> Map
    equal [ 7, wed, own[41]; 40, wed, own[42] ] (rowsOf (byMember toSpouses lives))

let private laterDate rng =
    let lives = members 600 |> withSpouses |> livesTo (today + 70.0) rng
    let date = today + 15.0
    let own = valuedAt date [ paidTo Widowed ] lives
    let rows = own.ByMember(married, isMember).Lives |> Seq.map (fun row -> row.Id, row.PresentValue) |> Map
    let memberIds = [| 0..599 |] |> Array.filter (fun id -> id % 3 <> 0)
    let widows = own.Lives |> Seq.filter (fun row -> row.Traits.Role = Widowed) |> List.ofSeq
    Expect.isGreaterThan widows.Length 50 "Many members have died by then"

    for widow in widows do
        equal widow.PresentValue rows[memberIds[widow.Id - 600]]

let private sameAfterwards rng =
    let start = members 300 |> Population.withWeights (fun life -> 1.0 + float (life.Id % 5)) |> withSpouses
    let payments = [ paidTo Widowed |> Payment.until 2060.0 ]
    let running = simulation Engine.Automatic rng 2070.0 scheme start |> Simulation.start
    running.AdvanceTo 2040.0 |> ignore
    let fork = running.Fork(5).Finish()
    let whole = running.Finish()

    let saved (lives: Population<Person>) =
        withScratch (fun path ->
            Population.writeCsv path lives
            Population.readCsv<Person> path)

    let resumed = whole |> Run.at 2040.0 |> saved |> livesTo 2070.0 rng
    let memberIds = [| 0..299 |] |> Array.filter (fun id -> id % 3 <> 0)

    for lives in [ whole.Population; fork.Population; Run.at 2060.0 whole; resumed; saved whole.Population ] do
        let named = Valuation.byNameAndLife today (Discount.flat interest) [ "widows", payments ] lives
        let own, values = named["widows"], named["widows"].ByMember(married, isMember)
        let ofSpouses = [ for row in Seq.skip 300 own.Lives -> memberIds[row.Id - 300], row.PresentValue ]
        equal
            ofSpouses
            [ for row in values.Lives do
                  if row.Id % 3 <> 0 then
                      row.Id, row.PresentValue ]
        close 1e-9 own.Total.PresentValue (values.ByGroup _.Section |> Seq.sumBy _.PresentValue)
        equal (own.StandardError()) (values.StandardError())

let private oneWay rng =
    let link = Link.oneWay "depends on"
    let start = members 300 |> Population.withSpouses link _.Traits.SpouseBirth (fun _ -> spouse)
    let run = runOn Engine.Automatic rng (today + 70.0) (schemeAlong link) start
    let values = (valuedAt today [ paidTo Widowed ] run.Population).ByMember(link, isMember)

    for row in values.Lives do
        let hasWidow =
            row.Id % 3 <> 0
            && run.Population.Life(299 + row.Id - row.Id / 3).End > run.Population.Life(row.Id).End
        equal hasWidow (row.PresentValue > 0.0)

let private ownWeights rng =
    let lives = members 60 |> withSpouses |> livesTo (today + 70.0) rng
    let values = lives |> Population.withWeights (fun life -> 1.0 + float life.Id) |> byMember [ paidTo Widowed ]
    close 1e-9 values.Total.PresentValue (values.ByGroup _.Section |> Seq.sumBy _.PresentValue)

let private refusedValuations rng =
    let start = withSpouses (members 6)
    let lives = livesTo (today + 70.0) rng start
    refuses<ArgumentException, _> [ "no links 'wed'" ] (fun () ->
        (valuedAt today [ paidTo Widowed ] lives).ByMember(Link.mutual "wed", isMember))
    refuses<ArgumentException, _> [ "Life 6"; "no member of this population" ] (fun () ->
        lives |> Population.filter (fun life -> life.Id <> 1) |> byMember [ paidTo Widowed ])
    refuses<ArgumentException, _> [ "Life 6"; "both 1 and 0" ] (fun () ->
        start
        |> Population.link married [ 0, 6 ]
        |> livesTo (today + 70.0) rng
        |> byMember [ paidTo Widowed ])

[<Tests>]
let tests =
    testList
        "Spouses"
        [ seeded "each section's spouses have the reversionary annuity" reversionary
          seeded "a section's standard error is that of its couples' last-survivor annuities" standardErrors
          testCase "a date on a member's row becomes a linked life of the member's weight" fromFile
          testCase "a birth that cannot be right is refused with its row" refusedBirths
          seeded "members who are not present are refused, and the cures work" absentMembers
          seeded "a widow counts under a member who died before the valuation date" laterDate
          seeded "members keep their spouses through Run.at, saving, resuming and forking" sameAfterwards
          seeded "in a one-way link the member's death reaches the spouse" oneWay
          seeded "a spouse with a weight of its own keeps the total" ownWeights
          seeded "a life with no member, or with two, is refused" refusedValuations ]
