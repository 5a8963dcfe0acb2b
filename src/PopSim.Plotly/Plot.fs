namespace PopSim.Plotly

open Plotly.NET
open PopSim
open PopSim.FSharp

/// Charts. Each is an ordinary Plotly.NET chart, so Chart.withTitle and the rest restyle it.
[<RequireQualifiedAccess>]
module Plot =
    /// An age pyramid, with each group on the side that sideOf names. The first side met is the left.
    let pyramid (sideOf: 'Group -> string) (pyramid: Pyramid<'Group>) : GenericChart =
        PyramidFigure.draw sideOf (fun _ -> "") [ ("", pyramid) ]

    /// An age pyramid whose bars are stacked by the label that stackOf gives.
    let stackedPyramid
        (sideOf: 'Group -> string)
        (stackOf: 'Group -> string)
        (pyramid: Pyramid<'Group>)
        : GenericChart =
        PyramidFigure.draw sideOf stackOf [ ("", pyramid) ]

    /// Stacked pyramids with a slider over their dates. Give stackOf one label for plain bars.
    let pyramidsOver
        (dates: seq<float>)
        (sideOf: 'Group -> string)
        (stackOf: 'Group -> string)
        (pyramids: seq<Pyramid<'Group>>)
        : GenericChart =
        let labels, all = [ for date in dates -> $"%g{date}" ], List.ofSeq pyramids

        if all.IsEmpty || labels.Length <> all.Length then
            invalidArg
                "pyramids"
                $"There are {all.Length} pyramids for {labels.Length} dates. Give one for each date, and at least one."

        PyramidFigure.draw sideOf stackOf (List.zip labels all)

    /// The number alive at each date, with a line for each label.
    let counts (dates: seq<float>) (labelOf: 'T -> string) (population: Population<'T>) : GenericChart =
        SeriesFigure.counts dates labelOf population

    /// The median of an ensemble's paths, inside the ranges that hold 50%, 80% and 95% of them.
    let fan (label: string) (dates: seq<float>) (paths: seq<float[]>) : GenericChart =
        SeriesFigure.fan label (List.ofSeq dates) None paths

    /// The same under a line of expected values, one for each date, as Expected.countsOver gives them.
    let fanAgainst (label: string) (dates: seq<float>) (expected: seq<float>) (paths: seq<float[]>) : GenericChart =
        let times, values = List.ofSeq dates, List.ofSeq expected

        if values.Length <> times.Length then
            invalidArg
                "expected"
                $"There are {values.Length} expected values for {times.Length} dates. Give one for each date."

        SeriesFigure.fan label times (Some values) paths

    /// The same ranges of a forecast's figure. If the filter tracked it too, they start with its filtered values.
    let forecast (name: string) (forecast: ForecastResult) : GenericChart = SeriesFigure.forecast name forecast

    /// Death rates on the Lexis grid, coloured on a log scale. Cells without a death are blank.
    let lexis (table: LexisTable) : GenericChart = LexisFigure.lexis table

    /// Observed death rates by age with 95% intervals, for each column of the table, against a hazard on age or on age and time.
    let rates (hazard: Hazard) (table: LexisTable) : GenericChart = RatesFigure.draw [ ("Hazard", hazard) ] table

    /// The same against several labelled hazards, such as those of the classes that the table mixes.
    let ratesAgainst (hazards: seq<string * Hazard>) (table: LexisTable) : GenericChart =
        RatesFigure.draw (List.ofSeq hazards) table

    /// Labelled curves of one kind, such as Kaplan–Meier's for each group, with 95% intervals.
    let curves (curves: seq<string * EstimatedCurve>) : GenericChart = CurveFigure.draw None (List.ofSeq curves)

    /// A survival curve or a cumulative hazard, beside what a hazard on its clock would make it.
    let curveAgainst (hazard: Hazard) (curve: EstimatedCurve) : GenericChart =
        CurveFigure.draw (Some(hazard, Hazard.zero)) [ ("Observed", curve) ]

    /// A cumulative incidence, beside what its hazard and the sum of the competing ones would make it.
    let incidenceAgainst (hazard: Hazard) (competing: Hazard) (curve: EstimatedCurve) : GenericChart =
        CurveFigure.draw (Some(hazard, competing)) [ ("Observed", curve) ]

    /// The rows of Visits.prevalence: the share of visits that found each label, against what the model expects.
    let prevalence (rows: seq<PrevalenceRow>) : GenericChart = PrevalenceFigure.draw (List.ofSeq rows)

    /// A histogram of one calibrated parameter, under the density of its prior.
    let posterior (name: string) (posterior: CalibrationResult) : GenericChart =
        CalibrationFigure.marginal name posterior

    /// Up to 5,000 draws of two calibrated parameters, which show ridges and modes.
    let posteriorPair (first: string) (second: string) (posterior: CalibrationResult) : GenericChart =
        CalibrationFigure.pair first second posterior

    /// The kept draws of one parameter in a particle MCMC, chain by chain, whether or not they have mixed.
    let chains (name: string) (posterior: Posterior) : GenericChart = SeriesFigure.chains name posterior

    /// Each target of a calibration against the posterior's outputs, in units of its standard error.
    let targets (posterior: CalibrationResult) : GenericChart = CalibrationFigure.targets posterior

    /// Up to 60 lives, one to a row, each spell coloured by its label.
    let lifeCourses (labelOf: 'T -> string) (population: Population<'T>) : GenericChart =
        LifeFigure.lifeCourses labelOf population

    /// Up to 5,000 lives, each as a line at the value of its traits.
    let traitLines (label: string) (valueOf: 'T -> float) (population: Population<'T>) : GenericChart =
        LifeFigure.traitLines label valueOf population

    /// A heat map of the number alive at each date, in the classes of a value that lie between the edges.
    let traitMap
        (label: string)
        (dates: seq<float>)
        (edges: seq<float>)
        (valueOf: 'T -> float)
        (population: Population<'T>)
        : GenericChart =
        TraitFigure.draw label (Array.ofSeq dates) (Array.ofSeq edges) valueOf population

    /// Up to 20 paths of the counts, with a colour for each species. A path of over 2,000 dates shows a sample of them.
    let paths (paths: seq<CountPath>) : GenericChart = SeriesFigure.paths paths

    /// Up to 5,000 (x, y) points, on axes that reach zero, as for a cost-effectiveness plane.
    let points (xLabel: string) (yLabel: string) (points: seq<float * float>) : GenericChart =
        SampleFigure.points xLabel yLabel points

    /// The rows of Appraisal.outcomes: each strategy's extra cost and effect over the comparator's, in up to 1,000 draws.
    let plane (comparator: string) (rows: seq<OutcomeRow>) : GenericChart =
        AppraisalFigure.plane comparator (List.ofSeq rows)

    /// The rows of Appraisal.means: each strategy's mean cost and effect, with their intervals.
    let means (rows: seq<MeanRow>) : GenericChart = AppraisalFigure.means (List.ofSeq rows)

    /// The rows of Appraisal.frontier: the efficient strategies joined by their ICERs, and the dominated ones.
    let frontier (rows: seq<FrontierRow>) : GenericChart = AppraisalFigure.frontier (List.ofSeq rows)

    /// The rows of Appraisal.netBenefit: each strategy's gain over the comparator against the threshold, with its interval.
    let netBenefit (rows: seq<NetBenefitRow>) : GenericChart = AppraisalFigure.netBenefit (List.ofSeq rows)

    /// The rows of Appraisal.acceptability: a curve for each strategy, and the frontier over them.
    let acceptability (rows: seq<AcceptabilityRow>) : GenericChart = AppraisalFigure.acceptability (List.ofSeq rows)

    /// The rows of Appraisal.evpi, against the threshold.
    let evpi (rows: seq<EvpiRow>) : GenericChart = AppraisalFigure.evpi (List.ofSeq rows)

    /// The rows of Appraisal.evppi or evppiOfGroups, as bars with the largest on top.
    let evppi (rows: seq<EvppiRow>) : GenericChart = SensitivityFigure.evppi (List.ofSeq rows)

    /// The rows of Sensitivity.tornado.
    let tornado (rows: seq<TornadoRow>) : GenericChart = SensitivityFigure.tornado (List.ofSeq rows)

    /// The rows of Sensitivity.sobol: both indices of each parameter, with 95% intervals.
    let sobol (rows: seq<SobolRow>) : GenericChart = SensitivityFigure.sobol (List.ofSeq rows)

    /// Where up to 5,000 of the living are, coloured by their labels, with a slider over the dates.
    let map (dates: seq<float>) (space: Space<'T>) (labelOf: 'T -> string) (population: Population<'T>) : GenericChart =
        match List.ofSeq dates with
        | [] -> invalidArg "dates" "There is no date to draw. Give at least one."
        | all -> MapFigure.draw all space labelOf population

    /// The first 1,000 infections against time, each joined to its source.
    let transmissionTree (tree: TransmissionTree) : GenericChart = TreeFigure.draw tree

    /// The distribution of an ensemble's result, in bins of one width. Whole numbers get bins of whole numbers.
    let histogram (label: string) (values: seq<float>) : GenericChart = SampleFigure.histogram label values
