using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;

namespace PopSim.Core.Checks;

/// <summary>Estimates the integrals of rates along a finished run, from draws of lives and dates.</summary>
internal sealed class RateSampler<T>
{
    private const double FewestDraws = 50_000;
    private const double MostDraws = 5e6;
    private const double MostTerms = 2e7;

    private readonly Run<T> run;
    private readonly Stretch<T>[] spells;
    private readonly VariableSetting[] settings;
    private readonly (double Time, int Spell, bool Starts)[] turns; // A negative spell stands for a setting.

    public RateSampler(Run<T> run, Stretch<T>[] spells)
    {
        this.run = run;
        this.spells = spells;
        settings = [.. run.Population.Provenance.Variables.Settings.Where(setting => setting.Date > run.Start)];
        turns =
        [
            .. settings.Select(setting => (setting.Date, -1, false)),
            .. spells.SelectMany(
                (spell, index) => new[] { (spell.Individual.Time, index, true), (spell.To, index, false) }
            ),
        ];
        Array.Sort(turns);
    }

    /// <summary>
    /// Samples a rate whose exact integral would cost a term for each pair, or for each life at each event. A narrow window
    /// can hold about as much as one draw at the bound stands for, so that must be small. Null if the exact integral is better.
    /// </summary>
    public (double Integral, double Variance)? Integrate(ModelEvent<T> modelEvent, Term<T> rate)
    {
        if (rate.IsScoped || rate.IsTotal || !Exposure<T>.SeesOthers(rate))
            return null;
        if (rate.IsHazard && Array.TrueForAll(spells, spell => rate.Own.Of(spell.Traits).IsConstant))
            return null;
        double bound = spells.Select(spell => Ceiling(rate, spell)).Append(0).Max();

        (double integral, double variance, double share) = Sample(modelEvent, rate, FewestDraws);
        double needed = FewestDraws * bound * share / Math.Max(0.01, 5e-4 * integral);
        if (needed <= FewestDraws)
            return (integral, variance);
        if (!(needed <= MostDraws) && TermsOfExact(rate) <= MostTerms)
            return null;
        (integral, variance, share) = Sample(modelEvent, rate, needed <= MostDraws ? needed : MostDraws);
        double unseen = bound * share;
        return unseen <= 0.3 * Math.Sqrt(1 + integral)
            ? (integral, variance + (unseen * unseen))
            : throw ModelException.In(
                modelEvent.Name,
                Say(
                    $"has a rate so far below its bound, {bound:G3}, for most of the run that a sample could miss what matters. Lower the bound, or check a run of fewer lives."
                )
            );
    }

    private double TermsOfExact(Term<T> rate)
    {
        if (rate.Pair is not null)
            return (double)spells.Length * spells.Length;
        double terms = 0;
        int living = 0;
        foreach ((_, int spell, bool starts) in turns)
        {
            living +=
                spell < 0 ? 0
                : starts ? 1
                : -1;
            terms += living;
        }
        return terms;
    }

    private static double Ceiling(Term<T> rate, Stretch<T> spell)
    {
        Hazard hazard = rate.OwnHazard(spell.Traits, spell.Standing);
        double highest = 0;
        for (double from = spell.From, end; from < spell.To; from = end)
        {
            end = Math.Min(spell.To, hazard.NextBreak(spell.Individual.Origins, from));
            highest = Math.Max(highest, hazard.Ceiling(spell.Individual.Origins, from, end));
        }
        return highest;
    }

    // Between two turns the living and the census stand still. Each such stretch is a stratum, sampled on its own.
    // A draw's share is what it adds to the integral for each unit of its rate.
    private (double Integral, double Variance, double LargestShare) Sample(
        ModelEvent<T> modelEvent,
        Term<T> rate,
        double allDraws
    )
    {
        var stream = new RandomStream(Keys.Derive(Keys.Of("replay " + modelEvent.Name), run.Log.Seed));
        var living = new List<int>();
        int[] positions = new int[spells.Length];
        var variables = new VariableValues(run.Population.Provenance.Variables.At(run.Start));
        var census = new Census<T>(living.Select(spell => spells[spell].Individual.Traits), variables);
        int settled = 0;
        double integral = 0;
        double variance = 0;
        double largestShare = 0;
        double lastScale = 1;
        double from = run.Start;
        foreach ((double to, int spell, bool starts) in turns.Append((run.End, -1, false)))
        {
            if (to > from && living.Count > 0)
            {
                int draws = 16 + (int)(allDraws * (to - from) / (run.End - run.Start));
                double sum = 0;
                double squares = 0;
                for (int draw = 0; draw < draws; draw++)
                {
                    double value =
                        DrawTotal(rate, living, from + (stream.NextDouble() * (to - from)), ref stream) * (to - from);
                    sum += value;
                    squares += value * value;
                }

                // A run need not have read the scale where no hazard was above zero.
                double scale = sum > 0 || !rate.IsHazard ? lastScale = rate.ScaleAt(census) : lastScale;
                double terms = rate.Pair is not null ? (double)living.Count * living.Count : living.Count;
                largestShare = Math.Max(largestShare, scale * terms * (to - from) / draws);
                integral += scale * sum / draws;
                variance += scale * scale * Math.Max(0, squares - (sum * sum / draws)) / draws / (draws - 1);
            }
            from = to;
            if (spell < 0)
            {
                if (settled < settings.Length)
                    variables.Set(settings[settled++]);
                continue;
            }
            if (starts)
            {
                positions[spell] = living.Count;
                living.Add(spell);
                census.Add(spells[spell].Individual.Traits);
                continue;
            }
            int last = living[^1];
            living[positions[spell]] = last;
            positions[last] = positions[spell];
            living.RemoveAt(living.Count - 1);
            census.Remove(spells[spell].Individual.Traits);
        }
        variables.RequireNoneFlowed(run.Population.Provenance.Variables);
        return (integral, variance, largestShare);
    }

    /// <summary>An unbiased estimate of the unscaled total, from one individual and one partner.</summary>
    private double DrawTotal(Term<T> rate, List<int> living, double time, ref RandomStream stream)
    {
        Individual<T> individual = Draw(living, time, ref stream);
        if (!rate.HasPartner)
            return living.Count
                * rate.Own.Of(individual.Traits).At(individual.Origins, time)
                * rate.Share(individual, individual);
        Individual<T> partner = Draw(living, time, ref stream);
        bool isSeen = rate.IncludesSelf || partner.Id != individual.Id;
        double susceptibility = rate.Susceptibility(rate.Own.Of(individual.Traits));
        return isSeen ? susceptibility * living.Count * living.Count * rate.Read(individual, partner) : 0;
    }

    private Individual<T> Draw(List<int> living, double time, ref RandomStream stream) =>
        spells[living[stream.NextIndex(living.Count)]].Individual.At(time);
}
