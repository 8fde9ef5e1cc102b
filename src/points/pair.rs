//! The law of a pair of surfaces, in stresses, and its tangent at one contact.

use super::search::{PURPOSE, in_space, unit};
use crate::error::{Error, refuse};
use crate::problem::law::{Law, ROUGH};
use crate::problem::{Block, contacts::size_and_axes};
use crate::storage::collected;

/// The relative step of the difference that gives friction's slope against the pressure.
const PRESSURE_STEP: f64 = 1e-6;

pub(crate) const NAMES: [&str; 9] = [
    "friction",
    "cohesion",
    "shear_limit",
    "anisotropy",
    "least_pressure",
    "tied",
    "normal_stiffness",
    "shear_stiffness",
    "overclosure",
];

/// What friction may depend on.
#[derive(Clone, Copy)]
pub(crate) struct Sliding {
    pub pair: i64,
    pub key: i64,
    pub pressure: f64,
    /// In this step.
    pub slip: f64,
    pub total_slip: f64,
}

/// Changes the pair's coefficient of friction; a failure carries the host's code.
pub(crate) type Friction = Box<dyn FnMut(Sliding, &mut f64) -> Result<(), i32> + Send>;

pub(crate) struct PairLaw {
    mu: f64,
    cohesion: f64,
    shear_limit: f64,
    /// Friction across a direction, over that along it; and the direction.
    pub(super) anisotropy: Option<(f64, Block)>,
    least_pressure: f64,
    is_tied: bool,
    normal_stiffness: f64,
    pub(super) shear_stiffness: f64,
    /// Overclosures and their pressures, both rising. If there are any, they replace `normal_stiffness`.
    curve: Vec<[f64; 2]>,
}

impl Default for PairLaw {
    fn default() -> Self {
        Self {
            mu: 0.0,
            cohesion: 0.0,
            shear_limit: f64::INFINITY,
            anisotropy: None,
            least_pressure: 0.0,
            is_tied: false,
            normal_stiffness: f64::INFINITY,
            shear_stiffness: f64::INFINITY,
            curve: Vec::new(),
        }
    }
}

impl PairLaw {
    /// `name` is one of `NAMES`.
    pub fn set(
        &mut self,
        pair: i64,
        name: &str,
        values: &[f64],
        dimension: usize,
    ) -> Result<(), Error> {
        let is_finite = values.iter().all(|value| value.is_finite());
        match (name, values) {
            ("friction", &[mu]) if mu >= 0.0 => self.mu = mu,
            ("cohesion", &[stress]) if stress >= 0.0 => self.cohesion = stress,
            ("shear_limit", &[stress]) if stress >= 0.0 => self.shear_limit = stress,
            ("least_pressure", &[stress]) if stress < f64::INFINITY => self.least_pressure = stress,
            ("tied", &[flag]) if flag == 0.0 || flag == 1.0 => self.is_tied = flag == 1.0,
            ("normal_stiffness", &[slope]) if slope > 0.0 => self.normal_stiffness = slope,
            ("shear_stiffness", &[slope]) if slope > 0.0 => self.shear_stiffness = slope,
            ("anisotropy", &[]) => self.anisotropy = None,
            ("anisotropy", &[ratio, x, y, z])
                if dimension == 3 && is_finite && ratio >= 0.0 && [x, y, z] != [0.0; 3] =>
            {
                self.anisotropy = unit(in_space(&values[1..])).map(|direction| (ratio, direction));
            }
            ("overclosure", _) if is_finite && is_curve(values) => {
                self.curve = collected(values.as_chunks().0.iter().copied(), PURPOSE)?;
            }
            _ => refuse!("pair {pair}: {name:?} takes {}", wording(name)),
        }
        Ok(())
    }

    /// The overclosure at which pressure starts, and the overclosure for each unit of pressure. For a
    /// curve, they are of the segment that the contact would reach if its `give` alone held it.
    pub(super) fn normal_tangent(&self, overclosure: f64, pressure: f64, give: f64) -> (f64, f64) {
        let is_reached =
            |pair: &&[[f64; 2]]| pair[1][0] - overclosure + (pair[1][1] - pressure) * give >= 0.0;
        let mut segments = self.curve.windows(2);
        match segments.clone().find(is_reached).or(segments.next_back()) {
            Some(&[[start, low], [end, high]]) => {
                let slope = (end - start) / (high - low);
                (start - slope * low, slope)
            }
            _ => (0.0, self.normal_stiffness.recip()),
        }
    }

    pub(super) fn least_force(&self, area: f64) -> f64 {
        if self.is_tied {
            f64::NEG_INFINITY
        } else {
            self.least_pressure * area
        }
    }

    /// Coulomb's law that touches this one at the present pressure and slip.
    pub(super) fn tangent(
        &self,
        sliding: Sliding,
        area: f64,
        friction: Option<&mut Friction>,
    ) -> Result<Law, Error> {
        if self.is_tied {
            return Ok(Law::FREE);
        }
        let (mut mu, mut cohesion) = (self.mu.min(ROUGH), 0.0);
        let pressure = sliding.pressure.max(0.0);
        if let Some(friction) = friction {
            mu = self.ask(
                friction,
                Sliding {
                    pressure,
                    ..sliding
                },
            )?;
            let further = self.ask(
                friction,
                Sliding {
                    pressure: pressure * (1.0 + PRESSURE_STEP),
                    ..sliding
                },
            )?;
            // A cohesion cannot be negative, so friction that grows faster than the pressure keeps its secant.
            let slope = (further + (further - mu) / PRESSURE_STEP).clamp(0.0, mu);
            (mu, cohesion) = (slope, (mu - slope) * pressure);
        }
        // An open contact has no cohesion.
        if sliding.pressure > self.least_pressure {
            cohesion += self.cohesion;
        }
        if cohesion + mu * pressure >= self.shear_limit {
            (mu, cohesion) = (0.0, self.shear_limit);
        }
        let (size, axes) = size_and_axes(1.0, self.anisotropy.map_or(1.0, |(ratio, _)| ratio));
        Ok(Law {
            lower: self.least_force(area),
            cohesion: size * cohesion * area,
            mu: size * mu,
            axes,
        })
    }

    fn ask(&self, friction: &mut Friction, sliding: Sliding) -> Result<f64, Error> {
        let (mut mu, key) = (self.mu, sliding.key);
        let fault = match friction(sliding, &mut mu) {
            Ok(()) if mu >= 0.0 => return Ok(mu.min(ROUGH)),
            Ok(()) => format!("gave mu = {mu}"),
            Err(code) => format!("returned {code}"),
        };
        Err(Error::CallbackFailed(format!(
            "the friction law {fault} at point {key}"
        )))
    }
}

fn is_curve(values: &[f64]) -> bool {
    let rises = values.windows(3).all(|three| three[2] > three[0]);
    values.is_empty()
        || values.len() >= 4 && values.len().is_multiple_of(2) && values[1] == 0.0 && rises
}

fn wording(name: &str) -> &'static str {
    match name {
        "tied" => "one value, 0 or 1",
        "least_pressure" => "one value, finite or -infinity",
        "normal_stiffness" | "shear_stiffness" => "one positive value",
        "anisotropy" => "a ratio that is not negative and a direction that is not zero, in 3D only",
        "overclosure" => {
            "two or more pairs of an overclosure and a pressure, both rising, from a pressure of zero"
        }
        _ => "one value that is not negative",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AT: Sliding = Sliding {
        pair: 0,
        key: 0,
        pressure: 4.0,
        slip: 0.0,
        total_slip: 0.0,
    };

    #[test]
    fn a_curve_gives_the_segment_that_the_contact_would_reach() {
        let mut law = PairLaw::default();
        law.set(0, "overclosure", &[-1.0, 0.0, 0.0, 2.0, 1.0, 12.0], 3)
            .unwrap();
        assert_eq!(law.normal_tangent(-0.5, 1.0, 1.0), (-1.0, 0.5));
        assert_eq!(law.normal_tangent(5.0, 0.0, 0.0), (-0.2, 0.1));
        // A soft body gives way before the steep segment starts.
        assert_eq!(law.normal_tangent(5.0, 0.0, 10.0), (-1.0, 0.5));
    }

    #[test]
    fn friction_that_falls_with_pressure_becomes_its_tangent() {
        let mut root: Friction = Box::new(|at, mu| {
            *mu = at.pressure.sqrt().recip();
            Ok(())
        });
        let law = PairLaw::default()
            .tangent(AT, 3.0, Some(&mut root))
            .unwrap();
        assert!((law.mu - 0.25).abs() < 1e-6 && (law.cohesion - 3.0).abs() < 1e-5);
    }
}
