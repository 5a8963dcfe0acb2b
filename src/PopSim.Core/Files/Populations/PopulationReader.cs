using System.Security.Cryptography;
using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>Opens a table of lives, and hands it to the reader of saved populations or to that of anyone else's.</summary>
internal static class PopulationReader
{
    private static readonly string[] Roles =
        "birth age entry death out id parent second_parent cause since weight".Split(' ');
    private static readonly string[] StudyOptions =
    [
        ReadSettings.StatusName,
        ReadSettings.FollowUpName,
        ReadSettings.SpellStartName,
        ReadSettings.SpellStopName,
    ];

    public static Population<T> Read<T>(string path, ReadSettings settings)
    {
        var shape = Shape.Of(typeof(T), "traits");
        string[] fields = [.. shape.Columns.Select(column => column.Name)];
        ColumnFinder.RequireUsualNames(
            path,
            settings,
            [.. Roles, .. fields],
            [.. StudyOptions, .. fields.Select(field => SavedColumns.OfField(field, SavedState.CurrentFormat))]
        );
        string? ofStudy = settings.NameGiven(ReadSettings.SpellStartName)
            ?? settings.NameGiven(ReadSettings.FollowUpName);
        string[] keys = ofStudy is null ? [.. settings.NamesOf("birth"), .. settings.NamesOf("age")] : [ofStudy];
        var rule = new HeaderRule($"a column {string.Join(" or ", keys)}", names =>
            ColumnName.FindFirst(names, keys).FirstOrDefault(-1)
        );
        using var table = new TableReader(path, settings, rule);
        table.Columns.RequireLeftOutExist([.. Roles, .. fields]);
        bool isSaved =
            !table.Columns.IsLeftOut(SavedColumns.State)
            && ColumnName.FindFirst(table.Header.Columns, [SavedColumns.State, SavedColumns.Check]).Length > 0;
        if (isSaved && StudyOptions.Any(option => settings.NameGiven(option) is not null))
            throw new DataFileException(
                path,
                "PopSim saved it, with its own ends and spells. Remove the options status, followUp and spells."
            );
        Population<T> population = isSaved
            ? new SavedPopulationReader<T>(table, shape).Read()
            : LifeFileReader.Read<T>(table, shape);
        Provenance known =
            table.HasLeftOutRows && !settings.Filters.IsEmpty
                ? OfChosenRows(population, table, isSaved)
                : population.Provenance;
        return new Population<T>(population.History, known) { Report = table.Report() };
    }

    // Other choices of rows from the same file are parts of one population with this one.
    private static Provenance OfChosenRows<T>(Population<T> chosen, TableReader table, bool isSaved)
    {
        Provenance known = chosen.Provenance with { LeftOutUntil = chosen.Date };
        if (!isSaved)
            return known with { IsFiltered = table.Settings.NameGiven("parent") is not null };
        using FileStream? bytes = File.Exists(table.Path) ? SharedFile.Open(table.Path) : null;
        var cut = Cut.OfUnseen(bytes is null ? 0 : BitConverter.ToInt64(SHA256.HashData(bytes)), known.NextId);
        Provenance own = chosen.Part(chosen.Blocks, keepsActions: true).Provenance;
        return known with { IsFiltered = true, Cuts = [.. known.Cuts, cut], Events = own.Events, Links = own.Links };
    }
}
