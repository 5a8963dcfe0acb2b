namespace PopSim.FSharp

open MathNet.Numerics.LinearAlgebra
open PopSim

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
