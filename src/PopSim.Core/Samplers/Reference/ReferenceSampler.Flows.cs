using PopSim.Core.State;

namespace PopSim.Core.Samplers;

// The loop for a model with flows, whose scales move between events.
internal sealed partial class ReferenceSampler<T>
{
    public void Advance(FlowCourse<T> course, double pause)
    {
        while (clock.Now < clock.Due)
        {
            if (!course.Resumes())
                SetOut(course);
            if (course.Follow(Math.Min(clock.Due, windowEnd), pause) != Reached.Candidate)
                return;
            double total = Weigh();
            if (total > 0 && Take(Choose(total)) && clock.MustSettle)
                return;
        }
    }

    private void SetOut(FlowCourse<T> course)
    {
        if (clock.Now >= windowEnd)
            OpenWindow();
        double total = Weigh();
        course.Equations.ClearRates();
        foreach ((int term, (RunningPart<T> running, var rate, _)) in terms.Index())
            course.Equations.AddRate(running.Index, UnscaledRate(term), rate.WholeScale);
        course.Begin(stream.NextExponential(), total);
    }
}
