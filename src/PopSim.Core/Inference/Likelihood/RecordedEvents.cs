namespace PopSim;

/// <summary>Tells which of a model's events each entry of a population's record is.</summary>
internal sealed class RecordedEvents<T>
{
    /// <summary>No event: censoring, an action, or a change of traits that is taken as given.</summary>
    public const int None = -1;

    private const int Unknown = -2;

    private readonly Label[] labels;
    private readonly int[] ends;
    private readonly int[] changes;

    public RecordedEvents(Model<T> model, Population<T> population, Causes causes)
    {
        // Poisson entries belong to no life, and lives are taken as given from their entry on.
        All =
        [
            .. model
                .Events.Select(named => named.Part)
                .Where(own => own.Kind != Effect.Entry || own.Rates.Any(rate => rate is not PoissonRate<T>)),
        ];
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

        int EndOf(Label label) =>
            EndsLife(IndexOf(label.Name)) ? IndexOf(label.Name)
            : causes.Censored.Contains(label.Name)
            || model
                .Parts()
                .Any(part => part.Name == label.Name && part is not ModelEvent<T> { Kind: not Effect.Custom })
                ? None
            : (label.IsDeparture ? causes.Departures : causes.Deaths) is { } name ? IndexOf(name)
            : Unknown;
        ends = Array.ConvertAll(labels, EndOf);
        changes = Array.ConvertAll(labels, label =>
            IndexOf(label.Name) is >= 0 and int found && All[found].Kernels.Becomes is not null ? found : None
        );
    }

    public ModelEvent<T>[] All { get; }

    /// <summary>The events that neither end nor change the life to which they happen, so that no spell shows them.</summary>
    public ModelEvent<T>[] Traceless => Array.FindAll(All, own => own.Kind == Effect.Custom || !own.CanEndOrChange);

    public int IndexOf(string name) => Array.FindIndex(All, own => own.Name == name);

    /// <summary>The event that ended a spell, or <see cref="None"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Ending(in SpellRecord<T> spell, int id) =>
        spell.To == double.PositiveInfinity ? None
        : !spell.IsLast ? changes[spell.Label]
        : ends[spell.Label] is not Unknown and int known ? known
        : throw UnknownCause(labels[spell.Label], id);

    private bool EndsLife(int index) => index >= 0 && All[index].Kind is Effect.Death or Effect.Departure;

    private IEnumerable<string> Enders() => All.Where((_, index) => EndsLife(index)).Select(own => own.Name);

    private ArgumentException UnknownCause(Label label, int id) =>
        new(
            Say(
                $"Life {id} ends by '{label.Name}', which is none of the model's causes: {Quoted(Enders())}. Declare it with Causes.censoring \"{label.Name}\", "
            ) + $"or name its event with Causes.{(label.IsDeparture ? "departuresAs" : "deathsAs")}."
        );
}
