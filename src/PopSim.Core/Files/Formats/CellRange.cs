using System.Globalization;
using System.Text.RegularExpressions;

namespace PopSim.Core.Files;

/// <summary>A rectangle of cells. Rows count from 1 and columns from 0; both ends are included.</summary>
internal sealed partial record CellRange(int? FirstRow, int LastRow, int FirstColumn, int LastColumn)
{
    public static readonly CellRange All = new(null, int.MaxValue, 0, int.MaxValue);

    /// <summary>As a spreadsheet writes it. Any of the four parts may be left out.</summary>
    public static CellRange Parse(string text)
    {
        GroupCollection parts = Pattern().Match(text.Replace("$", "", StringComparison.Ordinal).Trim()).Groups;
        int? Row(string name) =>
            parts[name].Success ? int.Parse(parts[name].Value, CultureInfo.InvariantCulture) : null;
        int? Column(string name) => parts[name].Success ? ColumnOf(parts[name].Value) : null;
        var range = new CellRange(
            Row("top"),
            Row("bottom") ?? int.MaxValue,
            Column("left") ?? 0,
            Column("right") ?? int.MaxValue
        );
        return range != All && (range.FirstRow ?? 1) <= range.LastRow && range.FirstColumn <= range.LastColumn
            ? range
            : throw new ArgumentException(
                $"'{text}' is not a range of cells. Write it from top left to bottom right, as \"A7:F108\", \"7:108\", \"7:\" or \"A:F\"."
            );
    }

    public static int ColumnOf(string letters) =>
        letters.Aggregate(0, (column, letter) => (26 * column) + (char.ToUpperInvariant(letter) - 'A' + 1)) - 1;

    public static string LettersOf(int column) =>
        (column < 26 ? "" : LettersOf((column / 26) - 1)) + (char)('A' + (column % 26));

    public bool HasColumn(int column) => FirstColumn <= column && column <= LastColumn;

    public RowSource Cut(RowSource rows) => this == All ? rows : new RowsInRange(rows, this);

    [GeneratedRegex(
        "^(?<left>[A-Za-z]{1,3})?(?<top>[1-9][0-9]{0,8})?(:(?<right>[A-Za-z]{1,3})?(?<bottom>[1-9][0-9]{0,8})?)?$"
    )]
    private static partial Regex Pattern();

    private sealed class RowsInRange(RowSource rows, CellRange range) : RowSource
    {
        private int FirstColumn => Defect is null ? range.FirstColumn : 0;

        public override int Line => rows.Line;

        public override int Count => Math.Max(0, Math.Min(rows.Count - 1, range.LastColumn) + 1 - FirstColumn);

        public override string? Defect => rows.Defect;

        public override Cell this[int column] => rows[FirstColumn + column];

        public override bool MoveNext()
        {
            while (rows.MoveNext() && Line <= range.LastRow)
            {
                if (Line >= (range.FirstRow ?? 1))
                    return true;
            }
            return false;
        }

        public override void Dispose() => rows.Dispose();
    }
}
