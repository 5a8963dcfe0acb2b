using System.Collections;

namespace PopSim.Core.Common;

/// <summary>An immutable list that grows at its end, and shares all that went before. Forks share their past so.</summary>
internal sealed class Chain<TItem> : IEnumerable<TItem>
{
    public static readonly Chain<TItem> Empty = new(null, []);

    private readonly Chain<TItem>? earlier;
    private readonly TItem[] latest;

    private Chain(Chain<TItem>? earlier, TItem[] latest)
    {
        this.earlier = earlier;
        this.latest = latest;
    }

    public Chain<TItem> With(TItem[] later) => later.Length == 0 ? this : new(this, later);

    /// <summary>Not to be written to, since it may be the chain's own.</summary>
    public TItem[] ToArray() => earlier == Empty ? latest : [.. this];

    public IEnumerable<TItem> NewestFirst()
    {
        for (Chain<TItem>? link = this; link is not null; link = link.earlier)
        {
            for (int i = link.latest.Length - 1; i >= 0; i--)
                yield return link.latest[i];
        }
    }

    public IEnumerator<TItem> GetEnumerator()
    {
        var links = new Stack<Chain<TItem>>();
        for (Chain<TItem>? link = this; link is not null; link = link.earlier)
            links.Push(link);
        return links.SelectMany(link => link.latest).GetEnumerator();
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
