#include "shell/progress.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lang/base/clock.h"
#include "lang/base/memory.h"
#include "shell/render/display.h"

enum { QUIET_MILLISECONDS = 1000, REDRAW_MILLISECONDS = 100, ESTIMATE_MILLISECONDS = 500 };

struct Progress {
    Channel channel;
    pthread_t thread;
    pthread_mutex_t lock; // of everything below, and of the terminal's last line
    pthread_cond_t changed;
    bool running, closing;
    double began, activity_began;
    char activity[96];
    double done, total, done_at_first;
    size_t drawn_width;
};

static void show(Progress *progress, const char *line) {
    size_t columns, lines;
    channel_size(&progress->channel, &columns, &lines);
    Text text = {0};
    text_add(&text, "\r");
    size_t width = display_add_fitted(&text, line, columns - 1, "");
    if (width < progress->drawn_width)
        text_repeat(&text, ' ', progress->drawn_width - width);
    text_add(&text, "\r");
    progress->drawn_width = width;

    Channel verbatim = {.descriptor = progress->channel.descriptor, .name = ""};
    Report ignored = {0};
    channel_write(&verbatim, &text, &ignored);
    report_clear(&ignored);
    text_free(&text);
}

static void erase(Progress *progress) {
    if (progress->drawn_width)
        show(progress, "");
}

static void draw(Progress *progress, double now) {
    Text line = {0};
    display_add_escaped(&line, progress->activity);
    double spent = now - progress->activity_began,
           gained = progress->done - progress->done_at_first;
    bool is_bounded = progress->total > 0 && progress->done <= progress->total;
    if (is_bounded) {
        text_format(&line, ": %.0f%%", 100 * progress->done / progress->total);
    } else if (progress->done > 0) {
        text_add(&line, ": ");
        display_add_count(&line, (uint64_t)progress->done);
    }
    text_add(&line, " (");
    display_add_duration(&line, now - progress->began);
    if (is_bounded && gained > 0 && spent > ESTIMATE_MILLISECONDS) {
        text_add(&line, ", about ");
        display_add_duration(&line, spent * (progress->total - progress->done) / gained);
        text_add(&line, " left");
    }
    text_add(&line, "; Ctrl-C stops)");
    show(progress, text_string(&line));
    text_free(&line);
}

static void *keep_drawing(void *argument) {
    Progress *progress = argument;
    pthread_mutex_lock(&progress->lock);
    while (!progress->closing) {
        if (!progress->running) {
            pthread_cond_wait(&progress->changed, &progress->lock);
            continue;
        }
        double now = clock_milliseconds();
        if (now - progress->began >= QUIET_MILLISECONDS)
            draw(progress, now);
        long next = (long)now + REDRAW_MILLISECONDS;
        struct timespec until = {.tv_sec = next / 1000, .tv_nsec = next % 1000 * 1000000};
        pthread_cond_clockwait(&progress->changed, &progress->lock, CLOCK_MONOTONIC, &until);
    }
    pthread_mutex_unlock(&progress->lock);
    return NULL;
}

Progress *progress_new(const Channel *channel) {
    if (!channel->is_terminal)
        return NULL;
    Progress *progress = memory_require(NULL, sizeof *progress);
    *progress = (Progress){.channel = *channel,
                           .lock = PTHREAD_MUTEX_INITIALIZER,
                           .changed = PTHREAD_COND_INITIALIZER};
    if (pthread_create(&progress->thread, NULL, keep_drawing, progress) == 0)
        return progress;
    free(progress);
    return NULL;
}

void progress_free(Progress *progress) {
    if (!progress)
        return;
    pthread_mutex_lock(&progress->lock);
    progress->closing = true;
    pthread_cond_signal(&progress->changed);
    pthread_mutex_unlock(&progress->lock);
    pthread_join(progress->thread, NULL);
    free(progress);
}

void progress_begin(Progress *progress) {
    if (!progress)
        return;
    progress_update(progress, "working", 0, 0);
    pthread_mutex_lock(&progress->lock);
    progress->running = true;
    progress->began = clock_milliseconds();
    pthread_cond_signal(&progress->changed);
    pthread_mutex_unlock(&progress->lock);
}

void progress_update(Progress *progress, const char *activity, double done, double total) {
    if (!progress)
        return;
    pthread_mutex_lock(&progress->lock);
    if (done < progress->done || total != progress->total ||
        strncmp(activity, progress->activity, sizeof progress->activity - 1) != 0) {
        snprintf(progress->activity, sizeof progress->activity, "%s", activity);
        progress->activity_began = clock_milliseconds();
        progress->done_at_first = done;
    }
    progress->done = done;
    progress->total = total;
    pthread_mutex_unlock(&progress->lock);
}

void progress_end(Progress *progress) {
    if (!progress)
        return;
    pthread_mutex_lock(&progress->lock);
    progress->running = false;
    erase(progress);
    pthread_mutex_unlock(&progress->lock);
}

void progress_print(Progress *progress, Channel *channel, Text *text) {
    if (progress) {
        pthread_mutex_lock(&progress->lock);
        erase(progress);
    }
    Report ignored = {0}; // there is nowhere left to tell of a failure
    channel_print(channel, text, &ignored);
    report_clear(&ignored);
    if (progress)
        pthread_mutex_unlock(&progress->lock);
}
