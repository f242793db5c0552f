// The table of built-in functions.
#include <string.h>

#include "lang/base/memory.h"
#include "lang/elaborate/elaborator.h"
#include "lang/language.h"
#include "lang/syntax/lexer.h"

// Name, how it is called, the least and the most arguments, and what makes its term.
#define BUILTIN_ROWS(ROW)                                                                          \
    ROW("V", "V", 0, 0, elaborate_operation, OPERATOR_VERTICES)                                    \
    ROW("Paths", "Paths(s, v) or Paths(v)", 1, 2, elaborate_paths, 0)                              \
    ROW("length", "length(p)", 1, 1, elaborate_length, 0)                                          \
    ROW("weight", "weight(p) or weight(e)", 1, 1, elaborate_weight, 0)                             \
    ROW("capacity", "capacity(p) or capacity(e)", 1, 1, elaborate_capacity, 0)                     \
    ROW("head", "head(p)", 1, 1, elaborate_operation, OPERATOR_HEAD)                               \
    ROW("penultimate", "penultimate(p)", 1, 1, elaborate_operation, OPERATOR_PENULTIMATE)          \
    ROW("src", "src(e)", 1, 1, elaborate_operation, OPERATOR_SOURCE)                               \
    ROW("dst", "dst(e)", 1, 1, elaborate_operation, OPERATOR_TARGET)                               \
    ROW("indeg", "indeg(u)", 1, 1, elaborate_operation, OPERATOR_IN_DEGREE)                        \
    ROW("outdeg", "outdeg(u)", 1, 1, elaborate_operation, OPERATOR_OUT_DEGREE)                     \
    ROW("count", "count(X)", 1, 1, elaborate_operation, OPERATOR_COUNT)                            \
    ROW("abs", "abs(x)", 1, 1, elaborate_operation, OPERATOR_ABSOLUTE)                             \
    ROW("min", "min(a, b) or `min x in X: ...`", 2, SIZE_MAX, elaborate_operation, OPERATOR_MIN)   \
    ROW("max", "max(a, b) or `max x in X: ...`", 2, SIZE_MAX, elaborate_operation, OPERATOR_MAX)   \
    ROW("union", "union(A, B) or `union x in X: ...`", 2, SIZE_MAX, elaborate_operation,           \
        OPERATOR_UNION)                                                                            \
    ROW("intersect", "intersect(A, B) or `intersect x in X: ...`", 2, SIZE_MAX,                    \
        elaborate_operation, OPERATOR_INTERSECT)

#define AS_BUILTIN(...) {__VA_ARGS__},
#define AS_WORD(name, ...) name,

static const Builtin BUILTINS[] = {BUILTIN_ROWS(AS_BUILTIN)};

const Builtin *builtin_find(const char *name) {
    for (size_t i = 0; i < COUNT_OF(BUILTINS); i++)
        if (strcmp(BUILTINS[i].name, name) == 0)
            return &BUILTINS[i];
    return NULL;
}

const char *const *language_words(void) {
    static const char *const WORDS[] = {KEYWORDS,
                                        "kernel",
                                        "sum",
                                        "product",
                                        "any",
                                        "all",
                                        "argmin",
                                        "argmax",
                                        "argsmin",
                                        "argsmax",
                                        BUILTIN_ROWS(AS_WORD) NULL};
    return WORDS;
}
