namespace PopSim.Core.Demography;

/// <summary>Adds pyramids class by class.</summary>
internal static class PyramidSum
{
    /// <summary>In order of age, then of group.</summary>
    public static Pyramid<T> Of<T>(PyramidClass<T>[] left, PyramidClass<T>[] right)
    {
        RequireSameClasses(left, right);
        PyramidClass<T>[] both = [.. left, .. right];
        Dictionary<GroupKey<T>, int> ranks = Grouping
            .Ordered(both.Select(row => new GroupKey<T>(row.Group)))
            .Index()
            .ToDictionary(group => new GroupKey<T>(group.Item), group => group.Index);
        return new Pyramid<T>(
            from row in both
            group row.Count by KeyOf(row) into same
            orderby same.Key.AgeFrom, ranks[new GroupKey<T>(same.Key.Group)]
            select new PyramidClass<T>(same.Key.AgeFrom, same.Key.AgeTo, same.Key.Group, same.Sum())
        );
    }

    private static (double AgeFrom, double AgeTo, T Group) KeyOf<T>(PyramidClass<T> row) =>
        (row.AgeFrom, row.AgeTo, row.Group);

    private static void RequireSameClasses<T>(PyramidClass<T>[] left, PyramidClass<T>[] right)
    {
        var known = left.Select(KeyOf).ToHashSet();
        ILookup<GroupKey<T>, PyramidClass<T>> byGroup = left.ToLookup(row => new GroupKey<T>(row.Group));
        foreach (PyramidClass<T> row in right.Where(row => !known.Contains(KeyOf(row))))
        {
            PyramidClass<T>? overlapping = byGroup[new GroupKey<T>(row.Group)]
                .FirstOrDefault(other => other.AgeFrom < row.AgeTo && row.AgeFrom < other.AgeTo);
            if (overlapping is not null)
            {
                throw new ArgumentException(
                    Say(
                        $"These pyramids cannot be added: one has the class [{overlapping.AgeFrom}, {overlapping.AgeTo}) where "
                    ) + Say($"the other has [{row.AgeFrom}, {row.AgeTo}). Count both with the same age edges.")
                );
            }
        }
    }
}
