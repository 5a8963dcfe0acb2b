namespace PopSim;

/// <summary>How many kin of one kind a life has at a date.</summary>
/// <param name="Born">Those born by then, living or not.</param>
/// <param name="Alive">Those of them who are alive.</param>
public readonly record struct KinCount(int Born, int Alive);

/// <summary>The kin of one kind of someone who is present at the date. A count that the record cannot know is null.</summary>
/// <param name="Id">Whose kin they are.</param>
/// <param name="Age">That life's age.</param>
/// <param name="Relation">The kind of kin.</param>
/// <param name="Born">Those born by the date, living or not.</param>
/// <param name="Alive">Those of them who are alive.</param>
public readonly record struct KinRow(int Id, double Age, Relation Relation, int? Born, int? Alive);

/// <summary>The mean kin of one kind in a class of ages. The means of an empty class are NaN.</summary>
/// <param name="AgeFrom">The lowest age of the class.</param>
/// <param name="AgeTo">The age at which the next begins.</param>
/// <param name="Relation">The kind of kin.</param>
/// <param name="People">Those present in the class, by their weights.</param>
/// <param name="Born">Their mean number of such kin born by the date, living or not.</param>
/// <param name="Alive">Their mean number alive.</param>
/// <param name="ShareWithAny">The share of them who have at least one alive.</param>
public readonly record struct KinMean(
    double AgeFrom,
    double AgeTo,
    Relation Relation,
    double People,
    double Born,
    double Alive,
    double ShareWithAny
);
