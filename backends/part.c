// One part of a traversal as a C++ struct: its inputs, and I, P, R and E on a narrow state.
// backends/framework.h lists the members. Parts that print alike share a struct.
#include "backends/layout.h"

#include <string.h>

enum { MOST_WRITTEN_ITERATIONS = 100000 };

// The names that the struct's own members and their parameters take.
static const char *const MEMBERS[] = {
    "none",   "is_none", "same",   "pack",   "init",    "propagate", "reduce",          "merge",
    "update", "change",  "result", "target", "reached", "gathered",  "most_iterations", "old",
    "offer",  "v",       NULL};

const char *kernel_obstacle(const Kernel *kernel) {
    if (kernel->shape == SHAPE_REFUSED)
        return kernel->refusal;
    if (kernel->shape == SHAPE_LABELS)
        return "one value at each vertex fails C4 or C5 for this query, and only the built-in "
               "engine keeps a set of undominated values; :kernels has the details";
    if (kernel->has_route)
        return "only the built-in engine gives routes; ask for penultimate(...) of the route";
    for (size_t i = 0; i < kernel->slot_count; i++) {
        TypeKind kind = kernel->slots[i].variable->type->kind;
        if (kind == TYPE_SET || kind == TYPE_TUPLE)
            return kind == TYPE_SET ? "each vertex would hold a set, and a framework's vertex "
                                      "data has a fixed size"
                                    : "a program cannot iterate on a tuple as one value";
    }
    return NULL;
}

static bool has_epilogue(const Kernel *kernel) {
    return kernel->epilogue && (kernel->epilogue->kind != TERM_VARIABLE ||
                                kernel->epilogue->variable != kernel->slots[0].variable);
}

PartSchedule kernel_schedule(const Kernel *kernel, bool may_sweep) {
    const Properties *proved = &kernel->properties;
    if (kernel->shape == SHAPE_WRITTEN) {
        // Reals stop at the tolerance, which takes whole iterations.
        bool ends_exactly =
            proved->terminates || kernel->slots[0].variable->type->kind != TYPE_REAL;
        return proved->idempotent && proved->monotone && !has_epilogue(kernel) && ends_exactly
                   ? SCHEDULE_RELAX
                   : SCHEDULE_RECOMPUTE;
    }
    if (may_sweep && kernel->key_count && proved->same_step && proved->key_is_closed &&
        proved->always_worsens)
        return SCHEDULE_SWEEP;
    return proved->idempotent ? SCHEDULE_RELAX : SCHEDULE_RECOMPUTE;
}

const char *part_result_name(Driver *driver, const Part *part, size_t index) {
    size_t number = 1;
    for (size_t i = 0; i < index; i++)
        number += part->wanted[i];
    return number > 1 ? arena_format(driver->arena, "result%zu", number) : "result";
}

// A sweep compares only offers of one level, whose first keys are equal. So the key need not be
// stored unless something reads it.
static bool needs_key(const Part *part) {
    const Kernel *kernel = part->kernel;
    const Variable *key = kernel->slots[0].variable;
    bool read = kernel->slot_count == 1 || (kernel->keep && term_mentions(kernel->keep, key));
    for (size_t i = 1; i < kernel->slot_count; i++)
        read |= term_mentions(kernel->slots[i].propagate, key);
    for (size_t i = 0; i < kernel->result_count; i++)
        read |= part->wanted[i] && term_mentions(kernel->results[i], key);
    return read;
}

// Whether the key is all there is, or the rest is the least vertex that an offer comes from.
static bool first_offer_wins(const Kernel *kernel) {
    const Slot *last = &kernel->slots[kernel->slot_count - 1];
    return kernel->slot_count == 1 ||
           (kernel->slot_count == 2 && last->reducer == REDUCER_MIN &&
            term_is_operation(last->propagate,
                              kernel->backward ? OPERATOR_TARGET : OPERATOR_SOURCE));
}

bool kernel_has_every_source(const Kernel *kernel) {
    return !kernel->sources || term_is_operation(kernel->sources, OPERATOR_VERTICES);
}

static Range range_in_kernel(Driver *driver, const Kernel *kernel, const Variable *variable) {
    return range_of(term_variable(driver->arena, variable), driver->plan->schema, kernel->ranges);
}

// The values of the struct's data members, in the order of print_members.
static const char *member_values(Driver *driver, const Kernel *kernel) {
    Text values = {0};
    if (!kernel_has_every_source(kernel)) {
        bool several = kernel->sources->type->kind == TYPE_SET;
        const char *wish = kernel->backward ? "target" : "source";
        const Term *sources = lower_to_name(
            driver, kernel->sources, several ? arena_format(driver->arena, "%ss", wish) : wish);
        text_format(&values, ", %s",
                    several ? print_set(driver, sources) : print_value(driver, sources));
    }
    for (size_t i = 0; i < kernel->parameter_count; i++) {
        const Parameter *parameter = &kernel->parameters[i];
        const Type *type = parameter->variable->type;
        Form form = c_form_within(&driver->printer, type,
                                  range_in_kernel(driver, kernel, parameter->variable));
        text_format(&values, ", %s",
                    type->kind == TYPE_SET ? print_set(driver, parameter->value)
                                           : print_as(driver, parameter->value, type, form));
    }
    for (size_t i = 0; i < kernel->map_count; i++) {
        const Binding *map = driver_find(driver, kernel->maps[i]);
        text_format(&values, ", %s", map ? map->name : "");
    }
    const char *list = text_finish(&values, driver->arena);
    return *list ? list + 2 : list;
}

// Returns the test of whether `v` is a source, or null.
static const char *print_members(Driver *driver, const Kernel *kernel) {
    const char *is_source = NULL;
    if (!kernel_has_every_source(kernel)) {
        bool several = kernel->sources->type->kind == TYPE_SET;
        const char *name = driver_bind(driver, several ? "sources" : "source", (Binding){0});
        driver_line(driver, several ? "const Set<int64_t> &%s;" : "int64_t %s;", name);
        is_source = arena_format(driver->arena, several ? "!%s.contains(v)" : "v != %s", name);
    }
    for (size_t i = 0; i < kernel->parameter_count; i++) {
        const Variable *variable = kernel->parameters[i].variable;
        const char *name = driver_bind(driver, variable->name, (Binding){0});
        const Term *member =
            driver_named(driver, name, variable->type, range_in_kernel(driver, kernel, variable));
        driver_alias(driver, variable, member);
        if (variable->type->kind == TYPE_SET)
            driver_line(driver, "const %s &%s;", set_type_name(variable->type), name);
        else
            driver_line(driver, "%s %s;", c_form_name(driver_form(driver, member)), name);
    }
    for (size_t i = 0; i < kernel->map_count; i++) {
        const Variable *map = kernel->maps[i];
        driver_line(driver, "std::function<%s(Vertex)> %s;",
                    c_form_name(driver_form(driver, term_variable(driver->arena, map))),
                    driver_bind(driver, map->name, (Binding){.variable = map}));
    }
    return is_source;
}

static void bind_slot(Driver *driver, const Variable *variable, const char *name, Range range) {
    driver_alias(driver, variable, driver_named(driver, name, variable->type, range));
    driver->printer.ranges = range_bind(driver->arena, driver->printer.ranges, variable, range);
}

// Binds the slots to the fields of `state`, which is not none; those that `reader` mentions, or
// without one, those that P does.
static void unpack(Driver *driver, const Layout *layout, const Term *reader) {
    for (size_t i = 0; i < layout->count; i++) {
        const Field *field = &layout->fields[i];
        bool read = reader && term_mentions(reader, field->slot->variable);
        for (size_t j = 0; !reader && j < layout->count; j++)
            read |= term_mentions(layout->fields[j].slot->propagate, field->slot->variable);
        const char *value = layout_unpack(driver, layout, i, "state");
        if (read && layout->kind == LAYOUT_PACKED) {
            driver_line(driver, "const int64_t %s = %s;", field->name, value);
            value = field->name;
        }
        Range range = field->range;
        range.may_be_none &= layout->kind != LAYOUT_BARE;
        bind_slot(driver, field->slot->variable, value, range);
    }
}

// Opens a member function, whose scope close_function ends.
static DriverScope open_function(Driver *driver, const char *signature) {
    driver_line(driver, "%s {", signature);
    return driver_enter(driver);
}

static void close_function(Driver *driver, DriverScope scope) {
    driver_leave(driver, scope);
    driver_line(driver, "}");
}

static void require(Driver *driver, const Term *filter) {
    if (filter)
        driver_line(driver, "if (!(%s)) return none();", print_condition(driver, filter));
}

static void print_pack(Driver *driver, const Layout *layout) {
    DriverScope scope = driver_enter(driver);
    Text parameters = {0};
    for (size_t i = 0; i < layout->count; i++) {
        const Field *field = &layout->fields[i];
        text_format(&parameters, "%s%s %s", i ? ", " : "", c_form_name(field->form), field->name);
        bind_slot(driver, field->slot->variable, field->name, field->range);
    }
    driver_line(driver, "State pack(%s) const {", text_finish(&parameters, driver->arena));
    require(driver, driver->kernel->keep);
    driver_line(driver, "return %s;", layout_pack(driver, layout));
    close_function(driver, scope);
}

static const char *state_of(Driver *driver, const Layout *layout, bool initial) {
    Text values = {0};
    for (size_t i = 0; i < layout->count; i++) {
        const Slot *slot = layout->fields[i].slot;
        text_format(&values, "%s%s", i ? ", " : "",
                    print_as(driver, initial ? slot->init : slot->propagate, slot->variable->type,
                             layout->fields[i].form));
    }
    return arena_format(driver->arena, layout->kind == LAYOUT_BARE ? "%s" : "pack(%s)",
                        text_finish(&values, driver->arena));
}

static void print_init(Driver *driver, const Layout *layout, const char *is_no_source) {
    DriverScope scope = open_function(driver, "State init(Vertex v) const");
    Range vertices = range_of_type(type_simple(TYPE_VERTEX), driver->plan->schema);
    vertices.may_be_none = false;
    bind_slot(driver, driver->kernel->vertex, "v", vertices);
    if (is_no_source)
        driver_line(driver, "if (%s) return none();", is_no_source);
    require(driver, driver->kernel->start_filter);
    driver_line(driver, "return %s;", state_of(driver, layout, true));
    close_function(driver, scope);
}

// Whether P only adds to a packed key, and is thus harmless on the code of none.
static bool only_adds(const Kernel *kernel, const Layout *layout) {
    const Slot *slot = layout->fields[0].slot;
    const Term *sum = slot->propagate;
    return layout->kind == LAYOUT_PACKED && layout->count == 1 && !kernel->keep &&
           term_is_operation(sum, OPERATOR_ADD) && sum->children[0]->kind == TERM_VARIABLE &&
           !term_mentions(sum->children[1], slot->variable) && layout->bytes < sizeof(int64_t);
}

static void print_propagate(Driver *driver, const Layout *layout, PartSchedule schedule) {
    DriverScope scope = open_function(
        driver, "State propagate(State state, Vertex from, Vertex to, EdgeData edge) const");
    bool masked = schedule != SCHEDULE_SWEEP && only_adds(driver->kernel, layout);
    if (schedule != SCHEDULE_SWEEP && !masked)
        driver_line(driver, "if (is_none(state)) return none();");
    require(driver, driver->kernel->edge_filter);
    unpack(driver, layout, NULL);
    if (masked)
        driver_comment(driver, "None is all ones, and stays so without a branch.");
    driver_line(driver, "return %s%s;", state_of(driver, layout, false),
                masked ? " | -State(is_none(state))" : "");
    close_function(driver, scope);
}

static const char *written_value(Driver *driver, const Layout *layout, const Term *term) {
    return print_as(driver, term, layout->fields[0].slot->variable->type, layout->fields[0].form);
}

static void print_reduce(Driver *driver, const Layout *layout) {
    DriverScope scope = open_function(driver, "State reduce(State a, State b) const");
    if (layout->kind == LAYOUT_BARE) {
        Field field = layout->fields[0];
        field.range.may_be_none = false;
        bind_slot(driver, field.slot->variable, "a", field.range);
        bind_slot(driver, field.slot->other, "b", field.range);
        driver_line(driver, "if (is_none(a) || is_none(b)) return is_none(a) ? b : a;");
        driver_line(driver, "return %s;", written_value(driver, layout, driver->kernel->reduce));
    } else {
        layout_print_reduce(driver, layout);
    }
    close_function(driver, scope);
}

static void print_update(Driver *driver, const Layout *layout) {
    const Kernel *kernel = driver->kernel;
    DriverScope scope =
        open_function(driver, "State update(Vertex v, State old, State gathered) const");
    const char *reduced = kernel->shape != SHAPE_WRITTEN  ? "reduce(init(v), gathered)"
                          : kernel->properties.idempotent ? "reduce(old, gathered)"
                                                          : "gathered";
    if (has_epilogue(kernel)) {
        Field field = layout->fields[0];
        field.range.may_be_none = true;
        bind_slot(driver, field.slot->variable, reduced, field.range);
        reduced = written_value(driver, layout, kernel->epilogue);
    }
    driver_line(driver, "return %s;", reduced);
    close_function(driver, scope);
    driver_line(driver, "static double change(State a, State b) {");
    layout_print_change(driver, layout);
    driver_line(driver, "}");
}

// Returns the result's range.
static Range print_result(Driver *driver, const Part *part, const Layout *layout, size_t index) {
    DriverScope scope = driver_enter(driver);
    Text body = {0};
    Text *out = driver_divert(driver, &body);
    const Term *result = driver->kernel->results[index];
    driver->indent += 4;
    unpack(driver, layout, result);
    Range range = driver_range(driver, result);
    Form form = driver_form(driver, result);
    driver_line(driver, "return %s;", print_as(driver, result, result->type, form));
    driver->indent -= 4;
    driver_divert(driver, out);
    driver_line(driver, "%s %s(State state) const {", c_form_name(form),
                part_result_name(driver, part, index));
    driver_line(driver, "if (is_none(state)) return %s;", form_none(form));
    text_add(out, text_finish(&body, driver->arena));
    close_function(driver, scope);
    range.may_be_none = true;
    return range;
}

// Without a cycle that keeps changing it, each slot settles along a path that repeats no vertex.
static const char *iteration_bound(Driver *driver, const Kernel *kernel) {
    if (kernel->properties.terminates)
        return "INT64_MAX";
    if (kernel->shape == SHAPE_WRITTEN)
        return arena_format(driver->arena, "%d + int64_t(input.vertices)", MOST_WRITTEN_ITERATIONS);
    return arena_format(driver->arena, "%zu * int64_t(input.vertices) + 2", kernel->slot_count + 1);
}

bool part_adds_reals(const Part *part) {
    const Kernel *kernel = part->kernel;
    return kernel->shape == SHAPE_WRITTEN && kernel->properties.reduce_is_reducer &&
           kernel->slots[0].reducer == REDUCER_SUM && part->lone_form == FORM_REAL;
}

static void print_constant(Driver *driver, const char *name, TemplateFlag flag, bool value) {
    driver_line(driver, "static constexpr bool %s = %s;", name, value ? "true" : "false");
    driver->flags[flag] |= value;
}

static void print_body(Driver *driver, Part *part, PartSchedule schedule) {
    const Kernel *kernel = part->kernel;
    for (const char *const *name = MEMBERS; *name; name++)
        driver_bind(driver, *name, (Binding){0});
    const char *is_no_source = print_members(driver, kernel);
    Layout layout = layout_choose(driver, kernel, schedule == SCHEDULE_SWEEP && !needs_key(part));
    part->lone_slot = layout.count == 1 ? layout.fields[0].slot : NULL;
    part->lone_range = layout.fields[0].range;
    part->lone_form = layout.fields[0].form;
    bool locked = layout.bytes > sizeof(uint64_t);
    print_constant(driver, "BACKWARD", FLAG_ANY_BACKWARD, kernel->backward);
    if (schedule == SCHEDULE_SWEEP)
        print_constant(driver, "FIRST_WINS", FLAG_ANY_FIRST_WINS, first_offer_wins(kernel));
    if (schedule == SCHEDULE_RECOMPUTE) {
        print_constant(driver, "SOURCE_ONLY", FLAG_ANY_SOURCE_ONLY, kernel->properties.source_only);
        print_constant(driver, "ADDS_REALS", FLAG_ANY_ADDS_REALS, part_adds_reals(part));
    }
    if (driver->framework->atomics)
        print_constant(driver, "TEARS", FLAG_ANY_TEARS, locked);
    driver_line(driver, "%s", "");
    layout_print_type(driver, &layout);
    driver_line(driver, "static int64_t most_iterations() { return %s; }",
                iteration_bound(driver, kernel));
    if (layout.kind != LAYOUT_BARE)
        print_pack(driver, &layout);
    driver_line(driver, "%s", "");
    print_init(driver, &layout, is_no_source);
    print_propagate(driver, &layout, schedule);
    print_reduce(driver, &layout);
    if (driver->framework->atomics) {
        driver_line(driver, "bool merge(State &target, State offer) const {");
        driver_line(driver, "return %s(*this, target, offer);",
                    locked ? "merge_under_lock" : "merge_by_swap");
        driver_line(driver, "}");
    }
    if (schedule == SCHEDULE_RECOMPUTE)
        print_update(driver, &layout);
    part->ranges = ARENA_ARRAY(driver->arena, Range, kernel->result_count);
    for (size_t i = 0; i < kernel->result_count; i++)
        if (part->wanted[i])
            part->ranges[i] = print_result(driver, part, &layout, i);
}

static const char *description(Driver *driver, const Kernel *kernel) {
    if (kernel->shape == SHAPE_WRITTEN) {
        const char *name = kernel->part->children[0]->spelling;
        return arena_format(driver->arena, "The kernel %s, as written.", name ? name : "given");
    }
    Text text = {0};
    text_add(&text, kernel->backward ? "Over the paths from each vertex:"
                                     : "Over the paths to each vertex:");
    for (size_t i = 0; i < kernel->slot_count; i++)
        text_format(&text, "\n    %s%s of %s", i ? "then the " : "the ",
                    reducer_name(kernel->slots[i].reducer),
                    driver_show(driver, kernel->slots[i].meaning));
    return text_finish(&text, driver->arena);
}

// Returns the number of the struct with this body, which is added if it is new.
static size_t define_struct(Driver *driver, const Kernel *kernel, const char *body) {
    for (size_t i = 0; i < driver->kernel_count; i++)
        if (strcmp(driver->kernel_bodies[i], body) == 0)
            return i + 1;
    ARENA_PUSH(driver->arena, driver->kernel_bodies, driver->kernel_count, body);
    driver_comment(driver, description(driver, kernel));
    text_format(driver->out, "struct Kernel%zu {\n%s};\n\n", driver->kernel_count, body);
    return driver->kernel_count;
}

void print_part(Driver *driver, Part *part, PartSchedule schedule) {
    const char *values = member_values(driver, part->kernel);
    DriverScope scope = driver_enter(driver);
    size_t indent = driver->indent;
    Text body = {0};
    Text *out = driver_divert(driver, &body);
    driver->bindings = NULL;
    driver->kernel = part->kernel;
    driver->indent = 4;
    print_body(driver, part, schedule);

    driver_divert(driver, &driver->kernels);
    driver->indent = 0;
    size_t number = define_struct(driver, part->kernel, text_finish(&body, driver->arena));
    part->type = arena_format(driver->arena, "Kernel%zu", number);
    part->construction = arena_format(driver->arena, "Kernel%zu{%s}", number, values);
    driver_divert(driver, out);
    driver->indent = indent;
    driver->kernel = NULL;
    driver_leave(driver, scope);
}
