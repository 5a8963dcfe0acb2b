using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace PopSim;

/// <summary>Compiles, once for each type, the code that writes a value's fields as words. It calls none of the user's.</summary>
internal static class FieldWriters
{
    private const int DeepestInlined = 4; // Beyond it, types are looked up, so that a recursive one has an end.

    private static readonly ConditionalWeakTable<Type, Action<object, FieldWords>> ByRuntimeType = [];

    public static Action<T, FieldWords> Of<T>() => Compiled<T>.Writer;

    public static Action<object, FieldWords> OfRuntimeType(Type type) =>
        ByRuntimeType.GetOrAdd(type, static type =>
            Compile<object>(
                (value, words) =>
                    type.IsValueType || type == typeof(string)
                        ? Write(Convert(value, type), words, 0)
                        : WriteFields(Convert(value, type), words, 0)
            )
        );

    private static Action<T, FieldWords> Compile<T>(Func<Expression, Expression, Expression> body)
    {
        ParameterExpression value = Parameter(typeof(T));
        ParameterExpression words = Parameter(typeof(FieldWords));
        return Lambda<Action<T, FieldWords>>(body(value, words), value, words).Compile();
    }

    private static Expression Write(Expression value, Expression words, int depth)
    {
        Type type = value.Type;
        if (type == typeof(double) || type == typeof(float))
            return Call(words, nameof(FieldWords.AddNumber), null, Convert(value, typeof(double)));
        if (type == typeof(decimal))
            return Call(words, nameof(FieldWords.AddDecimal), null, value);
        if (type == typeof(DateTime))
            return Call(words, nameof(FieldWords.AddDate), null, value);
        if (ValueTypes.IsScalar(type))
            return Call(words, nameof(FieldWords.Add), null, Bits(value));
        if (type == typeof(string))
            return Call(words, nameof(FieldWords.AddText), null, value);
        if (type.IsValueType)
            return WriteFields(value, words, depth);
        if (!type.IsSealed || depth > DeepestInlined)
            return Call(words, nameof(FieldWords.AddObject), null, Convert(value, typeof(object)));
        return IfThenElse(
            ReferenceEqual(value, Constant(null)),
            Call(words, nameof(FieldWords.Add), null, Constant(0L)),
            Block(Call(words, nameof(FieldWords.Add), null, Constant(1L)), WriteFields(value, words, depth))
        );
    }

    private static Expression WriteFields(Expression value, Expression words, int depth) =>
        ValueTypes.IsItsFields(value.Type)
            ? Block(
                ValueTypes
                    .FieldsOf(value.Type)
                    .Select(field => Write(Field(value, field), words, depth + 1))
                    .Append(Empty())
            )
            : Call(words, nameof(FieldWords.Refuse), null);

    private static UnaryExpression Bits(Expression scalar) =>
        Convert(
            Type.GetTypeCode(scalar.Type) == TypeCode.Boolean
                ? Condition(Convert(scalar, typeof(bool)), Constant(1), Constant(0))
                : scalar,
            typeof(long)
        );

    private static class Compiled<T>
    {
        public static readonly Action<T, FieldWords> Writer = Compile<T>((value, words) => Write(value, words, 0));
    }
}
