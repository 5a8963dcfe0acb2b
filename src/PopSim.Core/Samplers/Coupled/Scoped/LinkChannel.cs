using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>
/// A rate along links. Each link that can act has a date in a queue, drawn from its source's hazard times a cap on the
/// factor of the one at risk, and thinned when it comes. A date is stamped, and goes stale when either end changes after
/// it. A rate without partners is a link from each life to itself.
/// </summary>
internal sealed class LinkChannel<T> : Channel<T>
{
    private const int FewLinks = 16; // With more, a cap leaves room for its factor to move without redrawing them all.
    private const double RoomForRounding = 1 + 1e-14; // A bound that is scaled and scaled back may fall short of itself.

    private readonly Link link;
    private readonly bool hasPartner;
    private readonly bool seesNeighbours;
    private readonly LocalCensus<T>? census;
    private readonly GroupScales<T>? scales;
    private readonly MarkedSet changed = new(); // Lives whose links are all to be redrawn.
    private readonly MarkedSet rescaled = new(); // Lives whose factor may have moved.
    private readonly List<int> redrawn = [];
    private readonly HashSet<(int From, int To)> made = [];
    private readonly Dictionary<(int From, int To), long> editStamps = [];
    private readonly Schedule<Entry> queue;
    private StateHazards<T> sources;
    private StateHazards<T> atRisk;
    private LinkGraph? graph; // Null until the run has begun.
    private ByNumber<Node> nodes = new();
    private ByNumber<double> factors = new(); // By slot: what comes from the neighbours, if anything does.
    private long stamp = 1;
    private int forgetAt = 4096;

    public LinkChannel(ChannelSetup<T> setup, Link link)
        : base(setup)
    {
        this.link = link;
        hasPartner = Rate.HasPartner;
        seesNeighbours = Rate.LocalScale is not null || Rate.IsPerCapita;
        census = Rate.LocalScale is null ? null : new LocalCensus<T>(Sampler.Effects.Census, Neighbours);
        scales = Rate.GroupScale is null ? null : new GroupScales<T>(Rate.GroupScale, this);
        queue = new(Plan.Start, Plan.Horizon, 2 * Plan.Population.Alive, (entry, _) => Stands(entry));
        sources = new(Rate.From ?? Rate.Own);
        atRisk = new(hasPartner ? Rate.Own : new(Hazard.Constant(1)));
        Read(new Reader(this));
        HasLocalScales = census is not null || scales is not null;
    }

    /// <summary>The earliest date that still stands.</summary>
    public double Next { get; private set; } = double.PositiveInfinity;

    public override void Open()
    {
        graph = Sampler.Effects.Links.GraphOf(link);
        graph.Edited += Hear;
    }

    public override void Settle(bool asksAll)
    {
        stamp++;
        bool capHasMoved = scales?.Settle(asksAll) == true;
        foreach (int slot in capHasMoved || (asksAll && census is not null) ? Living.Slots() : [])
            (capHasMoved ? changed : rescaled).Mark(slot);

        // Every stamp and cap is set before anything is drawn, so that each link is drawn once.
        foreach (int slot in changed.All)
            Restamp(slot);
        foreach (int slot in rescaled.All)
        {
            if (!changed.Has(slot) && IsAlive(slot) && MovesCap(slot))
                redrawn.Add(slot);
        }
        foreach (int slot in changed.All)
        {
            DrawFrom(slot);
            DrawInto(slot);
        }
        redrawn.ForEach(DrawInto);
        foreach ((int from, int to) in made)
        {
            if (nodes[from].SourceStamp != stamp && nodes[to].RiskStamp != stamp)
                Draw(from, to, graph!.WeightOf(from, to));
        }
        Errors.Subject = Actors.Nobody;
        changed.Clear();
        rescaled.Clear();
        redrawn.Clear();
        made.Clear();
        DropStale();
    }

    public override Actors Thin() =>
        throw new InvalidOperationException("Links have no candidates but those that are queued.");

    /// <summary>Takes the earliest date, which has come, and thins it.</summary>
    public Actors Take()
    {
        queue.Take(out Entry taken);
        (int from, int to, _, double bound) = taken;
        Fetch();
        var target = new Actors(to, hasPartner ? from : Actors.Nobody);
        (Errors.Subject, Errors.Partner) = target;
        Individual<T> subject = Living.View(to, Clock.Now);
        Individual<T> partner = Living.View(from, Clock.Now);
        double share = Rate.Share(subject, partner) * (seesNeighbours ? factors[to] : 1) / nodes[to].Cap;
        if (hasPartner)
            share *= atRisk.Of(Living[to].State).At(subject.Origins, Clock.Now);
        if (bound > 0 && SourceOf(from) is var source)
            share *= ModelFault.CheckedRate(source.At(OriginsOf(from, to, source), Clock.Now), bound) / bound;
        Errors.Partner = Actors.Nobody;
        graph!.FetchArcs(to);

        // The link is drawn again when the channel settles, unless the event has had that done.
        made.Add((from, to));
        Unsettle();
        bool isKept =
            (share >= 1 || Sampler.Uniforms.Next() < share) && scales?.Keeps(to, Sampler.Uniforms.Next()) != false;
        return isKept ? target : Actors.Rejected;
    }

    // The entry after this one is usually the next to be taken.
    private void Fetch()
    {
        if (queue.IsEmpty)
            return;
        (int from, int to, _, _) = queue.Peek();
        Living.Fetch(from);
        Living.Fetch(to);
        Prefetch.Item(ref nodes[from]);
        Prefetch.Item(ref nodes[to]);
        graph!.Fetch(to);
    }

    private IEnumerable<(int, T)> Neighbours() =>
        from slot in Living.Slots()
        from other in graph!.Around(slot, isInward: true)
        select (slot, Living.TraitsOf(other));

    private void Mark(int slot)
    {
        changed.Mark(slot);
        Unsettle();
    }

    private void Hear(int from, int to, LinkEdit edit)
    {
        if (edit == LinkEdit.Made)
            census?.Add(to, Living.TraitsOf(from));
        else
            census?.Remove(to, Living.TraitsOf(from));
        if (seesNeighbours)
            rescaled.Mark(to);
        if (hasPartner && edit != LinkEdit.Ended)
        {
            editStamps[(from, to)] = stamp + 1;
            made.Add((from, to));
        }
        Unsettle();
    }

    private bool IsAlive(int slot) => Living.IsAlive(slot);

    private Hazard SourceOf(int slot) => sources.Of(Living[slot].State);

    [MethodImpl(AggressiveInlining)]
    private Origins OriginsOf(int from, int to, in Hazard source) =>
        source.ReadsLinkAge
            ? Rate.PartnerOrigins(Living[from].Origins, Sampler.Effects.Links.StartOf(link, from, to))
            : Living[from].Origins;

    private void Restamp(int slot)
    {
        nodes[slot] = new Node { SourceStamp = stamp, RiskStamp = stamp };
        if (!IsAlive(slot))
            return;
        Errors.Subject = slot;
        Hazard source = SourceOf(slot);
        if (hasPartner)
            Sampler.Effects.Exact.MeetGiven(Running.Index, Rate, source, slot);
        else
            Sampler.Effects.Exact.Meet(Running.Index, Rate, source, slot);
        if (!atRisk.Of(Living[slot].State).IsConstant)
            Sampler.Effects.Exact.Meet(Running.Index, Rate, atRisk.Of(Living[slot].State), slot);
        AuditIfNeeded(source);
        nodes[slot].IsSource = !source.IsZero;
        MovesCap(slot);
    }

    private bool MovesCap(int slot)
    {
        Errors.Subject = slot;
        ref Node node = ref nodes[slot];
        double needed = node.IsSource ? 1 : 0;
        if (hasPartner)
        {
            Hazard own = atRisk.Of(Living[slot].State);
            AuditIfNeeded(own);
            needed = own.IsConstant
                ? own.Level
                : Envelope.Supremum(own, Living[slot].Origins, Clock.Now, LastDate(slot));
            if (double.IsInfinity(needed))
                throw ModelFault.Unbounded(own);
        }
        int links = seesNeighbours ? graph!.Into(slot).Length : 0;
        if (seesNeighbours)
        {
            double factor = needed == 0 || (hasPartner && links == 0) ? 0 : FactorOf(slot, links);
            if (factor == factors[slot] && node.RiskStamp != stamp)
                return false;
            factors[slot] = factor;
            needed *= factor;
        }
        bool isHub = hasPartner && links > FewLinks;
        if (isHub && needed <= node.Cap && 4 * needed >= node.Cap)
            return false;
        node.Cap = isHub ? 2 * needed : needed;
        node.RiskStamp = stamp;
        return true;
    }

    private double FactorOf(int slot, int links) =>
        (census is null ? 1 : Rate.ScaleAt(census.Of(slot, links))) / (Rate.IsPerCapita ? links : 1);

    private void DrawFrom(int slot)
    {
        if (!nodes[slot].IsSource)
            return;
        Errors.Subject = slot;
        Hazard source = SourceOf(slot);
        if (!hasPartner)
        {
            Draw(slot, slot, 1, source);
            return;
        }
        ReadOnlySpan<Arc> arcs = graph!.From(slot);
        foreach (Arc arc in arcs)
            Prefetch.Item(ref nodes[arc.Other]);
        foreach (Arc arc in arcs)
            Draw(slot, arc.Other, arc.Weight, source);
    }

    private void DrawInto(int slot)
    {
        if (nodes[slot].Cap == 0)
            return;
        foreach (Arc arc in hasPartner ? graph!.Into(slot) : [new Arc(slot, 0, 1)])
        {
            if (nodes[arc.Other].SourceStamp != stamp)
                Draw(arc.Other, slot, arc.Weight);
        }
    }

    private void Draw(int from, int to, double weight)
    {
        if (!nodes[from].IsSource)
            return;
        Errors.Subject = from;
        Draw(from, to, hasPartner ? weight : 1, SourceOf(from));
    }

    [MethodImpl(AggressiveInlining)]
    private void Draw(int from, int to, double weight, in Hazard source)
    {
        double factor = weight * nodes[to].Cap * (scales?.Cap ?? 1);
        if (!(factor > 0))
            return; // A weight of NaN is a link that has gone.
        double date = source
            .Scaled(factor)
            .NextCandidate(OriginsOf(from, to, source), Clock.Now, Plan.Horizon, ref Sampler.Stream, out double bound);
        if (date < Plan.Horizon)
            queue.Add(new Entry(from, to, stamp, bound == 0 ? 0 : RoomForRounding * bound / factor), date);
    }

    private bool Stands(in Entry entry) =>
        Math.Max(nodes[entry.To].RiskStamp, nodes[entry.From].SourceStamp) <= entry.Stamp
        && (editStamps.Count == 0 || editStamps.GetValueOrDefault((entry.From, entry.To)) <= entry.Stamp);

    private void DropStale()
    {
        if (editStamps.Count > forgetAt)
        {
            queue.Purge();
            editStamps.Clear();
            forgetAt = 4096 + (4 * Living.Count) + queue.Count;
        }
        queue.DropStale();
        Next = queue.Next;
    }

    private void Move(int slot, int from, int to)
    {
        if (from == States<T>.Absent)
        {
            nodes.Open(slot);
            factors.Open(seesNeighbours ? slot : 0);
        }
        bool staysAlive = from != States<T>.Absent && to != States<T>.Absent;
        if (!(staysAlive && sources.GoesOn(from, to) && atRisk.GoesOn(from, to)))
            Mark(slot);
        if (!staysAlive || census is null || graph is null)
            return;
        Errors.Part = Running.Index;
        foreach (Arc arc in graph.From(slot))
        {
            census.Remove(arc.Other, Living.States[from]);
            census.Add(arc.Other, Living.States[to]);
            rescaled.Mark(arc.Other);
        }
        Unsettle();
    }

    private sealed class Reader(LinkChannel<T> channel) : StateReader<T>
    {
        public override bool Learn(int state, T traits)
        {
            Standing standing = channel.Living.StandingIn(state);
            channel.sources.Learn(state, traits, standing);
            channel.atRisk.Learn(state, traits, standing);
            return true;
        }

        public override void Move(int slot, int from, int to) => channel.Move(slot, from, to);

        public override void CheckPurity(int slot, int state, T traits)
        {
            Standing standing = channel.Living.StandingIn(state);
            Origins origins = channel.Living[slot].Origins;
            Origins asSource = channel.Rate.PartnerOrigins(origins, origins.Age);
            channel.sources.CheckPurity(state, traits, standing, asSource, channel.Clock.Now);
            channel.atRisk.CheckPurity(state, traits, standing, origins, channel.Clock.Now);
        }
    }

    /// <summary>The bound is that under which a user's function was drawn, or 0.</summary>
    private readonly record struct Entry(int From, int To, long Stamp, double Bound);

    private struct Node
    {
        public double Cap;
        public long SourceStamp;
        public long RiskStamp;
        public bool IsSource;
    }
}
