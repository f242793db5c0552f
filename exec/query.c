// The way through for one query: fuse, synthesize, run.
#include "exec/query.h"

#include "exec/gaps.h"
#include "exec/graph/edit.h"
#include "exec/rounds/rows.h"
#include "lang/base/clock.h"

bool query_plan(const EngineContext *context, Prover *prover, const Schema *schema,
                const Query *query, bool thorough, Plan *plan) {
    double start = clock_milliseconds();
    Derivation derivation = {0};
    if (!fuse(context->arena, query->term, context->settings->fusion, &derivation, context->report))
        return false;
    double fused = clock_milliseconds();
    context->statistics->fuse_milliseconds += fused - start;
    bool done = plan_synthesize(prover, context->arena, derivation.result, schema, thorough, plan,
                                context->report);
    context->statistics->synth_milliseconds += clock_milliseconds() - fused;
    return done;
}

// The engine words the error. It comes first, so that no other round's time is spent in vain.
static bool check_refusals(const EngineContext *context, const Plan *plan) {
    for (size_t index = 0; index < plan->kernel_count; index++) {
        const Kernel *kernel = plan->kernels[index];
        if (kernel->shape == SHAPE_REFUSED && !kernel_wants_values(kernel))
            return traversal_prepare(context, &kernel, 1, 1) != NULL;
    }
    return true;
}

bool query_run(const EngineContext *context, Prover *prover, const Query *query, const Plan *plan,
               Table *table) {
    Statistics *statistics = context->statistics;
    *table = (Table){0};
    double start = clock_milliseconds();
    if (!graph_settle(context->graph, context->report) ||
        !graph_prepare_degrees(context->graph, plan->term, context->report))
        return false;
    statistics->prepare_milliseconds += clock_milliseconds() - start;

    double before = statistics->run_milliseconds, aside = milliseconds_aside(statistics);
    start = clock_milliseconds();
    Program program;
    program_lower(context->arena, plan, context->settings->fusion, &program);
    bool done = check_refusals(context, plan) &&
                gaps_check(context->graph, plan, context->report) &&
                program_run(context, prover, query, plan, &program, NULL, table);
    double spent = clock_milliseconds() - start - (milliseconds_aside(statistics) - aside);
    statistics->run_milliseconds = before + (spent > 0 ? spent : 0);
    statistics->rounds = rounds_depth(plan->term);
    if (statistics->threads == 0)
        statistics->threads = 1;
    return done;
}
