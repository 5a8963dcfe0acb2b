using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>The ids in a table of lives. A whole number is its own id, and anything else is a reference.</summary>
internal sealed class IdColumn(TableReader table)
{
    public const int HighestId = int.MaxValue - 1;

    private readonly HashSet<int> owned = [];

    public ReferenceNumbers References { get; } = new();

    public static int? Number(CellValues values, int column) =>
        values.TryWhole(column) is >= 0 and <= HighestId and long number ? (int)number : null;

    public int Read(int column, bool mayRepeat)
    {
        const string ByRow = "or number the lives by row with ReadOptions.withoutColumn \"id\"";
        if (Number(table.Values, column) is { } number)
            return number;
        string text = table.Values.Text(column);
        if (table.Values.IsMissing(column) || ClassLabel.IsTotal(text))
            throw table.Fault($"'{text}' is no life's id. Give it one, {ByRow}. {table.HowToLeaveOut}.", column);
        int standIn = References.StandIn(text);
        return mayRepeat || owned.Add(standIn)
            ? standIn
            : throw table.Fault($"'{Brief(text)}' is used twice. Give each life its own id, {ByRow}.", column);
    }
}
