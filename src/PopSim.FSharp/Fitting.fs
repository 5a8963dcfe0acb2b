namespace PopSim.FSharp

open PopSim

/// Named unknowns, each with the value from which a search starts.
[<RequireQualifiedAccess>]
module Parameter =
    /// Any number.
    let free (name: string) (start: float) : Parameter = Parameter.Free(name, start)

    /// A number above zero.
    let positive (name: string) (start: float) : Parameter = Parameter.Positive(name, start)

    /// A number strictly between two others.
    let between (name: string) (low: float) (high: float) (start: float) : Parameter =
        Parameter.Between(name, low, high, start)

    /// Values of your own choice, as for simulating data.
    let values (values: seq<string * float>) : ParameterValues = ParameterValues(Tuples.toStructs values)

/// How to read ends whose causes are not a model's events: Causes.asRecorded |> Causes.censoring "departure".
[<RequireQualifiedAccess>]
module Causes =
    /// Every end must carry the name of an event or an action of the model.
    let asRecorded: Causes = Causes.AsRecorded

    /// Ends with this cause only stop the observation. A file without causes calls its ends "death" and "departure".
    let censoring (cause: string) (causes: Causes) : Causes = causes.Censoring cause

    /// Deaths whose cause is not in the model are this event's.
    let deathsAs (eventName: string) (causes: Causes) : Causes = causes.DeathsAs eventName

    /// Departures whose cause is not in the model are this event's.
    let departuresAs (eventName: string) (causes: Causes) : Causes = causes.DeparturesAs eventName

/// Holds a model to observed lives, each from its entry to its end or the population's date.
[<RequireQualifiedAccess>]
module Likelihood =
    /// The exact log-likelihood of the dates and names of the recorded events. What kernels drew is taken as given.
    let ofPopulation (model: Model<'T>) (population: Population<'T>) : float =
        Likelihood.OfPopulation(model, population)

    /// As ofPopulation, with censoring or with names for the causes.
    let ofPopulationWith (causes: Causes) (model: Model<'T>) (population: Population<'T>) : float =
        Likelihood.OfPopulation(model, population, causes)

    /// The parameters whose model gives the population the highest likelihood. A FitException if there are none.
    let fit (parameters: seq<Parameter>) (modelOf: ParameterValues -> Model<'T>) (population: Population<'T>) : Fit =
        Likelihood.Fit<'T>(parameters, modelOf, population)

    /// As fit, with censoring or with names for the causes.
    let fitWith
        (causes: Causes)
        (parameters: seq<Parameter>)
        (modelOf: ParameterValues -> Model<'T>)
        (population: Population<'T>)
        : Fit =
        Likelihood.Fit<'T>(parameters, modelOf, population, causes)

    /// As fit, for any smooth log-likelihood, such as a sum over several populations.
    let maximize (parameters: seq<Parameter>) (logLikelihood: ParameterValues -> float) : Fit =
        Likelihood.Maximize(parameters, logLikelihood)

    /// For each event, its occurrences beside its integrated rate.
    let actualAgainstExpected (causes: Causes) (model: Model<'T>) (population: Population<'T>) : EventExperience list =
        List.ofSeq (Likelihood.ActualAgainstExpected<'T>(model, population, causes))

    /// The same for each group. Someone whose traits change counts in each group while in it.
    let actualAgainstExpectedByGroup
        (causes: Causes)
        (groupOf: 'T -> 'Group)
        (model: Model<'T>)
        (population: Population<'T>)
        : GroupedRow<'Group, EventExperience> list =
        List.ofSeq (Likelihood.ActualAgainstExpected<'T, 'Group>(model, population, groupOf, causes))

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
