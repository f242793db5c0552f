// The steps of a level search for 64 sources.
#define WORDS 1
#define STEPS NARROW_STEPS
#include "exec/rounds/level_steps.h"
