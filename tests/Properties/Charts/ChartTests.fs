/// What the charts hold. That they draw is checked in a browser, by .ci/check-charts.
module Tests.ChartTests

open System.Globalization
open System.IO
open System.Text.Json
open Expecto
open Plotly.NET
open PopSim
open PopSim.FSharp
open PopSim.Plotly

let private figure chart = JsonDocument.Parse(GenericChart.toFigureJson chart).RootElement
let private at (path: string) (element: JsonElement) =
    path.Split '.' |> Array.fold (fun (parent: JsonElement) name -> parent.GetProperty name) element
let private items (element: JsonElement) = List.ofSeq (element.EnumerateArray())
let private numbers path element = at path element |> items |> List.map _.GetDouble()
let private traces chart = figure chart |> at "data" |> items

[<Tests>]
let tests =
    testList
        "Charts"
        [ test "a pyramid shows people per year of age, on two sides with positive labels" {
              let chart =
                  Pyramid
                      [ PyramidClass(0.0, 5.0, "w", 50.0)
                        PyramidClass(5.0, 15.0, "w", 60.0)
                        PyramidClass(0.0, 5.0, "m", 20.0) ]
                  |> Plot.pyramid id
              equal [ [ -10.0; -6.0 ]; [ 4.0; 0.0 ] ] (traces chart |> List.map (numbers "x"))
              equal [ 2.5; 10.0 ] (numbers "y" (traces chart).Head)
              Expect.all
                  (figure chart |> at "layout.xaxis.ticktext" |> items)
                  (fun label -> not (label.GetString().Contains '-'))
                  "No sign"
          }

          test "a map of a trait counts the living in each class, and says if some are outside" {
              let lives = Population.init 5 (fun i -> 0.0, [| -1.0; 0.0; 0.5; 1.0; 2.0 |][i])
              let chart = lives |> Plot.traitMap "x" [ 0.0 ] [ 0.0; 1.0; 2.0 ] id
              let rows = (traces chart).Head |> at "z" |> items |> List.collect items
              equal [ 2.0; 1.0 ] (rows |> List.map _.GetDouble())
              Expect.stringContains ((figure chart |> at "layout.title.text").GetString()) "outside" "The title"
              refuses<System.ArgumentException, _> [ "edges"; "increase" ] (fun () ->
                  lives |> Plot.traitMap "x" [ 0.0 ] [ 1.0; 0.0 ] id)
          }

          test "a histogram keeps every value, in bins of whole numbers" {
              let bars = (traces (Plot.histogram "n" [ 1.0; 1.0; 2.0; 3.0 ])).Head
              equal ([ 1.0; 2.0; 3.0 ], [ 2.0; 1.0; 1.0 ]) (numbers "x" bars, numbers "y" bars)
          }

          test "a curve of many steps is drawn from few, and keeps its shape and its end" {
              let lives =
                  Population.FromLives([ for i in 1..10_000 -> Life(0.0, (), End = min 80.0 (float i / 100.0)) ], 100.0)
              let curve = Survival.table TimeScale.Age lives |> Survival.kaplanMeier
              let line = traces (Plot.curves [ "all", curve ]) |> List.last
              let drawn = List.zip (numbers "x" line) (numbers "y" line)
              Expect.isLessThan drawn.Length 4010 "Few points"
              equal (80.0, 0.0) (List.last drawn)

              for (time, chance), (next, _) in List.pairwise drawn do
                  close 1e-5 (1.0 - time / 100.0) chance
                  Expect.isLessThan (next - time) 0.1 "No step is held for long"
          }

          test "a curve keeps its early steps beside a long tail, and a small figure its digits beside a large one" {
              let lives = Population.FromLives([ for i in 1..5000 -> Life(0.0, (), End = exp (float i / 250.0)) ], 1e9)
              let curve = Survival.table TimeScale.Age lives |> Survival.kaplanMeier
              let line = traces (Plot.curves [ "all", curve ]) |> List.last

              for time, chance in List.zip (numbers "x" line) (numbers "y" line) |> List.tail do
                  Expect.isLessThan (abs (1.0 - log time / 20.0 - chance)) 1e-4 "On the curve"

              Expect.all (List.pairwise (numbers "y" line)) (fun (high, low) -> high - low < 0.002) "No large step"
          }

          test "a species has one colour and one entry in the legend, whatever its place in a path" {
              let S, V = Species "S", Species "V"
              let path start =
                  Counts.init start |> Counts.until 1.0 (counts { Counts.reaction "loss" 0.1 [ S ] [] }) |> Counts.run
              let lines = traces (Plot.paths [ path [ (S, 5) ]; path [ V, 2; S, 5 ] ])
              let text name line = (at name line).GetString()
              equal 2 (lines |> List.distinctBy (fun line -> text "name" line, text "line.color" line)).Length
              equal 2 (lines |> List.distinctBy (text "line.color")).Length
              equal
                  [ "S"; "V" ]
                  [ for line in lines do
                        if (at "showlegend" line).GetBoolean() then
                            text "name" line ]
          }

          test "a hazard on calendar time names the date at which it is drawn, where the table gives none" {
              let lives = Population.FromLives([ Life(0.0, (), End = 5.0) ], 10.0)
              let legend hazard table = (traces (Plot.rates hazard table) |> List.last |> at "name").GetString()
              let falling = Hazard.gompertz 0.1 -0.1 |> Hazard.overTime
              let byPeriod until = Lexis.byPeriod [ 0.0; 10.0 ] [ 0.0; until ] lives
              equal "Hazard at time 0.5, 0 to Infinity" (legend falling (byPeriod infinity))
              equal "Hazard, 0 to 10" (legend falling (byPeriod 10.0))
              equal "Hazard at time 0, 0 to 10" (legend falling (Lexis.byDuration [ 0.0; 10.0 ] [ 0.0; 10.0 ] lives))
          }

          test "a million lives give a small chart, from a fair sample that the title names" {
              let chart = Population.initAt -1.0 1_000_000 (fun i -> 0.0, float (i % 2)) |> Plot.traitLines "x" id
              Expect.stringContains
                  (figure chart |> at "layout.title.text" |> string)
                  "a sample of 5,000 of 1,000,000"
                  "The title"
              Expect.isLessThan (GenericChart.toFigureJson chart).Length 500_000 "Its size"
              let heights = (traces chart).Head |> at "y" |> items |> List.chunkBySize 3 |> List.map _.Head.GetDouble()
              shareIs 0.04 0.5 (int (List.sum heights)) heights.Length
          }

          test "expected values lie over a fan" {
              let paths = List.replicate 50 [| 1.0; 2.0 |]
              let line = Plot.fanAgainst "x" [ 0.0; 1.0 ] [ 1.5; 2.5 ] paths |> traces |> List.last
              equal ("Expected", [ 1.5; 2.5 ]) ((at "name" line).GetString(), numbers "y" line)
              refuses<System.ArgumentException, _> [ "one for each date" ] (fun () ->
                  Plot.fanAgainst "x" [ 0.0; 1.0 ] [ 1.5 ] paths)
          }

          test "an empty population gives charts of zeros" {
              let nobody = Population.emptyAt<string> 1.0
              equal [ 0.0; 0.0 ] (numbers "y" (traces (nobody |> Plot.counts [ 0.0; 1.0 ] id)).Head)
              let table = nobody |> Lexis.byPeriod [ 0.0; infinity ] [ 0.0; 1.0 ]

              for chart in
                  [ Plot.lexis table
                    Plot.rates Hazard.zero table
                    Plot.lifeCourses id nobody
                    nobody |> Pyramid.ofPopulation [ 0.0; 9.0 ] id |> Plot.pyramid id
                    Plot.histogram "x" [] ] do
                  Expect.isNonEmpty (traces chart) "It has axes to draw"
          }

          test "charts are the same in every culture" {
              let lives = Population.initAt -1.0 6000 (fun i -> 0.0, i % 2)
              let charts () =
                  [ lives |> Lexis.byPeriod [ 0.0; 1.5 ] [ -1.5; -1.0 ] |> Plot.lexis
                    lives |> Lexis.byPeriod [ 0.0; 1.5 ] [ -1.5; -1.0 ] |> Plot.rates Hazard.zero
                    lives |> Pyramid.ofPopulation [ 0.0; 1.0 ] id |> Plot.pyramid string
                    Plot.pyramidsOver
                        [ -0.5; 0.5 ]
                        string
                        string
                        (List.replicate 2 (Pyramid.ofPopulation [ 0.0; 9000.0 ] id lives))
                    Plot.traitLines "x" float lives
                    Plot.histogram "x" [ 1.0 .. 2000.0 ]
                    Plot.fan "x" [ 0.5 ] (List.replicate 2000 [| 1.5 |]) ]

              let inCulture (culture: CultureInfo) =
                  let before = CultureInfo.CurrentCulture
                  CultureInfo.CurrentCulture <- culture

                  try
                      charts () |> List.map GenericChart.toJson
                  finally
                      CultureInfo.CurrentCulture <- before

              let other = CultureInfo ""
              other.NumberFormat <-
                  NumberFormatInfo(NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "−")
              equal (inCulture CultureInfo.InvariantCulture) (inCulture other)
              Expect.stringContains (inCulture other).Head "\"0.001\"" "A tick of the colour bar"
          }

          test "a report keeps a chart's configuration, description and tags for the head" {
              let chart =
                  Plot.histogram "x" [ 1.0 ]
                  |> Chart.withConfig (Config.init (StaticPlot = true))
                  |> Chart.withDescription [ Giraffe.ViewEngine.HtmlElements.str "Lives & deaths" ]
                  |> Chart.withAdditionalHeadTags [ Giraffe.ViewEngine.HtmlElements.comment "once" ]
              let page =
                  withScratch (fun path ->
                      Report.save path "Two" [ chart; chart ]
                      File.ReadAllText path)
              let occurrences (text: string) = page.Split(text).Length - 1
              equal
                  [ 2; 2; 1 ]
                  (List.map occurrences [ "\"config\":{\"staticPlot\":true}"; "Lives &amp; deaths"; "<!-- once -->" ])
          }

          test "a map has each label's positions at each date, and a tree joins each case to its source" {
              let chain = Link.oneWay "chain"
              let spread =
                  Events
                      .Swap<float>("infection")
                      .RateFrom(fun x -> Hazard.constant (if x < 0.0 then 9.0 else 0.0))
                      .Susceptibility(max 0.0)
                      .Along(chain)
                      .Becomes(fun _ e -> -e.Traits)
              let start =
                  Population.init 3 (fun i -> 0.0, [ -1.0; 2.0; 3.0 ][i]) |> Population.link chain [ 0, 1; 1, 2 ]
              let run =
                  simulation Engine.Coupled (Rng 1) 9.0 (model { spread }) start
                  |> Simulation.recordEvents
                  |> Simulation.run
              let map =
                  run.Population
                  |> Plot.map [ 0.0; 9.0 ] (Space.plane abs (fun _ -> 1.0)) (fun x -> if x < 0.0 then "ill" else "well")
              let squeezed chart =
                  System.Text.RegularExpressions.Regex.Replace(GenericChart.toFigureJson chart, "\\s|\\.0\\b", "")

              for frame in [ "\"x\":[[1],[2,3]]"; "\"x\":[[1,2,3],[]]" ] do
                  Expect.stringContains (squeezed map) frame "A step of the slider"

              let tree = Plot.transmissionTree (Population.transmissions [ "infection" ] run.Population)
              Expect.stringContains (squeezed tree) "\"y\":[0,0,1,null,1,1,2,null]" "Two elbows"
          }

          test "labels stay text, and a report needs nothing from outside" {
              let hostile = "</script><img src=x>"
              let chart = allOf 1 hostile |> Plot.counts [ 0.0 ] id
              equal "&#60;/script&#62;&#60;img src=x&#62;" ((traces chart).Head |> at "name" |> string)
              let page =
                  withScratch (fun path ->
                      Report.save path hostile [ Chart.withTitle hostile chart ]
                      File.ReadAllText path)
              Expect.isFalse
                  (page.Contains "<img src=x" || page.Contains "<script src")
                  "No markup from labels, and no link to a script"
              Expect.isGreaterThan page.Length 1_000_000 "plotly.js is inside"
          } ]
