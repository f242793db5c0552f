// query_explain: the rounds of a plan, how their lanes are run, and the schedule of each traversal.
#include "exec/query.h"
#include "exec/rounds/hoist.h"
#include "exec/rounds/levels.h"
#include "exec/rounds/sums.h"

enum { INDENT = 2, GUESSED_SET_SIZE = 64 };

// The innermost loop around a round.
typedef struct Lanes Lanes;
struct Lanes {
    const Variable *variable; // null if there is none
    size_t count, repetitions;
    const Lanes *outer;
};

typedef struct {
    const EngineContext *context;
    const PrintStyle *style;
    Program program;
    const Schema *schema;
    size_t rounds;
    Text *out;
} Explainer;

static bool explain(Explainer *explainer, const Term *term, Lanes lanes, size_t indent);

static Text *line(const Explainer *explainer, size_t indent) {
    text_repeat(explainer->out, ' ', indent);
    return explainer->out;
}

static void print_term(const Explainer *explainer, const Term *term, size_t indent) {
    PrintStyle style = *explainer->style;
    style.indent = indent + INDENT;
    term_print(line(explainer, indent), term, &style);
    text_add_char(explainer->out, '\n');
}

static Lanes lanes_inside(const Lanes *outer, const Variable *variable, size_t count) {
    return (Lanes){variable, count, repetitions_times(outer->repetitions, count), outer};
}

// The loop over the site's source, whose elements could share a search; or null.
static const Lanes *lanes_of_source(const Lanes *lanes, const Site *site) {
    if (!site->level_source && !site->sum_source)
        return NULL;
    while (lanes && lanes->variable != site->kernels[0]->sources->variable)
        lanes = lanes->outer;
    return lanes;
}

static void explain_levels(const Explainer *explainer, const Site *site, size_t source_count,
                           size_t indent) {
    text_format(line(explainer, indent), BIT_PARALLEL ", %zu sources to a search\n",
                site->batched ? levels_batch_size(source_count) : (size_t)BATCH_SOURCES);
    text_add(line(explainer, indent + INDENT),
             "because R selects by one key that every edge worsens by the same step\n");
    if (site->batched)
        text_add(line(explainer, indent + INDENT),
                 "and the pass reads only that key, so it needs only the size of each level\n");
}

static void explain_sums(const Explainer *explainer, size_t indent) {
    text_format(line(explainer, indent), SOURCE_LANES ", %d sources to a search\n", SUM_LANES);
    text_add(line(explainer, indent + INDENT),
             "because R selects the least sum, P never improves it, and every sum fits 31 bits\n");
}

static bool explain_schedule(const Explainer *explainer, const Site *site, Lanes lanes,
                             size_t indent) {
    if (site->interchanged)
        text_add(line(explainer, indent),
                 "loops interchanged: each source is traversed once, and adds to a total for "
                 "every vertex\n");
    const Lanes *sources = lanes_of_source(&lanes, site);
    if (sources && site->level_source && levels_are_chosen(explainer->context, sources->count)) {
        explain_levels(explainer, site, sources->count, indent);
        return true;
    }
    if (sources && site->batched && site->sum_source &&
        sums_are_chosen(explainer->context, explainer->schema, site, sources->count)) {
        explain_sums(explainer, indent);
        return true;
    }
    if (site->first_twin != site) {
        text_add(line(explainer, indent), "shares its outcome with the equal traversal above\n");
        return true;
    }
    for (size_t index = 0; index < site->part_count; index++) {
        if (site->kernels[index]->shape == SHAPE_REFUSED &&
            kernel_wants_values(site->kernels[index])) {
            text_add(
                line(explainer, indent),
                "its schedule is chosen once the parameters are known; it is not proved for all "
                "their values\n");
            return true;
        }
        if (site->parts[index].targeted && site->part_count == 1)
            text_add(line(explainer, indent), "read only at vertices known beforehand\n");
    }
    Text margin = {0};
    text_repeat(&margin, ' ', indent);
    size_t repetitions = site->interchanged ? lanes.count : lanes.repetitions;
    bool done = traversal_explain(explainer->context, site->kernels, site->part_count, repetitions,
                                  text_string(&margin), explainer->out);
    text_free(&margin);
    return done;
}

static bool explain_traversal(const Explainer *explainer, const Term *traversal, Lanes lanes,
                              size_t indent) {
    for (size_t index = 0; index < explainer->program.site_count; index++) {
        const Site *site = explainer->program.sites[index];
        if (site->traversal != traversal)
            continue;
        text_add(line(explainer, indent), "traversal\n");
        for (size_t part = 0; part < traversal->count; part++)
            print_term(explainer, traversal->children[part], indent + INDENT);
        return explain_schedule(explainer, site, lanes, indent + INDENT);
    }
    return true;
}

static void explain_passes(const Explainer *explainer, const Term *passes, size_t indent) {
    for (size_t index = 0; index < passes->count; index++) {
        const Term *pass = passes->children[index];
        Text *out = line(explainer, indent);
        text_add(out, "map and reduce in one pass over the vertices:");
        for (size_t at = 0; at < pass->count; at++)
            text_format(out, "%s %s", at ? "," : "", reducer_name(pass->children[at]->reducer));
        text_add_char(out, '\n');
    }
}

static bool explain_round(Explainer *explainer, const Term *round, Lanes lanes, size_t indent) {
    text_format(line(explainer, indent), "round %zu", ++explainer->rounds);
    if (lanes.variable)
        text_format(explainer->out, ", with a lane for each %s", lanes.variable->name);
    text_add_char(explainer->out, '\n');
    const Term *traversals = round->children[ROUND_TRAVERSALS];
    for (size_t index = 0; index < traversals->count; index++)
        if (!explain_traversal(explainer, traversals->children[index], lanes, indent + INDENT))
            return false;
    if (round->variable &&
        !explain(explainer, round->children[ROUND_MAPS],
                 lanes_inside(&lanes, round->variable, explainer->schema->vertex_count),
                 indent + INDENT))
        return false;
    explain_passes(explainer, round->children[ROUND_PASSES], indent + INDENT);
    return explain(explainer, round->children[ROUND_BODY], lanes, indent);
}

static size_t size_of_domain(const Term *domain) {
    domain = domain_base(domain);
    return term_is_operation(domain, OPERATOR_SET) ? domain->count
           : domain->kind == TERM_LITERAL          ? domain->value.count
                                                   : GUESSED_SET_SIZE;
}

static bool explain(Explainer *explainer, const Term *term, Lanes lanes, size_t indent) {
    if (term->kind == TERM_ROUND)
        return explain_round(explainer, term, lanes, indent);
    for (size_t index = 0; index < term->count; index++) {
        Lanes inner = lanes;
        if (term->kind == TERM_ROWS)
            inner = lanes_inside(&lanes, term->variable, explainer->schema->vertex_count);
        else if (term->kind == TERM_REDUCTION && index == 1)
            inner = lanes_inside(&lanes, term->variable, size_of_domain(term->children[0]));
        if (!explain(explainer, term->children[index], inner, indent))
            return false;
    }
    return true;
}

bool query_explain(const EngineContext *context, const Plan *plan, const PrintStyle *style,
                   Text *out) {
    Explainer explainer = {.context = context, .style = style, .schema = plan->schema, .out = out};
    program_lower(context->arena, plan, context->settings->fusion, &explainer.program);
    if (!explain(&explainer, plan->term, (Lanes){.repetitions = 1}, 0))
        return false;
    if (explainer.rounds == 0)
        text_add(out, "no rounds: the query needs no traversal and no pass\n");
    return true;
}
