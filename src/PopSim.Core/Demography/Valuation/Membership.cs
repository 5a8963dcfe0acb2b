using PopSim.Core.Populations;

namespace PopSim.Core.Demography;

/// <summary>Finds the member under whom each life's payments count: itself, or the one to whom it has been linked.</summary>
internal sealed class Membership<T>
{
    private readonly Population<T> population;
    private readonly double date;
    private readonly Link link;
    private readonly Func<T, bool> isMember;
    private readonly ILookup<int, int> partners;

    public Membership(Population<T> population, double date, Link link, Func<T, bool> isMember)
    {
        this.population = population;
        this.date = date;
        this.link = Require.Given(link);
        this.isMember = Require.Given(isMember);
        LinkSet[] sets = population.Provenance.Links;
        if (!Array.Exists(sets, set => set.Kind.Name == link.Name))
            throw new ArgumentException(
                $"The population has no links '{link}'. Give the kind that joins its members to their spouses."
            );

        // The whole history, since a spouse's pension is paid after the link has ended.
        partners = LinkSet
            .Among(sets, link)
            .History.SelectMany(pair => ((int Own, int Other)[])[(pair.From, pair.To), (pair.To, pair.From)])
            .ToLookup(ends => ends.Own, ends => ends.Other);
    }

    /// <summary>The member's own row. One who ended before the valuation date has its last traits, and no value.</summary>
    public LifeValue<T> MemberOf(LifeValue<T> life)
    {
        if (isMember(life.Traits))
            return life;
        LifeValue<T>[] members =
        [
            .. partners[life.Id]
                .Distinct()
                .Select(Unpaid)
                .OfType<LifeValue<T>>()
                .Where(other => isMember(other.Traits)),
        ];
        if (members is [var only])
            return only;
        string problem =
            members.Length == 0
                ? "to no member of this population. Keep its member among the lives, or let it pass as a member itself."
                : $"to both {population.ReferenceOf(members[0].Id)} and {population.ReferenceOf(members[1].Id)}, so its payments could count under either. Use a kind of link that gives it one member, or let it pass as a member itself.";
        throw new ArgumentException(
            $"Life {population.ReferenceOf(life.Id)}, with the traits {Brief(life.Traits)}, is no member, and the links '{link}' join it {problem}"
        );
    }

    private LifeValue<T>? Unpaid(int id) =>
        population.Ids.Find(id) is var (block, row) ? LifeValue<T>.Of(population, date, block, row, 0) : null;
}
