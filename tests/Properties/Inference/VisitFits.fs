/// Fits to visits, from files and from simulated lives.
module Tests.VisitFits

open Expecto
open PopSim
open PopSim.FSharp
open Tests.VisitForms

type Graft = { State: int; Sex: int }

let private moves = [ 1, 2; 1, 4; 2, 1; 2, 3; 2, 4; 3, 2; 3, 4 ]
let private starts = [ 0.25; 0.25; 0.166; 0.166; 0.166; 0.25; 0.25 ]
let private names = [ for from, target in moves -> $"q{from}{target}" ]

/// The rates are given by the number of the move, and the sex.
let private grafts (rateOf: int -> int -> float) =
    let hazard (wanted: int -> bool) (graft: Graft) =
        match moves |> List.tryFindIndex (fun (from, target) -> from = graft.State && wanted target) with
        | Some move -> Hazard.constant (rateOf move graft.Sex)
        | None -> Hazard.zero

    model {
        for next in 1..3 do
            swap $"to {next}" {
                rateBy (hazard ((=) next))
                becomes (fun _ e -> { e.Traits with State = next })
            }

        death "death" { rateBy (hazard ((=) 4)) }
    }

let private transplants () =
    let options =
        ReadOptions.defaults
        |> ReadOptions.column "id" "PTNUM"
        |> ReadOptions.column "date" "years"
        |> ReadOptions.status "state" [ "4" ]

    Visits.readWith<Graft> options (outsideFile "data/studies/cav.csv")

let private rates = List.map2 Parameter.positive names starts
let private near (gap: float) (expected: float) (actual: float) = close (gap / abs expected) expected actual

/// Each estimate is within 5.4 standard errors of the truth, which a right fit fails once in 10⁷, and has an error below the share stated.
let private recovers (share: float) (truth: ParameterValues) (fit: FitResult) =
    for estimate in fit.Estimates() do
        near (5.4 * estimate.StandardError) truth[estimate.Name] estimate.Value
        Expect.isLessThan
            estimate.StandardError
            (share * truth[estimate.Name])
            $"The sample is too small for {estimate}"

let private simulated (rng: Rng) (count: int) (dates: float list) (model: Model<bool>) =
    Population.init count (fun i -> 60.0 + float (i % 20), false)
    |> runOn Engine.Lifelines rng (List.last dates) model
    |> Run.population

let private clinic (p: ParameterValues) =
    let level name = Hazard.constant p[name]
    illness (level "onset") (level "recovery") (level "well") (level "ill")

let private truth = Parameter.values [ "onset", 0.2; "recovery", 0.3; "well", 0.05; "ill", 0.2 ]

let private published =
    [ test "the heart transplants give msm's figures" {
          let patients = transplants ()
          equal 622 patients.Length
          near 1e-5 4908.81677 (-2.0 * Likelihood.ofVisits (grafts (fun move _ -> starts[move])) patients)
          let fit = patients |> Likelihood.fitVisits rates (fun p -> grafts (fun move _ -> p[names[move]]))
          near 1e-4 3968.7979 (-2.0 * fit.LogLikelihood)

          for name, rate in List.zip names [ 0.12787; 0.04249; 0.22510; 0.34260; 0.04026; 0.13062; 0.30647 ] do
              near 5e-5 rate fit.Values[name]
      }

      test "the heart transplants with sex on every rate" {
          let effects = [ for name in names -> $"sex on {name}" ]
          let bySex (p: ParameterValues) = grafts (fun move sex -> p[names[move]] * exp (float sex * p[effects[move]]))
          let fit =
              transplants ()
              |> Likelihood.fitVisits (rates @ [ for name in effects -> Parameter.free name 0.0 ]) bySex
          near 2e-3 3954.777 (-2.0 * fit.LogLikelihood)
      } ]

let private recovered =
    [ seeded "rates are recovered from simulated visits, and so is prevalence" (fun rng ->
          let dates = [ 0.0 .. 6.0 ]
          let patients = simulated rng (size 3000) dates (clinic truth) |> Visits.ofPopulation dates
          let unknowns = [ for name in [ "onset"; "recovery"; "well"; "ill" ] -> Parameter.positive name 0.1 ]
          patients |> Likelihood.fitVisits unknowns clinic |> recovers 0.08 truth

          for row in patients |> Visits.prevalence dates string (clinic truth) do
              shareIs 0.08 (row.Expected / float row.Visits) row.Observed row.Visits)

      seeded "a chance of misclassification is recovered" (fun rng ->
          let dates = [ 0.0 .. 5.0 ]
          let progressive onset = illness (Hazard.constant onset) Hazard.zero Hazard.zero Hazard.zero
          let blurred ill = [ ill && not (rng.Bernoulli 0.15) ]

          let patients =
              simulated rng (size 800) dates (progressive 0.3)
              |> Visits.ofPopulation dates
              |> List.map (Visits.recode blurred >> Visits.startingIn [ (false, 1.0) ])

          Likelihood.maximize [ Parameter.positive "onset" 0.1; Parameter.between "missed" 0.0 1.0 0.3 ] (fun p ->
              patients
              |> List.map (Visits.misclassified (fun ill -> if ill then [ (false, p["missed"]) ] else []))
              |> Likelihood.ofVisits (progressive p["onset"]))
          |> recovers 0.08 (Parameter.values [ "onset", 0.3; "missed", 0.15 ]))

      seeded "a Gompertz onset is recovered" (fun rng ->
          let ageing (p: ParameterValues) =
              illness (Hazard.gompertz 5e-4 p["slope"]) Hazard.zero Hazard.zero (Hazard.constant 0.2)
          let truth, dates = Parameter.values [ ("slope", 0.08) ], [ 0.0; 2.0; 4.0 ]

          simulated rng (size 100) dates (ageing truth)
          |> Visits.ofPopulation dates
          |> Likelihood.fitVisits [ Parameter.between "slope" 0.0 0.1 0.06 ] ageing
          |> recovers 0.04 truth)

      if isSoak then
          seeded "a Weibull stay is recovered" (fun rng ->
              let fatal (p: ParameterValues) =
                  illness
                      (Hazard.constant 1.0)
                      Hazard.zero
                      Hazard.zero
                      (Hazard.weibull p["shape"] 2.0 |> Hazard.overDuration)

              let truth, dates = Parameter.values [ ("shape", 1.6) ], [ 0.0; 2.0; 4.0 ]

              simulated rng 60 dates (fatal truth)
              |> Visits.ofPopulation dates
              |> Likelihood.fitVisits [ Parameter.between "shape" 0.8 4.0 1.2 ] fatal
              |> recovers 0.35 truth)

      test "expected prevalence is that of the living, as tidy rows" {
          let patients = [ for ill in [ true; false; false ] -> well |> Visits.seen 2012.0 ill ]
          let onset = illness (Hazard.constant 0.3) Hazard.zero (Hazard.constant 0.1) (Hazard.constant 0.1)
          let rows = patients |> Visits.prevalence [ 0.0; 2.0 ] string onset
          equal [ "False", 3, 2; "True", 3, 1 ] [ for row in rows -> row.Label, row.Visits, row.Observed ]
          close 1e-12 (3.0 * exp -0.6) rows.Head.Expected

          let drawn = PopSim.Plotly.Plot.prevalence rows |> Plotly.NET.GenericChart.toFigureJson
          Expect.stringContains drawn "0.548811" "The expected share of the well"
          Expect.stringContains drawn "0.666666" "Their observed share"

          withScratch (fun path ->
              Csv.write path rows
              equal "from,to,label,visits,observed,expected" (System.IO.File.ReadAllLines path).[0])
      } ]

let private files =
    let ageing =
        illness (Hazard.step [ 0.0, 0.2; 61.0, 0.5 ]) (Hazard.constant 0.1) (Hazard.constant 0.05) (Hazard.constant 0.3)
    let sameAs (expected: Visits<bool> list) (read: Visits<bool> list) =
        close 1e-12 (Likelihood.ofVisits ageing expected) (Likelihood.ofVisits ageing read)

    [ test "a file's rows are gathered by patient, in any order" {
          let text =
              "id,date,age,state,cause,after\nb,2013,63,,death,2012\na,2011.5,61.5,TRUE,,\na,2010,60,FALSE,,\nb,2010,60,FALSE,,\na,2012,62,,death,\n"

          let read = reading text Visits.read<bool>
          equal [ "b"; "a" ] (List.map (fun (patient: Visits<bool>) -> patient.Name) read)

          read
          |> sameAs
              [ well |> Visits.endedBetween 2012.0 2013.0 "death"
                well |> Visits.seen 2011.5 true |> Visits.ended 2012.0 "death" ]
      }

      test "codes stand for ends and for several states" {
          let options = ReadOptions.defaults |> ReadOptions.status "state" [ "4" ]

          reading "id;time;birth;state\n1;2010;1950;1\n1;2011,5;1950;99\n1;2012;1950;4\n" (Visits.readWith<int> options)
          |> List.map (Visits.recode (fun code -> if code = 99 then [ false; true ] else [ code = 2 ]))
          |> sameAs [ well |> Visits.ended 2012.0 "death" ]
      }

      test "a wrong row is refused with its line" {
          let refused words (rows: string) =
              refuses<DataFileException, _> words (fun () ->
                  reading ("id,date,birth,state,cause\n" + rows) Visits.read<int>)

          refused [ "line 3"; "'a'"; "one to a date" ] "a,1,0,1,\na,1,0,2,\n"
          refused [ "line 4"; "has ended" ] "a,1,0,1,\na,2,0,,death\na,3,0,1,\n"
          refused [ "line 3"; "two dates of birth" ] "a,1,0,1,\na,2,0.5,1,\n"
          refused [ "line 3"; "missing" ] "a,1,0,1,\na,2,0,,\n"
          refused [ "line 3"; "fillDown" ] "a,1,0,1,\n,2,0,1,\n"
      } ]

[<Tests>]
let tests = testList "Fits to visits" (published @ recovered @ files)
