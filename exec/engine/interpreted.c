#include "exec/engine/interpreted.h"

#include <math.h>
#include <stdlib.h>

#include "exec/engine/frame.h"
#include "lang/base/memory.h"

enum { MOST_TRACKED = 8, PAUSES_A_POLL = 256, FIRST_COLLECTION_BYTES = 32 << 20 };

typedef struct {
    uint64_t present; // a bit for each part
    Value slots[MOST_SLOTS];
} State; // an array holds only as many slots as the bundle has

struct Machine {
    const Bundle *bundle;
    size_t state_size;
    Interpreter interpreter;
    Frame frames[MOST_SLOTS];
    uint64_t pauses;

    // Each step on sets makes a new one, so from time to time the live ones move to a new arena.
    Arena arena;
    size_t collection_bytes;
    struct {
        void *states;
        size_t count;
    } tracked[MOST_TRACKED];
    size_t tracked_count;
};

typedef struct {
    Run *run;
    Machine *machine;
    bool incoming;
} Context;

#define STATE_IS_WORD 0
#define STATE_IS_REAL_SUM 0
#define KERNEL static inline __attribute__((unused))

#include "exec/engine/schedules/best_first.h"
#include "exec/engine/schedules/guarded.h"
#include "exec/engine/schedules/hoisted.h"
#include "exec/engine/schedules/label_sweep.h"
#include "exec/engine/schedules/labels.h"
#include "exec/engine/schedules/levels.h"
#include "exec/engine/schedules/push.h"
#include "exec/engine/schedules/push_all.h"
#include "exec/engine/schedules/rollback.h"
#include "exec/engine/schedules/sweep.h"
#include "exec/engine/schedules/union_find.h"

static bool has_part(const State *state, size_t part) {
    return state->present >> part & 1;
}

static Value *part_slots(const Context *context, State *state, size_t part) {
    return state->slots + context->machine->bundle->first_slots[part];
}

KERNEL Context context_open(Run *run, const Lists *lists) {
    return (Context){run, run->tier, lists->incoming};
}

KERNEL void context_close(Context *context) {
    (void)context;
}

static void collect_garbage(const Context *context) {
    Machine *machine = context->machine;
    Arena kept = {0};
    for (size_t array = 0; array < machine->tracked_count; array++) {
        for (size_t i = 0; i < machine->tracked[array].count; i++) {
            State state = state_get(context, machine->tracked[array].states, i);
            for (size_t part = 0; part < machine->bundle->count; part++) {
                Value *slots = part_slots(context, &state, part);
                for (size_t slot = 0;
                     has_part(&state, part) && slot < machine->bundle->kernels[part]->slot_count;
                     slot++)
                    slots[slot] = value_copy(&kept, slots[slot]);
            }
            state_put(context, machine->tracked[array].states, i, state);
            if (memory_is_exhausted()) {
                arena_adopt(&machine->arena, &kept);
                return;
            }
        }
    }
    arena_free(&machine->arena);
    machine->arena = kept;
    machine->collection_bytes = 2 * kept.bytes + FIRST_COLLECTION_BYTES;
}

KERNEL bool context_pause(Context *context) {
    Machine *machine = context->machine;
    if (context->run->status != RUN_FINE)
        return true;
    if (machine->arena.bytes > machine->collection_bytes)
        collect_garbage(context);
    if (++machine->pauses % PAUSES_A_POLL == 0 || machine->arena.bytes > 0)
        context->run->poll(context->run);
    return context->run->status != RUN_FINE;
}

KERNEL size_t state_size(const Run *run) {
    return ((const Machine *)run->tier)->state_size;
}

static State state_at(const Machine *machine, const void *states, size_t index) {
    State state;
    memcpy(&state, (const char *)states + index * machine->state_size, machine->state_size);
    return state;
}

KERNEL State state_get(const Context *context, const void *states, size_t index) {
    return state_at(context->machine, states, index);
}

KERNEL void state_put(const Context *context, void *states, size_t index, State state) {
    size_t size = context->machine->state_size;
    memcpy((char *)states + index * size, &state, size);
}

KERNEL void states_track(Run *run, void *states, size_t count) {
    Machine *machine = run->tier;
    machine->tracked[machine->tracked_count].states = states;
    machine->tracked[machine->tracked_count++].count = count;
}

KERNEL State state_absent(void) {
    return (State){0};
}

KERNEL bool state_present(State state) {
    return state.present != 0;
}

KERNEL bool state_equal(const Context *context, State a, State b) {
    const Bundle *bundle = context->machine->bundle;
    for (size_t part = 0; part < bundle->count && a.present == b.present; part++)
        for (size_t i = 0; has_part(&a, part) && i < bundle->kernels[part]->slot_count; i++)
            if (value_compare(part_slots(context, &a, part)[i], part_slots(context, &b, part)[i]))
                return false;
    return a.present == b.present;
}

KERNEL double state_real(const Context *context, State state) {
    return state.present && kernel_is_approximate(context->machine->bundle->kernels[0])
               ? value_number(state.slots[0])
               : NAN;
}

KERNEL State state_of_real(double real) {
    return (State){.present = 1, .slots = {value_real(real)}};
}

KERNEL double state_distance(const Context *context, State a, State b) {
    if (state_equal(context, a, b))
        return 0;
    double distance = fabs(state_real(context, a) - state_real(context, b));
    return isnan(distance) ? INFINITY : distance;
}

KERNEL bool state_may_change(const void *states, size_t index, State candidate) {
    (void)states, (void)index;
    return state_present(candidate);
}

KERNEL State kernel_init(Context *context, uint32_t vertex) {
    State state = state_absent();
    for (size_t part = 0; part < context->machine->bundle->count; part++)
        if (list_contains(&context->run->sources[part], vertex) &&
            frame_init(&context->machine->frames[part], vertex, part_slots(context, &state, part)))
            state.present |= (uint64_t)1 << part;
    return state;
}

KERNEL State kernel_propagate(Context *context, State state, uint32_t from, uint32_t to,
                              uint64_t arc) {
    for (size_t part = 0; part < context->machine->bundle->count; part++) {
        Value *slots = part_slots(context, &state, part);
        if (has_part(&state, part) && !frame_propagate(&context->machine->frames[part], slots, from,
                                                       to, arc, context->incoming, slots))
            state.present &= ~((uint64_t)1 << part);
    }
    return state;
}

KERNEL void kernel_prefetch(const Context *context, uint64_t arc) {
    (void)context, (void)arc;
}

// Reduces `b` into `a`. False if that leaves no state.
static bool reduce_part(Frame *frame, Value *a, const Value *b) {
    const Kernel *kernel = frame->kernel;
    if (!kernel_has_keys(kernel)) {
        a[0] = frame_evaluate_pair(frame, kernel->reduce, a, b);
        return !value_is_none(a[0]);
    }
    int order = keys_order(kernel, a, b);
    if (order > 0)
        memcpy(a, b, kernel->slot_count * sizeof *a);
    for (size_t i = kernel->key_count; order == 0 && i < kernel->slot_count; i++)
        a[i] = reducer_combine(&frame->interpreter->arithmetic, kernel->slots[i].reducer,
                               kernel->slots[i].variable->type, a[i], b[i]);
    return true;
}

KERNEL State kernel_reduce(Context *context, State a, State b) {
    for (size_t part = 0; part < context->machine->bundle->count; part++) {
        Frame *frame = &context->machine->frames[part];
        Value *left = part_slots(context, &a, part), *right = part_slots(context, &b, part);
        if (!has_part(&b, part))
            continue;
        if (!has_part(&a, part))
            memcpy(left, right, frame->kernel->slot_count * sizeof *left);
        if (!has_part(&a, part) || !reduce_part(frame, left, right))
            a.present ^= (uint64_t)1 << part;
    }
    return a;
}

KERNEL State kernel_epilogue(Context *context, State state) {
    Frame *frame = context->machine->frames; // a written kernel is alone in its bundle
    if (!frame->kernel->epilogue)
        return state;
    Value value = state.present ? state.slots[0] : value_none();
    state.slots[0] = frame_evaluate(frame, frame->kernel->epilogue, &value);
    state.present = !value_is_none(state.slots[0]);
    return state;
}

KERNEL State kernel_rollback(Context *context, State state) {
    State undoing = state;
    for (size_t part = 0; part < context->machine->bundle->count; part++) {
        Frame *frame = &context->machine->frames[part];
        if (frame->kernel->properties.idempotent)
            undoing.present &= ~((uint64_t)1 << part);
        for (size_t i = 0; has_part(&undoing, part) && i < frame->kernel->slot_count; i++)
            if (frame->kernel->slots[i].rollback)
                part_slots(context, &undoing, part)[i] = frame_evaluate(
                    frame, frame->kernel->slots[i].rollback, part_slots(context, &state, part));
    }
    return undoing;
}

KERNEL int state_order(const Context *context, State a, State b) {
    if (!a.present || !b.present)
        return (int)b.present - (int)a.present;
    return keys_order(context->machine->bundle->kernels[0], a.slots, b.slots);
}

KERNEL uint64_t state_rank(const Context *context, State state) {
    const Kernel *kernel = context->machine->bundle->kernels[0];
    Value key = state.slots[0];
    double number = 0; // for text and tuples, which makes the queue first in, first out
    if (kernel->key_count == 0 || value_is_none(key))
        return UINT64_MAX;
    if (key.kind == TYPE_INTEGER || key.kind == TYPE_REAL)
        number = value_number(key);
    else if (key.kind == TYPE_VERTEX || key.kind == TYPE_BOOLEAN)
        number = key.kind == TYPE_VERTEX ? key.vertex : key.boolean;
    return slot_descends(kernel->slots) ? ~rank_of_real(number) : rank_of_real(number);
}

KERNEL bool kernel_dominates(Context *context, State a, State b) {
    Frame *frame = context->machine->frames;
    return frame->kernel->dominates &&
           value_is_true(frame_evaluate_pair(frame, frame->kernel->dominates, a.slots, b.slots));
}

Machine *machine_new(const Graph *graph, const Bundle *bundle, const PartInput *inputs) {
    Machine *machine = memory_require(NULL, sizeof *machine);
    *machine = (Machine){.bundle = bundle,
                         .state_size = offsetof(State, slots) + bundle->slot_count * sizeof(Value),
                         .interpreter = {.graph = graph, .arithmetic.arena = &machine->arena},
                         .collection_bytes = FIRST_COLLECTION_BYTES};
    for (size_t part = 0; part < bundle->count; part++)
        frame_open(&machine->frames[part], bundle->kernels[part], &machine->interpreter,
                   inputs[part].scope);
    return machine;
}

void machine_free(Machine *machine) {
    if (machine)
        arena_free(&machine->arena);
    free(machine);
}

void machine_run(Machine *machine, Algorithm algorithm, Run *run) {
#define ALGORITHM_ENTRY(constant, name, pulls) [constant] = schedule_##name,
    static void (*const ENTRIES[ALGORITHM_COUNT])(Run *) = {ALGORITHMS(ALGORITHM_ENTRY)};
    run->tier = machine;
    run->threads = 1;
    ENTRIES[algorithm](run);
}

bool machine_overflowed(const Machine *machine) {
    return machine->interpreter.arithmetic.overflowed;
}

bool machine_read(const Machine *machine, const void *states, size_t index, size_t part,
                  Value *slots) {
    const char *state = (const char *)states + index * machine->state_size;
    uint64_t present = 0;
    memcpy(&present, state, sizeof present);
    memcpy(slots,
           state + offsetof(State, slots) + machine->bundle->first_slots[part] * sizeof(Value),
           machine->bundle->kernels[part]->slot_count * sizeof(Value));
    return present >> part & 1;
}
