# make check         the quick tests: the unit tests, and the small cases of the programs in tests/c
# make fingerprint   all cases of those programs: their solves, their products and a hash of their answers

QUICK_BUILD := $(BUILD)/quick
QUICK_FLAGS := -std=c99 -Wall -Wextra -Werror -Iinclude -Ic_examples/fem -Itests/support/c
# As in tests/support/toolchain.rs, so that both see the same rounding.
VECTOR_FLAGS = $(shell grep -qw fma /proc/cpuinfo && grep -qw avx2 /proc/cpuinfo && echo -mavx2 -mfma -ffp-contract=fast)
QUICK_HEADERS := $(wildcard c_examples/fem/*.h tests/support/c/*.h tests/c/paper/*.h) include/stickslip.h
QUICK_SUPPORT := $(patsubst %.c,$(QUICK_BUILD)/%.o,$(wildcard c_examples/fem/*.c tests/support/c/*.c))
# The programs that are left out need arguments or a limit on memory.
QUICK_PROGRAMS := $(patsubst %.c,$(QUICK_BUILD)/%,$(filter-out %/public_cases.c %/memory_limit.c %/factorization_memory.c, \
    $(wildcard tests/c/*.c tests/c/paper/*.c)))

# .NOTPARALLEL holds here too, so xargs shares out the runs.
run_quick_programs = printf '%s\n' $(QUICK_PROGRAMS) | xargs -P "$$(nproc)" -I{} sh -c \
    '{} $(1) > {}.log 3> {}.solves || { grep -v "^ok " {}.log; echo "{} failed"; exit 1; }'

.PHONY: check fingerprint quick-packages
check: quick-packages library $(QUICK_PROGRAMS)
	$(CARGO) test --locked --lib --quiet
	@$(call run_quick_programs,--small)
	@echo "programs: $(words $(QUICK_PROGRAMS)) passed, 0 failed"

fingerprint: quick-packages library $(QUICK_PROGRAMS)
	@$(call run_quick_programs,)
	@cd $(QUICK_BUILD)/tests/c && for solves in *.solves paper/*.solves; do \
	    printf '%-20s %s  %.16s\n' $${solves%.*} \
	        "$$(awk '{ sum += $$2 } END { printf "%6d solves %8d products", NR, sum }' $$solves)" "$$(sha256sum < $$solves)"; \
	done

quick-packages:
	@scripts/install-packages.sh libfftw3-dev

$(QUICK_BUILD)/%.o: %.c $(QUICK_HEADERS)
	@mkdir -p $(@D)
	@$(CC) $(QUICK_FLAGS) -O3 $(VECTOR_FLAGS) -c $< -o $@

$(QUICK_BUILD)/libsupport.a: $(QUICK_SUPPORT)
	@$(AR) rcs $@ $^

$(QUICK_PROGRAMS): $(QUICK_BUILD)/%: %.c $(QUICK_BUILD)/scripts/fingerprint.o $(QUICK_BUILD)/libsupport.a | library
	@mkdir -p $(@D)
	@$(CC) $(QUICK_FLAGS) -O1 $^ -Wl,--wrap=stickslip_solve,--wrap=stickslip_solve_model $(LINK) -lfftw3 -lm -o $@
