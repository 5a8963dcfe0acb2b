using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>A population as the rows of a saved file: one for each spell, and more if its state needs them.</summary>
internal sealed class PopulationWriter<T>
{
    private readonly Population<T> population;
    private readonly Shape shape = Shape.Of(typeof(T), "traits");
    private readonly bool hasSecondParents;

    public PopulationWriter(Population<T> population)
    {
        this.population = population;
        hasSecondParents = population.HasSecondParents;
        Column[] secondParent = hasSecondParents ? [new(SavedColumns.SecondParent, CellKind.Whole)] : [];
        Columns =
        [
            .. SavedColumns.OfLife[..2],
            .. secondParent,
            .. SavedColumns.OfLife[2..],
            .. shape.Columns.Select(column =>
                column with
                {
                    Name = SavedColumns.OfField(column.Name, SavedState.CurrentFormat),
                }
            ),
            .. SavedColumns.OfSpell,
            new(SavedColumns.Check, CellKind.Text),
        ];
    }

    public Column[] Columns { get; }

    /// <summary>The one array serves for every row.</summary>
    public IEnumerable<object?[]> Rows()
    {
        string[] state = SavedState.Pieces(population, Columns[..^1]);
        long rows = Math.Max(state.Length, population.Count + population.History.Changes);
        object?[] cells = new object?[Columns.Length];
        object date = population.Date;
        var checksums = new Checksums(cells.Length - 1);
        using IEnumerator<object?[]> spells = Spells(cells).GetEnumerator();
        for (long row = 0; row < rows; row++)
        {
            if (!spells.MoveNext())
                Array.Clear(cells);
            cells[^3] = date;
            cells[^2] = row < state.Length ? state[row] : null;
            for (int column = 0; column < cells.Length - 1; column++)
                checksums.Add(column, cells[column]);
            checksums.Rows++;
            cells[^1] = row == rows - 1 ? checksums.ToString() : null;
            yield return cells;
        }
    }

    private IEnumerable<object?[]> Spells(object?[] cells)
    {
        foreach (LifeBlock<T> block in population.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                StoreLife(population.LifeOf(block, row), cells);
                for (int spell = 0; spell <= block.ChangesOf(row).Length; spell++)
                {
                    StoreSpell(block, row, spell, cells);
                    yield return cells;
                }
            }
        }
    }

    private void StoreLife(in Life<T> life, object?[] cells)
    {
        cells[0] = (long)life.Id;
        cells[1] = (long?)life.Parent;
        if (hasSecondParents)
            cells[2] = (long?)life.SecondParent;
        int birth = hasSecondParents ? 3 : 2;
        cells[birth] = life.Birth;
        cells[birth + 1] = life.Entry;
        cells[birth + 2] = life.HasEnded ? life.End : null;
        cells[birth + 3] = life.Departed;
        cells[birth + 4] = life.Cause;
    }

    private void StoreSpell(LifeBlock<T> block, int row, int spell, object?[] cells)
    {
        object? traits = block.TraitsAfter(row, spell);
        shape.RequireWhole(traits);
        int since = shape.Store(traits, cells, SavedColumns.OfLife.Length + (hasSecondParents ? 1 : 0));
        ReadOnlySpan<Change<T>> changes = block.ChangesOf(row);
        bool isLast = spell == changes.Length;
        if (spell == 0 || !changes[spell - 1].KeepsDuration) // Otherwise the cell stays as in the row before.
            cells[since] = spell == 0 ? block.FirstSpellStart(row) : changes[spell - 1].Time;
        cells[since + 1] = isLast ? null : changes[spell].Time;
        cells[since + 2] = isLast ? null : population.Provenance.Labels[changes[spell].Label].Name;
    }
}
