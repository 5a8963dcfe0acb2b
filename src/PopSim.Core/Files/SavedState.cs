using System.Text.Json;
using System.Text.Json.Serialization;

namespace PopSim;

/// <summary>What resuming needs besides the lives. Its names are part of the file format.</summary>
internal sealed record SavedState(
    int Format,
    int NextId,
    double TraitsKnownFrom,
    Label[] Labels,
    ActionInForce[] Actions
)
{
    // The latest ones, which resuming from the population's date needs, in a cell of bounded size.
    private const int MostActions = 300;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectRequiredConstructorParameters = true,
        RespectNullableAnnotations = true,
    };

    public static string Of(Provenance state) =>
        JsonSerializer.Serialize(
            new SavedState(
                PopulationFile.Version,
                state.NextId,
                state.TraitsKnownFrom,
                state.Labels,
                [.. state.Actions.OrderBy(action => action.To).TakeLast(MostActions)]
            ),
            Json
        );

    public static SavedState Read(TableReader table, int column)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(table.Text(column));
            int format = document.RootElement.GetProperty("format").GetInt32();
            return format == PopulationFile.Version
                ? document.Deserialize<SavedState>(Json)!
                : throw table.Fault(
                    Say(
                        $"it is in format {format}, and this PopSim reads format {PopulationFile.Version}. Update PopSim."
                    ),
                    column
                );
        }
        catch (Exception error)
            when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw table.Fault("the cell is not as PopSim wrote it. Restore it, or empty it.", column);
        }
    }
}
