using PopSim.Core.Models;

namespace PopSim.Core.Batches;

/// <summary>The model that each batch runs.</summary>
internal static class BatchModel
{
    public static void RequireIndependent<T>(Model<T> model)
    {
        if (model.DatedActions.Length > 0)
        {
            throw new ModelException(
                $"Batches cannot run '{model.DatedActions[0].Part.Name}': a dated action acts on the whole population, and "
                    + "each batch would repeat it on its own part. Use a rate that changes over time, or run the model as one simulation."
            );
        }
        if (model.Coupling is { } reason)
        {
            throw new ModelException(
                $"Batches need independent lives, but {reason}, and a batch cannot see the others. Run the model as one simulation."
            );
        }
    }

    /// <summary>Independent Poisson processes add up to one with the sum of their rates, so each batch takes an equal share.</summary>
    public static Model<T> ForOneOf<T>(int batches, Model<T> model)
    {
        Term<T> Share(Term<T> rate) => rate.IsTotal ? rate.Times(1.0 / batches) : rate;

        return Model.Create(
            model
                .Parts()
                .Select(part =>
                    part is ModelEvent<T> { Kind: Effect.Entry } entry
                        ? new ModelEvent<T>(entry.Name, entry.Kind, Array.ConvertAll(entry.Terms, Share), entry.Kernels)
                        : part
                )
        );
    }
}
