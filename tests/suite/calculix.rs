//! The CalculiX example, on matrices that ccx itself writes.

mod decks;

use std::fs;
use std::process::Command;

use crate::support::{Executable, Program, run};

const TOTAL: &str = "total contact force:";
const BRICK: [&str; 3] = ["brick", "brick.contacts", "brick.loads"];

fn example() -> Executable {
    let mut program = Program::new("c_examples/calculix/main.c");
    for part in ["contacts", "deck", "job", "loads", "table"] {
        program = program.source(&format!("c_examples/calculix/{part}.c"));
    }
    program.build()
}

/// The message of a run that must fail.
#[track_caller]
fn refusal(example: &Executable, arguments: [&str; 3]) -> String {
    let failed = example.command(&[]).args(arguments).output().unwrap();
    let said = String::from_utf8_lossy(&failed.stderr).into_owned();
    assert_eq!(failed.status.code(), Some(1), "{said}");
    said
}

fn ccx(example: &Executable, job: &str) {
    _ = fs::remove_file(example.directory.join(format!("{job}.sti")));
    run(Command::new("ccx").arg(job).current_dir(&example.directory));
}

fn write_brick(example: &Executable, size_and_friction: [&str; 2]) {
    let deck = Program::new("c_examples/calculix/brick_deck.c")
        .source("c_examples/calculix/cards.c")
        .build();
    let mut command = deck.command(&[]);
    run(command
        .args(size_and_friction)
        .current_dir(&example.directory));
    ccx(example, "brick");
}

/// The sums are Clarabel's and Siconos's, with K from scikit-fem.
#[test]
fn the_brick_has_its_reference_sums() {
    let example = example();
    for (brick, [normal, along_x, along_y]) in [
        (["4", "tresca"], [1.2544532e8, 1.8491968e7, 1.1688874e7]),
        (["4", "0.1"], [1.2329913e8, 2.0363319e6, 1.0890650e7]),
        (["8", "0.4"], [1.2706140e8, 2.1406274e7, 1.1660988e7]),
    ] {
        write_brick(&example, brick);
        let on_the_brick = [-along_x, -along_y, normal];
        example.run(&BRICK).assert_close(TOTAL, &on_the_brick, 2e-5);
    }
}

/// Two unit cubes along (0.6, 0.8, 0), clamped at their far ends, overlap by 0.002. With no
/// Poisson effect each shortens by 0.001, under a force of 0.001 E.
#[test]
fn two_bodies_meet_at_an_angle() {
    let example = example();
    let mut deck = String::from("*NODE\n");
    for (face, along) in [0.0, 1.0, 1.0, 2.0].into_iter().enumerate() {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)];
        for (corner, (across, z)) in corners.into_iter().enumerate() {
            let (x, y) = (0.6 * along - 0.8 * across, 0.8 * along + 0.6 * across);
            deck += &format!("{}, {x:.3}, {y:.3}, {z:.3}\n", 10 * face + corner + 1);
        }
    }
    deck += "*ELEMENT, TYPE=C3D8, ELSET=ALL\n1, 1, 2, 3, 4, 11, 12, 13, 14\n\
        2, 21, 22, 23, 24, 31, 32, 33, 34\n*NSET, NSET=ENDS\n1, 2, 3, 4, 31, 32, 33, 34\n\
        *BOUNDARY\nENDS, 1, 3\n*MATERIAL, NAME=M\n*ELASTIC\n2.e5, 0.\n*DENSITY\n1.\n\
        *SOLID SECTION, ELSET=ALL, MATERIAL=M\n*STEP\n*FREQUENCY, SOLVER=MATRIXSTORAGE\n*END STEP\n";
    let pairs = (1..=4).map(|corner| format!("1{corner} 2{corner} 3 4 0 -0.002 0.3 0\n"));
    for (name, text) in [
        ("cubes.inp", deck),
        ("pairs", pairs.collect()),
        ("none", "11, 1, 0.".into()),
    ] {
        fs::write(example.directory.join(name), text).unwrap();
    }
    ccx(&example, "cubes");
    let output = example.run_under_valgrind(&["cubes", "pairs", "none"]);
    output.assert_close(TOTAL, &[-120.0, -160.0], 1e-5);
    let table = fs::read_to_string(example.directory.join("cubes.displacements.csv")).unwrap();
    for (dof, expected) in [("11,1,", -6e-4), ("23,2,", 8e-4)] {
        let value = table.lines().find_map(|line| line.strip_prefix(dof));
        assert!((value.unwrap().parse::<f64>().unwrap() - expected).abs() < 1e-8);
    }
}

#[test]
fn files_from_other_editors_read_the_same() {
    let example = example();
    write_brick(&example, ["2", "0.3"]);
    let expected = example.run(&BRICK).numbers(TOTAL);
    let edits: [fn(&str) -> String; 8] = [
        |text| {
            format!(
                "\"{}\"",
                text.replace(", ", "\",\"").replace('\n', "\"\n\"")
            )
        },
        |text| format!("# 1 2\n#10, 3, -1.\n#Loads, in N\n#NOTE!\n####\n#\n{text}"),
        |text| text.replace(", 0, 0, 0, -1,", ", 0.333*0 + 6.66e-1*0, 0, 0, -1,"),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")),
        |text| text.trim_end().replace('\n', "\r"),
        |text| text.replace(", ", "\t"),
        |text| text.replace('\n', " ,\n\n"),
        |text| text.replace("e+", "D+").replace("*CLOAD", "*Cload"),
    ];
    for edit in edits {
        for (from, to) in [(BRICK[1], "contacts"), (BRICK[2], "loads")] {
            let text = fs::read_to_string(example.directory.join(from)).unwrap();
            fs::write(example.directory.join(to), edit(&text)).unwrap();
        }
        let output = example.run(&["brick", "contacts", "loads"]);
        assert_eq!(output.numbers(TOTAL), expected);
    }
}

#[test]
fn a_bad_file_is_named_with_its_line() {
    let example = example();
    write_brick(&example, ["2", "0.3"]);
    for (extension, text, message) in [
        ("contacts", "", "there are no rows"),
        (
            "contacts",
            "\n10, 0, 0, 0, -1, 0, 0,3, 0",
            "line 2: found 9 fields",
        ),
        ("contacts", "10;0;0;0;-1;0;0,3;0", "decimal points"),
        ("contacts", "10 0 0 0 0 0 0.3 0", "the normal is zero"),
        ("contacts", "10 0 0 0 -1 0 -0.3 0", "must not be negative"),
        (
            "contacts",
            "1 0 0 0 -1 0 0.3 0",
            "node 1 is not in the .dof file",
        ),
        ("contacts", "1\x000\x00", "UTF-16"),
        ("contacts", "10 .5*11+.4*12 0 0 1 0 0 0", "add up to 0.9"),
        ("contacts", "10 .5*11+12 0 0 1 0 0 0", "expected weights"),
        ("contacts", "10 .5*11.5*12 0 0 1 0 0 0", "expected weights"),
        ("contacts", "10 .5*11+.5*10 0 0 1 0 0 0", "its own opposite"),
        ("contacts", "10 .5*11+.5*999 0 0 1 0 0 0", "node 999 is not"),
        ("contacts", "#REF!,0,0,0,-1,0,0.3,0", "error value"),
        (
            "loads",
            "10, 1, 1.\n#N/A, 3, -1.",
            "line 2: \"#N/A, 3, -1.\"",
        ),
        ("loads", "10, 1, 1.\n#N/A,#N/A,#N/A", "error value"),
        ("loads", "10, 1, 1.\n#WERT!\t3\t-1.", "error value"),
        ("loads", "*BOUNDARY\n10, 1, 0.5", "found 3 fields"),
        ("loads", "*BOUNDARY\n1, 1, 1, 0.5", "free it in the deck"),
        ("loads", "*BOUNDARY\n10 1 3 0\n10 2 2 1", "already has"),
        (
            "inp",
            "*Boundary\nWALL, 1, 3\nTOP, 3, , -.1",
            "line 3: CalculiX",
        ),
        ("inp", "*BOUNDARY, SUBMODEL\nTOP, 1, 3", "not in the deck"),
        ("inp", "*INCLUDE, INPUT=brick.inp", "nested too deeply"),
        (
            "inp",
            "*ELEMENT,TYPE=C3D8\n*Element, type = cax4",
            "cannot mix",
        ),
        ("loads", "TOP, 3, -1.", "\"TOP\", is not a finite number"),
        ("loads", "", "there are no rows"),
        ("loads", "10, 4, 1.", "the direction is 4"),
        ("loads", "999, 1, 1.", "999.1 is not in the .dof file"),
        (
            "loads",
            "*CLOAD, AMPLITUDE=A\n10, 1, 1.",
            "line 1: expected",
        ),
        ("sti", "1 1 2.0e9\n", "cut short"),
        ("sti", "1 163 2.0e9\n", "from 1 to 162"),
        ("sti", "1 1 NaN\n", "not a finite number"),
        ("dof", "10.3\n10.3\n", "10.3 is there twice"),
        ("inp", "*ELEMENT, ELSET=A, TYPE=B32R", "beams"),
        ("dof", "10\n", "expected node.direction"),
    ] {
        let path = example.directory.join("brick").with_extension(extension);
        let sound = fs::read(&path).unwrap();
        fs::write(&path, text).unwrap();
        let said = refusal(&example, BRICK);
        fs::write(&path, sound).unwrap();
        let is_named = said.starts_with(&format!("brick.{extension}")) && said.contains(message);
        assert!(is_named, "{text:?}: {said}");
    }
}

#[test]
fn a_displacement_in_an_included_file_is_refused() {
    let example = example();
    fs::create_dir_all(example.directory.join("job")).unwrap();
    for (name, text) in [
        ("job/a.inp", "*BOUNDARY\n*Include, input=\"My supports\""),
        ("job/My supports", "1,1,3,0.\n1,11,11,293.\n2,1,1,1.d-3"),
    ] {
        fs::write(example.directory.join(name), text).unwrap();
    }
    let said = refusal(&example, ["job/a", "contacts", "loads"]);
    assert!(said.starts_with("job/My supports, line 3:"), "{said}");
}

#[test]
fn the_matrix_files_solve_without_their_deck() {
    let example = example();
    write_brick(&example, ["2", "0.3"]);
    let expected = example.run(&BRICK).numbers(TOTAL);
    fs::remove_file(example.directory.join("brick.inp")).unwrap();
    let output = example.run(&BRICK);
    assert_eq!(output.numbers(TOTAL), expected);
    assert!(output.stderr.starts_with("brick.inp: warning"));
}

#[test]
fn a_fault_in_k_is_named_by_node_and_direction() {
    let example = example();
    for (name, text) in [
        ("k.inp", ""),
        ("k.dof", "70.1\n70.2\n70.3\n31.2\n"),
        ("k.sti", "1 1 1.\n2 2 1.\n3 3 1.\n4 4 -1.\n"),
        ("contacts", "70 0 0 0 1 0 0.3 0"),
        ("loads", "70 3 1."),
    ] {
        fs::write(example.directory.join(name), text).unwrap();
    }
    let said = refusal(&example, ["k", "contacts", "loads"]);
    assert!(said.contains(" node 31 (direction 2) "), "{said}");
}
