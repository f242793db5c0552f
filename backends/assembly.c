// Splits C++ text into paragraphs and keeps those that a program reaches by name. The text is ours
// and formatted, so a look at a paragraph's first words is enough to find what it defines.
#include "backends/assembly.h"

#include <ctype.h>
#include <string.h>

#include "lang/base/embed.h"
#include "lang/base/memory.h"

EMBED(scalar_text, "backends/scalar.h");
EMBED(runtime_text, "backends/templates/runtime.hpp");

#define FLAG(name) [FLAG_##name] = #name
static const char *const FLAG_NAMES[FLAG_COUNT] = {
    FLAG(PAYLOAD_PLAIN),   FLAG(PAYLOAD_WEIGHTED), FLAG(PAYLOAD_NUMBERED), FLAG(VARIANT_PUSH),
    FLAG(VARIANT_PULL),    FLAG(ANY_BACKWARD),     FLAG(ANY_FIRST_WINS),   FLAG(ANY_TEARS),
    FLAG(ANY_SOURCE_ONLY), FLAG(ANY_ADDS_REALS),   FLAG(ANY_ENDS),         FLAG(ATOMICS),
    FLAG(FUSED_RECOMPUTE),
};

typedef struct {
    const char *text; // ends with one line break
    const char *name; // null if it is always printed
    bool used, moved;
} Paragraph;

typedef struct {
    Paragraph *items;
    size_t count;
} Paragraphs;

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static const char *next_line(const char *text) {
    text += strcspn(text, "\n");
    return *text ? text + 1 : text;
}

static size_t word_length(const char *text) {
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_')
        length++;
    return length;
}

static bool is_word(const char *text, const char *word) {
    return starts_with(text, word) && word_length(text) == strlen(word);
}

// Copies lines up to the #endif that closes them, or to the end; returns where that is.
static const char *resolve(const char *line, const bool *flags, bool wanted, bool ours, bool taken,
                           Text *out) {
    while (*line && !starts_with(line, "#endif")) {
        const char *next = next_line(line);
        size_t flag = FLAG_COUNT;
        bool negated = starts_with(line, "#if !");
        if (starts_with(line, "#if "))
            for (flag = 0; flag < FLAG_COUNT && !is_word(line + 4 + negated, FLAG_NAMES[flag]);)
                flag++;
        bool printing = wanted && taken, known = flag < FLAG_COUNT;
        if (ours && starts_with(line, "#else"))
            taken = !taken;
        else if (printing && !known)
            text_add_bytes(out, line, (size_t)(next - line));
        if (starts_with(line, "#if")) {
            const char *end =
                resolve(next, flags, printing, known, !known || flags[flag] != negated, out);
            next = next_line(end);
            if (printing && !known)
                text_add_bytes(out, end, (size_t)(next - end));
        }
        line = next;
    }
    return line;
}

const char *template_resolve(Arena *arena, const char *text, const bool flags[FLAG_COUNT]) {
    while (starts_with(text, "//"))
        text = next_line(text);
    Text out = {0};
    resolve(text + strspn(text, "\n"), flags, true, false, true, &out);
    return text_finish(&out, arena);
}

static const char *after_angles(const char *text) {
    for (int depth = 0; *text;) {
        depth += (*text == '<') - (*text == '>');
        if (*text++ == '>' && depth == 0)
            break;
    }
    return text;
}

static const char *defined_name(Arena *arena, const char *text) {
    while (starts_with(text, "//"))
        text = next_line(text);
    if (is_word(text, "template"))
        text = after_angles(text);
    if (starts_with(text, "[[noreturn]]"))
        text += strlen("[[noreturn]]");
    text += strspn(text, " \n");
    if (is_word(text, "struct") || is_word(text, "class") || is_word(text, "using")) {
        text += word_length(text) + 1;
        bool named = text[word_length(text)] == ' ' && !is_word(text, "namespace");
        return named ? arena_string(arena, text, word_length(text)) : NULL;
    }
    if (!is_word(text, "static"))
        return NULL;
    const char *name = text;
    while (*text && !strchr("(=;{[", *text)) {
        size_t length = word_length(text);
        name = length ? text : name;
        text = *text == '<' ? after_angles(text) : text + length + !length;
    }
    return is_word(name, "operator") ? NULL : arena_string(arena, name, word_length(name));
}

static void split(Arena *arena, const char *text, Paragraphs *paragraphs) {
    while (*(text += strspn(text, "\n"))) {
        const char *end = strstr(text, "\n\n");
        while (end && (end[2] == ' ' || starts_with(end + 2, "#pragma omp") ||
                       starts_with(end + 2, "public:") || starts_with(end + 2, "private:")))
            end = strstr(end + 2, "\n\n");
        size_t length = end ? (size_t)(end - text) + 1 : strlen(text);
        Paragraph paragraph = {.text = arena_string(arena, text, length)};
        paragraph.name = defined_name(arena, paragraph.text);
        ARENA_PUSH(arena, paragraphs->items, paragraphs->count, paragraph);
        text += length;
    }
}

static const char *after_quoted(const char *text) {
    char quote = *text++;
    for (; *text && *text != quote; text++)
        text += *text == '\\' && text[1];
    return *text ? text + 1 : text;
}

static void use(Paragraphs *all, Paragraph *paragraph) {
    if (paragraph->used)
        return;
    paragraph->used = true;
    for (const char *text = paragraph->text; *text;) {
        size_t length = word_length(text);
        for (size_t i = 0; length && i < all->count; i++)
            if (all->items[i].name && is_word(text, all->items[i].name))
                use(all, &all->items[i]);
        if (starts_with(text, "//"))
            text = next_line(text);
        else if (*text == '"' || *text == '\'')
            text = after_quoted(text);
        else if (*text == '.') // a member
            text += 1 + word_length(text + 1);
        else
            text += length + !length;
    }
}

static void add_heading(Arena *arena, Paragraphs *all, const char *title) {
    ARENA_PUSH(arena, all->items, all->count,
               (Paragraph){.text = arena_format(arena, "// ======== %s ========\n", title)});
}

static Paragraphs read_library(Arena *arena, const bool *flags) {
    Paragraphs library = {0};
    split(arena, template_resolve(arena, strstr(scalar_text, "#define"), flags), &library);
    split(arena, template_resolve(arena, runtime_text, flags), &library);
    return library;
}

const char *const *template_names(Arena *arena, const Framework *framework) {
    Paragraphs all = {0};
    for (int value = 0; value <= 1; value++) {
        bool flags[FLAG_COUNT];
        for (size_t i = 0; i < FLAG_COUNT; i++)
            flags[i] = value;
        split(arena, template_resolve(arena, framework->template_text, flags), &all);
    }
    split(arena, scalar_text, &all);
    split(arena, runtime_text, &all);
    const char **names = ARENA_ARRAY(arena, const char *, all.count + 1);
    for (size_t i = 0, count = 0; i < all.count; i++)
        if (all.items[i].name)
            names[count++] = all.items[i].name;
    return names;
}

// Has the template's paragraphs take the place of the library's.
static void override(Paragraphs *library, Paragraphs *own) {
    for (size_t i = 0; i < library->count; i++)
        for (size_t j = 0; library->items[i].name && j < own->count; j++)
            if (own->items[j].name && strcmp(own->items[j].name, library->items[i].name) == 0) {
                library->items[i].text = own->items[j].text;
                own->items[j].moved = true;
            }
}

static void add_library(Arena *arena, Paragraphs *all, const Paragraphs *library, bool headers) {
    for (size_t i = 0; i < library->count; i++)
        if (starts_with(library->items[i].text, "#include") == headers)
            ARENA_PUSH(arena, all->items, all->count, library->items[i]);
}

void template_assemble(Arena *arena, const Framework *framework, const bool flags[FLAG_COUNT],
                       const char *shared, const char *query, Text *out) {
    Paragraphs library = read_library(arena, flags), own = {0}, all = {0};
    split(arena, template_resolve(arena, framework->template_text, flags), &own);
    override(&library, &own);
    for (size_t i = 0; i < own.count; i++) {
        const char *text = own.items[i].text;
        if (starts_with(text, "// @headers")) {
            add_library(arena, &all, &library, true);
        } else if (starts_with(text, "// @shared")) {
            add_heading(arena, &all, "Support that does not depend on the query");
            add_library(arena, &all, &library, false);
            add_heading(arena, &all, "The query's input, and the facts assumed of it");
            ARENA_PUSH(arena, all.items, all.count, (Paragraph){.text = shared});
            add_heading(arena, &all, arena_format(arena, "Traversals on %s", framework->title));
        } else if (starts_with(text, "// @query")) {
            add_heading(arena, &all, "The query's kernels and rounds");
            ARENA_PUSH(arena, all.items, all.count, (Paragraph){.text = query});
        } else if (!own.items[i].moved) {
            ARENA_PUSH(arena, all.items, all.count, own.items[i]);
        }
    }
    for (size_t i = 0; i < all.count; i++)
        if (!all.items[i].name)
            use(&all, &all.items[i]);
    for (size_t i = 0; i < all.count; i++)
        if (all.items[i].used)
            text_format(out, "\n%s", all.items[i].text);
}
