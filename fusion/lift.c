// The rules that move rounds outward and merge them, and the one that completes a triple let.
#include <stdlib.h>

#include "fusion/forms.h"
#include "fusion/rule.h"
#include "lang/base/memory.h"

enum { MOST_LINKS = 2000 }; // in one chain; every later stage recurses along it

typedef struct {
    const Term *term;
    Place place;
    size_t position; // before sorting
} Link;

// Links on their way to the front of a term.
typedef struct {
    Fuser *fuser;
    const Term *staying; // an ilet that is left where it is, for FVRed
    Link *links;
    size_t count, capacity;
} Chain;

static void chain_add(Chain *chain, const Term *link) {
    if (chain->count == chain->capacity) {
        chain->capacity = 2 * chain->capacity + 4;
        chain->links = memory_require(chain->links, chain->capacity * sizeof *chain->links);
    }
    chain->links[chain->count] = (Link){link, place_of_link(&chain->fuser->places, link), //
                                        chain->count};
    chain->count++;
}

// A let may read the rounds of its own place, so it follows them.
static int rank_of(const Link *link) {
    return is_triple_let(link->term) ? 0 : is_ilet(link->term) ? 1 : 2;
}

static int compare_links(const void *left, const void *right) {
    const Link *a = left, *b = right;
    int order = place_compare(a->place, b->place);
    order = order ? order : rank_of(a) - rank_of(b);
    return order ? order : (a->position > b->position) - (a->position < b->position);
}

static void chain_sort(Chain *chain) {
    if (chain->count > 1)
        qsort(chain->links, chain->count, sizeof *chain->links, compare_links);
}

// An ilet is kept apart from a triple let for now, as FVRed may yet complete it.
static bool merges_with_previous(const Chain *chain, size_t index) {
    const Link *link = &chain->links[index];
    return index > 0 && chain->fuser->share && link->term->kind == TERM_ROUND &&
           place_compare(link[-1].place, link->place) == 0 && rank_of(link - 1) == rank_of(link);
}

// Independent rounds as one, which maps the vertex of the first.
static const Term *merge_rounds(Fuser *fuser, const Link *links, size_t count, const Term *body) {
    Term merged = *links[0].term;
    const Term *children[] = {NULL, NULL, NULL, body};
    for (size_t i = 1; i < count; i++)
        if (links[i].term->variable)
            place_replace(&fuser->places, links[i].term->variable, merged.variable);
    for (size_t section = 0; section < ROUND_BODY; section++) {
        size_t total = 0, filled = 0;
        for (size_t i = 0; i < count; i++)
            total += links[i].term->children[section]->count;
        const Term **items = memory_require(NULL, (total + 1) * sizeof *items);
        for (size_t i = 0; i < count; i++) {
            const Term *list = links[i].term->children[section];
            if (section == ROUND_MAPS && i > 0)
                list = place_rename(&fuser->places, fuser->arena, list);
            for (size_t j = 0; j < list->count; j++)
                items[filled++] = list->children[j];
        }
        children[section] = make_group(fuser->arena, TERM_LIST, total, items);
        free((void *)items);
    }
    merged.type = body->type;
    merged.children = children;
    return term_new(fuser->arena, merged);
}

// The sorted links, merged where they can be, around `body`.
static const Term *chain_wrap(const Chain *chain, const Term *body) {
    Fuser *fuser = chain->fuser;
    size_t length = 0;
    for (size_t end = chain->count, start = 0; end > 0; end = start, length++) {
        for (start = end - 1; merges_with_previous(chain, start);)
            start--;
        body = end - start == 1 ? link_with_body(fuser->arena, chain->links[start].term, body)
                                : merge_rounds(fuser, chain->links + start, end - start, body);
    }
    if (length <= MOST_LINKS)
        return body;
    report_error(fuser->report, "the query needs more than %d rounds and lets in a row",
                 MOST_LINKS);
    return NULL;
}

// The links of a child whose level is below this may move in front of the term. One that runs for
// each value of the innermost variable stays in its branch, where it may run for far fewer.
static size_t level_limit(const Fuser *fuser, const Term *term, size_t index) {
    if (term->kind == TERM_LET && index > 0)
        return 0; // the let is a link itself; arrange_chain orders it among those of its body
    bool branch = term_is_operation(term, OPERATOR_IF) && index > 0;
    return branch && fuser->depth > 0 ? fuser->depth : fuser->depth + 1;
}

static bool leaves(const Chain *chain, const Term *link, size_t limit) {
    return link != chain->staying && place_of_link(&chain->fuser->places, link).level < limit;
}

static void collect(Chain *chain, const Term *term) {
    for (size_t i = 0; i < term->count; i++) {
        const Term *child = term->children[i];
        size_t limit = level_limit(chain->fuser, term, i);
        if (is_fragment(child))
            collect(chain, child);
        for (; limit > 0 && is_link(child); child = link_body(child))
            if (leaves(chain, child, limit))
                chain_add(chain, child);
    }
}

static const Term *strip_chain(const Chain *chain, const Term *term, size_t limit) {
    if (limit == 0 || !is_link(term))
        return term;
    const Term *body = strip_chain(chain, link_body(term), limit);
    if (leaves(chain, term, limit))
        return body;
    return body == link_body(term) ? term : link_with_body(chain->fuser->arena, term, body);
}

// `term` without the links that `collect` finds.
static const Term *strip(const Chain *chain, const Term *term) {
    const Term **children = ARENA_ARRAY(&chain->fuser->places.scratch, const Term *, term->count);
    for (size_t i = 0; i < term->count; i++) {
        const Term *child = term->children[i];
        children[i] = is_fragment(child)
                          ? strip(chain, child)
                          : strip_chain(chain, child, level_limit(chain->fuser, term, i));
    }
    return term_with_children(chain->fuser->arena, term, children);
}

// Moves the links of the children to the front, if there are any and, with `merging`, if two rounds
// of that kind then become one.
static const Term *lift(Fuser *fuser, const Term *term, const Term *staying,
                        bool (*merging)(const Term *round)) {
    Chain chain = {.fuser = fuser, .staying = staying};
    collect(&chain, term);
    chain_sort(&chain);
    bool applies = false;
    for (size_t i = 0; i < chain.count; i++)
        applies |= !merging || (merges_with_previous(&chain, i) && merging(chain.links[i].term));
    const Term *result = applies ? chain_wrap(&chain, strip(&chain, term)) : NULL;
    free(chain.links);
    return result;
}

static bool is_operation(const Term *term) {
    return term->kind == TERM_OPERATION || term->kind == TERM_ATTRIBUTE;
}

const Term *lift_triple_lets(Fuser *fuser, const Term *term) {
    return is_operation(term) ? lift(fuser, term, NULL, is_triple_let) : NULL;
}

const Term *lift_ilets(Fuser *fuser, const Term *term) {
    return is_operation(term) ? lift(fuser, term, NULL, is_ilet) : NULL;
}

const Term *lift_operand(Fuser *fuser, const Term *term) {
    return is_operation(term) ? lift(fuser, term, NULL, NULL) : NULL;
}

const Term *lift_from_binder(Fuser *fuser, const Term *term) {
    return is_operation(term) || is_vertex_reduction(term) ? NULL : lift(fuser, term, NULL, NULL);
}

static bool reads_results_of(Fuser *fuser, const Term *reader, const Term *link) {
    size_t count = 0;
    const Variable **variables = link_variables(&fuser->places.scratch, link, &count);
    for (size_t i = 0; i + 1 < reader->count; i++)
        for (size_t j = 0; j < count; j++)
            if (term_mentions(reader->children[i], variables[j]))
                return true;
    return false;
}

// The ilet in the body of a vertex reduction that can be the first third of its triple let: one
// that is run as often as the reduction, and that no round which must run earlier reads.
static const Term *partner_of(Fuser *fuser, const Term *reduction) {
    size_t level = place_of_term(&fuser->places, reduction, fuser->depth).level;
    const Term *partner = NULL;
    for (const Term *link = reduction->children[1]; is_link(link); link = link_body(link)) {
        size_t link_level = place_of_link(&fuser->places, link).level;
        if (link_level > fuser->depth)
            continue;
        if (is_ilet(link) && link_level == level)
            partner = link;
        else if (partner && reads_results_of(fuser, link, partner))
            partner = NULL;
    }
    return partner;
}

const Term *lift_nested_rounds(Fuser *fuser, const Term *term) {
    return is_vertex_reduction(term) ? lift(fuser, term, partner_of(fuser, term), NULL) : NULL;
}

const Term *factor_vertices(Fuser *fuser, const Term *term) {
    if (!is_vertex_reduction(term))
        return NULL;
    Arena *arena = fuser->arena;
    const Term *value = term->children[1], *traversals = make_group(arena, TERM_LIST, 0, NULL);
    const char *name = NULL;
    if (is_ilet(value) && place_of_link(&fuser->places, value).level <= fuser->depth) {
        size_t count = 0;
        name = link_variables(&fuser->places.scratch, value, &count)[0]->name;
        place_link(&fuser->places, value, (Place){0}); // its results are no reason to wait
        traversals = value->children[ROUND_TRAVERSALS];
        value = link_body(value);
    } else {
        name = fuser_fresh_name(fuser);
    }
    Place place = place_of_term(&fuser->places, term, fuser->depth);
    place.stage++;

    const Variable *mapped = variable_new(arena, arena_format(arena, "%s'", name), value->type);
    const Variable *reduced = variable_new(arena, arena_format(arena, "%s''", name), term->type);
    const Term *binding = term_new(arena, (Term){.kind = TERM_BINDING,
                                                 .type = value->type,
                                                 .span = term->span,
                                                 .variable = mapped,
                                                 .count = 1,
                                                 .children = &value});
    const Term *operand = term_variable(arena, mapped);
    const Term *total = term_new(arena, (Term){.kind = TERM_TOTAL,
                                               .reducer = term->reducer,
                                               .type = term->type,
                                               .span = term->span,
                                               .variable = reduced,
                                               .count = 1,
                                               .children = &operand});
    const Term *pass = make_group(arena, TERM_PASS, 1, &total);
    const Term *children[] = {traversals, make_group(arena, TERM_LIST, 1, &binding),
                              make_group(arena, TERM_LIST, 1, &pass),
                              term_variable(arena, reduced)};
    const Term *round = term_new(arena, (Term){.kind = TERM_ROUND,
                                               .type = term->type,
                                               .span = term->span,
                                               .variable = term->variable,
                                               .count = ROUND_BODY + 1,
                                               .children = children});
    place_link(&fuser->places, round, place);
    return round;
}

const Term *arrange_chain(Fuser *fuser, const Term *term) {
    Chain chain = {.fuser = fuser};
    for (const Term *link = term; is_link(link); link = link_body(link))
        chain_add(&chain, link);
    chain_sort(&chain);
    bool applies = false;
    for (size_t i = 0; i < chain.count; i++)
        applies |= chain.links[i].position != i || merges_with_previous(&chain, i);
    const Term *result = applies ? chain_wrap(&chain, chain_core(term)) : NULL;
    free(chain.links);
    return result;
}

const Term *join_rounds(Fuser *fuser, const Term *term) {
    if (!is_triple_let(term) || !is_ilet(link_body(term)))
        return NULL;
    const Link links[] = {{.term = term}, {.term = link_body(term)}};
    if (place_compare(place_of_link(&fuser->places, links[0].term),
                      place_of_link(&fuser->places, links[1].term)) != 0)
        return NULL;
    return merge_rounds(fuser, links, 2, link_body(links[1].term));
}
