/// A clean table, saved again as people, Windows and spreadsheets save it.
module Tests.Forms

open System.IO
open System.IO.Compression
open System.Security
open System.Text
open System.Text.RegularExpressions

/// The smallest xlsx that readers take. Cells that parse as numbers are stored as numbers.
let workbook (sheets: (string * string list list) list) =
    use bytes = new MemoryStream()

    do
        use archive = new ZipArchive(bytes, ZipArchiveMode.Create, true)
        let space, links =
            "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
            "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

        let add (name: string) (xml: string) =
            use writer = new StreamWriter(archive.CreateEntry(name).Open())
            writer.Write xml

        let each (describe: int -> string -> string) =
            sheets |> List.mapi (fun i (name, _) -> describe (i + 1) name) |> String.concat ""
        let listed = each (fun i name -> $"<sheet name='{name}' sheetId='{i}' r:id='r{i}'/>")
        let linked =
            each (fun i _ -> $"<Relationship Id='r{i}' Type='{links}/worksheet' Target='worksheets/sheet{i}.xml'/>")
        add "xl/workbook.xml" $"<workbook xmlns='{space}' xmlns:r='{links}'><sheets>{listed}</sheets></workbook>"
        add
            "xl/_rels/workbook.xml.rels"
            $"<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>{linked}</Relationships>"

        let cell (text: string) =
            if Regex.IsMatch(text, @"^-?\d+(\.\d+)?$") then
                $"<c><v>{text}</v></c>"
            else
                $"<c t='inlineStr'><is><t>{SecurityElement.Escape text}</t></is></c>"

        for i, (_, rows) in List.indexed sheets do
            let body =
                rows
                |> List.map (fun row -> "<row>" + String.concat "" (List.map cell row) + "</row>")
                |> String.concat ""
            add
                $"xl/worksheets/sheet{i + 1}.xml"
                $"<worksheet xmlns='{space}'><sheetData>{body}</sheetData></worksheet>"

    bytes.ToArray()

/// The clean table has commas, decimal points, no quotes and no spaces.
let formsOf (clean: string) : (string * byte[]) list =
    let rows = [ for line in clean.Trim().Split '\n' -> List.ofArray (line.Split ',') ]
    let joined (separator: string) (cell: string -> string) =
        rows |> List.map (List.map cell >> String.concat separator) |> String.concat "\n"
    let comma (cell: string) = Regex.Replace(cell, @"(?<=\d)\.(?=\d)", ",")
    let header, body = clean.Split('\n', 2).[0], clean.Split('\n', 2).[1]
    let utf8 (text: string) = Encoding.UTF8.GetBytes text
    let marked (encoding: Encoding) = Array.append (encoding.GetPreamble()) (encoding.GetBytes clean)

    [ "semicolons and decimal commas", utf8 (joined ";" comma)
      "Excel's separator line", utf8 ("sep=;\n" + joined ";" id)
      "tabs", utf8 (joined "\t" id)
      "bars", utf8 (joined "|" id)
      "aligned columns", utf8 (joined " " _.PadLeft(12))
      "spaces after commas", utf8 (joined ", " id)
      "quoted decimal commas", utf8 (joined "," (fun cell -> $"\"{comma cell}\""))
      "a byte order mark", marked Encoding.UTF8
      "UTF-16", marked Encoding.Unicode
      "a title in Windows-1252", Array.append (Encoding.Latin1.GetBytes "Décès\n") (utf8 clean)
      "Windows line ends", utf8 (clean.Replace("\n", "\r\n"))
      "old Mac line ends", utf8 (clean.Replace("\n", "\r"))
      "capitals in the header", utf8 (header.ToUpperInvariant() + "\n" + body)
      "titles", utf8 ("Lives by year, age, birth\nA 5\" table of age 2014\n\n" + clean)
      "empty rows and a trailing separator", utf8 (clean.Replace("\n", ",\n\n,,\n"))
      "other spellings", utf8 (clean.Replace("TRUE", "yes").Replace("FALSE", "0").Replace("NA", "").Replace(",-", ",−"))
      "a workbook", workbook [ "Notes", [ [ "Read me" ] ]; "Data", [ "A title" ] :: [] :: rows ] ]

let readingBytes (bytes: byte[]) (read: string -> 'Result) =
    withScratch (fun path ->
        File.WriteAllBytes(path, bytes)
        read path)

/// Damages the bytes at random. The reader may accept or refuse them, but only with its own kind of error.
let fuzz (rng: PopSim.Rng) (clean: string) (read: string -> 'Result) =
    let forms, noise = formsOf clean, "\",;\t\n\r .-+e09'#%<[\000"B
    let mutable refused = 0

    for _ in 1 .. size 1000 do
        let bytes = ResizeArray(snd forms[rng.Next forms.Length])

        for _ in 0 .. rng.Next 3 do
            let place = rng.Next bytes.Count

            match rng.Next 3 with
            | 0 -> bytes.RemoveAt place
            | 1 -> bytes.Insert(place, noise[rng.Next noise.Length])
            | _ -> bytes[place] <- byte (rng.Next 256)

        try
            readingBytes (bytes.ToArray()) read |> ignore
        with :? PopSim.DataFileException ->
            refused <- refused + 1

    Expecto.Expect.isTrue (size 100 < refused && refused < size 1000) $"Some are refused and some are not: {refused}"

/// Cuts the file short, or damages one of its first bytes. What is read must be what the whole file gives.
let sameOrRefused (rng: PopSim.Rng) (trials: int) (covered: int) (whole: byte[]) (read: string -> 'Result) =
    let expected = readingBytes whole read
    let lineEnds =
        [| for place in 0 .. covered - 1 do
               if whole[place] = '\n'B then
                   place |]
    let mutable refused = 0

    for _ in 1 .. size trials do
        let place = rng.Next covered
        let damage, bytes =
            match rng.Next 6 with
            | 0 -> "a cut", whole[..place]
            | 1 when lineEnds.Length > 0 -> "a cut at a line end", whole[.. lineEnds[place % lineEnds.Length]]
            | 2 -> "a lost byte", Array.removeAt place whole
            | _ -> "a flipped bit", Array.updateAt place (whole[place] ^^^ (1uy <<< rng.Next 8)) whole

        try
            Expecto.Expect.isTrue (readingBytes bytes read = expected) $"Other data was read after {damage} at {place}"
        with :? PopSim.DataFileException ->
            refused <- refused + 1

    Expecto.Expect.isGreaterThan refused (size trials / 3) "The damage was real"
