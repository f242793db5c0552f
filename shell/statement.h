// Carries out one statement: a definition, a query or a command.
#pragma once

#include "shell/session.h"

// False with the error left in the session's report.
bool statement_run(Session *session, Statement statement);
