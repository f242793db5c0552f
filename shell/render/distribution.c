#include "shell/render/distribution.h"

#include <math.h>
#include <stdlib.h>

enum { ROWS_PER_POLL = 4096 };

// Once asked to stop it calls everything equal, so that the sort ends soon.
static int compare(const void *a, const void *b, void *report) {
    return report_should_stop(report)
               ? 0
               : value_compare(((const Frequency *)a)->value, ((const Frequency *)b)->value);
}

bool distribution_of(const Table *table, Arena *arena, Distribution *distribution, Report *report) {
    Frequency *all = arena_try_allocate(arena, (table->row_count + 1) * sizeof *all);
    *distribution = (Distribution){.type = table->columns[0].type, .frequencies = all};
    if (!all)
        return report_out_of_memory(report, "counting values");
    size_t count = 0;
    for (size_t row = 0; row < table->row_count; row++) {
        if (row % ROWS_PER_POLL == 0 && !report_continue(report))
            return false;
        all[count] = (Frequency){table_cell(table, row, 0, arena), 1};
        count += !value_is_none(all[count].value);
    }
    distribution->none_count = table->row_count - count;
    qsort_r(all, count, sizeof *all, compare, report);
    size_t distinct = 0;
    for (size_t i = 0; i < count; i++) {
        if (distinct && compare(&all[distinct - 1], &all[i], report) == 0)
            all[distinct - 1].count++;
        else
            all[distinct++] = all[i];
    }
    distribution->distinct_count = distinct;
    return report_continue(report);
}

static bool comes_before(Frequency a, Frequency b) {
    return a.count != b.count ? a.count > b.count : value_compare(a.value, b.value) < 0;
}

size_t distribution_front_most_frequent(Distribution *distribution, size_t wanted) {
    Frequency *all = distribution->frequencies;
    size_t placed = 0;
    for (; placed < wanted && placed < distribution->distinct_count; placed++) {
        size_t best = placed;
        for (size_t i = placed; i < distribution->distinct_count; i++)
            best = comes_before(all[i], all[best]) ? i : best;
        Frequency displaced = all[placed];
        all[placed] = all[best];
        all[best] = displaced;
    }
    return placed;
}

Distribution distribution_finite(const Distribution *numbers) {
    Distribution finite = *numbers;
    if (finite.distinct_count && isinf(value_number(finite.frequencies[0].value))) {
        finite.frequencies++;
        finite.distinct_count--;
    }
    if (finite.distinct_count &&
        isinf(value_number(finite.frequencies[finite.distinct_count - 1].value)))
        finite.distinct_count--;
    return finite;
}
