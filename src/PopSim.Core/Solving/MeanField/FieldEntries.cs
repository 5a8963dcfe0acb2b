using PopSim.Core.Hazards;

namespace PopSim.Core.Solving;

/// <summary>The newcomers of a mean field's entries, over their kernels' uniform draws and dates.</summary>
internal sealed class FieldEntries<T>(Field<T> field)
{
    private const int DatesTried = 256;
    private const int LeastDraws = 256;
    private const int MostNewTraits = 800;
    private const double Inset = 1e-13;

    private readonly Dictionary<int, Notes> notes = [];
    private readonly Dictionary<(int Part, double Step), Outcome<T>[]> known = [];

    /// <summary>The ages at which newcomers come, or between which they are spread.</summary>
    public IEnumerable<double> Ages() => field.Outside.Routes.SelectMany(route => NotesOf(route).Ages);

    public Outcome<T>[] Of(Route<T> route, Lattice lattice)
    {
        Notes own = NotesOf(route);
        if (own.ReadsDate)
        {
            field.Clocks.RequireLattice();
            field.Clocks.StartAgainIfSpoilt();
            return
                StepMeans.Of(
                    date => IsOpen(route, date) ? OverDraws(route, date, lattice) : [],
                    lattice.From,
                    lattice.To
                )
                    is var some
                && some.Sum(outcome => outcome.Chance) is > 0 and double open
                ? [.. StepMeans.Times(some, 1 / open)]
                : [];
        }
        if (!known.TryGetValue((route.Number, lattice.Step), out Outcome<T>[]? outcomes))
            known[(route.Number, lattice.Step)] = outcomes = double.IsNaN(own.Date)
                ? []
                : OverDraws(route, own.Date, lattice);
        return outcomes;
    }

    // Where nobody comes, the kernel need make no sense.
    private static bool IsOpen(Route<T> route, double date) =>
        !route.Term.IsTotal || route.Hazard.At(default(Origins), date) > 0;

    private Outcome<T>[] At(Route<T> route, double date, double draw)
    {
        field.Part = route.Risk.Part;
        return field.Chain.OutcomesWith(route.Risk, route.State.LifeAt(date), default, draw);
    }

    private Outcome<T>[] OverDraws(Route<T> route, double date, Lattice lattice)
    {
        Notes own = NotesOf(route);
        if (!own.IsUniform)
            return At(route, date, 0.5);

        // As many draws fall in each step of age.
        int steps = lattice.Edges.Length == 0 ? 0 : (int)Math.Round((own.Ages.Max() - own.Ages.Min()) / lattice.Step);
        int draws = steps == 0 ? 1 : steps * (1 + (LeastDraws / steps));
        double[] cuts =
        [
            .. Enumerable.Range(0, draws + 1).Select(cut => (double)cut / draws).Concat(JumpsOf(route, date)).Order(),
        ];
        return
        [
            .. cuts.Zip(cuts[1..])
                .Where(cell => cell.Second - cell.First > 1e-11)
                .SelectMany(cell =>
                    StepMeans.Times(At(route, date, (cell.First + cell.Second) / 2), cell.Second - cell.First)
                ),
        ];
    }

    private IEnumerable<double> JumpsOf(Route<T> route, double date)
    {
        int traits = field.Chain.CountOfTraits;
        void Read(double draw, Span<double> values)
        {
            values[0] = StepMeans.Fingerprint(At(route, date, draw));
            if (field.Chain.CountOfTraits > traits + MostNewTraits)
                throw new ModelFault(
                    "Its kernel puts a continuous draw in the traits, which a mean field cannot follow. Simulate it, or draw the traits with Bernoulli or Categorical."
                );
        }
        return new JumpScan(Read, 1, 1e-12).Within(1e-12, 1 - 1e-12, 1.0 / 1024).Select(jump => jump.Point);
    }

    // A kernel is given the date itself, which cannot be watched, so it is tried on many.
    private Notes NotesOf(Route<T> route)
    {
        if (notes.TryGetValue(route.Number, out Notes? own))
            return own;
        (double start, double end) = (field.Span.Start, field.Span.Horizon);
        List<double> dates = [];
        for (
            double date = start;
            date < end;
            date = Math.Min(date + ((end - start) / DatesTried), field.Clocks.NextBreak(date) + field.Span.Slack)
        )
        {
            if (IsOpen(route, date))
                dates.Add(date);
        }
        if (dates.Count == 0)
            return notes[route.Number] = new Notes(double.NaN, false, false, []);
        double first = StepMeans.Fingerprint(At(route, dates[0], 0.5));
        bool isUniform = field.Chain.HasDrawnUniform;
        bool readsDate = dates.Exists(date => StepMeans.Fingerprint(At(route, date, 0.5)) != first);
        double[] ages =
        [
            .. from draw in isUniform ? (double[])[Inset, 1 - Inset] : [0.5]
            from outcome in At(route, dates[0], draw)
            from joiner in outcome.Joiners
            select isUniform ? Math.Round(joiner.Age, 10) : joiner.Age,
        ];
        return notes[route.Number] = new Notes(dates[0], readsDate, isUniform && ages.Length > 0, ages);
    }

    private sealed record Notes(double Date, bool ReadsDate, bool IsUniform, double[] Ages);
}
