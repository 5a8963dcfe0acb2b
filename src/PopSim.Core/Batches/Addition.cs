using System.Numerics;
using System.Reflection;
using Add = System.Func<object?, object?, object?>;

namespace PopSim.Core.Batches;

/// <summary>Works out from a type how its values add up. A sum is a new value, and leaves its terms as they were.</summary>
internal static class Addition
{
    private const BindingFlags Hidden = BindingFlags.NonPublic | BindingFlags.Static;
    private const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>Refuses a type that does not add up, before any value of it has been computed.</summary>
    public static Func<T, T, T> Of<T>()
    {
        Add add = Of(typeof(T), []);
        return (left, right) => (T)add(left, right)!;
    }

    private static Add Of(Type type, Type[] enclosing)
    {
        if (type.FullName is "Microsoft.FSharp.Core.Unit" or "System.ValueTuple")
            return (left, _) => left;
        Type[] path = [.. enclosing, type];
        Add? add = enclosing.Contains(type)
            ? null
            : Number(type) ?? Operator(type) ?? Collection(type, path) ?? Record(type, path);
        if (add is null)
        {
            throw new NotSupportedException(
                $"Results that hold the type {type.Name} cannot be added up. Reduce each batch to numbers, Lexis tables, pyramids "
                    + "or valuations, or to tuples, records, arrays, lists or maps of those. Or give a function that adds two "
                    + "results: to Batches.runWith in F#, or to Run in C#."
            );
        }
        return (left, right) =>
            left is null || right is null
                ? throw new ArgumentException(
                    $"A batch gave null for a {type.Name}, which cannot be added. Give an empty one."
                )
                : add(left, right);
    }

    private static Add? Number(Type type) =>
        type != typeof(char) && type.GetInterface(typeof(INumberBase<>).Name) is not null
            ? Make(nameof(Numbers), [type])
            : null;

    private static Add? Operator(Type type) =>
        type.GetMethod("op_Addition", BindingFlags.Public | BindingFlags.Static, [type, type]) is { } plus
        && type.IsAssignableFrom(plus.ReturnType)
        && !FSharpTypes.Is(type, "Collections.FSharpSet`1")
            ? (left, right) => plus.Invoke(null, BindingFlags.DoNotWrapExceptions, null, [left, right], null)
            : null;

    private static Add? Collection(Type type, Type[] path)
    {
        Type[] items = type.IsSZArray ? [type.GetElementType()!] : type.GenericTypeArguments;
        if (items is [var item] && ListMaker(type, item) is { } makeList)
        {
            Add add = Make(nameof(Lists), items, Of(item, path));
            return (left, right) => makeList(add(left, right));
        }
        if (
            items is [_, var value]
            && type.IsAssignableFrom(typeof(Dictionary<,>).MakeGenericType(items))
            && type.Name.Contains("Dictionary")
        )
            return Make(nameof(Dictionaries), items, Of(value, path));
        return FSharpTypes.Is(type, "Collections.FSharpMap`2") ? Make(nameof(Maps), items, Of(items[1], path)) : null;
    }

    /// <summary>From an array. A bare sequence is left out, because a lazy one would keep its batch in memory.</summary>
    private static Func<object?, object?>? ListMaker(Type type, Type item)
    {
        Type? kind = type.IsGenericType ? type.GetGenericTypeDefinition() : null;
        if (type.IsSZArray || kind == typeof(IReadOnlyList<>) || kind == typeof(IList<>))
            return array => array;
        if (kind == typeof(List<>))
            return array => Activator.CreateInstance(type, [array]);
        if (!FSharpTypes.Is(type, "Collections.FSharpList`1"))
            return null;
        MethodInfo ofArray = FSharpTypes
            .FromLibrary(type, "Collections.ListModule")
            .GetMethod("OfArray")!
            .MakeGenericMethod(item);
        return array => ofArray.Invoke(null, [array]);
    }

    private static Add? Record(Type type, Type[] path)
    {
        bool isRecord =
            typeof(ITuple).IsAssignableFrom(type)
            || FSharpTypes.IsRecord(type)
            || type.GetMethod("PrintMembers", Own) is not null // The compiler gives one to every C# record.
            || type.Name.StartsWith("<>f__AnonymousType", StringComparison.Ordinal);
        if (!isRecord || type.IsAbstract || !(type.IsValueType || type.BaseType == typeof(object)))
            return null;
        (FieldInfo Field, Add Add)[] fields = Array.ConvertAll(type.GetFields(Own), field =>
            (field, Of(field.FieldType, path))
        );
        return (left, right) =>
        {
            object sum = RuntimeHelpers.GetUninitializedObject(type);
            foreach ((FieldInfo field, Add add) in fields)
                field.SetValue(sum, add(field.GetValue(left), field.GetValue(right)));
            return sum;
        };
    }

    private static Add Make(string method, Type[] types, params object[] arguments) =>
        (Add)typeof(Addition).GetMethod(method, Hidden)!.MakeGenericMethod(types).Invoke(null, arguments)!;

    private static Add Numbers<T>()
        where T : INumberBase<T> =>
        (left, right) =>
        {
            try
            {
                return checked((T)left! + (T)right!);
            }
            catch (OverflowException error)
            {
                throw new OverflowException(
                    $"A total over the batches does not fit in {typeof(T).Name}. Convert each batch's figure to a 64-bit integer or a float.",
                    error
                );
            }
        };

    private static Add Lists<T>(Add add) =>
        (left, right) =>
        {
            T[] sum = [.. (IEnumerable<T>)left!];
            T[] terms = [.. (IEnumerable<T>)right!];
            if (sum.Length != terms.Length)
            {
                throw new ArgumentException(
                    Say(
                        $"One batch gave a list of {sum.Length} items and another of {terms.Length}, and lists are added item by item. "
                    ) + "Give every batch's the same length, or use a map, which is added key by key."
                );
            }
            for (int i = 0; i < sum.Length; i++)
                sum[i] = (T)add(sum[i], terms[i])!;
            return sum;
        };

    private static Add Dictionaries<TKey, TValue>(Add add)
        where TKey : notnull => (left, right) => new Dictionary<TKey, TValue>(ByKey<TKey, TValue>(left, right, add));

    private static Add Maps<TKey, TValue>(Add add) =>
        (left, right) =>
            Activator.CreateInstance(
                left!.GetType(),
                ByKey<TKey, TValue>(left, right, add).Select(entry => Tuple.Create(entry.Key, entry.Value))
            );

    private static KeyValuePair<TKey, TValue>[] ByKey<TKey, TValue>(object? left, object? right, Add add) =>
        ((IEnumerable<KeyValuePair<TKey, TValue>>)left!)
            .Concat((IEnumerable<KeyValuePair<TKey, TValue>>)right!)
            .GroupBy(entry => entry.Key, entry => entry.Value)
            .Select(same => KeyValuePair.Create(same.Key, same.Aggregate((sum, term) => (TValue)add(sum, term)!)))
            .ToArray();
}
