// Two passes, after Oppen: one backward measures every group, one forward places the breaks.
#include "lang/print/layout.h"

enum { INDENT_STEP = 2 };

typedef enum { ITEM_TEXT, ITEM_BREAK, ITEM_OPEN, ITEM_CLOSE, ITEM_MARK, ITEM_UNMARK } ItemKind;

struct LayoutItem {
    ItemKind kind;
    GroupKind group;
    const char *text;
    // Of a text, its own. Of a group or a break, all that has to share its line if it stays whole:
    // up to the next break that is not inside something that follows in the same group.
    size_t width;
};

typedef struct {
    GroupKind kind;
    bool broken;
    size_t indent;
} Group;

typedef struct {
    Text text;
    const PrintStyle *style;
    size_t column, line_indent, marks;
    bool has_lines;
} Page;

static void add(Layout *layout, LayoutItem item) {
    ARENA_PUSH(layout->arena, layout->items, layout->count, item);
}

void layout_text(Layout *layout, const char *text, const char *appearance) {
    size_t width = 0;
    for (; *appearance; appearance++)
        width += ((unsigned char)*appearance & 0xC0) != 0x80;
    add(layout, (LayoutItem){.kind = ITEM_TEXT, .text = text, .width = width});
}

void layout_break(Layout *layout) {
    add(layout, (LayoutItem){.kind = ITEM_BREAK});
}

void layout_open(Layout *layout, GroupKind kind) {
    add(layout, (LayoutItem){.kind = ITEM_OPEN, .group = kind});
}

void layout_close(Layout *layout) {
    add(layout, (LayoutItem){.kind = ITEM_CLOSE});
}

void layout_mark(Layout *layout, bool starts) {
    add(layout, (LayoutItem){.kind = starts ? ITEM_MARK : ITEM_UNMARK});
}

// Positions are counted from the end of the text, as if it were one line.
static void measure(Layout *layout) {
    typedef struct {
        size_t after, within; // the first break after the group, and the next one of its own
    } Breaks;
    Breaks *open = ARENA_ARRAY(layout->arena, Breaks, layout->count + 1);
    size_t position = 0, nearest = 0;
    for (size_t i = layout->count; i > 0; i--) {
        LayoutItem *item = &layout->items[i - 1];
        if (item->kind == ITEM_TEXT) {
            position += item->width;
        } else if (item->kind == ITEM_CLOSE) {
            *++open = (Breaks){nearest, nearest};
        } else if (item->kind == ITEM_OPEN) {
            item->width = position - open->after;
            open--;
        } else if (item->kind == ITEM_BREAK) {
            item->width = ++position - open->within;
            open->within = nearest = position;
        }
    }
}

static void add_mark(Page *page, const char *mark) {
    text_add(&page->text, mark ? mark : "");
}

static void start_line(Page *page, size_t indent) {
    const PrintStyle *style = page->style;
    if (page->marks)
        add_mark(page, style->mark_end);
    bool is_latex = style->notation == NOTATION_LATEX;
    text_add(&page->text, is_latex ? " \\\\\n" : "\n");
    text_repeat(&page->text, ' ', is_latex ? style->indent : indent);
    if (is_latex && indent > style->indent)
        text_format(&page->text, "\\hspace*{%zuex}", indent - style->indent);
    if (page->marks)
        add_mark(page, style->mark_start);
    page->column = page->line_indent = indent;
    page->has_lines = true;
}

static bool fits(const Page *page, const LayoutItem *item) {
    return page->style->width == 0 || page->column + item->width <= page->style->width;
}

static Group open_group(const Page *page, const Group *outer, const LayoutItem *item) {
    size_t indent = item->group == GROUP_NESTED ? page->line_indent + INDENT_STEP : page->column;
    if (item->group == GROUP_NESTED && indent < outer->indent + INDENT_STEP &&
        outer->kind != GROUP_NESTED)
        indent = outer->indent + INDENT_STEP;
    // Far to the right, alignment would leave no room for the text.
    size_t margin = page->style->indent, width = page->style->width;
    size_t furthest = width > margin ? margin + (width - margin) * 3 / 5 : margin;
    if (indent > furthest)
        indent =
            page->line_indent + INDENT_STEP < furthest ? page->line_indent + INDENT_STEP : furthest;
    return (Group){item->group, outer->broken && item->group != GROUP_WHOLE && !fits(page, item),
                   indent};
}

void layout_render(Text *out, Layout *layout, const PrintStyle *style) {
    measure(layout);
    Page page = {.style = style, .column = style->indent, .line_indent = style->indent};
    Group *group = ARENA_ARRAY(layout->arena, Group, layout->count + 1);
    *group = (Group){GROUP_FILLED, true, style->indent};
    for (const LayoutItem *item = layout->items; item < layout->items + layout->count; item++) {
        if (item->kind == ITEM_TEXT) {
            text_add(&page.text, item->text);
            page.column += item->width;
        } else if (item->kind == ITEM_OPEN) {
            group[1] = open_group(&page, group, item);
            group++;
        } else if (item->kind == ITEM_CLOSE) {
            group--;
        } else if (item->kind == ITEM_MARK && page.marks++ == 0) {
            add_mark(&page, style->mark_start);
        } else if (item->kind == ITEM_UNMARK && --page.marks == 0) {
            add_mark(&page, style->mark_end);
        } else if (item->kind == ITEM_BREAK && group->broken &&
                   (group->kind != GROUP_FILLED || !fits(&page, item))) {
            start_line(&page, group->indent);
        } else if (item->kind == ITEM_BREAK) {
            text_add(&page.text, style->notation == NOTATION_LATEX ? "\\ " : " ");
            page.column++;
        }
    }
    bool as_array = page.has_lines && style->notation == NOTATION_LATEX;
    text_format(out, "%s%s%s", as_array ? "\\begin{array}[t]{@{}l@{}}" : "",
                text_string(&page.text), as_array ? "\\end{array}" : "");
    text_free(&page.text);
}
