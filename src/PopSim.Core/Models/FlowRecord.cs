using PopSim.Core.Populations;

namespace PopSim.Core.Models;

/// <summary>Writes one flowing variable's path during a run. Steps are joined for as long as one piece fits them to the tolerance.</summary>
internal sealed class FlowRecord(double tolerance)
{
    private readonly List<FlowPiece> closed = [];
    private FlowPiece? open;
    private double openError;

    /// <summary>When false, only the last value is kept from then on.</summary>
    public bool KeepsPath { get; set; }

    /// <summary>The pieces closed in the whole run.</summary>
    public long Count { get; private set; }

    /// <summary>The step under way, as far as a pause. The whole step takes its place, so pausing changes no record.</summary>
    public FlowPiece? UpToPause { get; set; }

    public void Add(FlowPiece step)
    {
        UpToPause = null;
        if (step.To == step.From)
            return;
        if (!KeepsPath && open is { IsKept: false } unkept)
            open = unkept with { To = step.To, Last = step.Last };
        else if (!KeepsPath)
            Open(step.Ends());
        else if (!TryJoin(step))
            Open(step);
    }

    /// <summary>The step under way goes no further than the pause.</summary>
    public void EndAtPause()
    {
        if (UpToPause is { } step)
            Add(step);
    }

    /// <summary>True if a setting at the date reached needs no entry in the log, since the path is not kept.</summary>
    public bool Absorbs(double value)
    {
        EndAtPause();
        if (open is not { IsKept: false } unkept)
            return false;
        open = unkept with { Last = value };
        return true;
    }

    /// <summary>The pieces that have been closed since the last call.</summary>
    public FlowPiece[] TakeClosed()
    {
        FlowPiece[] taken = [.. closed];
        closed.Clear();
        return taken;
    }

    /// <summary>The rest of the path, which may yet change its form.</summary>
    public IEnumerable<FlowPiece> Rest()
    {
        if (open is { } piece)
            yield return piece;
        if (UpToPause is { } step && step.To > step.From)
            yield return KeepsPath ? step : step.Ends();
    }

    private bool TryJoin(in FlowPiece step)
    {
        if (open is not { } piece || piece.Last != step.First)
            return false;
        FlowPiece both = piece.Joined(step, out double error);
        if (!(openError + error <= tolerance))
            return false;
        open = both;
        openError += error;
        return true;
    }

    private void Open(in FlowPiece step)
    {
        if (open is { } piece)
        {
            closed.Add(piece);
            Count++;
        }
        open = step;
        openError = 0;
    }
}
