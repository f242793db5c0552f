// Works on the distinct texts of a column, so each is parsed once however many rows have it.
#include "exec/graph/draft/infer.h"

#include "exec/graph/draft/array.h"

enum { POLL_EVERY = 1 << 16 };

// How many of the distinct texts can be read in each way.
typedef struct {
    size_t values; // all but the markers of missing values
    size_t plain, with_point, with_comma, booleans, numbers;
} Census;

static Slice entry(const Cells *cells, size_t index) {
    return slice_trim(dictionary_string(&cells->texts, index));
}

static Census take_census(const Cells *cells, const Report *report) {
    Census census = {0};
    for (size_t i = 0; i < cells->texts.count; i++) {
        if (i % POLL_EVERY == 0 && report_should_stop(report))
            break;
        Slice text = entry(cells, i);
        Number number;
        bool boolean = false, plain = number_parse(text, &number);
        if (!plain && is_missing_marker(text))
            continue;
        bool with_point = plain || number_parse_local(text, '.', &number);
        bool with_comma = number_parse_local(text, ',', &number);
        census.values++;
        census.plain += plain;
        census.with_point += with_point;
        census.with_comma += with_comma;
        census.numbers += with_point || with_comma;
        census.booleans += boolean_parse(text, &boolean);
    }
    return census;
}

static bool reads_two_ways(Slice text) {
    Number a, b;
    return number_parse_local(text, '.', &a) && number_parse_local(text, ',', &b) &&
           number_to_double(a) != number_to_double(b);
}

// The decimal mark under which every text is a number, or 0.
static char choose_point(const Cells *cells, const Census *census, char wanted) {
    bool point = census->with_point == census->values, comma = census->with_comma == census->values;
    if (wanted)
        return (char)((wanted == '.' ? point : comma) ? wanted : 0);
    for (size_t i = 0; point && comma && census->plain < census->values && i < cells->texts.count;
         i++)
        if (reads_two_ways(entry(cells, i)))
            return 0;
    return (char)(point ? '.' : comma ? ',' : 0);
}

// With `point` 0 the texts are booleans.
static bool convert_texts(Cells *cells, char point, Report *report) {
    Cells converted = cells_start(slice_of(cells->name));
    Number *numbers = memory_array(cells->texts.count, sizeof *numbers);
    bool *present = memory_array(cells->texts.count, sizeof *present);
    bool done = numbers && present && cells_reserve(&converted, cells->count);
    for (size_t i = 0; done && i < cells->texts.count; i++) {
        bool boolean = false;
        present[i] = point ? number_parse_local(entry(cells, i), point, &numbers[i])
                           : boolean_parse(entry(cells, i), &boolean);
        if (!point)
            numbers[i] = number_integer(boolean);
        done = i % POLL_EVERY != 0 || report_continue(report);
    }
    for (size_t row = 0; done && row < cells->count; row++) {
        int64_t index = column_stored(&cells->column, row);
        done = column_lacks(&cells->column, row) || !present[index] ||
               cells_put_number(&converted, row, numbers[index]);
    }
    done = done && cells_pad(&converted, cells->count);
    if (!point)
        converted.column.type = type_simple(TYPE_BOOLEAN);
    free(numbers);
    free(present);
    cells_free(cells);
    *cells = converted;
    return done || report_out_of_memory(report, "reading an attribute");
}

static void find_stray(const Cells *cells, const Census *census, char point, Inference *inference) {
    inference->ambiguous =
        !point && census->with_point == census->values && census->with_comma == census->values;
    if (!point)
        point = census->with_comma > census->with_point ? ',' : '.';
    size_t numbers = 0, others = 0;
    uint64_t first = NO_ROW;
    // The first rows tell well enough whether the column is mostly numbers.
    for (size_t row = 0; row < cells->count && (first == NO_ROW || row < POLL_EVERY); row++) {
        if (column_lacks(&cells->column, row))
            continue;
        Slice text = entry(cells, (size_t)column_stored(&cells->column, row));
        Number number;
        bool is_number = number_parse_local(text, point, &number);
        bool is_other = !is_number && !is_missing_marker(text);
        numbers += is_number;
        others += is_other;
        if (first == NO_ROW && (inference->ambiguous ? reads_two_ways(text) : is_other))
            first = row;
    }
    if (first == NO_ROW || numbers < others)
        return;
    Slice text = entry(cells, (size_t)column_stored(&cells->column, first));
    inference->stray_row = first;
    text_format(&inference->stray, "%.*s", SLICE_QUOTE(text));
}

static bool sort_texts(Cells *cells, Report *report) {
    SortedStrings sorted;
    if (!dictionary_sort(&cells->texts, false, &sorted, report))
        return false;
    Column *old = &cells->column;
    Column ranked = {.type = old->type,
                     .storage = storage_for(0, (int64_t)cells->texts.count - 1),
                     .missing = old->missing,
                     .dictionary = sorted.strings,
                     .dictionary_count = cells->texts.count};
    ranked.data = memory_array(cells->count, storage_size(ranked.storage));
    for (size_t row = 0; ranked.data && row < cells->count; row++)
        column_store(&ranked, row,
                     column_lacks(old, row) ? 0 : sorted.ranks[column_stored(old, row)]);
    free(sorted.ranks);
    free(old->data);
    *old = ranked;
    dictionary_free(&cells->texts);
    return ranked.data || report_out_of_memory(report, "reading an attribute");
}

bool cells_finish(Cells *cells, char point, Inference *inference, Report *report) {
    *inference = (Inference){.stray_row = NO_ROW};
    if (!cells_hold_text(cells))
        return true;
    if (cells->keeps_type)
        return sort_texts(cells, report);
    Census census = take_census(cells, report);
    if (!report_continue(report))
        return false;
    if (census.values && census.booleans == census.values)
        return convert_texts(cells, 0, report);
    char chosen = choose_point(cells, &census, point);
    if (census.values && chosen) {
        if (!point && census.plain < census.values)
            inference->local_point = chosen;
        return convert_texts(cells, chosen, report);
    }
    if (census.numbers)
        find_stray(cells, &census, point, inference);
    return sort_texts(cells, report);
}
