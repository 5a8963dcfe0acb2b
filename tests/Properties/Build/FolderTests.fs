/// Each folder of the core uses only those before it. Uses are read from the compiled code, and folders from its symbols.
module Tests.FolderTests

open System
open System.IO
open System.Reflection.Metadata
open System.Text.RegularExpressions
open Expecto
open Mono.Cecil

let private order =
    [ "Common"; "Vectors"; "Randomness"; "Hazards"; "Populations"; "Models"; "State"; "Recording" ]
    @ [ "Effects"; "Samplers"; "Running"; "Counts"; "Ensembles"; "Checks"; "Demography"; "Solving" ]
    @ [ "Batches"; "Inference"; "Decisions"; "Files"; "RateTables" ]

/// Files are given by their paths within the core's project.
type private Use = { User: string; Used: string; Name: string }

let private corePath = typeof<PopSim.Hazard>.Assembly.Location
let private sourceRoot = Path.Combine(__SOURCE_DIRECTORY__, "..", "..", "..", "src", "PopSim.Core")
let private folderOf (file: string) = file.Split('/')[0]

let rec private outermost (inner: TypeDefinition) = if inner.IsNested then outermost inner.DeclaringType else inner

/// The token of each method and of each type without code, with each document that it was written in.
let private documents () =
    use symbols = MetadataReaderProvider.FromPortablePdbStream(File.OpenRead(Path.ChangeExtension(corePath, "pdb")))
    let reader = symbols.GetMetadataReader()
    let typeDocuments = Guid "932E74BC-DBA9-4478-8D46-0F32A7BAB3D3"

    let written (owner: EntityHandle) (document: DocumentHandle) =
        Ecma335.MetadataTokens.GetToken owner, reader.GetString(reader.GetDocument(document).Name)

    [ for handle in reader.MethodDebugInformation do
          for point in reader.GetMethodDebugInformation(handle).GetSequencePoints() do
              written (MethodDefinitionHandle.op_Implicit (handle.ToDefinitionHandle())) point.Document
      for handle in reader.CustomDebugInformation do
          let note = reader.GetCustomDebugInformation handle

          if reader.GetGuid note.Kind = typeDocuments then
              let mutable rows = reader.GetBlobReader note.Value

              while rows.RemainingBytes > 0 do
                  written note.Parent (Ecma335.MetadataTokens.DocumentHandle(rows.ReadCompressedInteger())) ]
    |> List.distinct

/// The files of each outermost type. Generated code has none.
let private filesOfTypes (core: ModuleDefinition) =
    let owner (token: int) =
        match core.LookupToken token with
        | :? MethodDefinition as code -> outermost code.DeclaringType
        | other -> outermost (other :?> TypeDefinition)

    [ for token, document in documents () do
          match document.Replace('\\', '/').Split "/src/PopSim.Core/" with
          | [| _; file |] -> owner token, file
          | _ -> () ]
    |> List.distinct
    |> List.groupBy fst
    |> List.map (fun (definition, files) -> definition, List.map snd files)

/// The plain types that a reference to a type or member involves, those of its signature included.
let rec private typesIn (reference: obj) : TypeReference list =
    let within (parts: seq<#obj>) =
        [ for part in parts do
              yield! typesIn (box part) ]

    match reference with
    | :? GenericInstanceType as generic -> generic.ElementType :: within generic.GenericArguments
    | :? FunctionPointerType as pointer -> typesIn pointer.ReturnType @ within pointer.Parameters
    | :? TypeSpecification as wrapped -> typesIn wrapped.ElementType
    | :? GenericParameter -> []
    | :? TypeReference as plain -> [ plain ]
    | :? GenericInstanceMethod as generic -> typesIn generic.ElementMethod @ within generic.GenericArguments
    | :? MethodReference as code -> within [ code.DeclaringType; code.ReturnType ] @ within code.Parameters
    | :? FieldReference as field -> within [ field.DeclaringType; field.FieldType ]
    | :? ParameterReference as parameter -> typesIn parameter.ParameterType
    | :? CustomAttribute as attribute -> typesIn attribute.AttributeType
    | _ -> []

let rec private referencesOf (definition: TypeDefinition) : obj list =
    let constraints (owner: IGenericParameterProvider) =
        [ for parameter in owner.GenericParameters do
              for limit in parameter.Constraints -> box limit.ConstraintType ]

    [ yield box definition.BaseType
      yield! constraints definition
      yield! Seq.cast definition.CustomAttributes
      yield! Seq.cast definition.Fields
      for face in definition.Interfaces -> box face.InterfaceType
      for code in definition.Methods do
          yield box code
          yield! constraints code
          yield! Seq.cast code.CustomAttributes

          if code.HasBody then
              for local in code.Body.Variables -> box local.VariableType
              for handler in code.Body.ExceptionHandlers -> box handler.CatchType
              for instruction in code.Body.Instructions -> instruction.Operand
      for nested in definition.NestedTypes do
          yield! referencesOf nested ]

let private compiledUses (types: (TypeDefinition * string list) list) =
    let filesOf = readOnlyDict types

    [ for user, files in types do
          for reference in referencesOf user |> List.collect typesIn |> List.distinct do
              match reference with
              | :? TypeDefinition as used when filesOf.ContainsKey(outermost used) ->
                  { User = List.head files; Used = List.head filesOf[outermost used]; Name = used.Name }
              | _ -> () ]

/// The compiler copies constants and cases of enums to where they are used, so those are sought in the source.
let private constantUses (core: ModuleDefinition) (types: (TypeDefinition * string list) list) =
    let filesOf = readOnlyDict types

    let homes =
        readOnlyDict
            [ for owner in core.GetTypes() do
                  for field in owner.Fields do
                      if field.IsLiteral && not field.IsPrivate && filesOf.ContainsKey(outermost owner) then
                          $"{owner.Name.Split('`')[0]}.{field.Name}", List.head filesOf[outermost owner] ]

    [ for file in types |> List.collect snd |> List.distinct do
          let code = Regex.Replace(File.ReadAllText(Path.Combine(sourceRoot, file)), @"(?m)(^|\s)//.*", "")

          for found in Regex.Matches(code, @"\b([A-Z]\w*)(?:<[\w, <>]*>)?\.(?=(\w+))") do
              let name = $"{found.Groups[1].Value}.{found.Groups[2].Value}"

              if homes.ContainsKey name then
                  { User = file; Used = homes[name]; Name = name } ]

let private survey =
    lazy
        (use core = ModuleDefinition.ReadModule corePath
         let types = filesOfTypes core
         let filesOf = readOnlyDict types

         {| Uses = List.distinct (compiledUses types @ constantUses core types)
            Folders =
             [ for definition in core.Types do
                   if definition.Namespace.StartsWith "PopSim" then
                       let files = if filesOf.ContainsKey definition then filesOf[definition] else []
                       definition.Name, files |> List.map folderOf |> List.distinct ]
            Misplaced =
             [ for definition, files in types do
                   let expected = if definition.IsPublic then "PopSim" else $"PopSim.Core.{folderOf files.Head}"

                   if definition.Namespace <> expected && not (definition.Name.StartsWith '<') then
                       $"{definition.Name} belongs in {expected}" ] |})

let private against (folders: string list) =
    let place file = List.tryFindIndex ((=) (folderOf file)) folders
    survey.Value.Uses |> List.filter (fun found -> place found.Used > place found.User)

let private expectNone (cure: string) (faults: string list) =
    if not faults.IsEmpty then
        failtest (String.concat "\n" (cure :: List.sort faults))

[<Tests>]
let tests =
    testList
        "Folders"
        [ test "every type lies in one folder, which has a place in the order" {
              [ for name, folders in survey.Value.Folders do
                    if folders.Length <> 1 || not (List.contains folders.Head order) then
                        $"{name} is in %A{folders}" ]
              |> expectNone "Move each type into one folder, or add its folder to the order."
          }

          test "an internal type takes its folder's namespace, and a public one is in PopSim" {
              survey.Value.Misplaced |> expectNone "Give each type a file with that namespace."
          }

          test "each folder uses only those before it" {
              [ for found in against order -> $"{found.User} uses {found.Name} of {found.Used}" ]
              |> expectNone "Move what is used to an earlier folder, or its user to a later one."
          }

          test "a wrong order is caught, through classes, types without code and constants" {
              let names = against (List.rev order) |> List.map _.Name
              Expect.contains names "Hazard" "A type with code"
              Expect.contains names "DrawFiller" "A type without code"
              Expect.exists names (fun name -> name.Contains '.') "A constant"
          } ]
