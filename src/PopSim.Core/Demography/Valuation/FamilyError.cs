namespace PopSim.Core.Demography;

/// <summary>The standard error of a total over lives, from its independent families: those joined by descent or by links.</summary>
internal static class FamilyError
{
    private const int FewestFamilies = 30;
    private const string Cure = "Take it from an ensemble of runs instead: see Ensemble.run.";

    public static double Of<T>(
        Population<T> population,
        double date,
        LifeValue<T>[] values,
        Func<LifeValue<T>, bool> counts
    )
    {
        if (date < population.Provenance.IndependentFrom)
        {
            throw new InvalidOperationException(
                Say(
                    $"One run gives no standard error: up to {population.Provenance.IndependentFrom}, these lives are not known to have "
                )
                    + "depended only on their relatives and on those linked to them. Rates that see a group or everyone, "
                    + $"conditions, alignment and actions that look at everyone tie strangers together. {Cure}"
            );
        }
        bool IsGiven(Life<T> life) => life.Entry <= date || population.Outset.WasGiven(life.Id);
        Func<int, int> familyOf = Families(population, IsGiven);
        Dictionary<GroupKey<T>, int> kinds = CommonTraits(values);
        var families = (
            from value in values
            let life = population.Life(value.Id)
            group (value, life) by familyOf(value.Id) into members
            let founders = members.Where(member => IsGiven(member.life)).ToArray()
            let counted = members.Where(member => counts(member.value)).ToArray()
            select (
                Founders: founders.Length,
                CountedFounders: counted.Count(member => IsGiven(member.life)),
                IsCounted: counted.Length > 0,
                Kind: founders.Length == 0 ? 0 : kinds.GetValueOrDefault(new GroupKey<T>(founders[0].value.Traits)),
                Entry: founders.Sum(member => Math.Max(member.life.Entry, date)),
                Birth: founders.Sum(member => member.life.Birth),
                Value: counted.Sum(member => member.value.Weight * member.value.PresentValue)
            )
        ).ToArray();
        int size = families.Count(family => family.IsCounted);
        if (size < FewestFamilies)
            throw new InvalidOperationException(
                Say(
                    $"One run gives no standard error: descent and links join these lives into only {size} families. {Cure}"
                )
            );

        // Those present at the start or due to join are given, so only differences between like families are chance.
        // Families that enter later are Poisson in number, so their whole values are.
        double[] given =
        [
            .. families
                .Where(family => family.Founders > 0)
                .OrderBy(family => (family.Founders, family.CountedFounders, family.Kind, family.Entry, family.Birth))
                .Select(family => family.Value),
        ];
        double among =
            given.Length < 2
                ? given.Sum(value => value * value)
                : given.Zip(given.Skip(1), (one, next) => (one - next) * (one - next)).Average() * given.Length / 2;
        return Math.Sqrt(
            among + families.Where(family => family.Founders == 0).Sum(family => family.Value * family.Value)
        );
    }

    private static Dictionary<GroupKey<T>, int> CommonTraits<T>(LifeValue<T>[] values) =>
        values
            .CountBy(value => new GroupKey<T>(value.Traits))
            .Where(kind => kind.Value >= FewestFamilies)
            .Index()
            .ToDictionary(kind => kind.Item.Key, kind => kind.Index + 1);

    /// <summary>Gives each id that of its family, by union and find. Newcomers of one date may share a kernel, so they are one.</summary>
    private static Func<int, int> Families<T>(Population<T> population, Func<Life<T>, bool> isGiven)
    {
        Dictionary<int, int> above = [];
        int Root(int id)
        {
            while (above.TryGetValue(id, out int next))
            {
                above[id] = above.GetValueOrDefault(next, next);
                id = next;
            }
            return id;
        }
        void Join(int one, int other)
        {
            if ((Root(one), Root(other)) is var (first, second) && first != second)
                above[Math.Max(first, second)] = Math.Min(first, second);
        }

        Dictionary<double, int> firstNewcomers = [];
        foreach (Life<T> life in population.Lives().Where(life => !isGiven(life)))
        {
            if (life.Parent is { } parent)
                Join(life.Id, parent);
            else if (!firstNewcomers.TryAdd(life.Entry, life.Id))
                Join(life.Id, firstNewcomers[life.Entry]);
        }
        foreach (LinkedPair pair in population.Provenance.Links.SelectMany(set => set.History))
            Join(pair.From, pair.To);
        return Root;
    }
}
