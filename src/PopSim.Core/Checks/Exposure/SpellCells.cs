using PopSim.Core.Models;

namespace PopSim.Core.Checks;

/// <summary>Finds the spells near a place, through cells at least as wide as the radius.</summary>
internal sealed class SpellCells<T>
{
    private readonly NearScope<T> scope;
    private readonly ILookup<(double, double), Stretch<T>> cells;

    public SpellCells(NearScope<T> scope, Stretch<T>[] spells)
    {
        this.scope = scope;
        cells = spells.ToLookup(spell => CellOf(spell.Traits, 0, 0));
    }

    /// <summary>Those that overlap the spell in time, each weighted by its proximity.</summary>
    public Stretch<T>[] Near(Stretch<T> own) =>
        [
            .. from cell in Enumerable
                .Range(0, 9)
                .Select(around => CellOf(own.Traits, (around / 3) - 1, (around % 3) - 1))
                .Distinct()
            from other in cells[cell]
            where other.From < own.To && own.From < other.To
            select other with
            {
                Weight = scope.Proximity.At(scope.Space.Distance(own.Traits, other.Traits)),
            },
        ];

    private (double, double) CellOf(T traits, int right, int up)
    {
        (double x, double y) = scope.Space.PositionOf(traits);
        return (Along(x, scope.Space.Width, right), Along(y, scope.Space.Height, up));
    }

    private double Along(double position, double length, int offset)
    {
        if (double.IsInfinity(length))
            return Math.Floor(position / scope.Proximity.Radius) + offset;
        double count = Math.Max(1, Math.Floor(length / scope.Proximity.Radius));
        return (Math.Floor(position / length * count) + offset + count) % count;
    }
}
