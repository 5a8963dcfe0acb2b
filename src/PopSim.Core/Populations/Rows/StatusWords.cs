namespace PopSim.Core.Populations;

internal enum Vitality
{
    Unknown,
    Alive,
    Departed,
    Dead,
}

/// <summary>What the usual words for a status say of a life.</summary>
internal static class StatusWords
{
    public const string Cure = "Say which values mean death with ReadOptions.status";

    public static Vitality Of(string word) =>
        word.ToLowerInvariant() switch
        {
            "alive" or "living" or "survived" or "censored" or "censor" or "vivant" or "lebend" or "vivo" =>
                Vitality.Alive,
            "lost"
            or "lost to follow-up"
            or "lost to follow up"
            or "ltfu"
            or "withdrawn"
            or "withdrawal"
            or "lapsed"
            or "lapse"
            or "surrendered"
            or "emigrated"
            or "emigration"
            or "departed"
            or "departure" => Vitality.Departed,
            "dead" or "died" or "death" or "deceased" or "décédé" or "verstorben" or "fallecido" => Vitality.Dead,
            _ => Vitality.Unknown,
        };
}
