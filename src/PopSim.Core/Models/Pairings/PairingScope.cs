namespace PopSim.Core.Models;

/// <summary>
/// Schoen's harmonic mean: a pair's weight is that of its two cells, over the number in both. A cell is a year of age on
/// one side, and holds those who have no link. The first side's cells come first.
/// </summary>
/// <param name="Key">Gives the number of a life's cell.</param>
/// <param name="Weights">By the first side's year of age, and then by the second's.</param>
internal sealed record PairingScope<T>(ScopeKey<T> Key, double[,] Weights)
    : Scope<T>("by the harmonic mean", Key, Link: null, IsLocal: false)
{
    public int Years => Weights.GetLength(0);

    public override bool CountsBothGroups => true;

    public override IVicinity<T>? Vicinity => null;

    public override double WeightOf(object own, object other) =>
        (int)own < Years && (int)other >= Years ? Weights[(int)own, (int)other - Years] : 0;

    public override TChannel ChannelFrom<TChannel>(IScopeChannels<T, TChannel> channels) => channels.Pairing(this);
}
