// Text inside an XML element or attribute.
#pragma once

#include "exec/graph/slice.h"
#include "lang/base/text.h"

// Control characters, which XML cannot hold, become U+FFFD.
static inline void xml_add_escaped(Text *out, Slice text) {
    static const char *const escapes['>' + 1] = {
        ['&'] = "&amp;", ['<'] = "&lt;",   ['>'] = "&gt;",  ['"'] = "&quot;",
        ['\t'] = "&#9;", ['\n'] = "&#10;", ['\r'] = "&#13;"};
    for (const char *at = text.start; at < text.end; at++) {
        unsigned char byte = (unsigned char)*at;
        if (byte > '>' || (byte >= ' ' && !escapes[byte]))
            continue;
        text_add_bytes(out, text.start, (size_t)(at - text.start));
        text_add(out, escapes[byte] ? escapes[byte] : "\ufffd");
        text.start = at + 1;
    }
    text_add_bytes(out, text.start, slice_length(text));
}
