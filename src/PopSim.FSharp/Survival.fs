namespace PopSim.FSharp

open PopSim

/// Curves with no model: population |> Survival.table TimeScale.Age |> Survival.kaplanMeier.
[<RequireQualifiedAccess>]
module Survival =
    /// Who was at risk when, on one time scale.
    let table (scale: TimeScale) (population: Population<'T>) : RiskTable = Survival.Table(population, scale)

    /// A table for each group. Someone whose traits change is at risk in each group while in it.
    let tableByGroup
        (scale: TimeScale)
        (groupOf: 'T -> 'Group)
        (population: Population<'T>)
        : ('Group * RiskTable) list =
        [ for own in Survival.Table<'T, 'Group>(population, scale, groupOf) -> own.Group, own.Row ]

    /// The same from a later time on, so that curves are for those who reach it.
    let from (time: float) (table: RiskTable) : RiskTable = table.From time

    /// The chance of being alive. Departures are censoring.
    let kaplanMeier (table: RiskTable) : EstimatedCurve = table.KaplanMeier()

    /// The chance of not yet having had the named event. All else is censoring.
    let kaplanMeierOf (eventName: string) (table: RiskTable) : EstimatedCurve = table.KaplanMeier eventName

    /// The cumulative hazard of death.
    let nelsonAalen (table: RiskTable) : EstimatedCurve = table.NelsonAalen()

    /// The cumulative hazard of the named event.
    let nelsonAalenOf (eventName: string) (table: RiskTable) : EstimatedCurve = table.NelsonAalen eventName

    /// The chance of having had the named event before any death of another cause.
    let aalenJohansen (eventName: string) (table: RiskTable) : EstimatedCurve = table.AalenJohansen eventName

    /// The chance of having had the named event before any of the competing ones. All else is censoring.
    let aalenJohansenAgainst (competing: seq<string>) (eventName: string) (table: RiskTable) : EstimatedCurve =
        table.AalenJohansen(eventName, competing)

    /// Aalen and Johansen's chance of being alive in the second state, for someone in the first at the start.
    let stateProbability
        (scale: TimeScale)
        (stateOf: 'T -> 'State)
        (start: float)
        (first: 'State)
        (second: 'State)
        (population: Population<'T>)
        : EstimatedCurve =
        Survival.StateProbability<'T, 'State>(population, scale, stateOf, start, first, second)
