namespace PopSim;

/// <summary>A table located in a file of any format. <c>Rows</c> opens those under the header, given the columns in use.</summary>
internal sealed record TableFile(string Format, Header Header, Func<IEnumerable<int>, RowSource> Rows)
{
    private static readonly string[] UsualSeparators = [",", ";", "\t", "|", " "];

    /// <summary>The separators of a text file; null where cells have types.</summary>
    public string? Separators { get; private init; }

    /// <summary>Whether every row is data, as in Parquet.</summary>
    public bool HasOnlyData { get; init; }

    /// <summary>Whether an empty cell might be an error, as in an xls workbook.</summary>
    public bool HidesErrors { get; private init; }

    public static TableFile Open(string path, ReadSettings settings, HeaderRule rule, ReadLog log)
    {
        byte[] start = new byte[4];
        using (FileStream stream = SharedFile.Open(path))
            stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        TableFile file = start switch
        {
            [0x50, 0x4B, 3, 4] => InWorkbook(path, settings, rule, log, isZip: true),
            [0xD0, 0xCF, 0x11, 0xE0] => InWorkbook(path, settings, rule, log, isZip: false),
            [0x50, 0x41, 0x52, 0x31] => InParquet(path, settings),
            _ => InText(path, TextFile.Open(path, start, settings.Encoding), settings, rule),
        };
        if (settings.Sheet is not null && (file.Separators is not null || file.HasOnlyData))
            log.Warn("idle option", "it is not a workbook, so ReadOptions.sheet does nothing. Remove that option.");
        if (file.Separators is null && (settings.Encoding is not null || settings.Separators is not null))
            log.Warn("idle option", "it is not text, so it has no encoding and no separators. Remove that option.");
        return file;
    }

    private static TableFile InParquet(string path, ReadSettings settings)
    {
        if (settings.Range != CellRange.All || settings.HeaderRows > 1)
            throw new DataFileException(
                path,
                "Parquet has no range and no header rows. Remove those options, and choose rows with ReadOptions.where."
            );
        using var schema = ParquetRows.Open(path, []);
        var header = new Header(Array.ConvertAll(schema.Names, name => new ColumnName(name.Trim())), 0, 0, 0, []);
        return new TableFile("Parquet", header, columns => ParquetRows.Open(path, columns)) { HasOnlyData = true };
    }

    private static TableFile InWorkbook(string path, ReadSettings settings, HeaderRule rule, ReadLog log, bool isZip)
    {
        bool IsWanted(string name) => name.Equals(settings.Sheet ?? name, StringComparison.OrdinalIgnoreCase);
        var book = new Workbook(path, isZip);
        List<(string Name, bool IsHidden, Header? Header)> sheets = book.Survey(
            (name, isHidden, rows) => (name, isHidden, IsWanted(name) ? rule.Find(rows, settings) : null)
        );
        if (!sheets.Exists(sheet => IsWanted(sheet.Name)))
            throw new DataFileException(
                path,
                $"it has no sheet '{settings.Sheet}'. Choose one of {QuotedFirst(sheets.Select(sheet => sheet.Name))}."
            );

        var tables = sheets.FindAll(sheet => sheet.Header is not null);
        if (tables.Exists(sheet => !sheet.IsHidden))
            tables.RemoveAll(sheet => sheet.IsHidden);
        if (tables.Count > 1)
            throw new DataFileException(
                path,
                $"the sheets {QuotedFirst(tables.Select(sheet => sheet.Name))} each hold a table. Name one with ReadOptions.sheet."
            );
        if (tables is not [(var name, _, { } header)])
            throw rule.NotFound(path, settings, null);
        if (sheets.Count > 1)
            log.Note($"Sheets skipped: {QuotedFirst(sheets.Select(sheet => sheet.Name).Except([name]))}");
        foreach (((int line, int column), string problem) in book.ErrorsIn(name))
        {
            if (line >= header.Line && line <= header.LastLine && settings.Range.HasColumn(column))
                log.Warn("error in header", $"column {CellRange.LettersOf(column)} has lost its name: {problem}.");
        }
        return new TableFile($"sheet '{name}' of a workbook", header, _ =>
            settings.Range.Cut(book.Sheet(name, header.LastLine + 1, settings.Range.FirstColumn + header.Key))
        )
        {
            HidesErrors = !isZip,
        };
    }

    private static TableFile InText(string path, TextFile text, ReadSettings settings, HeaderRule rule)
    {
        int firstLine = settings.Range.FirstRow ?? 1;
        string[] head = FirstLines(text, firstLine + HeaderRule.LinesSearched);
        string joined = string.Join('\n', head);
        Header? HeaderUnder(string separators)
        {
            using RowSource rows = TextFile.Rows(() => new StringReader(joined), firstLine, separators);
            return rule.Find(rows, settings, needsEqualWidth: separators == " ");
        }

        (string separators, Header? header) = (settings.Separators is { } given ? [given] : UsualSeparators)
            .Select(separators => (Separators: separators, Header: HeaderUnder(separators)))
            .Where(choice => choice.Header is not null)
            .OrderBy(choice =>
                (-choice.Header!.Evidence, choice.Header.Line, choice.Separators == " ", -choice.Header.Columns.Length)
            )
            .FirstOrDefault();
        if (header is null)
            throw rule.NotFound(path, settings, head.Skip(firstLine - 1).FirstOrDefault(line => line.Length > 0));
        if (
            settings.Separators is null
            && separators != "\t"
            && Array.Exists(header.Columns, name => name.Text.Contains('\t'))
        )
            throw new DataFileException(
                path,
                $"the header is split by tabs as well as by '{separators}'. Give both, as ReadOptions.separators \"{separators}\\t\".",
                header.Line
            );

        // A quoted name may run over several lines, so the header's last row is read again rather than counted.
        RowSource Rows()
        {
            RowSource rows = TextFile.Rows(text.Read, Math.Max(header.Line, header.LastLine), separators);
            if (!header.IsImplied)
                rows.MoveNext();
            return settings.Range.Cut(rows);
        }
        string layout =
            separators == " "
                ? "in aligned columns"
                : $"separated by '{separators.Replace("\t", "\\t", StringComparison.Ordinal)}'";
        return new TableFile($"text in {text.Encoding.WebName}, {layout}", header, _ => Rows())
        {
            Separators = separators,
        };
    }

    private static string[] FirstLines(TextFile text, int count)
    {
        using TextReader reader = text.Read();
        return [.. Enumerable.Range(0, count).Select(_ => reader.ReadLine()).TakeWhile(line => line is not null)!];
    }
}
