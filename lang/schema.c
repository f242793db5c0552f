// The open schema: what is assumed of a graph that has not been loaded.
#include <float.h>
#include <math.h>
#include <string.h>

#include "lang/language.h"

// A node of a search tree that branches on the bits of a name's hash, and so needs no balancing.
typedef struct NameNode NameNode;
struct NameNode {
    Vertex vertex;
    NameNode *branches[2];
};

typedef struct {
    Schema schema;
    Arena *arena;
    const char **names; // by vertex
    size_t count;
    NameNode *root;
} OpenSchema;

bool name_is_plain_integer(const char *name) {
    const char *digits = name + (*name == '-');
    size_t length = strspn(digits, "0123456789");
    return length > 0 && !digits[length] && (*digits != '0' || strcmp(name, "0") == 0);
}

Attribute attribute_assumed(const char *name, TypeKind kind) {
    Range range = {.low = kind == TYPE_REAL ? DBL_MIN : 0,
                   .high = kind == TYPE_BOOLEAN ? 1 : INFINITY};
    return (Attribute){.name = name, .type = type_simple(kind), .range = range};
}

// FNV-1a.
static uint64_t hash_of(const char *name) {
    uint64_t hash = 0xCBF29CE484222325U;
    for (; *name; name++)
        hash = (hash ^ (unsigned char)*name) * 0x100000001B3U;
    return hash;
}

static Vertex number_name(void *context, const char *name) {
    OpenSchema *open = context;
    NameNode **link = &open->root;
    for (uint64_t bits = hash_of(name); *link; link = &(*link)->branches[bits & 1], bits >>= 1)
        if (strcmp(open->names[(*link)->vertex], name) == 0)
            return (*link)->vertex;
    *link = ARENA_NEW(open->arena, NameNode);
    (*link)->vertex = (Vertex)open->count;
    ARENA_PUSH(open->arena, open->names, open->count,
               arena_string(open->arena, name, strlen(name)));
    open->schema.numeric_names &= name_is_plain_integer(name);
    return (*link)->vertex;
}

static void print_name(const void *context, Vertex vertex, Text *out) {
    const OpenSchema *open = context;
    if (vertex < open->count)
        text_add(out, open->names[vertex]);
    else
        text_format(out, "#%u", vertex);
}

Schema *schema_open(Arena *arena) {
    const size_t most_arcs = (size_t)1 << 40;
    OpenSchema *open = ARENA_NEW(arena, OpenSchema);
    Schema *schema = &open->schema;
    open->arena = arena;
    *schema = (Schema){.open = true,
                       .vertex_count = INT32_MAX,
                       .arc_count = most_arcs,
                       .directed = true,
                       .out_degree = {.high = (double)most_arcs},
                       .in_degree = {.high = (double)most_arcs},
                       .weight = 0,
                       .capacity = 1,
                       .names = open,
                       .find_vertex = number_name,
                       .print_vertex = print_name,
                       .numeric_names = true};
    ARENA_PUSH(arena, schema->edge_attributes, schema->edge_attribute_count,
               attribute_assumed("weight", TYPE_REAL));
    ARENA_PUSH(arena, schema->edge_attributes, schema->edge_attribute_count,
               attribute_assumed("capacity", TYPE_REAL));
    return schema;
}
