namespace PopSim;

// Entries at a Poisson rate, which belong to no life.
internal sealed partial class LifelineWorker<T>
{
    private const int BatchesPerWave = 8;

    /// <summary>The next dates of a Poisson rate of entries; none once it has reached the horizon.</summary>
    public List<ArrivalBatch> NextWave(Arrivals arrivals)
    {
        var wave = new List<ArrivalBatch>();
        Job(() =>
        {
            Blamed = arrivals.Part;
            while (wave.Count < BatchesPerWave && arrivals.Time < Plan.Horizon)
            {
                // A wave is used up before the next is drawn, so the same buffers serve again.
                if (arrivals.Buffers.Count == wave.Count)
                    arrivals.Buffers.Add([]);
                List<double> dates = arrivals.Buffers[wave.Count];
                DrawArrivals(arrivals, dates);
                if (dates.Count > 0)
                    wave.Add(new ArrivalBatch(arrivals.Part, arrivals.KernelKey, arrivals.Count, dates));
                arrivals.Count += dates.Count;
            }
        });
        return wave;
    }

    /// <summary>Runs the kernel of each entry. Newcomers go to the nursery.</summary>
    public void Admit(ArrivalBatch batch) => Job(() => AdmitAll(batch));

    [MethodImpl(AggressiveOptimization)]
    private void AdmitAll(ArrivalBatch batch)
    {
        RunningPart<T> running = Parts[Blamed = batch.Part];
        running.Accepted += batch.Dates.Count;
        for (int i = 0; i < batch.Dates.Count; i++)
        {
            Meter.Other();
            Now = batch.Dates[i];
            StartKernel(Keys.Offset(batch.KernelKey, batch.First + i));
            Admit(running.Kernels);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void DrawArrivals(Arrivals arrivals, List<double> dates)
    {
        dates.Clear();
        Now = arrivals.Time;
        while (dates.Count < LifeBlock<T>.Capacity)
        {
            arrivals.Time = arrivals.Hazard.NextCandidate(
                default,
                Now,
                Plan.Horizon,
                ref arrivals.Stream,
                out double bound
            );
            if (arrivals.Time >= Plan.Horizon)
                return;
            if (arrivals.Time == Now)
                Meter.Stall();
            Now = arrivals.Time;
            Meter.Candidate();
            if (arrivals.Hazard.Keeps(default, Now, bound, ref arrivals.Stream))
                dates.Add(Now);
            else
                Parts[arrivals.Part].Rejected++;
        }
    }
}
