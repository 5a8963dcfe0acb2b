/// Short ways to read a file with options, and to expect a refusal or a warning.
module Tests.Reading

open Expecto
open PopSim
open PopSim.FSharp

let awkward name = dataFile $"awkward/{name}"
let layout name = dataFile $"layouts/{name}"

let private optionsOf (choices: (ReadOptions -> ReadOptions) list) = List.fold (|>) ReadOptions.defaults choices
let ratesWith choices path = RateTable.readWith (optionsOf choices) path
let pyramidWith<'T> choices path = Pyramid.readWith<'T> (optionsOf choices) path
let livesWith<'T> choices path = Population.readCsvWith<'T> (optionsOf choices) path
let totalWith choices path = (pyramidWith<unit> choices path).Total

let traitsOf (population: Population<'T>) = [ for life in population -> life.Traits ]
let birthsOf (population: Population<'T>) = [ for life in population -> life.Birth ]

let refused words (read: unit -> 'Result) = refuses<DataFileException, _> words read

let warns (words: string list) (warnings: seq<string>) =
    Expect.exists
        warnings
        (fun warning -> List.forall (fun (word: string) -> warning.Contains word) words)
        $"A warning with %A{words}"

let quiet (warnings: seq<string>) = equal [] (List.ofSeq warnings)

let calendar = ReadOptions.calendarDates DateOrder.YearFirst
