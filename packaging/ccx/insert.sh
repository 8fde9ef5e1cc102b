#!/bin/sh
# Inserts stickslip's calls into the source of CalculiX 2.20, in the present folder.
# They go by line number, so a file of another length is refused.
set -eu

# Takes a file and its number of lines. Each line of input is a number, and what goes after that line.
insert() {
    if [ "$(wc -l < "$1")" -ne "$2" ]; then
        echo "$1 is not that of CalculiX 2.20, or has the calls already" >&2
        exit 1
    fi
    awk 'NR == FNR { line = $1; sub(/^[0-9]+ /, ""); after[line] = $0; next }
         { print } FNR in after { print after[FNR] }' - "$1" > "$1.new"
    mv "$1.new" "$1"
}

insert nonlingeo.c 4218 <<'END'
22 #include "glue.h"
708 glue_begin_step(CCX, ncont && (*mortar == 0 || *mortar == 1) && *ithermal < 2 && *iexpl <= 1 && !*isolver);
1859 glue_take_elements(CCX, ne, &nasym);
2146 glue_predict(CCX, v);
2283 glue_take_elements(CCX, ne, &nasym);
2796 if (glue_is_on) glue_solve(CCX, (ccx_matrix){ad, au, icol, irow, nzs[0], *nmethod == 4 ? bet * dtime * dtime * (1 + alpha[0]) : 1, *nmethod == 4 ? 1 + alpha[0] : 1}, b); else
3304 glue_judge(CCX, ram, qa + 2);
3531 glue_end_increment(icutb);
3872 glue_end_step(CCX, jobnamec);
END
insert results.c 567 <<'END'
24 #include "glue.h"
397 if (calcul_fn && iperturb[0] != -1) glue_add_forces(fn, mt);
END
insert gencontelem_n2f.f 909 <<'END'
782       call gluereach(c0)
END
insert gencontelem_f2f.f 812 <<'END'
678       call gluelist(isol,pmastsurf(3,igauss))
END
