using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>
/// What resuming needs besides the lives. Its names are part of the file format, and a new one must have a default.
/// It is JSON, cut into pieces that go down the column popsim.
/// </summary>
internal sealed record SavedState(
    int Format,
    int NextId,
    double TraitsKnownFrom,
    Label[] Labels,
    ActionInForce[] Actions,
    Column[]? Columns = null,
    double LivesKnownFrom = double.NegativeInfinity,
    bool HidesChanges = false,
    VariableSetting[]? Variables = null,
    SavedEvents? Events = null,
    SavedLinks[]? Links = null,
    SavedWeights? Weights = null,
    double? IndependentFrom = null,
    Outset? Outset = null,
    bool IsFiltered = false,
    string[]? UnrecordedChanges = null,
    string[]? CustomEvents = null,
    SortedDictionary<string, double>? InitialValues = null,
    Cut[]? Cuts = null,
    SortedDictionary<int, string>? References = null,
    bool IsClosedStudy = false,
    double? FiringsLostAt = null,
    double? LeftOutUntil = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] SavedFlow[]? Flows = null
)
{
    public const int CurrentFormat = 3;

    private const int PieceLength = 30_000; // A spreadsheet's cell holds 32,767 characters.
    private const int MostActionsInFormat1 = 300;

    private static readonly JsonSerializerOptions Json = new()
    {
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(), // Under dotnet run app.cs there is none by default.
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectRequiredConstructorParameters = true,
        RespectNullableAnnotations = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

    public static string[] Pieces<T>(Population<T> population, Column[] columns)
    {
        Provenance state = population.Provenance;
        var saved = new SavedState(
            CurrentFormat,
            state.NextId,
            state.TraitsKnownFrom,
            state.Labels,
            [.. state.Actions],
            columns,
            state.LivesKnownFrom,
            state.HidesChanges,
            [.. state.Variables.Settings],
            SavedEvents.Of(state.Events),
            Array.ConvertAll(state.Links, SavedLinks.Of),
            SavedWeights.Of(state.Weights),
            state.IndependentFrom,
            state.Outset,
            state.IsFiltered,
            state.UnrecordedChanges,
            state.CustomEvents,
            new(state.Variables.Initials, StringComparer.Ordinal),
            state.Cuts,
            new(population.OwnReferences.ToDictionary()),
            state.IsClosedStudy,
            state.FiringsLostAt,
            state.LeftOutUntil,
            SavedFlow.AllOf(state.Variables)
        );
        return [.. JsonSerializer.Serialize(saved, Json).Chunk(PieceLength).Select(piece => new string(piece))];
    }

    /// <summary>Null if the column is empty. No filter hides the rows that hold it.</summary>
    public static SavedState? Read(TableReader table, int column)
    {
        var text = new StringBuilder();
        foreach (string? piece in table.Scan(column).SkipWhile(piece => piece is null))
        {
            text.Append(piece);
            if (piece?.Length != PieceLength)
                break;
        }
        return text.Length == 0 ? null : Parse(text.ToString(), table.Path);
    }

    public Population<T> Restore<T>(Population<T> population) =>
        new(
            population.Blocks,
            population.Provenance with
            {
                NextId = Math.Max(NextId, population.Provenance.NextId),
                Labels = [.. population.Provenance.Labels.Union(Labels)],
                Actions = Firings.None.With(Actions),
                LivesKnownFrom = LivesKnownFrom,
                HidesChanges = HidesChanges,
                Variables = VariableLog
                    .None.WithInitials(InitialValues ?? [])
                    .With(Variables ?? [])
                    .WithPaths((Flows ?? []).Select(flow => (flow.Name, flow.Restore()))),
                Weights = Weights?.Restore() ?? LifeWeights.One,
                Outset = Outset,
                IsFiltered = IsFiltered,
                LeftOutUntil = LeftOutUntil ?? (IsFiltered ? population.Date : double.NegativeInfinity),
                UnrecordedChanges = UnrecordedChanges ?? [],
                CustomEvents = CustomEvents ?? [],
                IndependentFrom = IndependentFrom ?? population.Date,
                // A file without this key does not say of what it is a part, so the next id alone tells.
                Cuts = Cuts ?? (population.Count < NextId ? [Cut.OfUnseen(0, NextId)] : []),
                References = References ?? [],
                IsClosedStudy = IsClosedStudy,
                FiringsLostAt =
                    Format == 1 && Actions.Length == MostActionsInFormat1
                        ? Actions.Min(action => action.To)
                        : FiringsLostAt,
                Events = Events?.Restore(),
                Links = Array.ConvertAll(Links ?? [], links => links.Restore()),
                TraitsKnownFrom = Math.Max(TraitsKnownFrom, population.Provenance.TraitsKnownFrom),
            }
        );

    private static SavedState Parse(string text, string path)
    {
        try
        {
            int format = JsonSerializer.Deserialize<Heading>(text, Json)?.Format ?? throw new JsonException();
            if (format > CurrentFormat)
                throw new DataFileException(
                    path,
                    Say(
                        $"it is in format {format}, and this PopSim reads formats up to {CurrentFormat}. Update PopSim."
                    )
                );
            SavedState saved = JsonSerializer.Deserialize<SavedState>(text, Json)!;
            return
                saved.Columns?.Any(column => column.Name is null) == true
                || saved.Events?.IsWhole() == false
                || saved.Flows?.All(flow => flow?.IsWhole() == true) == false
                || saved.Weights?.IsWhole() == false
                || saved.Links?.All(links => links.IsWhole()) == false
                ? throw new JsonException()
                : saved;
        }
        catch (JsonException)
        {
            throw new DataFileException(
                path,
                "the cells are damaged or cut short. Restore the file; or, to read its lives alone, empty this column and use ReadOptions.allowEdits.",
                column: SavedColumns.State
            );
        }
    }

    /// <summary>What every format has, whatever else a later one changes.</summary>
    private sealed record Heading(int Format);
}
