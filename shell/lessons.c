#include "shell/lessons.h"

#include <string.h>

#include "lang/base/embed.h"
#include "lang/base/memory.h"

EMBED(first_lesson, "tutorials/1-first-analyses.md");
EMBED(specs_lesson, "tutorials/2-writing-specs.md");
EMBED(routes_lesson, "tutorials/3-routes-and-edits.md");
EMBED(fusion_lesson, "tutorials/4-fusion.md");
EMBED(kernels_lesson, "tutorials/5-kernels.md");
EMBED(models_lesson, "tutorials/6-push-and-pull.md");
EMBED(frameworks_lesson, "tutorials/7-frameworks.md");
EMBED(trains_sample, "tutorials/trains.csv");
EMBED(detour_sample, "tutorials/detour.csv");

static const char *const lessons[] = {first_lesson,     specs_lesson,   routes_lesson,
                                      fusion_lesson,    kernels_lesson, models_lesson,
                                      frameworks_lesson};

static const struct {
    const char *path, *content;
} samples[] = {
    {"tutorials/trains.csv", trains_sample},
    {"tutorials/detour.csv", detour_sample},
};

size_t lesson_count(void) {
    return COUNT_OF(lessons);
}

const char *lesson_text(size_t index) {
    return lessons[index];
}

const char *lesson_sample(const char *path) {
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        if (strcmp(path, samples[i].path) == 0)
            return samples[i].content;
    return NULL;
}
