# Builds and installs the C library. It needs cargo and GNU make. docs/c.md is the manual.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
PKGCONFIGDIR ?= $(LIBDIR)/pkgconfig

CARGO ?= cargo
CBINDGEN ?= cbindgen
CARGO_TARGET_DIR ?= target
# Cargo's profile: release or dev.
PROFILE ?= release

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# Programs load the library by this number. It changes only if the interface breaks.
ABI := 1

ifeq ($(shell uname -s),Darwin)
  EXTENSION := dylib
  SONAME := libfks.$(ABI).dylib
  SHARED := libfks.$(VERSION).dylib
  LINK_FLAGS := -Wl,-headerpad_max_install_names
  SET_INSTALL_NAME = install_name_tool -id "$(LIBDIR)/$(SONAME)" "$(DESTDIR)$(LIBDIR)/$(SHARED)"
else
  EXTENSION := so
  SONAME := libfks.so.$(ABI)
  SHARED := libfks.so.$(VERSION)
  # With nodelete, dlclose cannot unmap code that a build's threads run as they exit.
  LINK_FLAGS := -Wl,-soname,$(SONAME),-z,nodelete
endif

BUILD := $(CARGO_TARGET_DIR)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
# rustc lists here the system libraries that the static library needs.
SYSTEM_LIBS := $(BUILD)/libfks_c.libs
SOURCES := Makefile Cargo.toml Cargo.lock ../../Cargo.toml $(shell find src ../../src -type f)

.PHONY: all install uninstall check-folders header clean

all: $(SYSTEM_LIBS)

# Cargo runs only after a change, so `make && sudo make install` works if root has no cargo.
# A library that is newer than the list came from a plain `cargo build`, and has no soname.
$(SYSTEM_LIBS): $(SOURCES) $(wildcard $(BUILD)/libfks_c.$(EXTENSION))
	$(CARGO) rustc --lib --profile $(PROFILE) --target-dir "$(CARGO_TARGET_DIR)" -- \
	    -C link-arg=$(LINK_FLAGS) --print "native-static-libs=$(abspath $@)"
	test -s "$@" && touch "$@"

# Prints a folder as pkg-config wants it: relative to the prefix, and with spaces escaped.
pc_folder = $$(folder="$(1)"; \
    case "$$folder" in ("$(PREFIX)"/*) folder='$${prefix}'$${folder\#"$(PREFIX)"};; esac; \
    printf %s "$$folder" | sed 's/ /\\ /g')
# The compiler adds libc and its unwinder itself, and `cc -static` has no libgcc_s.
PRIVATE_LIBS = $(filter-out -lc -lgcc_s,$(shell cat "$(SYSTEM_LIBS)"))

install: check-folders all
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(LIBDIR)" "$(DESTDIR)$(PKGCONFIGDIR)"
	install -m 644 include/fks.h "$(DESTDIR)$(INCLUDEDIR)/fks.h"
	install -m 644 "$(BUILD)/libfks_c.a" "$(DESTDIR)$(LIBDIR)/libfks.a"
	install -m 755 "$(BUILD)/libfks_c.$(EXTENSION)" "$(DESTDIR)$(LIBDIR)/$(SHARED)"
	$(SET_INSTALL_NAME)
	ln -sf $(SHARED) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libfks.$(EXTENSION)"
	@printf '%s\n' \
	    "prefix=$(call pc_folder,$(PREFIX))" \
	    "libdir=$(call pc_folder,$(LIBDIR))" \
	    "includedir=$(call pc_folder,$(INCLUDEDIR))" \
	    '' \
	    'Name: fks' \
	    'Description: Static perfect-hash dictionaries' \
	    'Version: $(VERSION)' \
	    'Cflags: -I$${includedir}' \
	    'Libs: -L$${libdir} -lfks' \
	    'Libs.private: $(PRIVATE_LIBS)' > "$(DESTDIR)$(PKGCONFIGDIR)/fks.pc"
	chmod 644 "$(DESTDIR)$(PKGCONFIGDIR)/fks.pc"

uninstall: check-folders
	rm -f "$(DESTDIR)$(INCLUDEDIR)/fks.h" "$(DESTDIR)$(PKGCONFIGDIR)/fks.pc"
	for file in libfks.a libfks.$(EXTENSION) $(SONAME) $(SHARED); do \
	    rm -f "$(DESTDIR)$(LIBDIR)/$$file"; \
	done

# A relative folder would be taken from here, and would be useless in fks.pc.
check-folders:
	@for folder in "$(INCLUDEDIR)" "$(LIBDIR)" "$(PKGCONFIGDIR)"; do \
	    case "$$folder" in /*) ;; *) echo "error: $$folder is not an absolute path" >&2; exit 1;; esac; \
	done

header:
	$(CBINDGEN) --quiet --config cbindgen.toml --output include/fks.h src/lib.rs

clean:
	$(CARGO) clean --package fks-c --profile $(PROFILE) --target-dir "$(CARGO_TARGET_DIR)"
	rm -f "$(SYSTEM_LIBS)"
