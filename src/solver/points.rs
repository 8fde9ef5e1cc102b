//! The way in from contact points: what the host says of them, its steps, and the results by key.

use super::{Solver, options::unknown};
use crate::error::{Error, entry, refuse};
use crate::linear::vector::add_scaled;
use crate::matrix::Matrix;
use crate::points::history::{History, RESULTS};
use crate::points::linearized::{Linearized, Setting};
use crate::points::pair::{Friction, NAMES, PairLaw};
use crate::points::search::{Found, Search};
use crate::problem::contacts::{Domain, check, check_length};
use crate::problem::shape::MAX_UNKNOWNS;

#[derive(Default)]
pub(super) struct Points {
    /// From the dofs to the nodes' motions.
    map: Option<Matrix>,
    pairs: Vec<(i64, PairLaw)>,
    friction: Option<Friction>,
    /// The points since the last update.
    pub search: Search,
    pub iteration: Option<Iteration>,
    /// At the start of the step, and after the last update or solve.
    pub accepted: History,
    pub latest: History,
    /// The solver's own list.
    pub solved_keys: Vec<i64>,
}

/// What an update has prepared.
pub(super) struct Iteration {
    pub problem: Linearized,
    /// Those that the host has added to K.
    pub springs: Option<Vec<f64>>,
}

impl Points {
    fn map(&self) -> Result<&Matrix, Error> {
        let missing = || {
            Error::InvalidState("contact points need the nodes: set them or their map first".into())
        };
        self.map.as_ref().ok_or_else(missing)
    }
}

impl Solver {
    pub(crate) fn dimension(&self) -> usize {
        self.contacts.shape.dimension
    }

    /// The length of the nodes' motions, and the number of dofs.
    pub(crate) fn node_sizes(&self) -> Result<[usize; 2], Error> {
        self.points.map().map(|map| [map.rows(), map.columns()])
    }

    /// `equations` has each node's dofs from "index_base"; anything less marks a fixed or prescribed one.
    pub(crate) fn set_nodes(&mut self, dofs: usize, equations: &[i64]) -> Result<(), Error> {
        if dofs.max(equations.len()) > MAX_UNKNOWNS {
            refuse!("the nodes or the dofs pass the limit of {MAX_UNKNOWNS}");
        }
        let base = self.settings.base();
        if let Some(place) = equations
            .iter()
            .position(|&dof| dof >= (dofs + base) as i64)
        {
            refuse!(
                "{} is {}, but there are {dofs} dofs",
                entry("equations", place, base),
                equations[place]
            );
        }
        let free = || {
            equations
                .iter()
                .enumerate()
                .filter(|(_, dof)| **dof >= base as i64)
        };
        self.set_node_map(&Matrix::listed(equations.len(), dofs, |put| {
            free().for_each(|(row, &dof)| put(row, dof as usize - base, 1.0))
        })?)
    }

    pub(crate) fn set_node_map(&mut self, map: &Matrix) -> Result<(), Error> {
        let (rows, dimension) = (map.rows(), self.dimension());
        if !rows.is_multiple_of(dimension) {
            refuse!("map has {rows} rows, but must have {dimension} for each node");
        }
        if self.contacts.shape.free > 0 || self.belongings.hooks.comm.is_distributed() {
            return Err(Error::Unsupported(
                "contact points with free unknowns, or on several ranks".into(),
            ));
        }
        if !self.points.search.is_empty() && rows < self.points.map()?.rows() {
            return Err(Error::InvalidState(
                "nodes cannot go while points wait for their update".into(),
            ));
        }
        (self.points.map, self.points.iteration) = (Some(map.clone()), None);
        Ok(())
    }

    pub(crate) fn set_pair(&mut self, pair: i64, name: &str, values: &[f64]) -> Result<(), Error> {
        if !NAMES.contains(&name) {
            return Err(unknown("property of a pair", name, NAMES.into_iter()));
        }
        let (dimension, pairs) = (self.dimension(), &mut self.points.pairs);
        if let Some((_, law)) = pairs.iter_mut().find(|known| known.0 == pair) {
            return law.set(pair, name, values, dimension);
        }
        let mut law = PairLaw::default();
        law.set(pair, name, values, dimension)?;
        pairs
            .try_reserve(1)
            .map_err(|_| Error::OutOfMemory("the pairs"))?;
        pairs.push((pair, law));
        Ok(())
    }

    pub(crate) fn set_friction_law(&mut self, friction: Option<Friction>) {
        self.points.friction = friction;
    }

    pub(crate) fn add_point(&mut self, found: &Found) -> Result<(), Error> {
        let nodes = self.points.map()?.rows() / self.dimension();
        if !self.points.pairs.iter().any(|known| known.0 == found.pair) {
            refuse!(
                "point {}: pair {} has no law; set one first",
                found.key,
                found.pair
            );
        }
        self.points.search.add(found, nodes, self.settings.base())
    }

    /// Ends a search. Adds the carried contact forces to `residual`, and returns the law's own residual.
    pub(crate) fn update_points(
        &mut self,
        motion: &[f64],
        stiffness: &[f64],
        residual: &mut [f64],
    ) -> Result<f64, Error> {
        let (points, base) = (&mut self.points, self.settings.base());
        let map = points.map()?.clone();
        check("motion", motion, map.rows(), Domain::Finite, base)?;
        check(
            "stiffness_diagonal",
            stiffness,
            map.columns(),
            Domain::Finite,
            base,
        )?;
        let setting = Setting {
            shape: self.contacts.shape,
            map: &map,
            pairs: &points.pairs,
            friction: points.friction.as_mut(),
            motion,
            stiffness,
            accepted: &points.accepted,
            latest: &points.latest,
        };
        let problem = Linearized::new(&points.search, setting)?;
        let (reactions, law_residual) = (problem.reactions()?, problem.law_residual());
        points.latest = problem.as_found(&points.accepted)?;
        (points.search, points.iteration) = (
            Search::default(),
            Some(Iteration {
                problem,
                springs: None,
            }),
        );
        add_scaled(residual, -1.0, &reactions);
        Ok(law_residual)
    }

    pub(crate) fn accept_step(&mut self) -> Result<(), Error> {
        if !self.points.search.is_empty() {
            return Err(Error::InvalidState(
                "points have been added since the last update".into(),
            ));
        }
        (self.points.accepted, self.points.iteration) = (self.points.latest.duplicate()?, None);
        Ok(())
    }

    pub(crate) fn reject_step(&mut self) -> Result<(), Error> {
        self.points.latest = self.points.accepted.duplicate()?;
        (self.points.search, self.points.iteration) = (Search::default(), None);
        // What failed iterations have taught is of a K that may be wild.
        self.forget_operator();
        self.last = None;
        Ok(())
    }

    pub(crate) fn set_point_state(&mut self, state: &[f64]) -> Result<(), Error> {
        self.points.accepted = History::restore(state)?;
        self.reject_step()
    }

    pub(crate) fn get_point(&self, key: i64, name: &str, values: &mut [f64]) -> Result<(), Error> {
        if !RESULTS.contains(&name) {
            return Err(unknown("result of a point", name, RESULTS.into_iter()));
        }
        let length = if name == "shear" { self.dimension() } else { 1 };
        check_length(&format!("the array for \"{name}\""), values.len(), length)?;
        values.copy_from_slice(&self.points.latest.result(key, name)[..length]);
        Ok(())
    }

    /// "node_forces" or "point_state".
    pub(super) fn get_point_array(&self, name: &str, values: &mut [f64]) -> Result<(), Error> {
        let title = format!("the array for \"{name}\"");
        if name == "node_forces" {
            check_length(&title, values.len(), self.points.map()?.rows())?;
            self.points.latest.write_node_forces(values);
        } else {
            check_length(&title, values.len(), self.points.accepted.saved_size())?;
            self.points.accepted.save(values);
        }
        Ok(())
    }
}
