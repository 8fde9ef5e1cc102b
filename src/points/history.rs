//! What is known of each key: its results, and what the next step starts from.

use super::search::{LARGEST_KEY, PURPOSE};
use crate::error::{Error, refuse};
use crate::method::job::State;
use crate::problem::Block;
use crate::storage::{collected, reserved};

/// The first number of a saved state.
const FORMAT: f64 = 1.0;
/// The numbers of one key in it.
const NUMBERS: usize = 12;

pub(crate) const RESULTS: [&str; 5] = ["pressure", "shear", "gap", "state", "slip"];

#[derive(Clone, Copy)]
pub(super) struct Record {
    pub key: i64,
    pub area: f64,
    pub normal_force: f64,
    /// Vectors in space: the friction force on the side with positive weights, and the first tangent.
    pub friction: Block,
    pub tangent: Block,
    pub gap: f64,
    pub state: State,
    pub total_slip: f64,
}

impl Record {
    pub fn unlisted(key: i64, total_slip: f64) -> Self {
        Self {
            key,
            area: 1.0,
            normal_force: 0.0,
            friction: [0.0; 3],
            tangent: [0.0; 3],
            gap: f64::MAX,
            state: State::Open,
            total_slip,
        }
    }

    fn numbers(&self) -> [f64; NUMBERS] {
        let Self {
            area,
            normal_force,
            gap,
            total_slip,
            ..
        } = *self;
        let ([fx, fy, fz], [tx, ty, tz]) = (self.friction, self.tangent);
        [
            self.key as f64,
            area,
            normal_force,
            fx,
            fy,
            fz,
            tx,
            ty,
            tz,
            gap,
            f64::from(self.state as u8),
            total_slip,
        ]
    }

    fn from_numbers(numbers: &[f64; NUMBERS]) -> Option<Self> {
        let [
            key,
            area,
            normal_force,
            fx,
            fy,
            fz,
            tx,
            ty,
            tz,
            gap,
            state,
            total_slip,
        ] = *numbers;
        let state = [State::Open, State::Stick, State::Slip]
            .into_iter()
            .find(|&known| f64::from(known as u8) == state)?;
        let is_key = key.fract() == 0.0 && key.abs() <= LARGEST_KEY as f64;
        let is_sound = is_key
            && area > 0.0
            && total_slip >= 0.0
            && numbers.iter().all(|number| number.is_finite());
        is_sound.then_some(Self {
            key: key as i64,
            area,
            normal_force,
            friction: [fx, fy, fz],
            tangent: [tx, ty, tz],
            gap,
            state,
            total_slip,
        })
    }
}

#[derive(Default)]
pub(crate) struct History {
    /// By key.
    records: Vec<Record>,
    /// The contact forces on the nodes. It is empty while there are none.
    node_forces: Vec<f64>,
}

impl History {
    /// The `listed` keys, and those of `self` that have left the list but have slipped.
    pub(super) fn followed_by(
        &self,
        listed: &[Record],
        node_forces: Vec<f64>,
    ) -> Result<Self, Error> {
        let mut records = reserved(listed.len() + self.records.len(), PURPOSE)?;
        records.extend_from_slice(listed);
        let has_left = |old: &&Record| {
            old.total_slip > 0.0
                && listed
                    .binary_search_by_key(&old.key, |new| new.key)
                    .is_err()
        };
        records.extend(
            self.records
                .iter()
                .filter(has_left)
                .map(|old| Record::unlisted(old.key, old.total_slip)),
        );
        records.sort_unstable_by_key(|record| record.key);
        Ok(Self {
            records,
            node_forces,
        })
    }

    pub fn duplicate(&self) -> Result<Self, Error> {
        Ok(Self {
            records: collected(self.records.iter().copied(), PURPOSE)?,
            node_forces: collected(self.node_forces.iter().copied(), PURPOSE)?,
        })
    }

    pub(super) fn of(&self, key: i64) -> Record {
        let place = self.records.binary_search_by_key(&key, |record| record.key);
        place.map_or(Record::unlisted(key, 0.0), |place| self.records[place])
    }

    /// `name` is one of `RESULTS`. All but the shear are the first value alone.
    pub fn result(&self, key: i64, name: &str) -> Block {
        let record = self.of(key);
        match name {
            "shear" => record.friction.map(|force| force / record.area),
            "pressure" => [record.normal_force / record.area; 3],
            "gap" => [record.gap; 3],
            "state" => [f64::from(record.state as u8); 3],
            _ => [record.total_slip; 3],
        }
    }

    /// Nodes that the last list did not know get zeros.
    pub fn write_node_forces(&self, forces: &mut [f64]) {
        forces.fill(0.0);
        forces
            .iter_mut()
            .zip(&self.node_forces)
            .for_each(|(force, own)| *force = *own);
    }

    pub fn saved_size(&self) -> usize {
        2 + NUMBERS * self.records.len()
    }

    /// The format, the number of keys, and each key's numbers.
    pub fn save(&self, state: &mut [f64]) {
        let head = [FORMAT, self.records.len() as f64].into_iter();
        let numbers = head.chain(self.records.iter().flat_map(Record::numbers));
        state
            .iter_mut()
            .zip(numbers)
            .for_each(|(place, number)| *place = number);
    }

    pub fn restore(state: &[f64]) -> Result<Self, Error> {
        let [format, keys, rest @ ..] = state else {
            refuse!(
                "the state has {} values, but must have at least 2",
                state.len()
            );
        };
        if *format != FORMAT {
            refuse!("the state has format {format}, but this release reads format {FORMAT}");
        }
        if keys * NUMBERS as f64 != rest.len() as f64 || !rest.len().is_multiple_of(NUMBERS) {
            refuse!(
                "the state has {} values, which does not fit its {keys} keys",
                state.len()
            );
        }
        let mut records: Vec<Record> = reserved(rest.len() / NUMBERS, PURPOSE)?;
        for numbers in rest.as_chunks().0 {
            let is_in_order =
                |record: &Record| records.last().is_none_or(|last| last.key < record.key);
            match Record::from_numbers(numbers).filter(is_in_order) {
                Some(record) => records.push(record),
                None => refuse!("the state is damaged at point {}", numbers[0]),
            }
        }
        Ok(Self {
            records,
            node_forces: Vec::new(),
        })
    }
}
