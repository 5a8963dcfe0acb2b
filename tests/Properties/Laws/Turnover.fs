/// Long runs in which values, households and places keep forming and dissolving. An event's rates are summed by hand at
/// regular inspections, which tell how often it should happen, to whom, and with whom.
module Tests.Turnover

open System.Collections.Generic
open Expecto
open PopSim
open PopSim.Core.Demography
open PopSim.FSharp

/// Homes are numbered along a road. People move into the newest stretch of it, so the older ones empty.
type Resident = { Home: int; Level: float; Name: string }

let private lives = 1500
let private homesInUse = 400
let private horizon = 12.0
let private interval = 0.1

/// The levels that a resident can draw at a date.
let private levels: (string * (Rng -> float -> float)) list =
    let few (rng: Rng) = 0.25 + 0.5 * float (rng.Next 4)
    let many (rng: Rng) = rng.Uniform(0.0, 2.0)

    [ "four levels", (fun rng _ -> few rng)
      "levels that are few and many by turns", (fun rng date -> if int (date / 3.0) % 2 = 0 then few rng else many rng) ]

let private levelSum = Tally.sum (fun (resident: Resident) -> resident.Level)
let private town (resident: Resident) = resident.Home / 100
let private position (resident: Resident) = float resident.Home + 0.4 * resident.Level
let private road = Space.plane position (fun resident -> resident.Level)
let private townWeight (mine: int) (theirs: int) = if mine < theirs then 1.5 else 1.0 / float (1 + mine - theirs)

/// A life, its partner or itself, and the rate that it has from that one.
type private Term = (struct (Individual<Resident> * Individual<Resident> * float))

let private pairs (others: Individual<Resident> -> seq<Individual<Resident>>) rate (living: Individual<Resident>[]) =
    seq {
        for i in living do
            for j in others i do
                if i.Id <> j.Id then
                    struct (i, j, rate i j)
    }

let private groupsOf (key: Resident -> int) (living: Individual<Resident>[]) =
    let groups = living |> Array.groupBy (fun i -> key i.Traits) |> readOnlyDict
    fun (group: int) -> groups.GetValueOrDefault(group, [||])

/// Each rate of contact, beside its terms for the living. Sums over all pairs take a few partners at random.
let private contacts
    : (string * (ModelEvent<Resident> -> ModelEvent<Resident>) * (Rng -> Individual<Resident>[] -> seq<Term>)) list =
    let sourced factor (event: ModelEvent<Resident>) =
        event.RateFrom(fun j -> Hazard.constant (factor * j.Level)).Susceptibility(fun i -> 2.0 - i.Level)
    let product (i: Individual<Resident>) (j: Individual<Resident>) = (2.0 - i.Traits.Level) * j.Traits.Level
    let anyOne (rng: Rng) (living: Individual<Resident>[]) _ = Seq.init 4 (fun _ -> living[rng.Next living.Length])
    let alone rate = Seq.map (fun (i: Individual<Resident>) -> struct (i, i, rate i))
    let sumOfLevels = Array.sumBy (fun (i: Individual<Resident>) -> i.Traits.Level)
    let rising = Hazard.overDuration (Hazard.gompertz 1.0 0.2)

    [ "rateBy under a scale",
      _.RateBy(fun i -> i.Level * rising).ScaledBy(fun now -> 2.0 * now.Alive / now[levelSum]),
      fun _ living ->
          let scale = 2.0 * float living.Length / sumOfLevels living
          living |> alone (fun i -> scale * i.Traits.Level * exp (0.2 * i.Duration))

      "scaledBy within",
      _.RateBy(fun i -> Hazard.constant i.Level).ScaledBy(fun home -> 0.6 * home[levelSum]).Within(fun i -> i.Home),
      fun _ living ->
          let home = groupsOf _.Home living
          living |> alone (fun i -> 0.6 * i.Traits.Level * sumOfLevels (home i.Traits.Home))

      "scaledByGroup",
      _
          .RateBy(fun i -> Hazard.constant i.Level)
          .ScaledByGroup(
              (fun i -> i.Home),
              fun key home all -> float (1 + key % 3) * 0.3 * home[levelSum] * all.Alive / all[levelSum]
          ),
      fun _ living ->
          let home, scale = groupsOf _.Home living, 0.3 * float living.Length / sumOfLevels living
          living
          |> alone (fun i -> scale * float (1 + i.Traits.Home % 3) * i.Traits.Level * sumOfLevels (home i.Traits.Home))

      "rateFrom everyone",
      sourced (2.5 / float lives),
      fun rng living ->
          living
          |> pairs (anyOne rng living) (fun i j -> 2.5 / float lives * product i j * float living.Length / 4.0)

      "rateFrom within, perCapita",
      sourced 4.0 >> _.Within(fun i -> i.Home).PerCapita(),
      fun _ living ->
          let home = groupsOf _.Home living
          living
          |> pairs (fun i -> home i.Traits.Home) (fun i j -> 4.0 * product i j / float (home i.Traits.Home).Length)

      "interaction within",
      _.Interaction(4.0, fun i j -> product i j).ExcludeSelf().Within(fun i -> i.Home),
      fun _ living ->
          let home = groupsOf _.Home living
          living |> pairs (fun i -> home i.Traits.Home) product

      "rateFrom mixing",
      sourced (2.5 / float lives)
      >> _.Mixing((fun i -> town i), fun mine theirs -> townWeight mine theirs),
      fun rng living ->
          let each = 2.5 / float lives * float living.Length / 4.0
          living
          |> pairs (anyOne rng living) (fun i j -> each * product i j * townWeight (town i.Traits) (town j.Traits))

      "rateFrom near",
      sourced 1.0 >> _.Near(road, Proximity.exponential 1.0 1.5),
      fun _ living ->
          let home = groupsOf _.Home living
          let around (i: Individual<Resident>) = Seq.collect home [ i.Traits.Home - 2 .. i.Traits.Home + 2 ]

          living
          |> pairs around (fun i j ->
              let distance =
                  System.Double.Hypot(position i.Traits - position j.Traits, i.Traits.Level - j.Traits.Level)
              if distance < 1.5 then product i j * exp -distance else 0.0) ]

/// Sorts contacts by the levels of both, and by whether the one at risk has settled.
let private classOf (i: Individual<Resident>) (j: Individual<Resident>) =
    let bit value isSet = if isSet then value else 0
    bit 1 (i.Traits.Level > 1.0) + bit 2 (j.Traits.Level > 1.0) + bit 4 (i.Duration > 0.5)

let private holds
    (drawLevel: Rng -> float -> float)
    withRate
    (terms: Rng -> Individual<Resident>[] -> seq<Term>)
    (rng: Rng)
    =
    let settler (rng: Rng) date =
        let home = int (float homesInUse * (0.3 * date + rng.NextDouble()))
        { Home = home; Level = drawLevel rng date; Name = $"of {home}" }

    let actual, expected = Array.zeroCreate<float> 8, Array.zeroCreate<float> 8

    let contact (rng: Rng) (e: Occurrence<Resident>) (all: PopulationEditor<Resident>) =
        let found = classOf e.Individual (if e.HasPartner then e.Partner else e.Individual)
        actual[found] <- actual[found] + 1.0

        if rng.Bernoulli 0.1 then
            all.Change(e.Individual, settler rng e.Time)

    let inspect (rng: Rng) (all: PopulationEditor<Resident>) =
        for struct (i, j, rate) in terms rng (all.Living()) do
            expected[classOf i j] <- expected[classOf i j] + rate * interval

    let moving =
        model {
            (withRate (Events.Custom<Resident> "contact"): ModelEvent<Resident>)
                .Effect(fun rng e all -> contact rng e all)
            every "inspection" (interval / 2.0) interval inspect

            swap "move" {
                rate (Hazard.overDuration (Hazard.gamma 2.0 2.0))
                becomes (fun rng e -> settler rng e.Time)
            }

            custom "replacement" {
                rate (Hazard.gompertz 0.2 0.1)
                effect (fun rng e all ->
                    all.AddChild(e.Individual, { settler rng e.Time with Home = e.Traits.Home }) |> ignore
                    all.Kill e.Individual)
            }
        }

    for _ in 1 .. size 1 do
        Population.init lives (fun _ -> 0.0, settler rng 0.0)
        |> runOn Engine.Coupled rng horizon moving
        |> ignore

    // The inspections are the midpoint rule on a sum of thousands of terms. Their error is under half of that of the
    // counts.
    let check name (actual: float) expected =
        EventExperience(name, int64 actual, expected, sqrt expected / 2.0).Check(alpha).ThrowIfFailed()

    Array.iteri2 (fun found -> check $"contacts of class {found}") actual expected
    check "all contacts" (Array.sum actual) (Array.sum expected)
    Expect.isGreaterThan (Array.sum actual) 25_000.0 "Enough contacts to be held to 4%"

[<Tests>]
let tests =
    testList
        "Turnover"
        [ for name, withRate, terms in contacts do
              for levelsName, drawLevel in levels do
                  seeded $"{name}, {levelsName}" (holds drawLevel withRate terms) ]
