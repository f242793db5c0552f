// Workers, and the evaluation of the nodes that the interpreter hands back.
#include "exec/rounds/worker.h"

#include <stdlib.h>
#include <string.h>

#include "exec/rounds/sweep.h"
#include "lang/base/address_map.h"
#include "lang/base/memory.h"

struct Link {
    const Node *node;
    Held *held;
    Link *earlier;
};

static void note_mentions(AddressMap *mentioned, const Term *term) {
    if (term->kind == TERM_VARIABLE)
        address_map_put(mentioned, term->variable, term);
    for (size_t index = 0; index < term->count; index++)
        note_mentions(mentioned, term->children[index]);
}

static bool is_mentioned(const AddressMap *mentioned, const Site *site) {
    for (size_t index = 0; index < site->part_count; index++)
        for (size_t at = 0; at < site->parts[index].result_count; at++)
            if (address_map_get(mentioned, site->parts[index].results[at]))
                return true;
    return false;
}

// The reader is walked once, not for each link: a chain may have thousands.
void chain_release(Chain *chain, const Term *reader) {
    AddressMap mentioned = {0};
    for (Link *link = chain->links; link; link = link->earlier) {
        if (!link->held)
            continue;
        if (reader)
            note_mentions(&mentioned, reader);
        reader = NULL;
        if (!is_mentioned(&mentioned, link->node->site)) {
            held_release(link->held);
            link->held = NULL;
        } else if (link->node->site->reads_maps) {
            // Its outcome may still read the maps that its kernels did, to walk a route back.
            note_mentions(&mentioned, node_head(link->node));
        }
    }
    address_map_free(&mentioned);
}

bool node_elements(Worker *worker, const Node *node, const Scope *scope, Elements *elements) {
    if (!node->domain) {
        *elements = (Elements){.count = worker->interpreter.graph->schema.vertex_count};
        return true;
    }
    Value set = interpret(&worker->interpreter, node->domain, scope);
    *elements = (Elements){.count = set.count, .values = set.items};
    if (set.count == 0 || set.items[0].kind != TYPE_VERTEX)
        return !worker->report->failed;
    Vertex *vertices = arena_try_allocate(worker_scratch(worker), set.count * sizeof *vertices);
    if (!vertices)
        return report_out_of_memory(worker->report, "reducing over a set");
    for (size_t index = 0; index < set.count; index++)
        vertices[index] = set.items[index].vertex;
    *elements = (Elements){.count = set.count, .vertices = vertices};
    return !worker->report->failed;
}

// The totals of `pass`, if they were found along with those for other elements of an outer loop.
static const Value *hoisted_totals(const Worker *worker, const Node *pass, const Scope *scope) {
    for (const Hoisted *hoisted = worker->hoisted; hoisted; hoisted = hoisted->outer) {
        if (hoisted->node != pass)
            continue;
        size_t index =
            elements_find(&hoisted->elements, scope_find(scope, hoisted->variable)->value);
        if (index < hoisted->elements.count)
            return hoisted->totals + index * pass->loop.output_count;
    }
    return NULL;
}

static bool advance_loop(Worker *worker, Chain *chain, const Node *node) {
    const Loop *loop = &node->loop;
    const Value *totals = hoisted_totals(worker, node, chain->scope);
    Elements elements;
    if (!totals && node_elements(worker, node, chain->scope, &elements))
        totals = sweep_totals(worker, loop, &elements, chain->scope);
    if (!totals)
        return false;
    for (size_t index = 0; index < loop->output_count; index++)
        chain->scope =
            scope_bind(worker_scratch(worker), (Scope){.variable = loop->outputs[index].total,
                                                       .value = totals[index],
                                                       .outer = chain->scope});
    return true;
}

static bool advance_traversal(Worker *worker, Chain *chain, const Node *node) {
    const Node *pass = node_of(node_body(node));
    if (scope_find(chain->scope, node->site->parts[0].results[0]) ||
        (node->site->batched && hoisted_totals(worker, pass, chain->scope)))
        return true;
    chain_release(chain, &node->term);
    Link *link = ARENA_NEW(worker_scratch(worker), Link);
    *link = (Link){.node = node, .earlier = chain->links};
    chain->links = link;
    return site_run(worker, node->site, &chain->scope, &link->held);
}

bool chain_advance(Worker *worker, Chain *chain, const Variable *varying) {
    while (report_continue(worker->report)) {
        const Term *term = chain->term;
        const Node *node = node_of(term);
        bool branches = varying && term_is_operation(term, OPERATOR_IF);
        if ((!node && term->kind != TERM_LET && !branches) ||
            (varying && term_mentions(term->children[0], varying)))
            return true;
        size_t next = 1;
        if (node) {
            if (!(node->site ? advance_traversal : advance_loop)(worker, chain, node))
                return false;
        } else {
            Value value = interpret(&worker->interpreter, term->children[0], chain->scope);
            if (branches)
                next = value_is_true(value) ? 1 : 2;
            else
                chain->scope =
                    scope_bind(worker_scratch(worker),
                               (Scope){.variable = term->variable,
                                       .value = value_copy(worker_scratch(worker), value),
                                       .outer = chain->scope});
        }
        chain->term = term->children[next];
    }
    return false;
}

static Value evaluate_node(Interpreter *interpreter, const Term *term, const Scope *scope) {
    Worker *worker = interpreter->owner;
    Chain chain = {.term = term, .scope = scope};
    Value value = value_none();
    if (chain_advance(worker, &chain, NULL))
        value = interpret(interpreter, chain.term, chain.scope);
    if (chain.links)
        value = value_copy(worker_scratch(worker), value);
    chain_release(&chain, NULL);
    return value;
}

void run_start(Run *run, Worker *worker, const EngineContext *context, Prover *prover,
               const Plan *plan) {
    *run = (Run){.context = context, .prover = prover, .plan = plan};
    omp_init_lock(&run->lock);
    *worker = (Worker){
        .interpreter = {.graph = context->graph, .delegate = evaluate_node, .owner = worker},
        .run = run,
        .report = context->report,
        .statistics = context->statistics,
        .threads = context->settings->threads > 0 ? context->settings->threads : 1,
        .repetitions = 1};
}

static void worker_finish(Worker *worker) {
    for (size_t index = 0; index < RECENT_OUTCOMES; index++)
        held_release(worker->recent[index]);
    vectors_free(worker->vectors);
}

void warn_of_overflow(Report *report) {
    report_warning(report,
                   "an integer outgrew 64 bits and went on as a real, so it is approximate");
}

void run_finish(Run *run, Worker *worker) {
    if (!worker->report->failed && worker->interpreter.arithmetic.overflowed)
        warn_of_overflow(worker->report);
    worker_finish(worker);
    run_release_kept(run);
    omp_destroy_lock(&run->lock);
}

Helper *helpers_start(const Worker *worker) {
    Helper *helpers = memory_require(NULL, (size_t)worker->threads * sizeof *helpers);
    for (int thread = 0; thread < worker->threads; thread++) {
        Helper *helper = &helpers[thread];
        *helper =
            (Helper){.worker = *worker, .report.stop = worker->report->stop, .failed = SIZE_MAX};
        Worker *own = &helper->worker;
        own->interpreter.owner = own;
        own->interpreter.arithmetic.arena = &helper->arena;
        own->report = &helper->report;
        own->statistics = &helper->statistics;
        own->threads = 1;
        own->batch = NULL;
        own->vectors = NULL;
        for (size_t index = 0; index < RECENT_OUTCOMES; index++)
            held_share(own->recent[index]);
    }
    return helpers;
}

static void repeat_warnings(Report *report, const char *lines) {
    for (const char *end = strchr(lines, '\n'); end; lines = end + 1, end = strchr(lines, '\n'))
        report_warning(report, "%.*s", (int)(end - lines), lines);
}

void helpers_finish(Worker *worker, Helper *helpers, Arena *keep) {
    const Helper *earliest = NULL;
    for (int thread = 0; thread < worker->threads; thread++)
        if (helpers[thread].report.failed &&
            (!earliest || helpers[thread].failed < earliest->failed))
            earliest = &helpers[thread];
    if (earliest)
        report_error(worker->report, "%s", text_string(&earliest->report.error));
    for (int thread = 0; thread < worker->threads; thread++) {
        Helper *helper = &helpers[thread];
        worker->report->lacked_memory |= helper->report.lacked_memory;
        repeat_warnings(worker->report, text_string(&helper->report.said));
        statistics_add(worker->statistics, &helper->statistics);
        worker->interpreter.arithmetic.overflowed |=
            helper->worker.interpreter.arithmetic.overflowed;
        arena_adopt(keep, &helper->arena);
        report_clear(&helper->report);
        worker_finish(&helper->worker);
    }
    if (worker->statistics->threads < worker->threads)
        worker->statistics->threads = worker->threads;
    free(helpers);
}
