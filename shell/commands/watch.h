// What the commands that change the graph owe to the watched queries.
#pragma once

#include "shell/call.h"

// Brings every watch up to date and prints what changed. `edit` is null for a change of another
// kind, such as a new weight.
bool watches_update(Call *call, const Edit *edit);
