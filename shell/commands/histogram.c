// :hist: a histogram of a query's first column, with summary figures. Numbers go in bins with round
// bounds, which grow 1, 2, 5, 10 when a few values dwarf the rest. Anything else is counted by
// value.
#include <math.h>
#include <string.h>

#include "lang/base/memory.h"
#include "shell/commands/commands.h"
#include "shell/render/display.h"
#include "shell/render/distribution.h"
#include "shell/render/sheet.h"
#include "shell/request.h"

enum { MOST_BINS = 16, LONGEST_BAR = 50, SHORTEST_BAR = 10, WIDEST_LABEL = 30, HEAVY_TAIL = 10 };

typedef struct {
    const char *label;
    size_t count;
} Bin;

typedef struct {
    Call *call;
    Rendering rendering;
    Distribution values;
    Bin *bins;
    size_t bin_count;
} Histogram;

static void add_bin(Histogram *histogram, const char *label, size_t count) {
    ARENA_PUSH(&histogram->call->arena, histogram->bins, histogram->bin_count, (Bin){label, count});
}

static const char *spelled(Histogram *histogram, Value value, const Type *type) {
    Text text = {0};
    render_value(&text, value, type, &histogram->rendering);
    return text_finish(&text, &histogram->call->arena);
}

static void add_value_bin(Histogram *histogram, Frequency frequency) {
    add_bin(histogram, spelled(histogram, frequency.value, histogram->values.type),
            frequency.count);
}

static size_t total_count(const Frequency *frequencies, size_t count) {
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += frequencies[i].count;
    return total;
}

// The least value that at least this share of the values does not exceed.
static Value quantile(const Distribution *values, double share) {
    double wanted = share * (double)total_count(values->frequencies, values->distinct_count);
    const Frequency *at = values->frequencies;
    for (size_t seen = at->count; (double)seen < wanted; seen += at->count)
        at++;
    return at->value;
}

// Round numbers are ... 0.5, 1, 2, 5, 10, 20 ...; 1 is number 0.
static double round_number(int index) {
    static const double leads[] = {1, 2, 5};
    int decade = (int)floor(index / 3.0);
    double lead = leads[index - 3 * decade];
    return decade < 0 ? lead / pow(10, -decade) : lead * pow(10, decade);
}

static int round_index_above(double positive) {
    int index = 3 * (int)floor(log10(positive));
    while (round_number(index) <= positive)
        index++;
    return index;
}

// Fills `bounds`, and returns the number of bins between them: 0 if doubles cannot tell them apart.
static size_t choose_bounds(const Distribution *finite, double bounds[MOST_BINS + 2]) {
    const Frequency *all = finite->frequencies;
    double low = value_number(all[0].value),
           high = value_number(all[finite->distinct_count - 1].value);
    double bulk = value_number(quantile(finite, 0.9)) - low, least_step = (high - low) / MOST_BINS;
    if (!isnormal(least_step) || least_step < fmax(fabs(low), fabs(high)) * 1e-13)
        return 0;
    size_t count = 0;
    if (low >= 0 && high - low > HEAVY_TAIL * bulk && high > HEAVY_TAIL * low) {
        int last = round_index_above(high);
        int first = round_index_above(low > 0 ? low : value_number(all[1].value)) - 1;
        first = first > last - MOST_BINS ? first : last - MOST_BINS;
        if (low < round_number(first))
            bounds[count++] = 0;
        for (int index = first; index < last; index++)
            bounds[count++] = round_number(index);
        bounds[count] = round_number(last);
        return count;
    }
    double step = round_number(round_index_above(least_step));
    if (finite->type->kind == TYPE_INTEGER && step < 1)
        step = 1;
    // Dividing by the inverse gives the very double that a decimal such as 0.3 is read as.
    double first = floor(low / step), inverse = round(1 / step);
    for (;; count++) {
        bounds[count] =
            step < 1 ? (first + (double)count) / inverse : (first + (double)count) * step;
        if (bounds[count] > high || count > MOST_BINS)
            return count;
    }
}

static const char *range_label(Histogram *histogram, double low, double beyond) {
    Arena *arena = &histogram->call->arena;
    if (histogram->values.type->kind != TYPE_INTEGER || fabs(beyond) > 1e15)
        return arena_format(arena, "[%.14g, %.14g)", low, beyond);
    return beyond - low > 1 ? arena_format(arena, "%.0f..%.0f", low, beyond - 1)
                            : arena_format(arena, "%.0f", low);
}

static void bin_by_frequency(Histogram *histogram, Distribution values) {
    size_t shown = distribution_front_most_frequent(&values, MOST_BINS);
    for (size_t i = 0; i < shown; i++)
        add_value_bin(histogram, values.frequencies[i]);
    size_t others = values.distinct_count - shown;
    if (others)
        add_bin(histogram, arena_format(&histogram->call->arena, "(%zu others)", others),
                total_count(values.frequencies + shown, others));
}

static void bin_finite(Histogram *histogram, const Distribution *finite) {
    const Frequency *at = finite->frequencies, *end = at + finite->distinct_count;
    if (finite->distinct_count <= (finite->type->kind == TYPE_INTEGER ? 2 : MOST_BINS / 2)) {
        while (at < end)
            add_value_bin(histogram, *at++);
        return;
    }
    double bounds[MOST_BINS + 2];
    size_t count = choose_bounds(finite, bounds);
    if (!count)
        bin_by_frequency(histogram, *finite);
    for (size_t i = 0; i < count; i++) {
        size_t inside = 0;
        for (; at < end && (i + 1 == count || value_number(at->value) < bounds[i + 1]); at++)
            inside += at->count;
        add_bin(histogram, range_label(histogram, bounds[i], bounds[i + 1]), inside);
    }
}

static void add_figures(Histogram *histogram, const Distribution *finite, Text *out) {
    static const char *const names[] = {"min", "25%", "median", "75%", "max"};
    double count = (double)total_count(finite->frequencies, finite->distinct_count);
    long double mean = 0, variance = 0;
    for (size_t i = 0; i < finite->distinct_count; i++)
        mean +=
            (long double)value_number(finite->frequencies[i].value) * finite->frequencies[i].count;
    mean /= count;
    for (size_t i = 0; i < finite->distinct_count; i++) {
        long double distance = value_number(finite->frequencies[i].value) - mean;
        variance += distance * distance * finite->frequencies[i].count / count;
    }
    const Type *real = type_simple(TYPE_REAL);
    text_format(out, "%smean %s, standard deviation %s\n",
                finite->distinct_count < histogram->values.distinct_count ? "of the finite ones: "
                                                                          : "",
                spelled(histogram, value_real((double)mean), real),
                spelled(histogram, value_real((double)sqrtl(variance)), real));
    for (size_t i = 0; i < COUNT_OF(names); i++)
        text_format(out, "%s %s%s", names[i],
                    spelled(histogram, quantile(finite, (double)i / 4), finite->type),
                    i + 1 < COUNT_OF(names) ? ", " : "\n");
}

static void bin_numbers(Histogram *histogram, Text *figures) {
    const Distribution *values = &histogram->values;
    Distribution finite = distribution_finite(values);
    if (finite.distinct_count)
        add_figures(histogram, &finite, figures);
    for (const Frequency *at = values->frequencies; at < finite.frequencies; at++)
        add_value_bin(histogram, *at);
    bin_finite(histogram, &finite);
    for (const Frequency *at = finite.frequencies + finite.distinct_count;
         at < values->frequencies + values->distinct_count; at++)
        add_value_bin(histogram, *at);
}

static void add_bar(Text *out, double length, bool unicode) {
    static const char *const eighths[] = {"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"};
    size_t units = (size_t)ceil(unicode ? 8 * length : length); // so that no count looks like zero
    text_add(out, "  " STYLE_NAME);
    for (size_t i = 0; i < (unicode ? units / 8 : units); i++)
        text_add(out, unicode ? "█" : "#");
    text_format(out, "%s" STYLE_END, unicode ? eighths[units % 8] : "");
}

static void add_bins(Histogram *histogram, Text *out) {
    size_t label_width = 0, most = 0;
    for (size_t i = 0; i < histogram->bin_count; i++) {
        size_t width = display_width(histogram->bins[i].label);
        width = width < WIDEST_LABEL ? width : WIDEST_LABEL;
        label_width = width > label_width ? width : label_width;
        most = histogram->bins[i].count > most ? histogram->bins[i].count : most;
    }
    int count_width = (int)strlen(arena_format(&histogram->call->arena, "%zu", most));
    double room = (double)histogram->rendering.width - (double)label_width - count_width - 5;
    room = histogram->rendering.width ? fmin(fmax(room, SHORTEST_BAR), LONGEST_BAR) : LONGEST_BAR;
    for (size_t i = 0; i < histogram->bin_count; i++) {
        Bin bin = histogram->bins[i];
        text_repeat(out, ' ', label_width - display_add_fitted(out, bin.label, label_width, "..."));
        text_format(out, "  %*zu", count_width, bin.count);
        if (bin.count)
            add_bar(out, room * (double)bin.count / (double)most, histogram->rendering.unicode);
        text_add_char(out, '\n');
    }
}

static bool render_bins(const Histogram *histogram) {
    Call *call = histogram->call;
    Table sheet = {.row_count = histogram->bin_count};
    Value *labels = sheet_add_column(&sheet, "bin", type_simple(TYPE_TEXT));
    Value *counts = sheet_add_column(&sheet, "count", type_simple(TYPE_INTEGER));
    for (size_t i = 0; labels && counts && i < histogram->bin_count; i++) {
        labels[i] = value_text(histogram->bins[i].label);
        counts[i] = value_integer((int64_t)histogram->bins[i].count);
    }
    bool shown = labels && counts
                     ? session_render(call->session, &sheet, histogram->rendering.schema)
                     : report_out_of_memory(call->report, "counting");
    table_free(&sheet);
    return shown;
}

static bool show(Call *call, const Request *request) {
    Histogram histogram = {.call = call,
                           .rendering = session_rendering(call->session, NULL, request->schema)};
    if (!distribution_of(&request->table, &call->arena, &histogram.values, call->report))
        return false;
    Text figures = {0};
    if (type_is_number(histogram.values.type))
        bin_numbers(&histogram, &figures);
    else
        bin_by_frequency(&histogram, histogram.values);
    if (histogram.values.none_count)
        add_bin(&histogram, "none", histogram.values.none_count);
    if (session_format(call->session) != FORMAT_TABLE) {
        text_free(&figures);
        return render_bins(&histogram);
    }
    add_bins(&histogram, &call->out);
    display_add_counted(&call->out, request->table.row_count - histogram.values.none_count, "value",
                        "values");
    text_add(&call->out, ", ");
    display_add_count(&call->out, histogram.values.distinct_count);
    text_format(&call->out, " distinct%s%s", figures.length ? "; " : "\n", text_string(&figures));
    text_free(&figures);
    return true;
}

bool command_hist(Call *call) {
    Request request;
    bool shown = request_answer_rows(&request, call) && show(call, &request);
    table_free(&request.table);
    return shown;
}
