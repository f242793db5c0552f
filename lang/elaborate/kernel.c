// Elaborates a kernel written by hand. Nobody declares the type of its state: it is the least that
// holds what all four functions give when they are given that type.
#include "lang/elaborate/elaborator.h"

enum {
    // Decimal places that still grow after this many rounds grow with every iteration of the
    // kernel too, so its reals are inexact.
    ROUNDS_FOR_PLACES = 4,
    MOST_ROUNDS = 32,
};

typedef struct {
    const Variable *parameters[2];
    size_t count;
    const Term *body;
} Function;

static const Type *parameter_type(size_t part, size_t index, const Type *state) {
    if (part == KERNEL_INIT)
        return type_simple(TYPE_VERTEX);
    return part == KERNEL_PROPAGATE && index == 1 ? type_simple(TYPE_EDGE) : state;
}

// An epilogue that is not written is the identity.
static bool elaborate_part(Elaborator *elaborator, const Declaration *kernel, size_t part,
                           Scope *scope, const Type *state, Function *function) {
    Arena *arena = elaborator->arena;
    const Declaration *written = kernel->parts[part];
    if (!written) {
        const Variable *value = variable_new(arena, "n", state);
        *function = (Function){{value}, 1, term_variable(arena, value)};
        return true;
    }
    Scope inner[2];
    function->count = written->parameter_count;
    for (size_t i = 0; i < function->count; i++) {
        const char *name = written->parameters[i];
        function->parameters[i] = variable_new(arena, name, parameter_type(part, i, state));
        inner[i] = scope_inside(scope, name, function->parameters[i]);
        scope = &inner[i];
    }
    function->body = elaborate(elaborator, written->body, scope, state);
    return function->body;
}

// One round: `state` joined with what each function gives. Null on failure.
static const Type *widen(Elaborator *elaborator, const Declaration *kernel, Scope *scope,
                         const Type *state, Function *functions) {
    Arena *arena = elaborator->arena;
    for (size_t part = 0; part < KERNEL_PART_COUNT; part++) {
        if (!elaborate_part(elaborator, kernel, part, scope, state, &functions[part]))
            return NULL;
        const Term *body = functions[part].body;
        const Type *wider = type_join(arena, state, body->type);
        if (!wider) {
            elaborator_fail(
                elaborator, NULL, scope, "%s gives %s, but the kernel's value is %s",
                kernel_part_name(part), elaborator_describe(elaborator, body),
                elaborator_describe(elaborator, term_literal(arena, state, value_none())));
            return NULL;
        }
        if (!operator_type(arena, OPERATOR_SET, 1, &wider)) {
            elaborator_fail(elaborator, NULL, scope,
                            "%s gives %s, which a kernel cannot keep at a vertex",
                            kernel_part_name(part), elaborator_describe(elaborator, body));
            return NULL;
        }
        state = wider;
    }
    return state;
}

// `after`, with inexact reals wherever it has more places than `before`.
static const Type *give_up_places(Arena *arena, const Type *before, const Type *after) {
    if (after->kind == TYPE_REAL && before->kind == TYPE_REAL && before->places != after->places)
        return type_simple(TYPE_REAL);
    if (after->count == 0 || before->count != after->count)
        return after;
    const Type **elements = ARENA_ARRAY(arena, const Type *, after->count);
    for (size_t i = 0; i < after->count; i++)
        elements[i] = give_up_places(arena, before->elements[i], after->elements[i]);
    return after->kind == TYPE_SET ? type_set(arena, elements[0])
                                   : type_tuple(arena, after->count, elements);
}

static const Term *assemble(Arena *arena, const Declaration *kernel, Span span, const Type *state,
                            const Function *functions) {
    const Term *parts[KERNEL_PART_COUNT];
    for (size_t part = 0; part < KERNEL_PART_COUNT; part++) {
        parts[part] = term_convert(arena, functions[part].body, state);
        for (size_t i = functions[part].count; i > 0; i--)
            parts[part] = term_new(arena, (Term){.kind = TERM_FUNCTION,
                                                 .type = state,
                                                 .span = span,
                                                 .variable = functions[part].parameters[i - 1],
                                                 .count = 1,
                                                 .children = &parts[part]});
    }
    return term_new(arena, (Term){.kind = TERM_KERNEL,
                                  .type = state,
                                  .span = span,
                                  .spelling = kernel->name,
                                  .count = KERNEL_PART_COUNT,
                                  .children = parts});
}

const Term *elaborate_kernel(Elaborator *elaborator, const Declaration *kernel, Scope *scope) {
    Arena *arena = elaborator->arena;
    Function functions[KERNEL_PART_COUNT];
    const Type *state = type_simple(TYPE_NONE);
    elaborator->analyses++;
    for (size_t round = 0; round < MOST_ROUNDS; round++) {
        const Type *wider = widen(elaborator, kernel, scope, state, functions);
        if (!wider)
            return NULL;
        if (wider->kind == TYPE_NONE) // any type would do; later stages need one
            wider = type_simple(TYPE_INTEGER);
        if (type_equal(wider, state))
            return assemble(arena, kernel, query_span(NULL, scope), state, functions);
        state = round < ROUNDS_FOR_PLACES ? wider : give_up_places(arena, state, wider);
    }
    return elaborator_fail(elaborator, NULL, scope,
                           "the kernel's value has no type: it grows at every step");
}
