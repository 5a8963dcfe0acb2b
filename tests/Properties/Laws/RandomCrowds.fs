/// Random models of thousands of lives whose traits keep changing, held to their own rates with no second engine.
module Tests.RandomCrowds

open Expecto
open FsCheck.FSharp
open PopSim
open PopSim.FSharp
open Tests.Dresses
open Tests.ModelSpecs
open Tests.RandomModels
open Tests.ModelGenerators

/// The integral of these takes a term for each pair, or for each group at each event. Turnover.fs holds them instead.
let private isDearToIntegrate (rate: RateSpec) =
    match rate.Kind with
    | Scoped(_, (Everyone | Mixing _ | ByGroup)) -> true
    | Scoped(_, Near) -> rate.Scaled
    | _ -> false

let private integrable =
    Arb.filter (fun specs -> not (hasExactDates specs || List.exists isDearToIntegrate (ratesOf specs)))

/// Some 10,000 changes of traits, which are held to 6%. The other events happen about 1,000 times, and are held to 20%.
let private changes =
    Happening(
        Swap,
        [ { Kind = ByTraits Constant; Level = 4.0; Scaled = false }
          { Kind = Shared Constant; Level = 1.5; Scaled = false } ]
    )

let private inDress (dress: Dress<'T>) =
    let builder = Builder(dress, 200)

    [ for name, models, start in
          [ "coupled lives", coupled, lazy builder.Start
            "groups, links and space", structured, lazy builder.LinkedStart ] do
          propertyOf
              $"{name}, {dress.Name}: each event happens as often as its rates say"
              (size 1)
              (integrable models)
              (fun rng others ->
                  let specs = changes :: others
                  let ready = start.Value |> simulation Engine.Coupled rng horizon (builder.Build specs)
                  let run = ready |> Simulation.recordEvents |> Simulation.run
                  Agreement.obeysRules specs start.Value rng run

                  for event in Run.actualAgainstExpected run do
                      (event.Check alpha).ThrowIfFailed()) ]

[<Tests>]
let tests =
    inEachDress
        { new IInDress<Test list> with
            member _.In dress = inDress dress }
    // Three values would put everyone in two households.
    |> List.tail
    |> List.concat
    |> testList "Random crowds"
