namespace PopSim.FSharp

open MathNet.Numerics.LinearAlgebra
open PopSim

/// Answers to what a file cannot say for itself: ReadOptions.defaults |> ReadOptions.date 2014.0.
[<RequireQualifiedAccess>]
module ReadOptions =
    /// No answers given.
    let defaults: ReadOptions = ReadOptions.Default

    /// The population's date: the one at which ages are given, and up to which lives were followed.
    let date (date: float) (options: ReadOptions) : ReadOptions = options.WithDate date

    /// Reads what is usually called by the first name (birth, age, count, a field…) from the column with the second.
    let column (usualName: string) (nameInFile: string) (options: ReadOptions) : ReadOptions =
        options.WithColumn(usualName, nameInFile)

    /// Ignores a column, such as an id that is not a number.
    let withoutColumn (usualName: string) (options: ReadOptions) : ReadOptions = options.WithoutColumn usualName

    /// Reads birth, entry and death as calendar dates, by the rule of CalendarYears.
    let calendarDates (order: DateOrder) (options: ReadOptions) : ReadOptions = options.WithCalendarDates order

    /// The decimal mark, '.' or ',', for a file whose numbers do not show it.
    let decimalMark (mark: char) (options: ReadOptions) : ReadOptions = options.WithDecimalMark mark

    /// The sheet of a workbook to read.
    let sheet (name: string) (options: ReadOptions) : ReadOptions = options.WithSheet name

    /// Keeps only the rows with this text in this column, in any letter case.
    let where (column: string) (value: string) (options: ReadOptions) : ReadOptions = options.Where(column, value)

/// Published figures by age, and perhaps by year, from which hazards are made.
[<RequireQualifiedAccess>]
module RateTable =
    /// Reads a long or wide table from text (the Human Mortality and Fertility Databases' too) or a workbook.
    let read (path: string) : RateTable = RateTable.Read path

    /// As read, with other column names, a sheet or a choice of rows.
    let readWith (options: ReadOptions) (path: string) : RateTable = RateTable.Read(path, options)

    /// Only the period that starts in this year.
    let forYear (year: int) (table: RateTable) : RateTable = table.ForYear year

    /// Only the periods that start from the first year to the last, both included.
    let forYears (first: int) (last: int) (table: RateTable) : RateTable = table.ForYears(first, last)

    /// Only the classes that start from the first age to the last, both included.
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

    /// The column as probabilities within each class. Where the last class has 1, the rate before it goes on.
    let hazardFromProbabilities (column: string) (table: RateTable) : Hazard = table.ToHazardFromProbabilities column

/// Tidy CSV that R and pandas read. A failed write leaves any old file whole.
[<RequireQualifiedAccess>]
module Csv =
    /// One row for each record and one column for each field: your own, or a table's cells, classes, rows or years.
    let write (path: string) (rows: seq<'Row>) : unit = Csv.Write<'Row>(path, rows)
