// Pushing without atomics or locks. Each vertex has an owner, the only thread that writes its
// state. An exchange has two halves: every owner sends what P makes of its vertices' arcs, as
// letters sorted by the addressee's owner; then every owner reads its own letters. Both halves are
// short loops that prefetch well, and no state's cache line moves between cores.
#pragma once

#include "exec/engine/schedules/regions.h"

enum {
    EXCHANGE_BYTES = 1 << 17, // of letters from one owner
    EXCHANGE_ARCS = 32,       // that an owner may read for each letter that it may send
    SPAN = 64,                // arcs or letters that are sifted together, a bit for each
    LONG_SPAN = 16,           // arcs from which sieving pays
    STREAM_AHEAD = 4 * SPAN,  // how far ahead either is prefetched
    LINE_BYTES = 64,
    CLAIM_AHEAD = 8 * LINE_BYTES,
};

typedef struct {
    State state;
    uint32_t to;
} Letter;

typedef struct {
    Letter *letters;
    size_t count;
} Box;

typedef struct {
    uint64_t arcs, senders;
} Traffic;

typedef struct {
    _Alignas(64) Frontier batch; // vertices to send from
    size_t done;                 // of the batch
    uint64_t arcs_done;          // of the next vertex
    Traffic traffic;             // in this exchange
    Box *boxes;                  // one for each owner
} Desk;

typedef struct {
    Desk *desks;
    size_t box_size; // a power of two, which the last span may overrun
    Regions regions;
    // Both null unless a state must be sent only once, however often its vertex is in a batch.
    uint64_t *unsent; // a bit for each vertex
    void *held;       // for each owner, the state that it has sent along part of a list
} Post;

// Room for all of an owner's vertices, and one more.
HELPER Frontier post_frontier_new(Run *run, const Post *post, int owner) {
    size_t room = regions_vertex_bound(run, &post->regions, owner) + 1;
    return (Frontier){run->allocate(run, NULL, room, sizeof(uint32_t)), 0};
}

HELPER void post_open(Run *run, Post *post) {
    size_t count = (size_t)run->threads;
    *post = (Post){.box_size = SPAN};
    regions_divide(run, &post->regions);
    while (2 * post->box_size * count * sizeof(Letter) <= EXCHANGE_BYTES &&
           post->box_size < run->arc_count)
        post->box_size *= 2;
    post->desks = array_filled(run, count, sizeof(Desk), 0);
    size_t room = post->box_size + SPAN;
    for (int sender = 0; post->desks && sender < run->threads; sender++) {
        Desk *desk = &post->desks[sender];
        desk->batch = post_frontier_new(run, post, sender);
        desk->boxes = run->allocate(run, NULL, count, sizeof(Box));
        Letter *letters = run->allocate(run, NULL, count * room, sizeof(Letter));
        for (size_t owner = 0; desk->boxes && letters && owner < count; owner++)
            desk->boxes[owner].letters = letters + owner * room;
    }
}

KERNEL bool desk_is_busy(const Desk *desk) {
    return desk->done < desk->batch.count;
}

KERNEL void desk_clear(Desk *desk) {
    desk->batch.count = desk->done = 0;
    desk->arcs_done = 0;
}

// Makes `next` the batch, and leaves it empty.
KERNEL void desk_refill(Desk *desk, Frontier *next) {
    frontier_advance(&desk->batch, next);
    desk->done = 0;
}

// An owner at work in one exchange.
typedef struct {
    const Post *post;
    int owner;
    bool shared; // else one thread plays every owner, and each desk uses its first box alone
    // Merges a letter into its addressee's state.
    void (*deliver)(const void *schedule, Context *context, Letter letter);
    const void *schedule;
} Clerk;

// Returns how full that left the box.
KERNEL size_t post_mail(Clerk clerk, Box *boxes, Letter letter) {
    Box *box = &boxes[clerk.shared ? owner_of(&clerk.post->regions, letter.to) : 0];
    size_t count = box->count;
    // The addressee's core has read this box, and taking a line back from it is slow.
    __builtin_prefetch((char *)&box->letters[count] + CLAIM_AHEAD, 1);
    box->letters[count] = letter;
    box->count = count += state_present(letter.state);
    return count;
}

KERNEL Letter letter_along(Context *context, const Lists *ahead, State state, uint32_t from,
                           uint64_t arc) {
    uint32_t to = ahead->neighbours[arc];
    return (Letter){kernel_propagate(context, state, from, to, arc), to};
}

// The arcs of a span that offer a rank up to `horizon`. Most P tell without a look at where they
// lead.
KERNEL uint64_t post_sieve(Context *context, const Lists *ahead, State state, uint32_t from,
                           uint64_t first, uint64_t span, uint64_t horizon) {
    uint8_t passes[SPAN] = {0};
    for (uint64_t i = 0; i < span; i++) {
        State sent = letter_along(context, ahead, state, from, first + i).state;
        passes[i] = state_present(sent) && state_rank(context, sent) <= horizon;
    }
    return bits_of_flags(passes);
}

// The loop that sends prefetches some vertices ahead, which leaves the first few. In a small batch
// that is all of them.
KERNEL void post_prime(const Run *run, const Context *context, const void *senders,
                       const uint32_t *vertices, size_t count) {
    const Lists ahead = run->ahead;
    for (size_t i = 0; i < count && i < PREFETCH_FAR; i++) {
        __builtin_prefetch(&ahead.offsets[vertices[i]]);
        state_prefetch(run, senders, vertices[i]);
    }
    for (size_t i = 0; i < count && i < PREFETCH_NEAR; i++) {
        __builtin_prefetch(&ahead.neighbours[ahead.offsets[vertices[i]]]);
        kernel_prefetch(context, ahead.offsets[vertices[i]]);
    }
}

// Under `unsent`: whether `state` is still to be sent from `from`. A list that is `resumed` gets
// the state that it was begun with, since letters may have come in between.
KERNEL bool post_claim(Clerk clerk, Context *context, uint32_t from, bool resumed, bool is_long,
                       State *state) {
    const Post *post = clerk.post;
    if (resumed) {
        *state = state_get(context, post->held, (size_t)clerk.owner);
        return true;
    }
    if (!bit_test(post->unsent, from))
        return false;
    bit_clear(post->unsent, from);
    if (is_long)
        state_put(context, post->held, (size_t)clerk.owner, *state);
    return true;
}

// Sends from the owner's batch until that is done or a box is full. With `by_hand`, the letters for
// its own vertices are delivered at once.
KERNEL void post_send_batch(Run *run, Clerk clerk, const void *senders, uint64_t horizon,
                            bool by_hand) {
    const Post *post = clerk.post;
    Desk *desk = &post->desks[clerk.owner];
    const Lists ahead = run->ahead;
    const Frontier batch = desk->batch;
    const void *states = run->states;
    const size_t box_size = post->box_size;
    const bool sends_once = post->unsent != NULL;
    Context context = context_open(run, &run->ahead);
    Box *boxes = desk->boxes;
    for (int owner = 0; owner < (clerk.shared ? post->regions.owner_count : 1); owner++)
        boxes[owner].count = 0;
    size_t index = desk->done, fullest = 0; // has the highest bit of any box's count
    uint64_t edges = 0, skipped = desk->arcs_done;
    post_prime(run, &context, senders, batch.vertices + index, batch.count - index);
    while (index < batch.count && fullest < box_size && edges < EXCHANGE_ARCS * box_size) {
        if (by_hand && fullest == 0 && context_pause(&context)) // no state is in a letter
            break;
        frontier_prefetch(&ahead, batch.vertices, index, batch.count);
        if (index + PREFETCH_NEAR < batch.count) {
            uint32_t soon = batch.vertices[index + PREFETCH_NEAR];
            kernel_prefetch(&context, ahead.offsets[soon]);
            state_prefetch(run, senders, soon);
        }
        if (by_hand && index + PREFETCH_NEAR / 2 < batch.count) {
            // Of a sorted list's states, the first and the last are likeliest to be out of cache.
            const uint64_t *list = &ahead.offsets[batch.vertices[index + PREFETCH_NEAR / 2]];
            state_prefetch(run, states, ahead.neighbours[list[0]]);
            state_prefetch(run, states, ahead.neighbours[list[1] - (list[1] > 0)]);
        }
        uint32_t from = batch.vertices[index];
        State state = state_get(&context, senders, from);
        uint64_t first = ahead.offsets[from] + skipped, left = ahead.offsets[from + 1] - first;
        if (sends_once && !post_claim(clerk, &context, from, skipped > 0, left > SPAN, &state))
            left = 0;
        uint64_t span = left < SPAN ? left : SPAN;
        if (horizon < UINT64_MAX && left >= LONG_SPAN) {
            if (left > STREAM_AHEAD) {
                kernel_prefetch(&context, first + STREAM_AHEAD);
                for (size_t line = 0; line < SPAN; line += LINE_BYTES / sizeof(uint32_t))
                    __builtin_prefetch(&ahead.neighbours[first + STREAM_AHEAD + line]);
            }
            for (uint64_t passed = post_sieve(&context, &ahead, state, from, first, span, horizon);
                 passed; passed &= passed - 1) {
                uint64_t arc = first + (uint64_t)__builtin_ctzll(passed);
                fullest |=
                    post_mail(clerk, boxes, letter_along(&context, &ahead, state, from, arc));
            }
        } else {
            for (uint64_t arc = first; arc < first + span; arc++) {
                Letter letter = letter_along(&context, &ahead, state, from, arc);
                if (by_hand && !state_may_change(states, letter.to, letter.state))
                    continue;
                if (by_hand &&
                    (!clerk.shared || owner_of(&post->regions, letter.to) == clerk.owner))
                    clerk.deliver(clerk.schedule, &context, letter);
                else
                    fullest |= post_mail(clerk, boxes, letter);
            }
        }
        edges += span;
        skipped = left > span ? skipped + span : 0;
        index += left == span;
    }
    desk->traffic = (Traffic){edges, index - desk->done};
    desk->done = index;
    desk->arcs_done = skipped;
    context_close(&context);
}

// `senders` holds the states to send. Offers of a rank beyond `horizon` may be dropped.
KERNEL void post_send(Run *run, Clerk clerk, const void *senders, uint64_t horizon) {
    if (clerk.post->regions.are_local && horizon == UINT64_MAX)
        post_send_batch(run, clerk, senders, UINT64_MAX, true);
    else
        post_send_batch(run, clerk, senders, horizon, false);
}

// Most letters change nothing. Finding the others without a branch waits for many states at once.
KERNEL void post_read_box(Run *run, Clerk clerk, Box box) {
    const void *states = run->states;
    Context context = context_open(run, &run->ahead);
    for (size_t first = 0; first < box.count; first += SPAN) {
        const Letter *letters = box.letters + first;
        size_t left = box.count - first;
        uint64_t kept = 0;
        for (size_t i = 0; i < SPAN && i < left; i++) {
            if (i + SPAN < left) {
                __builtin_prefetch(&letters[i + STREAM_AHEAD]);
                state_prefetch(run, states, letters[i + SPAN].to);
            }
            kept |= (uint64_t)state_may_change(states, letters[i].to, letters[i].state) << i;
        }
        for (; kept; kept &= kept - 1) {
            Letter letter = letters[__builtin_ctzll(kept)];
            clerk.deliver(clerk.schedule, &context, letter);
        }
    }
    context_close(&context);
}

KERNEL void post_read(Run *run, Clerk clerk) {
    const Desk *desks = clerk.post->desks;
    int count = clerk.shared ? clerk.post->regions.owner_count : 1;
    for (int sender = 0; sender < count; sender++)
        post_read_box(run, clerk,
                      clerk.shared ? desks[sender].boxes[clerk.owner] : *desks[clerk.owner].boxes);
}

// An owner's share of an exchange, in order.
typedef struct {
    void (*send)(Run *run, void *schedule, int owner, bool shared); // by post_send
    void (*read)(Run *run, void *schedule, int owner, bool shared); // by post_read
    void (*finish)(void *schedule, int owner);                      // may be null
} Errands;

// One thread does it all unless `expected_arcs` are worth sharing.
HELPER Traffic post_exchange(Run *run, const Post *post, Errands errands, void *schedule,
                             uint64_t expected_arcs) {
    const int count = post->regions.owner_count;
    if (threads_for(run, 4 * expected_arcs) == 1) {
        for (int owner = 0; owner < count; owner++)
            errands.send(run, schedule, owner, false);
        for (int owner = 0; owner < count; owner++)
            errands.read(run, schedule, owner, false);
        for (int owner = 0; errands.finish && owner < count; owner++)
            errands.finish(schedule, owner);
    } else {
#pragma omp parallel num_threads(count)
        {
#pragma omp for schedule(static, 1)
            for (int owner = 0; owner < count; owner++)
                errands.send(run, schedule, owner, true);
#pragma omp for schedule(static, 1) nowait
            for (int owner = 0; owner < count; owner++) {
                errands.read(run, schedule, owner, true);
                if (errands.finish)
                    errands.finish(schedule, owner);
            }
        }
    }
    Traffic traffic = {0};
    for (int owner = 0; owner < count; owner++) {
        traffic.arcs += post->desks[owner].traffic.arcs;
        traffic.senders += post->desks[owner].traffic.senders;
    }
    run->edges += traffic.arcs;
    // No state is in a letter now, so this is the time to let the tier tidy up.
    Context context = context_open(run, &run->ahead);
    context_pause(&context);
    return traffic;
}

// Exchanges until the batches, which have this many arcs, are sent.
HELPER void post_drain(Run *run, const Post *post, Errands errands, void *schedule, uint64_t arcs) {
    while (arcs > 0 && run_goes_on(run))
        arcs -= post_exchange(run, post, errands, schedule, arcs).arcs;
}
