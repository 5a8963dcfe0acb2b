namespace PopSim;

/// <summary>A rate that sees every group, with a weight for each pair of them. An event costs the number of groups.</summary>
internal sealed class MixingChannel<T>(ChannelSetup<T> setup, MixingScope<T> scope)
    : GroupedChannel<T>(setup, setup.Rate.GroupScale)
{
    private const int MostGroups = 5000;

    private readonly GroupNumbers<T> numbers = scope.Key.NewNumbers();
    private readonly List<List<double>> weights = []; // By the group at risk, and then by the partner's.
    private readonly List<double> outputs = [];
    private ExactSum[] pressures = [];

    protected override int Place(int slot)
    {
        int number = numbers.Of(Living[slot].Traits);
        if (number == All.Count)
            Open(number);
        return number;
    }

    protected override void Spread(bool asksAll)
    {
        bool hasMoved = false;
        foreach (int source in Stale.All)
        {
            Members group = All[source];
            double output = Rate.IsPerCapita && group.Alive > 0 ? Output(group) / group.Alive : Output(group);
            if (output == outputs[source])
                continue;
            for (int number = 0; number < All.Count; number++)
            {
                pressures[number].Remove(weights[number][source] * outputs[source]);
                pressures[number].Add(weights[number][source] * output);
            }
            outputs[source] = output;
            hasMoved = true;
        }
        for (int number = 0; hasMoved && number < All.Count; number++)
            Stale.Mark(number);
    }

    protected override double Pressure(int number) => pressures[number].Value;

    protected override int DrawPartner(int number, int slot, ref double share)
    {
        double point = Sampler.Uniforms.Next() * Pressure(number);
        for (int source = 0; source < All.Count; source++)
        {
            if ((point -= weights[number][source] * outputs[source]) < 0)
                return DrawFrom(All[source], Sampler.Uniforms.Next());
        }
        share = 0; // The sum has rounded up.
        return slot;
    }

    private void Open(int number)
    {
        if (number == MostGroups)
            throw new ModelFault(
                Say(
                    $"The key of mixing has had more than {MostGroups:N0} values in this run, and each pair of them needs a weight. Use coarser groups, or within, along or near."
                )
            );
        All.Add(new Members());
        outputs.Add(0);
        weights.Add([]);
        Array.Resize(ref pressures, All.Count);
        for (int other = 0; other <= number; other++)
        {
            weights[number].Add(scope.WeightOf(numbers.Keys[number], numbers.Keys[other]));
            pressures[number].Add(weights[number][other] * outputs[other]);
            if (other < number)
                weights[other].Add(scope.WeightOf(numbers.Keys[other], numbers.Keys[number]));
        }
    }
}
