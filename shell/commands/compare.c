// :verify and :compare: one query run with fusion and without.
#include <math.h>

#include "exec/reference/reference.h"
#include "lang/base/memory.h"
#include "shell/commands/commands.h"
#include "shell/render/display.h"
#include "shell/render/sheet.h"
#include "shell/request.h"

enum { LABEL_WIDTH = 21, MOST_TIMED_RUNS = 3, TIMING_MILLISECONDS = 500 };

// Iteration stops within the tolerance of a step, which is some steps short of the limit.
static const double agreement_per_tolerance = 1e4;

static const char *const plan_names[] = {"unfused", "fused"};

static bool run_again(Request *request, bool fusion) {
    table_free(&request->table);
    request->statistics = (Statistics){0};
    request->settings.fusion = fusion;
    return request_run(request);
}

// `expected` is null if the query has no answer, and the plan must then refuse it too.
static bool verify_plan(Request *request, bool fusion, const Table *expected) {
    Call *call = request->call;
    bool answered = run_again(request, fusion);
    if (!answered && (expected || report_should_stop(call->report)))
        return false;
    if (answered && !expected)
        return report_error(call->report,
                            "the %s plan gives an answer, but the reference "
                            "evaluator finds that the query does not converge",
                            plan_names[fusion]);
    Text difference = {0};
    bool agrees = !answered ||
                  tables_agree(expected, &request->table, request->schema,
                               request->settings.tolerance * agreement_per_tolerance, &difference);
    if (!agrees)
        return report_error(call->report, "the %s plan differs from the reference evaluator: %s",
                            plan_names[fusion], text_finish(&difference, &call->arena));
    text_free(&difference);
    display_add_padded(&call->out, arena_format(&call->arena, "%s plan", plan_names[fusion]),
                       LABEL_WIDTH);
    text_add(&call->out, STYLE_GOOD "agrees" STYLE_END);
    if (answered) {
        text_add(&call->out, ", with ");
        display_add_counted(&call->out, fusion_traversal_count(request->plan.term), "traversal",
                            "traversals");
    } else {
        text_format(&call->out, ": %s", text_string(&call->report->error));
        report_clear(call->report);
    }
    text_add_char(&call->out, '\n');
    return true;
}

bool command_verify(Call *call) {
    Request request;
    if (!call_expect_graph(call) || !request_parse(&request, call))
        return false;
    Table expected = {0};
    ReferenceOutcome outcome =
        reference_evaluate(call->session->graph, &request.query, request.query.term,
                           request.settings.tolerance, &expected, call->report);
    display_add_padded(&call->out, "reference evaluator", LABEL_WIDTH);
    if (outcome == REFERENCE_ANSWERED) {
        display_add_counted(&call->out, expected.row_count, "row", "rows");
        text_add(&call->out, ", by listing paths\n");
    } else if (outcome == REFERENCE_DIVERGES) {
        text_add(&call->out, "no answer: longer paths keep changing it\n");
        report_clear(call->report);
    }
    const Table *answer = outcome == REFERENCE_ANSWERED ? &expected : NULL;
    bool verified = outcome != REFERENCE_GAVE_UP && verify_plan(&request, false, answer) &&
                    verify_plan(&request, true, answer);
    table_free(&request.table);
    table_free(&expected);
    return verified;
}

// The least time of a few runs, since the first pays for cold caches.
static bool measure(Request *request, bool fusion) {
    double least = 0, spent = 0;
    for (int run = 0; run < MOST_TIMED_RUNS && spent < TIMING_MILLISECONDS; run++) {
        if (!run_again(request, fusion))
            return false;
        double time = request->statistics.run_milliseconds;
        least = run && least < time ? least : time;
        spent += time;
    }
    request->statistics.run_milliseconds = least;
    return true;
}

static Value time_cell(Call *call, double milliseconds, bool for_people) {
    if (!for_people)
        return value_real(round(milliseconds * 1e3) / 1e3);
    Text time = {0};
    display_add_duration(&time, milliseconds);
    return value_text(text_finish(&time, &call->arena));
}

static bool tabulate(Request *request, Table *sheet) {
    Call *call = request->call;
    const Type *integer = type_simple(TYPE_INTEGER), *text = type_simple(TYPE_TEXT);
    bool for_people = session_format(call->session) == FORMAT_TABLE;
    Value *plans = sheet_add_column(sheet, "plan", text);
    Value *traversals = sheet_add_column(sheet, "traversals", integer);
    Value *iterations = sheet_add_column(sheet, "iterations", integer);
    Value *edges = sheet_add_column(sheet, "edges", integer);
    Value *times = for_people ? sheet_add_column(sheet, "time to run", text)
                              : sheet_add_column(sheet, "run_ms", type_simple(TYPE_REAL));
    if (!plans || !traversals || !iterations || !edges || !times)
        return report_out_of_memory(call->report, "comparing");
    for (size_t fusion = 0; fusion < COUNT_OF(plan_names); fusion++) {
        if (!measure(request, fusion))
            return false;
        plans[fusion] = value_text(plan_names[fusion]);
        traversals[fusion] = value_integer((int64_t)fusion_traversal_count(request->plan.term));
        iterations[fusion] = value_integer((int64_t)request->statistics.iterations);
        edges[fusion] = value_integer((int64_t)request->statistics.edges);
        times[fusion] = time_cell(call, request->statistics.run_milliseconds, for_people);
    }
    return true;
}

bool command_compare(Call *call) {
    Request request;
    if (!call_expect_graph(call) || !request_parse(&request, call))
        return false;
    Table sheet = {.row_count = COUNT_OF(plan_names)};
    bool shown =
        tabulate(&request, &sheet) && session_render(call->session, &sheet, request.schema);
    table_free(&sheet);
    table_free(&request.table);
    return shown;
}
