# make ccx       builds build/ccx/ccx, which is CalculiX with stickslip's contact and is under CalculiX's GPL
#                CCX_SOURCE=folder takes the src folder of CalculiX 2.20 in place of Debian's
# make ccx-test  runs Debian's contact decks through it, beside CalculiX's own contact

CCX := $(BUILD)/ccx
CCX_FLAGS ?= -O2
CCX_GLUE := $(abspath packaging/ccx)
CCX_DEFINES := -I/usr/include/spooles -I$(CCX_GLUE) -DARCH=Linux -DSPOOLES -DARPACK -DMATRIXSTORAGE -DNETWORKOUT

.PHONY: ccx ccx-test
ccx: library $(CCX)/src/ready
	$(MAKE) -s -C $(CCX)/src -j$$(nproc) ccx_2.20.a ccx_2.20.o \
	    CFLAGS='-w $(CCX_FLAGS) $(CCX_DEFINES)' FFLAGS='-w $(CCX_FLAGS) -fallow-argument-mismatch' > $(CCX)/build.log
	$(CC) -O2 -Wall -Wextra -Werror -Iinclude -isystem $(CCX)/src -isystem /usr/include/spooles $(CCX_DEFINES) \
	    -c packaging/ccx/glue.c -o $(CCX)/glue.o
	gfortran $(CCX)/src/ccx_2.20.o $(CCX)/glue.o $(CCX)/src/ccx_2.20.a $(LINK) \
	    -lspooles -larpack -llapack -lblas -fopenmp -o $(CCX)/ccx

$(CCX)/src/ready: packaging/ccx/insert.sh packaging/ccx/glue.h
	@scripts/install-packages.sh gfortran bzip2 libspooles-dev libarpack2-dev liblapack-dev
	rm -rf $(@D) && mkdir -p $(@D)
	$(if $(CCX_SOURCE),cp -R $(CCX_SOURCE)/. $(@D),cd $(@D) && $(CCX_GLUE)/fetch.sh)
	cd $(@D) && $(CCX_GLUE)/insert.sh && touch ready

ccx-test: ccx $(PYTHON_TOOLS)
	@scripts/install-packages.sh calculix-ccx calculix-ccx-test
	$(PYTHON) tests/ccx/decks.py $(abspath $(CCX))
