# make mpi-example   builds build/brick_mpi, the brick with K distributed and factored by MUMPS

MPI_PACKAGES := openmpi-bin libopenmpi-dev libmumps-dev
TEST_PACKAGES += $(MPI_PACKAGES)

.PHONY: mpi-example
mpi-example: library
	@scripts/install-packages.sh $(MPI_PACKAGES)
	@mkdir -p $(BUILD)
	mpicc -O2 -Iinclude -Ic_examples/fem c_examples/mpi/*.c c_examples/fem/*.c $(LINK) -ldmumps -lm -o $(BUILD)/brick_mpi
