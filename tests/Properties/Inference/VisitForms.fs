/// The likelihood of visits against closed forms and integrals by hand.
module Tests.VisitForms

open Expecto
open MathNet.Numerics
open PopSim
open PopSim.FSharp

/// True is ill. Each state is left for the other, and ends, at its own hazard.
let illness (onset: Hazard) (recovery: Hazard) (whileWell: Hazard) (whileIll: Hazard) =
    model {
        swap "change" {
            rateBy (fun ill -> if ill then recovery else onset)
            becomes (fun _ e -> not e.Traits)
        }
        death "death" { rateBy (fun ill -> if ill then whileIll else whileWell) }
    }

let well = Visits.bornAt 1950.0 |> Visits.seen 2010.0 false

let private chanceIs (tolerance: float) (expected: float) (model: Model<'T>) (patient: Visits<'T>) =
    close tolerance expected (exp (Likelihood.ofVisits model [ patient ]))

/// The chance of the second state, a time after the first, with rates a of falling ill and b of recovering.
let private twoStates (a: float) (b: float) (first: bool) (second: bool) (time: float) =
    let moved = (if first then b else a) / (a + b) * -SpecialFunctions.Expm1(-(a + b) * time)
    if first = second then 1.0 - moved else moved

/// A constant as itself, which is uniformized, and as a function, which goes to the general solver.
let private ways =
    [ "uniformized", 1e-11, Hazard.constant
      "solved", 1e-7, (fun rate -> Hazard.ofFunction rate (fun _ -> rate)) ]

let private constantRates (way: string, tolerance: float, level: float -> Hazard) =
    let chanceIs expected model patient = chanceIs tolerance expected model patient
    let both = illness (level 0.3) (level 0.7) (level 0.1) (level 0.1)
    let p first second time = twoStates 0.3 0.7 first second time * exp (-0.1 * time)
    let states = [ false; true ]
    let progressive = illness (level 0.3) Hazard.zero (level 0.1) (level 0.9)
    let stillWell time = exp (-0.4 * time)
    let ill time = 0.3 / 0.5 * (stillWell time - exp (-0.9 * time))

    testList
        way
        [ test "seen and censored states" {
              well
              |> Visits.seen 2011.5 true
              |> Visits.seen 2012.0 false
              |> chanceIs (p false true 1.5 * p true false 0.5) both

              for censored in [ Visits.seenAmong 2011.0 states; Visits.seenAlive 2011.0 ] do
                  well |> censored |> Visits.seen 2013.0 true |> chanceIs (p false true 3.0) both

              well |> Visits.seenWhere 2011.0 id |> chanceIs (p false true 1.0) both
              well |> Visits.ended 2012.0 "moved" |> Visits.censoring "moved" |> chanceIs (exp -0.2) both
          }

          test "misclassified states, given an uncertain first visit" {
              let errors truth = [ (not truth, (if truth then 0.2 else 0.05)) ]
              let reads truth recorded =
                  if truth = recorded then 1.0 - snd (errors truth).Head else snd (errors truth).Head
              let start truth = (if truth then 0.4 else 0.6) * reads truth false

              let joint =
                  List.sum
                      [ for x in states do
                            for y in states do
                                for z in states -> start x * p x y 1.0 * reads y true * p y z 2.0 * reads z false ]

              let expected = joint / List.sumBy start states
              let uncertain = Visits.startingIn [ false, 0.6; true, 0.4 ]
              let finding date recorded = Visits.seenWith date [ for truth in states -> truth, reads truth recorded ]

              well
              |> Visits.seen 2011.0 true
              |> Visits.seen 2013.0 false
              |> Visits.misclassified errors
              |> uncertain
              |> chanceIs expected both

              Visits.bornAt 1950.0
              |> finding 2010.0 false
              |> finding 2011.0 true
              |> finding 2013.0 false
              |> uncertain
              |> chanceIs expected both
          }

          test "exact ends, and ends between two dates" {
              let alive time = stillWell time + ill time
              well |> Visits.ended 2012.0 "death" |> chanceIs (0.1 * stillWell 2.0 + 0.9 * ill 2.0) progressive
              well |> Visits.ended 2010.0 "death" |> chanceIs 0.1 progressive
              well |> Visits.endedBetween 2010.0 2012.0 "death" |> chanceIs (1.0 - alive 2.0) progressive
              well |> Visits.endedBetween 2011.0 2012.5 "death" |> chanceIs (alive 1.0 - alive 2.5) progressive

              let competing =
                  model {
                      yield! both
                      departure "lapse" { rate (level 0.3) }
                  }
              well
              |> Visits.endedBetween 2011.0 2012.0 "lapse"
              |> chanceIs (0.75 * (exp -0.4 - exp -0.8)) competing
          }

          test "tiny chances keep their relative accuracy" {
              let stages =
                  model {
                      swap "next" {
                          rateBy (fun stage -> if stage < 9 then level 0.001 else Hazard.zero)
                          becomes (fun _ e -> e.Traits + 1)
                      }
                  }

              Visits.bornAt 0.0
              |> Visits.seen 0.0 0
              |> Visits.seen 1.0 7
              |> chanceIs (1e-21 / 5040.0 * exp -0.001) stages
              well |> Visits.seen 2110.0 false |> chanceIs (stillWell 100.0) progressive
          } ]

let private weibullStay (shape: float) =
    test $"a Weibull stay of shape {shape} is carried through visits" {
        let stay = Hazard.weibull shape 2.0 |> Hazard.overDuration
        let fatal = illness (Hazard.constant 0.3) Hazard.zero Hazard.zero stay
        let survives time = exp -((time / 2.0) ** shape)
        let density time = shape / 2.0 * (time / 2.0) ** (shape - 1.0) * survives time

        /// Over an onset in the first years, by the time from it to a later date.
        let afterOnset years later f =
            integral (later - years) later (fun stay -> 0.3 * exp (-0.3 * (later - stay)) * f stay)

        let ill = well |> Visits.seen 2011.0 true
        ill |> Visits.seen 2012.5 true |> chanceIs 1e-5 (afterOnset 1.0 2.5 survives) fatal
        ill |> Visits.ended 2013.0 "death" |> chanceIs 1e-5 (afterOnset 1.0 3.0 density) fatal
        well |> Visits.ended 2012.0 "death" |> chanceIs 1e-5 (afterOnset 2.0 2.0 density) fatal

        ill
        |> Visits.endedBetween 2011.0 2012.0 "death"
        |> chanceIs 1e-5 (afterOnset 1.0 1.0 survives - afterOnset 1.0 2.0 survives) fatal

        Visits.bornAt 1950.0
        |> Visits.seen 2010.0 true
        |> Visits.since 2009.0
        |> Visits.ended 2012.0 "death"
        |> chanceIs 1e-5 (density 3.0 / survives 1.0) fatal
    }

let private varyingRates =
    [ test "Gompertz rates" {
          let risk from until = 1e-3 / 0.08 * (exp (0.08 * until) - exp (0.08 * from))
          let times factor = Hazard.gompertz (1e-3 * factor) 0.08
          let ageing = illness (times 2.0) (times 3.0) (times 1.0) (times 1.0)
          let p first second from until = twoStates 2.0 3.0 first second (risk from until) * exp -(risk from until)

          well
          |> Visits.seen 2012.0 true
          |> Visits.seen 2015.0 false
          |> Visits.ended 2016.0 "death"
          |> chanceIs
              1e-7
              (p false true 60.0 62.0 * p true false 62.0 65.0 * exp -(risk 65.0 66.0) * 1e-3 * exp (0.08 * 66.0))
              ageing
      }

      test "rates that step with age and date" {
          let onset = Hazard.step [ 0.0, 0.2; 61.0, 0.5 ]
          let dying = Hazard.step [ 2000.0, 0.1; 2011.5, 0.3 ] |> Hazard.overTime
          let stepped = illness onset Hazard.zero dying dying
          let patient = well |> Visits.seen 2012.0 true
          patient |> chanceIs 1e-11 ((1.0 - exp -0.7) * exp -0.3) stepped
          patient |> Visits.ended 2013.0 "death" |> chanceIs 1e-11 ((1.0 - exp -0.7) * exp -0.6 * 0.3) stepped
      }

      test "rates far faster than the visits" {
          for fast in [ 20.0; 1e4; 1e13 ] do
              let flickering =
                  illness
                      (Hazard.constant fast)
                      (Hazard.constant (3.0 * fast))
                      (Hazard.constant 0.1)
                      (Hazard.constant 0.1)
              well |> Visits.seen 2012.0 true |> chanceIs 1e-11 (0.25 * exp -0.2) flickering
      }

      test "a fixed stay, an action at an age, and maxAge" {
          let fixedStay =
              illness (Hazard.constant 0.3) Hazard.zero Hazard.zero (Hazard.exactly 1.5 |> Hazard.overDuration)
          well
          |> Visits.seen 2011.0 true
          |> Visits.seen 2012.0 true
          |> chanceIs 1e-5 (exp -0.15 - exp -0.3) fixedStay

          let screened =
              model {
                  death "death" { rate (Hazard.constant 0.1) }
                  atAge "screening" 61.0 (fun rng _ -> Fate.Becomes(rng.Bernoulli 0.25))
                  maxAge 63.0
              }

          well |> Visits.seen 2012.0 true |> chanceIs 1e-7 (0.25 * exp -0.2) screened
          well |> Visits.endedBetween 2012.9 2013.1 "maxAge" |> chanceIs 1e-7 (exp -0.3) screened
          well |> Visits.ended 2013.0 "maxAge" |> chanceIs 1e-7 (exp -0.3) screened
      }

      test "gamma stays that recur agree with their exponential stages" {
          let level = Hazard.constant
          let recurring = illness (level 0.8) (Hazard.gamma 2.0 1.5 |> Hazard.overDuration) (level 0.1) (level 0.4)

          let staged =
              model {
                  swap "next" {
                      rateBy (fun stage -> level (if stage = 0 then 0.8 else 1.5))
                      becomes (fun _ e -> (e.Traits + 1) % 3)
                  }

                  death "death" { rateBy (fun stage -> level (if stage = 0 then 0.1 else 0.4)) }
              }

          let patient =
              (well, [ 2010.7, true; 2011.0, true; 2013.5, false; 2014.0, true; 2019.0, true ])
              ||> List.fold (fun visits (date, ill) -> Visits.seen date ill visits)
              |> Visits.ended 2020.0 "death"

          let inStages = patient |> Visits.recode (fun ill -> if ill then [ 1; 2 ] else [ 0 ])
          patient |> chanceIs 1e-5 (exp (Likelihood.ofVisits staged [ inStages ])) recurring
      } ]

let private refusals =
    let progressive = illness (Hazard.constant 0.3) Hazard.zero Hazard.zero (Hazard.constant 0.5)
    let ageing = illness (Hazard.gompertz 1e-3 0.08) Hazard.zero Hazard.zero (Hazard.constant 0.5)
    let refused words model patient = refuses<ModelException, _> words (fun () -> Likelihood.ofVisits model [ patient ])
    let ill = Visits.bornAt 1950.0 |> Visits.named "Ada" |> Visits.seen 2010.0 true

    [ test "an impossible history names the patient and the date" {
          for model in [ progressive; ageing ] do
              well
              |> Visits.named "Ada"
              |> Visits.seen 2011.0 true
              |> Visits.seen 2012.5 false
              |> refused [ "'Ada'"; "2012.5"; "no chance" ] model

              well |> Visits.ended 2010.0 "death" |> refused [ "index 0"; "no chance" ] model
      }

      test "what the model reads must be known" {
          let after (stay: Hazard) = illness Hazard.zero Hazard.zero Hazard.zero (Hazard.overDuration stay)
          ill
          |> Visits.seen 2011.0 true
          |> refused [ "'Ada'"; "Visits.since" ] (after (Hazard.weibull 2.0 1.0))

          let reading = model { death<bool> "death" { intensity 1.0 (fun life -> min 1.0 life.Duration) } }
          ill |> Visits.seen 2011.0 true |> refused [ "Visits.since" ] reading

          Visits.ofUnknownAge
          |> Visits.seen 0.0 false
          |> Visits.seen 1.0 true
          |> refused [ "age"; "bornAt" ] ageing
          ill
          |> Visits.since 2010.0
          |> Visits.ended 2011.0 "death"
          |> refused [ "endedBetween" ] (after (Hazard.exactly 1.0))
          ill
          |> Visits.ended 2011.0 "moved"
          |> refused [ "'moved'"; "'death'"; "Visits.censoring" ] progressive
          ill |> Visits.misclassified (fun _ -> []) |> refused [ "startingIn" ] progressive

          ill
          |> Visits.misclassified (fun truth -> [ (not truth, 1.5) ])
          |> Visits.startingIn [ (true, 1.0) ]
          |> refused [ "1.5"; "at most 1" ] progressive
      }

      test "lives must be independent" {
          let crowded =
              model {
                  death<bool> "death" {
                      rate (Hazard.constant 1.0)
                      scaledBy (fun now -> float now.Alive)
                  }
              }
          ill |> refused [ "independent"; "'death'" ] crowded
      }

      test "dates and chances are checked as they are added" {
          let wrong words add = refuses<System.ArgumentException, Visits<bool>> words (fun () -> add ill)
          wrong [ "'Ada'"; "in order" ] (Visits.seen 2010.0 true)
          wrong [ "does not follow" ] (Visits.ended 2009.0 "death")
          wrong [ "end last" ] (Visits.ended 2011.0 "death" >> Visits.seen 2012.0 true)
          wrong [ "first visit" ] (Visits.since 2011.0)
          wrong [ "sum to 1" ] (Visits.startingIn [ (true, 0.5) ])
          wrong [ "twice" ] (Visits.seenAmong 2011.0 [ true; true ])
          wrong [ "above zero" ] (Visits.seenAmong 2011.0 [])
      } ]

[<Tests>]
let tests =
    testList "Visits" (List.map constantRates ways @ List.map weibullStay [ 0.7; 1.5; 3.0 ] @ varyingRates @ refusals)
