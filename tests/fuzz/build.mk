# Builds the fuzz targets in $(OUT); run.sh calls it. It stands apart from Automake because every
# object needs clang and flags of its own, and the checkout may already be configured for gcc.
MSGPACK := $(shell pkg-config --exists msgpack-c && echo msgpack-c || echo msgpack)
BLAS := $(shell pkg-config --exists openblas && echo openblas || echo blas lapack)
PACKAGES := libzmq yaml-0.1 $(MSGPACK) $(BLAS)

CC := clang
CPPFLAGS := -D_GNU_SOURCE -DPACKAGE_VERSION='"fuzz"' -Ilib -Idaemon -Itests \
	$(shell pkg-config --cflags $(PACKAGES))
CFLAGS := -std=c11 -ffp-contract=off -O1 -gline-tables-only -fno-omit-frame-pointer $(INSTRUMENT)
LDLIBS := $(shell pkg-config --libs $(PACKAGES)) -lcamd -lldl -lm

# As with `configure --without-ampl`.
AMPL_SOURCES := daemon/load/nl/ampl%.c
SOURCES := $(filter-out %/main.c daemon/ctl/% $(AMPL_SOURCES), \
	$(wildcard lib/*/*.c daemon/*/*.c daemon/*/*/*.c tests/fuzz/support/*.c))

# Tracing comparisons would take almost half of a node's time, and edits and dictionaries already
# supply the values that lib/ compares with.
$(OUT)/lib/%.o: CFLAGS += -fno-sanitize-coverage=trace-cmp

# The YAML target serves every file from memory, so that no input can name one on this machine.
$(OUT)/yaml: LDFLAGS += -Wl,--wrap=file_read,--wrap=key_pair_load,--wrap=model_file_load

$(OUT)/%: $(OUT)/tests/fuzz/fuzz_%.o $(OUT)/all.a
	$(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) -o $@ $^ $(LDLIBS)

$(OUT)/all.a: $(SOURCES:%.c=$(OUT)/%.o)
	rm -f $@
	$(AR) qcs $@ $^

$(OUT)/%.o: %.c tests/fuzz/build.mk
	mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

MAKEFLAGS += --no-builtin-rules
.SECONDARY:
-include $(wildcard $(OUT)/*/*/*.d $(OUT)/*/*/*/*.d)
