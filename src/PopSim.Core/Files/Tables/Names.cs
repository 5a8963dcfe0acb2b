using System.Text.Json;

namespace PopSim.Core.Files;

/// <summary>Names of columns and of union cases.</summary>
internal static class Names
{
    /// <summary>Letters and digits only, in lower case, so that Birth_Date and "birth date" meet.</summary>
    public static string Plain(string name) =>
        string.Concat(name.Normalize().Where(char.IsLetterOrDigit)).ToLowerInvariant();

    public static string Snake(string name) => JsonNamingPolicy.SnakeCaseLower.ConvertName(name);
}
