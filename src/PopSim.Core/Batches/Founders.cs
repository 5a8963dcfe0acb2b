using PopSim.Core.Batches;
using PopSim.Core.Demography;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.Running;
using PopSim.Core.Vectors;

namespace PopSim;

/// <summary>The lives that batches start from. Each batch makes its share when it runs.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Founders<T>
{
    private readonly Func<Shares, Func<Replicate, Population<T>>> cut;
    private readonly Func<Model<T>, ulong> fingerprint;

    private Founders(
        long count,
        double date,
        Func<Shares, Func<Replicate, Population<T>>> cut,
        Func<Model<T>, ulong> fingerprint
    )
    {
        Count = count;
        Date = date;
        this.cut = cut;
        this.fingerprint = fingerprint;
    }

    /// <summary>The number of lives.</summary>
    public long Count { get; }

    /// <summary>The date at which they start.</summary>
    public double Date { get; }

    /// <summary>Size and date.</summary>
    public override string ToString() => Say($"{Count:N0} founders at {Date}");

    internal static Founders<T> Of(Pyramid<T> pyramid, long count, double date)
    {
        Require.NonNegative(count, "The number of founders");
        Require.Finite(date, "The date of the founders");
        var sampler = new PyramidSampler<T>(pyramid, count);
        return new Founders<T>(
            count,
            date,
            shares =>
            {
                Sizes.RequireRoomForRecords<T>(shares.SizeOf(0), "Lower Batches.size.");
                return batch => sampler.Draw(batch.Rng, shares.SizeOf(batch.Index), date);
            },
            model => FingerprintOf(pyramid, count) + Fingerprints.Of(OneOfEachClass(pyramid, date), model)
        );
    }

    internal static Founders<T> Of(Population<T> population) =>
        new(
            population.Count,
            population.Date,
            shares => new PopulationCut<T>(population, shares).PartOf,
            model => Fingerprints.OfEnd(population, model, [])
        );

    /// <summary>The way to make the founders of each of so many batches.</summary>
    internal Func<Replicate, Population<T>> Cut(int batches) => cut(new Shares(Count, batches));

    /// <summary>Of all the founders and of their hazards, so that any batch shows a change to another's.</summary>
    internal ulong Fingerprint(Model<T> model) => fingerprint(model);

    // A rare class may be in none of the batches that are run again.
    private static Population<T> OneOfEachClass(Pyramid<T> pyramid, double date) =>
        Population.FromAges(
            pyramid.ClassesToDrawFrom().Select(row => ((row.AgeFrom + row.AgeTo) / 2, row.Group)),
            date
        );

    private static ulong FingerprintOf(Pyramid<T> pyramid, long count)
    {
        var hasher = new ValueHasher();
        return pyramid.Classes.Aggregate((ulong)count, (hash, row) =>
            Keys.Mix(hash + hasher.Of((row.AgeFrom, row.AgeTo, row.Count, row.Group)))
        );
    }
}
