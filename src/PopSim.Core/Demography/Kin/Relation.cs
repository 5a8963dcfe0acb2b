namespace PopSim;

/// <summary>A kind of kin. A first and a second parent count alike, and a relative by two routes counts once.</summary>
public enum Relation
{
    /// <summary>Those of whom the life is a parent.</summary>
    Children,

    /// <summary>Its one or two parents.</summary>
    Parents,

    /// <summary>The others who share a parent with it, half siblings included.</summary>
    Siblings,

    /// <summary>The others who have the same two parents. A life without a second parent has none.</summary>
    FullSiblings,

    /// <summary>Its parents' parents.</summary>
    Grandparents,

    /// <summary>Its children's children.</summary>
    Grandchildren,
}
