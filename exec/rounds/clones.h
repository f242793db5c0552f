// VECTOR_CLONES has the compiler build a function once for each width of vector unit, to be chosen
// when the program starts. OpenMP regions must stay outside: their bodies are not cloned.
#pragma once

#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12 && !defined(__SANITIZE_THREAD__)
#define VECTOR_CLONES __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define VECTOR_CLONES
#endif
