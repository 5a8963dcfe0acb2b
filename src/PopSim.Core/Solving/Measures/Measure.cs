using PopSim.Core.Populations;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Solving;

/// <summary>
/// A question about lives whose answer is a sum over them: some figures, to which time lived, events and dates each add.
/// A solver shows it expected numbers of lives. Whatever a user's function reads of those is seen, and is then followed;
/// the measure's own code reads <c>Moment</c> and <c>Origins</c>, and declares its <see cref="Needs"/>.
/// </summary>
/// <param name="span">The dates of the solution.</param>
internal abstract class Measure<T>(SolvedSpan span)
{
    public readonly SolvedSpan Span = span;

    public abstract int Figures { get; }

    /// <summary>The last date on which anything is added.</summary>
    public virtual double End => Span.Horizon;

    /// <summary>Whether its own code reads the age or the duration.</summary>
    public virtual Reads Needs => Reads.None;

    /// <summary>The dates on which the living are visited.</summary>
    public virtual IEnumerable<double> Dates => [];

    /// <summary>Whether lives have dates of their own.</summary>
    public virtual bool HasOwnDates => false;

    /// <summary>Whether <see cref="Stay"/> can add anything.</summary>
    public virtual bool CountsTime => false;

    /// <summary>Declares where its own code jumps, other than on its <see cref="Dates"/>.</summary>
    public virtual void AddBreaks(Breaks breaks) { }

    /// <summary>The first of a life's own dates from the given one on, or infinity.</summary>
    public virtual double NextOwnDate(in Individual<T> life, double from) => double.PositiveInfinity;

    /// <summary>So much time is lived. It returns the amount for each unit of time, so that a solver can see whether that is smooth.</summary>
    public virtual double Stay(in Individual<T> life, double time, Sums sums) => 0;

    /// <summary>A part of the model happens so many times to the life, as it was just before. It returns the amount for each.</summary>
    public virtual double Occur(in Individual<T> life, int part, Outcome<T> outcome, double count, Sums sums) => 0;

    /// <summary>So many children or newcomers join. It returns the amount for each.</summary>
    public virtual double Join(in Individual<T> life, bool hasParent, double count, Sums sums) => 0;

    /// <summary>So many are alive on one of its dates or their own, before or after all that happens on that date.</summary>
    public virtual void Visit(in Individual<T> life, bool isAfter, double count, Sums sums) { }

    /// <summary>It may change the numbers who go on from the edge of a panel, as when something is seen of them on one of its dates.</summary>
    public virtual void Reweigh(double date, List<Spells<T>> living) { }

    /// <summary>What visits would pay a life at this moment, if that can jump within a spell. It shows a solver the jumps.</summary>
    public virtual double AmountOnDates(in Individual<T> life) => 0;
}

/// <summary>The dates of a solution, and the gap within which two dates are one.</summary>
internal readonly record struct SolvedSpan(double Start, double Horizon)
{
    public double Slack { get; } = 16 * Spacing.Rounding(Math.Max(Math.Abs(Start), Math.Abs(Horizon)), 128);

    /// <summary>The dates, which must increase and lie in the span.</summary>
    public double[] Grid(IEnumerable<double> dates)
    {
        double[] grid = Require.Increasing(Sizes.Listed(Require.Given(dates), "dates"), "The dates");
        foreach (double date in grid)
        {
            if (!(date >= Start - Slack && date <= Horizon + Slack))
                throw new ArgumentException(
                    Say(
                        $"The date {date} is outside the solution, which runs from {Start} to {Horizon}. Give a date in that span, or solve to a later horizon."
                    )
                );
        }
        return grid;
    }

    /// <summary>The number of the dates that are clearly before this one.</summary>
    public int Before(double[] dates, double date) =>
        Array.BinarySearch(dates, date - Slack) is var found && found >= 0 ? found : ~found;
}

/// <summary>A measure's figures, and their estimated error as a share of the largest.</summary>
internal sealed record Answer(double[] Figures, double Error, double Gross = 0);

/// <summary>Finds the expected value of any measure, to its tolerance.</summary>
internal interface ISolver<T>
{
    RunPlan<T> Plan { get; }

    /// <summary>The sum over everyone, in people. A sketch is rough, and its measure's span may go beyond the horizon.</summary>
    Answer Total(Measure<T> measure, bool isSketch = false);

    /// <summary>The one figure of each of some lives, for one person, without their children. Each starts at its own moment. A sketch gives the sums of all the figures instead.</summary>
    Answer ByLife(Measure<T> measure, IEnumerable<Individual<T>> lives, bool areFounders, bool isSketch = false);
}
