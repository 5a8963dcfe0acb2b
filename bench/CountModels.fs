/// The benchmark's models of counts.
module Bench.CountModels

open PopSim
open PopSim.FSharp
open Bench.Models

let private numbered (count: int) : Species[] = Array.init count (fun i -> Species $"S{i}")

/// A reaction among different species, by mass action or with a lambda that says the same.
let private reaction (form: Form) (name: string) (k: float) (taken: Species list) (made: Species list) : CountPart =
    let copies (species: Species) (among: Species list) : int = among |> List.filter ((=) species) |> List.length

    let withChange (transition: Transition) (species: Species) : Transition =
        match copies species made - copies species taken with
        | 0 -> transition
        | amount -> transition.Change(species, amount)

    let changes = taken @ made |> List.distinct |> List.fold withChange (Transition name)

    match form, taken with
    | Plain, [ one ] -> changes.Rate(fun x -> k * x[one])
    | Plain, [ one; other ] -> changes.Rate(fun x -> k * x[one] * x[other])
    | _ -> Counts.reaction name k taken made

/// The genetic oscillator of Vilar, Kueh, Barkai and Leibler (2002), on a unit grid.
let vilar (form: Form) : CountSimulation =
    let species = numbered 9

    let reactions =
        [ 1.0, [ 0; 6 ], [ 2 ]
          1.0, [ 1; 6 ], [ 3 ]
          50.0, [ 2 ], [ 0; 6 ]
          100.0, [ 3 ], [ 1; 6 ]
          50.0, [ 0 ], [ 0; 4 ]
          0.01, [ 1 ], [ 1; 5 ]
          500.0, [ 2 ], [ 2; 4 ]
          50.0, [ 3 ], [ 3; 5 ]
          50.0, [ 4 ], [ 4; 6 ]
          5.0, [ 5 ], [ 5; 7 ]
          2.0, [ 6; 7 ], [ 8 ]
          1.0, [ 8 ], [ 7 ]
          10.0, [ 4 ], []
          0.5, [ 5 ], []
          1.0, [ 6 ], []
          0.2, [ 7 ], [] ]

    let named (numbers: int list) : Species list = numbers |> List.map (Array.get species)
    let model =
        counts {
            for i, (k, taken, made) in List.indexed reactions -> reaction form $"R{i}" k (named taken) (named made)
        }

    Counts.init [ for i, each in Array.indexed species -> each, (if i < 2 then 1.0 else 0.0) ]
    |> Counts.until 200.0 model
    |> Counts.grid [ 0.0 .. 200.0 ]

/// 10,000 tokens move round a ring of species, each at the rate 1.
let ring (form: Form) (size: int) (horizon: float) : CountSimulation =
    let species = numbered size
    let model =
        counts { for i in 0 .. size - 1 -> reaction form $"R{i}" 1.0 [ species[i] ] [ species[(i + 1) % size] ] }
    Counts.init [ for each in species -> each, float (10_000 / size) ] |> Counts.until horizon model

let gene: Species = Species "gene"
let protein: Species = Species "protein"

/// A gene that is on a tenth of the time, and the protein that it makes, whose mean tends to 9,900.
let expression: CountSimulation =
    let silent = Species "silent"

    let model =
        counts {
            Counts.reaction "on" 0.1 [ silent ] [ gene ]
            Counts.reaction "off" 0.9 [ gene ] [ silent ]
            Counts.reaction "made" 9900.0 [ gene ] [ gene; protein ]
            Counts.reaction "lost" 0.1 [ protein ] []
        }

    Counts.init [ silent, 1; gene, 0; protein, 0 ] |> Counts.until 100.0 model
