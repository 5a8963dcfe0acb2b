using System.Collections;

namespace PopSim.Core.Populations;

/// <summary>A key's own <c>Equals</c>, except that arrays with the same items are equal too, as in F#.</summary>
internal sealed class OwnEquality : EqualityComparer<object>
{
    public static readonly OwnEquality Instance = new();

    public override bool Equals(object? x, object? y) => object.Equals(x, y) || ByItems(x)?.Equals(y, this) == true;

    public override int GetHashCode(object obj)
    {
        if (obj is not Array { Rank: 1 } items)
            return ByItems(obj)?.GetHashCode(this) ?? obj.GetHashCode();

        // An array's own structural hash reads only its last eight items.
        var hash = new HashCode();
        foreach (object? item in items)
            hash.Add(item is null ? 0 : GetHashCode(item));
        return hash.ToHashCode();
    }

    // Arrays of several dimensions refuse to be compared so.
    private static IStructuralEquatable? ByItems(object? key) =>
        key is Array { Rank: > 1 } ? null : key as IStructuralEquatable;
}
