namespace PopSim.Core.Populations;

/// <summary>Moves the ids from one on up by so many. A negative id stands for nobody, and stays. The default moves none.</summary>
internal readonly record struct IdShift(int From, int By)
{
    public int Of(int id) => id >= From ? id + By : id;

    public int Undo(int id) => id >= From ? id - By : id;

    /// <summary>The action for the moved ids. A range of them that straddles <see cref="From"/> falls into two.</summary>
    public ActionInForce[] Of(ActionInForce action) =>
        By == 0 || action.EndId <= From ? [action]
        : action.FirstId >= From ? [action with { FirstId = Of(action.FirstId), EndId = Of(action.EndId) }]
        : [action with { EndId = From }, action with { FirstId = Of(From), EndId = Of(action.EndId) }];
}
