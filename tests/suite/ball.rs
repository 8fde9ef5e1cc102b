//! The finite-strain example. Its last sliding step is judged by this file's own mechanics.

use std::array::from_fn;
use std::fs;

use crate::support::{Executable, Output, Program};

type Vector = [f64; 3];

const MU: f64 = 0.3;
/// Ten times the example's own tolerance, relative to the length of all contact forces.
const TOLERANCE: f64 = 1e-4;
/// Of the order of K's diagonal on the face, in N/m: it turns gaps and slips into forces.
const STIFFNESS: f64 = 1e6;

fn dot(a: Vector, b: Vector) -> f64 {
    (0..3).map(|i| a[i] * b[i]).sum()
}

fn add(a: Vector, factor: f64, b: Vector) -> Vector {
    from_fn(|i| a[i] + factor * b[i])
}

struct Node {
    position: Vector,
    u: Vector,
    /// Relative to the ball, when the step began.
    start: Vector,
    /// On the ball.
    force: Vector,
}

struct State {
    cells: [usize; 3],
    centre: Vector,
    radius: f64,
    nodes: Vec<Node>,
}

impl State {
    fn read(program: &Executable) -> Self {
        let text = fs::read_to_string(program.directory.join("ball.txt")).expect("ball.txt");
        let words = text.split_whitespace();
        let numbers: Vec<f64> = words.map(|word| word.parse().expect(word)).collect();
        let node = |row: &[f64]| {
            let [position, u, start, force] = from_fn(|field| from_fn(|i| row[3 * field + i]));
            Node {
                position,
                u,
                start,
                force,
            }
        };
        Self {
            cells: from_fn(|axis| numbers[axis] as usize),
            centre: from_fn(|axis| numbers[3 + axis]),
            radius: numbers[6],
            nodes: numbers[7..].chunks(12).map(node).collect(),
        }
    }

    /// The internal and contact forces together, with the first from differences of the energy.
    fn imbalance(&self) -> f64 {
        let [_, ny, nz] = self.cells.map(|cells| cells + 1);
        let corners: [usize; 8] = from_fn(|a| a / 4 * ny * nz + a / 2 % 2 * nz + a % 2);
        let (edge, far) = (
            self.nodes[corners[7]].position,
            self.nodes.last().unwrap().position,
        );
        let mut total: Vec<_> = self.nodes.iter().map(|node| node.force).collect();
        for (first, node) in self.nodes.iter().enumerate() {
            if (0..3).any(|axis| node.position[axis] > far[axis] - edge[axis] / 2.0) {
                continue;
            }
            for (a, i) in (0..24).map(|dof| (dof / 3, dof % 3)) {
                let energy = |shift: f64| {
                    let mut u = corners.map(|corner| self.nodes[first + corner].u);
                    u[a][i] += shift;
                    strain_energy(edge, u)
                };
                total[first + corners[a]][i] += (energy(1e-6) - energy(-1e-6)) / 2e-6;
            }
        }
        let free = total
            .iter()
            .zip(&self.nodes)
            .filter(|(_, node)| node.position[2] > 0.0);
        free.map(|(&force, _)| dot(force, force))
            .sum::<f64>()
            .sqrt()
    }

    /// How far a node's force is from the one that Coulomb's law gives for its gap and slip.
    fn law_error(&self, node: &Node, compliance: f64) -> f64 {
        let at = add(add(node.position, 1.0, node.u), -1.0, self.centre);
        let distance = dot(at, at).sqrt();
        let normal = at.map(|entry| -entry / distance);
        let pressure = dot(node.force, normal);
        let gap = distance - self.radius + compliance * pressure;
        let lawful_pressure = (pressure - STIFFNESS * gap).max(0.0);
        let trial = add(node.force, STIFFNESS, add(at, -1.0, node.start));
        let trial = add(trial, -dot(trial, normal), normal);
        let share = (MU * lawful_pressure / dot(trial, trial).sqrt()).min(1.0);
        let error = add(add(node.force, -lawful_pressure, normal), -share, trial);
        dot(error, error).sqrt()
    }
}

/// Of a neo-Hookean box, by 2 x 2 x 2 Gauss points.
fn strain_energy(edge: Vector, u: [Vector; 8]) -> f64 {
    let (shear, lame) = (1e6, 4e6);
    let sign = |corner: usize, axis: usize| (corner >> (2 - axis) & 1) as f64 * 2.0 - 1.0;
    let density = |point: usize| {
        let [a, b, c]: [Vector; 3] = from_fn(|axis| {
            (0..8).fold(from_fn(|i| f64::from(i == axis)), |column, corner| {
                let linear =
                    |other| (1.0 + sign(corner, other) * sign(point, other) / 3_f64.sqrt()) / 2.0;
                let slope = sign(corner, axis) / edge[axis]
                    * linear((axis + 1) % 3)
                    * linear((axis + 2) % 3);
                add(column, slope, u[corner])
            })
        });
        let cross = from_fn(|i| b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]);
        let (log, stretch) = (dot(a, cross).ln(), dot(a, a) + dot(b, b) + dot(c, c));
        shear * ((stretch - 3.0) / 2.0 - log) + lame * log * log / 2.0
    };
    (0..8).map(density).sum::<f64>() * edge.iter().product::<f64>() / 8.0
}

fn programs() -> [Executable; 2] {
    [("c", "c"), ("fortran", "f90")].map(|(language, extension)| {
        let path = |name| format!("{language}_examples/ball/{name}.{extension}");
        let program = Program::new(&path("main")).source(&path("solid"));
        program.source(&path("contact")).flags(&["-O2"]).build()
    })
}

struct Step {
    ball: [f64; 2],
    normal: f64,
    friction: f64,
}

fn history(output: &Output) -> Vec<Step> {
    let step = |number| {
        let row = output.numbers(&format!("Step {number}:"));
        Step {
            ball: [row[0], row[1]],
            normal: row[2],
            friction: row[3],
        }
    };
    (1..=output.stdout.matches("Step ").count())
        .map(step)
        .collect()
}

/// Friction stays as it is while the ball rests: at first far below its limit, and at last at it.
fn check_rests(history: &[Step], limit: f64) {
    let rests = history
        .windows(2)
        .filter(|pair| pair[0].ball == pair[1].ball);
    let share_of_limit = |pair: &[Step]| {
        assert!(
            (pair[1].friction - pair[0].friction).abs() < limit,
            "friction changes at rest"
        );
        pair[1].friction / (MU * pair[1].normal)
    };
    let shares: Vec<_> = rests.map(share_of_limit).collect();
    assert!(
        shares.len() == 4 && (0.1..0.7).contains(&shares[0]) && shares[3] > 0.9,
        "{shares:?}"
    );
}

fn checked_run(program: &Executable, arguments: &[&str]) -> Output {
    let (output, state) = (program.run(arguments), State::read(program));
    let compliance = if arguments.contains(&"compliant") {
        1e-7
    } else {
        0.0
    };
    let squares = state.nodes.iter().map(|node| dot(node.force, node.force));
    let limit = TOLERANCE * squares.sum::<f64>().sqrt();
    assert!(state.imbalance() < limit, "{arguments:?}: equilibrium");
    for node in &state.nodes {
        assert!(
            state.law_error(node, compliance) < limit,
            "{arguments:?}: the law at {:?}",
            node.position
        );
    }
    check_rests(&history(&output), limit);
    output
}

#[track_caller]
fn assert_same_history(first: &Output, second: &Output) {
    let (first, second) = (history(first), history(second));
    assert_eq!(first.len(), second.len());
    for (a, b) in first.iter().zip(second) {
        let difference = (a.normal - b.normal).hypot(a.friction - b.friction);
        assert!(difference < TOLERANCE * a.normal, "at {:?}", a.ball);
    }
}

#[test]
fn every_recipe_in_both_languages() {
    let programs = programs();
    let both = |arguments: &[&str]| {
        programs
            .each_ref()
            .map(|program| checked_run(program, arguments))
    };
    let [loose, tight, unsymmetric, _] = ["", "tight", "unsymmetric", "compliant"].map(|option| {
        let [c, fortran] = both(&["3", option][..1 + usize::from(!option.is_empty())]);
        assert_same_history(&c, &fortran);
        assert_eq!([c.number("cuts"), fortran.number("cuts")], [0.0; 2]);
        c
    });
    assert_same_history(&loose, &tight);
    assert_same_history(&loose, &unsymmetric);
    for (output, limit) in [(&loose, 7.0), (&unsymmetric, 7.0), (&tight, 11.0)] {
        assert!(output.number("iterations") <= 3.2 * history(output).len() as f64);
        assert!(output.number("products") <= limit * output.number("iterations"));
    }
    for output in both(&["4", "hasty"]) {
        assert!(output.number("cuts") > 0.0);
    }

    for program in &programs {
        program.run_under_valgrind(&["2", "hasty"]);
        let refused = program
            .command(&[])
            .args(["4", "sticky"])
            .output()
            .expect("a run");
        assert!(!refused.status.success() && refused.stderr.starts_with(b"usage"));
    }
}
