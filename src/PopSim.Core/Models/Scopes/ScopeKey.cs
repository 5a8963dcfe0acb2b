using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim.Core.Models;

/// <summary>The key that puts traits in a group. Keys are compared by their fields, and None or null is no group.</summary>
internal abstract class ScopeKey<T>(Gauge[] gauges)
{
    /// <summary>The key that everyone has.</summary>
    public static ScopeKey<T> Everyone { get; } = new ScopeKey<T, bool>(_ => true);

    /// <summary>What it reads besides the traits. Someone who is outside any of them is in no group.</summary>
    public Gauge[] Gauges => gauges;

    /// <summary>Null for someone in no group.</summary>
    public abstract object? Of(T traits, Standing standing);

    public abstract bool AreSame(object first, object second);

    /// <summary>A numbering for one run.</summary>
    public abstract GroupNumbers<T> NewNumbers();
}

/// <summary>Numbers the groups that a run meets, from 0.</summary>
internal abstract class GroupNumbers<T>
{
    public const int None = -1;

    /// <summary>One more than the highest number so far.</summary>
    public abstract int Count { get; }

    public abstract int Of(T traits, Standing standing);

    public abstract object KeyOf(int group);

    /// <summary>The number may go to another key.</summary>
    public abstract void Free(int group);
}

internal sealed class ScopeKey<T, TKey>(Func<T, Standing, TKey> keyOf, Gauge[] gauges) : ScopeKey<T>(gauges)
{
    private static readonly bool IsValueOption = typeof(TKey).Name == "FSharpValueOption`1";

    public ScopeKey(Func<T, TKey> keyOf)
        : this((traits, _) => keyOf(traits), []) { }

    public override object? Of(T traits, Standing standing) =>
        !standing.IsOutside(Gauges) && keyOf(traits, standing) is var key && !IsNone(key) ? key : null;

    public override bool AreSame(object first, object second) => SameKeys<TKey>.Are((TKey)first, (TKey)second);

    public override GroupNumbers<T> NewNumbers() => new Numbers(keyOf, Gauges);

    private static bool IsNone(TKey key) => key is null || (IsValueOption && SameKeys<TKey>.Are(key, default!));

    private sealed class Numbers(Func<T, Standing, TKey> keyOf, Gauge[] gauges) : GroupNumbers<T>
    {
        private readonly Numbering<TKey> keys = new(isKey: true);
        private ByNumber<object?> boxes = new();

        public override int Count => keys.Count;

        public override int Of(T traits, Standing standing)
        {
            if (standing.IsOutside(gauges))
                return None;
            TKey key = keyOf(traits, standing);
            if (IsNone(key))
                return None;
            int group = keys.Find(key);
            return group >= 0 ? group : keys.Add(key);
        }

        public override object KeyOf(int group) => boxes.Open(group) ??= keys[group]!;

        public override void Free(int group)
        {
            boxes.Open(group) = null;
            keys.Free(group);
        }
    }
}
