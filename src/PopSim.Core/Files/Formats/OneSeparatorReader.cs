namespace PopSim.Core.Files;

/// <summary>Text with several separators, as if it had only the first of them. Quoted text is left alone.</summary>
internal sealed class OneSeparatorReader(TextReader text, string separators) : TextReader
{
    private bool isQuoted;

    public override int Peek() => text.Peek();

    public override int Read()
    {
        int letter = text.Read();
        isQuoted ^= letter == '"';
        return !isQuoted && letter >= 0 && separators.Contains((char)letter) ? separators[0] : letter;
    }

    public override string? ReadLine() => text.ReadLine();

    protected override void Dispose(bool disposing)
    {
        text.Dispose();
        base.Dispose(disposing);
    }
}
