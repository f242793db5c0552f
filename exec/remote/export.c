// The parts of an exported folder that are the same for every framework.
#include "exec/remote/export.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "exec/remote/arc_formats.h"
#include "exec/system/cache.h"
#include "lang/base/memory.h"

static const char first_line[] = "grafsh-graph 1\n";
static const char *const payload_names[PAYLOAD_COUNT] = {"plain", "weighted", "numbered"};

// What an export consists of, with the grids that a GridGraph runner derives from it.
static const char *const exported_files[] = {
    "manifest",
    "names",
    "@(in|out)deg",
    "@(edge|vertex).+([0-9])?(.text)",
    "@(plain|weighted|numbered).@(adj|bin|grid|sg|tsv|wsg)",
};

static void remove_export(const char *path) {
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        for (size_t i = 0; i < COUNT_OF(exported_files); i++)
            if (fnmatch(exported_files[i], entry->d_name, FNM_EXTMATCH) == 0) {
                Text file = {0};
                text_format(&file, "%s/%s", path, entry->d_name);
                cache_remove_scratch(text_string(&file));
                text_free(&file);
            }
    closedir(folder);
}

static bool holds_export(const char *path) {
    Text name = {0};
    text_format(&name, "%s/manifest", path);
    FILE *file = fopen(text_string(&name), "re");
    text_free(&name);
    if (!file)
        return false;
    char line[sizeof first_line];
    bool found = fgets(line, sizeof line, file) && strcmp(line, first_line) == 0;
    fclose(file);
    return found;
}

static bool prepare_folder(const char *path, Report *report) {
    if (mkdir(path, 0777) == 0)
        return true;
    DIR *folder = errno == EEXIST ? opendir(path) : NULL;
    if (!folder)
        return report_error(report, "cannot make the folder %s: %s", path,
                            errno == ENOTDIR ? "a file has that name" : strerror(errno));
    bool empty = true;
    for (const struct dirent *entry; empty && (entry = readdir(folder));)
        empty = strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0;
    closedir(folder);
    if (!empty && !holds_export(path))
        return report_error(report, "%s holds other files; name a new or empty folder", path);
    remove_export(path);
    return true;
}

static bool write_names(const Graph *graph, const char *path, Report *report) {
    Sink *sink = sink_open(report, path, "names");
    Text name = {0};
    for (Vertex vertex = 0; vertex < graph->schema.vertex_count && !sink->failed; vertex++) {
        text_truncate(&name, 0);
        graph_print_vertex(graph, vertex, &name);
        sink_line(sink, text_string(&name));
    }
    text_free(&name);
    return sink_close(sink);
}

static bool write_out_degrees(const Graph *graph, const char *path, Report *report) {
    Sink *sink = sink_open(report, path, "outdeg");
    const uint64_t *offsets = graph->out.offsets;
    for (size_t vertex = 0; vertex < graph->schema.vertex_count && !sink->failed; vertex++)
        sink_int64(sink, (int64_t)(offsets[vertex + 1] - offsets[vertex]));
    return sink_close(sink);
}

static bool write_in_degrees(const Graph *graph, const char *path, Report *report) {
    int64_t *degrees = memory_zeroed_array(graph->schema.vertex_count + 1, sizeof *degrees);
    if (!degrees)
        return report_out_of_memory(report, "exporting the graph");
    Sink *sink = sink_open(report, path, "indeg");
    for (size_t arc = 0; arc < graph->schema.arc_count && !sink->failed; arc++) {
        degrees[graph->out.neighbours[arc]]++;
        if (arc % SINK_BYTES == 0)
            sink_flush(sink); // notices Ctrl-C
    }
    for (size_t vertex = 0; vertex < graph->schema.vertex_count && !sink->failed; vertex++)
        sink_int64(sink, degrees[vertex]);
    free(degrees);
    return sink_close(sink);
}

static bool is_inexact(const Type *type) {
    return type->kind == TYPE_REAL && type->places == PLACES_INEXACT;
}

// The attributes of the arcs, or those of the vertices.
typedef struct {
    const char *owner;
    const Attribute *attributes;
    const Column *columns;
    size_t count, row_count;
} AttributeSet;

static bool write_attribute(const AttributeSet *set, size_t index, const char *path,
                            Report *report) {
    const Column *column = &set->columns[index];
    Sink *sink = sink_open(report, path, "%s.%zu", set->owner, index);
    for (size_t row = 0; row < set->row_count && !sink->failed; row++) {
        if (is_inexact(column->type)) {
            Value value = column_value(column, row);
            double number = value_is_none(value) ? NAN : value_number(value);
            sink_bytes(sink, &number, sizeof number);
        } else {
            sink_int64(sink, column_word(column, row));
        }
    }
    if (!sink_close(sink))
        return false;
    if (column->type->kind != TYPE_TEXT)
        return true;
    sink = sink_open(report, path, "%s.%zu.text", set->owner, index);
    for (size_t i = 0; i < column->dictionary_count && !sink->failed; i++)
        sink_line(sink, column->dictionary[i]);
    return sink_close(sink);
}

static const char *type_word(const Type *type) {
    if (type->kind == TYPE_REAL)
        return is_inexact(type) ? "real" : "decimal";
    return type->kind == TYPE_TEXT ? "text" : type->kind == TYPE_BOOLEAN ? "boolean" : "integer";
}

static void describe_attribute(Sink *sink, const AttributeSet *set, size_t index) {
    const Attribute *attribute = &set->attributes[index];
    const Type *type = attribute->type;
    Range range = attribute->range;
    if (type->kind == TYPE_TEXT) {
        range.low = 0;
        range.high = (double)set->columns[index].dictionary_count - 1;
    }
    Text line = {0};
    text_format(&line, "%s %zu %s %d ", set->owner, index, type_word(type),
                type->kind == TYPE_REAL && !is_inexact(type) ? type->places : 0);
    text_add_real(&line, range.low);
    text_add_char(&line, ' ');
    text_add_real(&line, range.high);
    text_format(&line, " %d %s", range.may_be_none, attribute->name);
    sink_line(sink, text_string(&line));
    text_free(&line);
}

static bool write_manifest(const Graph *graph, const char *framework, const AttributeSet *sets,
                           size_t set_count, const char *path, Report *report) {
    const Schema *schema = &graph->schema;
    const struct {
        const char *name;
        int64_t value;
    } facts[] = {
        {"vertices ", (int64_t)schema->vertex_count},
        {"arcs ", (int64_t)schema->arc_count},
        {"directed ", schema->directed},
        {"symmetric ", schema->symmetric},
        {"acyclic ", schema->acyclic},
        {"weight ", schema->weight},
        {"capacity ", schema->capacity},
        {"inline ", arc_weight_is_inline(graph)},
    };
    Sink *sink = sink_open(report, path, "manifest");
    sink_string(sink, first_line);
    sink_string(sink, "format ");
    sink_line(sink, framework);
    for (size_t i = 0; i < COUNT_OF(facts); i++) {
        sink_string(sink, facts[i].name);
        sink_digits(sink, facts[i].value, '\n');
    }
    for (size_t i = 0; i < set_count; i++)
        for (size_t index = 0; index < sets[i].count; index++)
            describe_attribute(sink, &sets[i], index);
    return sink_close(sink);
}

static const ArcFormat *find_format(const char *framework, Report *report) {
    const ArcFormat *format = arc_format_find(framework);
    if (!format)
        report_error(report, "there is no framework called '%s'", framework);
    return format;
}

// Takes back a failed export. A folder with anything else in it stays.
static bool abandon(const char *path) {
    remove_export(path);
    rmdir(path);
    return false;
}

bool export_description(const Graph *graph, const char *framework, const char *path,
                        Report *report) {
    const Schema *schema = &graph->schema;
    if (schema->vertex_count > INT32_MAX)
        return report_error(report, "the frameworks take fewer than 2^31 vertices");
    if (!find_format(framework, report) || !prepare_folder(path, report))
        return false;

    const AttributeSet sets[] = {
        {"edge", schema->edge_attributes, graph->out.columns, schema->edge_attribute_count,
         schema->arc_count},
        {"vertex", schema->vertex_attributes, graph->vertex_columns, schema->vertex_attribute_count,
         schema->vertex_count},
    };
    bool written = write_manifest(graph, framework, sets, COUNT_OF(sets), path, report) &&
                   write_names(graph, path, report) && write_out_degrees(graph, path, report) &&
                   write_in_degrees(graph, path, report);
    for (size_t i = 0; i < COUNT_OF(sets); i++)
        for (size_t index = 0; written && index < sets[i].count; index++)
            written = write_attribute(&sets[i], index, path, report);
    return written || abandon(path);
}

static bool allows(const Graph *graph, const ArcFormat *format, Payload payload) {
    if (!format->suffixes[payload])
        return false;
    if (payload == PAYLOAD_WEIGHTED)
        return arc_weight_is_inline(graph);
    return payload == PAYLOAD_PLAIN || graph->schema.arc_count <= INT32_MAX;
}

static bool write_arcs(const Graph *graph, const ArcFormat *format, Payload payload,
                       const char *path, Report *report) {
    Text file = {0};
    text_format(&file, "%s/%s.%s", path, payload_names[payload], format->suffixes[payload]);
    bool present = access(text_string(&file), F_OK) == 0;
    text_free(&file);
    if (present)
        return true;
    Sink *sink =
        sink_open(report, path, "%s.%s", payload_names[payload], format->suffixes[payload]);
    format->write(sink, graph, payload);
    return sink_close(sink);
}

bool export_arcs(const Graph *graph, const char *framework, const char *payload, const char *path,
                 Report *report) {
    const ArcFormat *format = find_format(framework, report);
    if (!format)
        return false;
    for (Payload i = 0; i < PAYLOAD_COUNT; i++)
        if (strcmp(payload_names[i], payload) == 0 && allows(graph, format, i))
            return write_arcs(graph, format, i, path, report);
    return report_error(report, "%s arcs of this graph do not fit the 32 bits that %s has for them",
                        payload, framework);
}

bool export_for_framework(const Graph *graph, const char *framework, const char *path,
                          Report *report) {
    if (!export_description(graph, framework, path, report))
        return false;
    const ArcFormat *format = arc_format_find(framework);
    for (Payload payload = 0; payload < PAYLOAD_COUNT; payload++)
        if (allows(graph, format, payload) && !write_arcs(graph, format, payload, path, report))
            return abandon(path);
    return true;
}
