// :step and :rule: fusion, one rule at a time.
#include <string.h>
#include <strings.h>

#include "shell/commands/commands.h"
#include "shell/prompt.h"
#include "shell/render/display.h"
#include "shell/request.h"

enum { TERM_INDENT = 4 };

typedef struct {
    Call *call;
    Derivation derivation;
    PrintStyle style;
} Walk;

// A form that is too wide is broken before the loosest of its joints.
static void add_form(Text *out, const char *form, size_t length, size_t width) {
    static const char *const joints[] = {" implies ", " ⇒ ",    " => ", " ⊕ (",
                                         " op (",     " rlet ", NULL};
    Text line = {0};
    text_format(&line, "%*s%.*s", TERM_INDENT, "", (int)length, form);
    const char *joint = NULL;
    for (size_t i = 0; joints[i] && !joint && display_width(text_string(&line)) > width; i++)
        joint = memmem(form, length, joints[i], strlen(joints[i]));
    if (joint) {
        add_form(out, form, (size_t)(joint - form) - (joint[-1] == ' '), width);
        add_form(out, joint + 1, length - (size_t)(joint + 1 - form), width);
    } else {
        text_format(out, "%s\n", text_string(&line));
    }
    text_free(&line);
}

static void add_rule(Text *out, const RuleDescription *rule, const PrintStyle *style) {
    const char *form = rule->forms[style->notation];
    add_form(out, form, strlen(form), style->notation == NOTATION_LATEX ? SIZE_MAX : style->width);
    display_add_wrapped(out, rule->reason, TERM_INDENT, style->width);
}

static bool starts_paths_at(const Term *term, const Variable *source) {
    if (term->kind == TERM_PATHS && term->children[1]->kind != TERM_LITERAL)
        return term_mentions(term->children[0], source);
    for (size_t i = 0; i < term->count; i++)
        if (starts_paths_at(term->children[i], source))
            return true;
    return false;
}

// A variable that runs over the sources of a traversal, which is then one only on paper; or null.
static const Variable *repeating_variable(const Term *term) {
    if (term->kind == TERM_REDUCTION && starts_paths_at(term, term->variable))
        return term->variable;
    const Variable *found = NULL;
    for (size_t i = 0; i < term->count && !found; i++)
        found = repeating_variable(term->children[i]);
    return found;
}

// Position 0 is the term as it was written, and position n the term after step n.
static void add_position(Walk *walk, size_t position) {
    const Derivation *derivation = &walk->derivation;
    const FusionStep *step = position ? &derivation->steps[position - 1] : NULL;
    const Term *term = step ? step->term : derivation->start;
    Text *out = &walk->call->out;
    PrintStyle style = walk->style;
    if (step) {
        text_format(out, STYLE_BOLD "Step %zu of %zu: %s" STYLE_END, position,
                    derivation->step_count, step->rule->name);
        if (step->context)
            text_format(out, " (by %s)", step->context->name);
        text_add_char(out, '\n');
        add_rule(out, step->rule, &style);
        text_add_char(out, '\n');
        style.marked = step->after;
    } else {
        text_add(out, STYLE_BOLD "The query, with its definitions expanded" STYLE_END "\n");
    }
    text_repeat(out, ' ', TERM_INDENT);
    term_print(out, term, &style);
    text_format(out, "\n\nTraversals left: %zu", fusion_traversal_count(term));
    const Variable *source = repeating_variable(term);
    text_format(out, "%s%s\n", source ? ", not counting repeats for each " : "",
                source ? source->name : "");
    if (position < derivation->step_count)
        return;
    if (derivation->omitted_count)
        text_format(out, "%zu more steps were not recorded.\n", derivation->omitted_count);
    else
        text_add(out, "No rule applies any more: this is the plan.\n");
}

// Moves `position` as the user asks. False when the walk is over.
static bool ask_for_move(Walk *walk, size_t *position) {
    size_t last = walk->derivation.step_count;
    for (;;) {
        Text line = {0};
        LineStatus status = prompt_ask(walk->call->session, "step> ", "", &line);
        const char *answer = text_finish(&line, &walk->call->arena);
        bool forward = word_index(answer, (const char *[]){"", "n", "next", NULL}) >= 0;
        long number;
        if (status != LINE_READ || (forward && *position == last) ||
            word_index(answer, (const char *[]){"q", "quit", ":q", ":quit", NULL}) >= 0)
            return false;
        if (forward) {
            ++*position;
        } else if (word_index(answer, (const char *[]){"b", "back", "p", NULL}) >= 0) {
            *position -= *position > 0;
        } else if (word_to_integer(answer, 0, (long)last, &number)) {
            *position = (size_t)number;
        } else {
            report_note(walk->call->report,
                        "Enter goes on, b back, 0 to %zu to that step; q leaves.", last);
            continue;
        }
        return true;
    }
}

static bool walk_at_prompt(Walk *walk) {
    Call *call = walk->call;
    size_t position = 0;
    add_position(walk, position);
    if (!walk->derivation.step_count)
        return true;
    text_format(&call->out,
                STYLE_FAINT "Enter goes on, b back, 0 to %zu to that step; q leaves." STYLE_END
                            "\n",
                walk->derivation.step_count);
    while (session_print(call->session, &call->out)) {
        if (!ask_for_move(walk, &position))
            return true;
        add_position(walk, position);
    }
    return false;
}

bool command_step(Call *call) {
    Session *session = call->session;
    Request request;
    Walk walk = {.call = call};
    if (!request_parse_open(&request, call) ||
        !fuse(&call->arena, request.query.term, request.settings.fusion, &walk.derivation,
              call->report))
        return false;
    walk.style = session_style(session, request.schema);
    walk.style.indent = TERM_INDENT;
    bool unicode = walk.style.notation == NOTATION_UNICODE, colour = session->console->out.colour;
    walk.style.mark_start = colour ? STYLE_CHANGE : unicode ? "«" : "[[";
    walk.style.mark_end = colour ? STYLE_END : unicode ? "»" : "]]";
    if (session->console->at_prompt)
        return walk_at_prompt(&walk);
    for (size_t position = 0; position <= walk.derivation.step_count; position++) {
        text_add(&call->out, position ? "\n" : "");
        add_position(&walk, position);
        if (!report_continue(call->report) || !session_print(session, &call->out))
            return false;
    }
    return true;
}

const char *const *rule_names(Arena *arena) {
    const char **names = ARENA_ARRAY(arena, const char *, fusion_rule_count() + 1);
    for (size_t i = 0; i < fusion_rule_count(); i++)
        names[i] = fusion_rule_at(i)->name;
    return names;
}

bool command_rule(Call *call) {
    bool latex = call_flag(call, "--latex");
    const char *name = call_word(call);
    PrintStyle style = session_style(call->session, NULL);
    if (latex)
        style.notation = NOTATION_LATEX;
    for (size_t i = 0; i < fusion_rule_count(); i++) {
        const RuleDescription *rule = fusion_rule_at(i);
        if (name && strcasecmp(name, rule->name) != 0)
            continue;
        text_format(&call->out, "%s" STYLE_BOLD "%s" STYLE_END "\n", call->out.length ? "\n" : "",
                    rule->name);
        add_rule(&call->out, rule, &style);
    }
    return call->out.length ? call_expect_end(call)
                            : call_unknown(call, "rule", name, rule_names(&call->arena));
}
