// OpenMP exits when it cannot make a thread, so whoever asks it for more finds out here first.
#pragma once

// How many of `wanted` further threads can be made now. Under ulimit, their stacks may take half of
// the memory that is left.
int threads_possible(int wanted);
