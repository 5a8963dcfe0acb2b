using PopSim.Core.Hazards;
using PopSim.Core.Populations;

namespace PopSim.Core.Models;

/// <summary>The variables during a run.</summary>
internal sealed class VariableValues(VariableLog start)
{
    private readonly Dictionary<string, Entry> entries = [];
    private readonly List<VariableSetting> recent = [];
    private VariableLog log = start;
    private Entry? lastRead; // Never one that flows, so that each read of those is checked.
    private Entry[] flowing = [];

    public bool AreRead => entries.Count > 0;

    /// <summary>A variable that has been read, and never set.</summary>
    public Variable? FirstUnset => entries.Values.FirstOrDefault(entry => !entry.IsSet)?.Variable;

    /// <summary>Set while a scale of a group or of links is read, since those are kept between events.</summary>
    public bool RefusesFlows { get; set; }

    [MethodImpl(AggressiveInlining)]
    public double ValueOf(Variable variable) =>
        (lastRead is { } known && known.Variable == variable ? known : Find(variable)).Value;

    /// <summary>False if it had that value already.</summary>
    public bool Set(Variable variable, double value, double date)
    {
        Entry entry = Find(variable);
        if (entry.IsSet && entry.Value == value)
            return false;
        if (entry.Record?.Absorbs(variable.Checked(value)) == true)
            entry.Value = value;
        else
            Set(new VariableSetting(variable.Name, date, variable.Checked(value)));
        return true;
    }

    public void Set(VariableSetting setting)
    {
        recent.Add(setting);
        if (!entries.TryGetValue(setting.Name, out Entry? entry))
            return;
        entry.Value = setting.Value;
        entry.IsSet = true;
    }

    /// <summary>Makes the variable flow. The caller moves the entry's value, and writes its path in the record.</summary>
    public Entry Flow(Variable variable, FlowRecord record)
    {
        Entry entry = Find(variable);
        entry.Record = record;
        flowing = [.. flowing, entry];
        lastRead = null;
        return entry;
    }

    /// <summary>Gives the variable a value that goes into no record, as a mean field does for one that flows.</summary>
    public void Show(Variable variable, double value)
    {
        Entry entry = Find(variable);
        (entry.Value, entry.IsSet) = (value, true);
    }

    /// <summary>Every setting and path so far.</summary>
    public VariableLog Log()
    {
        LogSettings();
        if (flowing.Length == 0)
            return log;
        foreach (Entry entry in flowing)
            log = log.WithPath(entry.Variable.Name, entry.Record!.TakeClosed());
        return log.WithPaths(flowing.Select(entry => (entry.Variable.Name, entry.Record!.Rest())));
    }

    /// <summary>For a reader of a record who takes variables to stand still between their settings.</summary>
    public void RequireNoneFlowed(VariableLog record)
    {
        if (entries.Keys.FirstOrDefault(record.Paths.ContainsKey) is { } name)
            throw new ModelFault(
                $"Its scale reads the variable '{name}', which has flowed, and rates are not integrated along a flow. "
                    + "Write its course as a hazard with Hazard.overTime, or use a particle filter."
            );
    }

    private void LogSettings()
    {
        log = log.With([.. recent]);
        recent.Clear();
    }

    private Entry Find(Variable variable)
    {
        foreach (Entry moving in flowing)
        {
            if (moving.Variable == variable && !RefusesFlows)
                return moving;
        }
        if (!entries.TryGetValue(Require.Given(variable).Name, out Entry? entry))
            entry = Meet(variable);
        if (!entry.IsSet && entry.Variable.Initial != variable.Initial)
            throw new ModelFault(
                Say(
                    $"Two variables called '{variable}' start at {entry.Variable.Initial} and at {variable.Initial}. Make the variable once, or give each its own name."
                )
            );
        if (entry.Record is null)
            return lastRead = entry;
        return RefusesFlows
            ? throw new ModelFault(
                $"A scale of a group or of links reads '{variable}', which flows, but such scales are kept between events. "
                    + "Read it in the scaledBy of a rate without groups or links, or copy it into another variable with 'every' and read that."
            )
            : entry;
    }

    private Entry Meet(Variable variable)
    {
        LogSettings();
        var entry = new Entry(variable) { Value = log.ValueOf(variable), IsSet = log.Has(variable.Name) };
        if (!entry.IsSet)
            log = log.WithInitials([new(variable.Name, variable.Initial)]);
        entries[variable.Name] = entry;
        return entry;
    }

    public sealed class Entry(Variable variable)
    {
        public readonly Variable Variable = variable;
        public double Value;
        public bool IsSet;

        /// <summary>Null unless it flows.</summary>
        public FlowRecord? Record;
    }
}
