using PopSim.Core.Hazards;

namespace PopSim;

// Hazards that are written as formulas.
public readonly partial struct Hazard
{
    /// <summary>
    /// A formula of age, which needs no bound. The function is run once, to record it. It is an error for the formula to
    /// be negative, NaN or unbounded where it is needed.
    /// </summary>
    public static Hazard Formula(Func<Formula, Formula> rate) => Of(Expression.Record(rate));

    /// <summary>A formula of age, calendar time and duration, which needs no bound. The function is run once, to record it.</summary>
    public static Hazard FormulaOf(Func<FormulaClocks, Formula> rate) =>
        Of(Expression.Of(Require.Given(rate)(FormulaClocks.Instance)));

    private static Hazard Of(Expression formula) =>
        formula.Clocks == Clocks.None ? Constant(formula.At(0)) : Of(new FormulaCurve(formula));
}
