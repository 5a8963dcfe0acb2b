namespace PopSim;

/// <summary>What a launcher tells a process through its environment.</summary>
/// <param name="LeastRanks">MPI must see at least so many.</param>
/// <param name="Libraries">Those that go with the launcher, likeliest first.</param>
internal sealed record Launch(int LeastRanks, string[] Libraries)
{
    private static readonly string[] OpenMpiFirst =
    [
        "libmpi.so.40",
        "libmpich.so.12",
        "libmpi.so.12",
        "libmpi_abi.so.1",
    ];
    private static readonly string[] MpichFirst = ["libmpich.so.12", "libmpi.so.12", "libmpi.so.40", "libmpi_abi.so.1"];

    /// <summary>Null if the process is surely alone. Slurm's count comes late, since mpiexec may run inside a step.</summary>
    public static Launch? OfThisProcess()
    {
        if (Number("OMPI_COMM_WORLD_SIZE") is { } openMpi)
            return Counted(openMpi, ["libmpi.so.40", "libmpi_abi.so.1"]);
        if (Environment.GetEnvironmentVariable("PMI_PORT") is not null)
            return Uncounted(Number("PMI_ID") ?? 0, MpichFirst);
        if (Number("PMI_SIZE") is { } pmi)
            return Counted(pmi, MpichFirst);
        if (Number("MPI_LOCALRANKID") is { } local)
            return Uncounted(local, MpichFirst);
        if (Number("SLURM_STEP_NUM_TASKS") is { } tasks)
            return Counted(tasks, OpenMpiFirst);
        if ((Number("PMI_RANK") ?? Number("PALS_RANKID")) is { } rank)
            return Uncounted(rank, MpichFirst);
        return Number("PMIX_RANK") is { } pmix ? Uncounted(pmix, OpenMpiFirst) : null;
    }

    private static Launch? Counted(int ranks, string[] libraries) => ranks > 1 ? new Launch(ranks, libraries) : null;

    // Only MPI can tell how many there are, so it is loaded even by a rank that proves to be alone.
    private static Launch Uncounted(int rank, string[] libraries) =>
        new(Math.Max(rank + 1, Number("MPI_LOCALNRANKS") ?? 1), libraries);

    private static int? Number(string variable) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), out int number) ? number : null;
}
