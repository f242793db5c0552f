// Terms for order and sameness in the presence of none, replacement, and simplification.
#include "synth/logic.h"

const Term *logic_boolean(Arena *arena, bool boolean) {
    return term_literal(arena, type_simple(TYPE_BOOLEAN), value_boolean(boolean));
}

const Term *logic_integer(Arena *arena, int64_t integer) {
    return term_literal(arena, type_simple(TYPE_INTEGER), value_integer(integer));
}

const Term *logic_and(Arena *arena, const Term *a, const Term *b) {
    if (!a || !b)
        return a ? a : b;
    return term_binary(arena, OPERATOR_AND, a, b);
}

const Term *logic_guard(Arena *arena, const Term *condition, const Term *term) {
    if (!condition)
        return term;
    return term_if(arena, condition, term, term_literal(arena, term->type, value_none()));
}

const Term *logic_holds(Arena *arena, const Term *condition) {
    if (!condition)
        return logic_boolean(arena, true);
    return term_binary(arena, OPERATOR_DEFAULT, condition, logic_boolean(arena, false));
}

const Term *logic_present(Arena *arena, const Term *a) {
    return logic_holds(arena, term_binary(arena, OPERATOR_EQUAL, a, a));
}

static const Term *absent(Arena *arena, const Term *a) {
    return term_unary(arena, OPERATOR_NOT, logic_present(arena, a));
}

static const Term *compared(Arena *arena, Operator relation, const Term *a, const Term *b,
                            const Term *if_one_is_none) {
    const Term *comparison = term_binary(arena, relation, a, b);
    return comparison ? term_binary(arena, OPERATOR_DEFAULT, comparison, if_one_is_none) : NULL;
}

const Term *logic_same(Arena *arena, const Term *a, const Term *b) {
    return compared(arena, OPERATOR_EQUAL, a, b,
                    logic_and(arena, absent(arena, a), absent(arena, b)));
}

const Term *logic_better(Arena *arena, Reducer reducer, const Term *a, const Term *b) {
    return compared(arena, reducer == REDUCER_MIN ? OPERATOR_LESS : OPERATOR_GREATER, a, b,
                    logic_present(arena, a));
}

const Term *logic_as_good(Arena *arena, Reducer reducer, const Term *a, const Term *b) {
    return compared(arena, reducer == REDUCER_MIN ? OPERATOR_AT_MOST : OPERATOR_AT_LEAST, a, b,
                    absent(arena, b));
}

Operator logic_step(Reducer reducer) {
    static const Operator STEPS[] = {
        [REDUCER_MIN] = OPERATOR_MIN,     [REDUCER_MAX] = OPERATOR_MAX,
        [REDUCER_SUM] = OPERATOR_ADD,     [REDUCER_PRODUCT] = OPERATOR_MULTIPLY,
        [REDUCER_ANY] = OPERATOR_OR,      [REDUCER_ALL] = OPERATOR_AND,
        [REDUCER_UNION] = OPERATOR_UNION, [REDUCER_INTERSECT] = OPERATOR_INTERSECT};
    return STEPS[reducer];
}

const Term *logic_combine(Arena *arena, Reducer reducer, const Term *a, const Term *b) {
    const Term *both = term_binary(arena, logic_step(reducer), a, b);
    const Term *either = term_binary(arena, OPERATOR_DEFAULT, a, b);
    return term_if(arena, logic_and(arena, logic_present(arena, a), logic_present(arena, b)), both,
                   either);
}

void logic_replacing(Arena *arena, Replacements *replacements, const Term *from, const Term *to) {
    ARENA_PUSH(arena, replacements->items, replacements->count, (Replacement){from, to});
}

static const Term *replace(Arena *arena, const Term *term, void *context) {
    const Replacements *replacements = context;
    for (size_t i = 0; i < replacements->count; i++) {
        const Term *from = replacements->items[i].from;
        if (from->kind == term->kind &&
            (term->kind == TERM_VARIABLE ? from->variable == term->variable
                                         : term_equal(from, term)))
            return replacements->items[i].to;
    }
    return term_map_children(arena, term, replace, context);
}

const Term *logic_replace(Arena *arena, const Term *term, Replacements replacements) {
    return term ? replace(arena, term, &replacements) : NULL;
}

bool logic_is_true(const Term *term) {
    return term->kind == TERM_LITERAL && value_is_true(term->value);
}

// Whether `operand`, on the given side of a binary operator, leaves the other side as it is.
static bool is_unit(Operator operation, const Term *operand, size_t side) {
    if (operand->kind != TERM_LITERAL)
        return false;
    Value value = operand->value;
    if (value.kind == TYPE_BOOLEAN)
        return operation == (value.boolean ? OPERATOR_AND : OPERATOR_OR);
    if (value.kind != TYPE_INTEGER && value.kind != TYPE_REAL)
        return false;
    if (operation == OPERATOR_ADD || (operation == OPERATOR_SUBTRACT && side == 1))
        return value_number(value) == 0;
    return operation == OPERATOR_MULTIPLY && value_number(value) == 1;
}

static const Term *computed(Arena *arena, const Term *term) {
    Value operands[3];
    if (term->operation >= OPERATOR_TUPLE && term->operation != OPERATOR_CONVERT)
        return term;
    if (term->type->kind == TYPE_SET || term->type->kind == TYPE_TUPLE)
        return term;
    for (size_t i = 0; i < term->count; i++) {
        if (term->children[i]->kind != TERM_LITERAL)
            return term;
        operands[i] = term->children[i]->value;
    }
    Arithmetic arithmetic = {.arena = arena};
    Value value = operator_apply(&arithmetic, term->operation, term->type, term->count, operands);
    // An overflow is left for the engine to warn of.
    return arithmetic.overflowed ? term : term_literal(arena, term->type, value);
}

static const Term *simplify(Arena *arena, const Term *term, void *unused) {
    term = term_map_children(arena, term, simplify, unused);
    if (term->kind != TERM_OPERATION)
        return term;
    if (term->operation == OPERATOR_IF && term->children[0]->kind == TERM_LITERAL)
        return term->children[logic_is_true(term->children[0]) ? 1 : 2];
    for (size_t side = 0; term->count == 2 && side < 2; side++)
        if (is_unit(term->operation, term->children[side], side))
            return term_convert(arena, term->children[1 - side], term->type);
    return computed(arena, term);
}

const Term *logic_simplify(Arena *arena, const Term *term) {
    return simplify(arena, term, NULL);
}
