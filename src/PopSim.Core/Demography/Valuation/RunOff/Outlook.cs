using PopSim.Core.Populations;

namespace PopSim.Core.Demography;

/// <summary>Someone who may be paid after the end of the record, from the individual's own date on.</summary>
/// <param name="Individual">Its traits stay as they are.</param>
/// <param name="People">How many it stands for.</param>
/// <param name="Pace">How often in a year it is paid: only for a payment on an event.</param>
/// <param name="Joining">The kind of payment that its joining calls for, if it has yet to join.</param>
/// <param name="SpellLength">Its duration restarts this often.</param>
internal readonly record struct Prospect<T>(
    Individual<T> Individual,
    double People,
    double Pace,
    PaymentKind? Joining = null,
    double SpellLength = double.PositiveInfinity
)
{
    /// <summary>Whether it is one of the population's own lives as it stands.</summary>
    public bool IsSurvivor { get; init; }
}

/// <summary>
/// Carries a population on past the end of its record. A population does not know its model, so this goes by its recent
/// experience, and errs towards long lives and many events.
/// </summary>
internal sealed class Outlook<T>
{
    // Many lives may leave together, as when policies expire, and say nothing of the rest. So the survivors' mean stay
    // is taken to be at least this share of the span.
    private const double ShortestStay = 0.1;

    private readonly Population<T> population;
    private readonly Experience<T> experience;
    private readonly double stay;
    private readonly double ageOfLeaving; // Nobody leaves below the age of the youngest who has lately left.

    public Outlook(Population<T> population, double date)
    {
        this.population = population;
        experience = new Experience<T>(population, date);
        Span = population.Date > date ? population.Date - date : 1;
        stay = Math.Max(ShortestStay * Span, 1 / experience.RatePerLife(experience.Exits, errors: -2));
        ageOfLeaving = experience.Exits.Latest.Select(left => left.Age).DefaultIfEmpty().Min();
    }

    public double Span { get; }

    public int Lives => experience.Lives;

    /// <summary>How long a survivor stays, as a share of the span, and 1 at most.</summary>
    public double ShareOfSpanLeft => Math.Min(1, stay / Span);

    /// <summary>The rate at which an event comes about once to a survivor.</summary>
    private double Once => 1 / Math.Min(stay, Span);

    /// <summary>The chance of still being present at a date.</summary>
    public double Survival(in Individual<T> individual, double date) =>
        Math.Exp(-Math.Max(0, date - Math.Max(individual.Time, individual.Birth + ageOfLeaving)) / stay);

    /// <summary>Whether the payment may be for something that has not happened to anyone, so that no life shows what it would be.</summary>
    public bool MayAwaitEvent(Payment<T> payment) =>
        payment.IsForTheLiving
            ? experience.Events.Any(named =>
                named.Value.Occurrences.Count == 0 && named.Key != Model.MaxAgeCause && named.Key != payment.EventName
            )
            : payment.Kind == PaymentKind.Birth && experience.Births.Count == 0;

    /// <summary>Those who have changed their traits or joined, standing for those who will; and then the survivors.</summary>
    public IEnumerable<Prospect<T>> Prospects(Payment<T> payment)
    {
        EventExperience<T>? named = payment.EventName is { } name ? experience.Events[name] : null;
        Recurrence<T> paidOn = named?.Occurrences
            ?? (payment.Kind == PaymentKind.Death ? experience.Deaths : experience.Departures);
        Pace pace = PaceOf(paidOn, endsLives: named?.EndsLives ?? true);
        double births = experience.RatePerLife(experience.Births) * population.Alive;
        double entries = experience.Entries.HasStopped() ? 0 : experience.Rate(experience.Entries);
        return experience
            .Events.Values.Where(change => change.ChangesTraits)
            .SelectMany(change => Changed(change, pace, hasHadIt: change == named))
            .Concat(Newcomers(experience.Births, births, PaymentKind.Birth, pace))
            .Concat(Newcomers(experience.Entries, entries, PaymentKind.Entry, pace))
            .Concat(Survivors(named, pace));
    }

    /// <summary>Everyone who has not left, those due to join included, with the pace of one event for each.</summary>
    private IEnumerable<Prospect<T>> Survivors(EventExperience<T>? named, Pace pace)
    {
        foreach (LifeBlock<T> block in population.Blocks)
        {
            for (int row = block.NextUnended(0); row < block.Count; row = block.NextUnended(row + 1))
            {
                Individual<T> survivor = block.Latest(row, population.Date);
                bool hasHadIt = named is not null && experience.HasHad(block, row, named);
                PaymentKind? joining =
                    survivor.Entry <= population.Date ? null
                    : block.Parent(row) >= 0 ? PaymentKind.Birth
                    : PaymentKind.Entry;
                yield return new Prospect<T>(survivor, WeightOf(survivor), pace.For(survivor, hasHadIt), joining)
                {
                    IsSurvivor = true,
                };
            }
        }
    }

    // Each keeps its own birth and entry, since an amount may compare them with its traits.
    private IEnumerable<Prospect<T>> Changed(EventExperience<T> change, Pace pace, bool hasHadIt)
    {
        double spell = Math.Min(change.MeanSpell, Math.Min(stay, Span));
        double people = Survivors(change, PaceOf(change.Occurrences, endsLives: false))
            .Sum(survivor => survivor.People * Math.Min(1, survivor.Pace * spell));
        Individual<T>[] latest = change.Occurrences.Latest;
        return from changed in latest
            let restartsDuration = changed.SpellStart == changed.Time && change.LongestSpell > 0
            let again = changed.At(population.Date)
            select new Prospect<T>(
                again,
                people / latest.Length,
                pace.For(again, hasHadIt),
                SpellLength: restartsDuration ? change.LongestSpell : double.PositiveInfinity
            );
    }

    // They go on joining for as long again as the span.
    private IEnumerable<Prospect<T>> Newcomers(Recurrence<T> arrivals, double rate, PaymentKind kind, Pace pace)
    {
        Individual<T>[] latest = rate > 0 ? arrivals.Latest : [];
        foreach ((int number, Individual<T> joined) in latest.Index())
        {
            double entry = population.Date + (Span * number / latest.Length);
            var again = new Individual<T>(joined.Traits, joined.Id, -1, entry - joined.Age, entry, entry, entry);
            double people = WeightOf(joined) * rate * Span / latest.Length;
            yield return new Prospect<T>(again, people, pace.For(again, hasHadIt: false), kind);
        }
    }

    private double WeightOf(in Individual<T> individual) => population.Provenance.Weights.Of(individual.Id);

    private Pace PaceOf(Recurrence<T> recurrence, bool endsLives)
    {
        // What has happened to nobody is the less likely, the more lives have gone by without it.
        if (recurrence.Count == 0)
            return new Pace(Once * (population.Alive + 1) / (Lives + 1), 0, 0, Repeats: false);
        double rate = recurrence.HasStopped() && !endsLives ? 0 : experience.RatePerLife(recurrence);
        double usual = recurrence.Repeats ? rate : Math.Min(rate, Once);
        return new Pace(usual, Math.Max(usual, Once), recurrence.YoungestAge, recurrence.Repeats);
    }

    /// <summary>How often an event will come to a life. It lies ahead of anyone who is younger than all who have had it.</summary>
    private readonly record struct Pace(double Usual, double WhenYounger, double YoungestAge, bool Repeats)
    {
        public double For(in Individual<T> individual, bool hasHadIt) =>
            hasHadIt && !Repeats ? 0
            : individual.Age < YoungestAge ? WhenYounger
            : Usual;
    }
}
