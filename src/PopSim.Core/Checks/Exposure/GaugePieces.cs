using PopSim.Core.Models;

namespace PopSim.Core.Checks;

/// <summary>Cuts spells into pieces in which a life has one standing.</summary>
internal static class GaugePieces
{
    /// <summary>The spells, cut wherever one of the gauges changes; and the place of each spell's first piece, with one more at the end.</summary>
    public static (SpellTable<T> Table, int[] FirstPieces) SplitBy<T>(this SpellTable<T> table, Gauge[] gauges)
    {
        Dictionary<string, Func<int, Stretch<T>[]>> linked = gauges
            .OfType<LinkCount>()
            .ToDictionary(count => count.Link.Name, count => table.LinkedBy(count.Link));
        List<Stretch<T>> pieces = [];
        int[] firstPieces = new int[table.All.Length + 1];
        for (int place = 0; place < table.All.Length; place++)
        {
            Dictionary<string, Steps> counts = linked.ToDictionary(
                kind => kind.Key,
                kind => Steps.Sum(kind.Value(place).Select(other => (other.From, other.To, 1.0)))
            );
            pieces.AddRange(PiecesOf(table.All[place], gauges, counts));
            firstPieces[place + 1] = pieces.Count;
        }
        return (table.CutInto([.. pieces], firstPieces), firstPieces);
    }

    // An empty spell has one piece too.
    private static IEnumerable<Stretch<T>> PiecesOf<T>(
        Stretch<T> spell,
        Gauge[] gauges,
        Dictionary<string, Steps> counts
    )
    {
        double birth = spell.Individual.Birth;
        double from = spell.From;
        do
        {
            double to = gauges
                .Select(gauge =>
                    gauge is AgeBands bands
                        ? bands.NextDate(birth, from)
                        : counts[((LinkCount)gauge).Link.Name].After(from)
                )
                .Min();
            Standing standing = Standing.Of(gauges, birth, from, link => (int)counts[link.Name].At(from));
            yield return spell.Within(from, to, 1) with
            {
                Standing = standing,
            };
            from = to;
        } while (from < spell.To);
    }
}
