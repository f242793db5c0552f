// Emits, compiles and runs programs for the template plain_loops.cpp.
#include "tests/support/plain_loops.h"

#include <setjmp.h>
#include <stdlib.h>

#include <cmocka.h>

#include "backends/framework.h"
#include "exec/remote/export.h"
#include "exec/system/cache.h"
#include "lang/base/embed.h"

EMBED(loops_template, "tests/support/plain_loops.cpp");

// Gemini's export is a bare list of arcs.
static const Framework LOOPS = {.name = "gemini",
                                .title = "plain loops",
                                .template_text = loops_template,
                                .atomics = true,
                                .levels = true};

bool loop_program_build(Arena *arena, Prover *prover, const Schema *schema, const Query *query,
                        LoopProgram *built, Report *report) {
    Derivation derivation;
    Plan plan;
    if (!fuse(arena, query->term, true, &derivation, report) ||
        !plan_synthesize(prover, arena, derivation.result, schema, false, &plan, report) ||
        !framework_emit(arena, prover, &LOOPS, NULL, query, &plan, &built->program, report))
        return false;
    built->folder = mkdtemp(arena_format(arena, "/tmp/grafsh-program-XXXXXX"));
    assert_non_null(built->folder);
    const char *source = arena_format(arena, "%s/program.cpp", built->folder);
    assert_true(cache_write(source, built->program.files[0].text));
    Run run = run_program((const char *[]){"g++", "-std=c++14", "-ffp-contract=off", source, "-o",
                                           arena_format(arena, "%s/program", built->folder), NULL},
                          NULL);
    if (run.status != 0)
        fail_msg("%s does not compile:\n%.2000s", source, text_string(&run.errors));
    run_free(&run);
    return true;
}

Run loop_program_run(Arena *arena, const LoopProgram *built, const Graph *graph,
                     const char *const *arguments) {
    const char *exported = arena_format(arena, "%s/graph", built->folder);
    Report report = {0};
    assert_true(export_for_framework(graph, LOOPS.name, exported, &report));
    const char **words = NULL;
    size_t count = 0;
    ARENA_PUSH(arena, words, count, arena_format(arena, "%s/program", built->folder));
    ARENA_PUSH(arena, words, count, exported);
    ARENA_PUSH(arena, words, count, "-");
    do
        ARENA_PUSH(arena, words, count, *arguments);
    while (*arguments++);
    return run_program(words, NULL);
}

void loop_program_remove(const LoopProgram *built) {
    cache_remove_scratch(built->folder);
}
