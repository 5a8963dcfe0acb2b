namespace PopSim;

/// <summary>The algorithm that runs a model. All have the same law.</summary>
public enum Engine
{
    /// <summary>Lifelines where lives are independent, otherwise Coupled.</summary>
    Automatic,

    /// <summary>Plain thinning as published. Slow, and meant for checking the others.</summary>
    Reference,

    /// <summary>Each life on its own, on many threads. Only for models in which nothing looks at anyone else.</summary>
    Lifelines,

    /// <summary>Everyone on one clock, on one thread. Runs any model.</summary>
    Coupled,
}
