using PopSim.Core.Hazards;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Counts;

/// <summary>
/// The rate of each jump's candidates: its factor times the bound of its season. After a jump, only the rates that
/// read a count which it changed are worked out again.
/// </summary>
internal sealed class JumpRates
{
    private const int CheckedAtOnce = 8;

    private readonly CountRunner runner;
    private readonly CountView view;
    private readonly Jump[] jumps;
    private readonly RateTree tree;
    private readonly SimpleReaction?[] reactions;
    private readonly Unchecked<Readers> readers;
    private PurityChecks checks;

    public JumpRates(CountRunner runner)
    {
        this.runner = runner;
        view = runner.View;
        jumps = runner.Jumps;
        tree = new RateTree(jumps.Length);
        reactions = Array.ConvertAll(jumps, jump => SimpleReaction.Of(jump, view.Order));
        readers = new(jumps.Length);
    }

    public double Total
    {
        [MethodImpl(AggressiveInlining)]
        get => tree.Total is < double.PositiveInfinity and double total ? total : throw LimitFault.Precision();
    }

    public double this[int jump] => tree[jump];

    [MethodImpl(AggressiveInlining)]
    public int Choose(double uniform) => tree.Choose(uniform);

    /// <summary>For when the counts, the seasons' bounds or anything else may have changed.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void AskAll()
    {
        foreach (Jump jump in jumps)
            tree[jump.Index] = Ask(jump);
        tree.SumAll();
    }

    /// <summary>The counts have changed by this jump, and by nothing else.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Follow(int jump)
    {
        ref Readers affected = ref Current(jump);
        Held<double> counts = view.Values;
        foreach (ref readonly SimpleReaction reaction in affected.Reactions.AsSpan())
            tree[reaction.Jump] = reaction.RateOf(counts);
        foreach (Jump reader in affected.Functions)
            tree[reader.Index] = Ask(reader);
        tree.Sum(affected.All);
        if (checks.IsDue())
            CheckPurity();
    }

    /// <summary>The jumps whose rates may change when this one happens.</summary>
    public ReadOnlySpan<int> AffectedBy(int jump) => Current(jump).All;

    /// <summary>A jump's rate for the counts as they stand. Nothing is kept but what it read.</summary>
    public double Probe(int jump) =>
        reactions[jump]?.RateOf(view.Values) ?? (Call(jumps[jump]) * jumps[jump].SeasonBound);

    /// <summary>Puts in a rate that the caller has worked out.</summary>
    public void Replace(int jump, double rate)
    {
        tree[jump] = rate;
        tree.Sum([jump]);
    }

    [MethodImpl(AggressiveInlining)]
    private double Ask(Jump jump) => jump.ByState is null ? 0 : (jump.Factor = Call(jump)) * jump.SeasonBound;

    [MethodImpl(AggressiveInlining)]
    private double Call(Jump jump)
    {
        runner.CurrentJump = jump.Index;
        view.Dependencies.Begin(jump.Index);
        double factor = jump.ByState!(view);
        view.Dependencies.End();
        return ModelFault.CheckedFinite(factor);
    }

    [MethodImpl(AggressiveInlining)]
    private ref Readers Current(int jump)
    {
        ref Readers known = ref readers[jump];
        if (known.Version != view.Dependencies.Version + 1)
            known = ReadersOf(jumps[jump]);
        return ref known;
    }

    [MethodImpl(NoInlining)]
    private Readers ReadersOf(Jump jump)
    {
        // An effect may change any count or variable.
        HashSet<int> found = jump.Effect is null ? [] : [.. Enumerable.Range(0, jumps.Length)];
        foreach ((int species, _) in jump.Changes)
        {
            foreach (int reader in view.Dependencies.ReadersOf(species))
                found.Add(reader);
        }
        var direct = new List<SimpleReaction>();
        var functions = new List<Jump>();
        foreach (int reader in found)
        {
            if (reactions[reader] is { } reaction)
                direct.Add(reaction);
            else
                functions.Add(jumps[reader]);
        }
        return new Readers(view.Dependencies.Version + 1, [.. found], [.. direct], [.. functions]);
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private void CheckPurity()
    {
        for (int i = 0; i < Math.Min(CheckedAtOnce, jumps.Length); i++)
        {
            Jump jump = jumps[(((long)checks.Made * CheckedAtOnce) + i) % jumps.Length];
            if (jump.ByState is not null && jump.Transition.Of.MassAction is null)
                Purity.RequireSame(jump.Factor, Call(jump), jump.ByTime is null ? "rate" : "bound", "the same counts");
        }
    }

    /// <summary>Who reads what a jump changes, as of a version of the dependencies plus one, so that the default is stale.</summary>
    private readonly record struct Readers(int Version, int[] All, SimpleReaction[] Reactions, Jump[] Functions);
}
