using PopSim.Core.Demography;

namespace PopSim.Core.Batches;

internal sealed record BatchEvent(string Name, long Proposed, long Accepted);

/// <summary>The figures of one batch, or of several. Checkpoints hold it as JSON, under these names.</summary>
internal sealed record BatchSum<TTotal>(
    TTotal Value,
    long Founders,
    long Lives,
    long Alive,
    BatchEvent[] Events,
    RunOff[] RunOffs
)
{
    /// <summary>Whether a payment is still due, and the build that saved it did not work out how much.</summary>
    public bool LacksValueLeft() =>
        RunOffs.Any(runOff =>
            runOff is { Alive: > 0, Paid: 0, Left: 0 } && runOff.Payments.Any(payment => payment.IsStillDue)
        );

    public BatchSum<TTotal> Plus(BatchSum<TTotal> other, Func<TTotal, TTotal, TTotal> add) =>
        new(
            add(Value, other.Value),
            Founders + other.Founders,
            Lives + other.Lives,
            Alive + other.Alive,
            [
                .. Events
                    .Concat(other.Events)
                    .GroupBy(
                        count => count.Name,
                        (name, same) =>
                            new BatchEvent(name, same.Sum(count => count.Proposed), same.Sum(count => count.Accepted))
                    ),
            ],
            RunOff.Add(RunOffs, other.RunOffs)
        );
}
