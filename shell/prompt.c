#include "shell/prompt.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <readline/readline.h>

#include "shell/completion.h"
#include "shell/history.h"
#include "shell/signals.h"

// A signal that another thread takes does not end a wait, so waits are short.
enum { WAIT_MILLISECONDS = 100 };

// Readline restores the terminal around a signal, and leaves the display to us.
static void handle_signals(void) {
    int pending = rl_pending_signal();
    if (pending == SIGINT) {
        rl_point = rl_end; // so that the next prompt comes below all of the statement
        rl_redisplay();
    }
    rl_check_signals();
    if (pending == SIGTSTP)
        rl_forced_update_display();
}

// Readline's own reader goes back to waiting after Ctrl-C; this one gives up the line.
static int read_key(FILE *stream) {
    for (;;) {
        handle_signals();
        if (*signals_interruption())
            return READERR;
        struct pollfd keyboard = {.fd = fileno(stream), .events = POLLIN};
        if (poll(&keyboard, 1, WAIT_MILLISECONDS) <= 0)
            continue;
        unsigned char key;
        ssize_t count = read(keyboard.fd, &key, 1);
        if (count == 1)
            return key;
        if (count == 0 || (errno != EINTR && errno != EAGAIN))
            return READERR;
    }
}

static const char *offered_text; // readline's hook takes no argument

static int begin_line(void) {
    rl_reset_screen_size(); // readline hears of a new size only while it is reading
    rl_insert_text(offered_text);
    return 0;
}

LineStatus prompt_ask(Session *session, const char *prompt, const char *offered, Text *line) {
    offered_text = offered;
    completion_use(session);
    progress_end(session->console->progress);
    signals_forget_interruption();
    rl_eof_found = 0; // left set, it would have the next Ctrl-C print an empty line
    char *typed = readline(prompt);
    LineStatus status = *signals_interruption() ? LINE_CANCELLED : typed ? LINE_READ : LINE_END;
    signals_forget_interruption();
    session->quitting |= *signals_interruption() != 0;
    if (status == LINE_READ)
        text_add(line, typed);
    else if (!(rl_readline_state & RL_STATE_EOF) ||
             strcmp(rl_variable_value("enable-bracketed-paste"), "on") != 0)
        rl_crlf(); // readline ends the line itself when it leaves bracketed paste at an end of file
    fflush(rl_outstream);
    free(typed);
    return status;
}

static LineStatus read_line(Input *input, Session *session, bool continuing, Text *line) {
    (void)input;
    return prompt_ask(session, continuing ? CONTINUATION_PROMPT : PROMPT, "", line);
}

static void remember(Input *input, const char *entry) {
    (void)input;
    history_remember(entry);
}

void prompt_read_start_up_file(Session *session) {
    Text path = {0};
    const char *chosen = getenv("GRAFSHRC"), *home = getenv("HOME");
    if (chosen)
        text_add(&path, chosen);
    else if (home)
        text_format(&path, "%s/.grafshrc", home);
    if (access(text_string(&path), F_OK) == 0 && !input_run_file(session, text_string(&path)))
        session_show_error(session);
    text_free(&path);
}

bool prompt_run(Session *session) {
    rl_readline_name = "grafsh";
    rl_getc_function = read_key;
    rl_change_environment = 0;
    rl_outstream = session->console->out.is_terminal ? stdout : stderr;
    rl_startup_hook = begin_line;
    history_restore();
    session->console->at_prompt = true;
    return input_run(session, &(Input){.forgiving = true, .read = read_line, .remember = remember});
}
