namespace PopSim.FSharp

open PopSim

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

    /// Lives with their changes of traits, as known at the given date. Each row is one spell, from its Entry to its End,
    /// and its Cause names what ended it. The rows of a life share its Id, and the last says how the life ended.
    let ofSpellsAt (date: float) (spells: seq<Life<'T>>) : Population<'T> = Population.FromSpells(spells, date)

    /// As ofSpellsAt, at date 0.
    let ofSpells (spells: seq<Life<'T>>) : Population<'T> = ofSpellsAt 0.0 spells

    /// Names each change of traits that came without a name, from the traits before and after it.
    let withChangesNamed (nameOf: 'T -> 'T -> string) (population: Population<'T>) : Population<'T> =
        population.WithChangesNamed(fun before after -> nameOf before after)

    /// Every life: living, ended, or due to join.
    let lives (population: Population<'T>) : seq<Life<'T>> = population.Lives()

    /// Every life, for the functions of Seq. The same as lives.
    let toSeq (population: Population<'T>) : seq<Life<'T>> = population.AsEnumerable()

    /// Everyone present at the population's date.
    let living (population: Population<'T>) : seq<Individual<'T>> = population.Living()

    /// The life with the given id.
    let life (id: int) (population: Population<'T>) : Life<'T> = population.Life id

    /// The life with the given id, if there is one.
    let tryLife (id: int) (population: Population<'T>) : Life<'T> option =
        match population.TryGetLife id with
        | true, life -> Some life
        | false, _ -> None

    /// So many of the living, without replacement. An error if there are too few.
    let sample (random: System.Random) (count: int) (population: Population<'T>) : Individual<'T>[] =
        population.Sample(random, count)

    /// So many of the living whose traits pass the test, without replacement. An error if there are too few.
    let sampleWhere
        (random: System.Random)
        (count: int)
        (test: 'T -> bool)
        (population: Population<'T>)
        : Individual<'T>[] =
        population.Sample(random, count, test)

    /// So many of the living, drawn one after another in proportion to their weights. An error if too few have any.
    let sampleByWeight
        (random: System.Random)
        (count: int)
        (weight: Individual<'T> -> float)
        (population: Population<'T>)
        : Individual<'T>[] =
        population.SampleByWeight(random, count, weight)

    /// The variable's value at the population's date: the last that was set, or else its initial one.
    let valueOf (variable: Variable) (population: Population<'T>) : float = population.ValueOf variable

    /// The variable's value at each date, after whatever happened at that date.
    let valuesOver (dates: seq<float>) (variable: Variable) (population: Population<'T>) : float[] =
        population.ValuesOver(dates, variable)

    /// The dates on which the variable was set, each with its value from then on. For one that flows, points along its path.
    let pathOf (variable: Variable) (population: Population<'T>) : (float * float)[] =
        population.PathOf variable |> Array.ofSeq |> Tuples.ofStructs

    /// The same population, in which the variable is set at its date.
    let withValue (variable: Variable) (value: float) (population: Population<'T>) : Population<'T> =
        population.WithValue(variable, value)

    /// Every life stands for so many people in tables, counts and valuations. So will those who join in a run.
    let withWeight (weight: float) (population: Population<'T>) : Population<'T> = population.WithWeight weight

    /// Each life stands for its own number of people. Children take their parent's, and newcomers that of an earlier withWeight.
    let withWeights (weightOf: Life<'T> -> float) (population: Population<'T>) : Population<'T> =
        population.WithWeights weightOf

    /// The number of people that the life with this id stands for: 1 unless weights were given.
    let weightOf (id: int) (population: Population<'T>) : float = population.WeightOf id

    /// The population with these pairs of ids linked too, from its date on. Both must be alive.
    let link (link: Link) (pairs: seq<int * int>) (population: Population<'T>) : Population<'T> =
        population.WithLinks(link, Tuples.toStructs pairs)

    /// The same with (from, to, weight) triples. Linking a pair again replaces its weight.
    let linkWeighted (link: Link) (triples: seq<int * int * float>) (population: Population<'T>) : Population<'T> =
        population.WithWeightedLinks(
            link,
            triples |> Seq.map (fun (from, other, weight) -> struct (from, other, weight))
        )

    /// Links with (from, to, date) triples, for links that were made at or before the population's date and so have an age.
    let linkSince (link: Link) (triples: seq<int * int * float>) (population: Population<'T>) : Population<'T> =
        population.WithLinksSince(link, triples |> Seq.map (fun (from, other, since) -> struct (from, other, since)))

    /// Links each of the living to the one whom it names, if any, as a spouse's number does in a member file.
    let linkBy
        (link: Link)
        (keyOf: Individual<'T> -> 'Key)
        (named: Individual<'T> -> 'Key option)
        (population: Population<'T>)
        : Population<'T> =
        population.WithLinksBy<'T, 'Key>(link, keyOf, (fun own -> Seq.ofList (Option.toList (named own))))

    /// Adds a life for the spouse of each member who has a spouse's date of birth, and links the two. A spouse enters at
    /// the population's date, with the member's weight, the next free id, and traits made from the member.
    let withSpouses
        (link: Link)
        (birthOf: Life<'T> -> System.DateOnly option)
        (traitsOf: Life<'T> -> 'T)
        (members: Population<'T>)
        : Population<'T> =
        members.WithSpouses(link, (fun life -> Option.toNullable (birthOf life)), traitsOf)

    /// As withSpouses, with each birth in years on the population's scale, such as the member's plus 3.
    let withSpousesInYears
        (link: Link)
        (birthOf: Life<'T> -> float option)
        (traitsOf: Life<'T> -> 'T)
        (members: Population<'T>)
        : Population<'T> =
        members.WithSpousesInYears(link, (fun life -> Option.toNullable (birthOf life)), traitsOf)

    /// The same population, in which a file of links calls each life by this text and not by its id.
    let withReferences (referenceOf: Life<'T> -> string) (population: Population<'T>) : Population<'T> =
        population.WithReferences referenceOf

    /// What files call the life with this id: the text that it was read or given with, or else the id itself.
    let referenceOf (id: int) (population: Population<'T>) : string = population.ReferenceOf id

    /// The population with the links in a file too. It has ids or references in the columns from and to, and perhaps a weight.
    let readLinks (link: Link) (path: string) (population: Population<'T>) : Population<'T> =
        population.ReadLinks(link, path)

    /// As readLinks, with other column names, a sheet or a range.
    let readLinksWith (options: ReadOptions) (link: Link) (path: string) (population: Population<'T>) : Population<'T> =
        population.ReadLinks(link, path, options)

    /// The links of a kind at the population's date. A mutual one is listed once.
    let links (link: Link) (population: Population<'T>) : seq<LinkedPair> = population.Links link

    /// Every event and action in order of time, lazily, since a run first had Simulation.recordEvents.
    let events (population: Population<'T>) : seq<LoggedEvent> = population.Events()

    /// The same population without its log of events. A later run may start another.
    let withoutEvents (population: Population<'T>) : Population<'T> = population.WithoutEvents()

    /// Who infected whom in the named events. The run needs Simulation.recordEvents.
    let transmissions (eventNames: seq<string>) (population: Population<'T>) : TransmissionTree =
        TransmissionTree.Of(population, eventNames)

    /// The genealogy of the living as Newick: one line for each founder with living descendants. Lengths are times.
    let genealogyToNewick (population: Population<'T>) : string = population.GenealogyToNewick()

    /// The same through second parents, such as the line of fathers.
    let secondGenealogyToNewick (population: Population<'T>) : string = population.SecondGenealogyToNewick()

    /// What was read from its file and what was left out, if it comes straight from one.
    let report (population: Population<'T>) : ReadReport option = Option.ofObj population.Report

    /// The spells of one life, in order, from its entry on.
    let lifeCourse (id: int) (population: Population<'T>) : Spell<'T> list = List.ofSeq (population.LifeCourse id)

    /// The number of people, by their weights, present at the population's date whose traits pass the test.
    let countAlive (test: 'T -> bool) (population: Population<'T>) : int = population.CountAlive test

    /// The number of people present at each date, by their weights and rounded. The dates must increase.
    let aliveOver (dates: seq<float>) (population: Population<'T>) : int[] = population.AliveOver dates

    /// The same for those whose traits at that date pass the test. The dates must increase.
    let inline countsOver
        (dates: seq<float>)
        ([<InlineIfLambda>] test: 'T -> bool)
        (population: Population<'T>)
        : int[] =
        population.CountsOver(dates, (fun traits -> test traits))

    /// For each tally, its value at each date, with each life's term times its weight. The dates must increase.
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
    /// Parts of one population keep their ids. Otherwise, if the ids could be confused,
    /// all the second's ids move up past every id used in the first.
    let join (first: Population<'T>) (second: Population<'T>) : Population<'T> = first.Join second

    /// The same lives with only their latest traits, and the date of each one's last change.
    let withoutHistory (population: Population<'T>) : Population<'T> = population.WithoutHistory()

    /// Everyone present at the population's date who is aged [from, until).
    let livingAged (from: float) (until: float) (population: Population<'T>) : seq<Individual<'T>> =
        population.LivingAged(from, until)

    /// Reads a table of lives from CSV or other text, or from a workbook. It needs a column birth or age, takes
    /// death, entry, out, cause, since and id if they are there, and maps the traits' fields to columns by name.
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

    /// Writes the log of events as CSV, with the columns time, event, id and partner.
    let writeEventsCsv (path: string) (population: Population<'T>) : unit = population.WriteEventsCsv path

    /// Writes the log of events as Parquet, with the same columns.
    let writeEventsParquet (path: string) (population: Population<'T>) : unit = population.WriteEventsParquet path
