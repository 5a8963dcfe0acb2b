using System.Runtime.InteropServices;

namespace PopSim;

/// <summary>
/// A loaded MPI library, with the constants of its binary interface. MPICH has small integers as handles and the others
/// pointers; both pass in a register, so one set of signatures serves.
/// </summary>
internal sealed unsafe partial record MpiLibrary(
    nint Handle,
    nint Everyone,
    nint Bytes,
    nint NoStatus,
    int AnySource,
    int ThreadFunneled
)
{
    public static MpiLibrary Load(string[] likely)
    {
        // UCX would take over SIGSEGV, and a NullReferenceException would then kill the process.
        _ = SetEnvironment("UCX_ERROR_SIGNALS", "", 1);
        string[] names = Environment.GetEnvironmentVariable("POPSIM_MPI_LIBRARY") is { } given ? [given] : likely;
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint handle))
                return Identify(name, handle);
        }
        throw new DllNotFoundException(
            $"An MPI launcher started this process, but {string.Join(" or ", names)} cannot be loaded. Load your MPI module, "
                + "or give the library's path in POPSIM_MPI_LIBRARY."
        );
    }

    public nint Export(string name) => NativeLibrary.GetExport(Handle, name);

    // Another interface's handles would crash the library, so each is known by a symbol that its mpi.h needs.
    private static MpiLibrary Identify(string name, nint handle)
    {
        if (NativeLibrary.TryGetExport(handle, "MPIR_Dup_fn", out _))
            return new(handle, Everyone: 0x44000000, Bytes: 0x4c00010d, NoStatus: 1, AnySource: -2, ThreadFunneled: 1);
        if (StandardVersion(handle) == 1)
            return new(handle, Everyone: 0x101, Bytes: 0x247, NoStatus: 0, AnySource: -1, ThreadFunneled: 1024);
        if (NativeLibrary.TryGetExport(handle, "ompi_mpi_comm_world", out nint everyone))
        {
            nint bytes = NativeLibrary.GetExport(handle, "ompi_mpi_byte");
            return new(handle, everyone, bytes, NoStatus: 0, AnySource: -1, ThreadFunneled: 1);
        }
        throw new NotSupportedException(
            $"{name} has none of the binary interfaces that PopSim knows: MPICH's, Open MPI's and the standard one of MPI 5. "
                + "Give the path of libmpich.so.12, libmpi.so.12, libmpi.so.40 or libmpi_abi.so.1 in POPSIM_MPI_LIBRARY."
        );
    }

    private static int? StandardVersion(nint handle)
    {
        if (!NativeLibrary.TryGetExport(handle, "MPI_Abi_get_version", out nint getVersion))
            return null;
        int major;
        int minor;
        return ((delegate* unmanaged<int*, int*, int>)getVersion)(&major, &minor) == 0 ? major : null;
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetEnvironment(string name, string value, int overwrite);
}
