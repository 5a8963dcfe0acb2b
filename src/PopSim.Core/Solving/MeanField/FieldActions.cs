using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>The dated actions of one pass. They may read the census and set variables, and reach no individual.</summary>
internal sealed class FieldActions<T> : IEditable<T>
{
    private readonly Field<T> field;
    private readonly DatedActions? dated;

    /// <summary>It tells of the part of each action that it has carried out.</summary>
    public FieldActions(Field<T> field, Action<int> happened)
    {
        this.field = field;
        if (field.Plan.Model.DatedActions.Length == 0)
            return;
        var editor = new PopulationEditor<T>(this, field.Plan.Units, actsOnce: true, () => { });
        var rng = new Rng(0);
        void Act(int part, DatedAction<T> action)
        {
            field.Part = part;
            ulong unused = rng.Position;
            editor.Open(0, 0);
            action.Action(rng, editor);
            editor.Close();
            if (rng.Position != unused)
                throw new ModelFault(
                    "The action makes a random draw, which no size of population averages out. Draw outside the model and solve for each value, or simulate it."
                );
            happened(part);
        }
        Provenance start = field.Plan.Population.Provenance;
        dated = new DatedActions(
            [
                .. field.Plan.Model.DatedActions.Select(own => new DatedRule(own.Part.Name, own.Part.Dates, _ =>
                    Act(own.Index, own.Part)
                )),
            ],
            start,
            new FiringLog(start.Actions)
        );
    }

    public double Next => dated?.Next ?? double.PositiveInfinity;

    public double Time { get; private set; }

    public Census<T> Census => this.field.Census.Everyone;

    public int Count => throw Refused();

    public ILinks<T> Links => throw Refused();

    public Individual<T> this[int position] => throw Refused();

    public void TakeDue(double time)
    {
        while (Next <= time + field.Span.Slack)
        {
            Time = Next;
            dated!.TakeNext();
        }
    }

    public void Begin(ulong key) { }

    public int SlotOf(in Individual<T> individual) => throw Refused();

    public int SlotOfId(int id) => throw Refused();

    public Individual<T> View(int slot) => throw Refused();

    public Individual<T> Add(int parentSlot, int secondParent, double age, T traits) => throw Refused();

    public void End(int slot, ushort cause) => throw Refused();

    public void Change(int slot, T traits, ushort label) => throw Refused();

    private static ModelFault Refused() =>
        new(
            "The action reaches individuals, and a mean field has none: it can only read the census and set variables. Write it as a rate over a short time, or simulate it."
        );
}
