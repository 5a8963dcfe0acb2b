// Draws docs/performance.svg from the first table of docs/performance.md.
open System.IO
open System.Text.RegularExpressions

let docs: string = Path.Combine(__SOURCE_DIRECTORY__, "..", "docs")

let rows: (string * float list) list =
    let page = File.ReadAllText(Path.Combine(docs, "performance.md"))

    [ for row in Regex.Matches(page, @"^\| ([a-z_]+) \| ([\d.]+) \| ([\d.]+) \|", RegexOptions.Multiline) ->
          row.Groups[1].Value, [ float row.Groups[2].Value; float row.Groups[3].Value ] ]

let forms: (string * string) list = [ "structured", "#0072b2"; "plain", "#e69f00" ]
let left, top, rowHeight = 100, 60, 36
let bottom: int = top + rowHeight * rows.Length
let xOf (ratio: float) : int = left + int (230.0 * log10 ratio)

let text (x: int) (y: int) (anchor: string) (words: string) : string =
    $"<text x='{x}' y='{y}' text-anchor='{anchor}'>{words}</text>"

let bar (x: int) (y: int) (width: int) (colour: string) : string =
    $"<rect x='{min x (x + width)}' y='{y}' width='{abs width}' height='13' fill='{colour}'/>"

File.WriteAllLines(
    Path.Combine(docs, "performance.svg"),
    [ $"<svg xmlns='http://www.w3.org/2000/svg' width='660' height='{bottom + 30}' font-family='sans-serif' font-size='13'>"
      "<rect width='100%' height='100%' fill='white'/>"
      text left 20 "start" "Times as fast as IBMPopSim, on one thread (logarithmic scale)"
      for i, (form, colour) in List.indexed forms do
          bar (left + 120 * i) 32 13 colour
          text (left + 120 * i + 18) 43 "start" form
      for tick in [ 1.0; 2.0; 5.0; 10.0; 20.0; 50.0; 100.0 ] do
          $"<path d='M{xOf tick} {top - 4}V{bottom}' stroke='#ddd'/>"
          text (xOf tick) (bottom + 18) "middle" (string tick)
      for row, (name, ratios) in List.indexed rows do
          text (left - 8) (top + rowHeight * row + 18) "end" name

          for i, ratio in List.indexed ratios do
              let y = top + rowHeight * row + 14 * i
              bar left y (xOf ratio - left) (snd forms[i])
              text (max left (xOf ratio) + 5) (y + 11) "start" (string ratio)
      "</svg>" ]
)
