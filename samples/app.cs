// A whole program in one file. It simulates, saves, reads back and checkpoints, and fails if anything differs.
// Copy it to a folder outside the checkout, and run `dotnet run app.cs`. docs/csharp.md says how to add the feed.
#:package PopSim.Core@0.*

using PopSim;

Hazard mortality = Hazard.Gompertz(3e-5, 0.095);
Model<Person> care = Model.Create(
    Events.Death<Person>("death").RateBy(p => p.Ill ? 3 * mortality : mortality),
    Events
        .Swap<Person>("onset")
        .RateBy(p => Hazard.Constant(p.Ill ? 0 : 0.03))
        .Becomes((rng, e) => e.Traits with { Ill = true })
);
Population<Person> cohort = Population.Create(
    2000,
    i => (65.0, new Person(i % 2 == 0 ? "north" : "south", false)),
    2025
);
Simulation<Person> simulation = Simulation.Create(cohort, 2045, care);
DirectoryInfo folder = Directory.CreateTempSubdirectory("popsim");

try
{
    Population<Person> lives = simulation.WithSeed(1).Run().Population;
    string csv = Path.Combine(folder.FullName, "lives.csv");
    string parquet = Path.Combine(folder.FullName, "lives.parquet");
    lives.WriteCsv(csv);
    lives.WriteParquet(parquet);
    Check("CSV reads back", PopulationFile.Read<Person>(csv).Lives().SequenceEqual(lives.Lives()));
    Check("Parquet reads back", PopulationFile.Read<Person>(parquet).Lives().SequenceEqual(lives.Lives()));

    string checkpoint = Path.Combine(folder.FullName, "checkpoint.txt");
    Ensemble<Survivors> Replicates(int count) => Ensemble.Create(count, _ => Count(simulation.Run())).WithSeed(1);
    Replicates(20).WithCheckpoint(checkpoint).Run();
    Survivors[] resumed = Replicates(40).WithCheckpoint(checkpoint).Run().Values();
    Check("a checkpoint resumes", resumed.SequenceEqual(Replicates(40).Run().Values()));
    Console.WriteLine($"Ill in 2045: {Summary.Mean(resumed.Select(one => (double)one.Ill), 0.95)}");
}
finally
{
    folder.Delete(recursive: true);
}

static Survivors Count(Run<Person> run) => new(run.Population.Alive, run.Population.CountAlive(p => p.Ill));

static void Check(string claim, bool holds) =>
    Console.WriteLine(holds ? $"Checked: {claim}" : throw new InvalidOperationException($"It is false that {claim}."));

internal sealed record Person(string Region, bool Ill);

internal sealed record Survivors(int Alive, int Ill);
