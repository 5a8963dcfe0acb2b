using PopSim.Core.Models;
using PopSim.Core.Solving;
using PopSim.Core.State;

namespace PopSim.Core.Inference;

/// <summary>Holds one model to patients' visits, each given the first. Errors name the patient.</summary>
internal sealed class VisitLikelihood<T>
{
    private readonly Patient<T>[] patients;
    private readonly RunPlan<T> plan;
    private readonly Solving.Chain<T> chain;
    private readonly Finding<T> finding;
    private readonly SteppedVisits<T> stepped;
    private readonly Dictionary<string, int> endingParts = [];

    public VisitLikelihood(Model<T> model, Patient<T>[] patients, CancellationToken cancellation)
    {
        if (Require.Given(model).Coupling is { } reason)
            throw new ModelException(
                $"A likelihood of visits needs independent lives, but {reason}. Give each life rates of its own, or fit the model with a ParticleFilter."
            );
        LivesSolver<T>.RequireIndependent(model);
        this.patients = patients;
        plan = PlanOf(model, patients, cancellation);
        chain = new Solving.Chain<T>(plan);
        finding = new Finding<T>(chain);
        stepped = new SteppedVisits<T>(plan, chain, finding);
        for (int part = 0; part < model.All.Length; part++)
        {
            if (
                model.All[part]
                is ModelEvent<T> { Kind: Effect.Death or Effect.Departure }
                    or AgeAction<T>
                    or MaxAgePart<T>
            )
                endingParts[model.All[part].Name] = part;
        }
    }

    public double Total()
    {
        var sum = new ExactSum();
        for (int index = 0; index < patients.Length; index++)
            sum.Add(OfPossible(patients[index], index));
        return sum.Value;
    }

    public double OfPossible(Patient<T> patient, int index)
    {
        LogChance chance = Of(patient, index);
        return double.IsFinite(chance.Value)
            ? chance.Value
            : throw new ModelException(
                Say(
                    $"{patient.Called(index)} has a history that the model cannot give: what was seen at {chance.Date} "
                )
                    + "has no chance, or one too small to hold. Add the event that leads there, allow for errors with "
                    + "Visits.misclassified, or correct the visit. A covariate must be the same at every visit.",
                time: chance.Date
            );
    }

    public LogChance Of(Patient<T> patient, int index)
    {
        plan.Watchdog.Cancellation.ThrowIfCancellationRequested();
        try
        {
            int part = patient.End is { } end ? PartOf(end.Cause) : -1;
            (T Traits, double Chance)[] first = finding.AfterFirst(patient);
            if (first is [])
                return LogChance.NoneOn(patient.First);
            if (patient is { Seen.Length: 1, End: null })
                return new LogChance(0);
            return stepped.Of(patient, first, part)
                ?? new SolvedVisits<T>(plan, chain, finding, patient, first, part).Solve();
        }
        catch (VisitFault fault)
        {
            throw new ModelException($"{patient.Called(index)} cannot be followed. {fault.Message}");
        }
        catch (ModelException error)
        {
            throw new ModelException(
                $"{patient.Called(index)} cannot be followed. {error.Message}",
                error.EventName,
                error.Time,
                error.InnerException
            );
        }
    }

    // It opens just before the first visit of all, since every patient has had what was due on the day of the first.
    private static RunPlan<T> PlanOf(Model<T> model, Patient<T>[] patients, CancellationToken cancellation)
    {
        (double first, double last) = patients is [var one, ..] ? (one.First, one.Last) : (0, 0);
        foreach (Patient<T> patient in patients)
            (first, last) = (Math.Min(first, patient.First), Math.Max(last, patient.Last));
        double start = first - Spacing.Rounding(first, 1);
        var settings = new RunSettings(start, last) { Seed = 0, Cancellation = cancellation };
        return new RunPlan<T>(Population.Empty<T>(start), model, settings);
    }

    private int PartOf(string cause) =>
        endingParts.TryGetValue(cause, out int part)
            ? part
            : throw new VisitFault(
                $"The life ended by '{Brief(cause)}', but the model's ends are {(endingParts.Count == 0 ? "none" : Quoted(endingParts.Keys))}. "
                    + "Give the end the name of its event or, if it only stopped the observation, use Visits.censoring."
            );
}
