// A thin layer over libxml2's push parser.
#include "exec/graph/read/xml.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <libxml/parserInternals.h>

enum { STEP_BYTES = 1 << 16, MOST_DEPTH = 200, ATTRIBUTE_FIELDS = 5 };

struct Xml {
    const Reader *reader;
    const XmlHandlers *handlers;
    void *state;
    xmlParserCtxtPtr parser;
    size_t lines_skipped, depth;
    const xmlChar **attributes; // name, prefix, namespace, start and end of each
    size_t attribute_count;
    Text text;
    bool at_end;
};

bool xml_error(const Xml *xml, const char *format, ...) {
    Text message = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&message, format, arguments);
    va_end(arguments);
    report_error(xml->reader->report, "%s, line %zu: %s", xml->reader->input->name,
                 xml->lines_skipped + (size_t)xmlSAX2GetLineNumber(xml->parser), message.bytes);
    text_free(&message);
    return false;
}

Slice xml_attribute(const Xml *xml, const char *name) {
    for (size_t i = 0; i < xml->attribute_count; i++) {
        const char *const *fields = (const char *const *)xml->attributes + ATTRIBUTE_FIELDS * i;
        if (strcmp(fields[0], name) == 0)
            return (Slice){fields[3], fields[4]};
    }
    return slice_of("");
}

static void on_open(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                    int namespace_count, const xmlChar **namespaces, int attribute_count,
                    int defaulted_count, const xmlChar **attributes) {
    (void)prefix, (void)uri, (void)namespace_count, (void)namespaces;
    Xml *xml = context;
    xml->attributes = attributes;
    xml->attribute_count = (size_t)attribute_count;
    text_truncate(&xml->text, 0);
    if (++xml->depth > MOST_DEPTH)
        xml_error(xml, "elements are nested more than %d deep", MOST_DEPTH);
    if (defaulted_count) // which would let a short file repeat a long value
        xml_error(xml, "<%s> takes a value from the DOCTYPE, which is not expanded", name);
    if (!xml->reader->report->failed)
        xml->handlers->open(xml->state, xml, (const char *)name);
    xml->attribute_count = 0;
}

static void on_close(void *context, const xmlChar *name, const xmlChar *prefix,
                     const xmlChar *uri) {
    (void)prefix, (void)uri;
    Xml *xml = context;
    xml->depth--;
    if (!xml->reader->report->failed)
        xml->handlers->close(xml->state, xml, (const char *)name,
                             slice_trim(slice_of(text_string(&xml->text))));
    text_truncate(&xml->text, 0);
}

static void on_text(void *context, const xmlChar *text, int length) {
    Xml *xml = context;
    if (xml->text.length + (size_t)length > XML_MAX_TEXT_LENGTH) // libxml2's own for attributes
        xml_error(xml, "a value is longer than the limit of %d bytes", XML_MAX_TEXT_LENGTH);
    else
        text_add_bytes(&xml->text, (const char *)text, (size_t)length);
}

static void on_entity(void *context, const xmlChar *name, int type, const xmlChar *public_id,
                      const xmlChar *system_id, xmlChar *content) {
    (void)type, (void)public_id, (void)system_id, (void)content;
    Xml *xml = context;
    xml_error(xml,
              "the document declares the entity \"%s\"; entities are neither expanded nor fetched",
              name);
    xmlStopParser(xml->parser);
}

static void on_error(void *context, xmlErrorPtr error) {
    const Xml *xml = context;
    if (error->level < XML_ERR_ERROR || error->domain == XML_FROM_NAMESPACE)
        return;
    Slice message = slice_trim(slice_of(error->message ? error->message : "unknown error"));
    if (error->code == XML_ERR_NO_MEMORY)
        reader_out_of_memory(xml->reader);
    else if (xml->at_end && xml->depth)
        xml_error(xml, "the file is cut off: the XML ends inside an element");
    else
        xml_error(xml, "the XML is not well formed: %.*s", (int)slice_length(message),
                  message.start);
}

// The text is UTF-8 by now, whatever its declaration says.
static Slice skip_declaration(Slice text) {
    text = slice_trim(text);
    const char *close = slice_starts(text, "<?xml ") ? slice_find(text, "?>") : NULL;
    return close ? (Slice){close + 2, text.end} : text;
}

bool xml_walk(const Reader *reader, const XmlHandlers *handlers, void *state) {
    Slice rest = skip_declaration(reader->input->text);
    Xml xml = {reader, handlers, state,
               .lines_skipped = slice_line_number(reader->input->text, rest.start) - 1};
    // Without handlers for external subsets and entities, libxml2 has no way to load any.
    xmlSAXHandler sax = {.initialized = XML_SAX2_MAGIC,
                         .startElementNs = on_open,
                         .endElementNs = on_close,
                         .characters = on_text,
                         .cdataBlock = on_text,
                         .ignorableWhitespace = on_text,
                         .entityDecl = on_entity,
                         .serror = (xmlStructuredErrorFunc)on_error};
    xmlInitParser();
    xml.parser = xmlCreatePushParserCtxt(&sax, &xml, NULL, 0, NULL);
    if (!xml.parser)
        return reader_out_of_memory(reader);
    xmlCtxtUseOptions(xml.parser, XML_PARSE_NONET | XML_PARSE_NOENT | XML_PARSE_IGNORE_ENC);
    // Errors of its buffers bypass the parser's handler, and would be printed.
    xmlSetStructuredErrorFunc(&xml, sax.serror);
    while (!xml.at_end && report_continue(reader->report)) {
        size_t size = slice_length(rest) < STEP_BYTES ? slice_length(rest) : STEP_BYTES;
        xml.at_end = !size;
        xmlParseChunk(xml.parser, rest.start, (int)size, xml.at_end);
        rest.start += size;
        report_progress(reader->report, "reading", (double)(rest.start - reader->input->text.start),
                        (double)slice_length(reader->input->text));
    }
    xmlSetStructuredErrorFunc(NULL, NULL);
    if (!xml.parser->wellFormed)
        xml_error(&xml, "the XML is not well formed");
    xmlFreeDoc(xml.parser->myDoc); // which it makes to hold declarations
    xmlFreeParserCtxt(xml.parser);
    text_free(&xml.text);
    return !reader->report->failed;
}

bool xml_has_root(Slice text, const char *name) {
    if (!slice_starts(slice_trim(text), "<"))
        return false;
    for (const char *at = NULL; (at = memchr(text.start, '<', slice_length(text)));) {
        text.start = at + 1;
        if (slice_starts(text, "!--") && !(text.start = slice_find(text, "-->")))
            return false;
        if (at[1] == '?' || at[1] == '!')
            continue;
        Slice tag = {text.start, text.start + strcspn(text.start, " \t\r\n/>")};
        const char *colon = memchr(tag.start, ':', slice_length(tag));
        return slice_is((Slice){colon ? colon + 1 : tag.start, tag.end}, name);
    }
    return false;
}
