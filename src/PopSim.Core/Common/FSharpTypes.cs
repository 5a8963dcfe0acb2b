namespace PopSim.Core.Common;

/// <summary>Recognises F#'s types, without a reference to its library.</summary>
internal static class FSharpTypes
{
    public static bool IsUnion(Type type) => KindOf(type) == 1;

    public static bool IsRecord(Type type) => KindOf(type) == 2;

    public static bool IsOption(Type type) => Is(type, "Core.FSharpOption`1") || Is(type, "Core.FSharpValueOption`1");

    public static bool HasReferenceEquality(Type type) => MarkOf(type, "ReferenceEquality") is not null;

    /// <summary>Whether it is made from the named generic type, such as "Collections.FSharpList`1".</summary>
    public static bool Is(Type type, string name) =>
        type.IsGenericType && type.GetGenericTypeDefinition().FullName == $"Microsoft.FSharp.{name}";

    /// <summary>A type of the library that an F# type was compiled against.</summary>
    public static Type FromLibrary(Type known, string name) =>
        MappingOf(known)!.GetType().Assembly.GetType($"Microsoft.FSharp.{name}", throwOnError: true)!;

    // The low five bits of SourceConstructFlags.
    private static int KindOf(Type type) =>
        MappingOf(type) is { } mapping
            ? (int)mapping.GetType().GetProperty("SourceConstructFlags")!.GetValue(mapping)! & 31
            : 0;

    private static object? MappingOf(Type type) => MarkOf(type, "CompilationMapping");

    private static object? MarkOf(Type type, string name) =>
        Array.Find(type.GetCustomAttributes(inherit: false), mark =>
            mark.GetType().FullName == $"Microsoft.FSharp.Core.{name}Attribute"
        );
}
