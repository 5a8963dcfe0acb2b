using System.Runtime.InteropServices;

namespace PopSim.Core.Hazards;

/// <summary>A recorded <see cref="Formula"/>: its steps in order, which formulas of one shape share, and its own constants.</summary>
internal readonly partial struct Expression
{
    // The latest shape with each hash. Losing one costs only an array, so this needs no lock and cannot grow.
    private static readonly Instruction[]?[] Shapes = new Instruction[256][];

    private readonly Instruction[] code;
    private readonly double[] constants;

    private Expression(Instruction[] code, double[] constants) => (this.code, this.constants) = (code, constants);

    /// <summary>The last step gives the formula's value.</summary>
    public ReadOnlySpan<Instruction> Code => code;

    public Clocks Clocks => code[^1].Clocks;

    /// <summary>Runs a user's function of one number, once.</summary>
    public static Expression Record(Func<Formula, Formula> formula) => Of(Require.Given(formula)(Formula.X));

    public static Expression Of(Formula formula)
    {
        int size = Require.Given(formula).Size;
        var writer = new Writer(stackalloc Instruction[size], stackalloc double[size]);
        writer.Write(formula);
        ReadOnlySpan<Instruction> steps = writer.Steps;
        ref Instruction[]? shape = ref Shapes[writer.Hash % Shapes.Length];
        Instruction[]? known = shape;
        if (known is null || !steps.SequenceEqual(known))
            shape = known = steps.ToArray();
        return new Expression(known, writer.Constants.ToArray());
    }

    public bool SharesShapeWith(in Expression other) => code == other.code;

    /// <summary>Whether the step raises to a constant whole power, so that its base may be negative.</summary>
    public bool IsWholePower(in Instruction step) =>
        code[step.Right] is { Operation: Operation.Constant } power && double.IsInteger(constants[power.Left]);

    public override string ToString() => Print(code.Length - 1, 0);

    // Brackets go round whatever binds less tightly than its place asks.
    private string Print(int place, int tightness)
    {
        Instruction step = code[place];
        string name = step.Operation.ToString().ToLowerInvariant();
        (string text, int own) = step.Operation switch
        {
            Operation.Constant => (Say($"{constants[step.Left]}"), constants[step.Left] < 0 ? 3 : 5),
            <= Operation.Duration => (name, 5),
            Operation.Add => ($"{Print(step.Left, 1)} + {Print(step.Right, 2)}", 1),
            Operation.Subtract or Operation.Lag => ($"{Print(step.Left, 1)} - {Print(step.Right, 2)}", 1),
            Operation.Multiply => ($"{Print(step.Left, 2)} * {Print(step.Right, 3)}", 2),
            Operation.Divide => ($"{Print(step.Left, 2)} / {Print(step.Right, 3)}", 2),
            Operation.Negate => ($"-{Print(step.Left, 5)}", 3),
            Operation.Pow => ($"{Print(step.Left, 5)} ** {Print(step.Right, 5)}", 4),
            Operation.Min or Operation.Max => ($"{name}({Print(step.Left, 0)}, {Print(step.Right, 0)})", 5),
            _ => ($"{name}({Print(step.Left, 0)})", 5),
        };
        return own < tightness ? $"({text})" : text;
    }

    [StructLayout(LayoutKind.Auto)]
    private ref struct Writer(Span<Instruction> steps, Span<double> constants)
    {
        private readonly Span<Instruction> steps = steps;
        private readonly Span<double> constants = constants;
        private short stepCount;
        private short constantCount;

        public uint Hash { get; private set; }

        public readonly ReadOnlySpan<Instruction> Steps => steps[..stepCount];

        public readonly ReadOnlySpan<double> Constants => constants[..constantCount];

        /// <summary>Writes the formula's steps, and gives the place of the last.</summary>
        [MethodImpl(AggressiveOptimization)]
        public short Write(Formula formula)
        {
            short left = 0;
            short right = 0;
            Clocks clocks = formula.Operation switch
            {
                Operation.X or Operation.Age => Clocks.Age,
                Operation.Time => Clocks.Time,
                Operation.Duration => Clocks.Duration,
                _ => Clocks.None,
            };
            if (formula.Left is not null)
            {
                left = Write(formula.Left);
                right = formula.Right is null || formula.Right == formula.Left ? left : Write(formula.Right);
                clocks = steps[left].Clocks | steps[right].Clocks;
            }
            else if (formula.Operation == Operation.Constant)
                constants[left = constantCount++] = formula.Value;
            Hash = (31 * Hash) + (uint)formula.Operation;
            steps[stepCount] = new Instruction(formula.Operation, clocks, left, right);
            return stepCount++;
        }
    }
}
