module Tests.RateFiles

open Expecto
open PopSim
open PopSim.FSharp
open Tests.Forms

let private long =
    "year,age,mx\n2018,0,0.01\n2018,1-4,0.002\n2018,5+,0.5\n2019,0,0.02\n2019,1-4,0.003\n2019,5+,0.25\n"
let private levels (hazard: Hazard) =
    [ for year in [ 2018.5; 2030.0 ] do
          for age in [ 0.5; 4.9; 200.0 ] -> hazard.At(age, year) ]
let private expected = [ 0.01; 0.002; 0.5; 0.02; 0.003; 0.25 ]
let private mx path = RateTable.read path |> RateTable.hazard "mx"
let private published name = RateTable.read (outsideFile $"data/as-published/{name}.txt")

[<Tests>]
let tests =
    testList
        "Rate files"
        [ for layout, clean in
              [ "long", long
                "years across", "age,2018,2019\n0,0.01,0.02\n1-4,0.002,0.003\n5+,0.5,0.25\n"
                "ages across", "year,0,1-4,5+\n2018,0.01,0.002,0.5\n2019,0.02,0.003,0.25\n" ] do
              for name, bytes in formsOf clean do
                  test $"a table with {layout} reads the same with {name}" {
                      equal expected (levels (readingBytes bytes mx))
                  }

          for name, bytes in formsOf "age,male,count\n0-4,TRUE,10.5\n5-14,FALSE,2001\n15+,TRUE,3\n" do
              test $"a pyramid reads the same with {name}" {
                  let classes = (readingBytes bytes Pyramid.read<{| Male: bool |}>).Classes
                  equal
                      [ 0.0, 5.0, true, 10.5; 5.0, 15.0, false, 2001.0; 15.0, infinity, true, 3.0 ]
                      [ for row in classes -> row.AgeFrom, row.AgeTo, row.Group.Male, row.Count ]
              }

          seeded "a damaged table is read or refused, and never crashes the reader" (fun rng ->
              fuzz rng long mx
              fuzz rng "age,count\n0-4,10.5\n5-14,2000\n15+,3\n" Pyramid.read<unit>)

          test "classes of age in many spellings" {
              for ages in
                  [ [ "<1"; "1 to 4"; "5 and over" ]
                    [ "[0,1)"; "[1,5)"; "[5,Inf)" ]
                    [ "0 - 1"; "1 - 5"; "5" ]
                    [ "Under 1 year"; "1–4 years"; "5 years and over" ] ] do
                  let text = "age;mx\nTotal;9\n" + String.concat "\n" (List.map2 (sprintf "%s;%g") ages expected[..2])
                  equal expected[..2] (levels (reading text mx)).[..2]

              equal
                  expected
                  (levels (reading "\"\",\"2018\",\"2019\"\n\"0\",0.01,0.02\n\"1\",0.002,0.003\n\"5\",0.5,0.25\n" mx))
          }

          test "probabilities become constant hazards, and only the last may be 1" {
              let hazard =
                  reading "age,qx\n0,0.1\n1-4,0.2\n5+,0.2\n" (RateTable.read >> RateTable.hazardFromProbabilities "qx")
              close 1e-12 (0.9 * 0.8 * 0.8) (exp -(Hazard.integral 0.0 9.0 hazard))
              refuses<DataFileException, _> [ "line 2"; "last class" ] (fun () ->
                  reading "age,qx\n0,1\n1,1\n" (RateTable.read >> RateTable.hazardFromProbabilities "qx"))
          }

          test "what a table leaves open is refused, with the ways to settle it" {
              let bad words text = refuses<DataFileException, _> words (fun () -> reading text mx)
              bad [ "line 3"; "'mx'"; "age 1 in 2018"; "carryForward"; "fillMissing" ] (long.Replace("0.002", "."))
              bad [ "line 3"; "'mx'"; "'oops'" ] (long.Replace("0.002", "oops"))
              bad [ "age 1 in 2019"; "missing" ] (long.Replace("2019,1-4,0.003\n", ""))
              bad [ "line 5"; "again"; "where" ] (long.Replace("2019", "2018"))
              bad [ "gaps" ] (long.Replace("1-4", "1-3"))
              bad [ "endAt" ] (long.Replace("5+", "5-9"))
              bad [ "no column 'mx'"; "'qx'" ] (long.Replace("mx", "qx"))
              refuses<DataFileException, _> [ "2018 to 2019" ] (fun () ->
                  reading long (RateTable.read >> RateTable.forYear 1900))
              refuses<DataFileException, _> [ "'2018', '2019'" ] (fun () ->
                  reading (long.Replace("mx", "count")) Pyramid.read<unit>)
              let settled text choice = levels (reading text (RateTable.read >> choice >> RateTable.hazard "mx"))
              equal 0.01 (settled (long.Replace("0.002", "NA")) RateTable.carryForward).[1]
              equal 0.7 (settled (long.Replace("0.002", "NA")) (RateTable.fillMissing 0.7)).[1]
              equal
                  [ 0.0; 0.5 ]
                  [ for age in [ 10.0; infinity ] -> (settled (long.Replace("5+", "5-9")) (RateTable.endAt age)).[2] ]
              let sheets =
                  workbook
                      [ for name, level in [ "Men", "0.2"; "Women", "0.1" ] -> name, [ [ "age"; "mx" ]; [ "0"; level ] ] ]
              refuses<DataFileException, _> [ "'Men', 'Women'" ] (fun () -> readingBytes sheets mx)
              equal
                  0.1
                  (readingBytes sheets (RateTable.readWith (ReadOptions.defaults |> ReadOptions.sheet "women"))
                   |> RateTable.hazard "mx"
                   |> Hazard.at 3.0)
          }

          test "files of the Human Mortality and Fertility Databases read as published" {
              close
                  1e-9
                  1.70192
                  (published "hfd_USAasfrRR"
                   |> RateTable.forYear 2019
                   |> RateTable.hazard "asfr"
                   |> Hazard.integral 0.0 120.0)
              let women = published "hmd_usa_fltper_1x1"
              equal 0.70087 ((RateTable.hazard "mx" women).At(115.0, 2019.5))
              close
                  2e-4
                  81.4744
                  (women
                   |> RateTable.forYear 2019
                   |> RateTable.hazardFromProbabilities "qx"
                   |> Hazard.lifeExpectancy 0.0)
              let spain = published "hmd_spain_Mx_1x1"
              refuses<DataFileException, _> [ "missing"; "'Male'" ] (fun () -> spain |> RateTable.hazard "male")
              let missing column =
                  (spain |> RateTable.fillMissing 99.0 |> RateTable.matrix column).Enumerate()
                  |> Seq.filter ((=) 99.0)
                  |> Seq.length
              equal 111 (Seq.sumBy missing spain.Columns)
              equal 295480.80 (published "hmd_spain_Exposures_1x1" |> RateTable.matrix "Female").[0, 0]
          } ]
