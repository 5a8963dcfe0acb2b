using PopSim.Core.Models;

namespace PopSim.Core.Running;

/// <summary>
/// An aligned event. Its rate is raised by a cap, which lies above every factor that it can have, and marks thin it again.
/// A higher cap adds a layer of candidates to those there are. Drawing them all afresh would keep only lucky draws.
/// </summary>
internal sealed class RaisedEvent<T>
{
    private const double Room = 1.5;

    private readonly FactorSearch<T> search;
    private readonly ModelEvent<T> modelEvent;
    private readonly List<Layer> layers = [];
    private AlignmentTry current = new([], followsFamilies: false);

    public RaisedEvent(FactorSearch<T> search, ModelEvent<T> modelEvent)
    {
        (this.search, this.modelEvent) = (search, modelEvent);
        layers.Add(new Layer(this, 0, Room));
        Alignment<T> alignment = search.Alignment;
        if (alignment.IsNet && Kind == Effect.Birth)
            throw ModelException.In(
                modelEvent.Name,
                "is a birth, but a net total takes entries, departures, deaths and swaps. Give the births totals of their own."
            );
        if (alignment is { IsNet: true, GroupOf: null } && Kind == Effect.Swap)
            throw ModelException.In(
                modelEvent.Name,
                "is a swap, which changes no net total of everyone. Leave it out, or give the net totals by group."
            );
        if (alignment is { IsNet: false, GroupOf: not null } && modelEvent.Terms.Any(term => term.IsTotal))
            throw ModelException.In(
                modelEvent.Name,
                "has a poisson rate, which belongs to no group. Give its totals as net totals by group, which read the newcomer."
            );
    }

    public Effect Kind => modelEvent.Kind;

    public double Cap => layers[^1].High;

    /// <summary>Those of the last try.</summary>
    public List<MarkTest<T>> Tests { get; } = [];

    /// <summary>The event for the next try.</summary>
    public ModelEvent<T> For(AlignmentTry next)
    {
        current = next;
        Tests.Clear();
        Term<T>[] terms = [.. from layer in layers from term in modelEvent.Terms select Raise(term, layer)];
        return new ModelEvent<T>(modelEvent.Name, Kind, terms, modelEvent.Kernels);
    }

    /// <summary>The most that its rate is multiplied by in a period whose factors, with 1 among them, lie between these.</summary>
    public double LargestFactor(double least, double most) =>
        !search.Alignment.IsNet || Kind == Effect.Entry ? most
        : Kind == Effect.Swap ? most / least
        : 1 / least;

    /// <summary>Whether the cap had to rise. It leaves room, so that the layers are few.</summary>
    public bool Allow(double factor)
    {
        if (factor <= Cap)
            return false;
        layers.Add(new Layer(this, Cap, Room * factor));
        return true;
    }

    private Term<T> Raise(Term<T> term, Layer layer)
    {
        if (term.Own.Shared.HasDates)
            throw ModelException.In(modelEvent.Name, $"has a wrong rate: {term.Own.Shared.DatesRefused("Alignment")}");
        Term<T> undated = term with { Own = term.Own.Select(hazard => hazard.WithoutDates("Alignment")) };
        return undated.Times(layer.High - layer.Low) with { Marks = layer };
    }

    /// <summary>The candidates whose marks lie in a range.</summary>
    private sealed record Layer(RaisedEvent<T> Owner, double Low, double High) : IMarks<T>
    {
        public IMarkTest<T> NewMarkTest()
        {
            var test = new MarkTest<T>(Owner.search, Owner.modelEvent, (Low, High), Owner.current);
            lock (Owner.Tests)
                Owner.Tests.Add(test);
            return test;
        }

        public List<Descent>? NewDescents() => Owner.current.NewDescents();
    }
}
