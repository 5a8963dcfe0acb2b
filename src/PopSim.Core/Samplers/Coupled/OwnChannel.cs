using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>
/// A hazard for each individual, which sees nobody else. While everyone's is constant and of about one size, a candidate
/// falls on anyone alive and is thinned under the highest, so nothing is kept for each life. Once that would be wasteful,
/// the lives are listed by their hazards.
/// </summary>
internal sealed class OwnChannel<T> : Channel<T>
{
    private const double LeastShareKept = 0.4;

    private readonly Side<T> atRisk;
    private ByNumber<double> levels = new(); // By state, until the lives are listed.
    private LivingOrder? everyone;
    private long rejectionsLeft;

    public OwnChannel(ChannelSetup<T> setup)
        : base(setup) => atRisk = new Side<T>(this, Rate.Own) { LevelKeeper = Keep };

    public override Actors Thin()
    {
        if (everyone is not null)
            return ThinAnyone(everyone);
        int slot = Errors.Subject = atRisk.Draw(0, out double bound, out double level);
        bool isKept = level == bound || Sampler.Uniforms.Next() * bound < atRisk.FactorOf(slot, level);
        return isKept ? new Actors(slot) : Actors.Rejected;
    }

    public override void Settle(bool asksAll)
    {
        if (atRisk.LevelKeeper is null || rejectionsLeft > 0 || Tighten())
            return;
        everyone = null;
        PerIndividual = 0;
        atRisk.ListEveryone();
    }

    [MethodImpl(AggressiveInlining)]
    private Actors ThinAnyone(LivingOrder order)
    {
        int slot = Errors.Subject = order.Draw();
        if (Rate.Own.IsShared || Sampler.Uniforms.Next() * PerIndividual < levels[Living[slot].State])
            return new Actors(slot);
        if (--rejectionsLeft <= 0)
            Sampler.Reweigh(this);
        return Actors.Rejected;
    }

    private void Keep(int state, double level)
    {
        levels.Open(state) = level;
        double before = PerIndividual;
        if (level > 0 && level <= before)
            return;
        PerIndividual = level > 0 ? Math.Max(PerIndividual, level) : double.NaN;
        if (!(LeastShareKept * level <= before && level > 0))
            rejectionsLeft = 0;
        Unsettle();
    }

    /// <summary>Lowers the bound to the highest level in use. False if it would still be wasteful.</summary>
    private bool Tighten()
    {
        if (double.IsNaN(PerIndividual))
            return false;
        Living.States.Sweep(); // A state without members must be learnt again before it has any.
        double highest = 0;
        double sum = 0;
        for (int slot = 0; slot < Living.SlotsUsed; slot++)
        {
            if (!Living.IsAlive(slot))
                continue;
            double level = levels[Living[slot].State];
            highest = double.MaxNative(highest, level);
            sum += level;
        }
        if (sum < LeastShareKept * highest * Living.Count)
            return false;
        PerIndividual = highest;
        rejectionsLeft = 64L + Living.SlotsUsed + Living.States.Count;
        everyone = Living.Order;
        return true;
    }
}
