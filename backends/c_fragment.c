// Literals, conversions and arithmetic as C. Each prints the plain operator if the ranges allow it,
// and otherwise a call into backends/scalar.h.
#include "backends/c_fragment.h"

#include <inttypes.h>
#include <string.h>

#include "backends/scalar.h"

// Bounds are doubles and may be rounded, so they must stay clear of the words' very ends.
#define LARGEST_SAFE_WORD 9.2e18

bool range_is_plain(Range range) {
    return !range.may_be_none && !range.may_be_infinity && !range.may_be_minus_infinity;
}

int64_t word_scale(const Type *type) {
    int64_t scale = 1;
    for (int i = 0; i < type->places; i++)
        scale *= 10;
    return scale;
}

static bool scaled_below(const Type *type, Range range, double limit) {
    return range.low > range.high ||
           fmax(fabs(range.low), fabs(range.high)) * (double)word_scale(type) < limit;
}

static bool fits_word(const Type *type, Range range) {
    if (type->kind == TYPE_REAL)
        return scaled_below(type, range, (double)WORD_DECIMAL_LIMIT);
    return type->kind != TYPE_INTEGER || scaled_below(type, range, LARGEST_SAFE_WORD);
}

Form c_form(const CPrinter *printer, const Type *type) {
    switch (type->kind) {
    case TYPE_NONE:
    case TYPE_BOOLEAN:
    case TYPE_VERTEX:
        return FORM_WORD;
    case TYPE_INTEGER:
        return printer->wide ? FORM_WIDE : FORM_WORD;
    case TYPE_REAL:
        return printer->wide || type->places == PLACES_INEXACT ? FORM_REAL : FORM_WORD;
    case TYPE_TEXT:
        return printer->text_as_words ? FORM_WORD : FORM_OTHER;
    default:
        return FORM_OTHER;
    }
}

Form c_form_within(const CPrinter *printer, const Type *type, Range range) {
    Form form = c_form(printer, type);
    if (form != FORM_WORD || printer->overflow_flag || fits_word(type, range))
        return form;
    return type->kind == TYPE_INTEGER ? FORM_WIDE : FORM_REAL;
}

const char *c_form_name(Form form) {
    static const char *const NAMES[] = {"int64_t", "double", "long double", "void"};
    return NAMES[form];
}

const char *form_prefix(Form form) {
    static const char *const PREFIXES[] = {"word", "real", "wide", "other"};
    return PREFIXES[form];
}

Fragment fragment_spell(Composer *composer, Fragment model, Precedence precedence,
                        const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    model.text = text_finish(&text, &composer->arena);
    model.precedence = precedence;
    model.literal = NULL;
    return model;
}

const char *fragment_text(Composer *composer, Fragment fragment, Precedence least) {
    return fragment.precedence >= least ? fragment.text
                                        : arena_format(&composer->arena, "(%s)", fragment.text);
}

bool fragment_is_simple(Fragment fragment) {
    return fragment.precedence >= BINDS_PREFIX && !strchr(fragment.text, '(');
}

Fragment fragment_is_none(Composer *composer, Fragment fragment, bool wanted) {
    Fragment truth = {.type = type_simple(TYPE_BOOLEAN), .range.high = 1, .narrow = true};
    if (fragment.form != FORM_WORD)
        return fragment_spell(composer, truth, BINDS_PREFIX, "%sisnan(%s)", wanted ? "" : "!",
                              fragment.text);
    return fragment_spell(composer, truth, BINDS_COMPARISON, "%s %s WORD_NONE",
                          fragment_text(composer, fragment, BINDS_SUM), wanted ? "==" : "!=");
}

static double number_of(Value value) {
    if (value.kind == TYPE_BOOLEAN)
        return value.boolean;
    return value_is_none(value) ? NAN : value_number(value);
}

static Fragment word_literal(Composer *composer, Fragment result, Value value) {
    double number = number_of(value);
    result.narrow = false;
    if (!isfinite(number))
        return fragment_spell(composer, result, BINDS_PRIMARY, "%s",
                              isnan(number) ? "WORD_NONE"
                              : number > 0  ? "WORD_INFINITY"
                                            : "WORD_MINUS_INFINITY");
    if (value.kind == TYPE_BOOLEAN) {
        result.narrow = true;
        return fragment_spell(composer, result, BINDS_PRIMARY, value.boolean ? "true" : "false");
    }
    bool exact = value.kind == TYPE_INTEGER && result.type->kind == TYPE_INTEGER;
    if (exact ? !word_is_finite(value.integer)
              : !fits_word(result.type, (Range){.low = number, .high = number})) {
        composer->failed |= !composer->printer->overflow_flag;
        return fragment_spell(composer, result, BINDS_PRIMARY, "word_overflow(&%s)",
                              composer->failed ? "" : composer->printer->overflow_flag);
    }
    int64_t word = exact ? value.integer : llround(number * (double)word_scale(result.type));
    result.narrow = word >= -INT32_MAX && word <= INT32_MAX;
    return fragment_spell(composer, result, word < 0 ? BINDS_PREFIX : BINDS_PRIMARY, "%" PRId64,
                          word);
}

static Fragment floating_literal(Composer *composer, Fragment result, Value value) {
    double number = number_of(value);
    Text text = {0};
    if (isnan(number))
        text_add(&text, "NAN");
    else if (isinf(number))
        text_add(&text, number > 0 ? "INFINITY" : "-INFINITY");
    else if (result.form == FORM_WIDE && value.kind == TYPE_INTEGER)
        text_format(&text, "%" PRId64 ".0L", value.integer);
    else if (result.form == FORM_WIDE)
        text_format(&text, "%aL", number);
    else
        text_add_real(&text, number);
    return fragment_spell(composer, result, number < 0 ? BINDS_PREFIX : BINDS_PRIMARY, "%s",
                          text_finish(&text, &composer->arena));
}

Fragment fragment_literal(Composer *composer, Fragment result, const Value *value) {
    result = result.form == FORM_WORD ? word_literal(composer, result, *value)
                                      : floating_literal(composer, result, *value);
    result.literal = value;
    return result;
}

static Fragment infix(Composer *composer, Operator operation, Fragment result, Fragment a,
                      Fragment b) {
    bool additive = operation == OPERATOR_ADD || operation == OPERATOR_SUBTRACT;
    Precedence precedence = additive ? BINDS_SUM : BINDS_PRODUCT;
    return fragment_spell(composer, result, precedence, "%s %s %s",
                          fragment_text(composer, a, precedence), operator_name(operation),
                          fragment_text(composer, b, precedence + 1));
}

static Fragment cast(Composer *composer, Fragment fragment, Form form) {
    fragment.form = form;
    fragment.narrow = false;
    return fragment_spell(composer, fragment, BINDS_PREFIX, "(%s)%s", c_form_name(form),
                          fragment_text(composer, fragment, BINDS_PREFIX));
}

// The operands are already scaled so that the operator's result is.
static Fragment word_arithmetic(Composer *composer, Operator operation, Fragment result, Fragment a,
                                Fragment b) {
    bool fits = fits_word(result.type, result.range);
    result.narrow = false;
    if (fits && range_is_plain(a.range) && range_is_plain(b.range)) {
        result.narrow = a.narrow && b.narrow && scaled_below(result.type, result.range, INT32_MAX);
        if (a.narrow && b.narrow && !result.narrow)
            a = cast(composer, a, FORM_WORD);
        return infix(composer, operation, result, a, b);
    }
    const char *name = operation == OPERATOR_ADD        ? "add"
                       : operation == OPERATOR_SUBTRACT ? "subtract"
                                                        : "multiply";
    const char *flag = composer->printer->overflow_flag;
    if (fits || !flag)
        return fragment_spell(composer, result, BINDS_PRIMARY, "word_%s(%s, %s)", name, a.text,
                              b.text);
    result = fragment_spell(composer, result, BINDS_PRIMARY, "word_%s_checked(%s, %s, &%s)", name,
                            a.text, b.text, flag);
    if (result.type->kind != TYPE_REAL)
        return result;
    return fragment_spell(composer, result, BINDS_PRIMARY, "word_check_decimal(%s, &%s)",
                          result.text, flag);
}

static Fragment factor(Composer *composer, int64_t number, Form form) {
    Fragment model = {.type = type_simple(TYPE_INTEGER),
                      .form = form,
                      .range = {.low = (double)number, .high = (double)number}};
    Value value = value_integer(number);
    model = fragment_literal(composer, model, &value);
    model.literal = NULL;
    return model;
}

static Fragment floating_of_word(Composer *composer, Fragment word, Form form) {
    int64_t scale = word_scale(word.type);
    Fragment result = word;
    result.form = form;
    if (!range_is_plain(word.range))
        result = fragment_spell(composer, result, BINDS_PRIMARY, "%s_of_word(%s)",
                                form_prefix(form), word.text);
    else if (scale == 1)
        result = cast(composer, word, form);
    return scale == 1
               ? result
               : infix(composer, OPERATOR_DIVIDE, result, result, factor(composer, scale, form));
}

Fragment fragment_convert(Composer *composer, Fragment fragment, const Type *type, Form form) {
    static const Value NONE = {0};
    Fragment result = fragment;
    result.type = type;
    result.form = form;
    if (form == FORM_OTHER || fragment.form == FORM_OTHER) {
        composer->failed = true;
        return result;
    }
    if (fragment.literal || fragment.type->kind == TYPE_NONE)
        return fragment_literal(composer, result, fragment.literal ? fragment.literal : &NONE);
    if (fragment.form == FORM_WORD && form == FORM_WORD) {
        int64_t scale = word_scale(type) / word_scale(fragment.type);
        return scale <= 1 ? result
                          : word_arithmetic(composer, OPERATOR_MULTIPLY, result, fragment,
                                            factor(composer, scale, FORM_WORD));
    }
    if (form == FORM_WORD) {
        if (word_scale(type) > 1)
            fragment = infix(composer, OPERATOR_MULTIPLY, fragment, fragment,
                             factor(composer, word_scale(type), FORM_REAL));
        result.narrow = false;
        return fragment_spell(composer, result, BINDS_PRIMARY, "word_of_wide(%s)", fragment.text);
    }
    // A decimal's value is the nearest double, also where it meets a wide integer.
    if (fragment.form == FORM_WORD)
        fragment = floating_of_word(composer, fragment,
                                    fragment.type->kind == TYPE_REAL ? FORM_REAL : form);
    if (fragment.form != form)
        fragment = cast(composer, fragment, form);
    fragment.type = type;
    return fragment;
}

Form fragment_common_form(const Composer *composer, const Type *type, Fragment a, Fragment b) {
    Form form = c_form(composer->printer, type);
    if (form != FORM_WORD ||
        (a.form == FORM_WORD && c_form_within(composer->printer, type, a.range) == FORM_WORD &&
         b.form == FORM_WORD && c_form_within(composer->printer, type, b.range) == FORM_WORD))
        return form;
    return type->kind == TYPE_INTEGER ? FORM_WIDE : FORM_REAL;
}

static bool may_be_negative(Range range) {
    return range.low < 0 || range.may_be_minus_infinity;
}

static Fragment with_one_zero(Composer *composer, Fragment fragment) {
    return fragment_spell(composer, fragment, BINDS_PRIMARY, "%s_one_zero(%s)",
                          form_prefix(fragment.form), fragment.text);
}

Fragment fragment_arithmetic(Composer *composer, Operator operation, Fragment result, Fragment a,
                             Fragment b) {
    bool additive = operation == OPERATOR_ADD || operation == OPERATOR_SUBTRACT;
    if (a.type->kind == TYPE_NONE || b.type->kind == TYPE_NONE)
        return fragment_convert(composer, a.type->kind == TYPE_NONE ? a : b, result.type,
                                result.form);
    if (result.form == FORM_WORD && (additive || a.form != FORM_WORD || b.form != FORM_WORD))
        result.form = fragment_common_form(composer, result.type, a, b);
    if (result.form == FORM_WORD && !additive) // the scales multiply as the places add
        return word_arithmetic(composer, operation, result, a, b);
    const Type *operands = result.form == FORM_REAL ? type_simple(TYPE_REAL) : result.type;
    a = fragment_convert(composer, a, operands, result.form);
    b = fragment_convert(composer, b, operands, result.form);
    if (result.form == FORM_WORD)
        return word_arithmetic(composer, operation, result, a, b);
    result = infix(composer, operation, result, a, b);
    if (result.form == FORM_REAL && result.type->places > 0)
        return fragment_spell(composer, result, BINDS_PRIMARY, "real_round(%s, %s)", result.text,
                              factor(composer, word_scale(result.type), FORM_REAL).text);
    // gcc takes 0 - x for a negation.
    bool signed_zero = additive ? a.range.low == 0 && a.range.high == 0
                                : may_be_negative(a.range) || may_be_negative(b.range);
    return signed_zero ? with_one_zero(composer, result) : result;
}

Fragment fragment_sign(Composer *composer, Operator operation, Fragment result, Fragment a) {
    bool negate = operation == OPERATOR_NEGATE;
    result.form = a.form;
    result.narrow = negate && a.narrow && scaled_below(a.type, a.range, INT32_MAX);
    if (!negate && !may_be_negative(a.range))
        return a;
    if (a.form != FORM_WORD && negate)
        return with_one_zero(composer, fragment_spell(composer, result, BINDS_PREFIX, "-%s",
                                                      fragment_text(composer, a, BINDS_PRIMARY)));
    if (a.form != FORM_WORD)
        return fragment_spell(composer, result, BINDS_PRIMARY, "%s(%s)",
                              a.form == FORM_WIDE ? "fabsl" : "fabs", a.text);
    if (negate && !a.range.may_be_none && result.narrow == a.narrow)
        return fragment_spell(composer, result, BINDS_PREFIX, "-%s",
                              fragment_text(composer, a, BINDS_PRIMARY));
    result.narrow = false;
    return fragment_spell(composer, result, BINDS_PRIMARY, "word_%s(%s)",
                          negate ? "negate" : "absolute", a.text);
}

Fragment fragment_select(Composer *composer, Operator operation, Fragment result, Fragment a,
                         Fragment b) {
    result.form = fragment_common_form(composer, result.type, a, b);
    a = fragment_convert(composer, a, result.type, result.form);
    if (operation == OPERATOR_DEFAULT && !a.range.may_be_none)
        return a;
    b = fragment_convert(composer, b, result.type, result.form);
    if (operation != OPERATOR_DEFAULT && !a.range.may_be_none && !b.range.may_be_none &&
        fragment_is_simple(a) && fragment_is_simple(b)) {
        result.narrow = a.narrow && b.narrow;
        return fragment_spell(composer, result, BINDS_CHOICE, "%s %s %s ? %s : %s", a.text,
                              operation == OPERATOR_MIN ? "<" : ">", b.text, a.text, b.text);
    }
    result.narrow = false;
    return fragment_spell(
        composer, result, BINDS_PRIMARY, "%s_%s(%s, %s)", form_prefix(result.form),
        operation == OPERATOR_DEFAULT ? "default" : operator_name(operation), a.text, b.text);
}
