using PopSim.Core.State;

namespace PopSim.Core.Counts;

internal sealed record CountPlan(
    CountState Start,
    CountModel Model,
    RunSettings Settings,
    CountMethod Method,
    double[]? Grid
);
