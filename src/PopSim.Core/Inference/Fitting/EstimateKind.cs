namespace PopSim;

/// <summary>Where a parameter's estimate lies. Only a regular one has a standard error and a normal interval.</summary>
public enum EstimateKind
{
    /// <summary>Inside its range, where the curvature describes the likelihood.</summary>
    Regular,

    /// <summary>At the lower end of its range, which may be zero or minus infinity.</summary>
    AtLowerBound,

    /// <summary>At the upper end of its range, which may be infinity.</summary>
    AtUpperBound,

    /// <summary>Inside its range, but where the likelihood is far from normal, as within half a standard error of a bound.</summary>
    Irregular,
}
