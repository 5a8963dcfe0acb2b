namespace PopSim.FSharp

open System.Threading
open PopSim

/// Answers to what a file cannot say for itself: ReadOptions.defaults |> ReadOptions.date 2014.0.
[<RequireQualifiedAccess>]
module ReadOptions =
    /// No answers given.
    let defaults: ReadOptions = ReadOptions.Default

    /// The sheet of a workbook to read.
    let sheet (name: string) (options: ReadOptions) : ReadOptions = options.WithSheet name

    /// The encoding of a text file, such as "windows-1250" or "shift_jis".
    let encoding (name: string) (options: ReadOptions) : ReadOptions = options.WithEncoding name

    /// The characters that separate cells in a text file, such as ";" or ",\t". A space alone means aligned columns.
    let separators (separators: string) (options: ReadOptions) : ReadOptions = options.WithSeparators separators

    /// Only these cells, header included: "A7:F108", "7:108", "7:" or "A:F". In text, rows are lines.
    let range (range: string) (options: ReadOptions) : ReadOptions = options.WithRange range

    /// A header of several rows. A column's name joins its cells, and an upper cell also covers the empty ones to its right.
    let headerRows (rows: int) (options: ReadOptions) : ReadOptions = options.WithHeaderRows rows

    /// Leaves out these rows, numbered from 1 as in a spreadsheet and in errors.
    let skipRows (rows: seq<int>) (options: ReadOptions) : ReadOptions = options.SkipRows rows

    /// Keeps only the rows with this value in this column, in any letter case.
    let where (column: string) (value: string) (options: ReadOptions) : ReadOptions = options.Where(column, value)

    /// Leaves out the rows with this value in this column, in any letter case.
    let whereNot (column: string) (value: string) (options: ReadOptions) : ReadOptions = options.WhereNot(column, value)

    /// Reads what is usually called by the first name (birth, age, count, a field…) from the column with the second, or with that letter.
    let column (usualName: string) (nameInFile: string) (options: ReadOptions) : ReadOptions =
        options.WithColumn(usualName, nameInFile)

    /// Ignores a column, such as an id that is not a number.
    let withoutColumn (usualName: string) (options: ReadOptions) : ReadOptions = options.WithoutColumn usualName

    /// Reads every cell or heading that says the first label, in any letter case, as if it said the second.
    let relabel (label: string) (newLabel: string) (options: ReadOptions) : ReadOptions =
        options.Relabel(label, newLabel)

    /// An empty cell of this column repeats the label above it, as in a pivot table.
    let fillDown (column: string) (options: ReadOptions) : ReadOptions = options.FillDown column

    /// The decimal mark, '.' or ',', for a file whose numbers do not show it.
    let decimalMark (mark: char) (options: ReadOptions) : ReadOptions = options.WithDecimalMark mark

    /// Reads a figure without the flag after it, as in "0.003 p", "12*" or "7 [e]".
    let ignoreFlags (options: ReadOptions) : ReadOptions = options.IgnoreFlags()

    /// The population's date: the one at which ages are given, and up to which lives were followed.
    let date (date: float) (options: ReadOptions) : ReadOptions = options.WithDate date

    /// Reads dates written as text as calendar dates, by the rule of CalendarYears.
    let calendarDates (order: DateOrder) (options: ReadOptions) : ReadOptions = options.WithCalendarDates order

    /// A life's end is a death where this column has one of these values, and otherwise a departure.
    let status (column: string) (deaths: seq<string>) (options: ReadOptions) : ReadOptions =
        options.WithStatus(column, deaths)

    /// Each life ends this long after its entry, and ages are those at entry. For days, give 365.25 units a year.
    let followUp (column: string) (unitsPerYear: float) (options: ReadOptions) : ReadOptions =
        options.WithFollowUp(column, unitsPerYear)

    /// Each row is one spell of a life, between the times in these two columns. The rows of a life share its id.
    let spells (start: string) (stop: string) (options: ReadOptions) : ReadOptions = options.WithSpells(start, stop)

    /// Reads a saved population that has been changed on purpose, without comparing it with its checksums.
    let allowEdits (options: ReadOptions) : ReadOptions = options.AllowEdits()

    /// Leaves out the rows of a file of links that join a life to itself.
    let withoutLoops (options: ReadOptions) : ReadOptions = options.WithoutLoops()

    /// Stops the reading, with an OperationCanceledException, when the token is cancelled.
    let cancellation (token: CancellationToken) (options: ReadOptions) : ReadOptions = options.WithCancellation token

    /// What the years or numbers beside age stand for in a table of rates.
    let axis (axis: TableAxis) (options: ReadOptions) : ReadOptions = options.WithAxis axis

    /// Adds up the rows of a pyramid that differ in this column, which holds subgroups such as regions.
    let addUp (column: string) (options: ReadOptions) : ReadOptions = options.AddUp column
