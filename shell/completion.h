// Tab completion of commands, settings, definitions, attributes, vertex names and files.
#pragma once

#include "shell/session.h"

// Has readline complete from what `session` knows, until it is given another.
void completion_use(const Session *session);
