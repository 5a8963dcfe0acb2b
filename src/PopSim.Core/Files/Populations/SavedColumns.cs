namespace PopSim.Core.Files;

/// <summary>The columns of a saved population. Later formats may add any whose name starts with popsim.</summary>
internal static class SavedColumns
{
    public const string State = "popsim";
    public const string Check = "popsim_check";

    /// <summary>Since format 3, it follows parent where any life has a second parent.</summary>
    public const string SecondParent = "second_parent";

    /// <summary>Before the traits.</summary>
    public static readonly Column[] OfLife =
    [
        new("id", CellKind.Whole),
        new("parent", CellKind.Whole),
        new("birth", CellKind.Number),
        new("entry", CellKind.Number),
        new("death", CellKind.Number),
        new("out", CellKind.Truth),
        new("cause", CellKind.Text),
    ];

    /// <summary>After the traits, and before <see cref="Check"/>.</summary>
    public static readonly Column[] OfSpell =
    [
        new("since", CellKind.Number),
        new("changed", CellKind.Number),
        new("changed_by", CellKind.Text),
        new("as_of", CellKind.Number),
        new(State, CellKind.Text),
    ];

    /// <summary>A field's column, moved aside if the format keeps that name.</summary>
    public static string OfField(string name, int format)
    {
        string plain = Names.Plain(name);
        bool isKept =
            (plain.StartsWith("trait", StringComparison.Ordinal) && plain != "traits")
            || (format > 1 && plain.StartsWith(State, StringComparison.Ordinal))
            || (format > 2 && plain == Names.Plain(SecondParent))
            || OfLife.Concat(OfSpell).Any(column => Names.Plain(column.Name) == plain);
        return isKept ? $"trait_{name}" : name;
    }
}
