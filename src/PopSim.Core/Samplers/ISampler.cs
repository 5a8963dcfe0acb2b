using PopSim.Core.Models;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Draws random events and has them carried out.</summary>
internal interface ISampler
{
    /// <summary>
    /// Moves the clock to its due date or to the pause, whichever is first, or less far if the agenda must look sooner.
    /// Whatever was drawn for after a pause is kept, so that pausing changes no draw.
    /// </summary>
    void Advance(double pause);
}

/// <summary>An engine put together: its sampler, its lives as an action sees them, and its phases of the agenda.</summary>
internal sealed record EngineParts<T>(ISampler Sampler, IEditable<T> Population, Phase[] Phases);
