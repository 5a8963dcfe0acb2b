using PopSim.Core.Populations;
using PopSim.Core.Randomness;

namespace PopSim;

/// <summary>Makes lives of the spouses whom a member file gives only by their dates of birth.</summary>
public static class PopulationSpouses
{
    private const double OldestAge = 120;

    /// <summary>
    /// The population with a new life for each member's spouse, linked to the member. A spouse enters at the population's
    /// date, with the member's weight and the next free id. In a one-way link, the spouse acts on the member.
    /// </summary>
    /// <param name="members">The members. Each who has a spouse must be present at the population's date.</param>
    /// <param name="link">The kind of link.</param>
    /// <param name="birthOf">The date of birth of a member's spouse, or null if there is none.</param>
    /// <param name="traitsOf">The spouse's traits, from the member.</param>
    public static Population<T> WithSpouses<T>(
        this Population<T> members,
        Link link,
        Func<Life<T>, DateOnly?> birthOf,
        Func<Life<T>, T> traitsOf
    )
    {
        Require.Given(birthOf);
        double? YearOf(Life<T> member) =>
            birthOf(member) is { } day ? CalendarYears.FromDate(day.ToDateTime(TimeOnly.MinValue)) : null;
        return members.WithSpousesInYears(link, YearOf, traitsOf);
    }

    /// <summary>As <see cref="WithSpouses"/>, with each birth in years on the population's scale, such as the member's plus 3.</summary>
    public static Population<T> WithSpousesInYears<T>(
        this Population<T> members,
        Link link,
        Func<Life<T>, double?> birthOf,
        Func<Life<T>, T> traitsOf
    )
    {
        Require.Given(birthOf);
        Require.Given(traitsOf);
        using var draws = StartDraws.Begin();
        HashSet<int> linked = [.. members.Links(link).SelectMany(pair => (int[])[pair.From, pair.To])];
        var spouses = new BlockSequence<T>();
        var shared = new SharedValues<T>();
        List<(int Spouse, int Member)> couples = [];
        foreach ((int row, Life<T> member) in members.Lives().Index())
        {
            if (birthOf(member) is not { } birth)
                continue;
            string? problem = WrongMember(member, members.Date, link, linked.Contains(member.Id))
                ?? WrongBirth(birth, members.Date);
            if (problem is not null)
                throw new ArgumentException(
                    Say($"Row {row} (from 0), the member with the id {members.ReferenceOf(member.Id)}: {problem}")
                );
            int id = members.Provenance.NextId + couples.Count;
            if (id == int.MaxValue)
                throw new ArgumentException(
                    "The spouses would need ids above 2,147,483,646. Give the members smaller ids."
                );
            spouses.Open.Append(id, -1, birth, members.Date, shared.Share(traitsOf(member)));
            couples.Add((id, member.Id));
        }
        return Together(members, spouses.Finish(), couples).WithLinks(link, couples);
    }

    // A join could move the spouses' ids, and would treat the members' record as that of half a population.
    private static Population<T> Together<T>(
        Population<T> members,
        LifeBlock<T>[] spouses,
        List<(int Spouse, int Member)> couples
    )
    {
        Provenance known = members.Provenance;
        int nextId = known.NextId + couples.Count;
        var added = new Population<T>(spouses, new Provenance(members.Date) { NextId = nextId });
        return new Population<T>(
            [.. members.Blocks, .. spouses],
            known with
            {
                NextId = nextId,
                Outset = known.Outset is null ? null : Outset.Join(members, added, default),
                Weights = WeightsOf(known.Weights, couples),

                // Who has a spouse now may depend on all that has happened so far.
                IndependentFrom = members.Date,
            }
        );
    }

    private static LifeWeights WeightsOf(LifeWeights ofMembers, List<(int Spouse, int Member)> couples)
    {
        if (ofMembers.Own is null)
            return ofMembers;
        Dictionary<int, double> all = new(ofMembers.Own);
        foreach ((int spouse, int member) in couples)
            all[spouse] = ofMembers.Of(member);
        return new LifeWeights(ofMembers.Common, new(all));
    }

    private static string? WrongMember<T>(in Life<T> member, double date, Link link, bool isLinked)
    {
        if (member.HasEnded)
            return Say($"it has a spouse, but {(member.Died ? "died" : "left")} at {member.End:G6}. ")
                + "Give no spouse where the member HasEnded, and a row of their own to each survivor who has a pension.";
        if (member.Entry > date)
            return Say($"it has a spouse, but joins only at {member.Entry:G6}, and a link needs two who are present. ")
                + "Give it no spouse now, run up to its entry, and add its spouse then.";
        if (isLinked)
            return $"it has a link '{link}' already. Add spouses once, or give none to those who have one.";
        return null;
    }

    private static string? WrongBirth(double birth, double date)
    {
        const string Unknown = "If the date stands for no spouse, leave the cell empty or use ReadOptions.relabel.";
        if (!double.IsFinite(birth))
            return Say($"the spouse's birth is {birth}. Give None, or null, where there is no spouse.");
        if (birth > date && birth >= LifeDates.FirstYear && date < LifeDates.FirstYear)
            return Say($"the spouse is born in the year {Math.Floor(birth)}, but the population's date is {date}. ")
                + "Give the members their calendar date, with ReadOptions.date or Population.ofAgesAt.";
        if (birth > date)
            return Say($"the spouse's birth ({birth:G6}) comes after the population's date ({date}). ")
                + $"Correct it: look for a wrong century, or an age in place of a date. {Unknown}";

        // Programs write their first day, at the turn of 1900, for an unknown date.
        double age = date - birth;
        bool isFirstDay = birth is > 1899.99 and <= 1900 && age > 100;
        if (age > OldestAge || isFirstDay)
            return Say(
                    $"the spouse is born in the year {Math.Floor(birth)}, and would be {Math.Floor(age)} years old. "
                ) + $"Correct the birth. {Unknown}";
        return null;
    }
}
