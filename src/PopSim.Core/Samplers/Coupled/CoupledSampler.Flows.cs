namespace PopSim.Core.Samplers;

// The loop for a model with flows, whose scales move between events. Unscaled rates stand still as in any other.
internal sealed partial class CoupledSampler<T>
{
    public void Advance(FlowCourse<T> course, double pause)
    {
        if (Clock.Due <= Clock.Now)
            return;
        if (!isOpen)
            Open();
        bool resumes = course.Resumes();
        if (resumes)
            Rates.RequireUnchanged(Living.Count);
        else if (Clock.WasInterrupted)
            AskAllAgain();
        Clock.WasInterrupted = false;
        if (!resumes)
            SetOut(course);
        while (TakeStep(course, pause))
            SetOut(course);
    }

    private void SetOut(FlowCourse<T> course)
    {
        double total = Rates.Weigh(Living.Count);
        if (purityChecks.IsDue())
            CheckPurity();
        course.Equations.ClearRates();
        foreach (Channel<T> channel in channels)
            course.Equations.AddRate(channel.Running.Index, channel.UnscaledRate(Living.Count), channel.Scale);
        course.Begin(waits.Next(), total);
    }

    /// <summary>False once the driver must take over.</summary>
    private bool TakeStep(FlowCourse<T> course, double pause)
    {
        double due = Math.Min(Clock.Due, queue.Next);
        foreach (LinkChannel<T> channel in links)
            due = Math.Min(due, channel.Next);
        double before = Clock.Now;
        Reached reached = course.Follow(due, pause);
        Rates.ForgetWholeScales();
        if (reached == Reached.Pause)
            Rates.Weigh(Living.Count);
        if (reached is Reached.Pause or Reached.Turn || (reached == Reached.Due && due == Clock.Due))
            return false;
        if (reached == Reached.Candidate)
            return !(TakeCandidate() && Clock.MustSettle);

        // These move the clock themselves, and count a wait of zero as a stall.
        Clock.Now = before;
        return !((due == queue.Next ? TakeQueued(due) : TakeLink(due)) && Clock.MustSettle);
    }

    /// <summary>True if it was an event.</summary>
    private bool TakeCandidate()
    {
        double total = Rates.Weigh(Living.Count);
        if (total == 0)
            return false;
        Channel<T> channel = Rates.Choose(Uniforms.Next(), total);
        Errors.Part = channel.Running.Index;
        return Take(channel, channel.Thin());
    }
}
