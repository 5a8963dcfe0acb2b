/// The types of traits that random models run in. Engines share work among equal traits, so it matters how values
/// repeat.
module Tests.Dresses

open PopSim

/// Traits that hold a kind, which is 0, 1 or 2, and a mark, from which a model derives a level, a household and a
/// place.
type Dress<'T> =
    {
        Name: string
        Wear: int -> float -> 'T
        Kind: 'T -> int
        Mark: 'T -> float
        /// The mark of a value that is made at a date.
        Draw: Rng -> float -> float
        /// What a mark multiplies its term of a tally by.
        Term: float -> float
        /// Brings that tally to the order of the number alive, or below.
        Reading: float -> float
    }

/// Marks rise with the date, so that old households and places empty as new ones fill.
let private drifting (rng: Rng) (date: float) = 2.0 * date + rng.NextDouble()

let plain: Dress<int> =
    { Name = "three values"
      Wear = fun kind _ -> kind
      Kind = id
      Mark = fun _ -> 0.0
      Draw = fun _ _ -> 0.0
      Term = fun _ -> 1.0
      Reading = id }

/// Some 3,000 values are in use at a time, and 15,000 in two units of time.
let thousands: Dress<int> =
    { plain with
        Name = "thousands of values"
        Wear = fun kind mark -> kind + 3 * int (1000.0 * mark)
        Kind = fun traits -> traits % 3
        Mark = fun traits -> float (traits / 3) / 1000.0
        Draw = drifting }

[<Struct>]
type Marked = { State: int; Serial: float }

let unrepeated: Dress<Marked> =
    { Name = "values that never repeat"
      Wear = fun kind mark -> { State = kind; Serial = mark }
      Kind = _.State
      Mark = _.Serial
      Draw = drifting
      Term = fun mark -> 1.0 + sin mark
      Reading = id }

let switching: Dress<Marked> =
    { unrepeated with
        Name = "few values, then many, then few"
        Draw =
            fun rng date ->
                let mark = drifting rng date
                if 0.5 < date && date < 1.5 then mark else floor (20.0 * mark) / 20.0 }

/// The terms fall from 1e100 to 1e-150. Read on a log scale, any trace of a term that has gone would show.
let vast: Dress<Marked> =
    { unrepeated with
        Name = "tallies over 200 orders of magnitude"
        Term = fun mark -> 10.0 ** (100.0 - 50.0 * mark)
        Reading = fun total -> if total = 0.0 then 0.0 else 4.0 + log10 total / 50.0 }

type Patient = { Health: string; Visits: int list; Ward: string option }

/// Equal values are distinct objects, and unequal ones may differ only in the last item of a list.
let records: Dress<Patient> =
    { Name = "records with strings and lists"
      Wear =
        fun kind mark ->
            { Health = String.replicate (kind + 1) "ill"
              Visits = [ int mark; int (200.0 * mark) % 200 ]
              Ward = if kind = 2 then None else Some $"ward {int mark}" }
      Kind = fun patient -> patient.Health.Length / 3 - 1
      Mark = fun patient -> float patient.Visits[0] + float patient.Visits[1] / 200.0
      Draw = drifting
      Term = fun _ -> 1.0
      Reading = id }

/// A job that can be done in any dress.
type IInDress<'Result> =
    abstract In<'T when 'T: equality> : Dress<'T> -> 'Result

let inEachDress (job: IInDress<'Result>) =
    [ job.In plain; job.In thousands; job.In unrepeated; job.In switching; job.In vast; job.In records ]
