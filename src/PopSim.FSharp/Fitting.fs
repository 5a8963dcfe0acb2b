namespace PopSim.FSharp

open System.Threading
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

/// How to read a record whose causes are not a model's events, or that has been filtered: Causes.asRecorded |> Causes.censoring "departure".
[<RequireQualifiedAccess>]
module Causes =
    /// Every end must carry the name of an event or an action of the model.
    let asRecorded: Causes = Causes.AsRecorded

    /// Ends with this cause only stop the observation, and changes of traits by it are taken as given.
    /// A file without causes calls its ends "death" and "departure".
    let censoring (cause: string) (causes: Causes) : Causes = causes.Censoring cause

    /// Deaths whose cause is not in the model are this event's.
    let deathsAs (eventName: string) (causes: Causes) : Causes = causes.DeathsAs eventName

    /// Departures whose cause is not in the model are this event's.
    let departuresAs (eventName: string) (causes: Causes) : Causes = causes.DeparturesAs eventName

    /// Those who were filtered out are no part of the model's population, as when whole households or sites were kept.
    let selfContained (causes: Causes) : Causes = causes.SelfContained()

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
    let fit
        (parameters: seq<Parameter>)
        (modelOf: ParameterValues -> Model<'T>)
        (population: Population<'T>)
        : FitResult =
        Likelihood.Fit<'T>(parameters, modelOf, population)

    /// As fit, with censoring or with names for the causes.
    let fitWith
        (causes: Causes)
        (parameters: seq<Parameter>)
        (modelOf: ParameterValues -> Model<'T>)
        (population: Population<'T>)
        : FitResult =
        Likelihood.Fit<'T>(parameters, modelOf, population, causes)

    /// As fitWith, but the token ends the search with an OperationCanceledException.
    let fitCancellable
        (token: CancellationToken)
        (causes: Causes)
        (parameters: seq<Parameter>)
        (modelOf: ParameterValues -> Model<'T>)
        (population: Population<'T>)
        : FitResult =
        Likelihood.Fit<'T>(parameters, modelOf, population, causes, token)

    /// The log-likelihood of patients' visits and ends, each given the first visit. A history that has no chance is an error.
    let ofVisits (model: Model<'T>) (patients: seq<Visits<'T>>) : float = Likelihood.OfVisits(model, patients)

    /// The parameters whose model gives the visits the highest likelihood. A FitException if there are none.
    let fitVisits
        (parameters: seq<Parameter>)
        (modelOf: ParameterValues -> Model<'T>)
        (patients: seq<Visits<'T>>)
        : FitResult =
        Likelihood.FitVisits<'T>(parameters, modelOf, patients)

    /// As fitVisits, but the token ends the search with an OperationCanceledException.
    let fitVisitsCancellable
        (token: CancellationToken)
        (parameters: seq<Parameter>)
        (modelOf: ParameterValues -> Model<'T>)
        (patients: seq<Visits<'T>>)
        : FitResult =
        Likelihood.FitVisits<'T>(parameters, modelOf, patients, token)

    /// As fit, for any smooth log-likelihood, such as a sum over several populations.
    let maximize (parameters: seq<Parameter>) (logLikelihood: ParameterValues -> float) : FitResult =
        Likelihood.Maximize(parameters, logLikelihood)

    /// As maximize, but the token ends the search with an OperationCanceledException.
    let maximizeCancellable
        (token: CancellationToken)
        (parameters: seq<Parameter>)
        (logLikelihood: ParameterValues -> float)
        : FitResult =
        Likelihood.Maximize(parameters, logLikelihood, token)

    /// The profile-likelihood interval of the named parameter, at a level such as 0.95. At a bound it is one-sided.
    let profileInterval (level: float) (name: string) (fit: FitResult) : ProfileInterval =
        fit.ProfileInterval(name, level)

    /// The highest log-likelihood with the named parameter held at each of the values, as rows for a chart or Csv.write.
    let profile (name: string) (values: seq<float>) (fit: FitResult) : ProfilePoint list =
        List.ofSeq (fit.Profile(name, values))

    /// The likelihood-ratio test of two fits to the same data. The null values are those of the fuller fit's further
    /// parameters at which its model becomes the simpler one.
    let ratioTest (nullValues: seq<string * float>) (simpler: FitResult) (fuller: FitResult) : LikelihoodRatioTest =
        fuller.RatioTest(Tuples.toStructs nullValues, simpler)

    /// For each event, its occurrences beside its integrated rate. Entries at a poisson rate come last.
    let actualAgainstExpected (causes: Causes) (model: Model<'T>) (population: Population<'T>) : EventExperience list =
        List.ofSeq (Likelihood.ActualAgainstExpected<'T>(model, population, causes))

    /// The same for each group. Someone whose traits change counts in each group while in it. Poisson entries belong to no group.
    let actualAgainstExpectedByGroup
        (causes: Causes)
        (groupOf: 'T -> 'Group)
        (model: Model<'T>)
        (population: Population<'T>)
        : GroupedRow<'Group, EventExperience> list =
        List.ofSeq (Likelihood.ActualAgainstExpected<'T, 'Group>(model, population, groupOf, causes))
