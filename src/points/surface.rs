//! The geometry of the contacts: each key's points summed by area, its frame, and its rows of B.

use super::history::History;
use super::pair::PairLaw;
use super::search::{PURPOSE, Point, Search, in_space, unit};
use crate::error::{Error, refuse};
use crate::linear::vector::add_scaled;
use crate::matrix::Matrix;
use crate::problem::{Block, inner, shape::Shape};
use crate::storage::reserved;

/// Tangents are turned to a direction in which the dofs move this little, by the squares of its row.
/// Elsewhere they stay as they were, which keeps what the solver has learnt.
const NEARLY_FIXED: f64 = 1e-2;

pub(super) struct Contact<'a> {
    pub key: i64,
    pub pair: (i64, &'a PairLaw),
    points: &'a [&'a Point],
    pub area: f64,
    pub gap: f64,
    /// The normal and the tangents.
    pub frame: [Block; 3],
    /// Of the side with positive weights against the other, since the step began.
    pub motion: Block,
}

fn cross(a: Block, b: Block) -> Block {
    [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

/// The first tangent is the first of the `wishes` that has a fair share in the plane, or else an axis.
fn frame(normal: Block, dimension: usize, wishes: [Option<Block>; 2]) -> [Block; 3] {
    if dimension == 2 {
        return [normal, [-normal[1], normal[0], 0.0], [0.0; 3]];
    }
    let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let mut across = wishes
        .into_iter()
        .flatten()
        .chain(axes)
        .map(|wish| cross(normal, wish));
    let second = across
        .find(|&across| inner(across, across) > NEARLY_FIXED)
        .and_then(unit)
        .unwrap_or_default();
    [normal, cross(second, normal), second]
}

/// One contact for each key. `motion` is the nodes' since the step began.
pub(super) fn sum<'a>(
    (search, sorted): (&Search, &'a [&'a Point]),
    pairs: &'a [(i64, PairLaw)],
    (motion, dimension): (&[f64], usize),
    latest: &History,
) -> Result<Vec<Contact<'a>>, Error> {
    let groups = || sorted.chunk_by(|a, b| a.key == b.key);
    let mut contacts = reserved(groups().count(), PURPOSE)?;
    for points in groups() {
        let (key, pair) = (points[0].key, points[0].pair);
        if let Some(other) = points.iter().find(|point| point.pair != pair) {
            refuse!("point {key} is in two pairs, {pair} and {}", other.pair);
        }
        let Some((_, law)) = pairs.iter().find(|known| known.0 == pair) else {
            refuse!("point {key}: pair {pair} has no law");
        };
        let area: f64 = points.iter().map(|point| point.area).sum();
        let (mut normal, mut relative, mut gap) = ([0.0; 3], [0.0; 3], 0.0);
        for point in points {
            let share = point.area / area;
            gap += share * point.gap;
            add_scaled(&mut normal, share, &point.normal);
            add_scaled(&mut relative, -share, &point.obstacle_motion);
            for &(node, weight) in search.terms(point) {
                add_scaled(
                    &mut relative,
                    share * weight,
                    &in_space(&motion[dimension * node..][..dimension]),
                );
            }
        }
        let Some(normal) = unit(normal) else {
            refuse!("point {key}: the normals of this key cancel");
        };
        let wishes = [
            law.anisotropy.map(|(_, direction)| direction),
            Some(latest.of(key).tangent),
        ];
        let frame = frame(normal, dimension, wishes);
        contacts.push(Contact {
            key,
            pair: (pair, law),
            points,
            area,
            gap,
            frame,
            motion: relative,
        });
    }
    Ok(contacts)
}

/// The rows by the nodes' motions, and B. It may turn tangents, so that a fixed direction has a row to itself.
pub(super) fn rows(
    search: &Search,
    contacts: &mut [Contact],
    shape: Shape,
    map: &Matrix,
) -> Result<[Matrix; 2], Error> {
    let both = |contacts: &[Contact]| {
        let nodal = nodal_rows(search, contacts, shape, map.rows())?;
        Ok::<_, Error>([nodal.times(map)?, nodal])
    };
    let ([b, nodal], mut has_turned) = (both(contacts)?, false);
    for (place, contact) in contacts
        .iter_mut()
        .enumerate()
        .filter(|_| shape.dimension == 3)
    {
        let [first, second] = [1, 2].map(|j| shape.index(place, j));
        let product = |i, j| {
            b.row(i)
                .map(|(dof, value)| value * b.csr().get(j, dof).unwrap_or(&0.0))
                .sum::<f64>()
        };
        let [aa, ab, bb] = [
            product(first, first),
            product(first, second),
            product(second, second),
        ];
        let is_oblique = ab != 0.0 && aa * bb - ab * ab < NEARLY_FIXED * (aa + bb).powi(2);
        if is_oblique && contact.pair.1.anisotropy.is_none() {
            let (sine, cosine) = (0.5 * (2.0 * ab / (aa - bb)).atan()).sin_cos();
            let [normal, a, b] = contact.frame;
            let turned = |along: f64, across: f64| [0, 1, 2].map(|i| along * a[i] + across * b[i]);
            (contact.frame, has_turned) =
                ([normal, turned(cosine, sine), turned(-sine, cosine)], true);
        }
    }
    if has_turned {
        both(contacts)
    } else {
        Ok([b, nodal])
    }
}

/// Each point's own normal goes into the first row, which is then the derivative of the mean gap.
fn nodal_rows(
    search: &Search,
    contacts: &[Contact],
    shape: Shape,
    columns: usize,
) -> Result<Matrix, Error> {
    let dimension = shape.dimension;
    Matrix::listed(shape.unknowns(), columns, |put| {
        for (place, contact) in contacts.iter().enumerate() {
            for point in contact.points {
                let directions = [point.normal, contact.frame[1], contact.frame[2]];
                for &(node, weight) in search.terms(point) {
                    let weight = -weight * (point.area / contact.area);
                    for (j, axis) in
                        (0..dimension * dimension).map(|k| (k / dimension, k % dimension))
                    {
                        put(
                            shape.index(place, j),
                            dimension * node + axis,
                            weight * directions[j][axis],
                        );
                    }
                }
            }
        }
    })
}
