/// A country of three regions, with migration and with fertility by parity. projection.fsx projects it. Its own figures are made up.
module Country

open PopSim
open PopSim.FSharp

[<Struct>]
type Person = { Male: bool; Region: int; Children: int }

let shares: float[] = [| 0.5; 0.3; 0.2 |]
let byParity: float[] = [| 1.1; 1.4; 0.5 |] // The last is for two children or more.
let moving: Hazard = Hazard.step [ 0.0, 0.01; 20.0, 0.04; 35.0, 0.01 ]
let leaving: Hazard = Hazard.step [ 20.0, 0.004; 40.0, 0.001 ]

/// Immigrants are counted in records a year.
let demography (women: Hazard) (men: Hazard) (fertility: Hazard) (immigrants: float) : Model<Person> =
    model {
        inRecords
        maxAge 120.0
        death "death" { rateBy (fun p -> if p.Male then men else women) }
        departure<Person> "emigration" { rate leaving }

        birth "birth" {
            rateBy (fun p -> if p.Male then Hazard.zero else byParity[p.Children] * fertility)
            child (fun rng e -> { Male = rng.Bernoulli 0.512; Region = e.Traits.Region; Children = 0 })
            parentBecomes (fun _ e -> { e.Traits with Children = min 2 (e.Traits.Children + 1) })
        }

        swap "move" {
            rate moving
            becomes (fun rng e -> { e.Traits with Region = (e.Traits.Region + rng.Next(1, 3)) % 3 })
        }

        entry "immigration" {
            poisson (Hazard.constant immigrants)
            newcomer (fun rng _ -> rng.Uniform(20.0, 40.0), { Male = rng.Bernoulli 0.5; Region = 0; Children = 0 })
        }
    }

/// Shares a pyramid by sex out among the regions. Women are childless up to 25, and have two children from 32.
let divided (scale: float) (pyramid: Pyramid<{| Male: bool |}>) : Pyramid<Person> =
    Pyramid
        [ for row in pyramid.Classes do
              let children =
                  if row.Group.Male || row.AgeFrom < 25.0 then 0
                  elif row.AgeFrom < 32.0 then 1
                  else 2

              for region, share in Seq.indexed shares ->
                  PyramidClass(
                      row.AgeFrom,
                      row.AgeTo,
                      { Male = row.Group.Male; Region = region; Children = children },
                      scale * share * row.Count
                  ) ]
