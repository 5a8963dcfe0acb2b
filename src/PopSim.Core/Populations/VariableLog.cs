using System.Collections.Immutable;
using PopSim.Core.Vectors;

namespace PopSim.Core.Populations;

/// <summary>Every setting of a variable up to some date, in order. Immutable.</summary>
internal sealed class VariableLog
{
    public static readonly VariableLog None = new(
        Chain<VariableSetting>.Empty,
        ImmutableDictionary<string, double>.Empty,
        ImmutableDictionary<string, double>.Empty
    );

    private readonly ImmutableDictionary<string, double> latest;

    private VariableLog(
        Chain<VariableSetting> settings,
        ImmutableDictionary<string, double> latest,
        ImmutableDictionary<string, double> initials
    )
    {
        Initials = initials;
        Settings = settings;
        this.latest = latest;
    }

    public Chain<VariableSetting> Settings { get; }

    /// <summary>The values that runs took for variables that nobody had set. They bind no later run.</summary>
    public ImmutableDictionary<string, double> Initials { get; }

    public bool Has(string name) => latest.ContainsKey(name);

    public double ValueOf(Variable variable) =>
        latest.GetValueOrDefault(Require.Given(variable).Name, variable.Initial);

    public VariableLog With(VariableSetting[] later) =>
        later.Length == 0
            ? this
            : new(
                Settings.With(later),
                latest.SetItems(later.Select(setting => KeyValuePair.Create(setting.Name, setting.Value))),
                Initials
            );

    public VariableLog WithInitials(IEnumerable<KeyValuePair<string, double>> taken) =>
        new(Settings, latest, Initials.SetItems(taken));

    public VariableLog At(double date) =>
        latest.IsEmpty ? this : None.WithInitials(Initials).With([.. Settings.Where(setting => setting.Date <= date)]);

    /// <summary>The dates on which the variable was set, each with the value that it ended on.</summary>
    public IReadOnlyList<(double Date, double Value)> PathOf(Variable variable) =>
        [
            .. from setting in Settings
            where setting.Name == Require.Given(variable).Name
            group setting.Value by setting.Date into instant
            select (instant.Key, instant.Last()),
        ];

    /// <summary>Its value at each date, none of which may lie beyond the last that is known.</summary>
    public double[] ValuesOver(IEnumerable<double> dates, Variable variable, double knownUntil)
    {
        IReadOnlyList<(double Date, double Value)> path = PathOf(variable);
        var edges = new Edges([.. path.Select(step => step.Date)]);
        return
        [
            .. dates.Select(date =>
                !(date <= knownUntil)
                    ? throw new ArgumentException(
                        Say(
                            $"Nothing is known of '{variable}' at {date}: the record ends at {knownUntil}. Ask for dates up to that one, or run further."
                        )
                    )
                : edges.Rank(date) is > 0 and int steps ? path[steps - 1].Value
                : variable.Initial
            ),
        ];
    }

    /// <summary>Where both have set a variable, its past is this one's.</summary>
    public VariableLog Join(VariableLog other)
    {
        foreach (string name in latest.Keys.Union(Initials.Keys).Order(StringComparer.Ordinal))
        {
            if (InForce(name) is { } own && other.InForce(name) is { } value && own != value)
                throw new ArgumentException(
                    Say(
                        $"The variable '{name}' is {own} in one population and {value} in the other, so they cannot be joined. Give both one value with Population.withValue."
                    )
                );
        }
        IEnumerable<VariableSetting> both = Settings.Concat(other.Settings.Where(setting => !Has(setting.Name)));
        return None.WithInitials(other.Initials.SetItems(Initials)).With([.. both.OrderBy(setting => setting.Date)]);
    }

    private double? InForce(string name) =>
        latest.TryGetValue(name, out double value) || Initials.TryGetValue(name, out value) ? value : null;
}
