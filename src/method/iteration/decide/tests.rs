use super::*;

/// In the middle of an ordinary solve.
const USUAL: Facts = Facts {
    measure: measure(1e-3, 1e-2),
    floor: Floor::Known(0.5),
    tolerance: 1e-6,
    target: 1e-6,
    rounding: 0.0,
    is_fresh: false,
    is_near: false,
    is_at_rounding: false,
    is_idle: false,
    strikes: None,
    failed_models: 0,
    has_inherited: false,
    is_model_sturdy: false,
    is_diagonal_due: false,
    may_form: true,
    products: 20,
    unknowns: 300,
};

const PASSING: Facts = Facts {
    measure: measure(1e-6, 9e-6),
    is_near: true,
    ..USUAL
};

/// Its own product has just contradicted the sum of the earlier ones.
const CHECKED: Facts = Facts {
    measure: measure(3e-6, 9e-6),
    is_fresh: true,
    strikes: Some(1),
    ..PASSING
};

const fn measure(residual: f64, estimate: f64) -> Measure {
    Measure { residual, estimate }
}

#[test]
#[rustfmt::skip]
fn each_situation_has_its_action() {
    let drifting = Facts { measure: measure(1e-15, 1e-3), is_at_rounding: true, ..CHECKED };
    let cases = [
        (USUAL, Action::Step),
        (PASSING, Action::Verify),
        (Facts { is_fresh: true, ..PASSING }, Action::Accept),
        (Facts { target: 3e-7, ..PASSING }, Action::Step),
        (Facts { floor: Floor::Untested, ..USUAL }, Action::Step),
        (Facts { floor: Floor::Untested, is_fresh: true, ..PASSING }, Action::Probe),
        (Facts { floor: Floor::Untested, is_diagonal_due: true, ..PASSING }, Action::LookAtDiagonal),
        (Facts { is_at_rounding: true, ..USUAL }, Action::Step),
        (Facts { is_at_rounding: true, is_idle: true, ..USUAL }, Action::Verify),
        (Facts { rounding: 5e-3, ..USUAL }, Action::BlameRounding),
        (Facts { rounding: 1e-3, ..USUAL }, Action::Step),
        (Facts { failed_models: 2, ..USUAL }, Action::Step),
        (Facts { failed_models: 3, ..USUAL }, Action::Stall),
        (CHECKED, Action::Step),
        (Facts { has_inherited: true, ..CHECKED }, Action::Outdate),
        (Facts { strikes: Some(3), ..CHECKED }, Action::BlameProducts),
        (Facts { strikes: Some(3), products: 150, ..CHECKED }, Action::BlameProducts),
        (Facts { strikes: Some(3), products: 60, is_at_rounding: false, ..drifting }, Action::FormMatrix),
        (drifting, Action::MakeModelSturdy),
        (Facts { is_model_sturdy: true, has_inherited: true, ..drifting }, Action::Step),
        (Facts { strikes: Some(3), ..drifting }, Action::BlameProducts),
        (Facts { strikes: Some(3), products: 150, ..drifting }, Action::FormMatrix),
        (Facts { strikes: Some(3), products: 150, may_form: false, ..drifting }, Action::BlameProducts),
    ];
    for (row, (facts, action)) in cases.iter().enumerate() {
        assert_eq!(decide(facts), *action, "row {row}");
    }
}

#[test]
fn nothing_is_accepted_but_a_fresh_and_judged_point_that_passes_both_tests() {
    let values = [0.0, 9e-7, 2e-6, 2e-5, f64::INFINITY, f64::NAN];
    for floor in [
        Floor::Known(0.5),
        Floor::Untested,
        Floor::Unknown,
        Floor::Exhausted,
    ] {
        for (residual, estimate) in values.iter().flat_map(|&r| values.map(|e| (r, e))) {
            for flags in 0..16 {
                let [is_fresh, is_idle, is_at_rounding, is_near] =
                    [1, 2, 4, 8].map(|bit| flags & bit != 0);
                let facts = Facts {
                    measure: measure(residual, estimate),
                    floor,
                    is_fresh,
                    is_idle,
                    is_at_rounding,
                    is_near,
                    ..USUAL
                };
                let is_due =
                    is_fresh && floor != Floor::Untested && residual <= 1e-6 && estimate <= 1e-5;
                assert_eq!(
                    decide(&facts) == Action::Accept,
                    is_due,
                    "{residual} {estimate} {floor:?} {flags}"
                );
            }
        }
    }
}

#[test]
#[rustfmt::skip]
fn each_trend_has_its_course() {
    // 50 more iterations at this rate.
    let usual = Trend {
        iterations: 100, recorded: 100, gain: 5.0, distance: 5.0, barren: 0, spread: 1e4, unknowns: 3000, may_form: true,
        may_return: true,
    };
    let (slow, long) = (Trend { gain: 0.05, ..usual }, Trend { iterations: 400, recorded: 400, ..usual });
    let cases = [
        (usual, Course::GoOn),
        (slow, Course::GoOn),
        (long, Course::GoOn),
        (Trend { barren: 11, ..usual }, Course::GoOn),
        (Trend { barren: 12, ..usual }, Course::Return),
        (Trend { barren: 12, may_return: false, ..usual }, Course::GoOn),
        (Trend { barren: 24, ..usual }, Course::GiveUp),
        (Trend { gain: 0.05, ..long }, Course::GiveUp),
        (Trend { gain: 0.05, spread: 4.0, iterations: 300, ..long }, Course::Lighten),
        (Trend { gain: 0.05, spread: 4.0, ..long }, Course::Form),
        (Trend { unknowns: 30, ..slow }, Course::Form),
        (Trend { unknowns: 30, recorded: 59, ..slow }, Course::GoOn),
        (Trend { unknowns: 30, may_form: false, ..slow }, Course::GoOn),
        (Trend { unknowns: 60, ..slow }, Course::GoOn),
    ];
    for (row, (trend, course)) in cases.iter().enumerate() {
        assert_eq!(steer(trend), *course, "row {row}");
    }
}
