using System.Collections.Immutable;
using System.Text;

namespace PopSim.Core.Files;

/// <summary>What <see cref="ReadOptions"/> holds.</summary>
internal sealed record ReadSettings
{
    public const string StatusName = "status flag";
    public const string FollowUpName = "follow-up length";
    public const string SpellStartName = "spell start";
    public const string SpellStopName = "spell stop";

    public string? Sheet { get; init; }

    public Encoding? Encoding { get; init; }

    public string? Separators { get; init; }

    public CellRange Range { get; init; } = CellRange.All;

    public int HeaderRows { get; init; } = 1;

    public ImmutableHashSet<int> SkippedLines { get; init; } = [];

    public ImmutableList<(string Column, string Value, bool Keeps)> Filters { get; init; } = [];

    /// <summary>By the plain usual name. A column that is left out has no name in the file.</summary>
    public ImmutableDictionary<string, (string Usual, string? InFile)> Columns { get; init; } = [];

    public char? DecimalMark { get; init; }

    public bool IgnoresFlags { get; init; }

    public double? Date { get; init; }

    public DateOrder? Calendar { get; init; }

    public ImmutableArray<string> DeathStatuses { get; init; } = [];

    public double FollowUpUnitsPerYear { get; init; } = 1;

    public bool AllowsEdits { get; init; }

    public bool SkipsLoops { get; init; }

    public CancellationToken Cancellation { get; init; }

    public TableAxis? Axis { get; init; }

    public ImmutableList<string> AddedUp { get; init; } = [];

    public ImmutableDictionary<string, string> NewLabels { get; init; } =
        ImmutableDictionary.Create<string, string>(StringComparer.OrdinalIgnoreCase);

    public ImmutableList<string> FilledDown { get; init; } = [];

    /// <summary>Refuses the first option that is given and can do nothing.</summary>
    public static void RefuseIdle(string path, string reason, params (string Name, bool IsIdle)[] options)
    {
        if (Array.Find(options, option => option.IsIdle).Name is { } name)
            throw new DataFileException(path, $"{reason}, so ReadOptions.{name} does nothing. Remove that option.");
    }

    public void RefuseIdle(string path, TableKind kind) =>
        RefuseIdle(
            path,
            $"it is read as {(kind == TableKind.Pyramid ? "a " : "")}{kind.ToString().ToLowerInvariant()}",
            ("date", Date is not null && kind != TableKind.Lives),
            ("status", NameGiven(StatusName) is not null && kind is not (TableKind.Lives or TableKind.Visits)),
            ("followUp", NameGiven(FollowUpName) is not null && kind != TableKind.Lives),
            ("spells", NameGiven(SpellStartName) is not null && kind != TableKind.Lives),
            ("allowEdits", AllowsEdits && kind != TableKind.Lives),
            ("calendarDates", Calendar is not null && Filters.IsEmpty && kind == TableKind.Rates),
            ("withoutLoops", SkipsLoops && kind != TableKind.Links),
            ("axis", Axis is not null && kind != TableKind.Rates),
            ("addUp", !AddedUp.IsEmpty && kind != TableKind.Pyramid)
        );

    public string Relabelled(string label) => NewLabels.GetValueOrDefault(label, label);

    public ReadSettings WithColumn(string usual, string? inFile) =>
        this with
        {
            Columns = Columns.SetItem(Names.Plain(usual), (usual, inFile)),
        };

    /// <summary>The name in the file that the options give for a usual one.</summary>
    public string? NameGiven(string usual) => Columns.GetValueOrDefault(Names.Plain(usual)).InFile;

    /// <summary>The names under which a column may appear, the most wanted first.</summary>
    public string[] NamesOf(params string[] usual) =>
        !Columns.ContainsKey(Names.Plain(usual[0])) ? usual
        : NameGiven(usual[0]) is { } given ? [given]
        : [];
}
