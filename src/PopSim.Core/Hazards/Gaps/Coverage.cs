namespace PopSim.Core.Hazards;

/// <summary>
/// Where a curve is sure to have no gap: from <c>FirstAge</c> to <c>EndAge</c>, in an era that is not dated in a
/// <c>Doubted</c> way. It spares most lives the search for one.
/// </summary>
internal readonly record struct Coverage(double FirstAge, double EndAge, Dating Doubted = Dating.None)
{
    public static readonly Coverage Whole = new(double.NegativeInfinity, double.PositiveInfinity);

    public static readonly Coverage Nowhere = new(double.PositiveInfinity, double.NegativeInfinity);

    /// <summary>Whether it holds from a birth, or the start of a stay, for ever.</summary>
    public bool IsLifelong => FirstAge <= 0 && EndAge == double.PositiveInfinity;

    /// <summary>The same for a curve that has dates of its own.</summary>
    public Coverage Dated => this with { Doubted = Dating.Either };

    /// <summary>The same for a curve that is read on another clock, which starts at 0.</summary>
    public Coverage OffAge => (IsLifelong ? Whole : Nowhere) with { Doubted = Doubted };

    /// <summary>The same for a curve whose last class of periods or of births starts at this date, and goes on for ever.</summary>
    public Coverage WithLastDate(double date) =>
        Era.DatingOf(date) == Dating.FromZero ? this with { Doubted = Doubted | Dating.InYears } : this;

    /// <summary>The same for a curve that changes at this age, or is shifted to it.</summary>
    public Coverage WithAge(double age) => this with { Doubted = Doubted | (Era.DatingOf(age) & Dating.InYears) };

    public Coverage And(in Coverage other) =>
        new(Math.Max(FirstAge, other.FirstAge), Math.Min(EndAge, other.EndAge), Doubted | other.Doubted);

    public Coverage Shifted(double by) => new(FirstAge + by, EndAge + by, Doubted);

    /// <summary>What is left of it for one reader, whose dating is then no longer in doubt.</summary>
    [MethodImpl(AggressiveInlining)]
    public Coverage For(Use use, Dating dating) =>
        (Doubted & dating) != 0 ? Nowhere
        : use == Use.Birth && FirstAge <= TableStart.FirstAgeOfFertility ? new(double.NegativeInfinity, EndAge)
        : this;

    [MethodImpl(AggressiveInlining)]
    public bool Holds(double fromAge, double toAge) =>
        fromAge >= FirstAge && (toAge < EndAge || EndAge == double.PositiveInfinity);
}
