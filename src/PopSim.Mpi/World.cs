using System.Runtime.InteropServices;
using System.Text;

namespace PopSim;

/// <summary>
/// Text messages between the ranks of an MPI job, through MPICH or Open MPI. The first has small integers as handles
/// and the second pointers; both pass in a register, so one set of signatures serves.
/// </summary>
internal sealed unsafe partial class World
{
    private const int ThreadSerialized = 2;

    private readonly nint library;
    private readonly nint everyone;
    private readonly nint bytes;
    private readonly nint noStatus;
    private readonly int anySource;

    private World(nint library, int launchedRanks)
    {
        this.library = library;
        (everyone, bytes, noStatus, anySource) = NativeLibrary.TryGetExport(
            library,
            "ompi_mpi_comm_world",
            out nint world
        )
            ? (world, NativeLibrary.GetExport(library, "ompi_mpi_byte"), 0, -1)
            : ((nint)0x44000000, (nint)0x4c00010d, (nint)1, -2);
        int provided,
            rank,
            size;
        Check(
            ((delegate* unmanaged<nint, nint, int, int*, int>)Export("MPI_Init_thread"))(
                0,
                0,
                ThreadSerialized,
                &provided
            )
        );
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank"))(everyone, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size"))(everyone, &size));
        (Rank, Size) = (rank, size);
        if (size < launchedRanks)
        {
            throw new InvalidOperationException(
                $"{launchedRanks} ranks were launched, but MPI sees {size}, so each would run everything. Use the launcher of the "
                    + "MPI library that is loaded (with srun, give --mpi=pmi2 or --mpi=pmix), or name the library in POPSIM_MPI_LIBRARY."
            );
        }

        // Finalizing waits for every rank. A rank that fails skips it, and the launcher then ends the job.
        AppDomain.CurrentDomain.ProcessExit += (_, _) =>
        {
            if (Environment.ExitCode == 0 && !IsBusy)
                ((delegate* unmanaged<int>)Export("MPI_Finalize"))();
        };
    }

    /// <summary>Null unless this process is one of several that a launcher started.</summary>
    public static Lazy<World?> Current { get; } = new(Join);

    public int Rank { get; }

    public int Size { get; }

    /// <summary>Whether other ranks are waiting on this one.</summary>
    public bool IsBusy { get; set; }

    public void Send(int rank, int tag, string message)
    {
        byte[] body = Encoding.UTF8.GetBytes(message);
        var send = (delegate* unmanaged<void*, int, nint, int, int, nint, int>)Export("MPI_Send");
        int* envelope = stackalloc[] { Rank, body.Length }; // Spares reading a status, whose layout differs by library.
        Check(send(envelope, 2 * sizeof(int), bytes, rank, 2 * tag, everyone));
        fixed (byte* start = body)
            Check(send(start, body.Length, bytes, rank, (2 * tag) + 1, everyone));
    }

    /// <summary>Waits for a message from any rank. It sleeps between looks, since MPI's own wait would burn a core.</summary>
    public (int Rank, string Message) Receive(int tag, bool eagerly)
    {
        var probe = (delegate* unmanaged<int, int, nint, int*, nint, int>)Export("MPI_Iprobe");
        for (int arrived = 0, looks = 0; arrived == 0; looks++)
        {
            if (looks > (eagerly ? 20_000 : 0) && looks % 2 == 0)
                Thread.Sleep(1);
            Check(probe(anySource, 2 * tag, everyone, &arrived, noStatus));
        }
        var receive = (delegate* unmanaged<void*, int, nint, int, int, nint, nint, int>)Export("MPI_Recv");
        int* envelope = stackalloc int[2];
        Check(receive(envelope, 2 * sizeof(int), bytes, anySource, 2 * tag, everyone, noStatus));
        byte[] body = new byte[envelope[1]];
        fixed (byte* start = body)
            Check(receive(start, body.Length, bytes, envelope[0], (2 * tag) + 1, everyone, noStatus));
        return (envelope[0], Encoding.UTF8.GetString(body));
    }

    private static World? Join()
    {
        static int Ranks(string name) =>
            int.TryParse(Environment.GetEnvironmentVariable(name), out int count) ? count : 0;

        // The launcher's own count wins, since mpiexec may itself run inside a Slurm step.
        (int openMpi, int pmi) = (Ranks("OMPI_COMM_WORLD_SIZE"), Ranks("PMI_SIZE"));
        int launched =
            openMpi > 0 ? openMpi
            : pmi > 0 ? pmi
            : Ranks("SLURM_STEP_NUM_TASKS");
        if (launched <= 1)
            return null;

        // UCX would take over SIGSEGV, and a NullReferenceException would then kill the process.
        _ = SetEnvironment("UCX_ERROR_SIGNALS", "", 1);
        string[] names =
            Environment.GetEnvironmentVariable("POPSIM_MPI_LIBRARY") is { } given ? [given]
            : openMpi > 0 ? ["libmpi.so.40"]
            : pmi > 0 ? ["libmpich.so.12", "libmpi.so.12", "libmpi.so.40"]
            : ["libmpi.so.40", "libmpich.so.12", "libmpi.so.12"];
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint library))
                return new World(library, launched);
        }
        throw new DllNotFoundException(
            $"This is one of {launched} ranks, but {string.Join(" or ", names)} cannot be loaded. Load your MPI module, or give the library's path in POPSIM_MPI_LIBRARY."
        );
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetEnvironment(string name, string value, int overwrite);

    private static void Check(int code)
    {
        if (code != 0)
            throw new InvalidOperationException(
                $"MPI failed with code {code}. Run the job again: its checkpoint holds what has finished."
            );
    }

    private nint Export(string name) => NativeLibrary.GetExport(library, name);
}
