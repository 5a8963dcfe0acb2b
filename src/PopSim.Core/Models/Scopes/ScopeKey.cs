namespace PopSim;

/// <summary>The key that puts traits in a group. Keys are compared by their fields, and None or null is no group.</summary>
internal abstract class ScopeKey<T>
{
    /// <summary>Null for someone in no group.</summary>
    public abstract object? Of(T traits);

    public abstract bool AreSame(object first, object second);

    /// <summary>A numbering for one run.</summary>
    public abstract GroupNumbers<T> NewNumbers();
}

/// <summary>Numbers the groups that a run meets, from 0.</summary>
internal abstract class GroupNumbers<T>
{
    public const int None = -1;

    /// <summary>The key of each group.</summary>
    public List<object> Keys { get; } = [];

    public abstract int Of(T traits);
}

internal sealed class ScopeKey<T, TKey>(Func<T, TKey> keyOf) : ScopeKey<T>
{
    private static readonly bool IsValueOption = typeof(TKey).Name == "FSharpValueOption`1";

    public override object? Of(T traits) => keyOf(traits) is var key && !IsNone(key) ? key : null;

    public override bool AreSame(object first, object second) => SameKeys<TKey>.Are((TKey)first, (TKey)second);

    public override GroupNumbers<T> NewNumbers() => new Numbers(keyOf);

    private static bool IsNone(TKey key) => key is null || (IsValueOption && SameKeys<TKey>.Are(key, default!));

    private sealed class Numbers(Func<T, TKey> keyOf) : GroupNumbers<T>
    {
        private readonly ValueNumbers<TKey> values = new(isKey: true);
        private readonly List<int> groups = []; // By the number of the value.

        // For keys that are more than their fields.
        private readonly Dictionary<object, int> identities = new(OwnEquality.Instance);

        public override int Of(T traits)
        {
            TKey key = keyOf(traits);
            int value = IsNone(key) ? ValueNumbers<TKey>.Refused : values.Find(key);
            return value >= 0 ? groups[value] : Meet(key, value);
        }

        private int Meet(TKey key, int answer)
        {
            if (IsNone(key))
                return None;
            if (answer == ValueNumbers<TKey>.Unknown)
            {
                values.Add(key);
                groups.Add(Keys.Count);
            }
            else if (!identities.TryAdd(key!, Keys.Count))
            {
                return identities[key!];
            }
            Keys.Add(key!);
            return Keys.Count - 1;
        }
    }
}
