// The command line: which statements to run, and whether to stay at the prompt.
#include <getopt.h>
#include <locale.h>
#include <stdlib.h>
#include <unistd.h>

#include "lang/base/embed.h"
#include "shell/call.h"
#include "shell/prompt.h"
#include "shell/signals.h"

#define VERSION "0.1.0"

EMBED(usage_text, "shell/usage.txt");

enum { EXIT_USAGE = 2, KEEP_GOING = -1 };

typedef struct {
    bool (*run)(Session *session, const char *argument);
    const char *argument;
} Task;

typedef struct {
    const char *graph;
    Task *tasks;
    size_t task_count;
    Format format;
    bool interactive, echo;
} Options;

static int print_and_finish(const char *text) {
    if (fputs(text, stdout) != EOF && fflush(stdout) == 0)
        return EXIT_SUCCESS;
    perror("error: cannot write to standard output");
    return EXIT_FAILURE;
}

static int misused(const char *problem, const char *argument) {
    fprintf(stderr, "error: %s %s\nTry 'grafsh --help'.\n", problem, argument);
    return EXIT_USAGE;
}

// Returns an exit status, or KEEP_GOING.
static int read_options(int count, char **arguments, Arena *arena, Options *options) {
    enum { CSV = 256, JSON, ECHO, SHOW_VERSION };
    static const struct option names[] = {
        {"csv", no_argument, NULL, CSV},
        {"json", no_argument, NULL, JSON},
        {"echo", no_argument, NULL, ECHO},
        {"interactive", no_argument, NULL, 'i'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, SHOW_VERSION},
        {0},
    };
    for (int option; (option = getopt_long(count, arguments, ":c:f:ih", names, NULL)) != -1;) {
        switch (option) {
        case 'c':
        case 'f':
            ARENA_PUSH(arena, options->tasks, options->task_count,
                       (Task){option == 'c' ? input_run_text : input_run_file, optarg});
            break;
        case CSV:
        case JSON:
            if (options->format == (option == CSV ? FORMAT_JSON : FORMAT_CSV))
                return misused("--csv cannot be given with", "--json");
            options->format = option == CSV ? FORMAT_CSV : FORMAT_JSON;
            break;
        case ECHO:
            options->echo = true;
            break;
        case 'i':
            options->interactive = true;
            break;
        case 'h':
            return print_and_finish(usage_text);
        case SHOW_VERSION:
            return print_and_finish("grafsh " VERSION "\n");
        case ':':
            return misused("an argument must follow", arguments[optind - 1]);
        default:
            return misused("unknown option", optopt && optopt < CSV
                                                 ? arena_format(arena, "-%c", optopt)
                                                 : arguments[optind - 1]);
        }
    }
    if (optind + 1 < count)
        return misused("one graph at most; options of :load go in -c ':load PATH ...'. Unexpected:",
                       arguments[optind + 1]);
    options->graph = arguments[optind];
    return KEEP_GOING;
}

static bool load(Session *session, const char *path) {
    Text command = {0};
    text_add(&command, ":load ");
    word_quote(&command, path);
    bool loaded = input_run_text(session, text_string(&command));
    text_free(&command);
    return loaded;
}

static bool run_tasks(Session *session, const Options *options) {
    if (options->graph && !load(session, options->graph))
        return false;
    session->settings.echo |= options->echo;
    for (size_t i = 0; i < options->task_count && !session->quitting; i++)
        if (!options->tasks[i].run(session, options->tasks[i].argument))
            return false;
    return true;
}

static bool run(Session *session, const Options *options) {
    bool prompts = isatty(STDIN_FILENO) && (options->interactive || !options->task_count);
    if (prompts && !options->task_count)
        session_say(session, "grafsh " VERSION ". Type :help for help, or :tutorial for a tour.");
    if (prompts)
        prompt_read_start_up_file(session);
    if (options->format != FORMAT_TABLE)
        session->settings.format = options->format;
    if (!prompts)
        return run_tasks(session, options) &&
               (options->task_count || input_run_stream(session, stdin, NULL));
    run_tasks(session, options);
    session_show_error(session);
    session->settings.echo &= !options->echo;
    return prompt_run(session);
}

int main(int count, char **arguments) {
    Arena arena = {0};
    Options options = {0};
    int status = read_options(count, arguments, &arena, &options);
    if (status != KEEP_GOING) {
        arena_free(&arena);
        return status;
    }
    setlocale(LC_CTYPE, ""); // numbers are written the same way everywhere
    signals_catch();
    Console console = console_open();
    Session session;
    session_open(&session, &console);
    status = run(&session, &options) ? EXIT_SUCCESS : EXIT_FAILURE;
    session_show_error(&session);
    session_close(&session);
    if (console.at_prompt)
        signals_forget_interruption();
    if (*signals_interruption())
        signals_pass_on_interruption();
#ifndef __SANITIZE_ADDRESS__
    // The solver may still be warming up, and nobody should wait for that in order to leave.
    _exit(status);
#endif
    console_close(&console);
    arena_free(&arena);
    return status;
}
