// Types, vertex literals, sharing, routes, kernels, and queries without a graph.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <string.h>

#include "lang/base/address_map.h"
#include "lang/base/memory.h"
#include "tests/support/towns.h"

#define KERNEL(init, propagate, reduce)                                                            \
    "kernel K { init(v) = " init "; propagate(n, e) = " propagate "; reduce(a, b) = " reduce       \
    " }; K(v)"

// With the places of a decimal: "real 2".
static const char *spell(Arena *arena, const Type *type) {
    Text text = {0};
    type_print(&text, type);
    if (type->kind == TYPE_REAL && type->places != PLACES_INEXACT)
        text_format(&text, " %d", type->places);
    return text_finish(&text, arena);
}

static void assert_binders_differ(AddressMap *met, const Term *term) {
    if (term->variable && term->kind != TERM_VARIABLE) {
        assert_null(address_map_get(met, term->variable));
        address_map_put(met, term->variable, term);
    }
    for (size_t i = 0; i < term->count; i++)
        assert_binders_differ(met, term->children[i]);
}

static const Term *closed_term(Towns *towns, const char *text) {
    if (!towns_run(towns, text))
        fail_msg("%s: %s", text, text_string(&towns->report.error));
    size_t free_count = 0;
    term_free_variables(&towns->arena, towns->query.term, &free_count);
    assert_int_equal(free_count, 0);
    AddressMap met = {0};
    assert_binders_differ(&met, towns->query.term);
    address_map_free(&met);
    return towns->query.term;
}

static void infers_types(void **state) {
    static const char *const CASES[][2] = {
        {"inf", "integer"},
        {"0.85", "real 2"},
        {"25e-3 + 1", "real 3"},
        {"1e3", "real 0"},
        {"0.5 * 0.25", "real 3"},
        {"1e-7 * 1e-6", "real"},
        {"0.5 / 1", "real"},
        {"9223372036854775808", "real"},
        {"-9223372036854775808", "integer"},
        {"SSSP(0, v) ?? inf", "real 1"},
        {"max p in Paths(0, v): product e in p: weight(e)", "real"},
        {"(Hops(0, v), BFS(0, v), DS(0), NSP(0, v))", "(integer, vertex, set of vertex, integer)"},
        {"DRR({0, 5}) + RDS(0, V) + Trust({}, v) + PageRank(0.85, v) + NWR(0, v)", "real"},
        {"argmin p in Paths(0, v): weight(p)", "path"},
        {"argsmax u in V: u.People", "set of vertex"},
        {"sum x in {1, 2}: x", "integer"},
        {"min p in Paths(0, v): product e in p: none", "integer"},
        {"argmin x in {1, 2}: -x", "integer"},
        {"argmin s in {1, 2}: outdeg(s)", "vertex"},
        {"union s in {1, 2} where Hops(s, 3) > 0: {s}", "set of vertex"},
        {"if true then 3 else v", "vertex"},
        {"BFS(0, v) ?? -5", "vertex"},
        {"max(007, v)", "vertex"},
        {"{1, \"Aru\"}", "set of vertex"},
        {"DS(0) == {1}", "boolean"},
        {"S = {1, 2}; (Radius(S), S)", "(integer, set of integer)"},
        {"Hops(min s in {1, 2}: s, \"Aru\") + \"Aru\".people", "integer"},
        {"max S in {{1, 2}, {3}}: Radius(S)", "integer"},
        {"D = Hops(0, v); D + 1", "integer"},
        {KERNEL("if v == 0 then 0 else none", "n + weight(e)", "min(a, b)"), "real 1"},
        {KERNEL("1", "n * weight(e)", "max(a, b)"), "real"},
        {KERNEL("1", "n * 2", "a + b"), "integer"},
        {KERNEL("{v}", "n", "union(a, b)"), "set of vertex"},
    };
    Towns *towns = *state;
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        assert_string_equal(spell(&towns->arena, closed_term(towns, CASES[i][0])->type),
                            CASES[i][1]);
}

static void shares_only_scalar_analyses(void **state) {
    Towns *towns = *state;
    assert_int_equal(closed_term(towns, "let r = Radius(V) in r * r")->kind, TERM_LET);
    assert_int_equal(closed_term(towns, "let r = Radius(V) in r * 2")->kind, TERM_OPERATION);
    assert_int_equal(closed_term(towns, "let r = 1 + 2 in r * r")->kind, TERM_OPERATION);
    assert_int_equal(closed_term(towns, "let P = Paths(0, 1) in |P| * |P|")->kind, TERM_OPERATION);
    // A let cannot stand around a path set, so the value is repeated.
    const Term *count = closed_term(towns, "count(let c = CC(0) in Paths(c, c))");
    assert_int_equal(count->children[0]->kind, TERM_PATHS);
    const Term *radius = closed_term(towns, "S = {0, 5}; Radius(S)");
    assert_true(term_is_operation(radius->children[0], OPERATOR_SET));
}

static void applies_functions_under_the_choice(void **state) {
    static const char *const CASES[][2] = {
        {"R = argmin p in Paths(0, 1): length(p); R", "argmin p in Paths(0, 1): length(p)"},
        {"weight(R) + 1", "weight(argmin p in Paths(0, 1): length(p)) + 1"},
        {"G(p) = weight(p) + length(p); G(R)",
         "let p = argmin p2 in Paths(0, 1): length(p2) in weight(p) + length(p)"},
        {"let r = R in (r, head(r))",
         "let p = argmin p2 in Paths(0, 1): length(p2) in (p, head(p))"},
        {"sum e in R where e.open: e.km", "let p = argmin p2 in Paths(0, 1): length(p2) in "
                                          "sum e in p: if e.open then e.km else 0"},
    };
    Towns *towns = *state;
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_string_equal(towns_show(towns, CASES[i][0]), CASES[i][1]);
        closed_term(towns, CASES[i][0]);
    }
}

static void warns_of_a_missing_weight(void **state) {
    Towns *towns = *state;
    closed_term(towns, "SSSP(0, v)");
    assert_int_equal(towns->report.said.length, 0);
    towns->schema.weight = NO_ATTRIBUTE;
    closed_term(towns, "Hops(0, v)");
    assert_int_equal(towns->report.said.length, 0);
    assert_int_equal(closed_term(towns, "SSSP(0, v)")->type->kind, TYPE_INTEGER);
    assert_non_null(strstr(text_string(&towns->report.said), "weight, km, top speed\n"));
    towns->schema.edge_attribute_count = 0;
    closed_term(towns, "WP(0, v)");
    assert_non_null(strstr(text_string(&towns->report.said), "unweighted"));
}

static void warns_of_a_long_integer(void **state) {
    Towns *towns = *state;
    closed_term(towns, "1 + 99999999999999999999");
    assert_non_null(strstr(text_string(&towns->report.said), "past 64 bits"));
    towns->schema = *schema_open(&towns->arena);
    closed_term(towns, "v == 99999999999999999999");
    assert_int_equal(towns->report.said.length, 0);
}

static Schema *parse_open(Towns *towns, const char *text) {
    Schema *schema = schema_open(&towns->arena);
    Span span = {&(Source){.text = text}, 0, (uint32_t)strlen(text)};
    assert_true(query_parse_open(&towns->arena, towns->definitions, schema, span, &towns->query,
                                 &towns->report));
    return schema;
}

static void types_arguments_by_their_use(void **state) {
    static const char *const CASES[][2] = {
        {"SSSP", "rows s: vertex"},
        {"CC", "rows"},
        {"Rank", "rows d: real"},
        {"RDS", "value s: vertex S: set of vertex"},
        {"Near", "rows S: set of vertex k: real"},
        {"Is", "rows s: vertex"},
    };
    Towns *towns = *state;
    assert_true(towns_run(towns, "Near(S, k, v) = Hops(S, v) < k; Is(s, v) = v == s"));
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        parse_open(towns, CASES[i][0]);
        const Query *query = &towns->query;
        const char *shape = query->term->kind == TERM_ROWS ? "rows" : "value";
        for (size_t k = 0; k < query->argument_count; k++) {
            assert_true(term_mentions(query->term, query->arguments[k]));
            shape = arena_format(&towns->arena, "%s %s: %s", shape, query->arguments[k]->name,
                                 spell(&towns->arena, query->arguments[k]->type));
        }
        assert_string_equal(shape, CASES[i][1]);
    }
}

static void grows_an_open_schema(void **state) {
    Schema *schema = parse_open(*state, "min p in Paths({\"b\", 7, \"b\"}, v) "
                                        "where all e in p: e.open and e.kind == \"rail\": "
                                        "sum e in p: e.km + dst(e).delay");
    assert_int_equal(schema->edge_attribute_count, 5);
    assert_int_equal(schema->edge_attributes[2].type->kind, TYPE_BOOLEAN);
    assert_int_equal(schema->edge_attributes[3].type->kind, TYPE_TEXT);
    assert_int_equal(schema->edge_attributes[4].type->kind, TYPE_REAL);
    assert_string_equal(schema->vertex_attributes[0].name, "delay");
    assert_int_equal(schema->find_vertex(schema->names, "7"), 1);
    assert_int_equal(schema->find_vertex(schema->names, "c"), 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TOWNS_TEST(infers_types),
        TOWNS_TEST(shares_only_scalar_analyses),
        TOWNS_TEST(applies_functions_under_the_choice),
        TOWNS_TEST(warns_of_a_missing_weight),
        TOWNS_TEST(warns_of_a_long_integer),
        TOWNS_TEST(types_arguments_by_their_use),
        TOWNS_TEST(grows_an_open_schema),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
