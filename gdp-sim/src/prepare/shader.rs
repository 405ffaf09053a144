//! Colours that vary across an area: cell arrays, patterns and gradients.

use nalgebra::{Matrix3, Vector3};
use segstation_protocol::{Color, Gradient, Image, InteriorStyle, PatternSize, Point};

use super::Primitive;
use crate::buffer::tables::Tables;
use crate::geometry::space::Space;

/// A shrunken image is averaged over at most this many samples each way.
const MOST_SAMPLES: f64 = 8.0;

pub(crate) struct Shader {
    /// From homogeneous DC to the source's own coordinates.
    to_source: Matrix3<f64>,
    source: Source,
}

enum Source {
    /// In cells.
    Cells { image: Image, repeats: bool, samples: [u32; 2] },
    /// Along x, or by the distance from the origin.
    Ramp { stops: Vec<(f64, u32)>, is_radial: bool },
    /// The colours at the origin and at the end of each axis.
    Corners([u32; 3]),
}

fn difference(to: Point, from: Point) -> Point {
    Point { x: to.x - from.x, y: to.y - from.y, z: to.z - from.z }
}

/// The inverse of the map that takes the origin and the unit axes to these.
fn inverse(space: &Space, origin: Point, first: Point, second: Point) -> Option<Matrix3<f64>> {
    let columns =
        [space.vector(first), space.vector(second), space.vertex(origin)].map(|[x, y, _, w]| Vector3::new(x, y, w));
    Matrix3::from_columns(&columns).try_inverse()
}

impl Shader {
    pub(crate) fn for_cells(primitive: &Primitive) -> Option<Self> {
        let [first, row_end, _, last_row] = primitive.command.cell_corners();
        let to_unit = inverse(primitive.space, first, difference(row_end, first), difference(last_row, first))?;
        Some(Self::cells(
            &primitive.segment.images[primitive.command.header.count as usize],
            to_unit,
            false,
            primitive.tables,
        ))
    }

    /// `None` where the interior is one colour.
    pub(crate) fn for_interior(primitive: &Primitive) -> Option<Self> {
        let (attributes, space, tables) = (&*primitive.attributes, primitive.space, primitive.tables);
        if attributes.interior_style == InteriorStyle::Pattern {
            let image = tables.pattern(attributes.pattern_index)?;
            let to_unit = match attributes.pattern_size {
                // The first row is the top one.
                PatternSize::Tile(origin, width, height) => {
                    inverse(space, origin, width, difference(Point::default(), height))?
                }
                _ => Matrix3::from_diagonal(&Vector3::new(
                    f64::from(image.width()).recip(),
                    f64::from(image.height()).recip(),
                    1.0,
                )),
            };
            return Some(Self::cells(image, to_unit, true, tables));
        }
        let ramp = |stops: &[(f64, Color)], is_radial| Source::Ramp {
            stops: stops.iter().map(|&(at, color)| (at, primitive.ink(color, 140))).collect(),
            is_radial,
        };
        let (to_source, source) = match &*attributes.fill_gradient {
            _ if attributes.interior_style != InteriorStyle::Gradient => return None,
            Gradient::Linear(start, end, stops) => {
                let along = difference(*end, *start);
                (inverse(space, *start, along, Point::new(-along.y, along.x))?, ramp(stops, false))
            }
            Gradient::Elliptical(center, first, second, stops) => {
                (inverse(space, *center, *first, *second)?, ramp(stops, true))
            }
            Gradient::Triangular(corners) => {
                let [a, b, c] = [corners[0], corners[1], corners[2]];
                (
                    inverse(space, a.0, difference(b.0, a.0), difference(c.0, a.0))?,
                    Source::Corners([a, b, c].map(|corner| primitive.ink(corner.1, 140))),
                )
            }
            _ => return None,
        };
        Some(Self { to_source, source })
    }

    fn cells(image: &Image, to_unit: Matrix3<f64>, repeats: bool, tables: &Tables) -> Self {
        let to_source =
            Matrix3::from_diagonal(&Vector3::new(image.width().into(), image.height().into(), 1.0)) * to_unit;
        let cells_a_pixel = |axis: usize| to_source[(0, axis)].hypot(to_source[(1, axis)]) / to_source.m33.abs();
        let samples = [0, 1].map(|axis| ((cells_a_pixel(axis) - 0.01).ceil().min(MOST_SAMPLES) as u32).max(1));
        Self { to_source, source: Source::Cells { image: tables.direct(image), repeats, samples } }
    }

    fn place(&self, x: f64, y: f64) -> (f64, f64) {
        let place = self.to_source * Vector3::new(x, y, 1.0);
        (place.x / place.z, place.y / place.z)
    }

    /// The colour of a pixel, as `0xAARRGGBB`.
    pub(crate) fn color(&self, x: i32, y: i32) -> u32 {
        let (x, y) = (f64::from(x), f64::from(y));
        match &self.source {
            Source::Cells { image, repeats, samples: [across, down] } => {
                let (width, height) = (i64::from(image.width()), i64::from(image.height()));
                let mut sum = [0_u32; 4];
                for (column, row) in (0..*down).flat_map(|row| (0..*across).map(move |column| (column, row))) {
                    let (u, v) = self.place(
                        x + (f64::from(column) + 0.5) / f64::from(*across),
                        y + (f64::from(row) + 0.5) / f64::from(*down),
                    );
                    let fold = |place: f64, size: i64| {
                        if *repeats {
                            (place.floor() as i64).rem_euclid(size)
                        } else {
                            (place as i64).clamp(0, size - 1)
                        }
                    };
                    let [red, green, blue, alpha] =
                        image.cell((fold(v, height) * width + fold(u, width)) as usize).channels().map(u32::from);
                    sum = [sum[0] + alpha, sum[1] + red * alpha, sum[2] + green * alpha, sum[3] + blue * alpha];
                }
                let average = |total: u32| (total / sum[0].max(1)) as u8;
                u32::from_be_bytes([
                    (sum[0] / (across * down)) as u8,
                    average(sum[1]),
                    average(sum[2]),
                    average(sum[3]),
                ])
            }
            Source::Ramp { stops, is_radial } => {
                let (u, v) = self.place(x + 0.5, y + 0.5);
                let at = if *is_radial { u.hypot(v) } else { u };
                let next = stops.partition_point(|stop| stop.0 <= at);
                let (before, after) = (stops[next.saturating_sub(1)], stops[next.min(stops.len() - 1)]);
                let share = if after.0 > before.0 { (at - before.0) / (after.0 - before.0) } else { 0.0 };
                mix([(before.1, 1.0 - share), (after.1, share)])
            }
            Source::Corners([a, b, c]) => {
                let (u, v) = self.place(x + 0.5, y + 0.5);
                let weights = [1.0 - u - v, u, v].map(|weight| weight.max(0.0));
                let total: f64 = weights.iter().sum();
                mix([(*a, weights[0] / total), (*b, weights[1] / total), (*c, weights[2] / total)])
            }
        }
    }
}

fn mix<const N: usize>(parts: [(u32, f64); N]) -> u32 {
    let channel =
        |index: usize| parts.iter().map(|(color, share)| f64::from(color.to_be_bytes()[index]) * share).sum::<f64>();
    u32::from_be_bytes([0, 1, 2, 3].map(|index| (channel(index) + 0.5) as u8))
}
