namespace PopSim.FSharp

open PopSim

/// What lets if and for work among the parts of any model.
type PartsBuilder internal () =
    /// An if without an else.
    member _.Zero() : 'Part list = []

    /// One part after another.
    member _.Combine(first: 'Part list, rest: 'Part list) : 'Part list = first @ rest

    /// Evaluates the parts in order.
    member _.Delay(parts: unit -> 'Part list) : 'Part list = parts ()

    /// Parts for each item.
    member _.For(items: seq<'Item>, parts: 'Item -> 'Part list) : 'Part list = items |> Seq.collect parts |> List.ofSeq

/// Gathers events and actions. It only yields, so if, for and yield! work inside it.
[<Sealed>]
type ModelBuilder internal () =
    inherit PartsBuilder()

    /// One event or action.
    member _.Yield(part: ModelPart<'T>) : ModelPart<'T> list = [ part ]

    /// Several events or actions.
    member _.YieldFrom(parts: seq<ModelPart<'T>>) : ModelPart<'T> list = List.ofSeq parts

    /// Everything in another model.
    member _.YieldFrom(model: Model<'T>) : ModelPart<'T> list = List.ofSeq (model.Parts())

    /// Checks the finished model.
    member _.Run(parts: ModelPart<'T> list) : Model<'T> = Model.Create<'T> parts

/// Holds the model builder.
[<AutoOpen>]
module ModelExpression =
    /// A set of named events and actions: model { maxAge 120.0; death "any" { rate h } }.
    let model: ModelBuilder = ModelBuilder()
