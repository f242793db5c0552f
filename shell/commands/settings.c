// :set and :timer. A setting is a row: its name, its kind, and where it is kept.
#include "shell/commands/settings.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "backends/emit.h"
#include "exec/system/threads.h"
#include "lang/base/memory.h"
#include "shell/commands/commands.h"
#include "shell/commands/watch.h"
#include "shell/render/display.h"

enum {
    MOST_THREADS = 1024,
    MOST_RANKS = 1 << 20,
    MOST_DIGITS = 17,
    MOST_WIDTH = 100000,
    MOST_ROWS = 1000000000
};

typedef struct Setting Setting;

// How values of one kind are read and shown. `field` is where the setting is kept.
typedef struct {
    bool (*read)(Call *call, const Setting *setting, void *field, const char *word);
    void (*show)(Text *out, const Session *session, const Setting *setting, const void *field);
} Kind;

struct Setting {
    const char *name;
    const Kind *kind;
    size_t offset;                     // within Settings
    const char *const *(*words)(void); // the values that are words, ended by null
    long most;                         // of a whole number
    const char *meaning;
};

static const char *const *switch_words(void) {
    static const char *const words[] = {"off", "on", NULL};
    return words;
}

static const char *const *model_words(void) {
    static const char *const words[] = {"auto",  "pull+",    "pull-", "push+",
                                        "push-", "rollback", NULL};
    return words;
}

static const char *const *native_words(void) {
    static const char *const words[] = {"auto", "on", "off", NULL};
    return words;
}

static const char *const *notation_words(void) {
    static const char *const words[] = {"auto", "ascii", "unicode", NULL};
    return words;
}

static const char *const *limit_words(void) {
    static const char *const words[] = {"auto", "all", NULL}; // LIMIT_AUTO, LIMIT_NONE
    return words;
}

static bool refuse(Call *call, const Setting *setting, const char *wanted, const char *word) {
    return report_error(call->report, "%s takes %s, not '%s'", setting->name, wanted, word);
}

static bool refuse_word(Call *call, const Setting *setting, const char *word) {
    Text list = {0};
    word_add_list(&list, settings_choices(&call->arena, call->session, setting->name));
    return refuse(call, setting, text_finish(&list, &call->arena), word);
}

static bool read_choice(Call *call, const Setting *setting, void *field, const char *word) {
    int index = word_index(word, setting->words());
    if (index < 0)
        return refuse_word(call, setting, word);
    *(unsigned *)field = (unsigned)index;
    return true;
}

static void show_choice(Text *out, const Session *session, const Setting *setting,
                        const void *field) {
    (void)session;
    text_add(out, setting->words()[*(const unsigned *)field]);
}

static bool read_switch(Call *call, const Setting *setting, void *field, const char *word) {
    unsigned index = *(bool *)field;
    bool known = read_choice(call, setting, &index, word);
    *(bool *)field = index;
    return known;
}

static void show_switch(Text *out, const Session *session, const Setting *setting,
                        const void *field) {
    show_choice(out, session, setting, &(unsigned){*(const bool *)field});
}

static bool read_number(Call *call, const Setting *setting, void *field, const char *word) {
    int index = setting->words ? word_index(word, setting->words()) : -1;
    long number = LIMIT_AUTO + index;
    if (index < 0 && !word_to_integer(word, 1, setting->most, &number))
        return refuse(call, setting,
                      arena_format(&call->arena, "%sa whole number from 1 to %ld",
                                   setting->words ? "auto, all or " : "", setting->most),
                      word);
    *(int *)field = (int)number;
    return true;
}

static bool read_threads(Call *call, const Setting *setting, void *field, const char *word) {
    int wanted = 0, started = omp_get_max_threads();
    if (!read_number(call, setting, &wanted, word))
        return false;
    int most = started + threads_possible(wanted - started);
    if (most < wanted)
        return report_error(call->report, "the system has room for only %d of %d threads", most,
                            wanted);
    *(int *)field = wanted;
    return true;
}

static void show_number(Text *out, const Session *session, const Setting *setting,
                        const void *field) {
    (void)session;
    int number = *(const int *)field;
    if (number <= LIMIT_NONE && setting->words)
        text_add(out, setting->words()[number - LIMIT_AUTO]);
    else
        text_format(out, "%d", number);
}

static bool read_real(Call *call, const Setting *setting, void *field, const char *word) {
    char *end;
    double real = strtod(word, &end);
    if (end == word || *end || !isfinite(real) || real <= 0)
        return refuse(call, setting, "a number above zero", word);
    *(double *)field = real;
    return true;
}

static void show_real(Text *out, const Session *session, const Setting *setting,
                      const void *field) {
    (void)session, (void)setting;
    text_add_real(out, *(const double *)field);
}

// A name from a list, or null for the setting's default word.
static const char *default_word(const Setting *setting) {
    return setting->words == emit_frameworks ? "builtin" : "auto";
}

static bool read_name(Call *call, const Setting *setting, void *field, const char *word) {
    int index = word_index(word, setting->words());
    if (index < 0 && strcmp(word, default_word(setting)) != 0)
        return refuse_word(call, setting, word);
    *(const char **)field = index < 0 ? NULL : setting->words()[index];
    return true;
}

static void show_name(Text *out, const Session *session, const Setting *setting,
                      const void *field) {
    (void)session;
    const char *name = *(const char *const *)field;
    text_add(out, name ? name : default_word(setting));
}

// A command line is kept as written, for exec/remote/ to split. "none" or "" clears it.
static bool read_command(Call *call, const Setting *setting, void *field, const char *line) {
    (void)call, (void)setting;
    text_truncate(field, 0);
    if (strcmp(line, "none") != 0 && strcmp(line, "\"\"") != 0)
        text_add(field, line);
    return true;
}

static void show_command(Text *out, const Session *session, const Setting *setting,
                         const void *field) {
    (void)session, (void)setting;
    text_add(out, *text_string(field) ? text_string(field) : "none");
}

// These two are kept in the graph, and so are part of its recipe.
static bool is_weight(const Setting *setting) {
    return strcmp(setting->name, "weight") == 0;
}

static bool read_attribute(Call *call, const Setting *setting, void *field, const char *word) {
    (void)field;
    Session *session = call->session;
    if (!call_expect_settled_graph(call) ||
        !(is_weight(setting) ? graph_set_weight : graph_set_capacity)(session->graph, word,
                                                                      call->report))
        return false;
    call_record(call, ":set", 2, (const char *[]){setting->name, word});
    return watches_update(call, NULL);
}

static void show_attribute(Text *out, const Session *session, const Setting *setting,
                           const void *field) {
    (void)field;
    const Schema *schema = session->graph ? &session->graph->schema : NULL;
    int index = !schema ? NO_ATTRIBUTE : is_weight(setting) ? schema->weight : schema->capacity;
    if (index == NO_ATTRIBUTE)
        text_add(out, "none");
    else
        word_quote(out, schema->edge_attributes[index].name);
}

static const Kind choice_kind = {read_choice, show_choice};
static const Kind switch_kind = {read_switch, show_switch};
static const Kind number_kind = {read_number, show_number};
static const Kind threads_kind = {read_threads, show_number};
static const Kind real_kind = {read_real, show_real};
static const Kind name_kind = {read_name, show_name};
static const Kind command_kind = {read_command, show_command};
static const Kind attribute_kind = {read_attribute, show_attribute};

#define AT(field) offsetof(Settings, field)

// clang-format off
static const Setting table[] = {
    {"fusion", &switch_kind, AT(engine.fusion), switch_words, 0,
     "share traversals between reductions"},
    {"model", &choice_kind, AT(engine.model), model_words, 0,
     "how to iterate; auto lets the proofs choose"},
    {"schedule", &name_kind, AT(engine.schedule), engine_schedule_names, 0,
     "under model auto, one to prefer where it is sound"},
    {"async", &switch_kind, AT(engine.asynchronous), switch_words, 0,
     "let an iteration see its own updates"},
    {"native", &choice_kind, AT(engine.native), native_words, 0,
     "compile kernels to machine code"},
    {"threads", &threads_kind, AT(engine.threads), NULL, MOST_THREADS,
     "how many threads a query uses"},
    {"tolerance", &real_kind, AT(engine.tolerance), NULL, 0,
     "total change below which reals have converged"},
    {"weight", &attribute_kind, 0, NULL, 0,
     "the edge attribute that weight reads"},
    {"capacity", &attribute_kind, 0, NULL, 0,
     "the edge attribute that capacity reads"},
    {"engine", &name_kind, AT(framework), emit_frameworks, 0,
     "what runs queries: builtin, or a framework"},
    {"ranks", &number_kind, AT(ranks), NULL, MOST_RANKS,
     "how many processes a framework uses"},
    {"runner", &command_kind, AT(runner), NULL, 0,
     "your command that builds and starts a framework's program"},
    {"launcher", &command_kind, AT(launcher), NULL, 0,
     "what starts combblas programs, if not mpirun"},
    {"format", &choice_kind, AT(format), render_format_names, 0,
     "of answers"},
    {"rows", &number_kind, AT(rows), limit_words, MOST_ROWS,
     "most rows that a table shows"},
    {"width", &number_kind, AT(width), limit_words, MOST_WIDTH,
     "most characters on a line of a table"},
    {"digits", &number_kind, AT(digits), limit_words, MOST_DIGITS,
     "significant digits of inexact reals in a table"},
    {"notation", &choice_kind, AT(notation), notation_words, 0,
     "the paper's symbols, or plain ASCII"},
    {"guard", &switch_kind, AT(guard), switch_words, 0,
     "keep spreadsheets from running CSV text as formulas"},
    {"timer", &switch_kind, AT(timer), switch_words, 0,
     "show how long each statement takes"},
    {"echo", &switch_kind, AT(echo), switch_words, 0,
     "print each line of a script before running it"},
};
// clang-format on

static const Setting *find(const char *name) {
    for (size_t i = 0; i < COUNT_OF(table); i++)
        if (strcmp(table[i].name, name) == 0)
            return &table[i];
    return NULL;
}

const char *const *settings_names(Arena *arena) {
    const char **names = ARENA_ARRAY(arena, const char *, COUNT_OF(table) + 1);
    for (size_t i = 0; i < COUNT_OF(table); i++)
        names[i] = table[i].name;
    return names;
}

const char *const *settings_choices(Arena *arena, const Session *session, const char *name) {
    const Setting *setting = find(name);
    const char **choices = NULL;
    size_t count = 0;
    if (setting && setting->kind == &name_kind)
        ARENA_PUSH(arena, choices, count, default_word(setting));
    for (size_t i = 0; setting && setting->words && setting->words()[i]; i++)
        ARENA_PUSH(arena, choices, count, setting->words()[i]);
    if (setting && setting->kind == &attribute_kind && session->graph) {
        const Schema *schema = &session->graph->schema;
        for (size_t i = 0; i < schema->edge_attribute_count; i++)
            if (type_is_number(schema->edge_attributes[i].type))
                ARENA_PUSH(arena, choices, count, schema->edge_attributes[i].name);
    }
    ARENA_PUSH(arena, choices, count, NULL);
    return choices;
}

static const char *shown(Arena *arena, const Session *session, const Settings *settings,
                         const Setting *setting) {
    Text text = {0};
    setting->kind->show(&text, session, setting, (const char *)settings + setting->offset);
    return text_finish(&text, arena);
}

void settings_add_script(Text *out, const Session *session) {
    Arena arena = {0};
    Settings defaults = session_default_settings();
    for (const Setting *setting = table; setting < table + COUNT_OF(table); setting++) {
        const char *value = shown(&arena, session, &session->settings, setting);
        if (strcmp(value, shown(&arena, session, &defaults, setting)) != 0)
            text_format(out, ":set %s %s\n", setting->name, value);
    }
    arena_free(&arena);
}

static void add_line(Call *call, const Setting *setting) {
    enum { NAME_WIDTH = 11, VALUE_WIDTH = 10 };
    display_add_padded(&call->out, setting->name, NAME_WIDTH);
    display_add_padded(&call->out,
                       shown(&call->arena, call->session, &call->session->settings, setting),
                       VALUE_WIDTH);
    text_format(&call->out, " " STYLE_FAINT "%s" STYLE_END "\n", setting->meaning);
}

// Names of schedules and attributes may have blanks, and need no quotes.
static const char *joined_words(Call *call) {
    Text joined = {0};
    for (const char *word; (word = call_word(call));)
        text_format(&joined, "%s%s", joined.length ? " " : "", word);
    return text_finish(&joined, &call->arena);
}

static bool change(Call *call, const Setting *setting) {
    const char *value = setting->kind == &command_kind ? call_rest(call) : joined_words(call);
    return setting->kind->read(call, setting, (char *)&call->session->settings + setting->offset,
                               value);
}

bool command_set(Call *call) {
    const char *name = call_word(call);
    if (!name) {
        for (size_t i = 0; i < COUNT_OF(table); i++)
            add_line(call, &table[i]);
        return true;
    }
    const Setting *setting = find(name);
    if (!setting)
        return call_unknown(call, "setting", name, settings_names(&call->arena));
    if (call_has_more(call))
        return change(call, setting);
    add_line(call, setting);
    return true;
}

const char *const *timer_words(Arena *arena) {
    (void)arena;
    return switch_words();
}

bool command_timer(Call *call) {
    if (call_has_more(call))
        return change(call, find("timer"));
    call->session->settings.timer = !call->session->settings.timer;
    report_note(call->report, "the timer is %s", switch_words()[call->session->settings.timer]);
    return true;
}
