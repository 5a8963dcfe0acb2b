using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim;

// How many people each life stands for. Tables and valuations count people; a running model sees records.
public sealed partial class Population<T>
{
    /// <summary>The same population, in which every life stands for so many people. So will those who join it in a run.</summary>
    public Population<T> WithWeight(double weight) => With(new LifeWeights(LifeWeights.Checked(weight), null));

    /// <summary>
    /// The same population, in which each life stands for its own number of people. A child born in a run takes its
    /// parent's weight, and a newcomer the one last given to <see cref="WithWeight"/>.
    /// </summary>
    public Population<T> WithWeights(Func<Life<T>, double> weightOf)
    {
        Require.Given(weightOf);
        double Checked(Life<T> life) =>
            weightOf(life) is var weight && weight > 0 && double.IsFinite(weight)
                ? weight
                : Require.Positive(weight, $"The weight of {life}");
        Dictionary<int, double> own = Lives().ToDictionary(life => life.Id, Checked);
        double? common = Provenance.Weights == LifeWeights.One ? null : Provenance.Weights.Common;
        return With(new LifeWeights(common, new(own)));
    }

    /// <summary>The number of people that the life with this id stands for: 1 unless weights were given.</summary>
    public double WeightOf(int id) => Provenance.Weights.Of(Life(id).Id);

    private Population<T> With(LifeWeights weights) => new(History, Provenance with { Weights = weights });

    private int[] WholePeopleOver(Edges grid, Func<T, bool> test) =>
        Array.ConvertAll(TalliesOver(grid, [Tally.Count(test)])[0], people =>
            Math.Round(people) <= int.MaxValue
                ? (int)Math.Round(people)
                : throw new OverflowException(
                    Say($"A count of {people:N0} people does not fit in 32 bits. Use talliesOver.")
                )
        );
}
