// The one Z3 context. A second thread makes it, so that starting costs nothing, and then stands
// watch: it interrupts a check that runs out of time or that the user stops.
//
// Z3 crashes when it cannot allocate, so it is entered only with room to spare. Under ulimit the
// caller makes the context, since it would otherwise take that room away meanwhile.
#include "synth/solver/prover.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "lang/base/memory.h"
#include "synth/solver/encode.h"
#include "synth/solver/fingerprint.h"
#include "synth/solver/isolate.h"

enum {
    WATCH_MILLISECONDS = 20,
    CHECKS_BETWEEN_RESETS = 256,
    ROOM_TO_START = 32 << 20, // a context takes about half of it
    ROOM_TO_CHECK = 8 << 20,
    BUCKET_COUNT = 1024,
    MOST_REMEMBERED_BYTES = 4 << 20, // past it, all verdicts are forgotten
};

typedef struct Memory Memory;
struct Memory {
    const char *fingerprint;
    size_t length;
    Decision decision;
    const Memory *next;
};

// The check under way.
typedef struct {
    Z3_solver solver; // null if there is none
    const Report *report;
    clockid_t clock; // of the thread that checks: a busy machine must not change a verdict
    double deadline;
} Check;

struct Prover {
    Z3_context context;
    Z3_solver linear, nonlinear;

    pthread_t watcher;
    bool has_watcher;
    pthread_cond_t changed;
    pthread_mutex_t lock; // guards the rest of this paragraph
    bool ready, closing, watching;
    Check check;

    double milliseconds_allowed, milliseconds_spent;
    size_t check_count;
    Arena remembered;
    const Memory *buckets[BUCKET_COUNT];
};

static double milliseconds_on(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static Z3_solver adopt_solver(Z3_context context, Z3_solver solver) {
    Z3_solver_inc_ref(context, solver);
    Z3_params settings = Z3_mk_params(context);
    Z3_params_inc_ref(context, settings);
    // Z3 would otherwise put a handler of its own on SIGINT during each check.
    Z3_params_set_bool(context, settings, Z3_mk_string_symbol(context, "ctrl_c"), false);
    Z3_solver_set_params(context, solver, settings);
    Z3_params_dec_ref(context, settings);
    return solver;
}

static void make_context(Prover *prover) {
    Z3_config config = Z3_mk_config();
    Z3_context context = config ? Z3_mk_context_rc(config) : NULL;
    if (config)
        Z3_del_config(config);
    if (!context)
        return;
    // The default handler exits. Without one, errors are codes, which formula_hold reads.
    Z3_set_error_handler(context, NULL);
    prover->linear = adopt_solver(context, Z3_mk_simple_solver(context));
    Z3_solver_push(context, prover->linear); // sets it up now rather than in the first query
    Z3_solver_pop(context, prover->linear, 1);
    prover->context = context;
}

static void *watch(void *argument) {
    Prover *prover = argument;
    if (!prover->context)
        make_context(prover);
    pthread_mutex_lock(&prover->lock);
    prover->ready = true;
    pthread_cond_broadcast(&prover->changed);
    while (!prover->closing) {
        const Check *check = &prover->check;
        prover->watching = check->solver != NULL;
        if (!prover->watching) {
            pthread_cond_wait(&prover->changed, &prover->lock);
            continue;
        }
        if (report_should_stop(check->report) || milliseconds_on(check->clock) > check->deadline)
            Z3_solver_interrupt(prover->context, check->solver);
        struct timespec until;
        clock_gettime(CLOCK_MONOTONIC, &until);
        until.tv_nsec += WATCH_MILLISECONDS * 1000000L;
        until.tv_sec += until.tv_nsec / 1000000000L;
        until.tv_nsec %= 1000000000L;
        pthread_cond_clockwait(&prover->changed, &prover->lock, CLOCK_MONOTONIC, &until);
    }
    pthread_mutex_unlock(&prover->lock);
    return NULL;
}

static void start_watcher(Prover *prover) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before); // signals are for the caller's thread
    prover->has_watcher = pthread_create(&prover->watcher, NULL, watch, prover) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

Prover *prover_start(void) {
    Prover *prover = memory_require(NULL, sizeof *prover);
    *prover = (Prover){.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
    prover_allow(prover, MOST_PLAN_SECONDS);
    if (!memory_is_capped())
        start_watcher(prover);
    return prover;
}

void prover_free(Prover *prover) {
    if (!prover)
        return;
    if (prover->has_watcher) {
        pthread_mutex_lock(&prover->lock);
        prover->closing = true;
        pthread_cond_broadcast(&prover->changed);
        pthread_mutex_unlock(&prover->lock);
        pthread_join(prover->watcher, NULL);
    }
    if (prover->context) {
        Z3_solver_dec_ref(prover->context, prover->linear);
        if (prover->nonlinear)
            Z3_solver_dec_ref(prover->context, prover->nonlinear);
        Z3_del_context(prover->context);
    }
    arena_free(&prover->remembered);
    free(prover);
}

void prover_allow(Prover *prover, double seconds) {
    prover->milliseconds_allowed = 1e3 * seconds;
}

void prover_begin(Prover *prover) {
    prover->milliseconds_spent = 0;
}

bool prover_has_time(const Prover *prover) {
    return prover->milliseconds_spent < prover->milliseconds_allowed;
}

size_t prover_check_count(const Prover *prover) {
    return prover->check_count;
}

bool prover_is_available(Prover *prover) {
    pthread_mutex_lock(&prover->lock);
    while (prover->has_watcher && !prover->ready)
        pthread_cond_wait(&prover->changed, &prover->lock);
    pthread_mutex_unlock(&prover->lock);
    if (!prover->context && memory_ensure(ROOM_TO_START))
        make_context(prover);
    if (prover->context && !prover->has_watcher)
        start_watcher(prover);
    return prover->context && prover->has_watcher;
}

static void announce(Prover *prover, Check check) {
    pthread_mutex_lock(&prover->lock);
    prover->check = check;
    if (check.solver && !prover->watching)
        pthread_cond_broadcast(&prover->changed);
    pthread_mutex_unlock(&prover->lock);
}

static Z3_lbool check_watched(Prover *prover, Z3_solver solver, const Report *report) {
    Check check = {.solver = solver, .report = report, .clock = CLOCK_MONOTONIC};
    pthread_getcpuclockid(pthread_self(), &check.clock);
    check.deadline = milliseconds_on(check.clock) + 1e3 * MOST_OBLIGATION_SECONDS;
    announce(prover, check);
    Z3_lbool answer = Z3_solver_check(prover->context, solver);
    bool failed = Z3_get_error_code(prover->context) != Z3_OK;
    announce(prover, (Check){0});
    return failed ? Z3_L_UNDEF : answer;
}

// The simple solver is quickest to start, but only nlsat is complete for products of unknowns.
static Z3_solver solver_for(Prover *prover, const Formulas *formulas) {
    Z3_context context = prover->context;
    if (!formulas->nonlinear)
        return prover->linear;
    if (!prover->nonlinear) {
        Z3_tactic tactic = Z3_mk_tactic(context, "qfnra-nlsat");
        Z3_tactic_inc_ref(context, tactic);
        prover->nonlinear = adopt_solver(context, Z3_mk_solver_from_tactic(context, tactic));
        Z3_tactic_dec_ref(context, tactic);
    }
    return prover->nonlinear;
}

static const Value *read_witness(Formulas *formulas, Z3_solver solver, Arena *arena,
                                 const Obligation *obligation, const Symbolic *watched) {
    Z3_model model = Z3_solver_get_model(formulas->context, solver);
    if (!model)
        return NULL;
    Z3_model_inc_ref(formulas->context, model);
    Value *values = ARENA_ARRAY(arena, Value, obligation->watched_count);
    bool complete = true;
    for (size_t i = 0; complete && i < obligation->watched_count; i++)
        complete =
            decode_value(formulas, model, watched[i], obligation->watched[i]->type, &values[i]);
    Z3_model_dec_ref(formulas->context, model);
    return complete && !formulas->failed ? values : NULL;
}

static const char *script_of(const Formulas *formulas, Arena *arena, Z3_ast negation,
                             Verdict verdict) {
    static const char *const STATUSES[] = {
        [VERDICT_UNKNOWN] = "unknown", [VERDICT_PROVED] = "unsat", [VERDICT_REFUTED] = "sat"};
    const char *script = Z3_benchmark_to_smtlib_string(formulas->context, NULL,
                                                       formulas->nonlinear ? "QF_NRA" : "QF_LRA",
                                                       STATUSES[verdict], "", 0, NULL, negation);
    return script ? arena_string(arena, script, strlen(script)) : NULL;
}

static Decision solve(Prover *prover, Arena *arena, const Obligation *obligation, bool with_script,
                      const Report *report) {
    Z3_context context = prover->context;
    Arena scratch = {0};
    Formulas formulas = formulas_open(context);
    formulas.for_display = with_script;
    Symbolic *watched = ARENA_ARRAY(&scratch, Symbolic, obligation->watched_count);
    Z3_ast negation = encode_negation(&formulas, &scratch, obligation, watched);
    Z3_solver solver = solver_for(prover, &formulas);
    Decision decision = {0};
    Z3_solver_push(context, solver);
    Z3_solver_assert(context, solver, negation);
    if (!formulas.failed && Z3_get_error_code(context) == Z3_OK) {
        Z3_lbool answer = Z3_L_FALSE;
        if (negation != formulas.no) {
            prover->check_count++;
            if (!formulas.nonlinear || !isolate_check(context, solver, MOST_OBLIGATION_SECONDS,
                                                      report, &answer, &prover->milliseconds_spent))
                answer = check_watched(prover, solver, report);
        }
        if (answer != Z3_L_UNDEF)
            decision.verdict = answer == Z3_L_FALSE ? VERDICT_PROVED : VERDICT_REFUTED;
        if (answer == Z3_L_TRUE && !formulas.nonlinear && obligation->watched_count > 0)
            decision.witness = read_witness(&formulas, solver, arena, obligation, watched);
    }
    // Nothing half done may bear on the next check. And a solver keeps some memory at each pop.
    if (decision.verdict == VERDICT_UNKNOWN ||
        (negation != formulas.no && prover->check_count % CHECKS_BETWEEN_RESETS == 0))
        Z3_solver_reset(context, solver);
    else
        Z3_solver_pop(context, solver, 1);
    if (with_script && !formulas.failed)
        decision.script = script_of(&formulas, arena, negation, decision.verdict);
    formulas_close(&formulas);
    arena_free(&scratch);
    return decision;
}

static const Value *copy_witness(Arena *arena, const Value *witness, size_t count) {
    return witness ? arena_copy(arena, witness, count * sizeof *witness) : NULL;
}

static void remember(Prover *prover, const Memory **bucket, const Text *fingerprint,
                     Decision decision, size_t watched_count) {
    if (prover->remembered.bytes > MOST_REMEMBERED_BYTES) {
        arena_free(&prover->remembered);
        memset((void *)prover->buckets, 0, sizeof prover->buckets);
    }
    Arena *arena = &prover->remembered;
    Memory memory = {.fingerprint = arena_copy(arena, fingerprint->bytes, fingerprint->length),
                     .length = fingerprint->length,
                     .decision = {.verdict = decision.verdict,
                                  .witness = copy_witness(arena, decision.witness, watched_count)},
                     .next = *bucket};
    *bucket = arena_copy(arena, &memory, sizeof memory);
}

Decision prover_decide(Prover *prover, Arena *arena, const Obligation *obligation, bool with_script,
                       const Report *report) {
    Text fingerprint = {0};
    fingerprint_obligation(&fingerprint, obligation);
    const Memory **bucket =
        &prover->buckets[fingerprint_hash(0, fingerprint.bytes, fingerprint.length) % BUCKET_COUNT];
    const Memory *memory = *bucket;
    while (memory && (memory->length != fingerprint.length ||
                      memcmp(memory->fingerprint, fingerprint.bytes, memory->length) != 0))
        memory = memory->next;

    Decision decision = {0};
    if (memory && !with_script) {
        decision = memory->decision;
        decision.witness = copy_witness(arena, decision.witness, obligation->watched_count);
    } else if (prover_has_time(prover) && !report_should_stop(report) &&
               prover_is_available(prover) && memory_ensure(ROOM_TO_CHECK)) {
        double start = milliseconds_on(CLOCK_THREAD_CPUTIME_ID);
        decision = solve(prover, arena, obligation, with_script, report);
        prover->milliseconds_spent += milliseconds_on(CLOCK_THREAD_CPUTIME_ID) - start;
        if (!memory && !report_should_stop(report))
            remember(prover, bucket, &fingerprint, decision, obligation->watched_count);
    }
    text_free(&fingerprint);
    return decision;
}
