# make picture        redraws the brick, the ball and the arch in docs/images from the examples' output
# make examples       builds each C and Fortran example into build/examples

EXAMPLES := $(BUILD)/examples
FORTRAN_FEM := $(addprefix fortran_examples/fem/,skyline.f90 mesh.f90 body.f90 host.f90)

.PHONY: picture examples
picture: demo examples $(PYTHON_TOOLS)
	$(PYTHON) scripts/draw_brick.py $(BUILD)/brick.vtk docs/images/brick.png
	cd $(EXAMPLES) && c/ball 8 > ball.log && c/arch > arch.log
	$(PYTHON) scripts/draw_ball.py $(EXAMPLES)/ball.txt $(EXAMPLES)/ball.log docs/images/ball.png
	$(PYTHON) scripts/draw_arch.py $(EXAMPLES)/arch.txt $(EXAMPLES)/arch.log docs/images/arch.png

examples: library
	@scripts/install-packages.sh gfortran
	@mkdir -p $(EXAMPLES)/c $(EXAMPLES)/fortran
	cd $(EXAMPLES)/c && $(CC) -O3 -I$(CURDIR)/include -c $(abspath $(wildcard c_examples/fem/*.c))
	cd $(EXAMPLES)/fortran && gfortran -O3 -c $(abspath include/stickslip.f90 $(FORTRAN_FEM))
	set -e; for source in c_examples/*.c 'c_examples/brick/*.c' 'c_examples/ball/*.c'; do \
	    name=$${source#*/}; \
	    $(CC) -O2 -Iinclude $$source $(EXAMPLES)/c/*.o $(LINK) -lm -o $(EXAMPLES)/c/$${name%%[./]*}; \
	done
	set -e; for source in fortran_examples/*.f90 fortran_examples/*.f \
	        'fortran_examples/brick/output.f90 fortran_examples/brick/main.f90' \
	        '$(addprefix fortran_examples/ball/,solid.f90 contact.f90 main.f90)'; do \
	    name=$${source#*/}; \
	    gfortran -O2 -Iinclude -J$(EXAMPLES)/fortran $$source $(EXAMPLES)/fortran/*.o $(LINK) \
	        -o $(EXAMPLES)/fortran/$${name%%[./]*}; \
	done
