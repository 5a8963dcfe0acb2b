using PopSim.Core.Hazards;
using PopSim.Core.Randomness;

namespace PopSim.Core.Solving;

/// <summary>Runs a kernel once for each outcome of its draws.</summary>
internal sealed class KernelOutcomes<T>(double leastChance = 1e-40)
{
    private readonly Branches branches = new(leastChance);
    private Rng? rng;

    public bool HasDrawnUniform { get; private set; }

    public Outcome<T>[] All(Func<Rng, Outcome<T>> kernel, double uniform = double.NaN) =>
        [.. Each(kernel, uniform).Select(one => one.Result with { Chance = one.Chance })];

    public List<(TResult Result, double Chance)> Each<TResult>(Func<Rng, TResult> kernel, double uniform = double.NaN)
    {
        rng ??= Rng.Following(branches);
        ulong unused = rng.Position;
        List<(TResult, double)> found = [];
        branches.Uniform = uniform;
        branches.Reset();
        HasDrawnUniform = false;
        do
        {
            try
            {
                TResult result = kernel(rng);
                found.Add((result, branches.Chance));
            }
            catch (Branches.NegligiblePath) { }
            catch (Branches.TooManyOptions)
            {
                throw TooMany();
            }
            HasDrawnUniform |= branches.HasDrawnUniform;
            if (rng.Position != unused)
                throw Continuous();
            if (found.Count > Branches.MostOptions)
                throw TooMany();
        } while (branches.MoveNext());
        return found;
    }

    private static ModelFault Continuous() =>
        new(
            "Its kernel makes a continuous draw, whose outcomes cannot be listed, so the model cannot be solved. Simulate it; or "
                + "draw only with Bernoulli, Categorical, Binomial, Poisson and Next. An entry with only a poisson rate may also draw one Uniform, for an age."
        );

    private static ModelFault TooMany() =>
        new(
            Say(
                $"Its kernel has over {Branches.MostOptions:N0} outcomes, so the model cannot be solved. Simulate it, or make fewer draws."
            )
        );
}
