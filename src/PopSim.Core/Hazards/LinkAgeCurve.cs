namespace PopSim.Core.Hazards;

/// <summary>A curve of age, read on the time since a link was made. Off a link it says nothing, so every other reader refuses it.</summary>
internal sealed class LinkAgeCurve : MovedCurve
{
    public LinkAgeCurve(Curve inner)
        : base(inner, Clocks.Age, Clocks.LinkAge, 0) { }

    // The curve was found to have no gap of its own when it was moved.
    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading) =>
        double.IsNaN(origins.LinkAge)
            ? Gap.Always(
                "The hazard reads the age of a link, but no link is in hand. Give it to a rateFrom that goes along links."
            )
            : null;
}
