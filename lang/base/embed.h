// EMBED(name, "path/from/the/root") defines `const char name[]`: that file's text, terminated.
// Sources and templates stay real files, which editors and the linter can read.
#pragma once

// NOLINTBEGIN(bugprone-macro-parentheses): `name` is declared, not evaluated
#define EMBED(name, path)                                                                          \
    __asm__(".pushsection .rodata\n.local " #name "\n" #name ":\n.incbin \"" path "\"\n"           \
            ".byte 0\n.popsection");                                                               \
    extern const char name[] __attribute__((visibility("hidden")))
// NOLINTEND(bugprone-macro-parentheses)
