namespace PopSim.FSharp

open PopSim

/// Indexers for variables, and option forms of what C# gives as null or through an out parameter.
[<AutoOpen>]
module Extensions =
    type Census<'T> with
        /// The variable's value.
        member census.Item
            with get (variable: Variable): float = census.ValueOf variable

    type CountView with
        /// The variable's value.
        member counts.Item
            with get (variable: Variable): float = counts.ValueOf variable

    type CountEditor with
        /// The variable's value.
        member counts.Item
            with get (variable: Variable): float = counts.ValueOf variable

    type PopulationEditor<'T> with
        /// The living individual with this id, as it is now, in constant time.
        member population.TryFind(id: int) : Individual<'T> option =
            match population.TryGet id with
            | true, found -> Some found
            | false, _ -> None

        /// One of the living whose traits pass the test, each equally likely, if there is any.
        member population.PickOption(rng: Rng, test: 'T -> bool) : Individual<'T> option =
            match population.TryPick(rng, test) with
            | true, picked -> Some picked
            | false, _ -> None

    type Occurrence<'T> with
        /// The one who caused the event, if a rate between pairs did.
        member occurrence.PartnerOption: Individual<'T> option =
            if occurrence.HasPartner then Some occurrence.Partner else None

    type Life<'T> with
        /// The parent's id, for someone born during a run.
        member life.ParentOption: int option = Option.ofNullable life.Parent

        /// The other parent's id, where the birth named one.
        member life.SecondParentOption: int option = Option.ofNullable life.SecondParent

        /// The date of death or departure, once there is one.
        member life.EndOption: float option = if life.HasEnded then Some life.End else None

        /// The name of the event that ended the life, once one has.
        member life.CauseOption: string option = Option.ofObj life.Cause

    type Spell<'T> with
        /// The name of the event that ended the spell, once one has.
        member spell.EndedByOption: string option = Option.ofObj spell.EndedBy

    type LoggedEvent with
        /// To whom it happened, unless it is an action on the population.
        member event.IdOption: int option = Option.ofNullable event.Id

        /// The id of the one who caused it, if a rate between pairs did.
        member event.PartnerOption: int option = Option.ofNullable event.Partner

    type Infection with
        /// When it happened, unless that was before the record.
        member infection.TimeOption: float option = Option.ofNullable infection.Time

        /// The id of the one who passed it on, unless it is an index case or an import.
        member infection.FromOption: int option = Option.ofNullable infection.From

        /// The time since its source was infected, if that is known.
        member infection.IntervalOption: float option = Option.ofNullable infection.Interval
