// Text from a graph or a spec stays text: in generated C, in SMT, and wherever a program is
// started. Pictures are in test_commands.c, and answers in test_batch.c.
#include <z3.h>

#include "backends/emit.h"
#include "tests/shell/folder.h"

// Whatever comment, string or command the text stood in, MARK would be outside it.
#define IN_XML "*/ MARK&quot; MARK |) MARK \\&#10;MARK&#13;MARK $(touch run) `touch run` ?\?/"
#define IN_SPEC "*/ MARK\\\" MARK |) MARK \\\\\\nMARK\\rMARK $(touch run) `touch run` ?\?/"
#define SPEC                                                                                       \
    ":load \"$(touch run).graphml\"\n"                                                             \
    "Q(v) = min p in Paths(\"a" IN_SPEC "\", v) # */ MARK \\\n"                                    \
    "  where (all e in p: e.kind != \"k" IN_SPEC "\"): sum e in p: e.\"w" IN_SPEC "\"\n"

static int set_up(void **state) {
    if (folder_make(state) != 0)
        return -1;
    folder_write(*state, "$(touch run).graphml",
                 "<graphml><key id='w' for='edge' attr.type='int' attr.name='w" IN_XML "'/>"
                 "<key id='k' for='edge' attr.type='string' attr.name='kind'/>"
                 "<graph edgedefault='directed'>"
                 "<node id='a" IN_XML "'/><node id='b'/>"
                 "<edge source='a" IN_XML "' target='b'>"
                 "<data key='w'>3</data><data key='k'>plain</data></edge>"
                 "<edge source='a" IN_XML "' target='b'>"
                 "<data key='w'>1</data><data key='k'>k" IN_XML "</data></edge>"
                 "</graph></graphml>");
    return 0;
}

// The compiler's own preprocessor says where comments end. Strings are then on one line each.
static void assert_only_in_comments_and_strings(Folder *folder, const char *file) {
    Result result = folder_shell(
        folder,
        arena_format(&folder->arena,
                     "sed 's/^ *#/HASH /' %s | cc -E -P -w -trigraphs -x c - > bare && "
                     "sed -E 's/\"([^\"\\\\]|\\\\.)*\"//g' bare",
                     file),
        NULL);
    assert_int_equal(result.status, 0);
    assert_contains(result.out, "return");
    if (strstr(result.out, "MARK"))
        fail_msg("in %s, text is code at: %.200s", file, strstr(result.out, "MARK"));
}

static void compiled_kernels_and_their_command_line_hold_no_text(void **state) {
    folder_write(*state, "keeping-cc",
                 "#!/bin/sh\necho \"$@\" > arguments\ncp \"$1\" kept.c\nexec cc \"$@\"\n");
    Result result = folder_shell(
        *state, "chmod +x keeping-cc && XDG_CACHE_HOME=$PWD GRAFSH_CC=./keeping-cc \"$0\"",
        SPEC ":set native on\nQ(\"b\")\n:stats");
    assert_contains(result.out, "3\nrounds: 1");
    assert_contains(result.out, "native: yes");
    assert_only_in_comments_and_strings(*state, "kept.c");
    assert_null(strstr(folder_read(*state, "arguments"), "touch"));
    assert_null(folder_read(*state, "run"));
}

static void emitted_programs_hold_text_only_escaped(void **state) {
    Folder *folder = *state;
    for (const char *const *framework = emit_frameworks(); *framework; framework++) {
        folder_ask(folder, arena_format(&folder->arena, "%s:emit %s -o %s.out Q(v)", SPEC,
                                        *framework, *framework));
        // GraphIt's comments start with %, and its driver is the file that C++ reads.
        const char *line = arena_format(
            &folder->arena, "grep -q MARK %s.* && cat %s.* | sed 's|^%%|//|' > whole.cpp",
            *framework, *framework);
        assert_int_equal(folder_shell(folder, line, NULL).status, 0);
        assert_only_in_comments_and_strings(folder, "whole.cpp");
    }
}

static void a_solver_reads_the_obligations_as_they_were_meant(void **state) {
    const char *obligations = folder_ask(*state, SPEC ":kernels --smt Q(v)");
    Z3_config config = Z3_mk_config();
    Z3_context context = Z3_mk_context(config);
    Z3_set_error_handler(context, NULL);
    const char *verdicts = Z3_eval_smtlib2_string(context, obligations);
    assert_contains(verdicts, "unsat\n");
    assert_null(strstr(verdicts, "error"));
    assert_null(strstr(verdicts, "unsupported"));
    Z3_del_context(context);
    Z3_del_config(config);
}

static void graphviz_and_runners_are_given_no_text(void **state) {
    folder_write(*state, "dot", "#!/bin/sh\nprintf '[%s]' \"$@\" >> arguments\n");
    Result result = folder_shell(*state, "chmod +x dot && PATH=\"$PWD:$PATH\" \"$0\"",
                                 SPEC ":draw \"$(touch run).svg\" Q(v)\n"
                                      ":set engine gemini\n:set runner ./dot\nQ(v)");
    assert_int_equal(result.status, 1); // this runner writes no answer
    assert_contains(folder_read(*state, "arguments"), "[-Tsvg]");
    assert_contains(folder_read(*state, "arguments"), "[--numbers]");
    assert_null(strstr(folder_read(*state, "arguments"), "touch"));
    assert_null(folder_read(*state, "run"));
}

#define ESCAPING_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, folder_remove)

int main(void) {
    const struct CMUnitTest tests[] = {
        ESCAPING_TEST(compiled_kernels_and_their_command_line_hold_no_text),
        ESCAPING_TEST(emitted_programs_hold_text_only_escaped),
        ESCAPING_TEST(a_solver_reads_the_obligations_as_they_were_meant),
        ESCAPING_TEST(graphviz_and_runners_are_given_no_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
