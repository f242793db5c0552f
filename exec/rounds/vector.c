// A stack machine whose registers are blocks of numbers. It evaluates both sides of every branch,
// which is harmless because nothing here can fail except by giving up.
#include "exec/rounds/vector.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "exec/rounds/numbers.h"
#include "lang/base/memory.h"

enum { REGISTERS = 24, REMEMBERED_MAPS = 4, CACHE_LINE = 64 };

typedef struct {
    alignas(CACHE_LINE) double numbers[BLOCK_SIZE];
} Register;

typedef struct Local Local;
struct Local {
    const Variable *variable;
    const double *numbers;
    const Local *outer;
};

struct Vectors {
    Register registers[REGISTERS];
    Register remembered[REMEMBERED_MAPS]; // maps at this block's vertices
    int64_t words[BLOCK_SIZE];
    const VertexMap *maps[REMEMBERED_MAPS];
    size_t map_count;

    Interpreter *interpreter;
    const Scope *scope;
    const Variable *variable;
    Elements vertices;
};

Vectors *vectors_new(void) {
    return memory_array(1, sizeof(Vectors));
}

void vectors_free(Vectors *vectors) {
    free(vectors);
}

void vectors_begin(Vectors *vectors, Interpreter *interpreter, const Scope *scope,
                   const Variable *variable, const Elements *vertices) {
    vectors->interpreter = interpreter;
    vectors->scope = scope;
    vectors->variable = variable;
    vectors->vertices = *vertices;
    vectors->map_count = 0;
}

static bool has_numbers(const Type *type) {
    return type->kind == TYPE_NONE || type->kind == TYPE_BOOLEAN || type->kind == TYPE_VERTEX ||
           type_is_number(type);
}

// Whether the term is the block's variable, and its vertices are consecutive.
static bool is_range(const Vectors *vectors, const Term *term) {
    return term->kind == TERM_VARIABLE && term->variable == vectors->variable &&
           !vectors->vertices.vertices;
}

static bool evaluate(Vectors *vectors, const Term *term, const Local *locals, size_t depth);

static bool by_interpreter(Vectors *vectors, const Term *term, const Local *locals, double *out) {
    for (; locals; locals = locals->outer)
        if (term_mentions(term, locals->variable))
            return false;
    // A branch that is not taken must not warn of an overflow, so this copy's flag is dropped.
    Interpreter interpreter = *vectors->interpreter;
    interpreter.arithmetic.overflowed = false;
    size_t count = term_mentions(term, vectors->variable) ? vectors->vertices.count : 1;
    Scope inner = {.variable = vectors->variable, .outer = vectors->scope};
    for (size_t index = 0; index < count; index++) {
        inner.value = element_at(&vectors->vertices, index);
        if (!number_of_value(interpret(&interpreter, term, &inner), term->type, &out[index]))
            return false;
    }
    if (count == 1)
        numbers_fill(vectors->vertices.count, out, out[0]);
    return !interpreter.arithmetic.overflowed;
}

static bool read_variable(Vectors *vectors, const Term *term, const Local *locals, double *out) {
    const Elements *vertices = &vectors->vertices;
    for (; locals; locals = locals->outer) {
        if (locals->variable == term->variable) {
            memcpy(out, locals->numbers, vertices->count * sizeof *out);
            return true;
        }
    }
    if (term->variable != vectors->variable)
        return by_interpreter(vectors, term, NULL, out);
    if (!vertices->vertices)
        numbers_count_from(vertices->count, out, vertices->first);
    for (size_t index = 0; vertices->vertices && index < vertices->count; index++)
        out[index] = vertices->vertices[index];
    return true;
}

static bool read_range(Vectors *vectors, const VertexMap *map, double *out) {
    size_t count = vectors->vertices.count;
    for (size_t index = 0; index < vectors->map_count; index++) {
        if (vectors->maps[index] == map) {
            memcpy(out, vectors->remembered[index].numbers, count * sizeof *out);
            return true;
        }
    }
    Arena *scratch = vectors->interpreter->arithmetic.arena;
    if (map->cells == CELLS_REAL) {
        map->read(map, vectors->vertices.first, count, out, scratch);
    } else {
        map->read(map, vectors->vertices.first, count, vectors->words, scratch);
        if (!numbers_of_words(map->type, count, vectors->words, out))
            return false;
    }
    if (vectors->map_count < REMEMBERED_MAPS) {
        memcpy(vectors->remembered[vectors->map_count].numbers, out, count * sizeof *out);
        vectors->maps[vectors->map_count++] = map;
    }
    return true;
}

static bool read_map(Vectors *vectors, const Term *term, const Local *locals, size_t depth) {
    const VertexMap *map = scope_find(vectors->scope, term->children[0]->variable)->map;
    const Term *vertex = term->children[1];
    double *out = vectors->registers[depth].numbers;
    // Reals in a map of integers have outgrown 64 bits.
    bool plain =
        map->cells == CELLS_WORD || (map->cells == CELLS_REAL && map->type->kind == TYPE_REAL);
    if (plain && is_range(vectors, vertex))
        return read_range(vectors, map, out);
    if (!locals && !term_mentions(vertex, vectors->variable))
        return by_interpreter(vectors, term, NULL, out);
    if (!evaluate(vectors, vertex, locals, depth))
        return false;
    Arena *scratch = vectors->interpreter->arithmetic.arena;
    for (size_t index = 0; index < vectors->vertices.count; index++)
        if (!isnan(out[index]) &&
            !number_of_value(vertex_map_value(map, (Vertex)out[index], scratch), term->type,
                             &out[index]))
            return false;
    return true;
}

static bool read_attribute(Vectors *vectors, const Term *term, const Local *locals, size_t depth) {
    if (!evaluate(vectors, term->children[0], locals, depth))
        return false;
    const Column *column = &vectors->interpreter->graph->vertex_columns[term->attribute];
    double *out = vectors->registers[depth].numbers;
    for (size_t index = 0; index < vectors->vertices.count; index++)
        if (!isnan(out[index]) &&
            !number_of_value(column_value(column, (Vertex)out[index]), term->type, &out[index]))
            return false;
    return true;
}

static void read_degrees(Vectors *vectors, Operator operation, double *out) {
    const uint64_t *offsets = degree_offsets(vectors->interpreter->graph, operation);
    for (size_t index = 0; index < vectors->vertices.count; index++) {
        if (!isnan(out[index])) {
            Vertex vertex = (Vertex)out[index];
            out[index] = (double)(int64_t)(offsets[vertex + 1] - offsets[vertex]);
        }
    }
}

static bool operate(Vectors *vectors, const Term *term, const Local *locals, size_t depth) {
    Register *operands = &vectors->registers[depth];
    for (size_t index = 0; index < term->count; index++)
        if (!evaluate(vectors, term->children[index], locals, depth + index))
            return false;
    size_t count = vectors->vertices.count;
    if (term->operation == OPERATOR_IF)
        numbers_choose(count, operands[0].numbers, operands[1].numbers, operands[2].numbers);
    else if (term->operation == OPERATOR_IN_DEGREE || term->operation == OPERATOR_OUT_DEGREE)
        read_degrees(vectors, term->operation, operands[0].numbers);
    else
        return numbers_apply(term->operation, term->type, count, operands[0].numbers,
                             operands[1].numbers);
    return true;
}

// Leaves the term's values in register `depth`, and those below it as they were.
static bool evaluate(Vectors *vectors, const Term *term, const Local *locals, size_t depth) {
    if (!has_numbers(term->type) || depth + 1 >= REGISTERS)
        return false;
    double *out = vectors->registers[depth].numbers;
    for (size_t index = 0; index < term->count; index++)
        if (!has_numbers(term->children[index]->type))
            return by_interpreter(vectors, term, locals, out);
    switch (term->kind) {
    case TERM_VARIABLE:
        return read_variable(vectors, term, locals, out);
    case TERM_OPERATION:
        return operate(vectors, term, locals, depth);
    case TERM_AT:
        return read_map(vectors, term, locals, depth);
    case TERM_ATTRIBUTE:
        return read_attribute(vectors, term, locals, depth);
    case TERM_LET: {
        Local inner = {.variable = term->variable, .numbers = out, .outer = locals};
        if (!evaluate(vectors, term->children[0], locals, depth) ||
            !evaluate(vectors, term->children[1], &inner, depth + 1))
            return false;
        memcpy(out, vectors->registers[depth + 1].numbers, vectors->vertices.count * sizeof *out);
        return true;
    }
    default:
        return by_interpreter(vectors, term, locals, out);
    }
}

const double *vectors_evaluate(Vectors *vectors, const Term *term) {
    return evaluate(vectors, term, NULL, 0) ? vectors->registers[0].numbers : NULL;
}
