using PopSim.Core.Checks;
using PopSim.Core.Hazards;
using PopSim.Core.Models;

namespace PopSim;

/// <summary>One event's occurrences in a run, beside the integral of its total rate along that run.</summary>
public sealed class EventExperience
{
    internal EventExperience(string name, long actual, double expected, double samplingError)
    {
        Name = name;
        Actual = actual;
        Expected = expected;
        SamplingError = samplingError;
    }

    /// <summary>The event's name.</summary>
    public string Name { get; }

    /// <summary>How often it happened.</summary>
    public long Actual { get; }

    /// <summary>Its integrated intensity. <see cref="Actual"/> minus this has mean zero, and variance about this.</summary>
    public double Expected { get; }

    /// <summary>The standard error of <see cref="Expected"/>; zero where every rate has an exact integral.</summary>
    public double SamplingError { get; }

    /// <summary>Whether actual and expected agree, by Bernstein's inequality for counts.</summary>
    public Verdict Check(double falseAlarmRate)
    {
        double level = Math.Log(2 / Law.Checked(falseAlarmRate));
        double tolerance = (2 * level / 3) + Math.Sqrt(2 * level * (Expected + (SamplingError * SamplingError)));
        double gap = Math.Abs(Actual - Expected);
        return new Verdict(gap <= tolerance, gap, tolerance, falseAlarmRate, ToString());
    }

    /// <summary>Name, actual and expected.</summary>
    public override string ToString() =>
        Say($"'{Name}' happened {Actual:N0} times, against {Expected:N1} expected")
        + (SamplingError > 0 ? Say($" (±{SamplingError:G2})") : "");
}

/// <summary>Compares a run with its own model.</summary>
public static class Experience
{
    /// <summary>
    /// For each event, its occurrences beside its integrated intensity. Varying rates under a scale and sums over all pairs
    /// are sampled, with a seed of their own, and the others integrated. The run must have kept its history of traits.
    /// </summary>
    public static IReadOnlyList<EventExperience> ActualAgainstExpected<T>(this Run<T> run)
    {
        run.Population.RequireTraitsAt(run.Start);
        var table = new SpellTable<T>(run.Population, run.Start);
        var lived = LivedTime.Of(run.Population, run.Start);
        var sampler = new RateSampler<T>(run, Array.FindAll(table.All, spell => !spell.IsEmpty));
        (double, double) Integral(ModelEvent<T> modelEvent, Term<T> rate)
        {
            try
            {
                return sampler.Integrate(modelEvent, rate) ?? (Exactly(run, table, lived, modelEvent, rate), 0);
            }
            catch (ModelFault fault)
            {
                throw ModelException.In(modelEvent.Name, $"has no expected number. {fault.Message}");
            }
        }
        EventExperience RowOf(ModelEvent<T> modelEvent)
        {
            modelEvent.RequireNoMateChoice("an expected number");
            double expected = 0;
            double variance = 0;
            foreach (Term<T> rate in modelEvent.Terms.Where(rate => !rate.IsOff))
            {
                (double part, double error) = Integral(modelEvent, rate);
                expected += part;
                variance += error;
            }
            return new EventExperience(
                modelEvent.Name,
                run.Occurrences(modelEvent.Name),
                expected,
                Math.Sqrt(variance)
            );
        }
        return [.. run.Model.Events.Select(entry => RowOf(entry.Part))];
    }

    private static double Exactly<T>(
        Run<T> run,
        SpellTable<T> table,
        LivedTime lived,
        ModelEvent<T> modelEvent,
        Term<T> rate
    )
    {
        var context = new RateContext(FunctionGrid.For(modelEvent, lived));
        if (rate.IsTotal)
        {
            var total = new TotalRate<T>(
                rate,
                modelEvent.Kind == Effect.Entry,
                run.Start,
                run.End,
                new(table),
                context
            );
            return FunctionGrid.Settle([context.Grid], total.Integral);
        }

        // A spell of no length counts, since an exact date may be what ended it.
        bool IsInRun(Stretch<T> spell) => spell.From <= spell.To && (spell.To > run.Start || spell.To == run.End);
        if (
            !Exposure<T>.SeesOthers(rate)
            && table.All.Any(spell => IsInRun(spell) && rate.Own.Of(spell.Traits).HasDates)
        )
            throw ModelException.In(
                modelEvent.Name,
                "has a Hazard.exactly, which is certain and so has no expected number. Compare a model without it."
            );
        var exposure = new Exposure<T>(rate, new(table), context);
        double Over(Stretch<T> spell, int place) =>
            spell.IsEmpty ? 0 : exposure.Integral(spell.Individual, spell.To, place);
        return FunctionGrid.Settle([context.Grid], () => table.All.Select(Over).Sum());
    }
}
