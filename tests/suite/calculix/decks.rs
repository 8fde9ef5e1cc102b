//! The decks of Debian's calculix-ccx-test, against what ccx itself makes of them.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use super::{ccx, example, refusal};
use crate::support::Executable;

const INSTALLED: &str = "/usr/share/doc/calculix-ccx-test/examples/test";
const JOB: [&str; 3] = ["ours", "contacts", "loads"];
const CONTACT_CARDS: [&str; 5] = [
    "*CONTACT PAIR",
    "*SURFACE",
    "*GAP",
    "*ELEMENT, TYPE=GAPUNI",
    "*SOLID SECTION,ELSET=G1",
];

/// By node and direction.
type Displacements = BTreeMap<(u32, usize), f64>;

/// An installed deck up to its first step, with a density.
fn model(name: &str) -> String {
    let paths = ["inp", "inp.gz"].map(|extension| format!("{INSTALLED}/{name}.{extension}"));
    let Some(path) = paths.iter().find(|path| Path::new(path).exists()) else {
        panic!("{INSTALLED} has no {name}: install calculix-ccx-test, with its documentation");
    };
    let unpacked = Command::new("gzip").args(["-dcf", path]).output().unwrap();
    let text = String::from_utf8(unpacked.stdout).unwrap().to_uppercase();
    let model = text.split_once("*STEP").expect("a step").0;
    match model.contains("*DENSITY") {
        true => model.into(),
        false => model.replace("*ELASTIC", "*DENSITY\n1.\n*ELASTIC"),
    }
}

/// CalculiX's answer. It heeds gap elements only in a geometrically nonlinear step.
fn theirs(example: &Executable, model: &str, loads: &str) -> Displacements {
    let kind = if model.contains("*GAP") {
        ",NLGEOM"
    } else {
        ""
    };
    let deck =
        format!("{model}*STEP{kind}\n*STATIC\n{loads}\n*NODE PRINT,NSET=NALL\nU\n*END STEP\n");
    fs::write(example.directory.join("theirs.inp"), deck).unwrap();
    ccx(example, "theirs");
    let mut u = Displacements::new();
    let printed = fs::read_to_string(example.directory.join("theirs.dat")).unwrap();
    for line in printed.lines() {
        let mut words = line.split_whitespace();
        if let Some(Ok(node)) = words.next().map(str::parse) {
            let values = words.map(|word| word.parse::<f64>().unwrap());
            u.extend((1..).map(|direction| (node, direction)).zip(values));
        }
    }
    u
}

/// Writes the example's files, as docs/calculix.md says to.
fn prepare(example: &Executable, model: &str, contacts: &str, loads: &str) {
    let (mut deck, mut is_kept) = (String::new(), true);
    for line in model.split_inclusive('\n') {
        if line.starts_with('*') && !line.starts_with("**") {
            is_kept = !CONTACT_CARDS.iter().any(|card| line.starts_with(card));
        }
        deck += if is_kept { line } else { "" };
    }
    deck += "*STEP\n*FREQUENCY, SOLVER=MATRIXSTORAGE\n*END STEP\n";
    for (name, text) in [("ours.inp", &*deck), (JOB[1], contacts), (JOB[2], loads)] {
        fs::write(example.directory.join(name), text).unwrap();
    }
    ccx(example, JOB[0]);
}

/// Solves the prepared job. The tolerance is relative to the largest displacement.
#[track_caller]
fn assert_solves_to(example: &Executable, expected: &Displacements, tolerance: f64) {
    example.run(&JOB);
    let table = fs::read_to_string(example.directory.join("ours.displacements.csv")).unwrap();
    let mut found = Displacements::new();
    for line in table.lines().skip(1) {
        let cells: Vec<_> = line.split(',').collect();
        let dof = (cells[0].parse().unwrap(), cells[1].parse().unwrap());
        assert_eq!(found.insert(dof, cells[2].parse().unwrap()), None);
    }
    let largest = expected.values().fold(0.0, |most, u| u.abs().max(most));
    assert!(largest > 0.0 && found.keys().all(|dof| expected.contains_key(dof)));
    for (dof, u) in expected {
        let ours = found.get(dof).unwrap_or(&0.0);
        let is_close = (ours - u).abs() <= tolerance * largest;
        assert!(is_close, "{dof:?}: {ours:e}, not {u:e} of {largest:e}");
    }
}

/// A node that sticks to an obstacle which it overlaps has a known displacement.
#[test]
fn plane_and_axisymmetric_decks_agree() {
    let example = example();
    for (name, node, overlap, load) in [
        ("ax6", 83, 1e-4, "40, 1, 0.5"),
        ("axial", 10, 1e-4, "4, 1, 0.2"),
        ("axiplane", 10, 1e-2, "3, 1, 100."),
        ("planestrain2", 3, 1e-3, "4, 1, 0.1"),
        ("planestress2", 19, 1e-3, "9, 1, 0.2"),
        ("planestress3", 5, 1e-2, "5, 1, 1."),
    ] {
        let (model, loads) = (model(name), format!("*CLOAD\n{load}"));
        let held = format!("*BOUNDARY\n{node}, 1, 1\n{node}, 2, 2, -{overlap}\n{loads}");
        let contact = format!("{node}, 0, 0, 1, 0, -{overlap}, 100, 0");
        prepare(&example, &model, &contact, &loads);
        // In the wedge, radial displacements differ by a factor of cos(1 degree).
        let tolerance = if model.contains("=CAX") { 2e-4 } else { 1e-5 };
        assert_solves_to(&example, &theirs(&example, &model, &held), tolerance);
        // Friction does not grip the thickness, whose dof CalculiX calls direction 3.
        let forces = fs::read_to_string(example.directory.join("ours.forces.csv")).unwrap();
        assert!(forces.contains(",stick,") && forces.ends_with(",0.000000000e+00\n"));
    }
}

#[test]
fn a_plane_deck_takes_nothing_along_z() {
    let example = example();
    for (contact, load, message) in [
        ("5 0 0 1 1 0 0 0", "5 1 1.", "nz must be 0"),
        ("5 0 0 1 0 0 0 0", "5 3 1.", "the direction is 3"),
    ] {
        prepare(&example, &model("planestress3"), contact, load);
        let said = refusal(&example, JOB);
        assert!(said.contains(message), "{said}");
    }
}

#[test]
fn a_shell_is_refused() {
    let example = example();
    prepare(&example, &model("contact10"), "3 0 0 0 1 0 0 0", "3 3 1.");
    let said = refusal(&example, JOB);
    assert!(said.contains("shells"), "{said}");
}

#[test]
fn two_beams_meet_as_through_a_gap_element() {
    // A hundredth of the deck's gap and load, so that the beams stay linear.
    let model = model("gap").replace("0.5,0.,1.,0.", "0.005,0.,1.,0.");
    let (example, loads) = (example(), "*CLOAD\n496, 2, -1.");
    prepare(&example, &model, "235, 506, 0, 1, 0, 0.005, 0, 0", loads);
    assert_solves_to(&example, &theirs(&example, &model, loads), 2e-3);
}

/// The small cube of `contactenergy` on the face of the large one. CalculiX's contact is made
/// node-to-surface, as ours is, and stiff.
fn cube_on_cube() -> (String, String) {
    let model = model("contactenergy")
        .replace("SURFACE TO SURFACE", "NODE TO SURFACE")
        .replace("1.E7", "1.E11, 1.E-9");
    let (near, far) = (0.358579, 0.641421);
    let feet = [
        (9, 0.5, far),
        (10, far, 0.5),
        (13, near, 0.5),
        (14, 0.5, near),
    ];
    let contacts = feet.map(|(node, x, y): (u32, f64, f64)| {
        let [a, b, c, d] = [x * (1. - y), x * y, (1. - x) * (1. - y), (1. - x) * y];
        format!("{node}, {a}*3+{b}*4+{c}*7+{d}*8, 0, 0, -1, 0, 0, 0\n")
    });
    (model, contacts.concat())
}

#[test]
fn a_displaced_cube_presses_on_a_mesh_that_does_not_match() {
    let (example, (model, contacts)) = (example(), cube_on_cube());
    let loads = "*BOUNDARY\n11, 3, 3, -1e-4\n12, 3, 3, -1.2e-4\n15, 3, 3, -1e-4\n\
        16, 3, 3, -0.9e-4\n4, 3, 3, 1e-5\n*CLOAD\n7, 1, 0.1";
    prepare(&example, &model, &contacts, loads);
    assert_solves_to(&example, &theirs(&example, &model, loads), 1e-3);
}

/// The lower plate is a rigid tool that rises and moves sideways, and drags the upper one along.
#[test]
fn a_displaced_tool_drags_by_friction() {
    let example = example();
    let free_tool = model("plate").replace("NNOBEN,1,2,0", "NNUNTEN,2,2,0");
    let moved = |nodes: &[u32]| -> String {
        let rows = |node| format!("\n{node}, 1, 1, 2e-4\n{node}, 2, 2, 1e-3");
        nodes.iter().map(rows).collect()
    };
    let tool = format!("*BOUNDARY{}", moved(&[9, 10, 11, 12, 13, 14, 15, 16]));
    let contacts = "2 9 0 -1 0 0 5 0\n3 12 0 -1 0 0 5 0\n6 16 0 -1 0 0 5 0";
    prepare(&example, &free_tool, contacts, &tool);
    let plain = fs::read_to_string(example.directory.join("ours.inp")).unwrap();
    let plain = plain.split_once("*STEP").unwrap().0;
    let expected = theirs(&example, plain, &(tool + &moved(&[2, 3, 6])));
    assert_solves_to(&example, &expected, 1e-5);
}

#[test]
fn floating_bodies_agree() {
    let example = example();
    let (cubes, contacts) = cube_on_cube();
    let loads = "*CLOAD\n11, 3, -1.\n12, 3, -1.2\n15, 3, -1.\n16, 3, -0.9";
    prepare(&example, &cubes, &contacts, loads);
    assert_solves_to(&example, &theirs(&example, &cubes, loads), 1e-3);

    let plates = model("plate");
    let contacts = "2 9 0 -1 0 0 0 0\n3 12 0 -1 0 0 0 0\n6 16 0 -1 0 0 0 0";
    let loads = "*CLOAD\n1, 2, -16.667\n8, 2, -66.667\n4, 2, -16.667";
    prepare(&example, &plates, contacts, loads);
    assert_solves_to(&example, &theirs(&example, &plates, loads), 5e-3);
}

/// With no support at all, the small cube has six rigid modes.
#[test]
fn floating_bodies_are_held_by_contact_or_named() {
    let (example, (cubes, contacts)) = (example(), cube_on_cube());
    let cubes = cubes.replace("NFIXXY,1,2\n", "");
    let loads = "11 3 -2.\n12 3 -2.\n15 3 -2.\n16 3 -2.\n11 1 0.5\n15 2 -0.25";
    let rough = contacts.replace("0, 0, 0\n", "0, 0.5, 0\n");
    prepare(&example, &cubes, &rough, loads);
    let held = [-0.5, 0.25, 8.0];
    example.run(&JOB).assert_close(super::TOTAL, &held, 1e-4);

    prepare(&example, &cubes, "3 0 0 0 1 1. 0 0", loads);
    let said = refusal(&example, JOB);
    let is_named = |node| said.contains(&format!("node {node} (direction "));
    assert!((9..=16).any(is_named), "{said}");
}
