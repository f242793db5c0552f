// Reductions over sets and passes over the vertices. A pass of plain totals is the framework's
// parallel reduction. Anything else is a loop, whose body may run traversals: a lane for each turn.
#include "backends/driver.h"

#include <math.h>

#include "synth/logic.h"

typedef struct Total Total;
struct Total {
    Reducer reducer;
    const Term *body, *result; // `result` stands for the outcome, and gives its type and range
    const char *name, *key;    // `key` is the best body so far of argmin and its like
    const Total *witnesses;    // see add_witnesses; or null
};

// Whether an element is inf in a sum or zero in a product; whether one is -inf in a sum or infinite
// in a product; and the sign of a product.
enum { WITNESS_ONE, WITNESS_OTHER, WITNESS_SIGN, MOST_WITNESSES };

static Range or_none(Range range) {
    range.may_be_none = true;
    return range;
}

static bool is_scalar(Reducer reducer) {
    return reducer <= REDUCER_ALL;
}

// One step on two operands in the total's form.
static const char *combine(Driver *driver, const Total *total, const char *a, const char *b) {
    Range range = or_none(driver_range(driver, total->result));
    Text text = {0};
    if (!c_print_reduce(&driver->printer, total->reducer, total->result->type,
                        driver_form(driver, total->result), (COperand){a, range},
                        (COperand){b, range}, &text))
        driver_refuse(driver, "a program takes the %s only of single values, not of tuples or sets",
                      reducer_name(total->reducer));
    return text_finish(&text, driver->arena);
}

static const char *contribution(Driver *driver, const Total *total) {
    return print_as(driver, total->body, total->result->type, driver_form(driver, total->result));
}

static void declare(Driver *driver, Total *total, const char *wish) {
    total->name = driver_bind(driver, wish, (Binding){0});
    if (total->result->type->kind == TYPE_SET) {
        driver_line(driver, "%s %s{%s};", set_type_name(total->result->type), total->name,
                    total->reducer == REDUCER_INTERSECT ? "true" : "");
    } else {
        Form form = driver_form(driver, total->result);
        driver_line(driver, "%s %s = %s;", c_form_name(form), total->name, form_none(form));
    }
    if (total->reducer >= REDUCER_ARGMIN) {
        Form form = driver_form(driver, total->body);
        total->key = driver_bind(driver, "best", (Binding){0});
        driver_line(driver, "%s %s = %s;", c_form_name(form), total->key, form_none(form));
    }
}

// Elements come in ascending order, so the first of those that tie is the least.
static void choose(Driver *driver, const Total *total, const Term *element) {
    bool least = total->reducer == REDUCER_ARGMIN || total->reducer == REDUCER_ARGSMIN;
    Form form = driver_form(driver, total->body);
    const char *value = print_as(driver, total->body, total->body->type, form);
    COperand key = {driver_bind(driver, "key", (Binding){0}), {.may_be_none = true}};
    Text better = {0};
    c_print_better(least ? REDUCER_MIN : REDUCER_MAX, form, key, (COperand){total->key, key.range},
                   &better);
    driver_line(driver, "const %s %s = %s;", c_form_name(form), key.text, value);
    driver_line(driver, "if (%s) {", text_finish(&better, driver->arena));
    driver_line(driver, "%s = %s;", total->key, key.text);
    if (total->reducer < REDUCER_ARGSMIN) {
        driver_line(driver, "%s = %s;", total->name,
                    print_as(driver, element, element->type, driver_form(driver, total->result)));
    } else {
        driver_line(driver, "%s.items.clear();", total->name);
        driver_line(driver, "}");
        driver_line(driver, "if (%s == %s%s) {", key.text, total->key,
                    form == FORM_WORD ? arena_format(driver->arena, " && %s != WORD_NONE", key.text)
                                      : "");
        print_insertion(driver, total->name, element);
    }
    driver_line(driver, "}");
}

static void accumulate(Driver *driver, const Total *total, const Term *element) {
    if (total->reducer == REDUCER_UNION) {
        print_union(driver, total->name, total->body);
    } else if (total->reducer == REDUCER_INTERSECT) {
        driver_line(driver, "intersect_with(%s, %s);", total->name, print_set(driver, total->body));
    } else if (is_scalar(total->reducer)) {
        const char *value = contribution(driver, total);
        const char *name = driver_bind(driver, "next", (Binding){0});
        driver_line(driver, "const %s %s = %s;", c_form_name(driver_form(driver, total->result)),
                    name, value);
        driver_line(driver, "%s = %s;", total->name, combine(driver, total, total->name, name));
    } else {
        choose(driver, total, element);
    }
}

// The total's own range counts too, since a product may overflow and then meet a zero.
static bool needs_witnesses(const Driver *driver, Reducer reducer, const Term *result) {
    return range_may_clash(reducer, driver_range(driver, result));
}

static const Term *equals(Arena *arena, const Term *term, Value value) {
    return term_binary(arena, OPERATOR_EQUAL, term, term_literal(arena, term->type, value));
}

static Total witness_new(Driver *driver, Reducer reducer, const Term *body, double low) {
    Range range = {.low = low, .high = 1, .may_be_none = true};
    return (Total){
        .reducer = reducer, .body = body, .result = driver_named(driver, "", body->type, range)};
}

// A total takes the none of inf - inf or 0 * inf for "nothing yet", and starts afresh. So where
// that can happen, further totals note the elements that decide the result. Returns how many.
static size_t add_witnesses(Driver *driver, Total *total, Total *witnesses) {
    if (!needs_witnesses(driver, total->reducer, total->result))
        return 0;
    Arena *arena = driver->arena;
    const Term *body = total->body;
    bool sums = total->reducer == REDUCER_SUM;
    const Term *one = equals(arena, body, sums ? value_real(INFINITY) : value_integer(0));
    const Term *other =
        equals(arena, term_unary(arena, sums ? OPERATOR_NEGATE : OPERATOR_ABSOLUTE, body),
               value_real(INFINITY));
    total->witnesses = witnesses;
    witnesses[WITNESS_ONE] = witness_new(driver, REDUCER_ANY, one, 0);
    witnesses[WITNESS_OTHER] = witness_new(driver, REDUCER_ANY, other, 0);
    if (sums)
        return WITNESS_SIGN;
    const Term *negative = term_binary(arena, OPERATOR_LESS, body, logic_integer(arena, 0));
    const Term *sign = term_if(arena, negative, logic_integer(arena, -1), logic_integer(arena, 1));
    witnesses[WITNESS_SIGN] = witness_new(driver, REDUCER_PRODUCT, sign, -1);
    return MOST_WITNESSES;
}

static const Term *named(Driver *driver, const Total *total) {
    return driver_named(driver, total->name, total->result->type,
                        driver_range(driver, total->result));
}

static const Term *witnessed(Driver *driver, const Total *total) {
    Arena *arena = driver->arena;
    const Type *type = total->result->type;
    const Term *one = named(driver, &total->witnesses[WITNESS_ONE]);
    const Term *other = named(driver, &total->witnesses[WITNESS_OTHER]);
    const Term *value = named(driver, total);
    if (total->reducer == REDUCER_PRODUCT) {
        const Term *infinite =
            term_binary(arena, OPERATOR_MULTIPLY, named(driver, &total->witnesses[WITNESS_SIGN]),
                        term_literal(arena, type, value_real(INFINITY)));
        value =
            term_if(arena, one, logic_integer(arena, 0), term_if(arena, other, infinite, value));
    }
    return term_if(arena, term_binary(arena, OPERATOR_AND, one, other),
                   term_literal(arena, type, value_none()), value);
}

static const Term *outcome(Driver *driver, const Total *total) {
    if (total->reducer == REDUCER_UNION)
        driver_line(driver, "%s.settle();", total->name);
    if (!total->witnesses)
        return named(driver, total);
    Form form = driver_form(driver, total->result);
    const char *value = print_as(driver, witnessed(driver, total), total->result->type, form);
    Total settled = *total;
    settled.name = driver_bind(driver, reducer_name(total->reducer), (Binding){0});
    driver_line(driver, "const %s %s = %s;", c_form_name(form), settled.name, value);
    return named(driver, &settled);
}

static const Term *bind_element(Driver *driver, const Variable *variable) {
    Range range = range_of_type(variable->type, driver->plan->schema);
    range.may_be_none = false;
    const Term *element = driver_named(driver, driver_bind(driver, variable->name, (Binding){0}),
                                       variable->type, range);
    driver_alias(driver, variable, element);
    return element;
}

// Opens the loop over `domain`, or over V if that is null.
static const Term *open_loop(Driver *driver, const Variable *variable, const Term *domain) {
    if (domain && domain->kind == TERM_WHERE) {
        const Term *element = open_loop(driver, variable, domain->children[0]);
        driver_alias(driver, domain->variable, element);
        driver_line(driver, "if (!(%s)) continue;", print_condition(driver, domain->children[1]));
        return element;
    }
    const Term *element = bind_element(driver, variable);
    const char *name = element->variable->name;
    if (!domain || term_is_operation(domain, OPERATOR_VERTICES))
        driver_line(driver, "for (Vertex %s = 0; %s < input.vertices; %s++) {", name, name, name);
    else
        driver_line(driver, "for (const %s %s : %s.items) {",
                    c_form_name(driver_form(driver, element)), name, print_set(driver, domain));
    return element;
}

// The same domain with its set computed, which has to happen outside the loop's scope.
static const Term *lower_domain(Driver *driver, const Term *domain) {
    if (domain->kind == TERM_WHERE)
        return term_with_child(driver->arena, domain, 0, lower_domain(driver, domain->children[0]));
    return term_is_operation(domain, OPERATOR_VERTICES) ? domain : lower(driver, domain);
}

const Term *lower_reduction(Driver *driver, const Term *reduction) {
    Arena *arena = driver->arena;
    const Term *body = reduction->children[1];
    Total totals[1 + MOST_WITNESSES] = {
        {.reducer = reduction->reducer, .body = body, .result = reduction}};
    const Term *domain = lower_domain(driver, reduction->children[0]);
    if (needs_witnesses(driver, reduction->reducer, reduction)) // the body is computed only once
        totals->body = term_variable(arena, variable_new(arena, "value", body->type));
    size_t count = 1 + add_witnesses(driver, totals, totals + 1);
    for (size_t i = 0; i < count; i++)
        declare(driver, &totals[i], reducer_name(totals[i].reducer));
    DriverScope scope = driver_enter(driver);
    const Term *element = open_loop(driver, reduction->variable, domain);
    if (totals->witnesses)
        driver_alias(driver, totals->body->variable, lower_to_name(driver, body, "value"));
    for (size_t i = 0; i < count; i++)
        accumulate(driver, &totals[i], element);
    driver_line(driver, "}");
    driver_leave(driver, scope);
    return outcome(driver, totals);
}

// How often the pass and the mlet's later bindings, if they are read themselves, read a binding.
static size_t *count_readers(Driver *driver, const Term *maps, const Total *totals, size_t count) {
    size_t *readers = ARENA_ARRAY(driver->arena, size_t, maps->count);
    for (size_t i = maps->count; i-- > 0;) {
        const Variable *variable = maps->children[i]->variable;
        for (size_t j = 0; j < count; j++)
            readers[i] += term_mentions(totals[j].body, variable);
        for (size_t j = i + 1; j < maps->count; j++)
            if (readers[j] && term_mentions(maps->children[j]->children[0], variable))
                readers[i] += 2;
    }
    return readers;
}

// A binding with one reader is computed where it is read.
static void bind_maps(Driver *driver, const Term *maps, const size_t *readers) {
    for (size_t i = 0; i < maps->count; i++) {
        const Variable *variable = maps->children[i]->variable;
        const Term *value = maps->children[i]->children[0];
        driver_alias(driver, variable,
                     readers[i] > 1 ? lower_to_name(driver, value, variable->name) : value);
    }
}

typedef struct {
    const Term *round, *term;
    const size_t *readers;
    Total *totals; // those of the term, and then their witnesses
    size_t count;
} Pass;

// Such as `max_x`, for the rlet's variable x''.
static const char *total_name(Driver *driver, const Pass *pass, size_t index) {
    if (index >= pass->term->count)
        return arena_format(driver->arena, "%s_witness", reducer_name(pass->totals[index].reducer));
    const Term *total = pass->term->children[index];
    return arena_format(driver->arena, "%s_%s", reducer_name(total->reducer),
                        total->variable->name);
}

static void print_loop(Driver *driver, const Pass *pass) {
    size_t count = pass->count;
    for (size_t i = 0; i < count; i++)
        declare(driver, &pass->totals[i], total_name(driver, pass, i));
    DriverScope scope = driver_enter(driver);
    const Term *vertex = open_loop(driver, pass->round->variable, NULL);
    bind_maps(driver, pass->round->children[ROUND_MAPS], pass->readers);
    for (size_t i = 0; i < count; i++)
        accumulate(driver, &pass->totals[i], vertex);
    driver_line(driver, "}");
    driver_leave(driver, scope);
}

// A lone total is reduced as itself, and several as the members of a struct.
static void print_parallel(Driver *driver, const Pass *pass) {
    Arena *arena = driver->arena;
    size_t count = pass->count;
    bool lone = count == 1;
    const char *name =
        driver_bind(driver, lone ? total_name(driver, pass, 0) : "totals", (Binding){0});
    const char *type = lone ? c_form_name(driver_form(driver, pass->totals[0].result))
                            : arena_format(arena, "T%s", name + 1);
    Text nones = {0}, values = {0}, steps = {0};
    if (!lone)
        driver_line(driver, "struct %s {", type);
    for (size_t i = 0; i < count; i++) {
        Total *total = &pass->totals[i];
        Form form = driver_form(driver, total->result);
        const char *member = "";
        if (!lone) {
            member = driver_bind(driver, total_name(driver, pass, i), (Binding){0});
            driver_line(driver, "%s %s;", c_form_name(form), member);
            member = arena_format(arena, ".%s", member);
        }
        total->name = arena_format(arena, "%s%s", name, member);
        text_format(&nones, "%s%s", i ? ", " : "", form_none(form));
        text_format(&steps, "%s%s", i ? ", " : "",
                    combine(driver, total, arena_format(arena, "a%s", member),
                            arena_format(arena, "b%s", member)));
    }
    if (!lone)
        driver_line(driver, "};");
    const char *open = lone ? "" : "{", *close = lone ? "" : "}";
    const char *map = driver_bind(driver, "value_at", (Binding){0});
    const char *reduce = driver_bind(driver, "combine", (Binding){0});
    DriverScope scope = driver_enter(driver);
    const Term *vertex = bind_element(driver, pass->round->variable);
    driver_line(driver, "const auto %s = [&](Vertex %s) -> %s {", map, vertex->variable->name,
                type);
    bind_maps(driver, pass->round->children[ROUND_MAPS], pass->readers);
    for (size_t i = 0; i < count; i++)
        text_format(&values, "%s%s", i ? ", " : "", contribution(driver, &pass->totals[i]));
    driver_line(driver, "return %s%s%s;", open, text_finish(&values, arena), close);
    driver_leave(driver, scope);
    driver_line(driver, "};");
    driver_line(driver, "const auto %s = [](%s a, %s b) -> %s {", reduce, type, type, type);
    driver_line(driver, "return %s%s%s;", open, text_finish(&steps, arena), close);
    driver_line(driver, "};");
    driver_line(driver, "const %s %s = reduce_vertices<%s>(%s%s%s, %s, %s);", type, name, type,
                open, text_finish(&nones, arena), close, map, reduce);
}

void print_pass(Driver *driver, const Term *round, const Term *term) {
    const Term *maps = round->children[ROUND_MAPS];
    Pass pass = {.round = round,
                 .term = term,
                 .totals = ARENA_ARRAY(driver->arena, Total, term->count * (1 + MOST_WITNESSES)),
                 .count = term->count};
    bool parallel = term->count > 0;
    for (size_t i = 0; i < term->count; i++) {
        const Term *total = term->children[i];
        pass.totals[i] = (Total){.reducer = total->reducer,
                                 .body = total->children[0],
                                 .result = term_variable(driver->arena, total->variable)};
        pass.count += add_witnesses(driver, &pass.totals[i], &pass.totals[pass.count]);
        parallel &= is_scalar(total->reducer);
    }
    pass.readers = count_readers(driver, maps, pass.totals, pass.count);
    for (size_t i = 0; i < maps->count; i++)
        parallel &= !pass.readers[i] || !contains_round(maps->children[i]);
    if (parallel)
        print_parallel(driver, &pass);
    else
        print_loop(driver, &pass);
    for (size_t i = 0; i < term->count; i++)
        driver_alias(driver, term->children[i]->variable, outcome(driver, &pass.totals[i]));
}
