//! From WC to DC: view orientation, projection and view mapping, as in PHIGS.

use kurbo::{Affine, Rect};
use nalgebra::{Matrix3, Matrix4, Vector3};
use segstation_gdp_sim::{Camera, Extent, PixelRect, SegmentBuffer};
use segstation_protocol::{Aspect, Color, Error, ErrorCode, Light, Point, Projection, Shading};

use crate::coordinates::{Workstation, mapping};
use crate::view::ViewSettings;

pub(crate) fn vector(point: Point) -> Vector3<f64> {
    Vector3::new(point.x, point.y, point.z)
}

pub(crate) fn point(vector: Vector3<f64>) -> Point {
    <[f64; 3]>::from(vector).into()
}

/// Where VRC lies in WC.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Orientation {
    pub(crate) reference: Vector3<f64>,
    /// The unit vectors u, v and n, as columns.
    pub(crate) axes: Matrix3<f64>,
}

impl Orientation {
    pub(crate) fn new(reference: Point, normal: Point, up: Point) -> Result<Self, Error> {
        let refuse = |cause| Error::new(ErrorCode::BadArgument, cause);
        let unit = |direction: Point| {
            (vector(direction) / vector(direction).amax()).try_normalize(0.5).filter(|unit| unit.sum().is_finite())
        };
        let n = unit(normal).ok_or_else(|| refuse("the normal is zero"))?;
        let up = unit(up).ok_or_else(|| refuse("the up vector is zero"))?;
        let u = up.cross(&n).try_normalize(1e-9).ok_or_else(|| refuse("the up vector lies along the normal"))?;
        Ok(Self { reference: vector(reference), axes: Matrix3::from_columns(&[u, n.cross(&u), n]) })
    }

    pub(crate) fn to_vrc(self, world: Point) -> Vector3<f64> {
        self.axes.transpose() * (vector(world) - self.reference)
    }

    pub(crate) fn to_world(self, on_plane: kurbo::Point) -> Point {
        point(self.reference + self.axes * Vector3::new(on_plane.x, on_plane.y, 0.0))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Viewing {
    pub(crate) orientation: Orientation,
    pub(crate) projection: Projection,
    /// The n of the front and back planes.
    pub(crate) depth: (f64, f64),
}

impl Default for Viewing {
    fn default() -> Self {
        let orientation = Orientation { reference: Vector3::zeros(), axes: Matrix3::identity() };
        Self { orientation, projection: Projection::Parallel(None), depth: (f64::INFINITY, f64::NEG_INFINITY) }
    }
}

impl Viewing {
    /// From VRC to the view plane, with a depth in units of `1/scale`.
    fn projection(&self, scale: f64) -> Matrix4<f64> {
        let (eye, is_perspective) = match self.projection {
            Projection::Perspective(eye) => (eye, true),
            Projection::Parallel(Some(eye)) => (eye, false),
            _ => ((0, 0, 1).into(), false),
        };
        let mut matrix = Matrix4::identity();
        (matrix.m13, matrix.m23, matrix.m33) = (-eye.x / eye.z, -eye.y / eye.z, -scale);
        if is_perspective {
            // A depth of -1/w is linear on the screen, and keeps its precision far from the eye.
            (matrix.m33, matrix.m34, matrix.m43) = (0.0, -eye.z * scale, -1.0 / eye.z);
        }
        matrix
    }

    fn depth_of(&self, n: f64, scale: f64) -> f64 {
        match self.projection {
            Projection::Perspective(eye) if n >= eye.z => f64::NEG_INFINITY,
            Projection::Perspective(eye) if n.is_finite() => -eye.z * scale / (1.0 - n / eye.z),
            _ => -n * scale,
        }
    }
}

impl ViewSettings {
    /// From the view plane to DC.
    pub(crate) fn plane_to_dc(&self, workstation: &Workstation) -> Affine {
        workstation.vdc_to_dc() * self.plane_to_vdc()
    }

    pub(crate) fn plane_to_vdc(&self) -> Affine {
        mapping(self.window, self.viewport, self.aspect == Aspect::Keep)
    }

    /// The points of the view plane at the corners of the viewport.
    pub(crate) fn shown_window(&self) -> Rect {
        if self.aspect != Aspect::Keep {
            return self.window;
        }
        let inverse = self.plane_to_vdc().inverse();
        let (low, high) =
            (inverse * self.viewport.origin(), inverse * kurbo::Point::new(self.viewport.x1, self.viewport.y1));
        Rect::new(low.x, low.y, high.x, high.y)
    }

    pub(crate) fn camera(&self, workstation: &Workstation, buffer: &SegmentBuffer) -> Camera {
        let mut camera = Camera::flat(self.plane_to_dc(workstation));
        let (Orientation { reference, axes }, scale) = (self.viewing.orientation, camera.scale);
        if self.is_3d() {
            camera.matrix.m33 = 1.0;
            camera.matrix *= self.viewing.projection(scale)
                * axes.transpose().to_homogeneous()
                * Matrix4::new_translation(&-reference);
            let (near, far) = (
                self.viewing.depth_of(self.viewing.depth.0, scale),
                self.viewing.depth_of(self.viewing.depth.1, scale),
            );
            camera.depth_range = (near, far.max(f64::MIN));
            camera.shading = self.shading.unwrap_or(Shading::Smooth);
            camera.is_3d = true;
            camera.depth_buffer =
                camera.shading == Shading::HiddenLine || (self.hidden_surface && camera.shading != Shading::Wireframe);
            camera.towards_viewer = axes.column(2).into();
            camera.lights[0].0 = camera.towards_viewer;
        }
        if !self.lights.is_empty() {
            (camera.ambient, camera.lights) = ([0.0; 3], Vec::new());
        }
        let shares = |color: Color| [16, 8, 0].map(|shift| (buffer.opaque_color(color) >> shift & 255) as f32 / 255.0);
        for &light in &self.lights {
            match light {
                Light::Ambient(color) => {
                    camera.ambient = std::array::from_fn(|channel| camera.ambient[channel] + shares(color)[channel])
                }
                Light::Directional(towards, color) => camera.lights.push((vector(towards).normalize(), shares(color))),
                Light::Eye(color) => camera.lights.push((camera.towards_viewer, shares(color))),
                _ => {}
            }
        }
        camera
    }

    /// The window, of the viewport's shape, that shows `extent` with a small margin.
    pub(crate) fn fitted_window(
        &self,
        extent: &Extent,
        workstation: &Workstation,
        buffer: &SegmentBuffer,
    ) -> Option<Rect> {
        let (low, high) = extent.corners()?;
        let projection = self.viewing.projection(1.0);
        let corners = (0..8).map(|corner| {
            let pick = |bit: usize, low: f64, high: f64| if corner >> bit & 1 == 0 { low } else { high };
            let world = Point { x: pick(0, low.x, high.x), y: pick(1, low.y, high.y), z: pick(2, low.z, high.z) };
            projection * self.viewing.orientation.to_vrc(world).push(1.0)
        });
        let seen = corners
            .filter(|corner| corner.w > 1e-3)
            .map(|corner| Rect::from_origin_size((corner.x / corner.w, corner.y / corner.w), (0.0, 0.0)));
        let seen = seen.reduce(|all, corner| all.union(corner))?;
        let shape = self.viewport.size();
        let tight = (seen.width() / shape.width).max(seen.height() / shape.height);
        let tight = if tight > 1e-12 * seen.center().to_vec2().hypot() / shape.width { tight } else { 1.0 };
        let window = |growth: f64| {
            let half = kurbo::Vec2::new(
                shape.width.copysign(self.window.width()),
                shape.height.copysign(self.window.height()),
            ) * (tight * growth / 2.0);
            Rect::new(
                seen.center().x - half.x,
                seen.center().y - half.y,
                seen.center().x + half.x,
                seen.center().y + half.y,
            )
        };
        // Wide lines and markers reach past the box, by an amount that only the screen knows.
        let room = workstation.pixels(self.viewport).inflate(3);
        let fits = |&growth: &f64| {
            let footprint: PixelRect =
                Self { window: window(growth), ..self.clone() }.camera(workstation, buffer).footprint(extent);
            self.is_3d() || footprint.intersect(room) == footprint
        };
        Some(window([1.05, 1.1, 1.2].into_iter().find(fits).unwrap_or(1.3))).filter(|window| window.area().is_normal())
    }
}
