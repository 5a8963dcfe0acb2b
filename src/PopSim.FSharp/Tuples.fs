/// F# users write reference tuples; the core takes struct ones.
module internal PopSim.FSharp.Tuples

let toStructs (pairs: seq<'A * 'B>) : seq<struct ('A * 'B)> = pairs |> Seq.map (fun (a, b) -> struct (a, b))

let ofStructs (pairs: struct ('A * 'B)[]) : ('A * 'B)[] = pairs |> Array.map (fun (struct (a, b)) -> a, b)
