namespace PopSim;

/// <summary>Integrates rates along a finished run, from its record alone and with no engine's help.</summary>
internal sealed class Replay<T>
{
    private readonly Run<T> run;
    private readonly SpellTable<T> table;
    private readonly Stretch<T>[] spells;
    private readonly VariableSetting[] settings;
    private readonly (double Time, int Spell, bool Starts)[] turns; // A negative spell stands for a setting.

    public Replay(Run<T> run)
    {
        this.run = run;
        run.Population.RequireTraitsAt(run.Start);
        table = new SpellTable<T>(run.Population, run.Start);
        spells = Array.FindAll(table.All, spell => !spell.IsEmpty);
        settings = [.. run.Population.Provenance.Variables.Settings.Where(setting => setting.Date > run.Start)];
        turns =
        [
            .. settings.Select(setting => (setting.Date, -1, false)),
            .. spells.SelectMany(
                (spell, index) => new[] { (spell.Individual.Time, index, true), (spell.To, index, false) }
            ),
        ];
        Array.Sort(turns);
    }

    /// <summary>The integral of the event's total rate, and the variance of the part that was sampled.</summary>
    public (double Integral, double Variance) Integrate(ModelEvent<T> modelEvent)
    {
        double integral = 0;
        double variance = 0;
        foreach (Rate<T> rate in modelEvent.Rates.Where(rate => !rate.IsOff))
        {
            (double part, double error) = Exactly(modelEvent, rate) is { } exact
                ? (exact, 0)
                : Sample(modelEvent, rate);
            integral += part;
            variance += error;
        }
        return (integral, variance);
    }

    private double? Exactly(ModelEvent<T> modelEvent, Rate<T> rate)
    {
        if (rate.IsScoped)
            return Enumerable.Range(0, table.All.Length).Sum(new RateHistory<T>(rate, table).Integral);
        if (rate is PoissonRate<T> { Scale: null, Hazard.CallsUser: false } poisson && modelEvent.Kind == Effect.Entry)
            return poisson.Hazard.Integral(default, run.Start, run.End);
        if (rate is not HazardRate<T> { Scale: null } byLife)
            return null;
        foreach (LifeBlock<T> block in run.Population.Blocks)
            RequireNoDates(modelEvent, byLife, block);
        double integral = 0;
        foreach ((Individual<T> individual, double to, _) in spells)
        {
            Hazard hazard = byLife.Of(individual.Traits);
            if (hazard.CallsUser)
                return null;
            integral += hazard.Integral(individual.Origins, individual.Time, to);
        }
        return integral;
    }

    private void RequireNoDates(ModelEvent<T> modelEvent, HazardRate<T> rate, LifeBlock<T> block)
    {
        for (int row = 0; row < block.Count; row++)
        {
            foreach (SpellRecord<T> spell in block.SpellsOf(row))
            {
                if (spell.To > run.Start && spell.From <= run.End && rate.Of(spell.Traits).HasDates)
                    throw ModelException.In(
                        modelEvent.Name,
                        "has a Hazard.exactly, which is certain and so has no expected number. Compare a model without it."
                    );
            }
        }
    }

    // Between two turns the living and the census stand still. Each such stretch is a stratum, sampled on its own.
    private (double Integral, double Variance) Sample(ModelEvent<T> modelEvent, Rate<T> rate)
    {
        var stream = new RandomStream(Keys.Derive(Keys.Of("replay " + modelEvent.Name), run.Log.Seed));
        var living = new List<int>();
        int[] positions = new int[spells.Length];
        var variables = new VariableValues(run.Population.Provenance.Variables.At(run.Start));
        var census = new Census<T>(living.Select(spell => spells[spell].Individual.Traits), variables);
        int settled = 0;
        double integral = 0;
        double variance = 0;
        double from = run.Start;
        foreach ((double to, int spell, bool starts) in turns.Append((run.End, -1, false)))
        {
            if (to > from && (living.Count > 0 || modelEvent.Kind == Effect.Entry))
            {
                int draws = 16 + (int)(50_000 * (to - from) / (run.End - run.Start));
                double sum = 0;
                double squares = 0;
                for (int draw = 0; draw < draws; draw++)
                {
                    double value =
                        TotalRate(rate, living, from + (stream.NextDouble() * (to - from)), ref stream) * (to - from);
                    sum += value;
                    squares += value * value;
                }
                double scale = sum > 0 ? rate.ScaleAt(census) : 0;
                integral += scale * sum / draws;
                variance += scale * scale * Math.Max(0, squares - (sum * sum / draws)) / draws / (draws - 1);
            }
            from = to;
            if (spell < 0)
            {
                if (settled < settings.Length)
                    variables.Set(settings[settled++]);
                continue;
            }
            if (starts)
            {
                positions[spell] = living.Count;
                living.Add(spell);
                census.Add(spells[spell].Individual.Traits);
                continue;
            }
            int last = living[^1];
            living[positions[spell]] = last;
            positions[last] = positions[spell];
            living.RemoveAt(living.Count - 1);
            census.Remove(spells[spell].Individual.Traits);
        }
        return (integral, variance);
    }

    /// <summary>An unbiased estimate of the unscaled total, from one individual and one partner.</summary>
    private double TotalRate(Rate<T> rate, List<int> living, double time, ref RandomStream stream)
    {
        if (rate is PoissonRate<T> poisson)
            return poisson.Hazard.At(default(Origins), time);
        if (living.Count == 0)
            return 0;
        Individual<T> individual = Draw(living, time, ref stream);
        Individual<T> partner = rate is PairRate<T> ? Draw(living, time, ref stream) : default;
        return living.Count
            * rate switch
            {
                IntensityRate<T> given => ModelFault.CheckedRate(given.Intensity(individual), given.Bound),
                PairRate<T> pair => pair.ExcludesSelf && partner.Id == individual.Id
                    ? 0
                    : living.Count * pair.Between(individual, partner),
                _ => ((HazardRate<T>)rate).Of(individual.Traits).At(individual.Origins, time),
            };
    }

    private Individual<T> Draw(List<int> living, double time, ref RandomStream stream) =>
        spells[living[stream.NextIndex(living.Count)]].Individual.At(time);
}
