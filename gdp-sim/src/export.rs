//! Gives a picture back as protocol functions, flattened so that a file writer needs no views, calls or tables.

use std::ops::ControlFlow;

use kurbo::{Affine, Rect};
use rustc_hash::FxHashSet;
use segstation_protocol::*;

use crate::buffer::command::Opcode;
use crate::geometry::clip::{clip_polygon, side_planes};
use crate::geometry::space::bounding_rect;
use crate::interpret::{self, Focus};
use crate::prepare::outline::Outline;
use crate::prepare::shader::Shader;
use crate::prepare::{Primitive, Stroke, as_pixel_rect, glyphs, hatch, markers};
use crate::{Job, PixelRect, SegmentBuffer};

/// Collects a picture in which one unit is one pixel, with y up.
///
/// It holds only `path`, solid `figure`, `text` and `cell_array`, with direct colours, scaled sizes and one clip at a time.
/// What one segment drew is wrapped in a segment of that name, where the name is still free.
#[doc(hidden)]
pub struct Exporter {
    functions: Vec<Function>,
    /// From DC.
    flip: Affine,
    current: Attributes,
    /// The segment that is being wrapped, and the attributes from before it if it has a name.
    group: Option<(u32, Option<Attributes>)>,
    names: FxHashSet<Name>,
    wanted: Attributes,
    memory: usize,
}

fn color(argb: u32) -> Color {
    Color::Rgba(argb.rotate_left(8).to_be_bytes())
}

impl Exporter {
    /// An empty picture of this height.
    pub fn new(height: u32) -> Self {
        let flip = Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, height.into()]);
        Self {
            functions: Vec::new(),
            flip,
            current: Attributes::default(),
            group: None,
            names: FxHashSet::default(),
            wanted: Attributes::default(),
            memory: 0,
        }
    }

    /// The functions, unless they would take more than [`limits::BATCH_MEMORY`].
    pub fn finish(self) -> Result<Vec<Function>, Error> {
        let cause = "the picture has too many primitives for a vector file; draw less of it, or write a PNG";
        if self.is_full() { Err(Error::new(ErrorCode::Limit, cause)) } else { Ok(self.functions) }
    }

    fn is_full(&self) -> bool {
        self.memory > limits::BATCH_MEMORY
    }

    /// Adds a rectangle of `0xRRGGBB`.
    pub fn fill(&mut self, rect: PixelRect, rgb: u32) {
        self.wanted.clip = Clip::OFF;
        self.figure(self.rectangle(rect), 0xff00_0000 | rgb, FillRule::EvenOdd);
    }

    /// Adds an image.
    pub fn image(&mut self, rect: PixelRect, image: Image) {
        self.wanted.clip = Clip::OFF;
        self.cells(rect, image);
    }

    /// Adds what a job with a flat camera would draw, without its background.
    pub fn job(&mut self, buffer: &SegmentBuffer, job: &Job) {
        _ = interpret::run(buffer, job, &Focus::new(&[job.viewport]), |wave| {
            for &(address, frame) in &wave.items {
                let frame = &wave.frames[frame as usize];
                let root = frame.chain().last().map_or(0, |root| root.segment);
                if self.group.as_ref().is_none_or(|group| group.0 != root) {
                    self.end_group();
                    let name = &buffer.segments[root as usize].name;
                    let is_named = !name.is_empty() && self.names.insert(name.clone());
                    self.functions.extend(is_named.then(|| Function::OpenSegment(name.clone())));
                    self.group = Some((root, is_named.then(|| self.current.clone())));
                }
                self.primitive(&Primitive::at(buffer, address, frame), job);
            }
            if self.is_full() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        self.end_group();
    }

    fn end_group(&mut self) {
        if let Some((_, Some(before))) = self.group.take() {
            self.functions.push(Function::CloseSegment);
            self.current = before;
        }
    }

    fn emit(&mut self, aspects: Aspects, function: Function) {
        if !self.is_full() && function.check().is_ok() {
            let start = self.functions.len();
            self.current.change_to(&self.wanted, aspects | Aspects::CLIP, &mut self.functions);
            self.functions.push(function);
            self.memory += self.functions[start..].iter().map(Function::memory).sum::<usize>();
        }
    }

    fn rectangle(&self, rect: PixelRect) -> Path {
        let rect = self.flip.transform_rect_bbox(rect.to_rect());
        Path::rectangle(Point::new(rect.x0, rect.y0), Point::new(rect.x1, rect.y1))
    }

    fn figure(&mut self, path: Path, argb: u32, rule: FillRule) {
        (self.wanted.fill_color, self.wanted.fill_rule) = (color(argb), rule);
        self.emit(Aspects::AREA, Function::Figure(path));
    }

    fn cells(&mut self, rect: PixelRect, image: Image) {
        let corners =
            [(rect.x0, rect.y0), (rect.x1, rect.y1)].map(|(x, y)| self.flip * kurbo::Point::new(x.into(), y.into()));
        self.emit(Aspects::NONE, Function::CellArray(corners.into(), image));
    }

    fn stroke(&mut self, path: Path, stroke: &Stroke) {
        let wanted = &mut self.wanted;
        let width = if stroke.width == 0.0 { 1.0 } else { stroke.width };
        (wanted.line_color, wanted.line_width) = (color(stroke.color), Size::Scaled(width));
        (wanted.line_cap, wanted.line_join, wanted.miter_limit) = (stroke.cap, stroke.join, stroke.miter_limit);
        let dashes = stroke
            .pattern
            .dashes(stroke.width, stroke.scale)
            .filter(|(_, lengths)| lengths.iter().sum::<f64>().is_normal());
        wanted.line_type =
            dashes.map_or(LineType::Solid, |(offset, lengths)| LineType::Custom(Size::Scaled(offset), lengths));
        self.emit(Aspects::LINE, Function::Path(path));
    }

    /// An outline in DC, cut to a rectangle.
    fn cut(outline: &Outline, rect: Rect) -> Outline {
        let mut inside = Outline::default();
        for (piece, _) in outline.pieces() {
            let mut ring = piece.to_vec();
            clip_polygon(&side_planes(rect), &mut ring);
            inside.add_piece(ring, true);
        }
        inside
    }

    fn rings(&self, outline: &Outline) -> Path {
        outline
            .pieces()
            .flat_map(|(ring, _)| Path::polygon(ring.iter().map(|v| self.flip * kurbo::Point::new(v[0], v[1]))).steps)
            .collect()
    }

    /// Sets the clip to the innermost figure, cut to all the rectangles. Gives their pixels, unless nothing is left.
    fn clip(&mut self, primitive: &Primitive, viewport: PixelRect) -> Option<PixelRect> {
        let (mut scissor, mut figure) = (viewport, None);
        for (clip, space) in primitive.clips() {
            let mut outline = Outline::default();
            match as_pixel_rect(clip, space, viewport.to_rect(), &mut outline) {
                Some(rect) => scissor = scissor.intersect(rect),
                None => _ = figure.get_or_insert(outline),
            }
        }
        let path =
            figure.map_or_else(|| self.rectangle(scissor), |figure| self.rings(&Self::cut(&figure, scissor.to_rect())));
        let is_empty = scissor.is_empty() || path.steps.is_empty();
        self.wanted.clip = path.into();
        (!is_empty).then_some(scissor)
    }

    fn primitive(&mut self, primitive: &Primitive, job: &Job) {
        let Some(scissor) = self.clip(primitive, job.viewport) else { return };
        let (command, space) = (primitive.command, primitive.space);
        let to_page = self.flip * space.affine();
        let mut flatten = Transform::from(to_page);
        flatten.columns[2] = [0.0; 3];
        let mut path = Path::default();
        match command.opcode() {
            Opcode::Markers => {
                let (shape, width) = markers::shape(primitive);
                for point in command.points() {
                    let path = Path::from(
                        &(self.flip
                            * Affine::translate(markers::center(space.vertex(point), width.is_some()))
                            * &shape),
                    );
                    match width {
                        Some(width) => self.stroke(path, &Stroke::plain(primitive.color, width)),
                        None => self.figure(path, primitive.color, FillRule::Nonzero),
                    }
                }
            }
            Opcode::Text => self.text(primitive),
            Opcode::Cells => {
                let [first, row_end, opposite, _] = command.cell_corners().map(|corner| to_page * corner.xy());
                let image = primitive.tables.direct(&primitive.segment.images[command.header.count as usize]);
                self.emit(Aspects::NONE, Function::CellArray([first, opposite, row_end].into(), image));
            }
            Opcode::Mesh => {
                let mesh = command.mesh();
                for face in mesh.faces {
                    let argb = mesh
                        .colors
                        .get(usize::from(face[0]))
                        .map_or(primitive.color, |&ink| primitive.ink(ink.into(), 140));
                    let corners = face.map(|corner| flatten.apply(mesh.vertices[usize::from(corner)].into()));
                    self.figure(Path::polygon(corners), argb, FillRule::Nonzero);
                }
            }
            Opcode::Polygon | Opcode::Figure => {
                command.steps(|step| path.steps.push(step.transformed(&flatten)));
                let clip = self.wanted.clip.clone();
                self.interior(primitive, &path, scissor);
                self.wanted.clip = clip;
                primitive.edge().inspect(|edge| self.stroke(path, edge));
            }
            _ => {
                command.steps(|step| path.steps.push(step.transformed(&flatten)));
                self.stroke(path, &primitive.line());
            }
        }
    }

    fn interior(&mut self, primitive: &Primitive, path: &Path, scissor: PixelRect) {
        let (attributes, hairline) = (&*primitive.attributes, Stroke::plain(primitive.color, 1.0));
        let inside = || {
            let mut outline = Outline::default();
            primitive.flatten(scissor.to_rect(), false, &mut outline);
            Self::cut(&outline, scissor.to_rect())
        };
        match (attributes.interior_style, Shader::for_interior(primitive)) {
            (InteriorStyle::Empty, _) => {}
            (InteriorStyle::Hollow, _) => self.stroke(path.clone(), &hairline),
            (InteriorStyle::Hatch, _) => {
                let lines = hatch::lines(
                    &attributes.hatch_style,
                    primitive.space,
                    &inside(),
                    attributes.fill_rule == FillRule::EvenOdd,
                );
                let line = |[x0, y0, x1, y1]: [f64; 4]| {
                    Path::polyline([(x0, y0), (x1, y1)].map(|end| self.flip * kurbo::Point::from(end))).steps
                };
                self.stroke(lines.into_iter().flat_map(line).collect(), &hairline);
            }
            (_, Some(shader)) => {
                let inside = inside();
                let rect =
                    PixelRect::around(bounding_rect(inside.vertices.iter().map(|vertex| (vertex[0], vertex[1]))))
                        .intersect(scissor);
                if !rect.is_empty() {
                    let cells = (rect.y0..rect.y1)
                        .flat_map(|y| (rect.x0..rect.x1).map(move |x| (x, y)))
                        .map(|(x, y)| color(shader.color(x, y)).channels());
                    self.wanted.clip = self.rings(&inside).into();
                    self.cells(rect, Image::from_rgba(rect.width() as u32, rect.height() as u32, cells.collect()));
                }
            }
            _ => self.figure(path.clone(), primitive.color, attributes.fill_rule),
        }
    }

    fn text(&mut self, primitive: &Primitive) {
        let anchor = primitive.space.vertex(primitive.command.text().0);
        let (_, to_pixels, text) = glyphs::set(primitive, anchor, false);
        self.wanted.copy_from(&primitive.attributes, Aspects::TEXT);
        // The axes that give the same map from ems as a unit height gives along the page's own.
        (self.wanted.text_height, self.wanted.text_orientation) = (1.0.into(), TextOrientation::turned(0.0));
        let unit = segstation_fonts::Layout::new(text, &self.wanted).placement;
        let [a, b, c, d, ..] = (self.flip * to_pixels * unit.inverse()).as_coeffs();
        let height = c.hypot(d);
        self.wanted.text_orientation =
            TextOrientation { up: Point::new(c / height, d / height), base: Point::new(a / height, b / height) };
        (self.wanted.text_height, self.wanted.text_color) = (height.into(), color(primitive.color));
        if Function::TextOrientation(self.wanted.text_orientation.into()).check().is_ok() {
            self.emit(
                Aspects::TEXT,
                Function::Text((self.flip * kurbo::Point::new(anchor[0], anchor[1])).into(), text.into()),
            );
        }
    }
}
