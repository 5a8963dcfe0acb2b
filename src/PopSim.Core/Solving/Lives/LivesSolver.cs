using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>Solves a model of independent lives. Each question is answered by finer and finer passes, until two agree.</summary>
internal sealed class LivesSolver<T> : ISolver<T>
{
    private const double MarkovTolerance = 1e-7;
    private const double DurationTolerance = 1e-5;
    private const double RoughTolerance = 1e-2;

    private readonly Chain<T> chain;
    private readonly double? tolerance;
    private readonly Lock gate = new();

    public LivesSolver(RunPlan<T> plan, double? tolerance)
    {
        Plan = plan;
        this.tolerance = tolerance;
        chain = new Chain<T>(plan);
        RequireIndependent(plan.Model);
    }

    public RunPlan<T> Plan { get; }

    public static void RequireIndependent(Model<T> model)
    {
        foreach (ModelPart<T> part in model.All)
        {
            if (part is DatedAction<T>)
                throw ModelException.In(
                    part.Name,
                    "is an action on the whole population, which cannot be solved. Give each life the date with Hazard.overTime (Hazard.exactly date), or simulate it."
                );
            if (part is ModelEvent<T> { Kind: Effect.Custom })
                throw ModelException.In(
                    part.Name,
                    "is a custom event, which cannot be solved. Write it as swaps, births and deaths, or simulate it."
                );
            if (part.Coupling is { } reason)
                throw ModelException.In(
                    part.Name,
                    $"{reason}, so lives are not independent and cannot be solved exactly. Use Expected.meanField for the limit of a large population, or simulate it."
                );
        }
    }

    /// <summary>Makes one rough pass, which meets every event, and so whatever cannot be solved.</summary>
    public void Explore(Measure<T> measure)
    {
        var question = new Question(
            this,
            measure,
            FounderFamilies<T>.Of(Plan.Population),
            areFounders: true,
            isByLife: false
        )
        {
            Tolerance = RoughTolerance,
        };
        lock (gate)
            question.Pass(0);
    }

    public Answer Total(Measure<T> measure, bool isSketch = false) =>
        Refine(
            new Question(this, measure, FounderFamilies<T>.Of(Plan.Population), areFounders: true, isByLife: false)
            {
                Tolerance = isSketch ? RoughTolerance : tolerance,
                IsSketch = isSketch,
            },
            isSketch
        );

    public Answer ByLife(
        Measure<T> measure,
        IEnumerable<Individual<T>> lives,
        bool areFounders,
        bool isSketch = false
    ) =>
        Refine(
            new Question(this, measure, lives, areFounders, isByLife: true)
            {
                Tolerance = isSketch ? RoughTolerance : tolerance,
                IsSketch = isSketch,
            },
            isSketch
        );

    private Answer Refine(Question question, bool isSketch)
    {
        lock (gate)
        {
            double[]? coarser = null;
            double error = double.NaN;
            for (int level = 0; level < Fineness.Levels; level++)
            {
                double[] figures = question.Pass(level);
                error = coarser is null ? double.NaN : question.Gap(coarser, figures);
                if (isSketch || error <= question.Goal)
                    return new Answer(figures[..^1], error, figures[^1]);
                coarser = figures;
            }
            throw new ModelException(
                Say(
                    $"The solution did not meet its tolerance of {question.Goal:G2}: its two finest passes differ by {error:G2}. Give a wider tolerance, or simulate it."
                )
            );
        }
    }

    /// <summary>One measure of some lives. Its figures end with the gross amount.</summary>
    private sealed class Question(
        LivesSolver<T> solver,
        Measure<T> measure,
        IEnumerable<Individual<T>> lives,
        bool areFounders,
        bool isByLife
    )
    {
        private readonly Survey<T> survey = new(solver.Plan, solver.chain, measure);
        private (Family<T> Family, Member[] Members)[]? families;
        private double people;

        public double? Tolerance { get; init; }

        public bool IsSketch { get; init; }

        public double Goal => Tolerance ?? (survey.FollowsDurations ? DurationTolerance : MarkovTolerance);

        /// <summary>The largest difference, as a share of the largest figure, or of the least that is held to the tolerance.</summary>
        public double Gap(double[] coarser, double[] finer) =>
            coarser.Zip(finer[..^1], (one, other) => Math.Abs(one - other)).DefaultIfEmpty().Max()
            / Math.Max(finer.Max(Math.Abs), Math.Max(Fineness.LeastAnswer * people, double.Epsilon));

        public double[] Pass(int level)
        {
            while (true)
            {
                try
                {
                    Watch.Take();
                    survey.IsStale = false;
                    families ??= new FounderFamilies<T>(survey).Sort(lives, areFounders);

                    // No finer pass will show what a sketch has left out.
                    Fineness fineness = IsSketch
                        ? new(Goal, level) { LeastShare = Fineness.LeastAnswer }
                        : new(Goal, level);
                    survey.Shared.AllowEdges(fineness.MostEdges);
                    double[] figures = isByLife ? EachLife(fineness) : Everyone(fineness);
                    if (!survey.IsStale)
                        return figures;
                }
                catch (StartAgain) { }
                catch (Exception error) when (RunErrors.Applies(error, solver.Plan.Watchdog.Cancellation))
                {
                    if (!survey.HasReadTooMuch())
                        survey.Explain(error);
                }
                families = null;
            }
        }

        private double[] EachLife(Fineness fineness)
        {
            double[] byLife = new double[families!.Sum(family => family.Members.Length) + 1];
            double[] sums = new double[measure.Figures + 1];
            var cohorts = new Cohorts<T>(survey, fineness, new Course<T>(survey, fineness) { HasJoiners = false }, sums)
            {
                ByMember = byLife,
            };
            foreach ((Family<T> family, Member[] members) in families!)
                cohorts.Add(
                    family,
                    survey.FollowsCohorts
                        ? members
                        : Array.ConvertAll(members, member => member with { Place = members[0].Place })
                );
            people = 1;
            byLife[^1] =
                sums[^1] / Math.Max(double.Epsilon, families.Sum(family => family.Members.Sum(member => member.Count)));
            return IsSketch ? sums : byLife;
        }

        private double[] Everyone(Fineness fineness)
        {
            double[] figures = new double[measure.Figures + 1];
            var course = new Course<T>(survey, fineness);
            double[] counts = Array.ConvertAll(families!, family => family.Members.Sum(member => member.Count));
            people = counts.Sum();
            if (survey.FollowsCohorts)
            {
                AddCohorts(fineness, course, figures);
                return figures;
            }
            double unit = counts.Append(WeightOfNewcomers(1)).Min();
            IEnumerable<Seed<T>> seeds = families!
                .Select((own, number) => own.Family.SeedAt(0, counts[number] / unit))
                .Concat(
                    Sources(fineness)
                        .Select(source => new Seed<T>(
                            source.Source with
                            {
                                Count = source.Source.Count / unit,
                            },
                            survey.Start
                        ))
                );
            double birth = families!.Length > 0 ? families[0].Members[0].Place : survey.Start;
            survey.Lives = families.Length;
            course.Run(new Cohort(birth, survey.Start, -1), [.. seeds.OrderBy(seed => seed.Date)], unit, figures);
            return figures;
        }

        private void AddCohorts(Fineness fineness, Course<T> course, double[] figures)
        {
            var cohorts = new Cohorts<T>(survey, fineness, course, figures);
            foreach ((Family<T> family, Member[] members) in families!)
                cohorts.Add(family, members);
            foreach ((Spells<T> source, double[] ages) in Sources(fineness))
            {
                var edges = new Marks(survey.Slack);
                edges.AddAll(ages.SelectMany(age => survey.Shared.JoinerEdges(age).All.ToArray()));
                List<Arrival<T>> newcomers = [];
                course.Run(
                    new Cohort(survey.End + 1, survey.Start, -1),
                    [new Seed<T>(source with { Count = 1 }, survey.Start)],
                    source.Count,
                    figures,
                    newcomers,
                    edges
                );
                foreach (
                    IGrouping<Family<T>, Arrival<T>> alike in newcomers
                        .Where(one => one.Count != 0)
                        .GroupBy(one => new Family<T>(one.State, one.Age))
                )
                    cohorts.Add(
                        alike.Key,
                        [.. alike.Select(one => new Member(one.Date, one.Count)).OrderBy(member => member.Place)]
                    );
            }
            cohorts.AddChildren();
        }

        private (Spells<T> Source, double[] Ages)[] Sources(Fineness fineness) =>
            [
                .. new Newcomers<T>(survey, fineness)
                    .All()
                    .Select(own =>
                        (own.Source with { Count = own.Source.Count * WeightOfNewcomers(double.NaN) }, own.Ages)
                    ),
            ];

        private double WeightOfNewcomers(double otherwise) =>
            solver.Plan.Population.Provenance.Weights.Common
            ?? (
                double.IsNaN(otherwise)
                    ? throw new ModelFault(
                        "Its newcomers have no weight, since the lives have unequal ones. Give them one with withWeight before withWeights."
                    )
                    : otherwise
            );
    }
}
