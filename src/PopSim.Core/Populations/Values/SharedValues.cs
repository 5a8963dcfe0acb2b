namespace PopSim.Core.Populations;

/// <summary>
/// Gives lives with the same traits one object for them. The others then die young, where the garbage collector would
/// have copied and traced one for each life. It gives up where values rarely repeat.
/// </summary>
internal struct SharedValues<T>()
{
    private const int WarmUp = 64; // A small run is not worth the tables.
    private const int MostMisses = 1024;

    private ValueNumbers<T>? numbers;
    private T[] firsts = [];
    private int misses = -WarmUp;

    [MethodImpl(AggressiveInlining)]
    public T Share(T value) => typeof(T).IsValueType || misses == MostMisses ? value : Find(value);

    [MethodImpl(AggressiveOptimization)]
    private T Find(T value)
    {
        int number = misses < 0 ? ValueNumbers<T>.Refused : (numbers ??= new()).FindByFields(value);
        if (number >= 0)
            return firsts[number];
        misses++;
        if (number == ValueNumbers<T>.Refused)
            return value;
        number = numbers!.Add(value);
        if (number == firsts.Length)
            Array.Resize(ref firsts, (2 * number) + 4);
        return firsts[number] = value;
    }
}
