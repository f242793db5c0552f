// Maps a snapshot. The checksum catches damage; beyond that nothing in the file is trusted, so
// every size, index and order is checked, and the facts are worked out afresh.
#include "exec/graph/snapshot.h"

#include <sys/mman.h>

#include "exec/graph/draft/array.h"
#include "exec/graph/read/reader.h"
#include "exec/graph/read/utf8.h"
#include "exec/graph/survey.h"

enum { STEP_WORDS = 1 << 16 };

typedef struct {
    Graph *graph;
    Slice rest;
    const char *name;
    Report *report;
} Snapshot;

bool snapshot_recognize(Slice bytes) {
    return slice_length(bytes) >= strlen(SNAPSHOT_MAGIC) &&
           memcmp(bytes.start, SNAPSHOT_MAGIC, strlen(SNAPSHOT_MAGIC)) == 0;
}

static bool check(const Snapshot *snapshot, bool holds, const char *fault) {
    if (!holds && report_continue(snapshot->report))
        report_error(snapshot->report, "the snapshot %s is damaged: %s", snapshot->name, fault);
    return holds;
}

VECTORIZED static uint64_t sum_words(const uint64_t *words, size_t start, size_t end) {
    uint64_t sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = start; i < end; i++)
        sum += snapshot_word_sum(words[i], i);
    return sum;
}

static bool checksum_matches(const Bytes *bytes, const Report *report) {
    const uint64_t *words = (const uint64_t *)bytes->bytes;
    size_t count = bytes->size / sizeof *words - 1;
    uint64_t sum = 0;
#pragma omp parallel for schedule(guided) reduction(+ : sum) if (count > STEP_WORDS)
    for (size_t start = 0; start < count; start += STEP_WORDS)
        if (!report_should_stop(report))
            sum += sum_words(words, start, count - start < STEP_WORDS ? count : start + STEP_WORDS);
    return sum == words[count];
}

// The next section, or null with an error.
static void *take(Snapshot *snapshot, uint64_t count, size_t item_size) {
    const char *start = snapshot->rest.start;
    if (!check(snapshot, count <= slice_length(snapshot->rest) / item_size,
               "an array runs past the end"))
        return NULL;
    snapshot->rest.start +=
        (count * item_size + SNAPSHOT_ALIGNMENT - 1) / SNAPSHOT_ALIGNMENT * SNAPSHOT_ALIGNMENT;
    return (void *)start;
}

// Pointers to `count` strings, to be freed; null with an error.
static const char **take_strings(Snapshot *snapshot, uint64_t count, uint64_t size) {
    const char *at = take(snapshot, size, 1);
    if (!at || !check(snapshot, count <= size / 2 && (!size || !at[size - 1]),
                      "a list of strings is malformed"))
        return NULL;
    const char **strings = memory_array(count, sizeof *strings), *end = at + size;
    if (!strings) {
        report_out_of_memory(snapshot->report, "reading the snapshot");
        return NULL;
    }
    size_t found = 0;
    for (; found < count && at < end && *at; found++, at++) {
        for (strings[found] = at; *at && utf8_length(at);)
            at += utf8_length(at);
        if (*at || (found % STEP_WORDS == 0 && report_should_stop(snapshot->report)))
            break;
    }
    if (check(snapshot, found == count && at == end, "a list of strings is malformed"))
        return strings;
    free((void *)strings);
    return NULL;
}

static bool strings_ascend(const char *const *strings, size_t count, bool numeric) {
    for (size_t i = 1; i < count; i++)
        if (strings_compare(strings[i - 1], strings[i], numeric) >= 0)
            return false;
    return true;
}

static bool take_names(Snapshot *snapshot, const SnapshotHeader *header) {
    Names *names = &snapshot->graph->store->names;
    size_t count = header->vertex_count;
    *names = (Names){.count = count, .first = header->first_name, .numeric = true};
    if (header->names == NAMES_TEXTS) {
        names->texts = take_strings(snapshot, count, header->name_bytes);
        for (size_t i = 0; names->texts && names->numeric && i < count; i++)
            names->numeric = is_plain_integer(slice_of(names->texts[i]));
        return names->texts && check(snapshot, strings_ascend(names->texts, count, names->numeric),
                                     "names are out of order");
    }
    if (header->names != NAMES_NUMBERS)
        return check(snapshot, header->names == NAMES_CONSECUTIVE, "the kind of names is unknown");
    const uint32_t *numbers = take(snapshot, count, sizeof *numbers);
    bool ascend = numbers != NULL;
    for (size_t i = 1; ascend && i < count; i++)
        ascend = numbers[i - 1] < numbers[i];
    if (!check(snapshot, ascend, "names are out of order"))
        return false;
    if (!(names->numbers = memory_array(count, sizeof *numbers)))
        return report_out_of_memory(snapshot->report, "reading the snapshot");
    memcpy(names->numbers, numbers, count * sizeof *numbers);
    return true;
}

// Null if the header describes no column that could exist.
static const Type *column_type(const SnapshotColumn *header) {
    bool inexact = header->storage == STORAGE_DOUBLE;
    if (header->storage > STORAGE_DOUBLE || header->has_gaps > 1 ||
        (header->dictionary_count && header->kind != KIND_TEXT))
        return NULL;
    if (header->kind == KIND_REAL)
        return inexact                                           ? type_simple(TYPE_REAL)
               : header->places && header->places <= MOST_PLACES ? type_decimal(header->places)
                                                                 : NULL;
    if (inexact || header->places || header->kind > KIND_TEXT)
        return NULL;
    return type_simple(header->kind == KIND_TEXT      ? TYPE_TEXT
                       : header->kind == KIND_INTEGER ? TYPE_INTEGER
                                                      : TYPE_BOOLEAN);
}

// Rows without a value are checked too, since kernels may read them before they look at the bit.
static bool values_are_valid(const Column *column, uint64_t rows) {
    if (column->storage == STORAGE_DOUBLE) {
        bool valid = true;
        for (uint64_t row = 0; row < rows; row++) {
            double value = ((const double *)column->data)[row];
            valid &= !__builtin_isnan(value) && !(value == 0 && __builtin_signbit(value));
        }
        return valid;
    }
    if (column->type->kind == TYPE_INTEGER || !rows)
        return true;
    Range range = column_range(&(Column){.type = type_simple(TYPE_INTEGER),
                                         .storage = column->storage,
                                         .data = column->data},
                               rows);
    if (column->type->kind == TYPE_REAL)
        return range.low > (double)-DECIMAL_LIMIT && range.high < (double)DECIMAL_LIMIT;
    return range.low >= 0 &&
           range.high < (column->type->kind == TYPE_TEXT ? (double)column->dictionary_count : 2);
}

static bool take_column(Snapshot *snapshot, Attribute *attribute, Column *column, uint64_t rows) {
    const SnapshotColumn *header = take(snapshot, 1, sizeof *header);
    const Type *type = header ? column_type(header) : NULL;
    if (!type)
        return check(snapshot, false, "an attribute has an unknown type");
    const char **name = take_strings(snapshot, 1, header->name_bytes);
    if (!name)
        return false;
    *attribute = (Attribute){.name = arena_format(&snapshot->graph->store->arena, "%s", *name),
                             .type = type};
    free((void *)name);
    *column = (Column){.type = attribute->type,
                       .storage = header->storage,
                       .dictionary_count = header->dictionary_count};
    column->dictionary = take_strings(snapshot, header->dictionary_count, header->dictionary_bytes);
    column->data = take(snapshot, rows, storage_size(column->storage));
    column->missing = header->has_gaps ? take(snapshot, bit_words(rows), sizeof(uint64_t)) : NULL;
    return report_continue(snapshot->report) &&
           check(snapshot, strings_ascend(column->dictionary, column->dictionary_count, false),
                 "texts are out of order") &&
           check(snapshot, values_are_valid(column, rows), "an attribute has an impossible value");
}

static bool offsets_are_valid(const uint64_t *offsets, size_t vertex_count, uint64_t arc_count) {
    bool valid = offsets[0] == 0 && offsets[vertex_count] == arc_count;
    for (size_t vertex = 0; vertex < vertex_count; vertex++)
        valid &= offsets[vertex] <= offsets[vertex + 1];
    return valid;
}

static bool is_role(const Schema *schema, int32_t index) {
    return index == NO_ATTRIBUTE || (index >= 0 && (size_t)index < schema->edge_attribute_count &&
                                     type_is_number(schema->edge_attributes[index].type));
}

static bool take_graph(Snapshot *snapshot, const SnapshotHeader *header) {
    Graph *graph = snapshot->graph;
    Schema *schema = &graph->schema;
    schema->vertex_count = header->vertex_count;
    schema->directed = header->directed;
    bool done = take_names(snapshot, header) &&
                (graph->out.offsets = take(snapshot, header->vertex_count + 1, sizeof(uint64_t))) &&
                (graph->out.neighbours = take(snapshot, header->arc_count, sizeof(Vertex)));
    for (size_t i = 0; done && i < schema->edge_attribute_count; i++)
        done = take_column(snapshot, &schema->edge_attributes[i], &graph->out.columns[i],
                           header->arc_count);
    for (size_t i = 0; done && i < schema->vertex_attribute_count; i++)
        done = take_column(snapshot, &schema->vertex_attributes[i], &graph->vertex_columns[i],
                           header->vertex_count);
    if (!done ||
        !check(snapshot, slice_is_empty(snapshot->rest), "there is data after the last array") ||
        !check(snapshot,
               is_role(schema, header->weight) && is_role(schema, header->capacity) &&
                   (header->capacity_chosen ? header->capacity != NO_ATTRIBUTE
                                            : header->capacity == header->weight),
               "the weight or the capacity is no numeric attribute") ||
        !check(snapshot,
               offsets_are_valid(graph->out.offsets, header->vertex_count, header->arc_count),
               "the offsets are out of order"))
        return false;
    schema->numeric_names = graph->store->names.numeric;
    schema->weight = header->weight;
    schema->capacity = header->capacity;
    graph->store->capacity_chosen = header->capacity_chosen;
    if ((uint32_t)header->named_by < schema->vertex_attribute_count)
        graph->store->named_by = schema->vertex_attributes[header->named_by].name;
    Survey survey = survey_lists(graph, !schema->directed, snapshot->report);
    return report_continue(snapshot->report) &&
           check(snapshot, !survey.malformed,
                 "a list of neighbours is out of order or out of range") &&
           check(snapshot, !survey.imbalance, "an undirected edge is not the same at both ends") &&
           graph_derive_facts(graph, &survey, snapshot->report);
}

Graph *snapshot_read(Input *input, Report *report) {
    Bytes bytes = input->bytes;
    Snapshot snapshot = {.name = input->name, .report = report};
    const SnapshotHeader *header = (const SnapshotHeader *)bytes.bytes;
    if (!snapshot_recognize(bytes_slice(&bytes))) {
        report_error(report, "%s is not a snapshot", input->name);
        return NULL;
    }
    if (header->version > SNAPSHOT_VERSION) {
        report_error(report,
                     "the snapshot %s has version %u, but this grafsh reads up to version %d",
                     input->name, header->version, SNAPSHOT_VERSION);
        return NULL;
    }
    madvise(bytes.bytes, bytes.capacity, MADV_HUGEPAGE); // queries read at random
    if (!check(&snapshot,
               bytes.size > sizeof *header && bytes.size % SNAPSHOT_ALIGNMENT == sizeof(uint64_t),
               "it is cut off") ||
        !check(&snapshot, checksum_matches(&bytes, report),
               "its checksum is wrong, so it was changed or cut off") ||
        !check(&snapshot,
               header->version && header->vertex_count &&
                   header->vertex_count <= MOST_GRAPH_VERTICES &&
                   header->edge_attribute_count <= MOST_ATTRIBUTES &&
                   header->vertex_attribute_count <= MOST_ATTRIBUTES,
               "a count is out of range"))
        return NULL;
    snapshot.rest =
        (Slice){bytes.bytes + sizeof *header, bytes.bytes + bytes.size - sizeof(uint64_t)};
    snapshot.graph = graph_create(header->edge_attribute_count, header->vertex_attribute_count);
    snapshot.graph->store->mapping = input_detach(input).bytes;
    snapshot.graph->store->mapping_size = bytes.capacity;

    if (take_graph(&snapshot, header))
        return snapshot.graph;
    graph_free(snapshot.graph);
    return NULL;
}
