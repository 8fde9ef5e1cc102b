# make calculix  solves the brick with the K that CalculiX assembles, in build/calculix

TEST_PACKAGES += calculix-ccx calculix-ccx-test
CALCULIX_ARGS := 8 0.4
CALCULIX_SOURCES := $(addprefix c_examples/calculix/,main.c contacts.c deck.c job.c loads.c table.c)

.PHONY: calculix calculix-example
calculix: calculix-example
	$(CC) -O2 -Ic_examples/fem $(addprefix c_examples/calculix/,brick_deck.c cards.c) \
	    $(addprefix c_examples/fem/,mesh.c hexahedron.c triplets.c) -lm -o $(BUILD)/calculix/brick_deck
	cd $(BUILD)/calculix && ./brick_deck $(CALCULIX_ARGS) && ccx brick > ccx.log && \
	    ./calculix_contact brick brick.contacts brick.loads

calculix-example: library
	@scripts/install-packages.sh calculix-ccx
	@mkdir -p $(BUILD)/calculix
	$(CC) -O2 -Iinclude -Ic_examples/fem $(CALCULIX_SOURCES) \
	    c_examples/fem/triplets.c $(LINK) -lm -o $(BUILD)/calculix/calculix_contact
