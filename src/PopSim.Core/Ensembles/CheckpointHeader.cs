using System.Globalization;
using System.Numerics;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace PopSim.Core.Ensembles;

/// <summary>A line that describes the records after it. Format 1 names no build.</summary>
internal sealed partial record CheckpointHeader(int Format, int Seed, int Count, string? Build)
{
    public const string Opening = "popsim-checkpoint ";
    public const int LatestFormat = 2;

    /// <summary>All that a seed's draws depend on: the version with its commit, and the platform.</summary>
    public static string ThisBuild { get; } =
        Say($"{Version()} on {RuntimeInformation.RuntimeIdentifier}/{Vector<byte>.Count * 8}");

    /// <summary>The format that a line claims, whether or not the rest of it can be read.</summary>
    public static int? FormatOf(string line) => Number(Pattern().Match(line).Groups["format"]);

    public static CheckpointHeader? Parse(string line)
    {
        GroupCollection parts = Pattern().Match(line).Groups;
        return (Number(parts["format"]), Number(parts["seed"]), Number(parts["count"]), parts["build"]) switch
        {
            (1, { } seed, { } count, { Success: false }) => new CheckpointHeader(1, seed, count, null),
            (2, { } seed, { } count, { Success: true } build) => new CheckpointHeader(2, seed, count, build.Value),
            _ => null,
        };
    }

    public override string ToString() => Say($"{Opening}{Format} seed {Seed} count {Count} version {Build}");

    [GeneratedRegex(
        "^popsim-checkpoint (?<format>[0-9]{1,9})(?: seed (?<seed>-?[0-9]+) count (?<count>[0-9]+)(?: version (?<build>[ -~]+))?$)?"
    )]
    private static partial Regex Pattern();

    private static int? Number(Group group) =>
        int.TryParse(group.Value, CultureInfo.InvariantCulture, out int value) ? value : null;

    // A build made outside a repository has no commit, so the compiler's hash of it stands in.
    private static string Version()
    {
        Assembly library = typeof(CheckpointHeader).Assembly;
        string version = library.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
        return version.Contains('+') ? version : $"{version}+{library.ManifestModule.ModuleVersionId:N}";
    }
}
