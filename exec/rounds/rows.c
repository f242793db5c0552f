// Makes the answer's table. A column that is a result of a traversal is read from its outcome;
// every other is computed here.
#include "exec/rounds/rows.h"

#include <stdlib.h>
#include <string.h>

#include "exec/rounds/numbers.h"
#include "exec/rounds/sweep.h"
#include "lang/base/memory.h"

// A computed term's value in each row: a number, unless `values` has something there.
typedef struct {
    const Type *type;
    Elements rows;
    double *numbers;
    Value *values; // zeroed, and untouched until needed
} Store;

// A column that is one component of a tuple, which may itself be none.
typedef struct {
    TableColumn tuple;
    size_t index;
} Component;

typedef struct {
    Sweep sweep;
    Store **stores; // of each output
} Storing;

static Value component_of(Value tuple, size_t index) {
    return value_is_none(tuple) ? tuple : tuple.items[index];
}

static Value read_component(const TableColumn *column, size_t vertex, Arena *scratch) {
    const Component *component = column->source;
    return component_of(component->tuple.read(&component->tuple, vertex, scratch),
                        component->index);
}

static Value read_map(const TableColumn *column, size_t vertex, Arena *scratch) {
    return vertex_map_value(column->source, (Vertex)vertex, scratch);
}

static Value read_store(const TableColumn *column, size_t vertex, Arena *scratch) {
    (void)scratch;
    const Store *store = column->source;
    size_t row = elements_find(&store->rows, value_vertex((Vertex)vertex));
    return isnan(store->numbers[row]) ? store->values[row]
                                      : value_of_number(store->numbers[row], store->type);
}

static void store_block(Sweep *sweep, const Block *block, size_t output, const Cells *cells) {
    const Store *store = ((Storing *)sweep)->stores[output];
    double *numbers = store->numbers + block->start;
    if (cells->numbers) {
        memcpy(numbers, cells->numbers, block->elements.count * sizeof *numbers);
        return;
    }
    for (size_t index = 0; index < block->elements.count; index++) {
        if (!number_of_value(cells->values[index], store->type, &numbers[index])) {
            numbers[index] = NAN;
            store->values[block->start + index] =
                value_copy(block->arithmetic->arena, cells->values[index]);
        }
    }
}

static Store *store_new(Table *table, const Type *type, const Elements *rows) {
    Store *store = ARENA_NEW(&table->arena, Store);
    *store = (Store){.type = type,
                     .rows = *rows,
                     .numbers = memory_array(rows->count + 1, sizeof(double)),
                     .values = calloc(rows->count + 1, sizeof(Value))};
    table_own(table, store->numbers, free);
    table_own(table, store->values, free);
    return store->numbers && store->values ? store : NULL;
}

static bool is_map_at_row(const Term *term, const Loop *loop) {
    return term->kind == TERM_AT && term->children[1]->kind == TERM_VARIABLE &&
           term->children[1]->variable == loop->variable;
}

// A column for each output of `loop`. `lazy` becomes a list of those that still read outcomes.
static bool compute_outputs(Worker *worker, const Loop *loop, const Elements *rows,
                            const Scope *scope, Table *table, TableColumn *columns, Term *lazy) {
    Arena *arena = &table->arena;
    Loop computed = *loop;
    computed.outputs = ARENA_ARRAY(arena, Output, loop->output_count);
    computed.output_count = 0;
    Storing storing = {.sweep = {.take = store_block, .keep = arena},
                       .stores = ARENA_ARRAY(arena, Store *, loop->output_count)};
    const Term **maps = ARENA_ARRAY(arena, const Term *, loop->output_count);
    *lazy = (Term){.kind = TERM_LIST, .children = maps};
    for (size_t index = 0; index < loop->output_count; index++) {
        const Term *term = loop->outputs[index].term;
        if (is_map_at_row(term, loop)) {
            const VertexMap *map = scope_find(scope, term->children[0]->variable)->map;
            columns[index] = (TableColumn){.type = term->type, .source = map, .read = read_map};
            maps[lazy->count++] = term;
            continue;
        }
        Store *store = store_new(table, term->type, rows);
        if (!store)
            return report_out_of_memory(worker->report, "computing a column");
        columns[index] = (TableColumn){.type = term->type, .source = store, .read = read_store};
        storing.stores[computed.output_count] = store;
        computed.outputs[computed.output_count++] = loop->outputs[index];
    }
    return computed.output_count == 0 || sweep_run(worker, &computed, rows, scope, &storing.sweep);
}

static void release_chain(void *chain) {
    chain_release(chain, NULL);
}

static const Type *component_type(const Type *type, size_t index) {
    return type->kind == TYPE_TUPLE ? type->elements[index] : type;
}

static bool compute_rows(Worker *worker, Chain *chain, Table *table) {
    const Rows *rows = (const Rows *)chain->term;
    Elements vertices = {.count = worker->interpreter.graph->schema.vertex_count};
    if (rows->condition.output_count > 0 &&
        !sweep_select(worker, &rows->condition, &vertices, chain->scope))
        return false;
    table->per_vertex = true;
    table->row_count = vertices.count;
    table->vertices = vertices.vertices;
    Term lazy;
    if (!compute_outputs(worker, &rows->columns, &vertices, chain->scope, table, table->columns,
                         &lazy))
        return false;
    chain_release(chain, &lazy);
    if (rows->columns.output_count == table->column_count)
        return true;
    TableColumn tuple = table->columns[0];
    for (size_t index = 0; index < table->column_count; index++) {
        Component component = {.tuple = tuple, .index = index};
        table->columns[index] =
            (TableColumn){.type = component_type(tuple.type, index),
                          .source = arena_copy(&table->arena, &component, sizeof component),
                          .read = read_component};
    }
    return true;
}

static bool compute_row(Worker *worker, Chain *chain, Table *table) {
    Value value = interpret(&worker->interpreter, chain->term, chain->scope);
    table->row_count = 1;
    bool several = table->column_count > 1;
    for (size_t index = 0; index < table->column_count; index++) {
        Value cell = several ? component_of(value, index) : value;
        table->columns[index] = (TableColumn){
            .type = several ? component_type(chain->term->type, index) : chain->term->type,
            .values = arena_copy(&table->arena, &cell, sizeof cell)};
    }
    // A route or a set may still point into an outcome.
    if (value.kind != TYPE_SET && value.kind != TYPE_TUPLE && value.kind != TYPE_PATH)
        chain_release(chain, NULL);
    return !worker->report->failed;
}

static bool compute_table(Worker *worker, Chain start, const Query *query, Table *table) {
    worker->interpreter.arithmetic.arena = &table->arena;
    table->column_count = query->column_count;
    table->columns = ARENA_ARRAY(&table->arena, TableColumn, query->column_count);
    Chain *chain = arena_copy(&table->arena, &start, sizeof start);
    table_own(table, chain, release_chain);
    if (!chain_advance(worker, chain, NULL))
        return false;
    chain_release(chain, chain->term);
    if (!(chain->term->kind == TERM_ROWS ? compute_rows : compute_row)(worker, chain, table))
        return false;
    for (size_t index = 0; index < query->column_count; index++)
        table->columns[index].name = query->column_names[index];
    return report_continue(worker->report); // a set may have been left incomplete
}

bool program_run(const EngineContext *context, Prover *prover, const Query *query, const Plan *plan,
                 const Program *program, const Scope *known, Table *table) {
    Run run;
    Worker worker;
    run_start(&run, &worker, context, prover, plan);
    bool done =
        compute_table(&worker, (Chain){.term = program->term, .scope = known}, query, table);
    run_finish(&run, &worker);
    return done;
}
