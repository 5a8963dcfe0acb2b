/// The target test-checked sets POPSIM_RANGE_CHECKS, and these then prove that the core under test has the checks.
module Tests.RangeCheckTests

open System
open System.Numerics
open Expecto
open PopSim
open PopSim.Core.Vectors

let private length = 2 * Vector<float>.Count
let private items = Unchecked<float> length

/// Each access, with the last index that it may be given.
let private accesses: (string * int * (int -> unit)) list =
    [ "an item", length - 1, (fun index -> items[index] |> ignore)
      "a held item", length - 1, (fun index -> Held<float>(items).Item index |> ignore)
      "a vector", length - Vector<float>.Count, (fun index -> Held<float>(items).VectorAt index |> ignore)
      "the first items", length, (fun count -> Held<float>(items).First(count).Length |> ignore) ]

[<Tests>]
let tests =
    testList
        "Range checks"
        [ if Environment.GetEnvironmentVariable "POPSIM_RANGE_CHECKS" = "1" then
              for name, last, access in accesses do
                  test $"{name} cannot be read out of range" {
                      access 0
                      access last
                      Expect.throws (fun () -> access (last + 1)) "Past the end"
                      Expect.throws (fun () -> access -1) "Before the start"
                  } ]
