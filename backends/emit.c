// The table of frameworks, and the way from a plan to a program.
#include "backends/emit.h"

#include <string.h>

#include "backends/assembly.h"
#include "backends/driver.h"
#include "backends/generality.h"
#include "lang/base/memory.h"

static const char *const NAMES[] = {"ligra",   "gemini",   "gridgraph", "powergraph",
                                    "graphit", "combblas", NULL};
static const Framework *const RECORDS[] = {&LIGRA,      &GEMINI,  &GRIDGRAPH,
                                           &POWERGRAPH, &GRAPHIT, &COMBBLAS};
_Static_assert(COUNT_OF(NAMES) == COUNT_OF(RECORDS) + 1, "each framework has a name");

const char *const *emit_frameworks(void) {
    return NAMES;
}

static const Framework *find_framework(const char *name, Report *report) {
    Text known = {0};
    for (size_t i = 0; i < COUNT_OF(RECORDS); i++)
        if (strcmp(RECORDS[i]->name, name) == 0)
            return RECORDS[i];
    for (size_t i = 0; i < COUNT_OF(RECORDS); i++)
        text_format(&known, "%s%s", i ? ", " : "", NAMES[i]);
    report_error(report, "there is no framework called '%s'; there are %s", name,
                 text_string(&known));
    text_free(&known);
    return NULL;
}

static const char *plan_obstacle(const Plan *plan) {
    const char *obstacle = NULL;
    for (size_t i = 0; !obstacle && i < plan->kernel_count; i++)
        obstacle = kernel_obstacle(plan->kernels[i]);
    return obstacle;
}

// The plan under the coarsest facts from which a program can be proved.
static bool generalize(Driver *driver, Prover *prover, const Plan *exact, Plan *plan) {
    *plan = *exact;
    const char *obstacle = plan_obstacle(exact);
    for (int keep_ranges = 0; !obstacle && !exact->schema->open; keep_ranges++) {
        const Schema *schema = schema_generalize(driver->arena, exact->schema, keep_ranges);
        if (!plan_synthesize(prover, driver->arena, exact->term, schema, false, plan,
                             driver->report))
            return false;
        if (!plan_obstacle(plan))
            break;
        obstacle = keep_ranges ? plan_obstacle(plan) : NULL;
    }
    if (obstacle)
        driver_refuse(driver, "%s", obstacle);
    return !obstacle;
}

static const char *section(Driver *driver, void (*print)(Driver *driver)) {
    Text text = {0};
    driver_divert(driver, &text);
    print(driver);
    return text_finish(&text, driver->arena);
}

static void list_arguments(Driver *driver, Program *program) {
    for (size_t i = 0; i < driver->arguments.count; i++) {
        const char *text = argument_text(driver, driver->arguments.items[i].term, true);
        ARENA_PUSH(driver->arena, program->arguments, program->argument_count,
                   text ? text : driver->arguments.items[i].name);
    }
}

bool framework_emit(Arena *arena, Prover *prover, const Framework *framework, const char *variant,
                    const Query *query, const Plan *plan, Program *program, Report *report) {
    Plan general;
    Driver driver = {.arena = arena,
                     .report = report,
                     .framework = framework,
                     .query = query,
                     .plan = &general,
                     .by_role = plan->schema->open};
    if (!generalize(&driver, prover, plan, &general))
        return false;
    driver.reserved = template_names(arena, driver.framework);
    driver.printer = (CPrinter){.schema = general.schema,
                                .ranges = general.ranges,
                                .text_as_words = true,
                                .narrow_leaves = true,
                                .leaf = driver_leaf,
                                .owner = &driver};
    bool pull = driver.framework->variants && variant && strcmp(variant, "pull") == 0;
    driver.flags[pull ? FLAG_VARIANT_PULL : FLAG_VARIANT_PUSH] = true;
    driver.flags[FLAG_ATOMICS] = driver.framework->atomics;
    declare_arguments(&driver);

    // The query comes first, since it decides what there is to read and to assume.
    const char *answer = section(&driver, print_answer);
    text_add(&driver.kernels, answer);
    if (driver.framework->after_query)
        text_add(&driver.kernels, section(&driver, driver.framework->after_query));
    const char *kernels_and_answer = text_finish(&driver.kernels, arena);
    const char *input = section(&driver, print_input);
    Text text = {0};
    text_add(&text, section(&driver, print_opening));
    template_assemble(arena, driver.framework, driver.flags, input, kernels_and_answer, &text);
    *program = (Program){.files = {{".cpp", text_finish(&text, arena)}},
                         .file_count = 1,
                         .payload = choose_payload(&driver)};
    list_arguments(&driver, program);
    if (!report->failed && driver.framework->finish)
        driver.framework->finish(&driver, program);
    return !report->failed;
}

bool emit_program(Arena *arena, Prover *prover, const char *framework, const char *variant,
                  const Query *query, const Plan *plan, Program *program, Report *report) {
    const Framework *record = find_framework(framework, report);
    return record && framework_emit(arena, prover, record, variant, query, plan, program, report);
}
