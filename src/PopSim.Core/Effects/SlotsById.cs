using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>Finds the living on the roster by their ids.</summary>
internal sealed class SlotsById<T> : LifeIndex<T>
{
    private readonly Roster<T> living;
    private readonly Dictionary<int, int> slots;

    public SlotsById(Roster<T> living)
    {
        this.living = living;
        slots = living.Slots().ToDictionary(slot => living[slot].Id);
    }

    /// <summary>-1 if nobody alive has the id.</summary>
    public int this[int id] => slots.GetValueOrDefault(id, -1);

    public override void Added(int slot) => slots.Add(living[slot].Id, slot);

    public override void Removing(int slot) => slots.Remove(living[slot].Id);
}
