namespace PopSim.Core.State;

/// <summary>Something kept in step with the living, on one clock. It hears of each by its slot in the roster.</summary>
internal abstract class LifeIndex<T>
{
    /// <summary>The slot has just been filled.</summary>
    public virtual void Added(int slot) { }

    /// <summary>The slot has just moved from another state, or has started again in the same.</summary>
    public virtual void Changed(int slot, int before, int after) { }

    /// <summary>The slot is about to be emptied.</summary>
    public virtual void Removing(int slot) { }
}
