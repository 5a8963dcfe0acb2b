namespace PopSim.Core.Models;

/// <summary>Scales of groups and of links are kept between events, so they may not read a variable that flows.</summary>
internal static class LocalScales
{
    /// <summary>The same model, in which such a read is an error.</summary>
    public static Model<T> KeptFromFlows<T>(Model<T> model) =>
        model.Flows.Length == 0
            ? model
            : Model.Create(
                model
                    .Parts()
                    .Select(part =>
                        part is ModelEvent<T> own
                            ? new ModelEvent<T>(own.Name, own.Kind, Array.ConvertAll(own.Terms, Guarded), own.Kernels)
                            : part
                    )
            );

    private static Term<T> Guarded<T>(Term<T> rate)
    {
        if (rate.LocalScale is { } scale)
            rate = rate with { Scale = census => Read(census, () => scale(census)) };
        if (rate.GroupScale is not { } byGroup)
            return rate;
        double InGroup(object key, Census<T> group, Census<T> everyone) =>
            Read(everyone, () => byGroup.Factor(key, group, everyone));
        return rate with { GroupScale = byGroup with { Factor = InGroup } };
    }

    private static double Read<T>(Census<T> census, Func<double> scale)
    {
        census.Variables.RefusesFlows = true;
        double value = scale();
        census.Variables.RefusesFlows = false;
        return value;
    }
}
