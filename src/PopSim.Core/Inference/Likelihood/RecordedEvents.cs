using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Inference;

/// <summary>Tells which of a model's events each entry of a population's record is.</summary>
internal sealed class RecordedEvents<T>
{
    /// <summary>No event: censoring, an action, or a change of traits that is taken as given.</summary>
    public const int None = -1;

    /// <summary>A change of traits whose name is not in the model, but which one of its swaps may have made.</summary>
    public const int Unknown = -2;

    private readonly Label[] labels;
    private readonly int[] ends;
    private readonly int[] changes;

    public RecordedEvents(Model<T> model, Population<T> population, Causes causes)
    {
        All = [.. model.Events.Select(named => named.Part).Where(own => !PoissonEntries<T>.Serves(own))];
        labels = population.Provenance.Labels;
        if (
            Array.Find([causes.Deaths, causes.Departures], name => name is not null && !EndsLife(IndexOf(name))) is
            { } absent
        )
            throw new ArgumentException(
                $"The model has no death or departure '{absent}' to give ends to. Choose one of {Quoted(Enders())}."
            );
        if (causes.Censored.FirstOrDefault(name => IndexOf(name) >= 0) is { } both)
            throw new ArgumentException(
                $"'{both}' is declared as censoring, but is an event of the model. Remove it from one of the two."
            );

        bool IsGiven(Label label) =>
            causes.Censored.Contains(label.Name)
            || model
                .Parts()
                .Any(part => part.Name == label.Name && part is not ModelEvent<T> { Kind: not Effect.Custom });
        int EndOf(Label label) =>
            EndsLife(IndexOf(label.Name)) ? IndexOf(label.Name)
            : IsGiven(label) ? None
            : (label.IsDeparture ? causes.Departures : causes.Deaths) is { } name ? IndexOf(name)
            : Unknown;
        int ChangeOf(Label label) =>
            IndexOf(label.Name) is >= 0 and int found && All[found].Kernels.Becomes is not null ? found
            : IsGiven(label) || !SwapsFor(label).Any() ? None
            : Unknown;
        ends = Array.ConvertAll(labels, EndOf);
        changes = Array.ConvertAll(labels, ChangeOf);
    }

    /// <summary>The events that happen to a life.</summary>
    public ModelEvent<T>[] All { get; }

    /// <summary>The events that no spell shows, since they neither end nor change the life, or not by a name that the record knows.</summary>
    public ModelEvent<T>[] Traceless =>
        Array.FindAll(All, own =>
            own.Kind == Effect.Custom || !own.CanEndOrChange || (own.Kind == Effect.Birth && !IsNamed(own))
        );

    public Label LabelOf(in SpellRecord<T> spell) => labels[spell.Label];

    /// <summary>The swaps that a change with a strange name may stand for.</summary>
    public IEnumerable<int> SwapsFor(Label label) =>
        Enumerable
            .Range(0, All.Length)
            .Where(index =>
                All[index].Kind == Effect.Swap && (label.Name == Histories.Unnamed || !IsNamed(All[index]))
            );

    public int IndexOf(string name) => Array.FindIndex(All, own => own.Name == name);

    /// <summary>The event that ended a spell, <see cref="None"/> or <see cref="Unknown"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Ending(in SpellRecord<T> spell, int id) =>
        spell.To == double.PositiveInfinity ? None
        : !spell.IsLast ? changes[spell.Label]
        : ends[spell.Label] is not Unknown and int known ? known
        : throw UnknownCause(labels[spell.Label], id);

    private bool IsNamed(ModelEvent<T> modelEvent) => Array.Exists(labels, label => label.Name == modelEvent.Name);

    private bool EndsLife(int index) => index >= 0 && All[index].Kind is Effect.Death or Effect.Departure;

    private IEnumerable<string> Enders() => All.Where((_, index) => EndsLife(index)).Select(own => own.Name);

    private ArgumentException UnknownCause(Label label, int id) =>
        new(
            Say(
                $"Life {id} ends by '{label.Name}', which is none of the model's causes: {Quoted(Enders())}. Declare it with Causes.censoring \"{label.Name}\", "
            ) + $"or name its event with Causes.{(label.IsDeparture ? "departuresAs" : "deathsAs")}."
        );
}
