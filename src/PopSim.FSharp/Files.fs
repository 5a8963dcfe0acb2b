namespace PopSim.FSharp

open MathNet.Numerics.LinearAlgebra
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

    /// Reads what is usually called by the first name (birth, age, count, a field…) from the column with the second.
    let column (usualName: string) (nameInFile: string) (options: ReadOptions) : ReadOptions =
        options.WithColumn(usualName, nameInFile)

    /// Ignores a column, such as an id that is not a number.
    let withoutColumn (usualName: string) (options: ReadOptions) : ReadOptions = options.WithoutColumn usualName

    /// The decimal mark, '.' or ',', for a file whose numbers do not show it.
    let decimalMark (mark: char) (options: ReadOptions) : ReadOptions = options.WithDecimalMark mark

    /// Reads a figure without the flag after it, as in "0.003 p", "12*" or "7 [e]".
    let ignoreFlags (options: ReadOptions) : ReadOptions = options.IgnoreFlags()

    /// The population's date: the one at which ages are given, and up to which lives were followed.
    let date (date: float) (options: ReadOptions) : ReadOptions = options.WithDate date

    /// Reads dates written as text as calendar dates, by the rule of CalendarYears.
    let calendarDates (order: DateOrder) (options: ReadOptions) : ReadOptions = options.WithCalendarDates order

    /// Turns dates into years by CalendarYears.WithExactAnniversaries, so that birthdays fall at whole ages.
    let exactAnniversaries (options: ReadOptions) : ReadOptions = options.WithExactAnniversaries()

    /// A life's end is a death where this column has one of these values, and otherwise a departure.
    let status (column: string) (deaths: seq<string>) (options: ReadOptions) : ReadOptions =
        options.WithStatus(column, deaths)

    /// Each life ends this long after its entry, and ages are those at entry. For days, give 365.25 units a year.
    let followUp (column: string) (unitsPerYear: float) (options: ReadOptions) : ReadOptions =
        options.WithFollowUp(column, unitsPerYear)

    /// Reads a saved population that has been changed on purpose, without comparing it with its checksums.
    let allowEdits (options: ReadOptions) : ReadOptions = options.AllowEdits()

    /// What the years or numbers beside age stand for in a table of rates.
    let axis (axis: TableAxis) (options: ReadOptions) : ReadOptions = options.WithAxis axis

    /// Says that this column of a pyramid holds true subgroups, though they look like totals or dates.
    let addUp (column: string) (options: ReadOptions) : ReadOptions = options.AddUp column

/// Published figures by age, and perhaps by year, from which hazards are made.
[<RequireQualifiedAccess>]
module RateTable =
    /// Reads a long or wide table from text (the Human Mortality and Fertility Databases' too) or a workbook.
    let read (path: string) : RateTable = RateTable.Read path

    /// As read, with other column names, a sheet or a choice of rows.
    let readWith (options: ReadOptions) (path: string) : RateTable = RateTable.Read(path, options)

    /// Every table in a CSV or XTbML file of the Society of Actuaries, in order. Any other file is one table.
    let readAll (path: string) : RateTable list = List.ofSeq (RateTable.ReadAll path)

    /// As readAll, with an encoding, a sheet or other options.
    let readAllWith (options: ReadOptions) (path: string) : RateTable list =
        List.ofSeq (RateTable.ReadAll(path, options))

    /// The base year's figures in every year: each year's is the last one's times 1 less the scale's for that age and year.
    let improve (baseYear: int) (scale: RateTable) (table: RateTable) : RateTable = table.Improve(baseYear, scale)

    /// Only the period that starts in this year or, failing that, holds it.
    let forYear (year: int) (table: RateTable) : RateTable = table.ForYear year

    /// Only the periods that cover the first year to the last, both included.
    let forYears (first: int) (last: int) (table: RateTable) : RateTable = table.ForYears(first, last)

    /// Only the classes that cover the first age to the last, both included. Classes stay whole.
    let forAges (first: float) (last: float) (table: RateTable) : RateTable = table.ForAges(first, last)

    /// Takes this value for every missing one.
    let fillMissing (value: float) (table: RateTable) : RateTable = table.FillMissing value

    /// Takes the previous age's value, in the same year, for every missing one.
    let carryForward (table: RateTable) : RateTable = table.CarryForward()

    /// Hazards are zero from this age on. With infinity, a last class such as 85-89 goes on for ever.
    let endAt (age: float) (table: RateTable) : RateTable = table.EndAt age

    /// The column's figures, with a row for each age and a column for each year.
    let matrix (column: string) (table: RateTable) : Matrix<float> = table.ToMatrix column

    /// The column as central rates: a step hazard on age or, with several years, one on age and calendar time.
    let hazard (column: string) (table: RateTable) : Hazard = table.ToHazard column

    /// The column as probabilities within each class. A last class with 1 takes its rate from the table's mx or ex.
    let hazardFromProbabilities (column: string) (table: RateTable) : Hazard = table.ToHazardFromProbabilities column

/// Probabilities by issue age and policy year through a select period, and by attained age after it.
[<RequireQualifiedAccess>]
module SelectTable =
    /// Reads a select-and-ultimate file of the Society of Actuaries, as CSV or XTbML.
    let read (path: string) : SelectTable = SelectTable.Read path

    /// From probabilities by issue age and duration, and probabilities by attained age.
    let create (select: RateTable) (ultimate: RateTable) : SelectTable = SelectTable.Create(select, ultimate)

    /// The hazard of a policy issued at this age and date. It reads the time since then, so no change of traits restarts it.
    let hazard (issueAge: int) (issueDate: float) (table: SelectTable) : Hazard = table.ToHazard(issueAge, issueDate)

/// Tidy CSV that R and pandas read. A failed write leaves any old file whole.
[<RequireQualifiedAccess>]
module Csv =
    /// One row for each record and one column for each field: your own, or a table's cells, classes, rows or years.
    let write (path: string) (rows: seq<'Row>) : unit = Csv.Write<'Row>(path, rows)

/// Tidy Parquet that R and pandas read. A failed write leaves any old file whole.
[<RequireQualifiedAccess>]
module ParquetFile =
    /// The rows and columns of Csv.write, with their types.
    let write (path: string) (rows: seq<'Row>) : unit = ParquetFile.Write<'Row>(path, rows)
