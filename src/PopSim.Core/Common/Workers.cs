using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace PopSim.Core.Common;

/// <summary>Runs numbered jobs on a few threads, failing as one thread would.</summary>
internal static class Workers
{
    /// <summary>
    /// Calls <paramref name="job"/> with (worker, job number); a worker is one thread at a time. Jobs start in order
    /// and none starts after a failure, so the lowest failed job is the same on any number of threads. Its exception
    /// is rethrown as it is.
    /// </summary>
    public static void Run(int jobs, int threads, Action<int, int> job)
    {
        int workers = Math.Min(jobs, threads);
        if (workers <= 1 || IsInitializingType())
        {
            for (int number = 0; number < jobs; number++)
                job(0, number);
            return;
        }

        int taken = -1;
        int firstFailed = int.MaxValue;
        Exception? failure = null;
        var gate = new Lock();

        void Work(int worker)
        {
            int number;
            while (Volatile.Read(ref failure) is null && (number = Interlocked.Increment(ref taken)) < jobs)
            {
                try
                {
                    job(worker, number);
                }
                catch (Exception error)
                {
                    lock (gate)
                    {
                        if (number < firstFailed)
                        {
                            firstFailed = number;
                            failure = error;
                        }
                    }
                }
            }
        }

        var helpers = new Task[workers - 1];
        for (int i = 0; i < helpers.Length; i++)
        {
            int worker = i + 1;
            helpers[i] = Task.Run(() => Work(worker));
        }
        Work(0);
        Task.WaitAll(helpers);
        if (failure is not null)
            ExceptionDispatchInfo.Throw(failure);
    }

    // A top-level value of a compiled F# module, like a C# static field, is computed under its type's lock. Another
    // thread whose lambda reads that module would wait for the lock, and this thread for it, for ever.
    private static bool IsInitializingType() =>
        Array.Exists(new StackTrace(fNeedFileInfo: false).GetFrames(), frame => frame.GetMethod()?.Name == ".cctor");
}
