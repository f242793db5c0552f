// Streams an XML document through libxml2. Nothing is fetched, and a document that declares
// entities is refused, so nothing expands either.
#pragma once

#include "exec/graph/read/reader.h"

typedef struct Xml Xml;

// Names come without their namespace prefix. `text` is what stands before an end tag, back to the
// tag before it, trimmed. A handler stops the walk by setting the report's error.
typedef struct {
    void (*open)(void *state, Xml *xml, const char *name);
    void (*close)(void *state, Xml *xml, const char *name, Slice text);
} XmlHandlers;

bool xml_walk(const Reader *reader, const XmlHandlers *handlers, void *state);
// Of the element being opened. Empty if it has no such attribute.
Slice xml_attribute(const Xml *xml, const char *name);
// An error at the current line. Returns false.
__attribute__((format(printf, 2, 3))) bool xml_error(const Xml *xml, const char *format, ...);
// Whether the document's root element has this name.
bool xml_has_root(Slice text, const char *name);
