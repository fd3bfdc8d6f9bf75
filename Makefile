# Builds, tests and installs Gecko: the C library and the command.  Cargo compiles; this file packages what it makes.
#
#   make                      build/libgecko.a, the shared library and the command, build/gecko
#   make LEXER=no             small libraries that cannot parse text, and no command
#   make install, uninstall   under $(DESTDIR)$(PREFIX); after `make`, neither needs Cargo
#   make example              compiles and runs examples/expression.c
#   make test                 the Rust tests, the C tests and a trial installation
#   make test-cargo           only the Rust and C tests; `make test-install` is the rest
#   make stress               the casebooks and property tests, with weak hashes and tiny thresholds
#   make headers              generates include/*.h from the Rust sources
#   make bench                see bench/bench.mk, also for race, memory, growth and damage
#   make clean

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
PKGCONFIGDIR ?= $(LIBDIR)/pkgconfig

CARGO ?= cargo
NM ?= nm
OBJCOPY ?= objcopy
CFLAGS ?= -O2
# Cargo chooses its own number of jobs. Under `make -j` it would take Make's, or warn that it cannot.
RUN_CARGO = MAKEFLAGS= MFLAGS= $(CARGO)
WARNINGS := -Wall -Wextra -Werror

VERSION := $(shell sed -n '/^version = /{s/.*"\(.*\)"/\1/p;q;}' Cargo.toml)
MAJOR := $(firstword $(subst ., ,$(VERSION)))
HEADERS := $(wildcard include/*.h)
SOURCES := Cargo.toml Cargo.lock build.rs $(shell find src -type f)

# `make install` installs what `make` built, without being told again.
LEXER ?= $(if $(and $(filter install,$(MAKECMDGOALS)),$(wildcard build/lexer-no)),no,yes)
ifeq ($(LEXER),yes)
COMMAND := build/gecko
else ifeq ($(LEXER),no)
FEATURES := --no-default-features
else
$(error LEXER must be yes or no, not "$(LEXER)")
endif

# The shared library's three names: for the linker, for the loader, and the file itself.
ifeq ($(shell uname -s),Darwin)
LINK_NAME := libgecko.dylib
SONAME := libgecko.$(MAJOR).dylib
REAL_NAME := libgecko.$(VERSION).dylib
else
LINK_NAME := libgecko.so
SONAME := $(LINK_NAME).$(MAJOR)
REAL_NAME := $(LINK_NAME).$(VERSION)
endif

.PHONY: all install uninstall example test test-cargo test-install stress headers clean
.DELETE_ON_ERROR:

all: build/libgecko.a build/$(REAL_NAME) $(COMMAND)

# Records the setting, so that a change of it makes the libraries again.
build/lexer-$(LEXER):
	mkdir -p build
	rm -f build/lexer-* build/$(REAL_NAME)
	touch $@

# One run of Cargo makes both C libraries and the command, from the same compiled library.  It has a target directory of
# its own, where other Cargo commands do not overwrite them.
COMPILED := build/cargo/release
build/$(REAL_NAME): $(SOURCES) build/lexer-$(LEXER)
	$(RUN_CARGO) build --release --package gecko $(FEATURES) --target-dir build/cargo
	rm -f $@
	cp $(COMPILED)/$(LINK_NAME) $@
	ln -sf $(REAL_NAME) build/$(SONAME)
	ln -sf $(SONAME) build/$(LINK_NAME)

ifeq ($(LEXER),yes)
build/gecko: build/$(REAL_NAME)
	rm -f $@
	cp $(COMPILED)/gecko $@
endif

# Cargo's archive exports all of Rust's runtime, which clashes with other Rust archives and shadows parts of libm.
# Link what the shared library's exports need into one object, and make every other symbol local.  Section groups must
# be dissolved first: the final link would otherwise drop ours in favour of another Rust archive's.  The
# linker keeps the imports of the code that it drops, and makes the weak ones strong.  Those are stripped, or a program
# with another Rust archive would need functions that an older C library lacks.
build/libgecko.a: build/$(REAL_NAME)
	rm -f $@
ifneq ($(shell $(OBJCOPY) --version >/dev/null 2>&1 && $(LD) --help 2>/dev/null | grep -e --force-group-allocation),)
	$(NM) -D --defined-only $< | awk '$$3 ~ /^gp_/ { print $$3 }' > build/exports
	$(LD) -r --force-group-allocation --gc-sections $$(sed 's/^/-u /' build/exports) $(COMPILED)/libgecko.a -o build/gecko.o
	$(OBJCOPY) --keep-global-symbols=build/exports --strip-debug -R .llvmbc -R .llvmcmd build/gecko.o
	$(NM) -u build/gecko.o | awk '{ print $$2 }' > build/imports
	$(OBJCOPY) --strip-debug --strip-unneeded-symbols=build/imports build/gecko.o
	$(AR) rcs $@ build/gecko.o
else
	@echo "GNU ld and objcopy were not found: libgecko.a is Cargo's archive, which also exports Rust's runtime." >&2
	cp $(COMPILED)/libgecko.a $@
endif

install: all
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(LIBDIR)" "$(DESTDIR)$(PKGCONFIGDIR)"
	install -m 644 $(HEADERS) "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 build/libgecko.a "$(DESTDIR)$(LIBDIR)"
	install -m 755 build/$(REAL_NAME) "$(DESTDIR)$(LIBDIR)"
	ln -sf $(REAL_NAME) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/$(LINK_NAME)"
	sed -e 's|@PREFIX@|$(call pc_path,$(PREFIX))|' -e 's|@LIBDIR@|$(call pc_path,$(LIBDIR))|' \
	    -e 's|@INCLUDEDIR@|$(call pc_path,$(INCLUDEDIR))|' -e 's|@VERSION@|$(VERSION)|' \
	    gecko.pc.in > "$(DESTDIR)$(PKGCONFIGDIR)/gecko.pc"
	chmod 644 "$(DESTDIR)$(PKGCONFIGDIR)/gecko.pc"
ifeq ($(LEXER),yes)
	install -d "$(DESTDIR)$(BINDIR)"
	install -m 755 $(COMMAND) "$(DESTDIR)$(BINDIR)"
endif

# A path as sed must write it into gecko.pc, where a space needs a backslash.
SPACE := $(subst ,, )
pc_path = $(subst $(SPACE),\\ ,$(subst &,\&,$(subst |,\|,$(1))))

uninstall:
	rm -f $(foreach name,$(notdir $(HEADERS)),"$(DESTDIR)$(INCLUDEDIR)/$(name)")
	rm -f $(foreach name,libgecko.a $(REAL_NAME) $(SONAME) $(LINK_NAME),"$(DESTDIR)$(LIBDIR)/$(name)")
	rm -f "$(DESTDIR)$(PKGCONFIGDIR)/gecko.pc" "$(DESTDIR)$(BINDIR)/gecko"

build/expression: examples/expression.c $(HEADERS) build/libgecko.a
	$(CC) $(CFLAGS) $(WARNINGS) -Iinclude $< build/libgecko.a -o $@

example: build/expression
	$<

# The two halves share nothing, and each has stretches that keep only one core busy.
test:
	@$(MAKE) --no-print-directory -j2 test-cargo test-install

test-cargo:
	$(RUN_CARGO) test

test-install: all
	tests/install.sh

# The other tests check steps, times or output that depend on the thresholds, or do not parse.
STRESSED := actions agreement capi damage edition2 fuzzed languages lazy_patterns lr1 operator_rules operators oracles properties \
    readings repair repetition sessions text
stress:
	GECKO_STRESS=1 $(RUN_CARGO) test --package gecko --test all --target-dir build/stress -- $(STRESSED:%=%::)

headers:
	GECKO_WRITE_HEADERS=1 $(CARGO) test --test all headers::

clean:
	rm -rf build target

include bench/bench.mk
