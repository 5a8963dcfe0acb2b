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

    /// A table of one measure from rows of (age, figure), which answers to any name. NaN is a missing value.
    let ofAges (rows: seq<float * float>) : RateTable = RateTable.FromAges(Tuples.toStructs rows)

    /// As ofAges, from rows of (age, year, figure). The years are periods, years of birth or durations.
    let ofAgesBy (axis: TableAxis) (rows: seq<float * float * float>) : RateTable =
        RateTable.FromAgesBy(axis, rows |> Seq.map (fun (age, year, figure) -> struct (age, year, figure)))

    /// The base year's figures in every year: each year's is the last one's times 1 less the scale's for that age and year.
    let improve (baseYear: int) (scale: RateTable) (table: RateTable) : RateTable = table.Improve(baseYear, scale)

    /// Only the period that starts in this year or, failing that, holds it.
    let forYear (year: int) (table: RateTable) : RateTable = table.ForYear year

    /// Only the periods that cover the first year to the last, both included. Its hazards refuse the years dropped.
    let forYears (first: int) (last: int) (table: RateTable) : RateTable = table.ForYears(first, last)

    /// Only the classes that cover the first age to the last, both included. Classes stay whole. Its hazards refuse the ages dropped.
    let forAges (first: float) (last: float) (table: RateTable) : RateTable = table.ForAges(first, last)

    /// Takes this value for every missing one.
    let fillMissing (value: float) (table: RateTable) : RateTable = table.FillMissing value

    /// Takes the previous age's value, in the same year, for every missing one.
    let carryForward (table: RateTable) : RateTable = table.CarryForward()

    /// Hazards are zero from this age on. With infinity, a last class such as 85-89 goes on for ever.
    let endAt (age: float) (table: RateTable) : RateTable = table.EndAt age

    /// Says that each probability is for the whole of its class, as in an abridged life table.
    let perClass (table: RateTable) : RateTable = table.PerClass()

    /// Says that each probability is for one year, and holds for every year of its class.
    let perYear (table: RateTable) : RateTable = table.PerYear()

    /// Takes each figure as that of one age, and fills in the years between: geometrically, or in a line beside a zero.
    let interpolate (table: RateTable) : RateTable = table.Interpolate()

    /// The column's figures, with a row for each age and a column for each year.
    let matrix (column: string) (table: RateTable) : Matrix<float> = table.ToMatrix column

    /// The column as central rates: a step hazard on age or, with several years, one on age and calendar time.
    let hazard (column: string) (table: RateTable) : Hazard = table.ToHazard column

    /// The column as probabilities within each class. Nobody survives a year with 1; an open class takes its rate from mx or ex.
    let hazardFromProbabilities (column: string) (table: RateTable) : Hazard = table.ToHazardFromProbabilities column

/// Probabilities by issue age and policy year through a select period, and by attained age after it.
[<RequireQualifiedAccess>]
module SelectTable =
    /// Reads a select-and-ultimate file of the Society of Actuaries, as CSV or XTbML; or one table whose last duration is open.
    let read (path: string) : SelectTable = SelectTable.Read path

    /// As read, with an encoding, a sheet or other options.
    let readWith (options: ReadOptions) (path: string) : SelectTable = SelectTable.Read(path, options)

    /// From rows of (issue age, policy year, probability), with years from 0 or 1, and rows of (attained age, probability).
    let ofRows (select: seq<float * float * float>) (ultimate: seq<float * float>) : SelectTable =
        let rows = select |> Seq.map (fun (age, year, figure) -> struct (age, year, figure))
        SelectTable.FromRows(rows, Tuples.toStructs ultimate)

    /// Says that each row of the select probabilities follows one issue age: q[x], q[x]+1 and so on.
    let byIssueAge (table: SelectTable) : SelectTable = table.ByIssueAge()

    /// Says that each row of the select probabilities is of one attained age: q[x], q[x-1]+1 and so on.
    let byAttainedAge (table: SelectTable) : SelectTable = table.ByAttainedAge()

    /// From probabilities by issue age and duration, and probabilities by attained age.
    let create (select: RateTable) (ultimate: RateTable) : SelectTable = SelectTable.Create(select, ultimate)

    /// The hazard of a policy issued at this age and date. It reads the time since then, so no change of traits restarts it.
    let hazard (issueAge: int) (issueDate: float) (table: SelectTable) : Hazard = table.ToHazard(issueAge, issueDate)
