using System.Collections.Concurrent;

namespace PopSim;

/// <summary>
/// The thread that makes every MPI call. MPI must be finalized by the thread that initialized it, and no thread of the
/// program's own is sure to be there at its exit.
/// </summary>
internal static class MpiThread
{
    private static readonly BlockingCollection<Action> Calls = Start();

    public static TResult Call<TResult>(Func<TResult> call)
    {
        var outcome = new TaskCompletionSource<TResult>();
        Calls.Add(() =>
        {
            try
            {
                outcome.SetResult(call());
            }
            catch (Exception error)
            {
                outcome.SetException(error);
            }
        });
        return outcome.Task.GetAwaiter().GetResult();
    }

    public static void Call(Action call) =>
        Call(() =>
        {
            call();
            return true;
        });

    private static BlockingCollection<Action> Start()
    {
        var calls = new BlockingCollection<Action>();
        var thread = new Thread(() =>
        {
            foreach (Action call in calls.GetConsumingEnumerable())
                call();
        })
        {
            IsBackground = true,
            Name = "MPI",
        };
        thread.Start();
        return calls;
    }
}
