namespace PopSim.Core.Checks;

/// <summary>Reads step functions at one date. A pure function of what was read holds until the first of them steps.</summary>
internal sealed class Glance
{
    public double Date { get; private set; }

    public double Until { get; private set; }

    public void MoveTo(double date)
    {
        Date = date;
        Until = double.PositiveInfinity;
    }

    public double Read(Steps steps)
    {
        Until = Math.Min(Until, steps.After(Date));
        return steps.At(Date);
    }
}
