using System.Collections.Concurrent;
using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Checks;

/// <summary>
/// What a rate that sees other lives was for each spell of a population, from the record alone. It is a sum over sources,
/// each with a factor that changes only at events. Safe to share between threads.
/// </summary>
internal sealed class RateHistory<T>
{
    private const double LeastRemainder = 1e-6;

    private readonly Term<T> rate;
    private readonly SpellTable<T> table;
    private readonly int[]? firstPieces; // By spell, if the rate reads a gauge. The table then holds the pieces.
    private readonly RateContext context;
    private readonly CensusHistory<T> everyone;
    private readonly Scope<T> scope;
    private readonly SpellGroups<T> groups;
    private readonly SpellGroups<T>? scaleGroups;
    private readonly Func<int, Stretch<T>[]>? linkedTo;
    private readonly ILookup<(double, double), Stretch<T>>[]? cells; // The givers of each group.
    private readonly Givers<T>?[] givers;
    private readonly ConcurrentDictionary<(int, int, int), Lazy<Factors>> factors = new();

    public RateHistory(Term<T> rate, SpellTable<T> table, RateContext context)
    {
        this.context = context;
        this.rate = rate;
        if (rate.Gauges() is [_, ..] gauges)
            (table, firstPieces) = table.SplitBy(gauges);
        this.table = table;
        scope = rate.Scope ?? Scope<T>.Everyone;
        groups = new SpellGroups<T>(scope.Key, table.All);
        givers = new Givers<T>[groups.Keys.Count];
        everyone =
            !scope.HasGroups && groups.Censuses is [var all]
                ? all
                : new(Array.FindAll(table.All, spell => !spell.IsEmpty));
        if (rate.GroupScale is { } byGroup)
            scaleGroups = new SpellGroups<T>(byGroup.Key, table.All);
        if (scope.Link is { } link)
            linkedTo = table.LinkedBy(link);
        if (scope.Vicinity is { } vicinity)
            cells =
            [
                .. groups.Keys.Select(
                    (_, group) => GiversIn(group).All.ToLookup(spell => vicinity.CellOf(spell.Traits))
                ),
            ];
    }

    /// <summary>Reads a term between two dates, or at one, under a factor.</summary>
    private delegate double Reader(in PairTerm<T> term, Steps factor, double from, double to);

    private bool IsShared => rate.IsPerCapita || rate.IsTotal;

    /// <summary>The integral of the rate over the spell at a place.</summary>
    public double Integral(int place) =>
        firstPieces is null ? IntegralOfPiece(place) : PiecesOf(place).Sum(IntegralOfPiece);

    /// <summary>The rate in the spell at a place, just before a date.</summary>
    public double Before(int place, double date) =>
        BeforeInPiece(
            firstPieces is null
                ? place
                : PiecesOf(place).FirstOrDefault(piece => date <= table.All[piece].To, firstPieces[place]),
            date
        );

    /// <summary>The scale of a poisson rate in all. That of entries goes on whether or not anyone is alive.</summary>
    public Steps ScaleOfTotal(double from, double to, bool isOfEntries)
    {
        Stretch<T>[] served = isOfEntries ? [new(default(Individual<T>).At(from), to)] : everyone.Members;
        return rate.Scale is null ? Steps.WhereAny(everyone.Alive) : Factor(served, served, everyone, 0, heads: []);
    }

    private IEnumerable<int> PiecesOf(int place)
    {
        if (rate.Links().Any())
            context.RequireOthers();
        return Enumerable.Range(firstPieces![place], firstPieces[place + 1] - firstPieces[place]);
    }

    private double IntegralOfPiece(int place)
    {
        Stretch<T> own = table.All[place];
        if (own.IsEmpty || !IsAtRisk(own, out Hazard hazard))
            return 0;
        if (rate.IsTotal)
            context.RequireCoveredOverTime(hazard, own.From, own.To);
        else
            context.RequireCovered(hazard, own.Individual.Origins, own.From, own.To);
        double Read(in PairTerm<T> term, Steps factor, double from, double to)
        {
            context.RequireCovered(term.Given, term.GivenOrigins, from, to);
            return term.Integral(factor, from, to);
        }
        return Sum(place, hazard, own.From, own.To, Read);
    }

    private double BeforeInPiece(int place, double date)
    {
        Stretch<T> own = table.All[place];
        double Read(in PairTerm<T> term, Steps factor, double from, double to) =>
            factor.Before(date) is > 0 and double scale ? scale * term.Before(date) : 0;
        return own.IsEmpty || !IsAtRisk(own, out Hazard hazard)
            ? 0
            : Sum(place, hazard, Math.BitDecrement(date), date, Read);
    }

    /// <summary>Adds a reading of the term from each source that acts on a spell between two dates.</summary>
    private double Sum(int place, Hazard hazard, double from, double to, Reader read)
    {
        Stretch<T> own = table.All[place];
        double OneByOne(ReadOnlySpan<Stretch<T>> sources, Steps factor, bool withOwn)
        {
            double sum = 0;
            foreach (ref readonly Stretch<T> source in sources)
            {
                double first = Math.Max(from, source.From);
                double last = Math.Min(to, source.To);
                if (!(first < last && source.Weight > 0 && (withOwn || source.Individual.Id != own.Individual.Id)))
                    continue;
                Hazard given = rate.PartnerHazard(source.Traits, source.Standing);
                sum +=
                    source.Weight
                    * read(new(rate, own.Individual, hazard, source, given, context.Grid), factor, first, last);
            }
            return sum;
        }
        bool countsOwn = !rate.HasPartner || rate.IncludesSelf;
        double total = 0;
        foreach ((Givers<T> sources, double weight, Factors by, bool isOwnGroup) in Terms(place))
        {
            total += weight * OneByOne(sources.Apart, by.Scale, countsOwn);
            if (by.OfPool is null)
                continue;
            double pooled = read(
                new(rate, own.Individual, hazard, own, Hazard.Constant(1), context.Grid),
                by.OfPool,
                from,
                to
            );
            bool isInPool =
                isOwnGroup && rate.PartnerHazard(own.Traits, own.Standing) is { IsConstant: true, IsZero: false };
            double excluded = isInPool && !countsOwn ? OneByOne([own], by.Scale, withOwn: true) : 0;

            // Where the life's own share is nearly all, the difference would have lost its digits.
            bool isExact = pooled - excluded >= LeastRemainder * excluded;
            total += weight * (isExact ? pooled - excluded : OneByOne(sources.Pooled, by.Scale, countsOwn));
        }
        return total;
    }

    private bool IsAtRisk(in Stretch<T> spell, out Hazard hazard)
    {
        hazard = rate.OwnHazard(spell.Traits, spell.Standing);
        return !hazard.IsZero;
    }

    private Stretch<T>[] Giving(Stretch<T>[] spells) =>
        Array.FindAll(spells, spell => !rate.PartnerHazard(spell.Traits, spell.Standing).IsZero);

    private Givers<T> GiversIn(int group)
    {
        if (givers[group] is { } known)
            return known;
        Stretch<T>[] all = Giving(groups.Censuses[group].Members);
        return givers[group] = scope.Vicinity is null ? Givers<T>.Pooling(rate, all) : new(all);
    }

    /// <summary>The givers of a group that may act on a spell, each with the weight of the pair.</summary>
    private Givers<T> GiversTo(Stretch<T> own, int group) =>
        scope.Vicinity is { } vicinity ? new(Near(own, group, vicinity)) : GiversIn(group);

    private Stretch<T>[] Near(Stretch<T> own, int seenGroup, IVicinity<T> vicinity) =>
        [
            .. from cell in vicinity.Around(vicinity.CellOf(own.Traits))
            from other in cells![seenGroup][cell]
            where other.From < own.To && own.From < other.To
            select other with
            {
                Weight = vicinity.Between(own.Traits, other.Traits),
            },
        ];

    /// <summary>Without partners, the one source is the spell itself.</summary>
    private IEnumerable<(Givers<T> Sources, double Weight, Factors By, bool IsOwnGroup)> Terms(int place)
    {
        if (rate.HasPartner || rate.IsTotal)
            context.RequireOthers();
        Stretch<T> own = table.All[place];
        int group = groups.Of(place);
        int scaleGroup = scaleGroups?.Of(place) ?? 0;
        if (group < 0 || scaleGroup < 0)
            yield break;
        if (linkedTo is not null)
        {
            var linked = new CensusHistory<T>(linkedTo(place));
            Stretch<T>[] sources = rate.HasPartner ? Giving(linked.Members) : [own];
            if (sources.Length > 0)
                yield return (
                    new(sources),
                    1,
                    new(Factor([own], sources, linked, scaleGroup, IsShared ? [linked] : [])),
                    true
                );
            yield break;
        }
        (int first, int end) = scope.IsLocal ? (group, group + 1) : (0, groups.Keys.Count);
        for (int other = first; other < end; other++)
        {
            double weight = scope.WeightOf(groups.Keys[group], groups.Keys[other]);
            if (weight > 0 && (rate.HasPartner ? GiversTo(own, other) : new([own])) is { All.Length: > 0 } sources)
                yield return (
                    sources,
                    weight,
                    SharedFactor(scaleGroup, other, scope.CountsBothGroups ? group : -1),
                    other == group
                );
        }
    }

    // One factor serves all of a scale's group who see the same group. Their own group is -1 unless it is counted too.
    private Factors SharedFactor(int scaleGroup, int seenGroup, int ownGroup)
    {
        Factors Make()
        {
            CensusHistory<T> seen = groups.Censuses[seenGroup];
            CensusHistory<T>? own = ownGroup < 0 ? null : groups.Censuses[ownGroup];
            Stretch<T>[] served = (
                own ?? (scope.IsLocal ? seen : scaleGroups?.Censuses[scaleGroup] ?? everyone)
            ).Members;
            CensusHistory<T>[] heads =
                !IsShared ? []
                : own is null ? [seen]
                : [seen, own];
            Givers<T> sources = rate.HasPartner ? GiversIn(seenGroup) : new(served);
            Steps scale = Factor(served, sources.All, seen, scaleGroup, heads);
            return new(scale, scale == Steps.One ? sources.Pool : sources.Pool?.Times(scale));
        }
        return factors.GetOrAdd((scaleGroup, seenGroup, ownGroup), _ => new Lazy<Factors>(Make)).Value;
    }

    /// <summary>The scales over any head count. They are read only while someone is at risk and there is a source.</summary>
    private Steps Factor(
        Stretch<T>[] served,
        Stretch<T>[] sources,
        CensusHistory<T> seen,
        int scaleGroup,
        CensusHistory<T>[] heads
    )
    {
        bool isScaled = rate.Scale is not null || rate.GroupScale is not null;
        if (!isScaled && heads.Length == 0)
            return Steps.One;
        Steps atRisk = Steps.Sum(served.Select(spell => (spell.From, spell.To, IsAtRisk(spell, out _) ? 1.0 : 0)));
        Steps giving = Steps.Sum(sources.Select(spell => (spell.From, spell.To, 1.0)));
        var variables = new Census<T>([], new VariableValues(VariableLog.None));
        var glance = new Glance();
        double Scale()
        {
            double scale = rate.Scale is null
                ? 1
                : rate.ScaleAt((rate.LocalScale is null ? everyone : seen).Through(glance, variables, context));
            if (rate.GroupScale is { } byGroup && scaleGroups!.Censuses[scaleGroup] is var members)
                scale *=
                    glance.Read(members.Alive) == 0
                        ? 0
                        : ModelFault.CheckedScale(
                            byGroup.Factor(
                                scaleGroups.Keys[scaleGroup],
                                members.Through(glance, variables, context),
                                everyone.Through(glance, variables, context)
                            )
                        );
            if (variables.Variables.AreRead)
                glance.Read(table.SettingCount);
            return heads.Length == 0 ? scale : scale / heads.Sum(counted => glance.Read(counted.Alive));
        }

        List<double> dates = [];
        List<double> values = [];
        double settings = 0;
        for (
            glance.MoveTo(atRisk.After(double.NegativeInfinity));
            double.IsFinite(glance.Date);
            glance.MoveTo(glance.Until)
        )
        {
            if (table.SettingCount.At(glance.Date) is var count && count != settings)
                Set(variables.Variables, glance.Date);
            settings = count;
            dates.Add(glance.Date);
            values.Add(glance.Read(atRisk) > 0 && glance.Read(giving) > 0 ? Scale() : 0);
        }
        Set(variables.Variables, double.PositiveInfinity);
        variables.Variables.RequireNoneFlowed(table.Variables);
        context.RequireSet(variables.Variables);
        return new Steps([.. dates], [.. values]);
    }

    private void Set(VariableValues variables, double date)
    {
        foreach (VariableSetting setting in table.SettingsAt(date))
            variables.Set(setting);
    }

    /// <summary>What multiplies each source's term, and that times the sum of the pooled sources, if there are any.</summary>
    private sealed record Factors(Steps Scale, Steps? OfPool = null);
}
