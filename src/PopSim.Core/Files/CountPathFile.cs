using PopSim.Core.Files;

namespace PopSim;

/// <summary>Writes paths of counts.</summary>
public static class CountPathFile
{
    /// <summary>
    /// Writes the columns time, event and one for each species: a row for the start and one after each jump, step or
    /// action, or a row for each date of the grid. A failed write leaves any old file whole.
    /// </summary>
    public static void WriteCsv(this CountPath path, string file)
    {
        CellKind kind = Require.Given(path).Method.AllowsFractions ? CellKind.Number : CellKind.Whole;
        Column[] columns =
        [
            new("time", CellKind.Number),
            new("event", CellKind.Text),
            .. path.Final.Species.Select(species => new Column(species.Name, kind)),
        ];

        // Species may differ in case or punctuation alone, as the gene a and the protein A do.
        if (path.Final.Species.FirstOrDefault(species => species.Name is "time" or "event") is { } clash)
            throw new ArgumentException($"Two columns would be called '{clash}'. Rename that species.");
        object Cell(double count) => kind == CellKind.Whole ? (object)(long)count : count;
        Csv.Write(
            file,
            columns,
            path.Rows().Select(row => (object?[])[row.Date, row.Name, .. row.Counts.Select(Cell)])
        );
    }
}
