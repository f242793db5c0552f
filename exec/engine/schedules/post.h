// Pushing without atomics or locks. Each vertex has an owner, the only thread that writes its
// state. An exchange has two halves: every owner sends what P makes of its vertices' arcs, as
// letters sorted by the addressee's owner; then every owner reads its own letters.
//
// Owners hold long runs of vertices, so where a graph's numbering follows its shape, as on a road
// map, few letters change threads. Both halves are short loops that prefetch well.
#pragma once

#include "exec/engine/schedules/common.h"

enum {
    BLOCKS = 1024,        // of vertices; a block has one owner
    LEAST_BLOCK_BITS = 6, // so that owners share no word of a bitmap
    RUNS_AN_OWNER = 24,
    EXCHANGE_BYTES = 1 << 17, // of letters from one owner
    EXCHANGE_ARCS = 32,       // that an owner may read for each letter that it may send
    SPAN = 64,
    SIEVE_AHEAD = 256, // arcs between two looks at whether a box is full
    LONG_SPAN = 16,    // from which sieving pays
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
    _Alignas(64) Frontier batch; // vertices to send from
    size_t done;                 // of the batch
    uint64_t arcs_done;          // of the next vertex
    uint64_t edges;              // read in the last exchange
    size_t senders;              // finished in the last exchange
    size_t vertex_count;         // owned
    Box *boxes;                  // one for each owner
} Desk;

typedef struct {
    int desk_count, block_bits;
    size_t box_size; // a power of two, which the last span may overrun
    bool is_local;   // most arcs lead to a state that is in cache
    Desk *desks;
    uint16_t owners[BLOCKS];
} Post;

KERNEL int owner_of(const Post *post, uint32_t vertex) {
    return post->owners[vertex >> post->block_bits];
}

// Deals out runs of blocks in turn, each with about as many arcs and vertices.
HELPER void post_deal(const Run *run, Post *post) {
    const uint64_t *offsets = run->ahead.offsets;
    uint64_t runs = RUNS_AN_OWNER * (uint64_t)post->desk_count;
    uint64_t share = (run->arc_count + run->vertex_count) / runs + 1;
    size_t block = (size_t)1 << post->block_bits;
    for (size_t first = 0; first < run->vertex_count; first += block) {
        uint64_t owner = (offsets[first] + first) / share % (uint64_t)post->desk_count;
        post->owners[first / block] = (uint16_t)owner;
        post->desks[owner].vertex_count +=
            run->vertex_count - first < block ? run->vertex_count - first : block;
    }
}

HELPER bool arcs_are_local(const Run *run) {
    enum { SAMPLES = 64, CACHED_VERTICES = 1 << 15 };
    int near = 0;
    for (uint64_t i = 0; i < SAMPLES && run->vertex_count > CACHED_VERTICES; i++) {
        uint64_t from = run->vertex_count * i / SAMPLES + i;
        uint64_t arc = (run->ahead.offsets[from] + run->ahead.offsets[from + 1]) / 2;
        uint64_t to = degree_in(&run->ahead, (uint32_t)from) ? run->ahead.neighbours[arc] : from;
        near += (to > from ? to - from : from - to) < run->vertex_count / 64;
    }
    return run->vertex_count <= CACHED_VERTICES || near > SAMPLES * 7 / 8;
}

// Room for all of a desk's vertices, and one more.
HELPER Frontier desk_frontier_new(Run *run, const Desk *desk) {
    return (Frontier){run->allocate(run, NULL, desk->vertex_count + 1, sizeof(uint32_t)), 0};
}

HELPER void post_open(Run *run, Post *post) {
    size_t count = (size_t)run->threads;
    post->desk_count = run->threads;
    post->block_bits = LEAST_BLOCK_BITS;
    while (run->vertex_count >> post->block_bits >= BLOCKS)
        post->block_bits++;
    post->box_size = SPAN;
    while (2 * post->box_size * count * sizeof(Letter) <= EXCHANGE_BYTES)
        post->box_size *= 2;
    post->desks = array_filled(run, count, sizeof(Desk), 0);
    if (!post->desks)
        return;
    post_deal(run, post);
    post->is_local = arcs_are_local(run);
    size_t room = post->box_size + SPAN;
    for (Desk *desk = post->desks; desk < post->desks + count; desk++) {
        desk->batch = desk_frontier_new(run, desk);
        desk->boxes = run->allocate(run, NULL, count, sizeof(Box));
        Letter *letters = run->allocate(run, NULL, count * room, sizeof(Letter));
        for (size_t owner = 0; desk->boxes && letters && owner < count; owner++)
            desk->boxes[owner].letters = letters + owner * room;
    }
}

KERNEL bool desk_is_busy(const Desk *desk) {
    return desk->done < desk->batch.count;
}

KERNEL size_t post_senders(const Post *post) {
    size_t count = 0;
    for (int owner = 0; owner < post->desk_count; owner++)
        count += post->desks[owner].senders;
    return count;
}

// Merges a letter into its addressee's state. Only that vertex's owner calls it.
typedef void Deliver(const void *schedule, Context *context, int owner, Letter letter);

// An owner at work in one exchange.
typedef struct {
    const Post *post;
    int owner;
    bool shared; // else one thread plays every owner, and each desk uses its first box alone
    Deliver *deliver;
    const void *schedule;
} Clerk;

// Returns how full that left the box.
KERNEL size_t post_mail(Clerk clerk, Box *boxes, Letter letter) {
    Box *box = &boxes[clerk.shared ? owner_of(clerk.post, letter.to) : 0];
    size_t count = box->count;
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

// Sends from the owner's batch until that is done or a box is full. With `by_hand`, the letters for
// its own vertices are delivered at once.
KERNEL void post_send(Run *run, Clerk clerk, uint64_t horizon, bool by_hand) {
    const Post *post = clerk.post;
    Desk *desk = &post->desks[clerk.owner];
    const Lists ahead = run->ahead;
    const Frontier batch = desk->batch;
    const void *states = run->states;
    const size_t box_size = post->box_size;
    Context context = context_open(run, &run->ahead);
    Box *boxes = desk->boxes;
    for (int owner = 0; owner < (clerk.shared ? post->desk_count : 1); owner++)
        boxes[owner].count = 0;
    size_t index = desk->done, fullest = 0;
    uint64_t edges = 0, skipped = desk->arcs_done;
    while (index < batch.count && fullest < box_size && edges < EXCHANGE_ARCS * box_size) {
        frontier_prefetch(&ahead, batch.vertices, index, batch.count);
        if (index + PREFETCH_NEAR < batch.count) {
            uint32_t soon = batch.vertices[index + PREFETCH_NEAR];
            kernel_prefetch(&context, ahead.offsets[soon]);
            state_prefetch(run, states, soon);
        }
        uint32_t from = batch.vertices[index];
        State state = state_get(&context, states, from);
        uint64_t first = ahead.offsets[from] + skipped, left = ahead.offsets[from + 1] - first;
        uint64_t span = left < SPAN ? left : SPAN;
        if (horizon < UINT64_MAX && left >= LONG_SPAN) {
            if (left > SIEVE_AHEAD) {
                kernel_prefetch(&context, first + SIEVE_AHEAD);
                for (size_t line = 0; line < SPAN; line += 16)
                    __builtin_prefetch(&ahead.neighbours[first + SIEVE_AHEAD + line]);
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
                if (!by_hand || (clerk.shared && owner_of(post, letter.to) != clerk.owner))
                    fullest |= post_mail(clerk, boxes, letter);
                else if (state_may_change(states, letter.to, letter.state))
                    clerk.deliver(clerk.schedule, &context,
                                  clerk.shared ? clerk.owner : owner_of(post, letter.to), letter);
            }
        }
        edges += span;
        skipped = left > span ? skipped + span : 0;
        index += left == span;
    }
    desk->senders = index - desk->done;
    desk->done = index;
    desk->arcs_done = skipped;
    desk->edges = edges;
    context_close(&context);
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
                __builtin_prefetch(&letters[i + 4 * SPAN]);
                state_prefetch(run, states, letters[i + SPAN].to);
            }
            kept |= (uint64_t)state_may_change(states, letters[i].to, letters[i].state) << i;
        }
        for (; kept; kept &= kept - 1) {
            Letter letter = letters[__builtin_ctzll(kept)];
            clerk.deliver(clerk.schedule, &context,
                          clerk.shared ? clerk.owner : owner_of(clerk.post, letter.to), letter);
        }
    }
    context_close(&context);
}

KERNEL void post_read(Run *run, Clerk clerk) {
    const Desk *desks = clerk.post->desks;
    int count = clerk.shared ? clerk.post->desk_count : 1;
    for (int sender = 0; sender < count; sender++)
        post_read_box(run, clerk,
                      clerk.shared ? desks[sender].boxes[clerk.owner] : *desks[clerk.owner].boxes);
}

// Half of an owner's share of an exchange: a call of post_send or post_read, and what goes with it.
typedef void Half(Run *run, void *schedule, int owner, bool shared);

// One thread does it all unless `expected_arcs` are worth sharing. Returns the arcs read.
KERNEL uint64_t post_exchange(Run *run, const Post *post, Half *send, Half *read, void *schedule,
                              uint64_t expected_arcs) {
    const int count = post->desk_count;
    if (threads_for(run, 4 * expected_arcs) == 1) {
        for (int owner = 0; owner < count; owner++)
            send(run, schedule, owner, false);
        for (int owner = 0; owner < count; owner++)
            read(run, schedule, owner, false);
    } else {
#pragma omp parallel num_threads(count)
        {
#pragma omp for schedule(static, 1)
            for (int owner = 0; owner < count; owner++)
                send(run, schedule, owner, true);
#pragma omp for schedule(static, 1) nowait
            for (int owner = 0; owner < count; owner++)
                read(run, schedule, owner, true);
        }
    }
    uint64_t edges = 0;
    for (int owner = 0; owner < count; owner++)
        edges += post->desks[owner].edges;
    run->edges += edges;
    // No state is in a letter now, so this is the time to let the tier tidy up.
    Context context = context_open(run, &run->ahead);
    context_pause(&context);
    return edges;
}
