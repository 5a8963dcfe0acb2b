/// The Society of Actuaries' files, and the tables that actuaries make from them.
module Tests.StandardTables

open Expecto
open PopSim
open PopSim.FSharp
open Tests.Reading

let private published name = outsideFile $"data/as-published/{name}"
let private q (hazard: Hazard) (age: float) time = 1.0 - exp (-hazard.At(age, time))

let private csv =
    """Table Name:,Made up
Table # ,1
Table Description:,Select
Scaling Factor:,0
"Row, Column (if applicable)->id:",Age,Duration

Row\Column,1,2
60,0.1,0.2
61,0.15,0.25
63,0.5,

Table # ,2
Table Description:,Ultimate
Scaling Factor:,0
"Row, Column (if applicable)->id:",Age

Row\Column,1
62,0.3
63,0.6
"""

let private xml =
    """<?xml version="1.0"?><XTbML><Table><MetaData><TableDescription>Select</TableDescription><ScalingFactor>0</ScalingFactor>
<AxisDef id="Age"/><AxisDef id="Duration"/></MetaData><Values>
<Axis t="60"><Axis><Y t="1">0.1</Y><Y t="2">0.2</Y></Axis></Axis><Axis t="61"><Axis><Y t="1">0.15</Y><Y t="2">0.25</Y></Axis></Axis>
<Axis t="63"><Axis><Y t="1">0.5</Y><Y t="2"></Y></Axis></Axis></Values></Table>
<Table><MetaData><TableDescription>Ultimate</TableDescription><AxisDef id="Age"/></MetaData>
<Values><Axis><Y t="62">0.3</Y><Y t="63">0.6</Y></Axis></Values></Table></XTbML>"""

let private files =
    [ for name, text in [ "CSV", csv; "XTbML", xml ] do
          test $"a select-and-ultimate file in {name}" {
              equal [ "Select"; "Ultimate" ] (reading text RateTable.readAll |> List.map _.Title)
              let table = reading text SelectTable.read
              let along age = [ for year in 0.5 .. 3.5 -> q (SelectTable.hazard age 2020.0 table) 0.0 (2020.0 + year) ]
              List.iter2 (close 1e-12) [ 0.1; 0.2; 0.3; 0.6 ] (along 60)
              List.iter2 (close 1e-12) [ 0.5; 0.6; 0.6; 0.6 ] (along 63)
              refused [ "issue age 59" ] (fun () -> along 59)
              refused [ "scaling factor" ] (fun () ->
                  reading (text.Replace(":,0", ":,3").Replace(">0<", ">3<")) RateTable.readAll)
              refused [ "'Month'"; "matrix" ] (fun () -> reading (text.Replace("Duration", "Month")) SelectTable.read)
              refused [ "'Band'"; "axis" ] (fun () -> reading (text.Replace("Duration", "Band")) RateTable.readAll)
              refused [ "interpolate" ] (fun () -> along 62)
              refused [ "missing" ] (fun () ->
                  reading (text.Replace("0.15", "")) SelectTable.read |> SelectTable.hazard 61 0.0)
          }

      test "a line that describes the axes is no header, whatever the separator" {
          let axes = "Row, Column->id:\tAge\nRow, Column->AxisName:\tAge\nRow, Column->MinScaleValue:\t60"
          let table = reading $"Table # \t1\n{axes}\nRow\\Column\t1\n60\t0.1\n" RateTable.read
          equal 0.1 (RateTable.matrix "qx" table).[0, 0]
      }

      test "XTbML that is cut short, or holds more than is asked for, is refused" {
          refused [ "XML" ] (fun () -> reading xml[..300] RateTable.readAll)
          refused [ "2 tables"; "readAll" ] (fun () -> reading xml RateTable.read)
      }

      test "select rates by attained age are read along their diagonal" {
          let years table = [ for year in 0.5 .. 3.5 -> q (SelectTable.hazard 40 0.0 table) 0.0 year ]
          let path = awkward "select-attained.csv"
          List.iter2 (close 1e-9) [ 0.001; 0.0015; 0.0024; 0.0026 ] (years (SelectTable.read path))
          let square = SelectTable.readWith (ReadOptions.range "2:5" ReadOptions.defaults) path
          refuses<System.ArgumentException, _> [ "byIssueAge"; "byAttainedAge" ] (fun () -> years square)
          List.iter2 (close 1e-9) [ 0.001; 0.0014; 0.002; 0.0022 ] (years (SelectTable.byIssueAge square))
          let own = SelectTable.ofRows [ 40.0, 1.0, 0.1; 40.0, 2.0, 0.2 ] [ 42.0, 0.3; 43.0, 1.0 ]
          List.iter2 (close 1e-9) [ 0.1; 0.2; 0.3; 1.0 ] (years own)
      }

      test "a standard table goes by duration alone, or by years of claim and then age" {
          let table axes values =
              let defined = String.concat "" [ for axis in axes -> $"<AxisDef id='{axis}'/>" ]
              reading $"<XTbML><Table>{defined}<Values>{values}</Values></Table></XTbML>" RateTable.read

          let year (t: int) = $"<Axis t='{t}'><Axis><Y t='30'>0.9</Y><Y t='31'>0.{t}</Y></Axis></Axis>"

          for lapses in
              [ table [ "Duration" ] "<Y t='2'>0.2</Y><Y t='3'>0.3</Y>"
                table [ "Year"; "Age" ] (year 2 + year 3) |> RateTable.forAges 31.0 31.0 ] do
              let hazard = RateTable.hazardFromProbabilities "qx" lapses
              close 1e-12 (0.8 * 0.7) (exp -(Hazard.integral 1.0 3.0 hazard))
              refused [ "hazardFromProbabilities" ] (fun () -> RateTable.hazard "lapse" lapses)
      }

      test "published files with central ages, and with ultimate rates by issue age or as a duration" {
          let incidence = (RateTable.readAll (published "soa_t1492.xml")).Head
          refused [ "interpolate" ] (fun () -> RateTable.hazardFromProbabilities "qx" incidence)
          close
              1e-9
              0.003327
              (q (incidence |> RateTable.interpolate |> RateTable.hazardFromProbabilities "qx") 42.0 0.0)
          let at40 year table = q (SelectTable.hazard 40 0.0 table) 0.0 year
          close 1e-9 0.00727 (at40 15.5 (SelectTable.read (published "soa_t3601.xml")))

          // AM92 is by attained age, which its file does not show.
          let am92 = SelectTable.read (published "soa_t2360.xml")
          close 1e-9 0.001104 (at40 2.5 am92)
          refuses<System.ArgumentException, _> [ "byAttainedAge" ] (fun () -> at40 1.5 am92)
          close 1e-9 0.000962 (at40 1.5 (SelectTable.byAttainedAge am92))
      }

      test "the published files give their published figures" {
          let vbt = SelectTable.read (published "soa_t1152.csv")
          close 1e-12 0.00206 (q (SelectTable.hazard 65 0.0 vbt) 0.0 0.5)
          close 1e-12 0.00966 (q (SelectTable.hazard 40 0.0 vbt) 0.0 25.5)
          close 1e-12 0.897 (q (SelectTable.hazard 100 0.0 vbt) 0.0 20.5)
          let cso = SelectTable.read (published "soa_t1076.xml")
          close 1e-12 0.00253 (q (SelectTable.hazard 65 0.0 cso) 0.0 0.5)
          refused [ "missing" ] (fun () -> SelectTable.hazard 3 0.0 cso)
          equal 1 (RateTable.readAll (published "soa_t17.csv")).Length

          let scale = RateTable.read (published "soa_mp_male.csv")
          let employees =
              RateTable.read (published "soa_rp2014.csv")
              |> RateTable.forAges 18.0 80.0
              |> RateTable.improve 2014 scale
          let hazard = RateTable.hazardFromProbabilities "Total Males Employee" employees
          close 1e-12 0.008277 (q hazard 65.0 2014.5)
          close 1e-9 (1.0 + 0.0146) (q hazard 21.0 1951.5 / q hazard 21.0 1950.5)
          close 1e-9 0.99 (q hazard 65.0 2060.5 / q hazard 65.0 2059.5)
      } ]

let private tables =
    let rates text = reading text RateTable.read
    let basis = rates "age,qx\n60,0.1\n61,0.2\n62,1\n"

    [ test "a scale improves a base table forwards and backwards" {
          let scale = rates "age,2020,2021,2022\n60,0.2,0.1,0.05\n61,0,-0.1,0\n62,0.1,0.1,0.1\n"
          let improved = basis |> RateTable.improve 2020 scale
          let hazard = RateTable.hazardFromProbabilities "qx" improved
          List.iter2
              (close 1e-12)
              [ 0.125; 0.1; 0.09; 0.0855; 0.081225 ]
              [ for year in 2019.0 .. 2023.0 -> q hazard 60.0 year ]
          close 1e-12 0.22 (q hazard 61.0 2100.0)
          equal 1.0 (improved |> RateTable.forYear 2050 |> RateTable.matrix "qx").[2, 0]
          let byAge =
              basis
              |> RateTable.improve 2000 (rates "age,aa\n60,0.01\n61,0.02\n")
              |> RateTable.hazardFromProbabilities "qx"
          close 1e-12 (0.2 * 0.98 ** 30.0) (q byAge 61.0 2030.0)
          refused [ "percentages" ] (fun () -> basis |> RateTable.improve 2000 (rates "age,aa\n60,1.5\n61,1\n"))
          refused [ "base year 2010" ] (fun () -> basis |> RateTable.improve 2010 scale)
          refused [ "no age 60" ] (fun () ->
              basis |> RateTable.improve 2000 (rates "age,aa\n61,0.01\n62,0\n") |> RateTable.matrix "qx")
      }

      test "a cell that was filled in the base table improves like its neighbours" {
          let scale = rates "age,aa\n0+,0.02\n"
          let gaps = rates "age,qx\n60,NA\n61,0.2\n62,NA\n" |> RateTable.fillMissing 0.1
          let later table =
              (table |> RateTable.improve 2000 scale |> RateTable.forYear 2050 |> RateTable.matrix "qx")
              / 0.98 ** 50.0
          Seq.iter2 (close 1e-12) [ 0.1; 0.2; 0.1 ] ((later gaps).Column 0)
          Seq.iter2 (close 1e-12) [ 0.1; 0.2; 0.2 ] ((later (RateTable.carryForward gaps)).Column 0)
      }

      test "an improved life table keeps its closing ones, and its open class improves" {
          let improved text = rates text |> RateTable.improve 2000 (rates "age,aa\n0+,0.02\n")
          let table = improved "age,qx,lx,ex\n84,0.08,500,6.7\n85+,1,460,6.25\n"
          close 1e-12 (0.16 * 0.98 ** 50.0) ((RateTable.hazardFromProbabilities "qx" table).At(90.0, 2050.0))
          refused [ "only to rates" ] (fun () -> RateTable.matrix "lx" table)
          let sexes = improved "age,male,female\n100,0.5,0.4\n101,1,0.5\n102,1,0.6\n103,,1\n"
          let men = sexes |> RateTable.forYear 2001 |> RateTable.forAges 100.0 102.0 |> RateTable.matrix "male"
          Seq.iter2 (close 1e-12) [ 0.49; 1.0; 1.0 ] (men.Column 0)
      }

      test "a row that a long table lacks is missing, however the table is narrowed" {
          let years =
              rates
                  "year,age,qx\n2000,60,0.1\n2000,62,0.3\n2000,63,0.4\n2001,60,0.1\n2001,61,0.2\n2001,62,0.3\n2001,63,0.4\n2002,60,0.1\n2002,62,0.3\n2002,64,0.4\n"
          let hazardIn year table = table |> RateTable.forYear year |> RateTable.hazardFromProbabilities "qx"
          refused [ "age 61 in 2000"; "missing" ] (fun () -> hazardIn 2000 years)
          close 1e-12 0.1 (q (years |> RateTable.carryForward |> hazardIn 2000) 61.0 0.0)
          close 1e-12 (1.0 - sqrt 0.9) (q (hazardIn 2002 (RateTable.perClass years)) 61.0 0.0)

          let select =
              reading
                  "age,duration,q\n60,1,0.1\n60,2,0.2\n60,3,0.3\n61,1,0.1\n61,3,0.3\n62,2,0.2\n62,3,0.3\n"
                  (ratesWith [ ReadOptions.axis TableAxis.Duration ])
          let table = SelectTable.create select (rates "age,q\n63,0.4\n64,0.5\n")
          close 1e-12 0.3 (q (SelectTable.hazard 60 0.0 table) 0.0 2.5)

          for age in [ 61; 62 ] do
              refused [ "missing" ] (fun () -> SelectTable.hazard age 0.0 table)
              refused [ "missing" ] (fun () ->
                  select |> RateTable.forAges (float age) (float age) |> RateTable.hazardFromProbabilities "q")
      }

      test "narrowing keeps an open class's width, and what would be ignored is refused" {
          let oldest = rates "age,qx\n75-79,0.2\n80-84,0.3\n85+,0.5\n" |> RateTable.forAges 85.0 120.0
          close 1e-12 (log 2.0 / 5.0) ((RateTable.hazardFromProbabilities "qx" oldest).At 90.0)
          let select = reading "age,0,1,2\n60,0.1,0.2,0.3\n" (ratesWith [ ReadOptions.axis TableAxis.Duration ])
          let ended = RateTable.endAt 61.0 basis
          refuses<System.ArgumentException, _> [ "endAt" ] (fun () -> SelectTable.create select ended)
          refuses<System.ArgumentException, _> [ "endAt" ] (fun () -> RateTable.improve 2000 ended basis)
          refused [ "each policy year" ] (fun () -> SelectTable.create (RateTable.forYears 1 2 select) basis)
      }

      seeded "ratings keep exact ages and young ones, and a hazard can have two dates" (fun rng ->
          let rated = model { death<unit> "death" { rate (Hazard.exactly 70.0 |> Hazard.ageRated 5.0) } }
          let lives =
              Population.init 100 (fun _ -> rng.Uniform(60.0, 61.0), ())
              |> runOn Engine.Lifelines rng 9.0 rated
              |> livesOf
          equal [ for life in lives -> life.Birth + 65.0 ] [ for life in lives -> life.End ]
          let young = Hazard.gompertz 0.01 0.1
          close 1e-12 (0.01 * exp -0.2) ((Hazard.splice 65.0 young Hazard.zero |> Hazard.ageRated -3.0).At 1.0)
          let twice = Hazard.constant 1.0 |> Hazard.since 2020.0 |> Hazard.forCohort 1980.0 |> Hazard.since 1980.0
          equal [ 0.0; 1.0 ] [ twice.At(0.0, 2019.0); twice.At(0.0, 2021.0) ])

      test "a date and an age with the same months give a whole year of birth" {
          for part in
              [ for k in 1.0 .. 11.0 do
                    yield! [ k / 12.0; k / 20.0 ] ] do
              let life = Population.ofAgesAt (2050.0 + part) [ 90.0 + part, () ] |> Population.lives |> Seq.exactlyOne
              equal 1960.0 (floor life.Birth)
      }

      onEach everyEngine "the cohort born on a class's edge is in that class at every age" (fun engine rng ->
          let cohorts = Hazard.byCohort [ 1950.0, Hazard.constant 50.0; 1960.0, Hazard.zero ]
          let ages = [ for _ in 1..200 -> rng.Uniform(0.0, 90.0) ]
          let later = Hazard.forCohort 1960.0 cohorts
          Expect.allEqual [ for age in ages -> (Hazard.forCohort 1950.0 cohorts).At age ] 50.0 "The first class"
          Expect.allEqual [ for age in ages -> (Hazard.forCohort 1959.999999 cohorts).At age ] 50.0 "Just before"
          Expect.allEqual
              [ for age in ages -> Contingency.lifeAt (1960.0 + age) age cohorts |> Contingency.survival 1.0 ]
              1.0
              "Dated"
          let people = Population.ofAges [ for age in ages -> age, () ]
          equal 200 (runOn engine rng 2.0 (model { death "death" { rate later } }) people).Population.Alive)

      test "splices, ratings and diagonals read the right cells" {
          let periods = Hazard.table [ 0.0; 50.0 ] [ 2000.0; 2020.0 ] (array2D [ [ 1.0; 2.0 ]; [ 3.0; 4.0 ] ])
          equal
              [ 1.0; 3.0; 4.0 ]
              [ for age in [ 49.0; 59.0; 60.0 ] -> Hazard.forCohort 1960.0 periods |> Hazard.at age ]
          equal [ 1.0; 3.0 ] [ for age in [ 46.0; 47.0 ] -> (Hazard.ageRated 3.0 periods).At(age, 2019.0) ]
          equal
              [ 9.0; 4.0 ]
              [ for age in [ 64.0; 65.0 ] -> (Hazard.splice 65.0 (Hazard.constant 9.0) periods).At(age, 2030.0) ]
          refuses<System.ArgumentException, _> [ "issue age" ] (fun () ->
              Hazard.constant 1.0 |> Hazard.since 1.0 |> Hazard.ageRated 1.0)
      }

      onEach everyEngine "each cohort dies by its own column" (fun engine rng ->
          let hazard =
              reading "age,1950,1960\n0,0,0\n45,0.1,0.3\n" (ratesWith [ ReadOptions.axis TableAxis.Cohort ])
              |> RateTable.hazard "m"
          let mortality = model { death<unit> "death" { rate hazard } }
          let lives =
              Population.initAt 2000.0 (size 3000) (fun i -> (if i % 2 = 0 then 40.5 else 40.0), ())
              |> runOn engine rng 2300.0 mortality
              |> livesOf
          [ for life in lives -> (life.End - life.Birth - 45.0) * (if life.Birth < 1960.0 then 0.1 else 0.3) ]
          |> follows 0.06 (fun x -> 1.0 - exp -x)
          refuses<ModelException, _> [ "first cohort" ] (fun () ->
              Population.ofAgesAt 2000.0 [ 70.0, () ] |> runOn engine rng 2001.0 mortality))

      onEach everyEngine "no change of traits restarts a select period" (fun engine rng ->
          let table = reading csv SelectTable.read

          let policies =
              model {
                  death "death" { rateBy (fun (_: int) -> SelectTable.hazard 60 -0.5 table) }
                  swap "endorsement" {
                      rate (Hazard.constant 2.0)
                      becomes (fun _ e -> e.Traits + 1)
                  }
              }

          let run = allOf (size 3000) 0 |> runOn engine rng 2.5 policies
          shareIs 0.05 (sqrt 0.9 * 0.8 * 0.7) run.Population.Alive (size 3000)
          let undated = model { death "death" { rateBy (fun (_: int) -> SelectTable.hazard 60 2025.0 table) } }
          refuses<ModelException, _> [ "before the issue date 2025" ] (fun () ->
              allOf 9 0 |> runOn engine rng 4.0 undated)) ]

[<Tests>]
let tests = testList "Standard tables" (files @ tables)
