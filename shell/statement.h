// Carries out one statement: a definition, a query or a command.
#pragma once

#include "shell/session.h"

// Like statement_find, but a command goes on past the end of its line as far as its query does.
Statement statement_next(const Source *source, uint32_t offset);

// False with the error left in the session's report.
bool statement_run(Session *session, Statement statement);
