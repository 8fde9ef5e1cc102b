//! Each example, in C and in Fortran, against theory or other solvers.

use std::f64::consts::PI;
use std::fs;

use crate::support::{Executable, Output, Program};

/// The brick's total force at k = 4 with mu = 0.4, from Siconos 4.4.
const COULOMB_FORCE: [f64; 3] = [1.256_354_0e8, 2.139_930_0e7, 1.173_300_4e7];
const TOLERANCE: f64 = 2e-5;

fn builds(name: &str) -> [Executable; 2] {
    [
        format!("c_examples/{name}.c"),
        format!("fortran_examples/{name}.f90"),
    ]
    .map(|source| Program::new(&source).build())
}

fn in_both_languages(name: &str) -> [Output; 2] {
    builds(name).map(|program| program.run_under_valgrind(&[]))
}

fn bricks() -> [Executable; 2] {
    [("c", "c"), ("fortran", "f90")].map(|(language, extension)| {
        Program::new(&format!("{language}_examples/brick/main.{extension}"))
            .source(&format!("{language}_examples/brick/output.{extension}"))
            .build()
    })
}

#[test]
fn minimal() {
    for output in in_both_languages("minimal") {
        assert_eq!(output.numbers("forces:"), [1.0, 0.3, 1.0, 0.1]);
        assert_eq!(output.stdout.lines().count(), 1, "the library is silent");
        assert_eq!(output.stderr, "");
    }
}

#[test]
fn brick_matches_other_solvers() {
    for brick in bricks() {
        let tresca = brick.run(&["8", "tresca"]);
        tresca.assert_close(
            "force",
            &[1.268_428_8e8, 1.853_978_5e7, 1.163_588_2e7],
            TOLERANCE,
        );
        tresca.assert_close("Objective:", &[-5.685_753_408e5], 1e-7);
        let coulomb = brick.run(&["8", "coulomb", "0.1"]);
        coulomb.assert_close(
            "force",
            &[1.246_139_4e8, 1.937_825_3e6, 1.098_498_0e7],
            TOLERANCE,
        );
        assert_eq!(
            brick.run(&["2", "frictionless"]).numbers("force")[1..3],
            [0.0, 0.0]
        );

        let map = coulomb
            .stdout
            .lines()
            .filter(|line| line.starts_with("    |"));
        let map: String = map.collect();
        for (symbol, state) in [('.', ", open"), ('#', ", stick"), ('~', ", slip")] {
            assert_eq!(map.matches(symbol).count() as f64, coulomb.number(state));
        }
        for arguments in [["0", "tresca"], ["4", "viscous"], ["four", "tresca"]] {
            let refused = brick.command(&[]).args(arguments).output().expect("a run");
            assert!(!refused.status.success() && refused.stderr.starts_with(b"usage"));
        }
    }
}

/// From a projected gradient iteration run to a residual of 1e-12, as are the other values here
/// that name no source.
const FAR_CORNER: [f64; 3] = [-1.518_684_3e-4, 7.555_662_1e-4, -1.161_465_9e-5];

#[test]
fn brick_writes_its_fields() {
    for brick in bricks() {
        brick.run_under_valgrind(&["4", "coulomb", "0.4"]);
        let vtk = fs::read_to_string(brick.directory.join("brick.vtk")).expect("brick.vtk");
        let field = |heading: &str| -> Vec<f64> {
            let words = vtk.split_once(heading).expect(heading).1.split_whitespace();
            words.map_while(|word| word.parse().ok()).collect()
        };
        let points = field("DIMENSIONS").iter().product::<f64>() as usize;
        let (displacement, force) = (field("displacement double"), field("contact_force double"));
        assert_eq!([displacement.len(), force.len()], [3 * points; 2]);
        assert_eq!(field("LOOKUP_TABLE default").len(), points);
        let on_brick = [-COULOMB_FORCE[1], -COULOMB_FORCE[2], COULOMB_FORCE[0]];
        for axis in 0..3 {
            let total: f64 = force.iter().skip(axis).step_by(3).sum();
            assert!((total / on_brick[axis] - 1.0).abs() < TOLERANCE);
            assert!((displacement[3 * points - 3 + axis] - FAR_CORNER[axis]).abs() < 1e-8);
        }
    }
}

#[test]
fn load_steps() {
    for output in in_both_languages("load_steps") {
        // Under a load that grows in proportion, the steps add up to the one-step solution.
        output.assert_close("Step 4:", &COULOMB_FORCE, TOLERANCE);
        output.assert_close(
            "Step 8:",
            &[1.556_533_7e8, 1.333_157_0e6, 1.395_730_7e6],
            2e-4,
        );
    }
}

#[test]
fn changing_contacts() {
    for output in in_both_languages("changing_contacts") {
        assert!(output.number("20 contacts:") > 0.0);
        output.assert_close("60 contacts:", &COULOMB_FORCE, TOLERANCE);
    }
}

#[test]
fn reverse_communication() {
    for output in in_both_languages("reverse_communication") {
        output.assert_close("force", &COULOMB_FORCE, TOLERANCE);
    }
}

#[test]
fn from_model() {
    for output in in_both_languages("from_model") {
        for way in ["Host's factor", "Library's factor"] {
            output.assert_close(&format!("{way}:"), &COULOMB_FORCE, TOLERANCE);
            output.assert_close(&format!("{way}, far corner:"), &FAR_CORNER, 2e-4);
        }
    }
}

#[test]
fn assembled_matrix() {
    for output in in_both_languages("assembled_matrix") {
        output.assert_close("Objective:", &[-95.322_928_6], 1e-7); // from Clarabel 0.11
        assert!((1.0..100.0).contains(&output.number("factorizations")));
    }
}

#[test]
fn floating_block() {
    let (sine, cosine) = 20_f64.to_radians().sin_cos();
    let weight = 3.0 * 7850.0 * 9.81;
    // Too slow under valgrind, which sees a smaller block in the behaviour tests.
    for output in builds("floating_block").map(|program| program.run(&[])) {
        output.assert_close("20 degrees:", &[weight * cosine, weight * sine], TOLERANCE);
        assert!(output.stdout.contains("25 degrees: the block slides"));
    }
}

/// The weight of the stones from the crown to a joint, and its moment about the arch's axis.
fn arch_load(joint: usize) -> (f64, f64) {
    let (angle, inner, outer) = (PI / 16.0, 4.55_f64, 5.45_f64);
    let weight = 24e3 * (outer.powi(2) - inner.powi(2)) * angle.sin() / 2.0;
    let centroid = 2.0 / 3.0 * (angle / 2.0).cos() * (outer.powi(3) - inner.powi(3))
        / (outer.powi(2) - inner.powi(2));
    let arms = (joint..8).map(|stone| centroid * ((stone as f64 + 0.5) * angle).cos());
    (weight * (8 - joint) as f64, weight * arms.sum::<f64>())
}

/// Abutments that give way leave the least thrust: it acts at the top of the crown, and just keeps
/// each joint from turning about its inner edge.
#[test]
fn arch() {
    let direction = |joint: usize| (joint as f64 * PI / 16.0).sin_cos();
    let needed = |joint| {
        let ((weight, moment), (sine, cosine)) = (arch_load(joint), direction(joint));
        (weight * 4.55 * cosine - moment) / (5.45 - 4.55 * sine)
    };
    let thrust = (0..8).map(needed).fold(0.0, f64::max);
    for output in builds("arch").map(|program| program.run(&[])) {
        for joint in 0..=16 {
            let left = joint.min(16 - joint);
            let ((weight, moment), (sine, cosine)) = (arch_load(left), direction(left));
            let normal = thrust * sine + weight * cosine;
            let shear = (weight * sine - thrust * cosine) * if joint < 8 { 1.0 } else { -1.0 };
            let found = output.numbers(&format!("Joint {joint}:"));
            assert!((found[0] - normal).hypot(found[1] - shear) < TOLERANCE * normal);
            assert!((found[2] - (thrust * 5.45 + moment) / normal).abs() < 1e-4);
        }
        // A semicircle needs a thickness of 0.107 radii.
        assert!(output.stdout.contains("0.45 m thick: the arch falls"));
    }
}

#[test]
fn orthotropic() {
    for output in in_both_languages("orthotropic") {
        output.assert_close(
            "force",
            &[1.247_826_5e8, 9.687_694_3e6, 1.264_848_6e7],
            TOLERANCE,
        );
    }
}

#[test]
fn common_blocks() {
    for integers in [&[][..], &["-fdefault-integer-8"]] {
        let program = Program::new("fortran_examples/common_blocks.f");
        let program = program.flags(&["-Wno-unused-parameter"]).flags(integers);
        let output = program.build().run_under_valgrind(&[]);
        // The theory in the example's heading, to the accuracy of its mesh.
        output.assert_close("END DISPLACEMENT", &[1e-4], 1e-3);
        output.assert_close("SLIP LENGTH", &[4.0], 0.03);
    }
}
