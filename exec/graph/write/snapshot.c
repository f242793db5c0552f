// Writes a graph's arrays as they are in memory, each padded to a cache line, and then a checksum.
#include "exec/graph/snapshot.h"

#include "exec/graph/write/writer.h"

// Aligned writes of this size let the kernel cache the file, and later map it, in huge pages.
enum { STEP_BYTES = 1 << 22 };

typedef struct {
    Writer *writer;
    uint64_t words, checksum;
} Stream;

// Writes the first `size` bytes, a whole number of words, that have gathered in the writer's text.
static bool flush(Stream *stream, size_t size) {
    Text *text = &stream->writer->text;
    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, text->bytes + at, sizeof word);
        stream->checksum += snapshot_word_sum(word, stream->words++);
    }
    bool done = output_write(stream->writer->output, text->bytes, size, stream->writer->report);
    memmove(text->bytes, text->bytes + size, text->length - size);
    text_truncate(text, text->length - size);
    return done;
}

static bool add(Stream *stream, const void *bytes, size_t size) {
    Text *text = &stream->writer->text;
    for (size_t done = 0; done < size; done += STEP_BYTES) {
        text_add_bytes(text, (const char *)bytes + done,
                       size - done < STEP_BYTES ? size - done : STEP_BYTES);
        if (text->length >= STEP_BYTES && !flush(stream, STEP_BYTES))
            return false;
    }
    return true;
}

static bool align(Stream *stream) {
    static const char zeros[SNAPSHOT_ALIGNMENT];
    return add(stream, zeros,
               -(stream->words * sizeof(uint64_t) + stream->writer->text.length) %
                   SNAPSHOT_ALIGNMENT);
}

static bool add_section(Stream *stream, const void *bytes, size_t size) {
    return add(stream, bytes, size) && align(stream);
}

static uint64_t string_bytes(const char *const *strings, size_t count) {
    uint64_t bytes = 0;
    for (size_t i = 0; i < count; i++)
        bytes += strlen(strings[i]) + 1;
    return bytes;
}

static bool add_strings(Stream *stream, const char *const *strings, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!add(stream, strings[i], strlen(strings[i]) + 1))
            return false;
    return align(stream);
}

static bool add_columns(Stream *stream, const Attribute *attributes, const Column *columns,
                        size_t count, uint64_t rows) {
    static const uint8_t kinds[] = {[TYPE_BOOLEAN] = KIND_BOOLEAN,
                                    [TYPE_INTEGER] = KIND_INTEGER,
                                    [TYPE_REAL] = KIND_REAL,
                                    [TYPE_TEXT] = KIND_TEXT};
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        const Column *column = &columns[i];
        SnapshotColumn header = {
            .kind = kinds[column->type->kind],
            .storage = (uint8_t)column->storage,
            .places = (uint8_t)(column->storage == STORAGE_DOUBLE ? 0 : column->type->places),
            .has_gaps = column->missing != NULL,
            .dictionary_count = (uint32_t)column->dictionary_count,
            .name_bytes = string_bytes(&attributes[i].name, 1),
            .dictionary_bytes = string_bytes(column->dictionary, column->dictionary_count)};
        done = add_section(stream, &header, sizeof header) &&
               add_strings(stream, &attributes[i].name, 1) &&
               add_strings(stream, column->dictionary, column->dictionary_count) &&
               add_section(stream, column->data, rows * storage_size(column->storage)) &&
               add_section(stream, column->missing,
                           column->missing ? bit_words(rows) * sizeof(uint64_t) : 0);
    }
    return done;
}

bool snapshot_write(Writer *writer) {
    const Graph *graph = writer->graph;
    const Schema *schema = &graph->schema;
    const Names *names = &graph->store->names;
    const char *named_by = graph->store->named_by;
    SnapshotHeader header = {
        .version = SNAPSHOT_VERSION,
        .directed = schema->directed,
        .capacity_chosen = graph->store->capacity_chosen,
        .names = names->texts     ? NAMES_TEXTS
                 : names->numbers ? NAMES_NUMBERS
                                  : NAMES_CONSECUTIVE,
        .vertex_count = schema->vertex_count,
        .arc_count = schema->arc_count,
        .edge_attribute_count = (uint32_t)schema->edge_attribute_count,
        .vertex_attribute_count = (uint32_t)schema->vertex_attribute_count,
        .weight = schema->weight,
        .capacity = schema->capacity,
        .named_by = named_by ? attribute_find(schema->vertex_attributes,
                                              schema->vertex_attribute_count, named_by)
                             : NO_ATTRIBUTE,
        .first_name = names->first,
        .name_bytes = names->texts     ? string_bytes(names->texts, names->count)
                      : names->numbers ? names->count * sizeof(uint32_t)
                                       : 0,
    };
    memcpy(header.magic, SNAPSHOT_MAGIC, sizeof header.magic);
    Stream stream = {.writer = writer};
    setvbuf(writer->output->stream, NULL, _IONBF, 0);
    return add_section(&stream, &header, sizeof header) &&
           (names->texts ? add_strings(&stream, names->texts, names->count)
                         : add_section(&stream, names->numbers, header.name_bytes)) &&
           add_section(&stream, graph->out.offsets,
                       (schema->vertex_count + 1) * sizeof(uint64_t)) &&
           add_section(&stream, graph->out.neighbours, schema->arc_count * sizeof(Vertex)) &&
           add_columns(&stream, schema->edge_attributes, graph->out.columns,
                       schema->edge_attribute_count, schema->arc_count) &&
           add_columns(&stream, schema->vertex_attributes, graph->vertex_columns,
                       schema->vertex_attribute_count, schema->vertex_count) &&
           flush(&stream, writer->text.length) &&
           output_write(writer->output, &stream.checksum, sizeof stream.checksum, writer->report);
}
