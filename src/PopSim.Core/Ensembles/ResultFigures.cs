using System.Text.Json;
using PopSim.Core.Randomness;

namespace PopSim.Core.Ensembles;

/// <summary>A result's JSON as numbers, so that the results of two builds can be compared whatever their type.</summary>
internal sealed class ResultFigures
{
    private const int MostSingleFigures = 1000;

    // The library's notes on a result, which may differ between builds where the result does not.
    private static readonly HashSet<string> Notes = ["Proposed", "RunOffs", "UntracedEvents"];

    private readonly List<Figure> figures = [];

    public ResultFigures(string json)
    {
        using var document = JsonDocument.Parse(json);
        Add(document.RootElement, 0, 0);
    }

    /// <summary>Whether two numbers differ by more than another order of adding would explain.</summary>
    public static bool Differ(double first, double second) =>
        Math.Abs(first - second) > 1e-9 * Math.Max(Math.Abs(first), Math.Abs(second));

    public bool AgreeWith(ResultFigures other) =>
        figures.Count == other.figures.Count
        && figures
            .Zip(other.figures)
            .All(pair => pair.First.Place == pair.Second.Place && !Differ(pair.First.Value, pair.Second.Value));

    /// <summary>By their places: the first figures, and the sum of each figure over the items of its arrays.</summary>
    public Dictionary<ulong, double> Statistics()
    {
        Dictionary<ulong, double> statistics = [];
        foreach (Figure figure in figures.Where(figure => figure.Column != figure.Place))
            statistics[figure.Column] = statistics.GetValueOrDefault(figure.Column) + figure.Value;
        foreach (
            Figure figure in figures.Where(
                (figure, number) => number < MostSingleFigures || figure.Column == figure.Place
            )
        )
            statistics[figure.Place] = figure.Value;
        return statistics;
    }

    private void Add(JsonElement json, ulong place, ulong column)
    {
        switch (json.ValueKind)
        {
            case JsonValueKind.Object:
                foreach (JsonProperty part in json.EnumerateObject().Where(part => !Notes.Contains(part.Name)))
                    Add(part.Value, Keys.Mix(place + Keys.Of(part.Name)), Keys.Mix(column + Keys.Of(part.Name)));
                break;
            case JsonValueKind.Array:
                figures.Add(new Figure(place, column, json.GetArrayLength()));
                foreach ((int index, JsonElement item) in json.EnumerateArray().Index())
                    Add(item, Keys.Derive(place, index), Keys.Derive(column, -2));
                break;
            default:
                figures.Add(new Figure(place, column, ValueOf(json)));
                break;
        }
    }

    // Any other value stands as a number from 0 to 1 that its text decides.
    private static double ValueOf(JsonElement json) =>
        json.ValueKind switch
        {
            JsonValueKind.Number => json.GetDouble(),
            JsonValueKind.True => 1,
            JsonValueKind.False => 0,
            _ => (double)Keys.Of(json.GetRawText()) / ulong.MaxValue,
        };

    /// <summary>The place is a hash of the path to the value, and the column is the same without the indices of arrays.</summary>
    private readonly record struct Figure(ulong Place, ulong Column, double Value);
}
