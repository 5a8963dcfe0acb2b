using PopSim.Core.Populations;

namespace PopSim;

// What a population's runs logged besides the lives: the values of variables, and events.
public sealed partial class Population<T>
{
    /// <summary>The variable's value at <see cref="Date"/>: the last that was set, or else its initial one.</summary>
    public double ValueOf(Variable variable) => Provenance.Variables.ValueOf(variable);

    /// <summary>The variable's value at each date, after whatever happened at that date.</summary>
    public double[] ValuesOver(IEnumerable<double> dates, Variable variable) =>
        Provenance.Variables.ValuesOver(dates, variable, Date);

    /// <summary>The dates on which the variable was set, each with its value from then on. For one that flows, points along its path.</summary>
    public IReadOnlyList<(double Date, double Value)> PathOf(Variable variable) =>
        Provenance.Variables.PathOf(variable);

    /// <summary>The same population, in which the variable is set at <see cref="Date"/>.</summary>
    public Population<T> WithValue(Variable variable, double value) =>
        new(
            History,
            Provenance with
            {
                Variables = Provenance.Variables.With([
                    new(Require.Given(variable).Name, Date, variable.Checked(value)),
                ]),
            }
        );

    /// <summary>Every event and action in order of time, lazily, since a run was first asked to record them.</summary>
    public IEnumerable<LoggedEvent> Events() => LoggedEvents.Entries;

    /// <summary>The same population without its log of events. A later run may start another.</summary>
    public Population<T> WithoutEvents() => new(History, Provenance with { Events = null });

    internal EventLog LoggedEvents =>
        Provenance.Events switch
        {
            null => throw new InvalidOperationException(
                "The population has no log of events. Run it with Simulation.recordEvents, or RecordEvents in C#."
            ),
            { IsPartial: true, From: var from } => throw new InvalidOperationException(
                Say(
                    $"Before {from}, the log has the events of only one of two populations that were joined. Use Simulation.recordEvents in the runs of both; or drop it with Population.withoutEvents, and record from the join on."
                )
            ),
            var log => log,
        };
}
