using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>The weights of a population's lives, in columns. Its names are part of the file format.</summary>
internal sealed record SavedWeights(double? Common, int[] Ids, double[] Values)
{
    public static SavedWeights? Of(LifeWeights weights) =>
        weights == LifeWeights.One ? null
        : weights.Own is { } own ? new SavedWeights(weights.Common, [.. own.Keys], [.. own.Values])
        : new SavedWeights(weights.Common, [], []);

    public bool IsWhole() =>
        Ids.Length == Values.Length
        && Ids.Distinct().Count() == Ids.Length
        && Values.Append(Common ?? 1).All(weight => weight > 0 && double.IsFinite(weight));

    public LifeWeights Restore() =>
        new(Common, Ids.Length == 0 && Common is not null ? null : new(Ids.Zip(Values).ToDictionary()));
}
