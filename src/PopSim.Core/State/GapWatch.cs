using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Vectors;

namespace PopSim.Core.State;

/// <summary>
/// Refuses a life whose hazard says nothing where it stands. A gap that lies ahead is kept as a date, like an exact
/// one, since the life may end or change its traits first. Shared by the threads of a run.
/// </summary>
internal sealed class GapWatch<T>
{
    private readonly Reading[] readings; // By part.
    private readonly bool[] areAhead; // By part. Threads only ever set them.
    private readonly Dating dating;
    private readonly double horizon;
    private readonly double maxAge;

    public GapWatch(Model<T> model, Population<T> start, double horizon)
    {
        var era = new Era(start.Outset.Date, horizon);
        dating = era.Dating;
        this.horizon = horizon;
        maxAge = model.MaxAge;
        readings = new Reading[model.All.Length];
        areAhead = new bool[model.All.Length];
        foreach ((int part, ModelEvent<T> modelEvent) in model.Events)
        {
            readings[part] = new Reading(Reading.UseOf(modelEvent.Kind), era);
            foreach (Term<T> rate in modelEvent.Terms.Where(rate => rate.IsTotal))
                rate.Own.Shared.RequireRatesOverTime(modelEvent.Name, start.Date, era);
        }
    }

    /// <summary>Whether any life has had a gap ahead of it under this part.</summary>
    public bool IsAhead(int part) => areAhead[part];

    /// <summary>The first gap of a life that runs the hazard from the given date, if the run could bring it there.</summary>
    public Gap? Next(int part, in Hazard hazard, in Origins origins, double time) =>
        hazard.GapOn(origins, time, Math.Min(horizon, origins.Age + maxAge), readings[part]);

    /// <summary>A life takes up the hazard. It is refused at once, or else this gives the date of its refusal, or infinity.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Meet(int part, in Hazard hazard, in Origins origins, double time) =>
        hazard.Curve is not { } curve || CoverageOf(part, curve).IsLifelong
            ? double.PositiveInfinity
            : Check(part, hazard, origins, time);

    /// <summary>The same for lanes that share a curve.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Meet(int part, Curve curve, Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        Coverage sure = CoverageOf(part, curve);
        if (sure.IsLifelong)
            return;
        Held<double> time = paths.Time;
        Held<double> birth = paths.Birth;
        foreach (int lane in lanes)
        {
            if (sure.Holds(time[lane] - birth[lane], horizon - birth[lane]))
                continue;
            paths.Current = lane;
            Check(part, risks.Hazards[lane], paths.OriginsOf(lane), time[lane]);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private Coverage CoverageOf(int part, Curve curve) => curve.Coverage.For(readings[part].Use, dating);

    private double Check(int part, in Hazard hazard, in Origins origins, double time)
    {
        if (Next(part, hazard, origins, time) is not { } gap)
            return double.PositiveInfinity;
        if (gap.Date <= time)
            throw new ModelFault(gap.Message);
        if (!areAhead[part]) // A write would take the line from other threads' caches.
            areAhead[part] = true;
        return gap.Date;
    }
}
