#include "exec/engine/judge.h"

#include <string.h>

#include "exec/engine/frame.h"

enum { LEAST_PATIENCE = 16 };

struct Judge {
    Interpreter interpreter;
    Frame frame;
    VertexList targets;
    size_t answered_count, question_count;
    size_t patience; // questions to go until the bound is found again
    Value bound; // the worst first criterion among the targets' answers; none until all have one
};

static Judge *judge_of(const Run *run) {
    return ((const Execution *)run->host)->judge;
}

static bool results_of(const Run *run, uint32_t label, Value *results) {
    Value slots[MOST_SLOTS];
    return execution_read(run->host, label, 0, slots) &&
           frame_results(&judge_of(run)->frame, slots, results);
}

static bool is_chosen(Run *run, uint32_t vertex, uint32_t label) {
    const Kernel *kernel = judge_of(run)->frame.kernel;
    size_t ordered = kernel->result_count - 1;
    Value own[MOST_SLOTS], other[MOST_SLOTS];
    if (!list_contains(&run->targets, vertex) || !results_of(run, label, own))
        return false;
    for (size_t i = 0; i < ordered; i++)
        if (value_is_none(own[i]))
            return false;
    for (uint32_t rival = run->first_label[vertex]; rival != NOBODY; rival = run->next_label[rival])
        if (results_of(run, rival, other) && results_order(kernel, ordered, other, own) < 0)
            return false;
    return true;
}

// A vertex that no path reaches never has an answer, and must not hold up the others.
static void find_reachable(Run *run, Judge *judge) {
    Vertex *found = execution_allocate(run->host, run->vertex_count, sizeof *found);
    uint8_t *seen = execution_allocate(run->host, run->vertex_count, 1);
    if (!found || !seen)
        return;
    memset(seen, 0, run->vertex_count);
    size_t count = 0;
    for (; count < run->sources->count; count++)
        seen[found[count] = list_at(run->sources, count)] = 1;
    const Lists *ahead = &run->ahead;
    for (size_t i = 0; i < count; i++)
        for (uint64_t arc = ahead->offsets[found[i]]; arc < ahead->offsets[found[i] + 1]; arc++) {
            Vertex to = ahead->neighbours[arc];
            if (!seen[to] && frame_crosses(&judge->frame, found[i], to, arc, ahead->incoming))
                seen[found[count++] = to] = 1;
        }
    judge->targets = (VertexList){found, 0};
    judge->answered_count = 0;
    for (Vertex vertex = 0; vertex < run->vertex_count; vertex++)
        if (seen[vertex] && list_contains(&run->targets, vertex))
            found[judge->targets.count++] = vertex;
}

static Value answer_at(const Run *run, Vertex vertex) {
    Value best = value_none(), results[MOST_SLOTS];
    for (uint32_t label = run->first_label[vertex]; label != NOBODY; label = run->next_label[label])
        if (results_of(run, label, results) &&
            results_order(judge_of(run)->frame.kernel, 1, results, &best) < 0)
            best = results[0];
    return best;
}

// Answers only get better, so a target that has one need not be asked again until all have.
static void find_bound(const Run *run, Judge *judge) {
    judge->patience = LEAST_PATIENCE;
    for (; judge->answered_count < judge->targets.count; judge->answered_count++)
        if (value_is_none(answer_at(run, list_at(&judge->targets, judge->answered_count))))
            return;
    judge->patience += judge->targets.count;
    for (size_t i = 0; i < judge->targets.count; i++) {
        Value answer = answer_at(run, list_at(&judge->targets, i));
        if (i == 0 || results_order(judge->frame.kernel, 1, &answer, &judge->bound) > 0)
            judge->bound = answer;
    }
}

static bool is_hopeless(Run *run, uint32_t label) {
    Judge *judge = judge_of(run);
    // By then the search has cost as much as this does.
    if (judge->question_count++ == run->vertex_count && value_is_none(judge->bound))
        find_reachable(run, judge);
    if (judge->patience-- == 0)
        find_bound(run, judge);
    Value slots[MOST_SLOTS];
    if (value_is_none(judge->bound) || !execution_read(run->host, label, 0, slots))
        return judge->targets.count == 0;
    Value criterion = frame_evaluate(&judge->frame, judge->frame.kernel->results[0], slots);
    return results_order(judge->frame.kernel, 1, &criterion, &judge->bound) > 0;
}

void judge_attach(Execution *execution) {
    const Kernel *kernel = execution->job.bundle.kernels[0];
    Run *run = &execution->run;
    Judge *judge = execution->judge = ARENA_NEW(&execution->arena, Judge);
    judge->interpreter =
        (Interpreter){.graph = execution->job.graph, .arithmetic.arena = &execution->arena};
    frame_open(&judge->frame, kernel, &judge->interpreter, execution->request.inputs->scope);
    judge->targets = run->targets;
    run->is_chosen = is_chosen;
    // When every vertex is read, the bound comes so late that it pays only to end the search.
    const Properties *proved = &kernel->properties;
    if (proved->criterion_never_improves && (run->targets.vertices || !proved->terminates))
        run->is_hopeless = is_hopeless;
}
