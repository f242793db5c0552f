# make        builds ./grafsh
# make run    installs what is missing, builds, and opens a prompt on a sample graph
# make test   installs what is missing and runs the tests, plain and then under the sanitizers
# make bench  runs the benchmarks; see docs/performance.md for GAP, DATA, LARGE and ONLY
# make fuzz   fuzzes the parser and the readers, each for FUZZ_SECONDS; ONLY names some of them
# make sanitized  builds build/sanitized/grafsh, which compiles its kernels that way too
# make lint   checks format, lints, and compiles with warnings as errors
# make install, make uninstall  honour PREFIX and DESTDIR; make deb builds a Debian package
# make transcripts [PAGES=docs/x.md]  rewrites the output shown in the README, docs and lessons

FOLDERS := lang fusion synth backends exec shell
BUILD ?= build
PROGRAM ?= grafsh
PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/^.define VERSION "\(.*\)"/\1/p' shell/main.c)
LIBRARIES := z3 igraph readline libarchive libxml-2.0 zlib

BUILD_PACKAGES := gcc libc6-dev pkg-config libz3-dev libigraph-dev libreadline-dev \
    libarchive-dev libxml2-dev zlib1g-dev
TEST_PACKAGES := graphviz libcmocka-dev g++ libcombblas-dev libopenmpi-dev openmpi-bin iproute2
LINT_PACKAGES := clang-format clang-tidy libomp-dev
FUZZ_PACKAGES := clang libclang-rt-14-dev libomp-dev

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes \
    -Wformat=2 -Wvla
LIBRARY_FLAGS := $(patsubst -I%,-isystem %,$(filter -I%, \
    $(shell pkg-config --cflags $(LIBRARIES) 2>/dev/null)))
# Fused multiply-add stays off so that both tiers of the engine round alike.
LANGUAGE := -std=c11 -D_GNU_SOURCE -I. $(LIBRARY_FLAGS) -fopenmp -ffp-contract=off
LINK := -fopenmp -Wl,--as-needed $(shell pkg-config --libs $(LIBRARIES) 2>/dev/null) -ldl -lm

SANITIZED := BUILD=$(BUILD)/sanitized PROGRAM=$(BUILD)/sanitized/grafsh \
    CFLAGS='-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all'

SOURCES := $(sort $(shell find $(FOLDERS) -name '*.c'))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)
MAIN := $(BUILD)/shell/main.o
ARCHIVE := $(BUILD)/libgrafsh.a
SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))
TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(shell find tests -name 'test_*.c')))
C_FILES := $(sort $(shell find $(FOLDERS) tests -name '*.[ch]'))

.PHONY: install uninstall deb transcripts
.PHONY: all bench run test test-programs sanitized lint run-lint format clean libraries
.PHONY: fuzz run-fuzz
.SECONDARY:

all: $(PROGRAM)

libraries:
	@pkg-config --exists $(LIBRARIES) 2>/dev/null || tests/packages.sh name $(BUILD_PACKAGES)

$(PROGRAM): $(MAIN) $(ARCHIVE)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LINK)

$(ARCHIVE): $(filter-out $(MAIN),$(OBJECTS))
	@rm -f $@
	@$(AR) qcs $@ $^

# The compiler does not see the files that EMBED pulls in, so they are added to its list.
$(BUILD)/%.o: %.c | libraries
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<
	@tr -d '\n' < $< | grep -o 'EMBED([a-z_]*, *"[^"]*"' | sed 's|.*"\(.*\)"|$@: \1\n\1:|' \
	    >> $(@:.o=.d)

$(BUILD)/tests/support.a: $(SUPPORT)
	@rm -f $@
	@$(AR) qcs $@ $^

$(TESTS): %: %.o $(BUILD)/tests/support.a $(ARCHIVE)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LINK) -lcmocka

$(BUILD)/bench: $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/bench/*.c)) $(ARCHIVE)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LINK)

# Libraries are looked up when make starts, so a second make builds after the first installs.
run:
	@tests/packages.sh install $(BUILD_PACKAGES)
	@$(MAKE) --no-print-directory -j$$(nproc) all
	@./$(PROGRAM) --interactive --echo -f tutorials/welcome.grafsh

test:
	@tests/packages.sh install $(BUILD_PACKAGES) $(TEST_PACKAGES)
	@$(MAKE) --no-print-directory -j$$(nproc) test-programs
	@$(MAKE) --no-print-directory -j$$(nproc) test-programs $(SANITIZED)
	@tests/run.sh $(PROGRAM) $(TESTS) $(BUILD)/sanitized/grafsh $(TESTS:$(BUILD)/%=$(BUILD)/sanitized/%)

test-programs: $(PROGRAM) $(TESTS)

sanitized:
	@$(MAKE) --no-print-directory -j$$(nproc) all $(SANITIZED)

bench:
	@tests/packages.sh install $(BUILD_PACKAGES)
	@$(MAKE) --no-print-directory -j$$(nproc) all $(BUILD)/bench
	@GRAFSH=$(abspath $(PROGRAM)) $(BUILD)/bench $(ONLY)

FUZZ_SECONDS ?= 600
FUZZERS := $(addprefix $(BUILD)/tests/fuzz/fuzz_,$(or $(ONLY),$(notdir $(wildcard tests/fuzz/seeds/*))))

fuzz:
	@tests/packages.sh install $(BUILD_PACKAGES) $(FUZZ_PACKAGES)
	@$(MAKE) --no-print-directory -j$$(nproc) run-fuzz BUILD=$(BUILD)/fuzz CC=clang WARNINGS=-w \
	    FOLDERS='lang exec/graph exec/table.c' \
	    CFLAGS='-O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all'

run-fuzz: $(FUZZERS)
	@tests/fuzz/run.sh $(FUZZ_SECONDS) $^

$(FUZZERS): %: %.o $(BUILD)/tests/support/towns.o $(ARCHIVE)
	@$(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) -o $@ $^ $(LINK)

lint:
	@tests/packages.sh install $(BUILD_PACKAGES) $(TEST_PACKAGES) $(LINT_PACKAGES)
	@$(MAKE) --no-print-directory -j$$(nproc) run-lint

run-lint: $(patsubst %,$(BUILD)/lint/%.ok,$(filter %.c,$(C_FILES)))
	clang-format --dry-run --Werror $(C_FILES)
	tests/layers.sh $(FOLDERS)

$(BUILD)/lint/%.ok: % .clang-tidy
	@mkdir -p $(@D)
	@echo "LINT $<"
	@$(CC) $(LANGUAGE) $(WARNINGS) -Werror -O2 -MMD -MP -MT $@ -MF $@.d -S -o /dev/null $<
	@clang-tidy --quiet $< -- $(LANGUAGE) > $@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

transcripts: $(PROGRAM) $(BUILD)/tests/shell/test_transcripts
	@GRAFSH=$(abspath $(PROGRAM)) GRAFSH_REFRESH=1 GRAFSH_PAGES='$(PAGES)' $(lastword $^)

ROOT = $(DESTDIR)$(PREFIX)

install: $(PROGRAM)
	install -D -m 755 $(PROGRAM) "$(ROOT)/bin/grafsh"
	sed 's|@VERSION@|$(VERSION)|; s|@PREFIX@|$(PREFIX)|' shell/grafsh.1 | \
	    install -D -m 644 /dev/stdin "$(ROOT)/share/man/man1/grafsh.1"
	install -D -m 644 -t "$(ROOT)/share/doc/grafsh" LICENSE $(wildcard README.md)
	install -D -m 644 -t "$(ROOT)/share/doc/grafsh/docs" $(wildcard docs/*.*)
	install -D -m 644 -t "$(ROOT)/share/doc/grafsh/tutorials" $(wildcard tutorials/*)

uninstall:
	rm -f "$(ROOT)/bin/grafsh" "$(ROOT)/share/man/man1/grafsh.1"
	rm -rf "$(ROOT)/share/doc/grafsh"

deb:
	@tests/packages.sh install $(BUILD_PACKAGES) dpkg-dev
	@rm -rf $(BUILD)/deb
	@$(MAKE) --no-print-directory -j$$(nproc) install PREFIX=/usr DESTDIR=$(BUILD)/deb
	@shell/deb.sh $(BUILD)/deb $(VERSION) $(BUILD)

format:
	clang-format -i $(C_FILES)

clean:
	rm -rf $(BUILD) $(PROGRAM)

-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
