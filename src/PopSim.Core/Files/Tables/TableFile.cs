namespace PopSim.Core.Files;

/// <summary>A table located in a file of any format. <c>Rows</c> opens those under the header, given the columns in use.</summary>
internal sealed record TableFile(string Format, Header Header, Func<IEnumerable<int>, RowSource> Rows)
{
    private static readonly string[] UsualSeparators = [",", ";", "\t", "|", " "];

    /// <summary>The separators of a text file; null where cells have types.</summary>
    public string? Separators { get; private init; }

    /// <summary>Whether every row is data, as in Parquet.</summary>
    public bool HasOnlyData { get; init; }

    public static TableFile Open(string path, ReadSettings settings, HeaderRule rule, ReadLog log)
    {
        FileKind kind = FileKinds.Of(path);
        ReadSettings.RefuseIdle(
            path,
            $"it is {kind switch { FileKind.Text => "text", FileKind.Workbook => "a workbook", _ => "Parquet" }}",
            ("sheet", settings.Sheet is not null && kind != FileKind.Workbook),
            ("encoding", settings.Encoding is not null && kind != FileKind.Text),
            ("separators", settings.Separators is not null && kind != FileKind.Text),
            ("range", settings.Range != CellRange.All && kind == FileKind.Parquet),
            ("headerRows", settings.HeaderRows > 1 && kind == FileKind.Parquet)
        );
        return kind switch
        {
            FileKind.Workbook => InWorkbook(path, settings, rule, log),
            FileKind.Parquet => InParquet(path, settings, rule),
            _ => InText(path, settings, rule),
        };
    }

    private static TableFile InParquet(string path, ReadSettings settings, HeaderRule rule)
    {
        using var schema = ParquetRows.Open(path, []);
        ColumnName[] names = ColumnName.Merge(
            [
                [.. schema.Names.Select(name => settings.Relabelled(name.Trim()))],
            ],
            CellRange.All
        );
        var header = new Header(names, rule.KeyOf(names), 0, 0, []);
        return new TableFile("Parquet", header, columns => ParquetRows.Open(path, columns)) { HasOnlyData = true };
    }

    private static TableFile InWorkbook(string path, ReadSettings settings, HeaderRule rule, ReadLog log)
    {
        bool IsWanted(string name) => name.Equals(settings.Sheet ?? name, StringComparison.OrdinalIgnoreCase);
        var book = new Workbook(path, settings.Cancellation);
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
                throw new DataFileException(
                    path,
                    $"column {CellRange.LettersOf(column)} has lost its name: {problem}.",
                    line
                );
        }
        return new TableFile($"sheet '{name}' of a workbook", header, _ =>
            settings.Range.Cut(book.Sheet(name, header.LastLine + 1, settings.Range.FirstColumn + header.Key))
        );
    }

    private static TableFile InText(string path, ReadSettings settings, HeaderRule rule)
    {
        var text = new TextFile(path, settings.Encoding, settings.Cancellation);
        int firstLine = settings.Range.FirstRow ?? 1;
        using TextReader reader = text.Read();
        string[] head =
        [
            .. Enumerable
                .Range(0, firstLine + HeaderRule.LinesSearched)
                .Select(_ => reader.ReadLine())
                .TakeWhile(line => line is not null)!,
        ];
        string joined = string.Join('\n', head);
        Header? HeaderUnder(string separators)
        {
            using RowSource rows = TextFile.Rows(() => new StringReader(joined), firstLine, separators);
            Header? found = rule.Find(rows, settings);

            // Any title is a row of aligned words, so only the data under it shows a header of that kind.
            return separators == " " && settings.Separators is null && found?.HasData != true ? null : found;
        }

        (string separators, Header? header) = (settings.Separators is { } given ? [given] : UsualSeparators)
            .Where((separators, place) => place == 0 || joined.Contains(separators, StringComparison.Ordinal))
            .Select(separators => (Separators: separators, Header: HeaderUnder(separators)))
            .Where(choice => choice.Header is not null)
            .OrderBy(choice =>
                (!choice.Header!.HasData, choice.Header.Line, choice.Separators == " ", -choice.Header.Columns.Length)
            )
            .FirstOrDefault();
        if (header is null && TextFile.IsUndecoded(joined))
            throw new DataFileException(path, $"no header has {rule.Wanted}, and {TextFile.UndecodedProblem}.");
        if (header is null)
            throw rule.NotFound(path, settings, head.Skip(firstLine - 1).FirstOrDefault(line => line.Length > 0));
        if (settings.Separators is null && separators != "\t" && header.Names.Any(name => name.Contains('\t')))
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
}
