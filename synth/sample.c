// Evaluates lowered terms on made-up inputs. What is not a pure operator is a pseudo-random
// function of its arguments, as it is an unknown function to the solver.
#include "synth/sample.h"

#include <math.h>

#include "synth/solver/fingerprint.h"

// Numbers are drawn from a narrow window so that ties and changes of order are common.
enum { WINDOW = 9, MOST_LITERALS = 32, MOST_REFUTING_DRAWS = 300 };

struct SampleBinding {
    const Variable *variable;
    Value value;
    const SampleBinding *outer;
};

static uint64_t next(uint64_t *state) {
    *state = fingerprint_hash(*state, "next", 4);
    return *state >> 8;
}

static Value any_literal(const Sample *sample, uint64_t *state) {
    const Synthesis *synthesis = sample->synthesis;
    if (synthesis->literal_count == 0)
        return value_none();
    return synthesis->literals[next(state) % synthesis->literal_count];
}

static double pick_number(const Sample *sample, int places, Range range, uint64_t *state) {
    double low = fmax(range.low, fmin(-WINDOW / 2.0, range.high - WINDOW));
    Value near = any_literal(sample, state);
    if (next(state) % 4 == 0 && (near.kind == TYPE_INTEGER || near.kind == TYPE_REAL) &&
        value_number(near) >= range.low && value_number(near) <= range.high)
        low = fmax(range.low, value_number(near) - WINDOW / 2.0);
    double high = fmin(range.high, low + WINDOW);
    double number = low + (high - low) * (double)(next(state) % 1001) / 1000;
    if (high - low > 3)
        places = 0;
    number = decimal_round(number, places == PLACES_INEXACT || places > 3 ? 3 : places);
    return number >= range.low && number <= range.high ? number : high;
}

static Value pick(const Sample *sample, const Type *type, Range range, uint64_t *state);

static Value pick_compound(const Sample *sample, const Type *type, uint64_t *state) {
    size_t count = type->kind == TYPE_SET ? next(state) % 4 : type->count;
    Value *items = ARENA_ARRAY(sample->arena, Value, count);
    for (size_t i = 0; i < count; i++) {
        const Type *item = type->elements[type->kind == TYPE_SET ? 0 : i];
        items[i] = pick(sample, item, (Range){.high = WINDOW}, state);
    }
    return type->kind == TYPE_SET ? value_set(sample->arena, count, items)
                                  : value_tuple(sample->arena, count, items);
}

static Value pick(const Sample *sample, const Type *type, Range range, uint64_t *state) {
    static const char *const TEXTS[] = {"a", "m", "z"};
    if (range.may_be_none && next(state) % 5 == 0)
        return value_none();
    if (type_is_number(type) && range.may_be_infinity && next(state) % 8 == 0)
        return value_real(INFINITY);
    if (type_is_number(type) && range.may_be_minus_infinity && next(state) % 8 == 0)
        return value_real(-INFINITY);
    switch (type->kind) {
    case TYPE_BOOLEAN:
        return value_boolean(range.low == range.high ? range.low > 0 : next(state) % 2 == 0);
    case TYPE_INTEGER: {
        double number = pick_number(sample, 0, range, state);
        return fabs(number) < 0x1p62 ? value_integer((int64_t)number) : value_real(number);
    }
    case TYPE_REAL:
        return value_real(pick_number(sample, type->places, range, state));
    case TYPE_TEXT: {
        Value text = any_literal(sample, state);
        return text.kind == TYPE_TEXT && next(state) % 2 ? text
                                                         : value_text(TEXTS[next(state) % 3]);
    }
    case TYPE_VERTEX:
        return value_vertex((Vertex)(next(state) % ((uint64_t)fmin(range.high, WINDOW) + 1)));
    case TYPE_EDGE: {
        Range ends = synthesis_range(sample->synthesis, sample->synthesis->vertex);
        Arc arc = {.index = next(state)};
        arc.source = pick(sample, type_simple(TYPE_VERTEX), ends, state).vertex;
        arc.target = pick(sample, type_simple(TYPE_VERTEX), ends, state).vertex;
        return value_edge(arena_copy(sample->arena, &arc, sizeof arc));
    }
    case TYPE_SET:
    case TYPE_TUPLE:
        return pick_compound(sample, type, state);
    default:
        return value_none();
    }
}

void sample_bind(Sample *sample, const Variable *variable, Value value) {
    SampleBinding binding = {variable, value, sample->bindings};
    sample->bindings = arena_copy(sample->arena, &binding, sizeof binding);
}

static Value drawn(Sample *sample, const Term *term) {
    for (const SampleBinding *binding = sample->bindings; binding; binding = binding->outer)
        if (binding->variable == term->variable)
            return binding->value;
    uint64_t state = fingerprint_hash(sample->seed, &sample->draws, sizeof sample->draws);
    sample->draws++;
    Value value = pick(sample, term->type, synthesis_range(sample->synthesis, term), &state);
    sample_bind(sample, term->variable, value);
    return value;
}

static Value unknown(Sample *sample, const Term *term) {
    uint64_t state = ~sample->seed;
    if (term->kind == TERM_ATTRIBUTE) {
        state = fingerprint_hash(state, &term->attribute, sizeof term->attribute);
        state = fingerprint_value(state, sample_evaluate(sample, term->children[0]));
    } else if (term->kind == TERM_AT) { // by the map's place: its address differs from run to run
        const Kernel *kernel = sample->synthesis->kernel;
        for (size_t i = 0; i < kernel->map_count; i++)
            if (kernel->maps[i] == term->children[0]->variable)
                state = fingerprint_value(state + i, sample_evaluate(sample, term->children[1]));
    } else {
        Application application = fingerprint_application(sample->arena, term);
        state = fingerprint_hash(state, application.symbol, application.symbol_length);
        for (size_t i = 0; i < application.argument_count; i++)
            state = fingerprint_value(state, sample_evaluate(sample, application.arguments[i]));
    }
    return pick(sample, term->type, synthesis_range(sample->synthesis, term), &state);
}

Value sample_evaluate(Sample *sample, const Term *term) {
    if (term->kind == TERM_LITERAL)
        return term->value;
    if (term->kind == TERM_VARIABLE)
        return drawn(sample, term);
    if (term->kind != TERM_OPERATION || term->operation >= OPERATOR_VERTICES)
        return unknown(sample, term);
    if (term->operation == OPERATOR_IF) {
        bool condition = value_is_true(sample_evaluate(sample, term->children[0]));
        return sample_evaluate(sample, term->children[condition ? 1 : 2]);
    }
    Value few[2] = {0};
    Value *operands = term->count <= 2 ? few : ARENA_ARRAY(sample->arena, Value, term->count);
    for (size_t i = 0; i < term->count; i++) {
        operands[i] = sample_evaluate(sample, term->children[i]);
        if (term->operation == OPERATOR_DEFAULT && !value_is_none(operands[i]))
            return operands[i];
    }
    return operator_apply(&(Arithmetic){.arena = sample->arena}, term->operation, term->type,
                          term->count, operands);
}

bool sample_agree(Value a, Value b) {
    if (value_compare(a, b) == 0)
        return true;
    if ((a.kind != TYPE_REAL && b.kind != TYPE_REAL) || value_is_none(a) || value_is_none(b))
        return false;
    double x = value_number(a), y = value_number(b);
    return isfinite(x - y) && fabs(x - y) <= 1e-11 * fmax(1, fmax(fabs(x), fabs(y)));
}

const Value *sample_refute(const Synthesis *synthesis, const Obligation *obligation) {
    Value *witness = NULL;
    for (uint64_t seed = 0;
         !witness && seed < MOST_REFUTING_DRAWS && !report_should_stop(synthesis->report); seed++) {
        Arena scratch = {0};
        Sample sample = {.synthesis = synthesis, .arena = &scratch, .seed = seed};
        Value wanted = obligation->equal_to ? sample_evaluate(&sample, obligation->equal_to)
                                            : value_boolean(true);
        if ((!obligation->premise ||
             value_is_true(sample_evaluate(&sample, obligation->premise))) &&
            !sample_agree(sample_evaluate(&sample, obligation->claim), wanted))
            witness = ARENA_ARRAY(synthesis->arena, Value, obligation->watched_count);
        for (size_t i = 0; witness && i < obligation->watched_count; i++)
            witness[i] =
                value_copy(synthesis->arena, sample_evaluate(&sample, obligation->watched[i]));
        arena_free(&scratch);
    }
    return witness;
}

void sample_collect_literals(Synthesis *synthesis, const Term *term) {
    if (term->kind == TERM_LITERAL && synthesis->literal_count < MOST_LITERALS &&
        (term->value.kind == TYPE_TEXT || type_is_number(term->type)))
        ARENA_PUSH(synthesis->arena, synthesis->literals, synthesis->literal_count, term->value);
    for (size_t i = 0; i < term->count; i++)
        sample_collect_literals(synthesis, term->children[i]);
}
