using PopSim.Core.Hazards;
using PopSim.Core.Populations;
using PopSim.Core.Solving;
using PopSim.Core.State;

namespace PopSim.Core.Inference;

/// <summary>One patient's likelihood under any hazards, by finer and finer courses until two agree.</summary>
internal sealed class SolvedVisits<T>
{
    private const double MarkovTolerance = 1e-7;
    private const double DurationTolerance = 1e-5;

    private readonly Patient<T> patient;
    private readonly (T Traits, double Chance)[] first;
    private readonly int endingPart;
    private readonly bool endsAtRate; // An end between two dates, or by an action at an age, has a chance instead.
    private readonly VisitMeasure<T> measure;
    private readonly Survey<T> survey;

    public SolvedVisits(
        RunPlan<T> plan,
        Solving.Chain<T> chain,
        Finding<T> finding,
        Patient<T> patient,
        (T Traits, double Chance)[] first,
        int endingPart
    )
    {
        (this.patient, this.first, this.endingPart) = (patient, first, endingPart);
        endsAtRate = patient.End is { IsExact: true } && plan.Model.All[endingPart] is ModelEvent<T>;
        measure = new VisitMeasure<T>(patient, endsAtRate ? -1 : endingPart, chain, finding);
        survey = new Survey<T>(plan, chain, measure);
    }

    private double Tolerance => survey.FollowsDurations ? DurationTolerance : MarkovTolerance;

    public LogChance Solve()
    {
        LogChance coarser = Settled(0);
        for (int level = 1; level < Fineness.Levels; level++)
        {
            LogChance finer = Settled(level);
            if (Math.Abs(finer.Value - coarser.Value) <= Tolerance || (finer == coarser && !double.IsNaN(finer.Value)))
                return finer;
            coarser = finer;
        }
        throw new VisitFault(
            Say($"The likelihood did not settle to {Tolerance:G1} of itself. ")
                + "Look for a rate that is very steep, or for visits that the model makes all but impossible."
        );
    }

    /// <summary>Repeats a pass until it has followed from its start all that the model reads.</summary>
    private LogChance Settled(int level)
    {
        while (true)
        {
            RequireKnown();
            try
            {
                Watch.Take();
                survey.IsStale = false;
                bool hadDurations = survey.FollowsDurations;
                LogChance result = Pass(level);
                RequireKnown();
                if (!survey.IsStale && survey.FollowsDurations == hadDurations)
                    return result;
            }
            catch (StartAgain) { }
            catch (Exception error)
                when (error is not VisitFault && RunErrors.Applies(error, survey.Plan.Watchdog.Cancellation))
            {
                if (!survey.HasReadTooMuch())
                    survey.Explain(error);
            }
        }
    }

    private LogChance Pass(int level)
    {
        Seed<T>[] seeds = Array.ConvertAll(first, SeedOf);
        if (survey.FollowsDurations)
            GradeTowardsVisits(level);
        measure.Restart();
        double[] figures = new double[measure.Figures + 1];
        var fineness = new Fineness(MarkovTolerance, level) { LeastShare = VisitMeasure<T>.Negligible };
        var course = new Course<T>(survey, fineness) { HasJoiners = false };
        course.Run(new Cohort(patient.BirthOrFirst, patient.First, -1), seeds, 1, figures);
        return measure.Result(
            patient.End is null ? 1
            : endsAtRate ? measure.AtEnd.Sum(DensityOfEnd)
            : figures[0]
        );
    }

    private Seed<T> SeedOf((T Traits, double Chance) state)
    {
        double since = double.IsNaN(patient.Since) ? patient.First : patient.Since;
        Individual<T> life = LifeOf(state.Traits, since, patient.First);
        Family<T> family = new FounderFamilies<T>(survey).Sort([life], areFounders: false)[0].Family;
        if (double.IsNaN(patient.Since) && survey.NotesOf(family.State).FollowsDuration)
            throw new VisitFault(
                $"The model reads the duration in {Brief(state.Traits)}, which is not known at the first visit. "
                    + "Give the date on which that stay began with Visits.since, or in a column since."
            );
        return new Seed<T>(new Spells<T>(family.State, since, state.Chance), patient.First, IsSettled: true);
    }

    private Individual<T> LifeOf(T traits, double since, double date) =>
        Individual<T>.Watching(traits, -1, patient.BirthOrFirst, patient.First, since, date);

    // A law such as the Weibull is not smooth at a duration of zero, and so in the start of a spell just before a visit.
    // Its hazard, which an exact end reads, is rougher than its survival.
    private void GradeTowardsVisits(int level)
    {
        double[] dates = [.. measure.Dates, patient.Last];
        for (int number = 1; number < dates.Length; number++)
        {
            bool readsHazard = dates[number] == patient.Last && endsAtRate;
            double gap = dates[number] - dates[number - 1];
            for (int left = (readsHazard ? 3 : 1) * (level + 2); left > 0 && (gap /= 4) > 4096 * survey.Slack; left--)
                survey.Common.Add(Clocks.Time, dates[number] - gap);
        }
    }

    private double DensityOfEnd(Spells<T> spells)
    {
        StateNotes<T> notes = survey.NotesOf(spells.State);
        if (Array.Find(notes.Risks, risk => risk.Part == endingPart) is not { } risk)
            return 0;
        (survey.State, survey.Part, survey.Time) = (spells.State, endingPart, patient.Last);
        double RateAt(double date)
        {
            Individual<T> life = LifeOf(spells.State.Traits, Math.Min(spells.Start, date), date);
            return ModelFault.CheckedFinite(risk.RateOf(life, life.Origins));
        }
        double rate = RateAt(patient.Last - survey.Slack) is > 0 and double before ? before : RateAt(patient.Last);
        survey.TakeReadings(notes);
        return spells.Count * rate;
    }

    private void RequireKnown()
    {
        if (double.IsNaN(patient.Birth) && (survey.Followed & (Reads.Age | Reads.Birth)) != 0)
            throw new VisitFault(
                "The model reads the age, which is not known. Start from Visits.bornAt, or give the file a column birth or age."
            );
        if ((survey.Followed & (Reads.Entry | Reads.Id)) != 0)
            throw new VisitFault(
                "The model reads the Entry or the Id, which visits do not give. Keep what it needs in the traits."
            );
        if (endsAtRate && HasExactDates())
            throw new VisitFault(
                $"The end by '{patient.End!.Cause}' may come at an exact age, date or duration, where it has no rate. "
                    + "Give the day or the month in which it came with Visits.endedBetween."
            );
    }

    private bool HasExactDates() =>
        Enumerable
            .Range(0, survey.Chain.Count)
            .Any(state => survey.Chain[state].Risks?.Any(risk => risk.Part == endingPart && risk.HasDates) == true);
}
