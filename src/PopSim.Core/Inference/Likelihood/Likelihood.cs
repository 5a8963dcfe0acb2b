using PopSim.Core.Demography;
using PopSim.Core.Hazards;
using PopSim.Core.Inference;
using PopSim.Core.Running;

namespace PopSim;

/// <summary>Holds a model to observed lives, each from its entry to its end or the population's date.</summary>
public static class Likelihood
{
    /// <summary>
    /// The exact log-likelihood of the dates and names of the recorded events, with no constant added. What kernels and
    /// actions drew is taken as given.
    /// </summary>
    public static double OfPopulation<T>(Model<T> model, Population<T> population, Causes? causes = null) =>
        Of(Require.Given(model), new ObservedLives<T>(population, causes, default));

    /// <summary>
    /// The parameters whose model gives the population the highest likelihood. A <see cref="FitException"/> if there are none.
    /// The token ends the search with an <see cref="OperationCanceledException"/>.
    /// </summary>
    public static FitResult Fit<T>(
        IEnumerable<Parameter> parameters,
        Func<ParameterValues, Model<T>> modelOf,
        Population<T> population,
        Causes? causes = null,
        CancellationToken cancellation = default
    )
    {
        var lives = new ObservedLives<T>(population, causes, cancellation);
        return Maximize(parameters, values => Of(modelOf(values), lives), cancellation);
    }

    /// <summary>The log-likelihood of patients' visits and ends, each given the first visit. A history that has no chance is an error.</summary>
    public static double OfVisits<T>(Model<T> model, IEnumerable<Visits<T>> patients) =>
        new VisitLikelihood<T>(model, Visits.PatientsOf(patients), RunDefaults.Cancellation(default)).Total();

    /// <summary>The parameters whose model gives the visits the highest likelihood, as <see cref="Fit"/> finds them.</summary>
    public static FitResult FitVisits<T>(
        IEnumerable<Parameter> parameters,
        Func<ParameterValues, Model<T>> modelOf,
        IEnumerable<Visits<T>> patients,
        CancellationToken cancellation = default
    )
    {
        Patient<T>[] all = Visits.PatientsOf(patients);
        CancellationToken token = RunDefaults.Cancellation(cancellation);
        return Maximize(parameters, values => new VisitLikelihood<T>(modelOf(values), all, token).Total(), token);
    }

    /// <summary>The same for any smooth log-likelihood, such as a sum over several populations.</summary>
    public static FitResult Maximize(
        IEnumerable<Parameter> parameters,
        Func<ParameterValues, double> logLikelihood,
        CancellationToken cancellation = default
    ) =>
        HighestMaximum.Of(
            new Objective(
                new ParameterSpace(parameters),
                Require.Given(logLikelihood),
                RunDefaults.Cancellation(cancellation)
            )
        );

    /// <summary>For each event, its occurrences beside its integrated rate. Entries at a poisson rate come last.</summary>
    public static IReadOnlyList<EventExperience> ActualAgainstExpected<T>(
        Model<T> model,
        Population<T> population,
        Causes? causes = null
    )
    {
        var lives = new ObservedLives<T>(population, causes, default);
        return
        [
            .. ByGroup(model, lives, _ => true).Select(grouped => grouped.Row),
            .. lives.Entries(model).ActualAgainstExpected(),
        ];
    }

    /// <summary>The same for each group. Someone whose traits change counts in each group while in it. Poisson entries belong to no group.</summary>
    public static IReadOnlyList<GroupedRow<TGroup, EventExperience>> ActualAgainstExpected<T, TGroup>(
        Model<T> model,
        Population<T> population,
        Func<T, TGroup> groupOf,
        Causes? causes = null
    ) => ByGroup(model, new ObservedLives<T>(population, causes, default), groupOf);

    private static IReadOnlyList<GroupedRow<TGroup, EventExperience>> ByGroup<T, TGroup>(
        Model<T> model,
        ObservedLives<T> lives,
        Func<T, TGroup> groupOf
    )
    {
        Totals<T, TGroup>[] parts = lives.Walk(model, events => new Totals<T, TGroup>(events, groupOf));
        return
        [
            .. from name in Grouping.Ordered(parts.SelectMany(part => part.ByGroup.Keys))
            let own = parts
                .Select(part => part.ByGroup.GetValueOrDefault(new GroupKey<TGroup>(name)))
                .OfType<(long Actual, double Expected)[]>()
                .ToArray()
            from entry in parts[0].Events.Index()
            select new GroupedRow<TGroup, EventExperience>(
                name,
                new EventExperience(
                    entry.Item.Name,
                    own.Sum(sums => sums[entry.Index].Actual),
                    own.Sum(sums => sums[entry.Index].Expected),
                    0
                )
            ),
        ];
    }

    private static double Of<T>(Model<T> model, ObservedLives<T> lives) =>
        lives.Walk(model, _ => new LogSum<T>()).Sum(part => part.Value) + lives.Entries(model).LogLikelihood();

    private struct LogSum<T>() : IAccount<T>
    {
        private double sum;
        private double product = 1; // Of rates whose logarithms are not yet in the sum, since a product is far cheaper.

        public readonly double Value => sum + Math.Log(product);

        public void Expect(int modelEvent, in Individual<T> individual, double integral) => sum -= integral;

        public void Occur(int modelEvent, in Individual<T> individual, double rate)
        {
            if (product * rate is > 1e-200 and < 1e200 and double longer)
            {
                product = longer;
                return;
            }
            if (!(rate > 0 && double.IsFinite(rate)))
                throw new ModelFault(
                    Say(
                        $"It happened at {individual.Time}, where its rate is {rate}. Give the model a finite rate above zero there, or correct that life."
                    )
                );
            sum = Value + Math.Log(rate);
            product = 1;
        }
    }

    private readonly struct Totals<T, TGroup>(ModelEvent<T>[] events, Func<T, TGroup> groupOf) : IAccount<T>
    {
        public ModelEvent<T>[] Events => events;

        public Dictionary<GroupKey<TGroup>, (long Actual, double Expected)[]> ByGroup { get; } = [];

        public void Expect(int modelEvent, in Individual<T> individual, double integral) =>
            Of(individual.Traits)[modelEvent].Expected += integral;

        public void Occur(int modelEvent, in Individual<T> individual, double rate) =>
            Of(individual.Traits)[modelEvent].Actual++;

        private (long Actual, double Expected)[] Of(T traits)
        {
            var key = new GroupKey<TGroup>(groupOf(traits));
            return ByGroup.GetValueOrDefault(key) ?? (ByGroup[key] = new (long, double)[events.Length]);
        }
    }
}
