# make paper   the paper's tables and figures, into docs/paper.md and docs/images

TEST_PACKAGES += python3

PAPER_SOURCES := $(wildcard scripts/paper/*.c c_examples/fem/*.c) \
    $(addprefix tests/support/c/,brick.c check.c chord.c problem.c residual.c solving.c)

.PHONY: paper
paper: library $(PYTHON_TOOLS) $(BUILD)/paper/solve
	$(PYTHON) -B scripts/paper/tables.py $(BUILD)/paper/solve $(BUILD)/paper docs/paper.md
	$(PYTHON) -B scripts/paper/figures.py $(BUILD)/paper/solve $(BUILD)/paper docs/images

$(BUILD)/paper/solve: $(PAPER_SOURCES) | library
	@mkdir -p $(@D)
	$(CC) -O3 -march=native -Iinclude -Ic_examples/fem -Itests/support/c $(PAPER_SOURCES) $(LINK) -lm -o $@
