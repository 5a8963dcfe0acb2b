using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>Keeps the census the plain way: it asks every tally at every change.</summary>
internal sealed class CensusIndex<T>(Census<T> census, Roster<T> living) : LifeIndex<T>
{
    public override void Added(int slot) => census.Add(living.TraitsOf(slot));

    public override void Changed(int slot, int before, int after)
    {
        census.Remove(living.States[before]);
        census.Add(living.TraitsOf(slot));
    }

    public override void Removing(int slot) => census.Remove(living.TraitsOf(slot));
}
