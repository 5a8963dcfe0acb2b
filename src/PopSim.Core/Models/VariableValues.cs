using PopSim.Core.Hazards;
using PopSim.Core.Populations;

namespace PopSim.Core.Models;

/// <summary>The variables during a run.</summary>
internal sealed class VariableValues(VariableLog start)
{
    private readonly Dictionary<string, Entry> entries = [];
    private readonly List<VariableSetting> recent = [];
    private VariableLog log = start;
    private Entry? lastRead;

    public bool AreRead => entries.Count > 0;

    /// <summary>A variable that has been read, and never set.</summary>
    public Variable? FirstUnset => entries.Values.FirstOrDefault(entry => !entry.IsSet)?.Variable;

    [MethodImpl(AggressiveInlining)]
    public double ValueOf(Variable variable) =>
        (lastRead is { } known && known.Variable == variable ? known : Find(variable)).Value;

    /// <summary>False if it had that value already.</summary>
    public bool Set(Variable variable, double value, double date)
    {
        Entry entry = Find(variable);
        if (entry.IsSet && entry.Value == value)
            return false;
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

    /// <summary>Every setting so far.</summary>
    public VariableLog Log()
    {
        log = log.With([.. recent]);
        recent.Clear();
        return log;
    }

    private Entry Find(Variable variable)
    {
        if (!entries.TryGetValue(Require.Given(variable).Name, out Entry? entry))
            entry = Meet(variable);
        if (!entry.IsSet && entry.Value != variable.Initial)
            throw new ModelFault(
                Say(
                    $"Two variables called '{variable}' start at {entry.Value} and at {variable.Initial}. Make the variable once, or give each its own name."
                )
            );
        return lastRead = entry;
    }

    private Entry Meet(Variable variable)
    {
        var entry = new Entry(variable) { Value = Log().ValueOf(variable), IsSet = log.Has(variable.Name) };
        if (!entry.IsSet)
            log = log.WithInitials([new(variable.Name, variable.Initial)]);
        entries[variable.Name] = entry;
        return entry;
    }

    private sealed class Entry(Variable variable)
    {
        public readonly Variable Variable = variable;
        public double Value;
        public bool IsSet;
    }
}
