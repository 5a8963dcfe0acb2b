namespace PopSim.Core.Models;

/// <summary>Which scopes and modifiers go with which rates.</summary>
internal static class ScopeRules
{
    /// <summary>What is wrong with the rate, with its cure; or null.</summary>
    public static string? Problem<T>(Term<T> rate) =>
        (rate, rate.Scope) switch
        {
            ({ IsTotal: true }, _) when rate.IsScoped =>
                "a scope, scaledByGroup or scaledByLinks on a poisson rate, which belongs to nobody. Remove it, or give each individual a rate.",
            ({ Pair: Competing<T> }, not (null or WithinScope<T>)) =>
                $"{rate.Scope!.Keyword} on a competition, which takes only within. Write it as an interaction.",
            ({ HasPartner: false }, { IsLocal: false }) =>
                $"{rate.Scope!.Keyword} on a rate without partners. Put it after a rateFrom or an interaction.",
            ({ HasPartner: false, Scale: null }, not null) =>
                $"{rate.Scope!.Keyword} on a rate that sees nobody. Add a scaledBy, or put it after a rateFrom or an interaction.",
            ({ IsPerCapita: true, HasPartner: false }, _) =>
                "perCapita on a rate without partners. Divide by now.Alive in its scaledBy.",
            ({ IsPerCapita: true }, null or { HasGroups: false, Link: null }) =>
                "perCapita without within, mixing or along. Add one; or, to divide by everyone, use scaledBy.",
            _ => null,
        };
}
