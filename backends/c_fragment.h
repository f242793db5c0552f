// Pieces of a C expression with what is known of their values, and the arithmetic on them. Only the
// C printer uses these.
#pragma once

#include "backends/c_expression.h"

typedef enum {
    BINDS_CHOICE,
    BINDS_OR,
    BINDS_AND,
    BINDS_COMPARISON,
    BINDS_SUM,
    BINDS_PRODUCT,
    BINDS_PREFIX,
    BINDS_PRIMARY,
} Precedence;

typedef struct {
    const char *text;
    Precedence precedence;
    const Type *type;
    Form form;
    Range range;
    bool narrow;          // a word whose C type may be as small as `int`
    const Value *literal; // so that a conversion can respell it; or null
} Fragment;

typedef struct {
    CPrinter *printer;
    Arena arena;
    bool failed;
} Composer;

// Whether it is never none and never infinite.
bool range_is_plain(Range range);
// What a word of `type` is multiplied by: 10^places.
int64_t word_scale(const Type *type);

// `model` with other text.
__attribute__((format(printf, 4, 5))) Fragment
fragment_spell(Composer *composer, Fragment model, Precedence precedence, const char *format, ...);
// Its text, in parentheses unless it binds at least as tightly as `least`.
const char *fragment_text(Composer *composer, Fragment fragment, Precedence least);
// Whether it is a mere name or number, which can be repeated.
bool fragment_is_simple(Fragment fragment);
// A condition on whether it is none, or with `wanted` false on whether it is not.
Fragment fragment_is_none(Composer *composer, Fragment fragment, bool wanted);

// In these, `result` gives the type, form and range of the outcome.
Fragment fragment_literal(Composer *composer, Fragment result, const Value *value);
Fragment fragment_convert(Composer *composer, Fragment fragment, const Type *type, Form form);
// The narrowest form in which both can be converted to `type`.
Form fragment_common_form(const Composer *composer, const Type *type, Fragment a, Fragment b);
// + - * /. The outcome may have a wider form than `result`.
Fragment fragment_arithmetic(Composer *composer, Operator operation, Fragment result, Fragment a,
                             Fragment b);
// Negation and absolute value.
Fragment fragment_sign(Composer *composer, Operator operation, Fragment result, Fragment a);
// min, max and ??.
Fragment fragment_select(Composer *composer, Operator operation, Fragment result, Fragment a,
                         Fragment b);
// "word", "real" or "wide", as the helpers' names start.
const char *form_prefix(Form form);
