using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>A term that sees every group, with a weight for each pair of them. An event costs the number of groups.</summary>
internal sealed class MixingChannel<T> : GroupedChannel<T>
{
    private const int MostGroups = 5000;

    private readonly MixingScope<T> scope;
    private readonly GroupCensus<T>? census;
    private readonly List<int> changed = [];
    private ByNumber<ByNumber<double>> weights = new(); // By the partner's group, and then by the one at risk.
    private ByNumber<double> outputs = new();
    private ByNumber<ExactSum> pressures = new();
    private int count;

    public MixingChannel(ChannelSetup<T> setup, MixingScope<T> scope)
        : base(setup, new KeyPartition<T>(scope.Key, setup.Sampler.Living), setup.Rate.GroupScale)
    {
        this.scope = scope;
        Groups.Opened = Open;
        census = Rate.IsPerCapita ? new GroupCensus<T>(this, Groups, Stale) : null;
    }

    protected override void Spread(bool asksAll)
    {
        changed.Clear();
        changed.AddRange(Stale.All);
        foreach (int source in changed)
        {
            double output = Output(source);
            SetOutput(source, output > 0 && census is not null ? output / census.AliveIn(source) : output);
        }
    }

    protected override double Pressure(int group) => pressures[group].Value;

    protected override int DrawSource(int group)
    {
        double point = Sampler.Uniforms.Next() * Pressure(group);
        for (int source = 0; source < count; source++)
        {
            if ((point -= weights[source][group] * outputs[source]) < 0)
                return source;
        }
        return Partition<T>.None;
    }

    private void SetOutput(int source, double output)
    {
        double before = outputs[source];
        if (output == before)
            return;
        outputs[source] = output;
        ByNumber<double> column = weights[source];
        for (int group = 0; group < count; group++)
        {
            if (column[group] == 0)
                continue;
            pressures[group].Remove(column[group] * before);
            pressures[group].Add(column[group] * output);
            Stale.Mark(group);
        }
    }

    // The number may have served another key, whose weights go first.
    private void Open(int group)
    {
        if (group == MostGroups)
            throw new ModelFault(
                Say(
                    $"The key of mixing has more than {MostGroups:N0} values at once, and each pair of them needs a weight. Use coarser groups, or within, along or near."
                )
            );
        if (group < count)
            SetOutput(group, 0);
        count = Groups.Count;
        weights.Open(group) = new();
        outputs.Open(group) = 0;
        pressures.Open(group) = default;
        for (int other = 0; other < count; other++)
        {
            weights[group].Open(other) = WeightOf(other, group);
            weights[other].Open(group) = WeightOf(group, other);
            pressures[group].Add(weights[other][group] * outputs[other]);
        }
    }

    private double WeightOf(int atRisk, int source) =>
        Groups.IsInUse(atRisk) && Groups.IsInUse(source)
            ? scope.WeightOf(((KeyPartition<T>)Groups).KeyOf(atRisk), ((KeyPartition<T>)Groups).KeyOf(source))
            : 0;
}
