namespace PopSim;

/// <summary>Messages between the ranks of an MPI job.</summary>
internal sealed unsafe class World
{
    private readonly MpiLibrary mpi;

    private World(MpiLibrary mpi, int leastRanks)
    {
        this.mpi = mpi;
        int granted;
        var initialize = (delegate* unmanaged<nint, nint, int, int*, int>)mpi.Export("MPI_Init_thread");
        Check(initialize(0, 0, mpi.ThreadFunneled, &granted));
        if (granted < mpi.ThreadFunneled)
        {
            throw new NotSupportedException(
                "The MPI library grants only MPI_THREAD_SINGLE, and a .NET process always has several threads. Name a library "
                    + "built for MPI_THREAD_FUNNELED or more in POPSIM_MPI_LIBRARY, or run shards, which need no MPI."
            );
        }
        Rank = Ask("MPI_Comm_rank");
        Size = Ask("MPI_Comm_size");
        if (Size < leastRanks)
        {
            throw new InvalidOperationException(
                $"At least {leastRanks} ranks were launched, but MPI sees {Size}, so each would run everything. Use the launcher of the "
                    + "MPI library that is loaded (with srun, give --mpi=pmi2 or --mpi=pmix), or name the library in POPSIM_MPI_LIBRARY."
            );
        }

        // Finalizing waits for every rank. A rank that fails skips it, and the launcher then ends the job.
        AppDomain.CurrentDomain.ProcessExit += (_, _) =>
        {
            if (Environment.ExitCode == 0 && !IsBusy)
                MpiThread.Call(() => ((delegate* unmanaged<int>)mpi.Export("MPI_Finalize"))());
        };
    }

    /// <summary>Null unless this process is one of several that a launcher started.</summary>
    public static Lazy<World?> Current { get; } = new(Join);

    public int Rank { get; }

    public int Size { get; }

    /// <summary>Whether other ranks are waiting on this one.</summary>
    public bool IsBusy { get; set; }

    public void Send(int rank, int tag, byte[] message) => MpiThread.Call(() => SendBytes(rank, tag, message));

    /// <summary>Waits for a message from any rank. It sleeps between looks, since MPI's own wait would burn a core.</summary>
    public (int Rank, byte[] Message) Receive(int tag, bool eagerly) =>
        MpiThread.Call(() =>
        {
            WaitForMessage(tag, eagerly);
            return TakeMessage(tag);
        });

    private static World? Join()
    {
        if (Launch.OfThisProcess() is not { } launch)
            return null;
        World world = MpiThread.Call(() => new World(MpiLibrary.Load(launch.Libraries), launch.LeastRanks));
        return world.Size > 1 ? world : null;
    }

    private static void Check(int code)
    {
        if (code != 0)
            throw new InvalidOperationException(
                $"MPI failed with code {code}. Run the job again: its checkpoint holds what has finished."
            );
    }

    private int Ask(string function)
    {
        int answer;
        Check(((delegate* unmanaged<nint, int*, int>)mpi.Export(function))(mpi.Everyone, &answer));
        return answer;
    }

    private void SendBytes(int rank, int tag, byte[] body)
    {
        var send = (delegate* unmanaged<void*, int, nint, int, int, nint, int>)mpi.Export("MPI_Send");
        int* envelope = stackalloc[] { Rank, body.Length }; // Spares reading a status, whose layout differs by library.
        Check(send(envelope, 2 * sizeof(int), mpi.Bytes, rank, 2 * tag, mpi.Everyone));
        fixed (byte* start = body)
            Check(send(start, body.Length, mpi.Bytes, rank, (2 * tag) + 1, mpi.Everyone));
    }

    private void WaitForMessage(int tag, bool eagerly)
    {
        var probe = (delegate* unmanaged<int, int, nint, int*, nint, int>)mpi.Export("MPI_Iprobe");
        for (int arrived = 0, looks = 0; arrived == 0; looks++)
        {
            if (looks > (eagerly ? 20_000 : 0) && looks % 2 == 0)
                Thread.Sleep(1);
            Check(probe(mpi.AnySource, 2 * tag, mpi.Everyone, &arrived, mpi.NoStatus));
        }
    }

    private (int Rank, byte[] Message) TakeMessage(int tag)
    {
        var receive = (delegate* unmanaged<void*, int, nint, int, int, nint, nint, int>)mpi.Export("MPI_Recv");
        int* envelope = stackalloc int[2];
        Check(receive(envelope, 2 * sizeof(int), mpi.Bytes, mpi.AnySource, 2 * tag, mpi.Everyone, mpi.NoStatus));
        byte[] body = new byte[envelope[1]];
        fixed (byte* start = body)
            Check(receive(start, body.Length, mpi.Bytes, envelope[0], (2 * tag) + 1, mpi.Everyone, mpi.NoStatus));
        return (envelope[0], body);
    }
}
