namespace PopSim;

/// <summary>One transition during a run.</summary>
internal sealed class Jump(Transition transition, int index)
{
    public readonly int Index = index;
    public readonly Transition Transition = transition;
    public readonly (int Species, double Amount)[] Changes = Array.ConvertAll(transition.Of.Changes, change =>
        (change.Species.Index, (double)change.Amount)
    );
    public readonly Func<CountView, double>? ByState = transition.Of.ByState;
    public readonly Func<CountView, double, double>? ByTime = transition.Of.ByTime;
    public readonly Hazard Season = transition.Of.Season ?? Hazard.Constant(1);

    /// <summary>The value of <see cref="ByState"/> for the current counts.</summary>
    public double Factor = double.PositiveInfinity;
    public double SeasonBound = 1;
    public double Cumulative;
    public long Accepted;
    public long Rejected;

    public bool DependsOnTime => ByTime is not null || !Season.IsConstant;

    [MethodImpl(AggressiveInlining)]
    public double Refresh(CountView view) =>
        ByState is { } factor ? Factor = ModelFault.CheckedFinite(factor(view)) : Factor;

    /// <summary>The rate at a date, once <see cref="Refresh"/> has seen the current counts.</summary>
    [MethodImpl(AggressiveInlining)]
    public double RateAt(CountView view, double time) =>
        Factor == 0 ? 0
        : ByTime is { } rate ? ModelFault.CheckedRate(ModelFault.CheckedFinite(rate(view, time)), Factor)
        : Factor * Season.At(default(Origins), time);
}
