/// Gillespie's method for an epidemic, with nothing else, for the filters that are written by hand.
module Bench.PlainEpidemic

/// The well and the ill after one unit of time. It is inlined, so that it costs what a loop written in place would.
let inline advance
    ([<InlineIfLambda>] waitAt: float -> float)
    ([<InlineIfLambda>] uniform: unit -> float)
    (contact: float)
    (recovery: float)
    (struct (wellBefore: float, illBefore: float))
    : struct (float * float) =
    let mutable well = wellBefore
    let mutable ill = illBefore
    let mutable time = 0.0

    while time < 1.0 && ill > 0.0 do
        let infection = contact * well * ill
        let rate = infection + recovery * ill
        time <- time + waitAt rate

        if time < 1.0 then
            if uniform () * rate < infection then
                well <- well - 1.0
                ill <- ill + 1.0
            else
                ill <- ill - 1.0

    struct (well, ill)
