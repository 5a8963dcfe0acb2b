namespace PopSim;

/// <summary>The counts as they stand during a run. Valid only during the call that receives it.</summary>
public sealed class CountView
{
    /// <summary>By species index; negative for a species that the run does not have.</summary>
    internal readonly double[] Values;

    internal CountView(CountState start)
    {
        Values = Columns.Filled(-1.0, start.All.Length == 0 ? 0 : start.All.Max(species => species.Index) + 1);
        for (int i = 0; i < start.All.Length; i++)
            Values[start.All[i].Index] = start.Values[i];
    }

    /// <summary>The count of a species.</summary>
    public double this[Species species]
    {
        [MethodImpl(AggressiveInlining)]
        get =>
            Values is var values
            && (uint)species.Index < (uint)values.Length
            && values[species.Index] is >= 0 and double count
                ? count
                : throw CountState.Unknown(species);
    }
}

/// <summary>The counts, in the hands of an action. Valid only during the call that receives it.</summary>
public sealed class CountEditor
{
    private readonly CountView view;
    private readonly bool allowsFractions;

    internal CountEditor(CountView view, bool allowsFractions) =>
        (this.view, this.allowsFractions) = (view, allowsFractions);

    /// <summary>The current date.</summary>
    public double Time { get; internal set; }

    /// <summary>The count of a species, which may be set to a whole number, zero or more.</summary>
    public double this[Species species]
    {
        get => view[species];
        set
        {
            _ = view[species];
            view.Values[species.Index] = CountState.Checked(species, value, allowsFractions);
        }
    }
}
