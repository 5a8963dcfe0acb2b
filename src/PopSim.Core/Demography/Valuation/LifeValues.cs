using System.Diagnostics;
using PopSim.Core.Demography;
using PopSim.Core.Populations;

namespace PopSim;

/// <summary>What one life is paid.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class LifeValue<T>
{
    internal LifeValue(int id, T traits, double weight, double presentValue)
    {
        Id = id;
        Traits = traits;
        Weight = weight;
        PresentValue = presentValue;
    }

    /// <summary>The life's id.</summary>
    public int Id { get; }

    /// <summary>Its traits at the valuation date, or on entry if that is later.</summary>
    public T Traits { get; }

    /// <summary>The number of people that it stands for.</summary>
    public double Weight { get; }

    /// <summary>The value of its payments, for one person.</summary>
    public double PresentValue { get; }

    /// <summary>Id and value.</summary>
    public override string ToString() => Say($"life {Id}: {PresentValue:N2}");

    internal static LifeValue<T> Of(Population<T> population, double date, LifeBlock<T> block, int row, double value)
    {
        T traits = block.TraitsAfter(row, block.ChangesBy(row, date));
        return new LifeValue<T>(block.Id(row), traits, population.Provenance.Weights.Of(block.Id(row)), value);
    }
}

/// <summary>What one group is paid.</summary>
/// <typeparam name="TGroup">The group.</typeparam>
public sealed class GroupValue<TGroup>
{
    internal GroupValue(TGroup group, double people, double presentValue)
    {
        Group = group;
        People = people;
        PresentValue = presentValue;
    }

    /// <summary>The group.</summary>
    public TGroup Group { get; }

    /// <summary>The sum of its lives' weights.</summary>
    public double People { get; }

    /// <summary>The value of all their payments.</summary>
    public double PresentValue { get; }

    /// <summary>Group, size and value.</summary>
    public override string ToString() => Say($"{Brief(Group)}: {People:N0} people, {PresentValue:N2}");
}

/// <summary>A valuation with the value of each life that is present at its date, or joins by the population's.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class LifeValues<T>
{
    private readonly Population<T> population;
    private readonly double date;
    private readonly LifeValue<T>[] lives;

    // Each life's own value, and the life in whose row that value counts.
    private readonly LifeValue<T>[] payees;
    private readonly Func<LifeValue<T>, LifeValue<T>> rowOf;

    internal LifeValues(Population<T> population, double date, Valuation total, double[][] byBlock)
    {
        this.population = population;
        this.date = date;
        Total = total;
        lives =
        [
            .. from pair in population.Blocks.Zip(byBlock)
            let block = pair.First
            from row in Enumerable.Range(0, block.Count)
            where pair.Second[row] != 0 || (block.End(row) > date && block.Entry(row) <= population.Date)
            select LifeValue<T>.Of(population, date, block, row, pair.Second[row]),
        ];
        payees = lives;
        rowOf = life => life;
    }

    private LifeValues(LifeValues<T> byLife, Func<LifeValue<T>, LifeValue<T>> memberOf)
    {
        population = byLife.population;
        date = byLife.date;
        Total = byLife.Total;
        payees = byLife.payees;
        rowOf = memberOf;
        lives =
        [
            .. from life in payees
            let member = memberOf(life)
            group (Member: member, Value: life.PresentValue * (life.Weight / member.Weight)) by member.Id into shares
            let member = shares.First().Member
            select new LifeValue<T>(member.Id, member.Traits, member.Weight, shares.Sum(share => share.Value)),
        ];
    }

    /// <summary>The valuation of everyone, with its cash flows.</summary>
    public Valuation Total { get; }

    /// <summary>One row for each life or, after <see cref="ByMember"/>, for each member.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<LifeValue<T>> Lives => lives.AsReadOnly();

    /// <summary>
    /// The same valuation with a row for each member, which includes the payments to those who are or were linked to it,
    /// such as a spouse's pension. Groups and their standard errors then go by the member's traits.
    /// </summary>
    /// <param name="link">The kind of link that joins each of the other lives to one member.</param>
    /// <param name="isMember">Tells a member by its traits at the valuation date, on entry, or at an earlier end.</param>
    public LifeValues<T> ByMember(Link link, Func<T, bool> isMember) =>
        new(this, new Membership<T>(population, date, link, isMember).MemberOf);

    /// <summary>One row for each group, by the traits at the valuation date or on entry.</summary>
    public IReadOnlyList<GroupValue<TGroup>> ByGroup<TGroup>(Func<T, TGroup> groupOf)
    {
        ILookup<GroupKey<TGroup>, LifeValue<T>> members = lives.ToLookup(life => new GroupKey<TGroup>(
            groupOf(life.Traits)
        ));
        return
        [
            .. from name in Grouping.Ordered(members.Select(own => own.Key))
            let own = members[new GroupKey<TGroup>(name)]
            select new GroupValue<TGroup>(
                name,
                own.Sum(life => life.Weight),
                own.Sum(life => life.Weight * life.PresentValue)
            ),
        ];
    }

    /// <summary>
    /// How far the total would vary from run to run, judged from this one. Relatives and linked lives count as one family.
    /// It errs on the high side where families of like age differ in their amounts. An error if families are not independent.
    /// </summary>
    public double StandardError() => StandardErrorOf(_ => true);

    /// <summary>The same for the total of those whose traits pass the test, as one of <see cref="ByGroup"/>'s.</summary>
    public double StandardErrorOf(Func<T, bool> test)
    {
        Require.Given(test);
        return FamilyError.Of(population, date, payees, life => test(rowOf(life).Traits));
    }

    /// <summary>The total and the number of lives.</summary>
    public override string ToString() => Say($"{Total}, to {lives.Length:N0} lives");
}
