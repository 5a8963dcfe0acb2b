namespace PopSim;

/// <summary>
/// Notes what is doubtful in the published tables that a run meets. Shared by its threads, and reported at the end so
/// that their order changes nothing.
/// </summary>
internal sealed class TableWatch<T>
{
    private readonly Model<T> model;
    private readonly double horizon;
    private readonly Lock gate = new();
    private readonly HashSet<Warning> warnings = [];

    // By part: the largest first age that someone was found below. Infinity for a part that is not watched.
    private readonly double[] firstAges;
    private Warning[]? lastNoted;

    public TableWatch(Model<T> model, double horizon)
    {
        this.model = model;
        this.horizon = horizon;
        firstAges = Columns.Filled(double.PositiveInfinity, model.All.Length);
        foreach ((int part, ModelEvent<T> modelEvent) in model.Events)
        {
            if (modelEvent.Kind is Effect.Death or Effect.Departure && !HasRateForTheYoung(modelEvent))
                firstAges[part] = 0;
            foreach (Rate<T> rate in modelEvent.Rates)
            {
                if (rate is PoissonRate<T> { Hazard.Curve.Source: { } source })
                    Note(source);
            }
        }
    }

    /// <summary>A life starts to run the hazard at the given date.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Meet(int part, in Hazard hazard, in Origins origins, double time)
    {
        if (hazard.Curve?.Source is { } source && MayLackRates(part, source) && time < origins.Age + source.FirstAge)
            Check(part, hazard, origins, time);
    }

    /// <summary>The same for lanes that share a curve. Of those who are too young, the youngest and oldest stand for all.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Meet(int part, TableSource source, Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        if (!MayLackRates(part, source))
            return;
        Held<double> time = paths.Time;
        Held<double> birth = paths.Birth;
        double oldEnough = source.FirstAge - TableGap.Grace;
        (double Age, int Lane) youngest = (double.PositiveInfinity, -1);
        (double Age, int Lane) oldest = (double.NegativeInfinity, -1);
        foreach (int lane in lanes)
        {
            double age = time[lane] - birth[lane];
            if (age >= oldEnough || risks.Hazards[lane].Level > 0)
                continue;
            if (age < youngest.Age)
                youngest = (age, lane);
            if (age > oldest.Age)
                oldest = (age, lane);
        }
        if (youngest.Lane < 0)
            return;
        foreach (int lane in (ReadOnlySpan<int>)[youngest.Lane, oldest.Lane])
        {
            paths.Current = lane;
            Check(part, risks.Hazards[lane], paths.OriginsOf(lane), time[lane]);
        }
    }

    public void Report(WarningLog log)
    {
        foreach (Warning warning in warnings.OrderBy(warning => warning.Message, StringComparer.Ordinal))
            log.Add(warning);
        for (int part = 0; part < firstAges.Length; part++)
        {
            double firstAge = firstAges[part];
            if (firstAge is 0 or double.PositiveInfinity)
                continue;
            log.Add(
                "younger than a table",
                Say(
                    $"Event '{model.All[part].Name}' takes its rate from a table that starts at age {firstAge}, and meets "
                ) + $"someone younger, to whom it cannot happen until then. {TableGap.Cure(firstAge)}"
            );
        }
    }

    // Several rates of one event add up, so one that is no such table covers for the others.
    private static bool HasRateForTheYoung(ModelEvent<T> modelEvent) =>
        modelEvent.Rates.Count(rate => !rate.IsOff) > 1
        && Array.Exists(modelEvent.Rates, rate =>
            !rate.IsOff && rate is not HazardRate<T> { Shared.Source.FirstAge: > 0 }
        );

    [MethodImpl(AggressiveInlining)]
    private bool MayLackRates(int part, TableSource source)
    {
        if (source.Warnings.Length > 0 && source.Warnings != lastNoted)
            Note(source);
        return source.FirstAge > firstAges[part];
    }

    private void Note(TableSource source)
    {
        lock (gate)
        {
            warnings.UnionWith(source.Warnings);
            lastNoted = source.Warnings;
        }
    }

    private void Check(int part, in Hazard hazard, in Origins origins, double time)
    {
        if (!TableGap.IsMet(hazard, origins, time, Math.Min(horizon, origins.Age + model.MaxAge)))
            return;
        lock (gate)
            firstAges[part] = Math.Max(firstAges[part], hazard.Curve!.Source!.FirstAge);
    }
}
