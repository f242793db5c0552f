// Keeps expansion within the limits. Definitions can double a query with every line, so the work
// is bounded as it is done, not only the result.
#include "lang/elaborate/elaborator.h"
#include "lang/limits.h"

enum {
    MOST_SIZE = MOST_TERMS * LITERALS_PER_TERM,
    // Calls and names take work but leave no term, and some parts are elaborated twice.
    MOST_WORK = 8 * MOST_SIZE,
    MOST_RECURSION = 2 * MOST_DEPTH,
};

static bool too_large(Elaborator *elaborator) {
    return report_error(elaborator->report,
                        "the query is too large once its definitions are expanded: the limit is "
                        "%d terms",
                        MOST_TERMS);
}

static bool too_deep(Elaborator *elaborator) {
    return report_error(elaborator->report,
                        "the query is nested too deeply once its definitions are expanded: the "
                        "limit is %d levels",
                        MOST_DEPTH);
}

bool budget_spend(Elaborator *elaborator, size_t work) {
    elaborator->work += work;
    return elaborator->work <= MOST_WORK ? report_continue(elaborator->report)
                                         : too_large(elaborator);
}

bool budget_descend(Elaborator *elaborator) {
    return ++elaborator->depth <= MOST_RECURSION ? budget_spend(elaborator, LITERALS_PER_TERM)
                                                 : too_deep(elaborator);
}

static size_t count_components(const Type *type) {
    size_t count = type->count;
    for (size_t i = 0; i < type->count && count <= MOST_COMPONENTS; i++)
        count += count_components(type->elements[i]);
    return count;
}

bool budget_check_type(Elaborator *elaborator, const Type *type) {
    size_t count = count_components(type);
    return count <= MOST_COMPONENTS
               ? budget_spend(elaborator, count)
               : report_error(elaborator->report,
                              "a value has too many components: the limit is %d", MOST_COMPONENTS);
}

static bool add_size(Elaborator *elaborator, const Term *term, size_t depth, size_t *size) {
    if (depth > MOST_DEPTH)
        return too_deep(elaborator);
    *size += LITERALS_PER_TERM;
    bool is_set = term_is_operation(term, OPERATOR_SET);
    for (size_t i = 0; i < term->count; i++) {
        if (is_set && term->children[i]->kind == TERM_LITERAL)
            ++*size;
        else if (!add_size(elaborator, term->children[i], depth + 1, size))
            return false;
    }
    return *size <= MOST_SIZE || too_large(elaborator);
}

size_t budget_measure(Elaborator *elaborator, const Term *term) {
    size_t size = 0;
    return add_size(elaborator, term, 1, &size) ? size : 0;
}
