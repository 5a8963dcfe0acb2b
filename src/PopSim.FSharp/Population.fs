namespace PopSim.FSharp

open PopSim

// A lambda around an inlined function becomes the delegate itself, which saves a call for each individual.

/// Counts and sums over the living. Make each once, outside the functions that read it.
[<RequireQualifiedAccess>]
module Tally =
    /// The number of the living whose traits pass the test.
    let inline count ([<InlineIfLambda>] test: 'T -> bool) : Tally<'T> = Tally.Count<'T>(fun traits -> test traits)

    /// The sum of a finite number over the living.
    let inline sum ([<InlineIfLambda>] term: 'T -> float) : Tally<'T> = Tally.Sum<'T>(fun traits -> term traits)

/// Everyone who has lived up to a date.
[<RequireQualifiedAccess>]
module Population =
    /// Nobody, at the given date.
    let emptyAt<'T> (date: float) : Population<'T> = Population.Empty<'T> date

    /// Nobody, at date 0.
    let empty<'T> : Population<'T> = emptyAt<'T> 0.0

    /// (age, traits) pairs at the given date, which is also their date of entry.
    let ofAgesAt (date: float) (individuals: seq<float * 'T>) : Population<'T> =
        Population.FromAges(Tuples.toStructs individuals, date)

    /// (age, traits) pairs at date 0.
    let ofAges (individuals: seq<float * 'T>) : Population<'T> = ofAgesAt 0.0 individuals

    /// Individuals 0 to count - 1 at the given date, each with its (age, traits).
    let initAt (date: float) (count: int) (individual: int -> float * 'T) : Population<'T> =
        Population.Create<'T>(count, (fun i -> let age, traits = individual i in struct (age, traits)), date)

    /// Individuals 0 to count - 1 at date 0, each with its (age, traits).
    let init (count: int) (individual: int -> float * 'T) : Population<'T> = initAt 0.0 count individual

    /// Lives with their own dates, as known at the given date. An entry may lie ahead; an end may not.
    let ofLivesAt (date: float) (lives: seq<Life<'T>>) : Population<'T> = Population.FromLives(lives, date)

    /// As ofLivesAt, at date 0.
    let ofLives (lives: seq<Life<'T>>) : Population<'T> = ofLivesAt 0.0 lives

    /// Every life: living, ended, or due to join.
    let lives (population: Population<'T>) : seq<Life<'T>> = population.Lives()

    /// Everyone present at the population's date.
    let living (population: Population<'T>) : seq<Individual<'T>> = population.Living()

    /// The life with the given id.
    let life (id: int) (population: Population<'T>) : Life<'T> = population.Life id

    /// The spells of one life, in order, from its entry on.
    let lifeCourse (id: int) (population: Population<'T>) : Spell<'T> list = List.ofSeq (population.LifeCourse id)

    /// The number present at the population's date whose traits pass the test.
    let countAlive (test: 'T -> bool) (population: Population<'T>) : int = population.CountAlive test

    /// The number present at each date. The dates must increase.
    let aliveOver (dates: seq<float>) (population: Population<'T>) : int[] = population.AliveOver dates

    /// The number present at each date whose traits at that date pass the test. The dates must increase.
    let inline countsOver
        (dates: seq<float>)
        ([<InlineIfLambda>] test: 'T -> bool)
        (population: Population<'T>)
        : int[] =
        population.CountsOver(dates, (fun traits -> test traits))

    /// For each tally, its value at each date. The dates must increase.
    let talliesOver (dates: seq<float>) (tallies: seq<Tally<'T>>) (population: Population<'T>) : float[][] =
        population.TalliesOver(dates, tallies)

    /// A wide table: each life's id, with its traits at each date, or None where it was not present.
    let traitsAt (dates: seq<float>) (population: Population<'T>) : seq<int * 'T option[]> =
        let table = population.TraitsAt dates

        let cell (row: TraitRow<'T>) (column: int) : 'T option =
            match row.TryGetTraits column with
            | true, traits -> Some traits
            | false, _ -> None

        table.Rows() |> Seq.map (fun row -> row.Id, Array.init table.Dates.Count (cell row))

    /// The population as it was known at an earlier date. Everything after it is hidden.
    let at (date: float) (population: Population<'T>) : Population<'T> = population.At date

    /// The lives that pass the test, with their ids and histories.
    let filter (test: Life<'T> -> bool) (population: Population<'T>) : Population<'T> = population.Where test

    /// The same lives with other traits, past ones too.
    let map (mapping: 'T -> 'U) (population: Population<'T>) : Population<'U> = population.Select mapping

    /// The lives of the first, then those of the second, which must have the same date.
    /// If the ids could be confused, all the second's ids move up past every id used in the first.
    let join (first: Population<'T>) (second: Population<'T>) : Population<'T> = first.Join second

    /// The same lives with only their latest traits, and the date of each one's last change.
    let withoutHistory (population: Population<'T>) : Population<'T> = population.WithoutHistory()

    /// Everyone present at the population's date who is aged [from, until).
    let livingAged (from: float) (until: float) (population: Population<'T>) : seq<Individual<'T>> =
        population.LivingAged(from, until)

    /// Reads a table of lives from CSV or other text, or from a workbook. It needs a column birth or age, takes
    /// death, entry, out and id if they are there, and maps the traits' fields to columns by name.
    let readCsv<'T> (path: string) : Population<'T> = PopulationFile.Read<'T> path

    /// As readCsv, with the population's date, other column names or calendar dates.
    let readCsvWith<'T> (options: ReadOptions) (path: string) : Population<'T> = PopulationFile.Read<'T>(path, options)

    /// Reads a table of lives from Parquet, with the same columns as readCsv.
    let readParquet<'T> (path: string) : Population<'T> = PopulationFile.Read<'T> path

    /// As readParquet, with the options of readCsvWith.
    let readParquetWith<'T> (options: ReadOptions) (path: string) : Population<'T> = readCsvWith<'T> options path

    /// Saves as CSV: a row for each life, and one more for each change of traits. It reads back exactly, and resumes.
    let writeCsv (path: string) (population: Population<'T>) : unit = population.WriteCsv path

    /// Saves as Parquet, with the same rows and columns as the CSV.
    let writeParquet (path: string) (population: Population<'T>) : unit = population.WriteParquet path
