namespace PopSim.Core.Files;

/// <summary>One count. <c>Levels</c> holds its row's text in each column that could tell it from another of its age.</summary>
internal sealed record PyramidRow(
    int Line,
    ClassLabel Age,
    double? AgeTo,
    object? Traits,
    double Count,
    string[] Levels
);
