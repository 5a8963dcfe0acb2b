using PopSim.Core.Models;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

internal sealed partial class ScopeChannels<T>
{
    public Channel<T> Pairing(PairingScope<T> scope) => new PairingChannel<T>(setup, scope);
}

/// <summary>
/// A pairing. Every pair of cells has a rate of its own, which moves with both their sizes. So candidates are drawn under
/// bounds with some slack, and a cell's row or column is worked out again only once it has used that up.
/// </summary>
internal sealed class PairingChannel<T> : GroupedChannel<T>
{
    private const double Slack = 1.1;

    private readonly double[,] weights;
    private readonly int years;
    private readonly GroupCensus<T> census;
    private readonly double[] leastAlive; // By cell.
    private readonly double[] mostOutput; // By the second side's year.
    private readonly double[,] bounds;
    private readonly ExactSum[] pressures;
    private readonly List<int> changed = [];

    public PairingChannel(ChannelSetup<T> setup, PairingScope<T> scope)
        : base(setup, new CellNumbers(scope.Key, setup.Sampler.Living), setup.Rate.GroupScale)
    {
        weights = scope.Weights;
        years = scope.Years;
        census = new GroupCensus<T>(this, Groups, Stale);
        leastAlive = Columns.Filled(1.0, 2 * years);
        mostOutput = new double[years];
        bounds = new double[years, years];
        pressures = new ExactSum[years];
    }

    protected override void Spread(bool asksAll)
    {
        changed.Clear();
        changed.AddRange(Stale.All);
        foreach (int cell in changed)
        {
            if (!IsWithinSlack(cell))
                Renew(cell);
        }
    }

    protected override double Pressure(int group) => pressures[group].Value;

    protected override int DrawSource(int group)
    {
        double point = Sampler.Uniforms.Next() * Pressure(group);
        for (int second = 0; second < years; second++)
        {
            if ((point -= bounds[group, second]) < 0)
                return years + second;
        }
        return Partition<T>.None;
    }

    protected override double Nearness(int slot, int partner)
    {
        (int first, int second) = (Groups[Living[slot].State], Groups[Living[partner].State]);
        double byHeads = (leastAlive[first] + leastAlive[second]) / (census.AliveIn(first) + census.AliveIn(second));
        return byHeads * Output(second) / mostOutput[second - years];
    }

    private static bool IsClose(double low, double high) => low <= high && high <= Slack * Slack * low;

    private bool IsWithinSlack(int cell) =>
        IsClose(leastAlive[cell], Math.Max(1, census.AliveIn(cell)))
        && (cell < years || IsClose(Output(cell), mostOutput[cell - years]));

    private void Renew(int cell)
    {
        leastAlive[cell] = Math.Max(1, census.AliveIn(cell) / Slack);
        if (cell >= years)
            mostOutput[cell - years] = Slack * Output(cell);
        for (int other = 0; other < years; other++)
        {
            if (cell < years)
                Bound(cell, other);
            else
                Bound(other, cell - years);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Bound(int first, int second)
    {
        if (weights[first, second] == 0)
            return;
        pressures[first].Remove(bounds[first, second]);
        bounds[first, second] =
            weights[first, second] * mostOutput[second] / (leastAlive[first] + leastAlive[years + second]);
        pressures[first].Add(bounds[first, second]);
        if (first < Groups.Count)
            Stale.Mark(first);
    }

    /// <summary>The key is the cell's own number.</summary>
    private sealed class CellNumbers(ScopeKey<T> key, Roster<T> living) : Partition<T>
    {
        protected override int Find(int state, T traits) => (int?)key.Of(traits, living.StandingIn(state)) ?? None;
    }
}
