// The steps of a level search for 256 sources.
#define WORDS 4
#define STEPS WIDE_STEPS
#include "exec/rounds/level_steps.h"
