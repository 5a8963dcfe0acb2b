/// Files as their publishers saved them, each read by its recipe in docs/publishers.md.
module Tests.Publishers

open Expecto
open PopSim
open PopSim.FSharp
open Tests.Reading

let private published name = outsideFile $"data/as-published/{name}"
let private figure age column table = (table |> RateTable.forAges age age |> RateTable.matrix column).[0, 0]

[<Tests>]
let tests =
    testList
        "Publishers"
        [ test "the Office for National Statistics" {
              let table =
                  published "ons_life_tables.xlsx"
                  |> ratesWith [ ReadOptions.sheet "2017-2019"; ReadOptions.headerRows 2 ]
              equal [ 0.004276; 0.003542 ] [ for sex in [ "Males"; "Females" ] -> figure 0.0 $"{sex} mx" table ]
          }

          test "the National Center for Health Statistics" {
              let hazard =
                  published "nchs_life_table_2011.csv" |> RateTable.read |> RateTable.hazardFromProbabilities "qx"
              close (0.05 / 78.7) 78.7 (Hazard.lifeExpectancy 0.0 hazard)
          }

          test "the US Census Bureau" {
              let read choices =
                  published "us_census_2019.csv"
                  |> totalWith (ReadOptions.column "count" "POPESTIMATE2019" :: choices)
              refused [ "whereNot \"SEX\" \"0\"" ] (fun () -> read [])
              equal
                  [ 161_657_324.0; 328_239_523.0 ]
                  [ read [ ReadOptions.where "SEX" "1" ]
                    read [ ReadOptions.whereNot "SEX" "0"; ReadOptions.addUp "SEX" ] ]
              let bySex = [ ReadOptions.column "count" "POPESTIMATE2019"; ReadOptions.whereNot "SEX" "0" ]
              equal 328_239_523.0 (published "us_census_2019.csv" |> pyramidWith<{| Sex: int |}> bySex).Total
          }

          test "Statistics Canada" {
              let choices =
                  [ ReadOptions.range "11:34"
                    ReadOptions.column "age" "Age group 3 6"
                    ReadOptions.column "count" "2025" ]
              equal 41_651_653.0 (published "statcan_pyramid.csv" |> totalWith choices)
          }

          test "Eurostat" {
              let choices =
                  [ ReadOptions.separators ",\t"
                    ReadOptions.ignoreFlags
                    ReadOptions.where "geo" "FR"
                    ReadOptions.where "sex" "F" ]
              equal
                  23.6
                  (published "eurostat_life_expectancy.tsv"
                   |> ratesWith choices
                   |> RateTable.forYear 2017
                   |> figure 65.0 "ex")
          }

          test "the World Population Prospects" {
              let france =
                  published "wpp_female_rates.txt"
                  |> ratesWith [ ReadOptions.where "name" "France" ]
                  |> RateTable.forYear 2017
              close (0.000005 / 0.00283) 0.00283 (figure 0.0 "mx" france)
              close (0.005 / 85.24) 85.24 (france |> RateTable.hazard "mx" |> Hazard.lifeExpectancy 0.0)
          }

          test "the Society of Actuaries" {
              equal 0.01145 (published "soa_t17.csv" |> RateTable.read |> figure 65.0 "qx")
              equal 0.008277 (published "soa_rp2014.csv" |> RateTable.read |> figure 65.0 "Total Males Employee")
              equal
                  -0.0146
                  (published "soa_mp_male.csv" |> RateTable.read |> RateTable.forYear 1951 |> figure 21.0 "improvement")
              let select =
                  published "soa_t1152.csv"
                  |> ratesWith [ ReadOptions.range "24:125"; ReadOptions.axis TableAxis.Duration ]
              equal 0.00206 (figure 65.0 "qx" select)
              equal 0.00966 (published "soa_t1152.csv" |> ratesWith [ ReadOptions.range "127:" ] |> figure 65.0 "qx")
          }

          test "R's flchain" {
              let choices =
                  [ ReadOptions.followUp "futime" 365.25
                    ReadOptions.status "death" [ "1" ]
                    ReadOptions.whereNot "futime" "0" ]
              let lives = published "flchain.csv" |> livesWith<unit> choices |> Population.lives |> Array.ofSeq
              equal (7871, 2166) (lives.Length, (Array.filter (fun (life: Life<unit>) -> life.Died) lives).Length)
              close 1e-7 78_924.15 (lives |> Array.sumBy (fun life -> life.End - life.Entry))
          } ]
