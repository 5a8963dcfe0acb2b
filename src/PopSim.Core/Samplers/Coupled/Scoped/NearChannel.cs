using System.Runtime.InteropServices;
using PopSim.Core.Models;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>A term that sees those within a radius. Cells are at least that wide, so partners lie in the nine around one's own.</summary>
internal sealed class NearChannel<T> : GroupedChannel<T>
{
    private readonly NearScope<T> scope;
    private readonly Cells<T> cells;
    private readonly Positions positions;
    private readonly List<int> changed = [];
    private ByNumber<double> outputs = new();
    private ByNumber<double> pressures = new();

    public NearChannel(ChannelSetup<T> setup, NearScope<T> scope)
        : base(setup, new Cells<T>(scope, setup.Sampler.Plan.Population.Alive), setup.Rate.GroupScale)
    {
        this.scope = scope;
        cells = (Cells<T>)Groups;
        positions = Read(new Positions(scope.Space, Living.States));
    }

    protected override void Spread(bool asksAll)
    {
        outputs.Open(cells.Highest);
        pressures.Open(cells.Highest);
        changed.Clear();
        changed.AddRange(Stale.All);
        foreach (int cell in CollectionsMarshal.AsSpan(changed))
        {
            double output = Output(cell);
            if (output == outputs[cell])
                continue;
            outputs[cell] = output;
            foreach (int neighbour in cells.Around(cell))
            {
                if (neighbour < cells.Count)
                    Stale.Mark(neighbour);
            }
        }
        cells.SweepIfLarge();
    }

    protected override double Pressure(int group)
    {
        double sum = 0;
        foreach (int neighbour in cells.Around(group))
            sum += outputs[neighbour];
        return pressures[group] = sum;
    }

    // The sums are those that made the pressure, so the point falls in a cell that has sources.
    protected override int DrawSource(int group)
    {
        ReadOnlySpan<int> around = cells.Around(group);
        double point = Sampler.Uniforms.Next() * pressures[group];
        double sum = 0;
        int passed = 0;
        for (int i = 0; i < around.Length - 1; i++)
        {
            sum += outputs[around[i]];
            passed += Unsafe.BitCast<bool, byte>(point >= sum);
        }
        return around[passed];
    }

    protected override double Nearness(int slot, int partner) =>
        scope.Proximity.AtSquare(scope.Space.SquaredDistance(positions.BySlot[slot], positions.BySlot[partner]));

    /// <summary>Apart from the records, since most candidates are rejected on their positions alone.</summary>
    private sealed class Positions(Space<T> space, States<T> states) : StateReader<T>
    {
        public ByNumber<(double X, double Y)> BySlot = new();

        public override bool Learn(int state, T traits) => true;

        public override void Move(int slot, int from, int to)
        {
            if (to != States<T>.Absent)
                BySlot.Open(slot) = space.PositionOf(states[to]);
        }
    }
}
