// The only file that calls igraph, whose interface changes between 0.10 and 1.0. For the length of
// a call its errors, warnings, failed assertions and polls are routed to a Report.
#include "exec/graph/read/igraph.h"

#include <igraph.h>
#include <math.h>
#include <setjmp.h>

#include "lang/base/memory.h"
#include "lang/base/suggest.h"

typedef struct Job Job;
struct Job {
    igraph_error_t (*make)(Job *job);
    IgraphFormat format;
    const char *name; // of the file or the famous graph
    Slice text, unread;
    FILE *stream;
    Draft *draft;
    Report *report;
    igraph_t graph;
    igraph_strvector_t names[3]; // of the attributes of the graph, its vertices and its edges
    igraph_vector_int_t types[3];
    Text reason;
    jmp_buf escape;
};

enum { OF_GRAPH, OF_VERTICES, OF_EDGES, POLL_EVERY = 1 << 14 };

// igraph's handlers take no argument of ours, and igraph itself is not thread-safe.
static Job *running;

// It is called again by each function that the error passes through.
static void on_error(const char *reason, const char *file, int line, igraph_error_t code) {
    (void)file, (void)line;
    if (code == IGRAPH_ENOMEM)
        report_out_of_memory(running->report, "reading the graph");
    if (!running->reason.length)
        text_add(&running->reason, *reason ? reason : igraph_strerror(code));
    IGRAPH_FINALLY_FREE();
}

static void on_warning(const char *reason, const char *file, int line) {
    (void)file, (void)line;
    if (strstr(reason, "omposite")) // nested lists, which are mostly hints for drawing
        return;
    report_warning(running->report, "%s: %s", running->name, reason);
}

// This must not return. What igraph had allocated is abandoned, as its state is unknown; its manual
// advises a restart.
static void on_fatal(const char *reason, const char *file, int line) {
    (void)file, (void)line;
    text_format(&running->reason, "igraph gave up (%s); save your work and restart grafsh", reason);
    IGRAPH_FINALLY_CLEAN(IGRAPH_FINALLY_STACK_SIZE());
    longjmp(running->escape, 1);
}

static igraph_error_t on_poll(void *data) {
    (void)data;
    if (!report_should_stop(running->report))
        return IGRAPH_SUCCESS;
    IGRAPH_FINALLY_FREE();
    return IGRAPH_INTERRUPTED;
}

// Not all of igraph's parsers poll, so an interruption also ends their input.
static ssize_t read_text(void *cookie, char *buffer, size_t size) {
    Job *job = cookie;
    if (report_should_stop(job->report))
        return 0;
    size = size < slice_length(job->unread) ? size : slice_length(job->unread);
    memcpy(buffer, job->unread.start, size);
    job->unread.start += size;
    report_progress(job->report, "reading", (double)(job->unread.start - job->text.start),
                    (double)slice_length(job->text));
    return (ssize_t)size;
}

static igraph_error_t parse(Job *job) {
    switch (job->format) {
    case VIA_GML:
        return igraph_read_graph_gml(&job->graph, job->stream);
    case VIA_GRAPHML:
        return igraph_read_graph_graphml(&job->graph, job->stream, 0);
    case VIA_PAJEK:
        return igraph_read_graph_pajek(&job->graph, job->stream);
    case VIA_NCOL:
        return igraph_read_graph_ncol(&job->graph, job->stream, NULL, true,
                                      IGRAPH_ADD_WEIGHTS_IF_PRESENT, true);
    default:
        return igraph_read_graph_lgl(&job->graph, job->stream, true, IGRAPH_ADD_WEIGHTS_IF_PRESENT,
                                     true);
    }
}

static igraph_error_t make_famous(Job *job) {
    return igraph_famous(&job->graph, job->name);
}

// igraph 0.10 leaves an ampersand in an XML attribute as a character reference.
static Slice restore_ampersands(const Job *job, Slice text, Text *scratch) {
    if (job->format != VIA_GRAPHML)
        return text;
    text_truncate(scratch, 0);
    for (const char *at = NULL; (at = slice_find(text, "&#38;")); text.start = at + strlen("&#38;"))
        text_add_bytes(scratch, text.start, (size_t)(at + 1 - text.start));
    text_add_bytes(scratch, text.start, slice_length(text));
    return slice_of(text_string(scratch));
}

// An attribute's value as text, which is empty if there is none.
static Slice spell(const Job *job, int owner, igraph_integer_t attribute, igraph_integer_t row,
                   Text *scratch) {
    const igraph_t *graph = &job->graph;
    const char *name = igraph_strvector_get(&job->names[owner], attribute);
    if (VECTOR(job->types[owner])[attribute] == IGRAPH_ATTRIBUTE_STRING)
        return slice_of(owner == OF_EDGES ? EAS(graph, name, row) : VAS(graph, name, row));
    text_truncate(scratch, 0);
    double real = owner == OF_EDGES ? EAN(graph, name, row) : VAN(graph, name, row);
    if (!isnan(real))
        number_print(scratch, number_from_double(real));
    return slice_of(text_string(scratch));
}

static bool copy_attribute(Job *job, int owner, igraph_integer_t attribute, const char *name) {
    const igraph_t *graph = &job->graph;
    const char *own_name = igraph_strvector_get(&job->names[owner], attribute);
    bool numeric = VECTOR(job->types[owner])[attribute] == IGRAPH_ATTRIBUTE_NUMERIC;
    Sheet *sheet = owner == OF_EDGES ? &job->draft->edge_cells : &job->draft->vertex_cells;
    Text scratch = {0};
    Cells *cells = sheet_add(sheet, restore_ampersands(job, slice_of(name), &scratch), job->report);
    text_free(&scratch);
    igraph_integer_t count = owner == OF_EDGES ? igraph_ecount(graph) : igraph_vcount(graph);
    bool done = cells != NULL;
    for (igraph_integer_t row = 0; done && row < count; row++) {
        double real = !numeric            ? NAN
                      : owner == OF_EDGES ? EAN(graph, own_name, row)
                                          : VAN(graph, own_name, row);
        if (!numeric)
            done =
                cells_put_text(cells, (size_t)row, spell(job, owner, attribute, row, NULL), NULL);
        else if (!isnan(real))
            done = cells_put_number(cells, (size_t)row, number_from_double(real));
        done = done && (row % POLL_EVERY != 0 || report_continue(job->report));
    }
    if (done && !cells->count)
        sheet_remove(sheet, cells);
    return done;
}

// The vertex attribute in which igraph leaves the file's ids; -1 if they are positions.
static igraph_integer_t find_ids(const Job *job) {
    const char *name = job->format == VIA_NCOL || job->format == VIA_LGL ? "name" : "id";
    for (igraph_integer_t i = 0;
         job->format != VIA_PAJEK && i < igraph_strvector_size(&job->names[OF_VERTICES]); i++)
        if (strcmp(igraph_strvector_get(&job->names[OF_VERTICES], i), name) == 0)
            return i;
    return -1;
}

// NO_KEY if that fails.
static Key find_key(const Job *job, igraph_integer_t ids, igraph_integer_t vertex, Text *scratch) {
    if (!job->stream || job->format == VIA_PAJEK)
        return (Key)vertex + (job->stream != NULL);
    Slice id = ids < 0 ? slice_of("") : spell(job, OF_VERTICES, ids, vertex, scratch);
    if (slice_is_empty(id)) {
        report_error(job->report, "%s: node number %" IGRAPH_PRId " has no id", job->name,
                     vertex + 1);
        return NO_KEY;
    }
    return job->format == VIA_GML ? (Key)strtol(id.start, NULL, 10)
                                  : draft_key(job->draft, restore_ampersands(job, id, scratch));
}

static bool copy_structure(Job *job, igraph_integer_t ids) {
    const igraph_t *graph = &job->graph;
    Draft *draft = job->draft;
    Text scratch = {0};
    bool done = true;
    for (igraph_integer_t vertex = 0; done && vertex < igraph_vcount(graph); vertex++)
        done = report_continue(job->report) &&
               keys_add(&draft->declared, find_key(job, ids, vertex, &scratch));
    text_free(&scratch);
    const Key *keys = draft->declared.keys;
    for (igraph_integer_t edge = 0; done && edge < igraph_ecount(graph); edge++)
        done = draft_add_edge(draft, keys[IGRAPH_FROM(graph, edge)], keys[IGRAPH_TO(graph, edge)]);
    return done;
}

// The name that an attribute gets here, or null if it is left out.
static const char *attribute_name(const Job *job, int owner, const char *name) {
    if (job->format == VIA_GRAPHML) // tidying put a mark before each, to keep them apart from `id`
        return *name == '.' ? name + 1 : name;
    // Versions of igraph leave Pajek's labels in `id`, in `name`, or in both.
    if (job->format == VIA_PAJEK && owner == OF_VERTICES &&
        (strcmp(name, "id") == 0 || strcmp(name, "name") == 0))
        return sheet_find(&job->draft->vertex_cells, "label") ? NULL : "label";
    return name;
}

static bool copy_graph(Job *job) {
    for (int owner = OF_GRAPH; owner <= OF_EDGES; owner++)
        if (igraph_strvector_init(&job->names[owner], 0) ||
            igraph_vector_int_init(&job->types[owner], 0))
            return false;
    if (igraph_cattribute_list(&job->graph, &job->names[OF_GRAPH], &job->types[OF_GRAPH],
                               &job->names[OF_VERTICES], &job->types[OF_VERTICES],
                               &job->names[OF_EDGES], &job->types[OF_EDGES]))
        return false;
    igraph_integer_t ids = find_ids(job);
    bool done = copy_structure(job, ids);
    for (int owner = OF_VERTICES; owner <= OF_EDGES; owner++) {
        for (igraph_integer_t i = 0; done && i < igraph_strvector_size(&job->names[owner]); i++) {
            const char *name =
                attribute_name(job, owner, igraph_strvector_get(&job->names[owner], i));
            done =
                !name || (owner == OF_VERTICES && i == ids) || copy_attribute(job, owner, i, name);
        }
    }
    return done;
}

static void make_and_copy(Job *job) {
    if (setjmp(job->escape) || job->make(job) != IGRAPH_SUCCESS) {
        if (report_continue(job->report))
            report_error(job->report, "%s: %s", job->name, text_string(&job->reason));
        return;
    }
    if (report_continue(job->report) && !copy_graph(job))
        report_out_of_memory(job->report, "reading the graph");
    for (int owner = OF_GRAPH; owner <= OF_EDGES; owner++) {
        igraph_strvector_destroy(&job->names[owner]);
        igraph_vector_int_destroy(&job->types[owner]);
    }
    igraph_destroy(&job->graph);
}

static bool run(Job *job) {
    running = job;
    igraph_attribute_table_t *attributes = igraph_set_attribute_table(&igraph_cattribute_table);
    igraph_error_handler_t *error = igraph_set_error_handler(on_error);
    igraph_warning_handler_t *warning = igraph_set_warning_handler(on_warning);
    igraph_fatal_handler_t *fatal = igraph_set_fatal_handler(on_fatal);
    igraph_interruption_handler_t *poll = igraph_set_interruption_handler(on_poll);
    make_and_copy(job);
    igraph_set_interruption_handler(poll);
    igraph_set_fatal_handler(fatal);
    igraph_set_warning_handler(warning);
    igraph_set_error_handler(error);
    igraph_set_attribute_table(attributes);
    running = NULL;
    text_free(&job->reason);
    return !job->report->failed;
}

bool igraph_read_tidy(const Reader *reader, IgraphFormat format, Tidy *tidy) {
    tidy_put(tidy, "\n");
    Job job = {.make = parse,
               .format = format,
               .name = reader->input->name,
               .draft = reader->draft,
               .report = reader->report};
    if (!tidy->out_of_memory) {
        job.text = job.unread = bytes_slice(&tidy->bytes);
        job.stream = fopencookie(&job, "r", (cookie_io_functions_t){.read = read_text});
    }
    bool done = job.stream ? !reader->report->failed && run(&job) : reader_out_of_memory(reader);
    if (job.stream)
        fclose(job.stream);
    bytes_free(&tidy->bytes);
    return done;
}

// igraph does not list them.
static const char *const famous[] = {
    "karate",
    "zachary",
    "bull",
    "chvatal",
    "coxeter",
    "cubical",
    "diamond",
    "dodecahedron",
    "folkman",
    "franklin",
    "frucht",
    "grotzsch",
    "heawood",
    "herschel",
    "house",
    "housex",
    "icosahedron",
    "krackhardt_kite",
    "levi",
    "mcgee",
    "meredith",
    "noperfectmatching",
    "nonline",
    "octahedron",
    "petersen",
    "robertson",
    "smallestcyclicgroup",
    "tetrahedron",
    "thomassen",
    "tutte",
    "uniquely3colorable",
    "walther",
};

bool igraph_add_famous(const char *name, Draft *draft, Report *report) {
    Report quiet = {.stop = report->stop};
    Job job = {.make = make_famous,
               .name = strcasecmp(name, "karate") == 0 ? "zachary" : name,
               .draft = draft,
               .report = &quiet};
    bool done = run(&job);
    report_clear(&quiet);
    if (done || !report_continue(report))
        return done;
    Suggestion suggestion = {.wanted = name};
    Text list = {0};
    for (const char *const *each = famous; each < famous + COUNT_OF(famous); each++) {
        suggestion_offer(&suggestion, *each);
        text_format(&list, ", %s", *each);
    }
    if (suggestion.nearest)
        report_error(report, "there is no graph called \"%s\"; did you mean %s?", name,
                     suggestion.nearest);
    else
        report_error(report, "there is no graph called \"%s\"; there are rmat, random, lattice%s",
                     name, list.bytes);
    text_free(&list);
    return false;
}
