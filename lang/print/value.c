// Values as the cells of a result.
#include <inttypes.h>

#include "lang/print.h"

static void add_vertex(Text *out, Vertex vertex, const Schema *schema) {
    if (schema && schema->print_vertex)
        schema->print_vertex(schema->names, vertex, out);
    else
        text_format(out, "%" PRIu32, vertex);
}

static void add_path(Text *out, const Path *path, const Schema *schema) {
    add_vertex(out, path->head, schema);
    for (size_t i = 0; i < path->length; i++) {
        text_add(out, " -> ");
        add_vertex(out, path->arcs[i].target, schema);
    }
}

static void add_items(Text *out, Value value, const Schema *schema) {
    text_add_char(out, value.kind == TYPE_SET ? '{' : '(');
    for (uint32_t i = 0; i < value.count; i++) {
        text_add(out, i ? ", " : "");
        if (value_is_none(value.items[i]))
            text_add(out, "none");
        value_print(out, value.items[i], schema);
    }
    text_add_char(out, value.kind == TYPE_SET ? '}' : ')');
}

void value_print(Text *out, Value value, const Schema *schema) {
    switch (value.kind) {
    case TYPE_BOOLEAN:
        text_add(out, value.boolean ? "true" : "false");
        break;
    case TYPE_INTEGER:
        text_format(out, "%" PRId64, value.integer);
        break;
    case TYPE_REAL:
        text_add_real(out, value.real);
        break;
    case TYPE_TEXT:
        text_add(out, value.text);
        break;
    case TYPE_VERTEX:
        add_vertex(out, value.vertex, schema);
        break;
    case TYPE_EDGE:
        add_path(out, &(Path){value.edge->source, 1, value.edge}, schema);
        break;
    case TYPE_PATH:
        add_path(out, value.path, schema);
        break;
    case TYPE_SET:
    case TYPE_TUPLE:
        add_items(out, value, schema);
        break;
    default:
        break;
    }
}
