namespace PopSim.Core.Solving;

/// <summary>
/// Refuses a course early if it is sure to pass the limit of work, as when lives go back and forth very fast. While rates are
/// constant, no state's numbers can fall faster than the fastest fall so far. If all the states last, the work goes on at its present pace.
/// </summary>
internal sealed class WorkForecast<T>(Survey<T> survey, Fineness fineness)
{
    private const double WorkBetweenLooks = 1e6;
    private const double Margin = 4;

    private readonly Dictionary<ChainState<T>, double> counts = [];
    private (double Date, double Edge, double Work, bool WasHopeless) last;

    public void Begin() => last = (double.NaN, double.NaN, survey.Work, false);

    /// <summary>The living have reached a date, and no rate steps before the edge.</summary>
    public void Look(double now, double edge, List<Spells<T>> living)
    {
        double work = survey.Work - last.Work;
        if (work < WorkBetweenLooks)
            return;
        double looksLeft = survey.WorkLeft / work;
        bool isFar = edge == last.Edge && edge - now > Margin * looksLeft * (now - last.Date);
        bool isHopeless = isFar && WillLast(living, Margin * looksLeft);

        // One look alone may have met a cost that does not recur, such as a search for jumps.
        if (isHopeless && last.WasHopeless)
            throw Survey<T>.TooMuchWork();
        last = (now, edge, survey.Work, isHopeless);
        counts.Clear();
        foreach (Spells<T> spells in living)
            counts[spells.State] = spells.Count;
    }

    private bool WillLast(List<Spells<T>> living, double looks)
    {
        if (living.Count != counts.Count || !living.TrueForAll(HasConstantRates))
            return false;
        double fall = living.Min(spells => spells.Count / counts.GetValueOrDefault(spells.State, double.NaN));
        double least = living.Min(spells => spells.Count) * Math.Pow(Math.Min(fall, 1), looks);
        return fall > 0 && least > 1000 * fineness.LeastShare;
    }

    private bool HasConstantRates(Spells<T> spells) =>
        survey.NotesOf(spells.State) is { FollowsDuration: false } notes
        && Array.TrueForAll(notes.Risks, risk => risk.IsStepped && risk.Outcomes is not null);
}
