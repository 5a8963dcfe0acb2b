namespace PopSim.Core.Samplers;

/// <summary>The tallies of many numbered parts of the living, such as groups, kept up to date once they have been read.</summary>
internal sealed class LocalCensus<T>
{
    private readonly Census<T> whole;
    private readonly Func<IEnumerable<(int Part, T Traits)>> members;
    private readonly Census<T> view;
    private readonly List<Sums> all = [];
    private int shown;

    public LocalCensus(Census<T> whole, Func<IEnumerable<(int Part, T Traits)>> members)
    {
        this.whole = whole;
        this.members = members;
        view = new Census<T>(whole, tally => SumsOf(tally)[shown].Value);
    }

    /// <summary>Whether no tally has been read.</summary>
    public bool IsEmpty => all.Count == 0;

    /// <summary>Valid until the next call.</summary>
    public Census<T> Of(int part, int alive)
    {
        shown = part;
        view.SetAlive(alive);
        return view;
    }

    public void Add(int part, T traits)
    {
        foreach (Sums sums in all)
            sums[part].Add(sums.Tally.TermOf(traits));
    }

    public void Remove(int part, T traits)
    {
        foreach (Sums sums in all)
            sums[part].Remove(sums.Tally.TermOf(traits));
    }

    private Sums SumsOf(Tally<T> tally)
    {
        foreach (Sums known in all)
        {
            if (known.Tally == tally)
                return known;
        }
        whole.Admit(tally);
        var sums = new Sums(tally);
        foreach ((int part, T traits) in members())
            sums[part].Add(tally.TermOf(traits));
        all.Add(sums);
        return sums;
    }

    private sealed class Sums(Tally<T> tally)
    {
        private ExactSum[] byPart = [];

        public Tally<T> Tally => tally;

        public ref ExactSum this[int part]
        {
            get
            {
                if (part >= byPart.Length)
                    Array.Resize(ref byPart, (2 * part) + 1);
                return ref byPart[part];
            }
        }
    }
}
