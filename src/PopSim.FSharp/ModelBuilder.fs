namespace PopSim.FSharp

open PopSim

/// Gathers events and actions. It only yields, so if, for and yield! work inside it.
[<Sealed>]
type ModelBuilder internal () =
    /// One event or action.
    member _.Yield(part: ModelPart<'T>) : ModelPart<'T> list = [ part ]

    /// Several events or actions.
    member _.YieldFrom(parts: seq<ModelPart<'T>>) : ModelPart<'T> list = List.ofSeq parts

    /// Everything in another model.
    member _.YieldFrom(model: Model<'T>) : ModelPart<'T> list = List.ofSeq (model.Parts())

    /// An if without an else.
    member _.Zero() : ModelPart<'T> list = []

    /// One part after another.
    member _.Combine(first: ModelPart<'T> list, rest: ModelPart<'T> list) : ModelPart<'T> list = first @ rest

    /// Evaluates the parts in order.
    member _.Delay(parts: unit -> ModelPart<'T> list) : ModelPart<'T> list = parts ()

    /// Parts for each item.
    member _.For(items: seq<'Item>, parts: 'Item -> ModelPart<'T> list) : ModelPart<'T> list =
        items |> Seq.collect parts |> List.ofSeq

    /// Checks the finished model.
    member _.Run(parts: ModelPart<'T> list) : Model<'T> = Model.Create<'T> parts

/// Holds the model builder.
[<AutoOpen>]
module ModelExpression =
    /// A set of named events and actions: model { maxAge 120.0; death "any" { rate h } }.
    let model: ModelBuilder = ModelBuilder()
