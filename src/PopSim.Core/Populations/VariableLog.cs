using System.Collections.Immutable;
using PopSim.Core.Vectors;

namespace PopSim.Core.Populations;

/// <summary>
/// Every setting of a variable up to some date, in order, and the paths of those that have flowed. A setting comes after a
/// piece of path that ends on its date. Immutable.
/// </summary>
internal sealed record VariableLog
{
    public static readonly VariableLog None = new();

    private VariableLog() { }

    public Chain<VariableSetting> Settings { get; private init; } = Chain<VariableSetting>.Empty;

    /// <summary>By name, in order of date. No list is empty.</summary>
    public ImmutableDictionary<string, ImmutableList<FlowPiece>> Paths { get; private init; } = [];

    /// <summary>The values that runs took for variables that nobody had set. They bind no later run.</summary>
    public ImmutableDictionary<string, double> Initials { get; private init; } = [];

    private ImmutableDictionary<string, VariableSetting> Latest { get; init; } = [];

    public bool Has(string name) => Latest.ContainsKey(name);

    public double ValueOf(Variable variable) =>
        Latest.TryGetValue(Require.Given(variable).Name, out VariableSetting last) ? Known(last) : variable.Initial;

    public VariableLog With(VariableSetting[] later) =>
        later.Length == 0
            ? this
            : this with
            {
                Settings = Settings.With(later),
                Latest = Latest.SetItems(later.Select(setting => KeyValuePair.Create(setting.Name, setting))),
            };

    /// <summary>Add the settings of the same dates first.</summary>
    public VariableLog WithPath(string name, IReadOnlyList<FlowPiece> later)
    {
        if (later.Count == 0)
            return this;
        ImmutableList<FlowPiece>.Builder path = Paths.GetValueOrDefault(name, []).ToBuilder();
        foreach (FlowPiece piece in later)
        {
            // Runs that keep no path leave one piece between them, however often they are forked or resumed.
            if (!piece.IsKept && path is [.., { IsKept: false } last] && last.To == piece.From)
                path[^1] = last with { To = piece.To, Last = piece.Last };
            else
                path.Add(piece);
        }
        var end = new VariableSetting(name, later[^1].To, later[^1].Last);
        bool isSetSince = Latest.TryGetValue(name, out VariableSetting set) && set.Date >= end.Date;
        return this with
        {
            Paths = Paths.SetItem(name, path.ToImmutable()),
            Latest = isSetSince ? Latest : Latest.SetItem(name, end),
        };
    }

    public VariableLog WithPaths(IEnumerable<(string Name, IEnumerable<FlowPiece> Pieces)> paths) =>
        paths.Aggregate(this, (log, path) => log.WithPath(path.Name, [.. path.Pieces]));

    public VariableLog WithInitials(IEnumerable<KeyValuePair<string, double>> taken) =>
        this with
        {
            Initials = Initials.SetItems(taken),
        };

    /// <summary>The last values alone.</summary>
    public VariableLog WithoutPast() => None with { Latest = Latest };

    public VariableLog At(double date) =>
        Latest.IsEmpty
            ? this
            : None.WithInitials(Initials)
                .With([.. Settings.Where(setting => setting.Date <= date)])
                .WithPaths(
                    from path in Paths
                    select (
                        path.Key,
                        path.Value.TakeWhile(piece => piece.From < date).Select(piece => piece.Until(date))
                    )
                );

    /// <summary>The dates on which the variable was set, and the nodes of its path, each with the value that it ended on.</summary>
    public IReadOnlyList<(double Date, double Value)> PathOf(Variable variable)
    {
        IEnumerable<double> nodes = PiecesOf(variable).SelectMany(piece => Enumerable.Range(0, 5).Select(piece.DateOf));
        double[] dates = [.. SettingsOf(variable).Select(setting => setting.Date).Union(nodes).Order()];
        return [.. dates.Zip(ValuesOver(dates, variable, double.PositiveInfinity))];
    }

    /// <summary>Its value at each date, none of which may lie beyond the last that is known.</summary>
    public double[] ValuesOver(IEnumerable<double> dates, Variable variable, double knownUntil)
    {
        VariableSetting[] settings = [.. SettingsOf(variable).GroupBy(setting => setting.Date, (_, all) => all.Last())];
        FlowPiece[] pieces = [.. PiecesOf(variable)];
        var settingDates = new Edges([.. settings.Select(setting => setting.Date)]);
        var pieceDates = new Edges([.. pieces.Select(piece => piece.From)]);
        double ValueAt(double date)
        {
            if (!(date <= knownUntil))
                throw new ArgumentException(
                    Say(
                        $"Nothing is known of '{variable}' at {date}: the record ends at {knownUntil}. Ask for dates up to that one, or run further."
                    )
                );
            VariableSetting? set = settingDates.Rank(date) is > 0 and int count ? settings[count - 1] : null;
            return pieceDates.Rank(date) is > 0 and int begun && !(set?.Date >= Math.Min(date, pieces[begun - 1].To))
                ? Known(new(variable.Name, date, pieces[begun - 1].At(date)))
                : set?.Value ?? variable.Initial;
        }
        return [.. dates.Select(ValueAt)];
    }

    /// <summary>Where both have set a variable, its past is this one's.</summary>
    public VariableLog Join(VariableLog other)
    {
        foreach (string name in Latest.Keys.Union(Initials.Keys).Order(StringComparer.Ordinal))
        {
            if (InForce(name) is { } own && other.InForce(name) is { } value && own != value)
                throw new ArgumentException(
                    Say(
                        $"The variable '{name}' is {own} in one population and {value} in the other, so they cannot be joined. Give both one value with Population.withValue."
                    )
                );
        }
        IEnumerable<VariableSetting> both = Settings.Concat(other.Settings.Where(setting => !Has(setting.Name)));
        return None.WithInitials(other.Initials.SetItems(Initials))
            .With([.. both.OrderBy(setting => setting.Date)])
            .WithPaths(
                from path in Paths.Concat(other.Paths.Where(path => !Has(path.Key)))
                select (path.Key, path.Value.AsEnumerable())
            );
    }

    private static double Known(VariableSetting value) =>
        double.IsNaN(value.Value)
            ? throw new ArgumentException(
                Say($"The path of the flowing variable '{value.Name}' was not kept at {value.Date}. ")
                    + "A run keeps it only with everyone and their history, and while it is not far longer than their record. "
                    + "Give the dates to Simulation.observe and read Observations.ValuesOf, or stop the run at the date."
            )
            : value.Value;

    private IEnumerable<VariableSetting> SettingsOf(Variable variable) =>
        Settings.Where(setting => setting.Name == variable.Name);

    private ImmutableList<FlowPiece> PiecesOf(Variable variable) => Paths.GetValueOrDefault(variable.Name, []);

    private double? InForce(string name) =>
        Latest.TryGetValue(name, out VariableSetting last) ? Known(last)
        : Initials.TryGetValue(name, out double initial) ? initial
        : null;
}
