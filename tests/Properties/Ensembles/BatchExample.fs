/// A small job in batches, whose result holds every kind of figure that adds up.
module Tests.BatchExample

open PopSim
open PopSim.FSharp

type Health =
    | Well
    | Ill of stage: int

type Group = { Health: Health; Town: string option }

type Figures =
    { Tables: LexisTables<Group>
      ByCohort: LexisTable
      Pyramids: Pyramid<Health> list
      Value: Valuation
      Others: int * float[] * Map<string, int64> }

let care: Model<Health> =
    model {
        death "death" { rate (Hazard.gompertz 0.01 0.03) }
        birth "birth" { rate (Hazard.constant 0.02) }

        swap "onset" {
            rate (Hazard.constant 0.05)
            becomes (fun rng _ -> Ill(rng.Next 3))
        }

        entry "arrival" {
            poisson (Hazard.constant 20.0)
            newcomer (fun _ _ -> 30.0, Well)
        }
    }

let pyramid = Pyramid [ PyramidClass(0.0, 20.0, Well, 3.0); PyramidClass(20.0, 80.0, Ill 0, 1.0) ]
let ages = [ 0.0; 30.0; 60.0; infinity ]
let private pension: Payment<Health> list = [ Payment.yearly (fun _ -> 1.0) |> Payment.until 8.0 ]

let figuresOf (lives: Population<Health>) =
    let groupOf health = { Health = health; Town = if health = Well then None else Some "Bath" }

    { Tables = lives |> Lexis.byPeriodAndGroup ages [ 0.0; 5.0; 10.0 ] groupOf
      ByCohort = lives |> Lexis.byCohort ages [ -80.0; -10.0; 10.0 ]
      Pyramids = lives |> Pyramid.over [ 0.0; 10.0 ] ages id
      Value = lives |> Valuation.at 0.0 (Discount.flat 0.03) pension
      Others =
        lives.Alive,
        [| float lives.Count |],
        Map [ for health, count in Population.living lives |> Seq.countBy _.Traits -> string health, int64 count ] }

let figures (run: Run<Health>) = figuresOf run.Population

/// Every label and every number.
let unpacked (total: Figures) =
    let tables = total.Tables
    let alive, lives, counts = total.Others
    let classes = total.Pyramids |> Seq.collect _.Classes

    (List.ofSeq tables.Groups, [ for row in classes -> row.AgeFrom, row.AgeTo, row.Group ], alive, counts),
    [| for table in total.ByCohort :: tables.Total :: [ for group in tables.Groups -> tables[group] ] do
           for matrix in [ table.Exposure(); table.Deaths(); table.Occurrences "onset" ] do
               yield! matrix.Enumerate()
       for before, after in Seq.allPairs tables.Groups tables.Groups do
           yield! tables.Transitions(before, after).Enumerate()
       for row in classes do
           yield row.Count
       for year in total.Value.Years do
           yield! [ year.From; year.To; year.Amount; year.PresentValue ]
       yield! lives |]

let cut size (founders: Founders<Health>) = founders |> Batches.until 10.0 care |> Batches.size size |> Batches.seed 5

let example () = pyramid |> Batches.ofPyramid 0.0 2003L |> cut 50
