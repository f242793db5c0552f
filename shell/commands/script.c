// :read and :quit.
#include "shell/commands/commands.h"
#include "shell/input.h"

bool command_read(Call *call) {
    const char *path = call_path(call);
    if (!path)
        return call_misused(call);
    return call_expect_end(call) && input_run_file(call->session, path);
}

bool command_quit(Call *call) {
    call->session->quitting = call_expect_end(call);
    return call->session->quitting;
}
