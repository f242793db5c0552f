// GraphIt: a .gt file with a function and a schedule for each traversal, and a C++ file of externs.
//
// GraphIt reduces only with min= on one number and with +=. A kernel of one key with a simple P, or
// a sum of shares, is therefore written in its language; any other keeps its state in the externs.
#include <math.h>
#include <string.h>

#include "backends/c_fragment.h"
#include "backends/driver.h"
#include "lang/base/embed.h"

EMBED(externs_template, "backends/templates/graphit.cpp");
EMBED(pieces_template, "backends/templates/graphit.gt");

#define LARGEST_EXACT_DOUBLE 0x1p53

typedef enum { SECTION_PROGRAM, SECTION_EXTERNS, SECTION_SCHEDULE, SECTION_COUNT } Section;

typedef struct {
    const char *name, *text;
} Placeholder;

typedef struct {
    Driver *driver;
    Placeholder *placeholders; // the last of a name counts
    size_t placeholder_count;
    Text sections[SECTION_COUNT];
    Text shared; // the names of the pieces that several traversals use, once they are added
} Writer;

static void set(Writer *writer, const char *name, const char *text) {
    ARENA_PUSH(writer->driver->arena, writer->placeholders, writer->placeholder_count,
               (Placeholder){name, text});
}

static const Placeholder *placeholder_at(const Writer *writer, const char *text) {
    for (size_t i = writer->placeholder_count; *text == '{' && i-- > 0;) {
        const char *name = writer->placeholders[i].name;
        if (strncmp(text + 1, name, strlen(name)) == 0 && text[1 + strlen(name)] == '}')
            return &writer->placeholders[i];
    }
    return NULL;
}

// What a placeholder stands for may hold placeholders itself.
static void fill(const Writer *writer, const char *text, size_t length, Text *out) {
    for (const char *end = text + length; text < end;) {
        const Placeholder *found = placeholder_at(writer, text);
        if (found)
            fill(writer, found->text, strlen(found->text), out);
        else
            text_add_char(out, *text);
        text += found ? strlen(found->name) + 2 : 1;
    }
}

static const char *find_piece(Writer *writer, const char *name) {
    const char *heading = arena_format(writer->driver->arena, "%%%% @%s\n", name);
    return strstr(pieces_template, heading) + strlen(heading);
}

static void end_paragraph(Text *out) {
    if (out->length > 1 && out->bytes[out->length - 2] != '\n')
        text_add_char(out, '\n');
}

// A line whose placeholders all stand for nothing is left out.
static void add_piece(Writer *writer, const char *name) {
    Text *out = &writer->sections[SECTION_PROGRAM];
    for (const char *line = find_piece(writer, name); *line && strncmp(line, "%% @", 4) != 0;) {
        size_t length = strcspn(line, "\n"), before = out->length;
        if (strncmp(line, "%% ", 3) == 0) {
            out = &writer->sections[line[3] == 'e' ? SECTION_EXTERNS : SECTION_SCHEDULE];
        } else if (length || out != &writer->sections[SECTION_SCHEDULE]) {
            fill(writer, line, length + 1, out);
            if (length && strspn(text_string(out) + before, " \n") == out->length - before)
                text_truncate(out, before);
        }
        line += length + 1;
    }
    end_paragraph(&writer->sections[SECTION_PROGRAM]);
    end_paragraph(&writer->sections[SECTION_EXTERNS]);
}

static void add_shared_piece(Writer *writer, const char *name) {
    if (strstr(text_string(&writer->shared), name))
        return;
    text_format(&writer->shared, "%s ", name);
    add_piece(writer, name);
}

// A kernel as GraphIt can say it: P is `operand`, the key itself, or `operation` of the two.
typedef struct {
    const Part *part;
    bool maximum, narrow;
    size_t reader; // the result that is the key
    bool keeps_key;
    Operator operation;
    const Term *operand;
} Key;

static bool is_variable(const Term *term, const Variable *variable) {
    return term->kind == TERM_VARIABLE && term->variable == variable;
}

static double magnitude(Range range, const Type *type) {
    return fmax(-range.low, range.high) * (double)word_scale(type);
}

// Literals are integers, since GraphIt rounds real ones to floats.
static bool operand_fits(const Driver *driver, const Key *key) {
    const Term *operand = key->operand;
    const Type *type = key->part->lone_slot->variable->type;
    Range range = range_of(operand, driver->plan->schema, key->part->kernel->ranges);
    if (!type_equal(operand->type, type) || !range_is_plain(range))
        return false;
    if (operand->kind == TERM_LITERAL)
        return type->kind == TYPE_INTEGER && magnitude(range, type) < INT32_MAX;
    if (operand->kind == TERM_ATTRIBUTE)
        return operand->children[0]->type->kind == TYPE_EDGE && type_is_number(type) &&
               (key->part->lone_form == FORM_REAL ||
                magnitude(range, type) < (key->narrow ? INT32_MAX : LARGEST_EXACT_DOUBLE));
    return term_is_operation(operand, OPERATOR_SOURCE);
}

static bool match_propagate(const Driver *driver, Key *key, bool infinite) {
    const Slot *slot = key->part->lone_slot;
    const Term *term = slot->propagate;
    key->keeps_key = term_mentions(term, slot->variable);
    if (is_variable(term, slot->variable))
        return true;
    key->operand = term;
    if (key->keeps_key) {
        if (term->kind != TERM_OPERATION || term->count != 2)
            return false;
        bool key_first = is_variable(term->children[0], slot->variable);
        key->operation = term->operation;
        key->operand = term->children[key_first];
        bool selects = key->operation == OPERATOR_MIN || key->operation == OPERATOR_MAX;
        bool computes = key->operation == OPERATOR_ADD ||
                        (key->operation == OPERATOR_MULTIPLY && key->part->lone_form == FORM_REAL);
        if (!is_variable(term->children[!key_first], slot->variable) ||
            !(selects || (computes && !infinite)))
            return false;
    }
    return operand_fits(driver, key);
}

static bool match_key(const Driver *driver, const ProgramTraversal *traversal, Key *key) {
    const Part *part = traversal->parts;
    const Kernel *kernel = part->kernel;
    const Slot *slot = part->lone_slot;
    if (traversal->part_count > 1 || !slot || kernel->shape != SHAPE_SINGLE || kernel->backward ||
        kernel->keep || kernel->edge_filter ||
        (slot->reducer != REDUCER_MIN && slot->reducer != REDUCER_MAX))
        return false;

    Range range = part->lone_range;
    double size = magnitude(range, slot->variable->type);
    *key = (Key){.part = part,
                 .maximum = slot->reducer == REDUCER_MAX,
                 .narrow = part->lone_form == FORM_WORD && size < INT32_MAX};
    bool best = key->maximum ? range.may_be_infinity : range.may_be_minus_infinity;
    bool worst = key->maximum ? range.may_be_minus_infinity : range.may_be_infinity;
    if (range.may_be_none || worst ||
        !(part->lone_form == FORM_REAL ||
          (part->lone_form == FORM_WORD && size < LARGEST_EXACT_DOUBLE)))
        return false;
    while (
        key->reader < kernel->result_count &&
        !(part->wanted[key->reader] && is_variable(kernel->results[key->reader], slot->variable)))
        key->reader++;
    return key->reader < kernel->result_count && match_propagate(driver, key, best);
}

// The operand in the key's own sign. Adds the extern that it needs, if any.
static const char *operand_text(Writer *writer, const Key *key, bool negated) {
    Driver *driver = writer->driver;
    const Term *operand = key->operand;
    if (operand->kind == TERM_LITERAL)
        return arena_format(
            driver->arena, "%lld",
            (long long)(negated ? -operand->value.integer : operand->value.integer));
    const char *text = operand->kind == TERM_ATTRIBUTE ? "weight" : "src";
    for (size_t i = 0; operand->kind == TERM_ATTRIBUTE && driver->flags[FLAG_PAYLOAD_NUMBERED] &&
                       i < driver->edge_attributes.count;
         i++)
        if (driver->edge_attributes.items[i].term->attribute == operand->attribute) {
            set(writer, "attribute", driver->edge_attributes.items[i].name);
            add_piece(writer, "attribute");
            text = "read_{attribute}_{n}(arc)";
        }
    return arena_format(driver->arena, "%s%s", negated ? "-" : "", text);
}

// The statements that compute `offer`.
static const char *offer_text(Writer *writer, const Key *key) {
    if (!key->operand)
        return "var offer : {cell} = state_{n}[src];";
    bool scales = key->keeps_key && key->operation == OPERATOR_MULTIPLY;
    set(writer, "operand", operand_text(writer, key, key->maximum && !scales));
    if (!key->keeps_key)
        return "var offer : {cell} = {operand};";
    if (scales)
        return "var offer : {cell} = state_{n}[src] * {operand};";
    if (key->operation == OPERATOR_ADD)
        return "var offer : {cell} = state_{n}[src] + {operand};";
    set(writer, "better", (key->operation == OPERATOR_MIN) != key->maximum ? "<" : ">");
    const char *piece = find_piece(writer, "select");
    return arena_string(writer->driver->arena, piece, (size_t)(strstr(piece, "\n\n") - piece));
}

// Whether the first level that reaches a vertex is told from later ones by a vector of its own.
static void set_settling(Writer *writer, bool settles) {
    if (settles)
        add_shared_piece(writer, "levels");
    set(writer, "unsettle", settles ? "settled[v] = false;" : "");
    set(writer, "settle", settles ? "settled[v] = true;" : "");
    set(writer, "wanted", settles ? ".to(is_unsettled)" : "");
    set(writer, "open_source", settles ? "is_unsettled(src) and " : "");
}

static void write_key(Writer *writer, const Key *key, bool levels) {
    Driver *driver = writer->driver;
    const Slot *slot = key->part->lone_slot;
    set(writer, "cell", key->narrow ? "int" : "double");
    set(writer, "sign", key->maximum ? "-1" : "1");
    set(writer, "form", key->part->lone_form == FORM_REAL ? "real" : "word");
    set(writer, "reader", part_result_name(driver, key->part, key->reader));
    set(writer, "description",
        arena_format(driver->arena, "the key of %s%s", key->part->type,
                     key->maximum ? ", negated because GraphIt has no max=" : ""));
    set(writer, "offer", offer_text(writer, key));

    // Where the key is the level itself, every offer to a vertex is the same.
    bool simple = levels && key->narrow && !key->maximum;
    bool is_level = simple && slot == key->part->kernel->slots;
    bool is_sender =
        simple && !is_level && !key->keeps_key && term_is_operation(key->operand, OPERATOR_SOURCE);
    bool settles = levels && !is_level && !is_sender;
    set_settling(writer, settles);
    add_piece(writer, "key");
    if (is_level || is_sender) {
        add_piece(writer, "unreached");
        set(writer, "wanted", ".to(is_unreached_{n})");
    }
    if (is_sender) {
        add_shared_piece(writer, "reach");
        add_piece(writer, "least_sender");
        return;
    }
    // Without a filter on targets a pull reads every arc, which pays only if all start active.
    const Kernel *kernel = key->part->kernel;
    if (!levels && kernel_has_every_source(kernel) && !kernel->start_filter) {
        add_shared_piece(writer, "reach");
        add_piece(writer, "flood");
        return;
    }
    // The frontier that a dense push returns crashes `apply`, so only this loop can use one.
    if (!levels)
        set(writer, "direction", "DensePush-SparsePush");
    set(writer, "tracked", "state_{n}");
    set(writer, "finish", "vertices.apply(finish_{n});");
    set(writer, "unmark", "");
    set(writer, "prepare", "");
    set(writer, "enter", settles ? "frontier.apply(enter_{n});" : "");
    if (settles)
        add_piece(writer, "enter");
    add_piece(writer, "frontier");
}

static void write_frontier(Writer *writer, const ProgramTraversal *traversal) {
    const Kernel *kernel = traversal->parts->kernel;
    bool levels = traversal->schedule == SCHEDULE_SWEEP;
    set(writer, "direction", "SparsePush-DensePull");

    Key key;
    if (match_key(writer->driver, traversal, &key)) {
        write_key(writer, &key, levels);
        return;
    }
    set_settling(writer, levels);
    add_shared_piece(writer, "marks");
    add_piece(writer, "state");
    if (kernel->backward) {
        add_piece(writer, "backward");
        return;
    }
    set(writer, "tracked", "mark, true"); // a mark is lowered once, so there are no duplicates
    set(writer, "finish", "");
    set(writer, "unmark", "mark[v] = 1;");
    set(writer, "prepare", "prepare_{n}(v);");
    set(writer, "enter", "frontier.apply(enter_{n});");
    add_piece(writer, "forward_offer");
    add_piece(writer, "enter");
    add_piece(writer, "frontier");
}

static void write_recompute(Writer *writer, const ProgramTraversal *traversal) {
    const Kernel *kernel = traversal->parts->kernel;
    bool sums_shares = traversal->part_count == 1 && part_adds_reals(traversal->parts) &&
                       !kernel->backward && kernel->properties.source_only;
    set(writer, "ends", kernel->backward ? "dst, src" : "src, dst");
    set(writer, "direction", kernel->backward ? "SparsePush" : "DensePull");
    set(writer, "send", sums_shares ? "vertices.apply(send_{n});" : "");
    add_shared_piece(writer, "changes");
    add_piece(writer, sums_shares ? "shares" : "totals");
    add_piece(writer, "recompute");
}

static void set_payload(Writer *writer) {
    Driver *driver = writer->driver;
    choose_payload(driver);
    bool plain = driver->flags[FLAG_PAYLOAD_PLAIN];
    set(writer, "payload", driver->flags[FLAG_PAYLOAD_WEIGHTED] ? "weight" : "arc");
    set(writer, "payload_type", plain ? "" : ", int");
    set(writer, "payload_parameter", plain ? "" : ", {payload} : int");
    set(writer, "payload_declaration", plain ? "" : ", int {payload}");
    set(writer, "payload_argument", plain ? "" : ", {payload}");
    set(writer, "edge", plain ? "EdgeData()" : "edge_of({payload})");
}

// Writes all the sections, and keeps one in the arena.
static const char *write_section(Driver *driver, Section wanted) {
    Arena *arena = driver->arena;
    Writer writer = {.driver = driver};
    Text dispatch = {0}, waiting = {0};
    set_payload(&writer);
    add_piece(&writer, "graph");
    for (size_t n = 1; n <= driver->traversal_count; n++) {
        const ProgramTraversal *traversal = &driver->traversals[n - 1];
        set(&writer, "n", arena_format(arena, "%zu", n));
        set(&writer, "type", traversal->type);
        text_format(&writer.sections[SECTION_EXTERNS], "using Traversal%zu = Running<%s>;\n\n", n,
                    traversal->type);
        (traversal->schedule == SCHEDULE_RECOMPUTE ? write_recompute : write_frontier)(&writer,
                                                                                       traversal);
        text_format(&dispatch, "%sif number == %zu\n            traverse_%zu();\n        end",
                    n > 1 ? "\n        " : "", n, n);
        text_format(&waiting, "Traversal%zu::kernel ? %zu : ", n, n);
    }
    set(&writer, "dispatch", text_finish(&dispatch, arena));
    set(&writer, "waiting", text_finish(&waiting, arena));
    add_piece(&writer, "main");

    const char *kept = text_finish(&writer.sections[wanted], arena);
    for (Section section = 0; section < SECTION_COUNT; section++)
        text_free(&writer.sections[section]);
    text_free(&writer.shared);
    return kept;
}

static void print_externs(Driver *driver) {
    text_format(driver->out, "\n} // namespace grafsh\n\nusing namespace grafsh;\n\n%s",
                write_section(driver, SECTION_EXTERNS));
    text_truncate(driver->out, driver->out->length - 1);
}

// The .gt file comes first, and opens with the same comment.
static void add_program(Driver *driver, Program *program) {
    Text text = {0};
    for (const char *line = program->files[0].text; strncmp(line, "//", 2) == 0;) {
        int length = (int)strcspn(line, "\n");
        text_format(&text, "%%%.*s\n", length - 2, line + 2);
        line += length + 1;
    }
    text_format(&text, "\n%sschedule:\n%s", write_section(driver, SECTION_PROGRAM),
                write_section(driver, SECTION_SCHEDULE));
    program->files[1] = program->files[0];
    program->files[0] = (ProgramFile){".gt", text_finish(&text, driver->arena)};
    program->file_count = 2;
}

const Framework GRAPHIT = {
    .name = "graphit",
    .title = "GraphIt",
    .template_text = externs_template,
    .advice =
        "Translate the .gt file with graphitc.py, and build the result together with the .cpp\n"
        "file of externs, with -fopenmp -DOPENMP. Add -flto so that the externs are inlined,\n"
        "and -falign-loops=64, since GraphIt's short loops slow down where they straddle a line.",
    .atomics = true,
    .levels = true,
    .after_query = print_externs,
    .finish = add_program,
};
