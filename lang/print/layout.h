// Line breaking. Text is added in nested groups, with the places where a line may break; a group
// that does not fit breaks at all of its own places, and its inner groups then try again.
#pragma once

#include "lang/print.h"

typedef struct LayoutItem LayoutItem;

typedef struct {
    Arena *arena;
    LayoutItem *items;
    size_t count;
} Layout; // start from {.arena = arena}

typedef enum {
    GROUP_NESTED,  // further lines are indented from the line that it starts on
    GROUP_ALIGNED, // they start below its first character
    GROUP_FILLED,  // aligned, and breaking only where the next piece does not fit
    GROUP_WHOLE,   // it never breaks
} GroupKind;

// `text` must outlive the layout. It takes up the room of `appearance`.
void layout_text(Layout *layout, const char *text, const char *appearance);
// A blank, or a new line.
void layout_break(Layout *layout);
void layout_open(Layout *layout, GroupKind kind);
void layout_close(Layout *layout);
// Starts or ends a stretch that is enclosed in the style's marks, line by line.
void layout_mark(Layout *layout, bool starts);

void layout_render(Text *out, Layout *layout, const PrintStyle *style);
