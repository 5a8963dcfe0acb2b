/// Draws the specifications of random models, and shrinks them.
module Tests.ModelGenerators

open FsCheck
open FsCheck.FSharp
open PopSim.FSharp
open Tests.ModelSpecs

let private curves =
    Gen.elements
        [ Constant
          Steps
          Gompertz
          OnDuration
          Seasonal
          Table
          GammaStay
          LogNormalSince
          Periodic
          Written ]

let private generator (independent: bool) =
    let pairs = Gen.zip (Gen.elements [ Full; Randomized ]) (Gen.elements [ true; false ])

    let rates effect =
        gen {
            let! kind =
                Gen.oneof
                    [ Gen.map Shared curves
                      Gen.map ByTraits curves
                      Gen.constant Intensity
                      if effect <> Custom && effect <> Entry then
                          Gen.map Exact (Gen.elements [ true; false ])
                      if effect = Entry || not independent then
                          Gen.map Poisson (Gen.elements [ Constant; Steps; Gompertz; Seasonal; Periodic ])
                      if not independent then
                          Gen.map Interaction pairs
                      if not independent then
                          Gen.oneof [ Gen.map Competing pairs; Gen.map Susceptible pairs ] ]

            let! level = between 0.1 0.4
            let! scaled = Gen.elements [ false; false; not independent ]
            return { Kind = kind; Level = level; Scaled = scaled }
        }

    let happening =
        gen {
            let! effect =
                Gen.elements
                    [ Birth
                      Litter
                      Death
                      Departure
                      Entry
                      Swap
                      Swap
                      if not independent then
                          Custom ]
            let! count = Gen.elements [ 1; 1; 2 ]
            let! specs = Gen.listOfLength count (rates effect)
            return Happening(effect, specs)
        }

    gen {
        let! events = Gen.choose (2, 4) |> Gen.bind (fun count -> Gen.listOfLength count happening)
        let! age, date = Gen.two (Gen.elements [ 0.0; 0.6; 1.0; 2.0 ])
        let! interval = Gen.elements [ 0.4; 0.5; 1.0 ]

        let! actions =
            Gen.subListOf
                [ Oldest
                  AtAge age
                  AtDate date
                  Regularly interval
                  KeyedDuration
                  if not independent then
                      yield! [ Policy; Bereavement; Whenever; Stop ] ]
        return events @ actions
    }

/// One part fewer, one rate fewer, or one scale fewer.
let private shrink (specs: PartSpec list) =
    seq {
        for index, spec in List.indexed specs do
            yield List.removeAt index specs

            match spec with
            | Happening(effect, [ first; second ]) ->
                for kept in [ first; second ] -> List.updateAt index (Happening(effect, [ kept ])) specs
            | Happening(effect, [ only ]) when only.Scaled ->
                yield List.updateAt index (Happening(effect, [ { only with Scaled = false } ])) specs
            | _ -> ()
    }

let independent = Arb.fromGenShrink (generator true, shrink)

let private isUndated (spec: PartSpec) = not (spec.IsAtDate || spec.IsRegularly)

let undated = Arb.fromGenShrink (generator true |> Gen.map (List.filter isUndated), shrink)

/// Independent lives that can be solved. Only newcomers who come at a Poisson rate have a drawn age.
let solvable =
    let withFixedAges spec =
        match spec with
        | Happening(Entry, rates) when not (rates |> List.forall _.Kind.IsPoisson) -> Happening(Intake, rates)
        | _ -> spec

    // Half of the lone dates on the duration are met at once by those who come late.
    let withLateness spec =
        match spec with
        | Happening(effect, [ rate ]) when rate.Kind = Exact true && rate.Level > 0.25 ->
            Happening(effect, [ { rate with Kind = Overdue } ])
        | _ -> spec

    let breeds spec =
        match spec with
        | Happening((Birth | Litter | Intake), _) -> true
        | _ -> false

    let readsDuration (rate: RateSpec) =
        match rate.Kind with
        | Shared curve
        | ByTraits curve -> curve = OnDuration || curve = GammaStay
        | kind -> kind = Intensity || kind = Exact true || kind = Overdue

    let drawsAges spec =
        match spec with
        | Happening(Entry, _) -> true
        | _ -> false

    // Following durations, or many kinds of offspring, through every generation takes many seconds. So does following
    // durations through changes, for newcomers of every age.
    let isQuick specs =
        let hasDurations = List.exists readsDuration (ratesOf specs)

        match specs |> List.filter breeds |> List.length with
        | 0 -> not (hasDurations && List.contains KeyedDuration specs && List.exists drawsAges specs)
        | count -> count = 1 && not hasDurations

    let specs = undated.Generator |> Gen.map (List.map (withFixedAges >> withLateness))
    Arb.fromGenShrink (Gen.filter isQuick specs, shrink)

let coupled = Arb.fromGenShrink (generator false, shrink)

/// A coupled model, with births that choose a mate or take their second parent from a link. It starts from WeddedStart.
let mating =
    let birth effect =
        gen {
            let! kind = Gen.oneof [ Gen.map Shared curves; Gen.map ByTraits curves; Gen.constant Intensity ]
            let! scaled = Gen.elements [ false; true ]
            return Happening(effect, [ { Kind = kind; Level = 0.3; Scaled = scaled } ])
        }

    let specs =
        Gen.map3 (fun others mated wedded -> mated :: wedded :: others) (generator false) (birth Mated) (birth Wedded)
    Arb.fromGenShrink (specs, shrink)

/// The variable that scales read flows, and sets off a trigger.
let flowing =
    let scaled = Happening(Swap, [ { Kind = Shared Gompertz; Level = 0.5; Scaled = true } ])
    Arb.fromGenShrink (generator false |> Gen.map (fun specs -> specs @ [ scaled; Flowing; Overflow ]), shrink)

/// Two scoped events, among births, moves, and links that come and go. They start from linkedStart.
let structured =
    let flags = Gen.elements [ false; true ]
    let along = Gen.map Along (Gen.two flags)
    let anywhere =
        Gen.oneof
            [ Gen.map Within flags
              Gen.map Mixing flags
              along
              along
              Gen.elements [ Near; Near; Everyone; ByGroup ] ]
    let sourced = Gen.map Sourced (Gen.zip curves flags)
    let competing =
        flags
        |> Gen.bind (fun alone -> Gen.elements [ Competing(Randomized, alone); Susceptible(Randomized, alone) ])
    let own = Gen.oneof [ Gen.map Shared curves; Gen.map ByTraits curves; Gen.constant Intensity ]

    let scoped =
        gen {
            let! kind, reach =
                Gen.frequency
                    [ 5, Gen.zip sourced anywhere
                      2, Gen.zip (flags |> Gen.map (fun alone -> Interaction(Randomized, alone))) anywhere
                      1, Gen.zip competing (Gen.map Within flags)
                      2, Gen.zip own (Gen.elements [ Within false; Along(true, false); Along(false, false); ByGroup ]) ]

            let! effect = Gen.elements [ Birth; Death; Swap; Swap; Linking ]
            let! level = between 0.15 0.4
            let! scaled = flags
            let needsScale = kind.IsShared || kind.IsByTraits || kind.IsIntensity
            return Happening(effect, [ { Kind = Scoped(kind, reach); Level = level; Scaled = scaled || needsScale } ])
        }

    let steady effect level = Happening(effect, [ { Kind = Shared Constant; Level = level; Scaled = false } ])
    let others = Gen.subListOf [ steady Birth 0.1; Oldest; AtAge 1.0; AtDate 1.0; KeyedDuration; Policy ]
    let specs =
        Gen.map2
            (fun events rest -> events @ [ steady Swap 0.3; steady Linking 0.2 ] @ rest)
            (Gen.listOfLength 2 scoped)
            others
    Arb.fromGenShrink (specs, shrink)

/// A rate that counts links, one by bands of age, one on the age of a link, and a pairing, among links that come and go.
let standing =
    let flags = Gen.elements [ false; true ]
    let sourced = Gen.map Sourced (Gen.zip curves flags)
    let withPartners = Gen.oneof [ sourced; flags |> Gen.map (fun alone -> Interaction(Randomized, alone)) ]
    let own = Gen.oneof [ Gen.map Shared curves; Gen.map ByTraits curves; Gen.constant Intensity ]
    let byAge = Gen.map ByAge (Gen.two flags)
    let along = Gen.map Along (Gen.two flags)
    let scopes = Gen.oneof [ Gen.constant Everyone; byAge; along; Gen.constant Near ]

    let happening (kinds: Gen<RateKind>) (reaches: Gen<Reach>) =
        gen {
            let! kind, reach, scaled = Gen.zip3 kinds reaches flags
            let! effect = Gen.elements [ Birth; Death; Swap; Linking ]
            return Happening(effect, [ { Kind = Scoped(kind, reach); Level = 0.15; Scaled = scaled } ])
        }

    let steady effect kind level = Gen.constant (Happening(effect, [ { Kind = kind; Level = level; Scaled = false } ]))

    let events =
        [ happening own (Gen.constant (CountingLinks(Everyone, false)))
          happening withPartners (Gen.map CountingLinks (Gen.zip scopes flags))
          happening withPartners byAge
          happening (Gen.map OnLinkAge (Gen.elements [ Steps; Gompertz; Written ])) along
          steady Marrying Paired 0.2
          steady Linking (Shared Constant) 0.2 ]

    let others = Gen.subListOf [ Oldest; AtAge 1.0; AtDate 1.0; KeyedDuration ]
    Arb.fromGenShrink (Gen.map2 (@) (Gen.sequenceToList events) others, shrink)
