using PopSim.Core.Hazards;

namespace PopSim;

/// <summary>The counts, in the hands of an action or an effect. Valid only during the call that receives it.</summary>
public sealed class CountEditor
{
    private readonly CountView view;
    private readonly bool allowsFractions;
    private readonly double time;

    /// <summary>The date is NaN where one call stands for all dates.</summary>
    internal CountEditor(CountView view, bool allowsFractions, double time)
    {
        this.time = time;
        this.view = view;
        this.allowsFractions = allowsFractions;
    }

    /// <summary>The current date.</summary>
    public double Time =>
        double.IsNaN(time)
            ? throw new ModelFault(
                "A trigger or an effect that reads the date has endless outcomes, so the model cannot be solved. Simulate it, or let a dated action set a variable for it to read."
            )
            : time;

    /// <summary>The count of a species, which may be set to a whole number, zero or more.</summary>
    public double this[Species species]
    {
        get => view[species];
        set => view.Values[view.Order.PositionOf(species)] = CountState.Checked(species, value, allowsFractions);
    }

    /// <summary>The variable's value.</summary>
    public double ValueOf(Variable variable) => view.ValueOf(variable);

    /// <summary>Gives the variable a finite value, from now on.</summary>
    public void Set(Variable variable, double value) => view.Variables.Set(variable, value, time);
}
