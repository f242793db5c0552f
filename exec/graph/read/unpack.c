// Peels compression and archives off an input, a layer at a time. gzip goes through zlib, because
// libarchive does not check its checksum and would pass damaged data on.
#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <locale.h>
#define ZLIB_CONST
#include <zlib.h>

#include "exec/graph/read/input.h"
#include "lang/base/memory.h"

enum {
    MOST_LAYERS = 4,
    // Graph files shrink by a factor of 3 to 50. One that grows more than this is a bomb.
    FREE_EXPANSION_BYTES = 256 << 20,
    MOST_EXPANSION = 100,
    MOST_MEMBERS = 10000,
    MOST_LISTED_MEMBERS = 8,
    STEP_BYTES = 1 << 20,
};

typedef struct {
    Input *input;
    const char *member;
    Bytes out;
    size_t limit;
    Report *report;
} Unpacker;

static bool refuse_damaged(const Unpacker *unpacker, const char *reason) {
    return report_error(unpacker->report, "%s is damaged or incomplete: %s", unpacker->input->name,
                        reason ? reason : "it cannot be unpacked");
}

static bool refuse_archive(const Unpacker *unpacker, struct archive *archive) {
    if (archive_errno(archive) == ENOMEM)
        return report_out_of_memory(unpacker->report, "unpacking");
    // Asking an archive that has no format yet jumps through a stray pointer.
    if (archive_format(archive) && archive_read_has_encrypted_entries(archive) > 0)
        return report_error(unpacker->report, "%s is encrypted; unpack it first",
                            unpacker->input->name);
    return refuse_damaged(unpacker, archive_error_string(archive));
}

static bool refuse_expansion(const Unpacker *unpacker) {
    return report_error(unpacker->report,
                        "%s expands to more than the limit of %d MiB plus %d times its size; "
                        "unpack it first if it is sound",
                        unpacker->input->name, FREE_EXPANSION_BYTES >> 20, MOST_EXPANSION);
}

// Makes room for a step, having read `consumed` bytes.
static bool prepare_step(Unpacker *unpacker, size_t consumed) {
    report_progress(unpacker->report, "unpacking", (double)consumed,
                    (double)unpacker->input->bytes.size);
    if (unpacker->out.size > unpacker->limit)
        return refuse_expansion(unpacker);
    return report_continue(unpacker->report) &&
           (bytes_reserve(&unpacker->out, STEP_BYTES) ||
            report_out_of_memory(unpacker->report, "unpacking"));
}

static void drop_suffix(Text *name) {
    const char *dot = strrchr(text_string(name), '.');
    static const char *const suffixes[] = {".gz", ".bz2", ".xz", ".zst", ".lz4", NULL};
    if (dot && slice_among(slice_of(dot), suffixes))
        text_truncate(name, (size_t)(dot - name->bytes));
}

static bool gunzip(Unpacker *unpacker) {
    const Bytes *in = &unpacker->input->bytes;
    Bytes *out = &unpacker->out;
    z_stream stream = {0};
    if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK)
        return report_out_of_memory(unpacker->report, "unpacking");
    size_t consumed = 0;
    while (prepare_step(unpacker, consumed)) {
        stream.next_in = (const Bytef *)in->bytes + consumed;
        stream.avail_in =
            in->size - consumed < STEP_BYTES ? (uInt)(in->size - consumed) : STEP_BYTES;
        stream.next_out = (Bytef *)out->bytes + out->size;
        stream.avail_out = STEP_BYTES;
        int status = inflate(&stream, Z_NO_FLUSH);
        consumed = (size_t)((const char *)stream.next_in - in->bytes);
        out->size += STEP_BYTES - stream.avail_out;
        if (status == Z_STREAM_END) { // padding or another stream may follow
            while (consumed < in->size && !in->bytes[consumed])
                consumed++;
            if (consumed == in->size)
                break;
            inflateReset(&stream);
        } else if (status == Z_MEM_ERROR) {
            report_out_of_memory(unpacker->report, "unpacking");
        } else if (status != Z_OK) {
            refuse_damaged(unpacker,
                           status == Z_BUF_ERROR ? "the gzip data is truncated" : stream.msg);
        }
    }
    inflateEnd(&stream);
    drop_suffix(&unpacker->input->inner_name);
    return !unpacker->report->failed;
}

// libarchive answers with a warning if it lacks a library and would run a program instead.
static bool support_filters(struct archive *archive) {
    return archive_read_support_filter_bzip2(archive) == ARCHIVE_OK &&
           archive_read_support_filter_xz(archive) == ARCHIVE_OK &&
           archive_read_support_filter_zstd(archive) == ARCHIVE_OK &&
           archive_read_support_filter_lz4(archive) == ARCHIVE_OK;
}

static struct archive *open_archive(const Unpacker *unpacker, bool has_members) {
    struct archive *archive = archive_read_new();
    if (!archive) {
        report_out_of_memory(unpacker->report, "unpacking");
        return NULL;
    }
    if (has_members) {
        archive_read_support_format_zip(archive);
        archive_read_support_format_tar(archive);
        archive_read_support_format_7zip(archive);
    } else {
        archive_read_support_format_raw(archive);
        archive_read_support_format_empty(archive);
    }
    const Bytes *in = &unpacker->input->bytes;
    if (!has_members && !support_filters(archive))
        report_error(unpacker->report, "this libarchive lacks a decompressor; unpack %s first",
                     unpacker->input->name);
    else if (archive_read_open_memory(archive, in->bytes, in->size) == ARCHIVE_OK)
        return archive;
    else
        refuse_archive(unpacker, archive);
    archive_read_free(archive);
    return NULL;
}

// Null at the end, or with an error.
static struct archive_entry *next_entry(const Unpacker *unpacker, struct archive *archive) {
    struct archive_entry *entry = NULL;
    int status = archive_read_next_header(archive, &entry);
    if (status == ARCHIVE_OK || status == ARCHIVE_WARN) // a warning is about the name's encoding
        return entry;
    if (status != ARCHIVE_EOF)
        refuse_archive(unpacker, archive);
    return NULL;
}

static bool extract(Unpacker *unpacker, bool has_members, size_t index) {
    struct archive *archive = open_archive(unpacker, has_members);
    bool more = archive != NULL;
    for (size_t i = 0; more && i <= index; i++)
        more = next_entry(unpacker, archive) != NULL;
    while (more && prepare_step(unpacker, (size_t)archive_filter_bytes(archive, -1))) {
        la_ssize_t count =
            archive_read_data(archive, unpacker->out.bytes + unpacker->out.size, STEP_BYTES);
        if (count < 0)
            refuse_archive(unpacker, archive);
        more = count > 0;
        unpacker->out.size += more ? (size_t)count : 0;
    }
    archive_read_free(archive);
    return !unpacker->report->failed && prepare_step(unpacker, 0);
}

static bool decompress(Unpacker *unpacker) {
    drop_suffix(&unpacker->input->inner_name);
    return extract(unpacker, false, 0);
}

// How likely a member is to be the graph; 0 if it surely is not.
static int rank_member(const char *path, const char *wanted) {
    static const char *const asides[] = {".",     "readme", "license", "licence",
                                         "meta.", "ent.",   "rel."};
    static const char *const documents[] = {".html", ".md", ".pdf", ".properties", ".v", NULL};
    const char *name = basename(path), *dot = strrchr(name, '.');
    if (wanted)
        return strcmp(path, wanted) == 0 ? 2 : strcmp(name, wanted) == 0;
    for (size_t i = 0; i < COUNT_OF(asides); i++)
        if (slice_starts(slice_of(name), asides[i]))
            return 0;
    if (dot && slice_among(slice_of(dot), documents))
        return 0;
    // KONECT has NAME/out.NAME, and SuiteSparse has NAME/NAME.mtx beside NAME/NAME_coord.mtx.
    if (slice_starts(slice_of(name), "out.") ||
        (dot && name - path == dot - name + 1 && strcmp(dot, ".mtx") == 0 &&
         strncmp(path, name, (size_t)(dot - name)) == 0))
        return 3;
    // Beside a file in a format that is only for graphs, a .txt is its description.
    static const char *const graphs[] = {".gml", ".graphml", ".gexf", ".net", ".paj",   ".mtx",
                                         ".gr",  ".graph",   ".dl",   ".e",   ".edges", NULL};
    return dot && slice_among(slice_of(dot), graphs) ? 2 : 1;
}

typedef struct {
    size_t files, best_index, ties;
    int best_rank;
    Text listing;
} Members;

static void list_members(Unpacker *unpacker, struct archive *archive, Members *members) {
    struct archive_entry *entry = NULL;
    Text *name = &unpacker->input->inner_name;
    for (size_t index = 0;
         report_continue(unpacker->report) && (entry = next_entry(unpacker, archive)); index++) {
        const char *path =
            archive_entry_pathname(entry) ? archive_entry_pathname(entry) : "unnamed";
        if (index == MOST_MEMBERS)
            report_error(unpacker->report, "%s has more than %d members", unpacker->input->name,
                         MOST_MEMBERS);
        if (strcmp(path, "[Content_Types].xml") == 0 || strcmp(path, "mimetype") == 0)
            report_error(unpacker->report,
                         "%s is a spreadsheet or a document; save its edges as CSV",
                         unpacker->input->name);
        if (archive_entry_filetype(entry) != AE_IFREG)
            continue;
        if (members->files++ < MOST_LISTED_MEMBERS)
            text_format(&members->listing, "%s%s", members->listing.length ? ", " : "", path);
        int rank = rank_member(path, unpacker->member);
        members->ties += rank == members->best_rank;
        if (rank > members->best_rank) {
            *members = (Members){members->files, index, 0, rank, members->listing};
            text_truncate(name, 0);
            text_add(name, basename(path));
        }
    }
}

static bool take_member(Unpacker *unpacker) {
    Report *report = unpacker->report;
    const Input *input = unpacker->input;
    Members members = {0};
    // libarchive gives names in the locale's encoding, and none that it cannot spell.
    locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0), usual = uselocale(utf8);
    struct archive *archive = open_archive(unpacker, true);
    if (archive)
        list_members(unpacker, archive, &members);
    archive_read_free(archive);
    uselocale(usual);
    if (utf8)
        freelocale(utf8);
    if (!members.best_rank || members.ties)
        report_error(report, "%s holds %s; choose with member=NAME among: %s%s", input->name,
                     members.best_rank  ? "several files that could be the graph"
                     : unpacker->member ? "no such member"
                                        : "no graph file",
                     text_string(&members.listing),
                     members.files > MOST_LISTED_MEMBERS ? ", ..." : "");
    else if (members.files > 1 && !unpacker->member && !report->failed)
        report_note(report, "reading %s, one of %zu files in %s; member=NAME chooses another",
                    text_string(&input->inner_name), members.files, input->name);
    text_free(&members.listing);
    unpacker->member = NULL;
    return !report->failed && extract(unpacker, true, members.best_index);
}

typedef struct {
    size_t offset, length;
    const char *magic;
    bool (*unpack)(Unpacker *unpacker);
} Layer;

static const Layer layers[] = {
    {0, 2, "\x1f\x8b", gunzip},
    {4, 6, "1AY&SY", decompress}, // the first block of bzip2
    {0, 6, "\3757zXZ", decompress},
    {0, 4, "\x28\xb5\x2f\xfd", decompress},
    {0, 4, "\x50\x2a\x4d\x18", decompress}, // as parallel zstd starts
    {0, 4, "\x04\x22\x4d\x18", decompress},
    {0, 4, "PK\3\4", take_member},
    {0, 4, "7z\xbc\xaf", take_member},
    {257, 6, "ustar", take_member},
    {257, 8, "ustar  ", take_member},
};

static const Layer *find_layer(const Bytes *bytes) {
    for (size_t i = 0; i < COUNT_OF(layers); i++)
        if (bytes->size >= layers[i].offset + layers[i].length &&
            memcmp(bytes->bytes + layers[i].offset, layers[i].magic, layers[i].length) == 0)
            return &layers[i];
    return NULL;
}

bool input_unpack(Input *input, const char *member, Report *report) {
    Unpacker unpacker = {.input = input,
                         .member = member,
                         .report = report,
                         .limit = FREE_EXPANSION_BYTES + MOST_EXPANSION * input->bytes.size};
    const Layer *layer = NULL;
    for (int depth = 0; (layer = find_layer(&input->bytes)); depth++) {
        if (depth == MOST_LAYERS)
            return report_error(report, "%s is packed more than %d times over", input->name,
                                MOST_LAYERS);
        unpacker.out = (Bytes){0};
        bool done = layer->unpack(&unpacker);
        bytes_free(&input->bytes);
        input->bytes = unpacker.out;
        if (!done)
            return false;
        memset(input->bytes.bytes + input->bytes.size, 0, INPUT_PADDING); // decoders scribble there
    }
    return !unpacker.member ||
           report_error(report, "member=%s: %s is not an archive", member, input->name);
}
