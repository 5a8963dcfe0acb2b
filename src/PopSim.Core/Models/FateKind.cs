namespace PopSim.Core.Models;

internal enum FateKind
{
    Unchanged,
    Becomes,
    Dies,
    Departs,
}
