#include "tests/support/workspace.h"

#include <ctype.h>
#include <math.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

#include "exec/system/cache.h"

static const char roads[] = "source,target,weight,capacity,toll,kind\n"
                            "Ash,Birch,4,3,0.5,road\n"
                            "Ash,Birch,4,8,1.25,rail\n"
                            "Ash,Birch,6,9,0.25,road\n"
                            "Ash,\"Cedar, North\",1,7,0.5,rail\n"
                            "Birch,Birch,2,1,0.5,road\n"
                            "Birch,Dell,5,2,2,road\n"
                            "\"Cedar, North\",Birch,3,6,0.75,rail\n"
                            "\"Cedar, North\",Dell,8,5,1,road\n"
                            "Dell,Ash,2,4,0.5,road\n"
                            "Elm,Dell,1,9,3,rail\n";

static const char towns[] = "name,height\n"
                            "Ash,10\nBirch,25\n\"Cedar, North\",40\nDell,\nElm,5\nFir,70\n";

static char folder[] = "/tmp/grafsh-test-XXXXXX";

int workspace_enter(void **state) {
    (void)state;
    program_path(); // resolved before the working directory changes
    if (!mkdtemp(folder) || chdir(folder) != 0 || setenv("XDG_CACHE_HOME", folder, 1) != 0)
        return -1;
    workspace_write("roads.csv", roads);
    workspace_write("towns.csv", towns);
    return 0;
}

int workspace_leave(void **state) {
    (void)state;
    cache_remove_scratch(folder);
    return 0;
}

void workspace_write(const char *path, const char *text) {
    unlink(path);
    assert_true(cache_write(path, text));
    assert_int_equal(chmod(path, S_IRWXU), 0);
}

Text workspace_read(const char *path) {
    Text text = {0};
    FILE *file = fopen(path, "r");
    if (!file)
        return text;
    for (int byte; (byte = getc(file)) != EOF;)
        text_add_char(&text, (char)byte);
    fclose(file);
    return text;
}

static bool agree(const char *got, const char *expected) {
    while (*got && *expected) {
        if (isdigit((unsigned char)*got) && isdigit((unsigned char)*expected)) {
            char *got_end, *expected_end;
            double a = strtod(got, &got_end), b = strtod(expected, &expected_end);
            if (fabs(a - b) > 1e-8 * b)
                return false;
            got = got_end;
            expected = expected_end;
        } else if (*got++ != *expected++) {
            return false;
        }
    }
    return *got == *expected;
}

void assert_answer(Run run, const char *expected) {
    if (run.status != 0 || !agree(text_string(&run.out), expected))
        fail_msg("status %d with\n%s%s\nexpected\n%s", run.status, text_string(&run.errors),
                 text_string(&run.out), expected);
    run_free(&run);
}

void assert_refusal(Run run, const char *cause) {
    const char *error = strstr(text_string(&run.errors), "error: ");
    if (run.status != 1 || run.out.length || !error || !strstr(error, cause))
        fail_msg("status %d with\n%s%s\nexpected an error about: %s", run.status,
                 text_string(&run.errors), text_string(&run.out), cause);
    run_free(&run);
}
