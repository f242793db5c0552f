// The steps of a level search for 512 sources.
#define WORDS 8
#define STEPS WIDE_STEPS
#include "exec/rounds/level_steps.h"
