// Shows a failed condition on a graph that can be checked by eye: two paths from vertex 0 meet and
// go on along one more edge. Attributes are drawn until keeping one value at the meeting vertex
// gives the wrong answer after it.
#include <string.h>

#include "synth/design.h"
#include "synth/paths.h"
#include "synth/sample.h"

enum { DRAWS_PER_SHAPE = 400, MOST_ARCS = 10 };

// The lengths of the two paths, smallest graph first.
static const size_t SHAPES[][2] = {{1, 2}, {2, 2}, {1, 3}, {1, 4}, {1, 5}, {1, 6}, {1, 8}};

typedef struct {
    Synthesis *synthesis;
    State ranking;     // with a slot for the total, if `naive` is set
    const Term *naive; // the P that is right for one path's total
    bool *columns;     // by edge attribute
    Sample sample;
    Arc arcs[MOST_ARCS]; // the last is the one that both paths take
    size_t arc_count;
} Trial;

// Whether a list of edges with their attributes says all that the term reads.
static bool is_self_contained(Trial *trial, const Term *term) {
    if (!term)
        return true;
    if (term->kind == TERM_ATTRIBUTE) {
        bool of_edge = term->children[0]->type->kind == TYPE_EDGE;
        if (of_edge)
            trial->columns[term->attribute] = true;
        return of_edge;
    }
    if (term->kind == TERM_VARIABLE && synthesis_is_constant(trial->synthesis, term))
        return false;
    for (size_t i = 0; i < term->count; i++)
        if (!is_self_contained(trial, term->children[i]))
            return false;
    return term->kind == TERM_LITERAL || term->kind == TERM_VARIABLE ||
           (term->kind == TERM_OPERATION && term->operation < OPERATOR_VERTICES);
}

static Arc *add_arc(Trial *trial, Vertex from, Vertex to) {
    bool backward = trial->synthesis->kernel->backward;
    trial->arcs[trial->arc_count] = (Arc){
        .source = backward ? to : from, .target = backward ? from : to, .index = trial->arc_count};
    return &trial->arcs[trial->arc_count++];
}

static bool passes(Sample *path, const Term *condition) {
    return !condition || value_is_true(sample_evaluate(path, condition));
}

// A sample stands for a path by binding its atoms. False if the edge is filtered out.
static bool extend(Sample *path, const Arc *arc) {
    const Synthesis *synthesis = path->synthesis;
    sample_bind(path, synthesis->kernel->edge, value_edge(arc));
    Sample before = *path;
    for (size_t i = 0; i < synthesis->atom_count; i++)
        sample_bind(path, synthesis->atoms[i].variable->variable,
                    sample_evaluate(&before, synthesis->atoms[i].step));
    return passes(path, synthesis->kernel->edge_filter);
}

static int compare_by(Reducer reducer, const Term *function, Sample *a, Sample *b) {
    Value left = sample_evaluate(a, function), right = sample_evaluate(b, function);
    bool reverse = reducer == REDUCER_MAX && !value_is_none(left) && !value_is_none(right);
    return reverse ? value_compare(right, left) : value_compare(left, right);
}

static int compare_paths(const Trial *trial, Sample *a, Sample *b) {
    int order = 0;
    for (size_t i = 0; order == 0 && i < trial->ranking.key_count; i++)
        order = compare_by(trial->ranking.carriers[i].reducer, trial->ranking.carriers[i].function,
                           a, b);
    return order;
}

// The last criterion over one path, or two.
static Value answer(const Trial *trial, Sample *a, Sample *b) {
    const Synthesis *synthesis = trial->synthesis;
    const Term *filter = paths_filter(synthesis);
    const Criterion *last = &synthesis->criteria[synthesis->criterion_count - 1];
    bool has_a = passes(a, filter), has_b = b && passes(b, filter);
    int order = has_a && has_b ? compare_paths(trial, a, b) : 0;
    Value left = has_a && order <= 0 ? sample_evaluate(a, last->function) : value_none();
    Value right = has_b && order >= 0 ? sample_evaluate(b, last->function) : value_none();
    return reducer_combine(&(Arithmetic){.arena = a->arena}, last->reducer, last->function->type,
                           left, right);
}

// What P makes of the total of two tied paths.
static Value propagate_total(const Trial *trial, Sample *paths, const Arc *arc) {
    Sample merged = paths[0];
    for (size_t i = 0; i < trial->ranking.count; i++) {
        const Carrier *slot = &trial->ranking.carriers[i];
        sample_bind(&merged, slot->name,
                    reducer_combine(&(Arithmetic){.arena = merged.arena}, slot->reducer,
                                    slot->function->type,
                                    sample_evaluate(&paths[0], slot->function),
                                    sample_evaluate(&paths[1], slot->function)));
    }
    sample_bind(&merged, trial->synthesis->kernel->edge, value_edge(arc));
    return sample_evaluate(&merged, trial->naive);
}

static void add_cell(Text *out, const char *cell) {
    bool quoted = strpbrk(cell, ",\"\n\r") != NULL;
    text_add(out, quoted ? ",\"" : ",");
    for (; *cell; cell++)
        text_repeat(out, *cell, *cell == '"' ? 2 : 1);
    text_add(out, quoted ? "\"" : "");
}

static const char *spell_edges(Trial *trial) {
    const Synthesis *synthesis = trial->synthesis;
    const Schema *schema = synthesis->schema;
    Text text = {0};
    text_add(&text, "source,target");
    for (size_t i = 0; i < schema->edge_attribute_count; i++)
        if (trial->columns[i])
            add_cell(&text, schema->edge_attributes[i].name);
    for (const Arc *arc = trial->arcs; arc < trial->arcs + trial->arc_count; arc++) {
        text_format(&text, "\n%u,%u", arc->source, arc->target);
        sample_bind(&trial->sample, synthesis->kernel->edge, value_edge(arc));
        for (size_t i = 0; i < schema->edge_attribute_count; i++) {
            Term read = {.kind = TERM_ATTRIBUTE,
                         .type = schema->edge_attributes[i].type,
                         .attribute = i,
                         .count = 1,
                         .children = &synthesis->edge};
            Value value = sample_evaluate(&trial->sample, &read);
            if (trial->columns[i])
                add_cell(&text,
                         value_is_none(value) ? "" : synthesis_spell_value(synthesis, value));
        }
    }
    text_add_char(&text, '\n');
    return text_finish(&text, synthesis->arena);
}

static const Counterexample *attempt(Trial *trial, const size_t lengths[2]) {
    Synthesis *synthesis = trial->synthesis;
    Sample empty = trial->sample;
    sample_bind(&empty, synthesis->kernel->vertex, value_vertex(0));
    for (size_t i = 0; i < synthesis->atom_count; i++)
        sample_bind(&empty, synthesis->atoms[i].variable->variable,
                    sample_evaluate(&empty, synthesis->atoms[i].empty));
    bool usable = passes(&empty, synthesis->kernel->start_filter);

    Sample paths[2] = {empty, empty};
    Vertex meeting = (Vertex)(lengths[0] + lengths[1] - 1), unused = 1;
    trial->arc_count = 0;
    for (size_t side = 0; side < 2; side++)
        for (Vertex at = 0, step = 1; step <= lengths[side]; step++) {
            Vertex next = step == lengths[side] ? meeting : unused++;
            usable &= extend(&paths[side], add_arc(trial, at, next));
            at = next;
        }
    const Arc *last = add_arc(trial, meeting, meeting + 1);
    int order = compare_paths(trial, &paths[0], &paths[1]);
    if (order == 0 && !trial->naive)
        return NULL;
    Value iterated = order == 0 ? propagate_total(trial, paths, last) : value_none();
    for (size_t side = 0; side < 2; side++)
        usable &= extend(&paths[side], last);
    if (order != 0)
        iterated = answer(trial, &paths[order > 0], NULL);
    Value right = answer(trial, &paths[0], &paths[1]);
    if (!usable || sample_agree(right, iterated))
        return NULL;
    Arena *arena = synthesis->arena;
    const char *unit = synthesis->kernel->has_route ? "a route of length " : "";
    Counterexample example = {
        .condition = arena_format(arena, "C%d", synthesis->broken + 1),
        .edges = spell_edges(trial),
        .target = arena_format(arena, "%u", meeting + 1),
        .right = arena_format(arena, "%s%s", unit, synthesis_spell_value(synthesis, right)),
        .iterated = arena_format(arena, "%s%s", value_is_none(iterated) ? "" : unit,
                                 synthesis_spell_value(synthesis, iterated))};
    return arena_copy(arena, &example, sizeof example);
}

static bool prepare(Trial *trial) {
    Synthesis *synthesis = trial->synthesis;
    const Kernel *kernel = synthesis->kernel;
    trial->columns = ARENA_ARRAY(synthesis->arena, bool, synthesis->schema->edge_attribute_count);
    bool contained = is_self_contained(trial, kernel->edge_filter) &&
                     is_self_contained(trial, kernel->start_filter) &&
                     is_self_contained(trial, paths_filter(synthesis));
    for (size_t i = 0; i < synthesis->atom_count; i++)
        contained &= is_self_contained(trial, synthesis->atoms[i].step);
    for (size_t i = 0; i < synthesis->criterion_count; i++)
        contained &= is_self_contained(trial, synthesis->criteria[i].function);
    if (!contained)
        return false;
    // This search is no part of how the kernel was found.
    bool thorough = synthesis->evidence->thorough;
    synthesis->evidence->thorough = false;
    trial->ranking = state_of_criteria(synthesis);
    const Criterion *total = state_total_criterion(synthesis);
    if (total && synthesis->conjunct_count == 0)
        trial->naive = state_naive_total(synthesis, &trial->ranking, *total);
    synthesis->evidence->thorough = thorough;
    return true;
}

const Counterexample *counterexample_find(Synthesis *synthesis) {
    Trial trial = {.synthesis = synthesis};
    if (!prepare(&trial))
        return NULL;
    const Counterexample *example = NULL;
    for (size_t i = 0; !example && i < COUNT_OF(SHAPES) * DRAWS_PER_SHAPE; i++) {
        if (report_should_stop(synthesis->report))
            break;
        Arena scratch = {0};
        trial.sample = (Sample){.synthesis = synthesis, .arena = &scratch, .seed = i};
        example = attempt(&trial, SHAPES[i / DRAWS_PER_SHAPE]);
        arena_free(&scratch);
    }
    return example;
}

void counterexample_print(Text *out, const Counterexample *example, bool backward,
                          const char *indent) {
    text_format(out, "%sFor the paths %s vertex 0 of the graph\n", indent,
                backward ? "to" : "from");
    for (const char *line = example->edges; *line;) {
        size_t length = strcspn(line, "\n") + 1;
        text_format(out, "%s    %.*s", indent, (int)length, line);
        line += length;
    }
    text_format(out, "%sthe answer at vertex %s is %s, but one value a vertex gives %s.\n", indent,
                example->target, example->right, example->iterated);
}
