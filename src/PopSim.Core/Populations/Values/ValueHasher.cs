using System.Runtime.InteropServices;
using MathNet.Numerics.Distributions;
using PopSim.Core.Hazards;
using PopSim.Core.Randomness;

namespace PopSim.Core.Populations;

/// <summary>
/// Hashes traits and hazards by their contents, alike in every process. It leaves out what may differ between two runs
/// of one script: functions, the user's mutable objects, and a curve's caches and messages, which may name a file.
/// </summary>
internal sealed class ValueHasher
{
    // Traits may hold their parents' traits, without end.
    private const int MostObjects = 256;
    private const int ShortArray = 64;

    private Dictionary<object, ulong>? shared;
    private int objectsLeft;

    /// <summary>In single precision, because the last digits of a date differ between processors.</summary>
    public static ulong With(ulong hash, double value) =>
        Keys.Derive(hash, BitConverter.SingleToInt32Bits((float)value));

    public ulong Of<T>(T value)
    {
        objectsLeft = MostObjects;
        return WithFields(0, ref Unsafe.As<T, byte>(ref value), FieldLayout.Of<T>());
    }

    [MethodImpl(AggressiveOptimization)]
    private ulong WithFields(ulong hash, ref byte start, FieldLayout layout)
    {
        foreach (LeafField field in layout.Fields)
        {
            bool isAsideOfCurve = !layout.IsPlain && (!field.IsFixed || field.Kind == FieldKind.Text);
            if (isAsideOfCurve)
                continue;
            ref byte place = ref Unsafe.Add(ref start, field.Offset);
            hash = field.Kind switch
            {
                FieldKind.Double or FieldKind.Single => With(hash, field.NumberAt(ref place)),
                FieldKind.Decimal => With(hash, (double)Unsafe.As<byte, decimal>(ref place)),
                FieldKind.Date => Keys.Derive(hash, Unsafe.As<byte, DateTime>(ref place).Ticks),
                FieldKind.Text or FieldKind.Reference => Keys.Derive(
                    hash,
                    (long)OfObject(Unsafe.As<byte, object?>(ref place), field)
                ),
                FieldKind.Opaque => hash,
                _ => Keys.Derive(hash, field.WholeAt(ref place)),
            };
        }
        return hash;
    }

    private ulong OfObject(object? value, LeafField field) =>
        value switch
        {
            null => 1,
            string text => Keys.Of(text),
            Curve or Array { Length: > ShortArray } => OfShared(value),
            _ when objectsLeft-- <= 0 => 0,
            Array items => OfItems(items),
            IContinuousDistribution law => OfLaw(law),
            _ when field.LayoutOf(value) is { IsPlain: true } layout => OfFields(value, layout),
            _ => 0,
        };

    /// <summary>Many lives may hold one table, so it is read once, with an allowance of its own.</summary>
    private ulong OfShared(object value)
    {
        shared ??= new(ReferenceEqualityComparer.Instance);
        if (shared.TryGetValue(value, out ulong hash))
            return hash;
        shared[value] = 0; // An array may hold itself.
        int left = objectsLeft;
        objectsLeft = MostObjects;
        hash = value is Array items ? OfItems(items) : OfFields(value, FieldLayout.OfObject(value.GetType()));
        objectsLeft = left;
        return shared[value] = hash;
    }

    // Only a derived type's name says anything, as a union's case does. The names of anonymous types change with a script.
    private ulong OfFields(object value, FieldLayout layout) =>
        WithFields(
            value.GetType().BaseType == typeof(object) ? 0 : Keys.Of(value.GetType().Name),
            ref FieldLayout.StartOf(value),
            layout
        );

    private ulong OfItems(Array items)
    {
        Type item = items.GetType().GetElementType()!;
        if (item.IsPointer || item.IsFunctionPointer)
            return 0;
        FieldLayout layout = FieldLayout.OfVariable(item);
        nint size = RuntimeHelpers.SizeOf(item.TypeHandle);
        ulong hash = (ulong)items.Length;
        for (int i = 0; i < items.Length; i++)
            hash = WithFields(hash, ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(items), i * size), layout);
        return hash;
    }

    // By its values, since it also holds a generator.
    private static ulong OfLaw(IContinuousDistribution law)
    {
        IEnumerable<double> points = Enumerable.Range(-4, 12).Select(power => Math.Pow(2, power));
        try
        {
            return points.Select(law.CumulativeDistribution).Aggregate(0UL, With);
        }
        catch (NotSupportedException)
        {
            return 0; // A stable law can be drawn from, but has no distribution function.
        }
    }
}
