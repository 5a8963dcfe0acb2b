using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>One factor of a term in each state.</summary>
internal struct StateHazards<T>(Factor<T> factor)
{
    private ByNumber<double> levels = new();
    private ByNumber<Hazard> varying = new();

    /// <summary>The level of a constant hazard; NaN for one that varies.</summary>
    public readonly double LevelOf(int state) => levels[state];

    /// <summary>Only for a state whose hazard varies.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly ref readonly Hazard VaryingOf(int state) => ref varying[factor.IsShared ? 0 : state];

    [MethodImpl(AggressiveInlining)]
    public readonly Hazard Of(int state) =>
        levels[state] >= 0 ? new Hazard(null, 0, default, levels[state]) : VaryingOf(state);

    /// <summary>Keeps the traits' hazard, or zero where the term does not apply to them.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Learn(int state, T traits, Standing standing, bool applies = true)
    {
        Hazard hazard = applies ? factor.Of(traits, standing) : default;
        levels.Open(state) = hazard.IsConstant ? hazard.Level : double.NaN;
        if (!hazard.IsConstant)
            hazard.CopyTo(ref varying.Open(factor.IsShared ? 0 : state));
    }

    /// <summary>Whether a life that moves between the states goes on at the same rate.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly bool GoesOn(int from, int to) =>
        levels[from] == levels[to]
        || (double.IsNaN(levels[from]) && double.IsNaN(levels[to]) && VaryingOf(from).ContinuesAs(VaryingOf(to)));

    public readonly void CheckPurity(int state, T traits, Standing standing, in Origins origins, double time)
    {
        if (!factor.IsShared)
            Purity.RequireSame(Of(state), factor.Of(traits, standing), origins, time);
    }
}
