// :fuse, :kernels, :plan and :stats: what each stage made of a query.
#include <inttypes.h>

#include "shell/commands/commands.h"
#include "shell/render/display.h"
#include "shell/request.h"
#include "synth/explain.h"

bool command_fuse(Call *call) {
    bool latex = call_flag(call, "--latex");
    Request request;
    Derivation derivation;
    if (!request_parse_open(&request, call) ||
        !fuse(&call->arena, request.query.term, request.settings.fusion, &derivation, call->report))
        return false;
    PrintStyle style = session_style(call->session, request.schema);
    if (latex) {
        style.notation = NOTATION_LATEX;
    } else {
        style.mark_start = STYLE_CHANGE;
        style.mark_end = STYLE_END;
    }
    derivation_print(&call->out, &derivation, &style);
    return true;
}

bool command_kernels(Call *call) {
    bool search = call_flag(call, "--search"), smt = !search && call_flag(call, "--smt");
    Request request;
    if (!request_parse_open(&request, call) || !request_plan(&request, true))
        return false;
    if (!request.plan.kernel_count)
        report_note(call->report, "this query follows no paths, so it has no kernels");
    PrintStyle style = session_style(call->session, request.schema);
    for (size_t i = 0; i < request.plan.kernel_count; i++) {
        const Kernel *kernel = request.plan.kernels[i];
        text_add(&call->out, i ? "\n" : "");
        if (smt)
            kernel_print_smt(&call->out, kernel);
        else if (search)
            kernel_print_search(&call->out, kernel, &style);
        else
            kernel_print(&call->out, kernel, &style);
    }
    return true;
}

bool command_plan(Call *call) {
    Request request;
    if (!call_expect_graph(call) || !request_parse_open(&request, call) ||
        !request_plan(&request, false))
        return false;
    PrintStyle style = session_style(call->session, request.schema);
    return query_explain(&request.context, &request.plan, &style, &call->out);
}

bool command_stats(Call *call) {
    const Session *session = call->session;
    const Statistics *statistics = &session->statistics;
    Text *out = &call->out;
    if (!call_expect_end(call))
        return false;
    if (!session->has_statistics)
        return report_error(call->report, "no query has been answered yet");
    text_format(out, "rounds: %" PRIu64 "\niterations: %" PRIu64 "\nedges: %" PRIu64 "\n",
                statistics->rounds, statistics->iterations, statistics->edges);
    text_add(out, statistics->schedule_count ? "schedule: " : "schedule: none");
    for (size_t i = 0; i < statistics->schedule_count; i++)
        text_format(out, "%s%s", i ? ", " : "", statistics->schedules[i]);
    text_format(out, "\nnative: %s\nthreads: %d\n", statistics->native ? "yes" : "no",
                statistics->threads);
    text_format(out, "load_ms: %.3f\n", session->graph ? session->graph->load_milliseconds : 0);
    text_format(out, "fuse_ms: %.3f\n", statistics->fuse_milliseconds);
    text_format(out, "synth_ms: %.3f\n", statistics->synth_milliseconds);
    text_format(out, "compile_ms: %.3f\n", statistics->compile_milliseconds);
    text_format(out, "prepare_ms: %.3f\n", statistics->prepare_milliseconds);
    text_format(out, "run_ms: %.3f\n", statistics->run_milliseconds);
    return true;
}
