using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Checks;

/// <summary>Integrates rates along a finished run, from its record alone and with no engine's help.</summary>
internal sealed class Replay<T>
{
    private readonly Run<T> run;
    private readonly SpellTable<T> table;
    private readonly Stretch<T>[] spells;
    private readonly LivedTime lived;
    private readonly RateSampler<T> sampler;

    public Replay(Run<T> run)
    {
        this.run = run;
        run.Population.RequireTraitsAt(run.Start);
        table = new SpellTable<T>(run.Population, run.Start);
        spells = Array.FindAll(table.All, spell => !spell.IsEmpty);
        lived = LivedTime.Of(run.Population, run.Start);
        sampler = new RateSampler<T>(run, spells);
    }

    /// <summary>The integral of the event's total rate, and the variance of the part that was sampled.</summary>
    public (double Integral, double Variance) Integrate(ModelEvent<T> modelEvent)
    {
        double integral = 0;
        double variance = 0;
        foreach (Term<T> rate in modelEvent.Terms.Where(rate => !rate.IsOff))
        {
            (double part, double error) = sampler.Integrate(modelEvent, rate) ?? (Exactly(modelEvent, rate), 0);
            integral += part;
            variance += error;
        }
        return (integral, variance);
    }

    private double Exactly(ModelEvent<T> modelEvent, Term<T> rate)
    {
        var grid = FunctionGrid.For(modelEvent, lived);
        return FunctionGrid.Settle([grid], Integrator(modelEvent, rate, new RateContext(grid)));
    }

    private Func<double> Integrator(ModelEvent<T> modelEvent, Term<T> rate, RateContext context)
    {
        if (rate.IsTotal)
            return new TotalRate<T>(
                rate,
                modelEvent.Kind == Effect.Entry,
                run.Start,
                run.End,
                new(table),
                context
            ).Integral;
        if (OwnRate<T>.Serves(rate))
        {
            if (rate.IsHazard)
                Array.ForEach(run.Population.Blocks, block => RequireNoDates(modelEvent, rate, block));
            var own = new OwnRate<T>(rate, context);
            return () => spells.Sum(spell => own.Integral(spell.Individual, spell.To));
        }
        var history = new RateHistory<T>(rate, table, context);
        return () => Enumerable.Range(0, table.All.Length).Sum(history.Integral);
    }

    private void RequireNoDates(ModelEvent<T> modelEvent, Term<T> rate, LifeBlock<T> block)
    {
        for (int row = 0; row < block.Count; row++)
        {
            foreach (SpellRecord<T> spell in block.SpellsOf(row))
            {
                if (spell.To > run.Start && spell.From <= run.End && rate.Own.Of(spell.Traits).HasDates)
                    throw ModelException.In(
                        modelEvent.Name,
                        "has a Hazard.exactly, which is certain and so has no expected number. Compare a model without it."
                    );
            }
        }
    }
}
