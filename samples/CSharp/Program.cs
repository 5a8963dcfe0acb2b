// An epidemic with a vaccination campaign, in C#. Run it with: dotnet run -c Release --project samples/CSharp
using PopSim;

Tally<Health> infected = Tally.Count<Health>(health => health == Health.Infected);
Tally<Health> susceptible = Tally.Count<Health>(health => health == Health.Susceptible);
Variable contact = new("contact", 0.3);

Model<Health> epidemic = Model.Create(
    Events
        .Swap<Health>("infection")
        .RateBy(health => Hazard.Constant(health == Health.Susceptible ? 1 : 0))
        .ScaledBy(now => now.ValueOf(contact) * now[infected] / now.Alive)
        .Becomes((_, _) => Health.Infected),
    Events
        .Swap<Health>("recovery")
        .RateBy(health => health == Health.Infected ? Hazard.Gamma(4, 0.4).OverDuration() : Hazard.Zero)
        .Becomes((_, _) => Health.Immune),
    Model.Whenever<Health>(
        "vaccination",
        now => now[susceptible] <= 95_000,
        (rng, population) =>
        {
            population.Set(contact, 0.25);
            foreach (
                Individual<Health> person in population.Sample(rng, 40_000, health => health == Health.Susceptible)
            )
                population.Update(person.Id, _ => Health.Immune);
        }
    ),
    Model.StopWhen<Health>(now => now[infected] == 0)
);

Population<Health> town = Population.Create(100_000, i => (Age: 0.0, i < 100 ? Health.Infected : Health.Susceptible));
Run<Health> run = Simulation.Create(town, horizon: 1000, epidemic).WithSeed(7).Run();

Console.WriteLine(run);
Console.WriteLine(run.Log);
double[] days = [10, 20, 30, 40, 50];
foreach ((double day, int count) in days.Zip(run.Population.CountsOver(days, health => health == Health.Infected)))
    Console.WriteLine($"Day {day}: {count:N0} infected");

// Another future of the same first twenty days.
RunningSimulation<Health> running = Simulation.Create(town, horizon: 1000, epidemic).WithSeed(7).Start();
running.AdvanceTo(20);
Console.WriteLine($"{running.Census[infected]:N0} infected on day 20, and then: {running.Fork(seed: 1).Finish()}");

// Independent lives need not all be in memory: here a million are drawn, run and counted a batch at a time.
Pyramid<Health> patients = new([new PyramidClass<Health>(20, 80, Health.Infected, 1)]);
Model<Health> illness = Model.Create(Events.Death<Health>("death").Rate(Hazard.Gompertz(5e-5, 0.09)));
BatchResult<LexisTable> cohort = Batches
    .Create(Batches.FromPyramid(patients, 1_000_000), horizon: 10, illness)
    .WithSeed(7)
    .Run(batch => Lexis.ByPeriod(batch.Population, [20, 50, 90], [0, 10]));
Console.WriteLine(cohort.Total);

internal enum Health
{
    Susceptible,
    Infected,
    Immune,
}
