/// What the figures of a table mean, and where it has none.
module Tests.TableMeanings

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Reading

let private rates text = reading text RateTable.read
let private qx = RateTable.hazardFromProbabilities "qx"
let private q age (hazard: Hazard) = 1.0 - exp -(Hazard.at age hazard)
let private survival from until hazard = exp -(Hazard.integral from until hazard)
let private dying hazard = model { death<unit> "death" { rate hazard } }
let private lacks words (read: unit -> float) = refuses<ArgumentException, _> words read

let private closing =
    [ test "a table for a band of ages has no rate beyond it" {
          let table ages = rates ("age,rate\n" + String.concat "" [ for age in ages -> $"{age},0.01\n" ])
          let at age table = table |> RateTable.hazard "rate" |> Hazard.at age

          for ages in [ [ 15..49 ]; [ 15..5..45 ] ] do
              equal 0.01 (at 49.5 (table ages))
              lacks [ "ends at age 50"; "endAt 50.0" ] (fun () -> at 50.0 (table ages))
              equal 0.0 (table ages |> RateTable.endAt 50.0 |> at 70.0)
              equal 0.01 (table ages |> RateTable.endAt infinity |> at 70.0)

          for ages in [ [ 0..12 ]; [ 20..5..85 ]; [ 18; 65 ] ] do
              equal 0.01 (at 110.0 (table ages))
      }

      test "a probability is known by its symbol within a name" {
          for name in [ "qxm"; "QXF"; "maleqx"; "womenqx" ] do
              refused [ "hazardFromProbabilities" ] (fun () ->
                  rates $"age,{name}\n0,0.5\n1,0.3" |> RateTable.hazard name)
      }

      test "a title can say that the figures are probabilities" {
          let text = "Probability of dying\nage,male\n0,0.5\n1,0.3"
          refused [ "hazardFromProbabilities" ] (fun () -> rates text |> RateTable.hazard "male")
          close 1e-12 0.5 (rates text |> RateTable.hazardFromProbabilities "male" |> q 0.5)
          equal
              0.5
              (reading text (ratesWith [ ReadOptions.column "mx" "male" ])
               |> RateTable.hazard "mx"
               |> Hazard.at 0.5)

          let wide = rates "Probability of dying\nage,2020,2021\n0,0.5,0.4\n1,0.3,0.2" |> RateTable.forYear 2020
          refused [ "ask for the column \"mx\"" ] (fun () -> RateTable.hazard "male" wide)
          equal 0.5 (wide |> RateTable.hazard "mx" |> Hazard.at 0.5)
      }

      test "nobody survives a closing probability of 1" {
          for text in
              [ "age,qx\n98,0.3\n99,0.35\n100,1"
                "age,qx\n98,0.3\n99,0.35\n100,1\n101,1"
                "age,qx,ex\n98,0.3,1.7\n99,0.35,1.2\n100,1,0.5" ] do
              let hazard = qx (rates text)
              close 1e-12 2.155 (List.sum [ for age in 98.0 .. 110.0 -> survival 98.0 age hazard ])
              equal 0.0 (survival 98.0 101.0 hazard)
      }

      onEach everyEngine "a closed table can be loaded and given a trend" (fun engine rng ->
          let trend = Hazard.gompertz 1.0 -0.01 |> Hazard.overTime
          let hazard = 0.9 * qx (rates "age,qx\n98,0.3\n99,0.35\n100,1") * trend
          equal 0 (Population.init 500 (fun _ -> 98.0, ()) |> runOn engine rng 3.0 (dying hazard)).Population.Alive)

      test "an open class takes its rate from the table, or has none" {
          let own = RateTable.read (awkward "last-q-own.csv")
          close 1e-5 13.9104 (own |> RateTable.hazardFromProbabilities "probability" |> Hazard.lifeExpectancy 0.0)
          equal 0.2 (RateTable.read (awkward "open-class-q1.csv") |> qx |> Hazard.at 90.0)

          for probability, expectancy in
              [ "q(x)", "e(x)"; "qx_f", "ex_f"; "Probability of dying", "Expectation of life" ] do
              let table = rates $"age,{probability},{expectancy}\n84,0.1,4.5\n85,1,4"
              equal 0.25 (table |> RateTable.hazardFromProbabilities probability |> Hazard.at 90.0)

          let bare = qx (rates "age,qx,male_mx\n84,0.1,0.2\n85+,1,0.3")
          lacks [ "Hazard.splice 85.0" ] (fun () -> Hazard.lifeExpectancy 84.0 bare)
          close 1e-9 4.0 (Hazard.splice 85.0 bare (Hazard.constant 0.25) |> Hazard.lifeExpectancy 85.0)
      } ]

let private measures =
    [ test "a probability is not taken for a rate, nor a rate for a probability" {
          let column name = rates $"age,{name}\n0,0.1\n1,0.2"

          for name in [ "qx"; "q"; "nqx"; "Males qx"; "qx_female"; "qxMale"; "q(x)"; "probability" ] do
              refused [ "hazardFromProbabilities" ] (fun () -> RateTable.hazard name (column name))
              close 1e-12 0.1 (q 0.0 (RateTable.hazardFromProbabilities name (column name)))

          for name in [ "mx"; "nMx"; "m(x)"; "hazard"; "px"; "lx" ] do
              refused [ $"'{name}' is" ] (fun () -> RateTable.hazardFromProbabilities name (column name))

          for name in [ "rate"; "m"; "Q1"; "TX"; "male" ] do
              equal 0.1 (RateTable.hazard name (column name) |> Hazard.at 0.0)
              close 1e-12 0.1 (q 0.0 (RateTable.hazardFromProbabilities name (column name)))

          let renamed = reading "age,qx\n0,0.1" (ratesWith [ ReadOptions.column "mx" "qx" ])
          equal 0.1 (RateTable.hazard "mx" renamed |> Hazard.at 0.0)
      }

      test "a name that the file lacks does not stand for one of several measures" {
          for text in [ "age,rate,2020\n0,0.1,0.2"; "age,rate,2020,2021\n0,0.1,0.2,0.3" ] do
              refused [ "no column 'male'"; "'rate'" ] (fun () -> RateTable.hazard "male" (rates text))
              equal 0.2 (RateTable.hazard "2020" (rates text) |> Hazard.at 0.0)

          equal 0.3 ((RateTable.hazard "mx" (rates "age,code,2020,2021\n0,250,0.2,0.3")).At(0.0, 2021.0))
          equal 0.3 ((RateTable.hazard "B" (rates "age,2020,2021\n0,0.2,0.3")).At(0.0, 2021.0))
          let men = reading ",2020,2021\nage,Male,Male\n0,0.2,0.3" (ratesWith [ ReadOptions.headerRows 2 ])
          refused [ "'Male'" ] (fun () -> RateTable.hazard "female" men)
      }

      test "probabilities at steps above a year need their span" {
          let fifths = rates "age,qx\n20,0.001\n25,0.032\n30,0.04"
          refused [ "perClass"; "perYear"; "interpolate" ] (fun () -> qx fifths)
          close 1e-12 0.999 (survival 20.0 25.0 (qx (RateTable.perClass fifths)))
          close 1e-9 0.001 (q 23.0 (qx (RateTable.perYear fifths)))
          close 1e-9 0.008 (q 23.0 (qx (RateTable.interpolate fifths)))
          refused [ "perYear" ] (fun () ->
              rates "age,lapse\n20-24,0.1\n25+,0.2" |> RateTable.hazardFromProbabilities "lapse")
      }

      test "an abridged life table shows the span of its probabilities" {
          for text in
              [ "age,qx,mx\n20,0.1,0.021\n25,0.2,0.045"
                "age,qx,lx\n20,0.1,1000\n25,0.2,900"
                "age,qx\n20-24,0.1\n25+,0.2" ] do
              close 1e-12 0.9 (survival 20.0 25.0 (qx (rates text)))

          refused [ "perYear" ] (fun () -> qx (rates "age,qx,lx\n20,0.1,1000\n25,0.2,590"))
      } ]

let private cuts =
    let table axis =
        RateTable.ofAgesBy
            axis
            [ for age in 60.0 .. 63.0 do
                  for year in 1.0 .. 3.0 -> age, year, age / 1000.0 + year ]

    [ test "a table has no rate at the ages that were dropped" {
          let cut = table TableAxis.Period |> RateTable.forYear 1 |> RateTable.forAges 60.0 61.0
          equal 1.061 (RateTable.hazard "mx" cut |> Hazard.at 61.9)
          lacks [ "age 62"; "endAt" ] (fun () -> RateTable.hazard "mx" cut |> Hazard.at 62.0)
          equal
              [ 0.0; 1.061 ]
              [ for last in [ 62.0; infinity ] -> cut |> RateTable.endAt last |> RateTable.hazard "mx" |> Hazard.at 90.0 ]
          equal 3.063 ((table TableAxis.Period |> RateTable.forAges 61.0 99.0 |> RateTable.hazard "mx").At(90.0, 9.0))
      }

      test "nor in the periods, cohorts or durations that were dropped" {
          let early axis = table axis |> RateTable.forYears 1 2
          let periods = RateTable.hazard "mx" (early TableAxis.Period)
          equal 2.06 (periods.At(60.0, 2.5))
          lacks [ "forYears"; "piecesByPeriod" ] (fun () -> periods.At(60.0, 3.0))
          equal 7.0 ((Hazard.piecesByPeriod [ 1.0, periods; 3.0, Hazard.constant 7.0 ]).At(60.0, 3.0))
          let cohorts = RateTable.hazard "mx" (early TableAxis.Cohort)
          equal 2.06 (cohorts.At(60.0, 62.5))
          lacks [ "byCohort" ] (fun () -> cohorts.At(60.0, 63.5))
          let stays = early TableAxis.Duration |> RateTable.forAges 60.0 60.0
          equal 2.06 (RateTable.hazard "mx" stays |> Hazard.at 1.5)
          lacks [ "duration 2"; "endAt" ] (fun () -> RateTable.hazard "mx" stays |> Hazard.at 2.5)
          equal 2.06 (stays |> RateTable.endAt infinity |> RateTable.hazard "mx" |> Hazard.at 2.5)
      }

      onEach everyEngine "a run is refused only if a life outlives a cut table" (fun engine rng ->
          let cut = RateTable.ofAges [ 60.0, 0.01; 61.0, 0.02; 62.0, 0.03 ] |> RateTable.forAges 60.0 61.0 |> qx
          let run model = Population.init 100 (fun _ -> 60.0, ()) |> runOn engine rng 10.0 model
          refuses<ModelException, _> [ "endAt" ] (fun () -> run (dying cut))

          let retiring =
              model {
                  maxAge 62.0
                  death "death" { rate cut }
              }

          equal 0 (run retiring).Population.Alive)

      test "rows in memory make the table that a file does" {
          let rows = [ 1.0, 2020.0, 0.2; 0.0, 2020.0, 0.1; 0.0, 2021.0, 0.3; 1.0, 2021.0, 0.4 ]
          let figures rows = RateTable.ofAgesBy TableAxis.Period rows |> RateTable.matrix "mx"
          equal (RateTable.matrix "mx" (rates "age,2020,2021\n0,0.1,0.3\n1,0.2,0.4")) (figures rows)
          refused [ "missing" ] (fun () -> figures rows.Tail)
          refused [ "twice" ] (fun () -> figures (rows.Head :: rows))
          refuses<ArgumentException, _> [ "age" ] (fun () -> RateTable.ofAges [ nan, 0.1 ])
      } ]

[<Tests>]
let tests = testList "Meanings of tables" (closing @ measures @ cuts)
