using PopSim.Core.Inference;

namespace PopSim;

/// <summary>One patient's visits, in order of date, and perhaps an end. Immutable: each method returns new visits.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Visits<T>
{
    internal Visits(Patient<T> patient) => Patient = patient;

    /// <summary>What errors call the patient; null if there is no name.</summary>
    public string? Name => Patient.Name;

    /// <summary>The date of each visit.</summary>
    public IReadOnlyList<double> Dates => Array.ConvertAll(Patient.Seen, visit => visit.Date);

    /// <summary>How the patient's file was read; null if there was none.</summary>
    public ReadReport? Report { get; internal init; }

    internal Patient<T> Patient { get; }

    /// <summary>Gives the name that errors use.</summary>
    public Visits<T> Named(string name) => With(Patient with { Name = Require.Given(name) });

    /// <summary>Adds a visit that found these traits.</summary>
    public Visits<T> Seen(double date, T traits) => Add(new Visit<T>(date, [(traits, 1)]));

    /// <summary>Adds a visit that found one of these states, without telling which.</summary>
    public Visits<T> SeenAmong(double date, IEnumerable<T> states) => Add(new Visit<T>(date, Among(states)));

    /// <summary>Adds a visit, with the chance (or density) of what it found for someone in each state. In any other, that is zero.</summary>
    public Visits<T> SeenWith(double date, IEnumerable<(T Traits, double Chance)> chances) =>
        Add(new Visit<T>(date, Chances.Checked(chances)));

    /// <summary>Adds a visit that found only that the traits pass a test.</summary>
    public Visits<T> SeenWhere(double date, Func<T, bool> test) => Add(new Visit<T>(date, Test: Require.Given(test)));

    /// <summary>Adds a date on which the patient was alive, in any state.</summary>
    public Visits<T> SeenAlive(double date) => Add(new Visit<T>(date));

    /// <summary>The life ended on this date, by the named event, from a state that was not seen.</summary>
    public Visits<T> Ended(double date, string cause) => End(date, date, cause);

    /// <summary>The patient was alive on the first date, and the named event had ended the life by the second.</summary>
    public Visits<T> EndedBetween(double from, double to, string cause) =>
        from < to
            ? (Patient.Seen is [.., var last] && last.Date == from ? this : SeenAlive(from)).End(from, to, cause)
            : throw Wrong(
                Say($"an end lies between {from} and {to}. Give the earlier date first, or use Visits.ended.")
            );

    /// <summary>An end with this cause only stops the observation: the patient was alive up to it.</summary>
    public Visits<T> Censoring(string cause)
    {
        if (Patient.End is not { } end || end.Cause != Require.Given(cause))
            return this;
        Visits<T> open = With(Patient with { End = null });
        return end.From > Patient.Seen[^1].Date ? open.SeenAlive(end.From) : open;
    }

    /// <summary>The date on which the duration at the first visit began. A model that reads that duration needs it.</summary>
    public Visits<T> Since(double date) =>
        Require.Finite(date, "The start of a stay") < Patient.Birth
        || (Patient.Seen is [var first, ..] && date > first.Date)
            ? throw Wrong(Say($"the first stay began at {date}. Give a date from the birth to the first visit."))
            : With(Patient with { Since = date });

    /// <summary>The chance of each state on the date of the first visit, before what it found is known. They sum to 1.</summary>
    public Visits<T> StartingIn(IEnumerable<(T Traits, double Chance)> chances)
    {
        (T Traits, double Chance)[] start = Chances.Checked(chances);
        double sum = start.Sum(state => state.Chance);
        return Math.Abs(sum - 1) <= Chances.Rounding
            ? With(Patient with { Start = start })
            : throw Wrong(Say($"the chances of the first states sum to {sum}. Make them sum to 1."));
    }

    /// <summary>
    /// The recorded states may be wrong. For each true state, the function lists the others that may be recorded, with their
    /// chances; the rest of the time the record is right. It replaces any earlier function.
    /// </summary>
    public Visits<T> Misclassified(Func<T, IEnumerable<(T Traits, double Chance)>> errorsOf) =>
        With(Patient with { Errors = Require.Given(errorsOf) });

    /// <summary>Replaces each recorded value by the states that it may stand for, as for a file's codes.</summary>
    public Visits<TNew> Recode<TNew>(Func<T, IEnumerable<TNew>> statesOf)
    {
        Require.Given(statesOf);
        if (Patient is not { Start: null, Errors: null } || Patient.Seen.Any(visit => visit.Test is not null))
            throw Wrong("recode cannot translate startingIn, misclassified or seenWhere. Recode first.");
        Visit<TNew> Recoded(Visit<T> visit) =>
            new(
                visit.Date,
                visit.States is null
                    ? null
                    : Chances.Checked(
                        visit.States.SelectMany(old => statesOf(old.Traits).Select(state => (state, old.Chance)))
                    )
            );
        var recoded = new Patient<TNew>(Patient.Birth, Array.ConvertAll(Patient.Seen, Recoded))
        {
            Name = Name,
            End = Patient.End,
            Since = Patient.Since,
        };
        return new Visits<TNew>(recoded) { Report = Report };
    }

    /// <summary>The name, the span of the visits, and the end.</summary>
    public override string ToString() =>
        (Name is null ? "" : $"{Brief(Name)}: ")
        + Say($"{Patient.Seen.Length} visit{(Patient.Seen.Length == 1 ? "" : "s")}")
        + (Patient.Seen is [] ? "" : Say($" from {Patient.First:G8} to {Patient.Seen[^1].Date:G8}"))
        + (Patient.End is { } end ? Say($", '{end.Cause}' {(end.IsExact ? "at" : "by")} {end.To:G8}") : "");

    private static (T, double)[] Among(IEnumerable<T> states) =>
        Chances.Checked(Require.Given(states).Select(state => (state, 1.0)));

    private Visits<T> With(Patient<T> patient) => new(patient) { Report = Report };

    private Visits<T> Add(Visit<T> visit)
    {
        double date = Require.Finite(visit.Date, "The date of a visit");
        if (Patient.End is { } end)
            throw Wrong(Say($"the life has ended by {end.To}, so nothing can be added at {date}. Add the end last."));
        if (Patient.Seen is [.., var last] && date <= last.Date)
            throw Wrong(Say($"a visit at {date} follows one at {last.Date}. Add them in order, one to a date."));
        if (date < Patient.Birth || date < Patient.Since)
            throw Wrong(
                Say($"a visit at {date} is before the birth, or the start of the first stay. Correct the dates.")
            );
        return With(Patient with { Seen = [.. Patient.Seen, visit] });
    }

    private Visits<T> End(double from, double to, string cause)
    {
        Require.Finite(to, "The date of an end");
        if (Patient.End is not null)
            throw Wrong("the life has two ends. Keep one.");
        if (Patient.Seen is not [.., var last] || from < last.Date)
            throw Wrong(
                Say($"the end at {to} does not follow a visit. Add the visits first, with dates up to the end.")
            );
        return With(Patient with { End = new VisitEnd(from, to, Require.Given(cause)) });
    }

    private ArgumentException Wrong(string problem) =>
        new($"In the visits of {(Name is null ? "a patient" : $"'{Brief(Name)}'")}, {problem}");
}
