namespace PopSim.Core.Demography;

internal enum PaymentKind
{
    Continuous,
    InAdvance,
    InArrears,
    Anniversaries,
    Event,
    Death,
    Departure,
    Birth,
    Entry,
}
