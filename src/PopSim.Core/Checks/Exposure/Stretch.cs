using PopSim.Core.Models;

namespace PopSim.Core.Checks;

/// <summary>A spell, or the part of it that counts, on [Individual.Time, To). The weight is that of a link or a scope.</summary>
internal readonly record struct Stretch<T>(Individual<T> Individual, double To, double Weight = 1)
{
    /// <summary>It has values only in a table that has been split by some gauges.</summary>
    public Standing Standing { get; init; } = Standing.None;

    /// <summary>For someone who acts along a link, the date on which that was made.</summary>
    public double LinkStart { get; init; } = double.NaN;

    public double From => Individual.Time;

    public T Traits => Individual.Traits;

    public bool IsEmpty => !(From < To);

    public Stretch<T> Within(double from, double to, double weight) =>
        this with
        {
            Individual = Individual.At(Math.Max(From, from)),
            To = Math.Min(To, to),
            Weight = weight,
        };
}
