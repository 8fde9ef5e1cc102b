# make bench          runs the benchmark, and writes the tables and plots of docs/performance.md
#                     GROUPS="sphere chord" runs only those; QUICK=1 takes small sizes and writes to build/
# make bench-driver   builds build/bench/run, which makes a single run

BENCH_PACKAGES := libfftw3-dev libopenblas-dev libsuitesparse-dev libsiconos-numerics-dev
BENCH := $(BUILD)/bench
CLARABEL_PEER := $(RELEASE)/clarabel-peer

BENCH_SOURCES := $(wildcard benches/driver/*.c c_examples/fem/*.c) c_examples/calculix/cards.c \
    c_examples/ball/solid.c c_examples/ball/contact.c \
    $(filter-out %/main.c,$(wildcard tests/support/c/*.c))
BENCH_OBJECTS := $(BENCH_SOURCES:%.c=$(BENCH)/%.o)
BENCH_FLAGS := -std=gnu11 -O3 -march=native -fno-math-errno -Wall -Wextra -Werror \
    -Iinclude -Ic_examples/fem -Ic_examples/calculix -Itests/support/c -isystem /usr/include/siconos \
    -isystem /usr/include/siconos/numerics -isystem /usr/include/suitesparse \
    -DCLARABEL_PEER='"$(CLARABEL_PEER)"'

.PHONY: bench bench-driver bench-packages clarabel-peer

bench: bench-driver $(if $(filter direct,$(or $(GROUPS),direct)),clarabel-peer) \
    $(if $(filter calculix,$(or $(GROUPS),calculix)),calculix-example) $(PYTHON_TOOLS)
	$(PYTHON) benches/report/main.py $(if $(QUICK),--quick) $(GROUPS)

# OpenBLAS comes first, so that it serves the peers whichever BLAS the system prefers.
bench-driver: bench-packages library $(BENCH_OBJECTS)
	$(CC) $(BENCH_OBJECTS) $(LINK) -lopenblas -lcholmod -lsiconos_numerics -lfftw3 -lgomp -lm -o $(BENCH)/run

bench-packages:
	@scripts/install-packages.sh $(BENCH_PACKAGES)

clarabel-peer:
	$(CARGO) build --release --locked --manifest-path benches/clarabel/Cargo.toml

$(BENCH)/%.o: %.c $(wildcard benches/driver/*.h c_examples/*/*.h tests/support/c/*.h include/stickslip.h)
	@mkdir -p $(@D)
	@$(CC) $(BENCH_FLAGS) -c $< -o $@

# The driver must compile without warnings, like all other code.
lint: bench-packages $(BENCH_OBJECTS)
