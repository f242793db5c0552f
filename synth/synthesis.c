// The services that the stages of synthesis share: asking the solver, and keeping the evidence.
#include "synth/synthesis.h"

Decision synthesis_decide(Synthesis *synthesis, const char *name, Obligation obligation) {
    Arena *arena = synthesis->arena;
    Evidence *evidence = synthesis->evidence;
    obligation.premise = logic_holds(arena, obligation.premise);
    obligation.schema = synthesis->schema;
    obligation.ranges = synthesis->ranges;
    Decision decision =
        prover_decide(synthesis->prover, arena, &obligation, evidence->thorough, synthesis->report);
    if (decision.script)
        ARENA_PUSH(arena, evidence->proofs, evidence->proof_count,
                   (ProofRecord){name, decision.script});
    return decision;
}

bool synthesis_proves(Synthesis *synthesis, const char *name, const Term *premise,
                      const Term *claim) {
    Obligation obligation = {.premise = premise, .claim = claim};
    return claim && synthesis_decide(synthesis, name, obligation).verdict == VERDICT_PROVED;
}

const Term *synthesis_stepping(const Synthesis *synthesis, const Term *premise) {
    return logic_and(synthesis->arena, synthesis->kernel->edge_filter, premise);
}

const Term *synthesis_fresh(Synthesis *synthesis, const char *name, const Type *type, Range range) {
    const Variable *variable = variable_new(synthesis->arena, name, type);
    synthesis->ranges = range_bind(synthesis->arena, synthesis->ranges, variable, range);
    return term_variable(synthesis->arena, variable);
}

Range synthesis_range(const Synthesis *synthesis, const Term *term) {
    return range_of(term, synthesis->schema, synthesis->ranges);
}

const Term *synthesis_on(const Synthesis *synthesis, Walk walk, const Term *function) {
    return logic_replace(synthesis->arena, function, walk);
}

const Atom *synthesis_atom(const Synthesis *synthesis, const Term *term) {
    for (size_t i = 0; term->kind == TERM_VARIABLE && i < synthesis->atom_count; i++)
        if (synthesis->atoms[i].variable->variable == term->variable)
            return &synthesis->atoms[i];
    return NULL;
}

bool synthesis_reads_path(const Synthesis *synthesis, const Term *term) {
    for (size_t i = 0; i < term->count; i++)
        if (synthesis_reads_path(synthesis, term->children[i]))
            return true;
    return synthesis_atom(synthesis, term) != NULL;
}

bool synthesis_is_constant(const Synthesis *synthesis, const Term *term) {
    const Kernel *kernel = synthesis->kernel;
    for (size_t i = term->kind == TERM_AT; i < term->count; i++)
        if (!synthesis_is_constant(synthesis, term->children[i]))
            return false;
    for (size_t i = 0; term->kind == TERM_VARIABLE && i < kernel->parameter_count; i++)
        if (kernel->parameters[i].variable == term->variable)
            return true;
    return !term->variable && term->kind != TERM_WHERE;
}

const Term *synthesis_meaning(const Synthesis *synthesis, const Term *function) {
    Arena *arena = synthesis->arena;
    const Kernel *kernel = synthesis->kernel;
    Replacements meanings = {0};
    for (size_t i = 0; i < synthesis->atom_count; i++)
        logic_replacing(arena, &meanings, synthesis->atoms[i].variable,
                        synthesis->atoms[i].meaning);
    for (size_t i = 0; i < kernel->parameter_count; i++)
        logic_replacing(arena, &meanings, term_variable(arena, kernel->parameters[i].variable),
                        kernel->parameters[i].value);
    return logic_replace(arena, function, meanings);
}

const char *synthesis_spell(const Synthesis *synthesis, const Term *function) {
    Text text = {0};
    term_print(&text, synthesis_meaning(synthesis, function),
               &(PrintStyle){.schema = synthesis->schema});
    return text_finish(&text, synthesis->arena);
}

void synthesis_note(Synthesis *synthesis, const char *before, const Term *function,
                    const char *after) {
    Evidence *evidence = synthesis->evidence;
    ARENA_PUSH(synthesis->arena, evidence->notes, evidence->note_count,
               (Note){before, synthesis_meaning(synthesis, function), after});
}

void synthesis_find(Synthesis *synthesis, Condition condition, Standing standing,
                    const char *remark) {
    synthesis->evidence->findings[condition] = (Finding){standing, remark};
}

Standing standing_of(Verdict verdict) {
    return verdict == VERDICT_PROVED    ? STANDING_PROVED
           : verdict == VERDICT_REFUTED ? STANDING_FAILS
                                        : STANDING_UNPROVED;
}

bool synthesis_refuse(Synthesis *synthesis, const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    synthesis->kernel->shape = SHAPE_REFUSED;
    synthesis->kernel->refusal = text_finish(&text, synthesis->arena);
    return false;
}

// The vertices of a sample or a counterexample are not the graph's, so they go by number.
static void print_number(const void *names, Vertex vertex, Text *out) {
    (void)names;
    text_format(out, "%u", vertex);
}

const char *synthesis_spell_value(const Synthesis *synthesis, Value value) {
    if (value_is_none(value))
        return "none";
    Text text = {0};
    value_print(&text, value, &(Schema){.print_vertex = print_number, .numeric_names = true});
    return text_finish(&text, synthesis->arena);
}
