use super::{DISK, Law};
use crate::problem::Block;
use crate::problem::blocks;
use crate::problem::laws::Laws;
use crate::problem::slopes::Slopes;
use crate::random::Random;

/// Every kind of bound, friction and axes, in all combinations.
fn laws() -> impl Iterator<Item = Law> {
    let infinity = f64::INFINITY;
    let frictions = [
        (0.0, 0.0),
        (0.7, 0.0),
        (0.0, 0.6),
        (0.3, 0.6),
        (infinity, 0.0),
    ];
    let shapes = [DISK, [1.0, 0.3], [0.02, 1.0], [1.0, 0.0], [infinity, 1.0]];
    [0.0, 0.4, -0.4, -infinity]
        .into_iter()
        .flat_map(move |lower| {
            frictions.into_iter().flat_map(move |(cohesion, mu)| {
                // An ellipse has its size in its axes, so its bound is finite.
                let axes = shapes
                    .into_iter()
                    .filter(move |&axes| axes == DISK || cohesion < infinity);
                axes.map(move |axes| Law {
                    lower,
                    cohesion,
                    mu,
                    axes,
                })
            })
        })
}

fn points() -> impl Iterator<Item = Block> {
    let mut random = Random::new(1);
    (0..200).map(move |_| [(); 3].map(|()| random.probe_entry() + random.probe_entry()))
}

fn assert_near(found: Block, expected: Block, tolerance: f64, law: Law, y: Block) {
    assert!(
        (0..3).all(|i| (found[i] - expected[i]).abs() <= tolerance),
        "{found:?} is not {expected:?}, for {law:?} at {y:?}"
    );
}

#[test]
fn the_jacobian_agrees_with_differences() {
    const STEP: f64 = 1e-7;
    for (law, y) in laws().flat_map(|law| points().map(move |y| (law, y))) {
        let (point, jacobian) = law.linearize(y);
        assert_near(point, law.project(y), 1e-14, law, y);
        for j in 0..3 {
            let moved = |step: f64| law.project([0, 1, 2].map(|i| y[i] + f64::from(i == j) * step));
            let slope = [0, 1, 2].map(|i| (moved(STEP)[i] - moved(-STEP)[i]) / (2.0 * STEP));
            assert_near(jacobian.map(|row| row[j]), slope, 1e-6, law, y);
        }
    }
}

#[test]
fn no_admissible_friction_force_is_nearer_than_the_projection() {
    for (law, y) in laws().flat_map(|law| points().map(move |y| (law, y))) {
        let x = law.project(y);
        assert_near(law.project(x), x, 1e-12, law, y);
        for other in points()
            .take(20)
            .map(|other| law.project([y[0], other[1], other[2]]))
        {
            let outward = (y[1] - x[1]) * (other[1] - x[1]) + (y[2] - x[2]) * (other[2] - x[2]);
            assert!(outward <= 1e-12, "{law:?} at {y:?}");
        }
    }
}

#[test]
fn scaling_commutes_with_the_projection() {
    let scaled = |v: Block| [3.0 * v[0], 0.2 * v[1], 0.2 * v[2]];
    for (law, y) in laws().flat_map(|law| points().map(move |y| (law, y))) {
        assert_near(
            law.scaled(3.0, 0.2).project(scaled(y)),
            scaled(law.project(y)),
            1e-12,
            law,
            y,
        );
    }
}

#[test]
fn a_panel_gets_what_its_blocks_do() {
    let values = [-2.0, -0.1, 0.0, 0.2, 3.0];
    let point =
        |index: usize| [index / 25 % 5, index / 5 % 5, index % 5].map(|digit| values[digit]);
    let disks = [
        (0.0, 0.0, 0.0),
        (0.0, 0.0, 0.5),
        (0.0, 1.0, 0.0),
        (0.0, 9.0, 0.0),
        (-1.0, 0.1, 0.5),
        (0.1, 0.0, 0.5),
    ]
    .map(|(lower, cohesion, mu)| Law {
        lower,
        cohesion,
        mu,
        axes: DISK,
    });
    let mixed: Vec<_> = disks.into_iter().chain([Law::FREE]).collect();
    let lists = disks
        .into_iter()
        .map(|law| vec![law])
        .chain([mixed, laws().collect()]);
    for list in lists {
        let all = Laws::new(300, |block| list[block % list.len()]).unwrap();
        let (y, mut slopes): (Vec<_>, _) = ((50..300).flat_map(point).collect(), Slopes::new());
        let (mut forces, mut projected) = (y.clone(), y.clone());
        all.linearize(150, &y, &mut forces, &mut slopes);
        all.project(150, &mut projected);
        for (i, &y) in blocks(&y).iter().enumerate() {
            let law = all[50 + i];
            assert_eq!(
                (blocks(&forces)[i], slopes.get(i)),
                law.linearize(y),
                "{law:?} at {y:?}"
            );
            assert_near(blocks(&forces)[i], law.project(y), 1e-14, law, y);
            assert_near(blocks(&projected)[i], law.project(y), 1e-14, law, y);
        }
    }
}
