using PopSim.Core.Hazards;
using PopSim.Core.Vectors;

namespace PopSim.Core.Counts;

/// <summary>One transition during a run.</summary>
internal sealed class Jump(Transition transition, int index, SpeciesOrder order)
{
    public readonly int Index = index;
    public readonly Transition Transition = transition;
    public readonly (int Species, double Amount)[] Changes = Array.ConvertAll(transition.Of.Changes, change =>
        (order.PositionOf(change.Species), (double)change.Amount)
    );
    public readonly Func<CountView, double>? ByState = transition.Of.ByState;
    public readonly Func<CountView, double, double>? ByTime = transition.Of.ByTime;
    public readonly Action<Rng, CountEditor>? Effect = transition.Of.Effect;
    public readonly Hazard Season = transition.Of.Season ?? Hazard.Constant(1);
    public readonly bool DependsOnTime =
        transition.Of.ByTime is not null || transition.Of.Season is { IsConstant: false };

    /// <summary>The value of <see cref="ByState"/> for the current counts.</summary>
    public double Factor = double.PositiveInfinity;
    public double SeasonBound = 1;
    public long Accepted;
    public long Rejected;

    public static ModelFault OutOfRange(Species species, double count) =>
        new(
            Say($"The jump would make '{species}' {count}. ")
                + (
                    count < 0
                        ? "Make its rate zero wherever there is too little to take."
                        : "Counts overflow at 9e15: look for growth that nothing holds back."
                )
        );

    /// <summary>Changes the counts by so many of these jumps, with no check.</summary>
    [MethodImpl(AggressiveInlining)]
    public void AddTo(Held<double> counts, double times)
    {
        foreach ((int species, double amount) in Changes)
            counts[species] += times * amount;
    }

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
