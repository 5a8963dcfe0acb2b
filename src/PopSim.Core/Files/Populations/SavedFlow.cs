using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>A flowing variable's path in a saved file. Each piece is its two dates and its five values.</summary>
internal sealed record SavedFlow(string Name, double[][] Pieces)
{
    /// <summary>Null where nothing has flowed.</summary>
    public static SavedFlow[]? AllOf(VariableLog log) =>
        log.Paths.IsEmpty
            ? null
            :
            [
                .. log
                    .Paths.OrderBy(path => path.Key, StringComparer.Ordinal)
                    .Select(path => new SavedFlow(path.Key, [.. path.Value.Select(Numbers)])),
            ];

    public bool IsWhole() =>
        Array.TrueForAll(Pieces, piece => piece is { Length: 7 } && piece[0] < piece[1])
        && Pieces.Zip(Pieces.Skip(1)).All(pair => pair.First[1] <= pair.Second[0]);

    public IEnumerable<FlowPiece> Restore() =>
        Pieces.Select(piece => new FlowPiece(piece[0], piece[1], piece[2], piece[3], piece[4], piece[5], piece[6]));

    private static double[] Numbers(FlowPiece piece) =>
        [piece.From, piece.To, piece.First, piece.Early, piece.Middle, piece.Late, piece.Last];
}
