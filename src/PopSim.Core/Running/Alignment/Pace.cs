namespace PopSim.Core.Running;

/// <summary>Which periods' factors move in one step.</summary>
internal enum Pace
{
    /// <summary>All, which takes few tries if a period's factor does little to the number at risk in later ones.</summary>
    AllAtOnce,

    /// <summary>Only those of the first period that misses. What a try shows of later periods depends on that miss.</summary>
    PeriodByPeriod,
}

/// <summary>A step of the factors has made the population explode, or has left a later period with next to nobody.</summary>
internal sealed class Overshoot(ModelException refusal) : Exception
{
    /// <summary>What to say if there is no slower pace to try.</summary>
    public ModelException Refusal => refusal;
}
