namespace PopSim;

/// <summary>Keeps the census the plain way: it asks every tally at every change.</summary>
internal sealed class CensusIndex<T>(Census<T> census, Roster<T> living) : LifeIndex<T>
{
    public override void Added(int slot) => census.Add(living[slot].Traits);

    public override void Changed(int slot, T before)
    {
        census.Remove(before);
        census.Add(living[slot].Traits);
    }

    public override void Removing(int slot) => census.Remove(living[slot].Traits);
}
