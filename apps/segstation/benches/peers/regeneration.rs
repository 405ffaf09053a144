//! Full regeneration against vello_cpu, in milliseconds a frame.

use kurbo::{Point, Vec2};
use rand::Rng;
use segstation_protocol::{Attributes, Color, Draw, Image};
use vello_cpu::kurbo::{Affine, BezPath, Cap, Join, Stroke};
use vello_cpu::peniko::{self, Blob, FontData};
use vello_cpu::{Glyph, Level, Pixmap, RenderContext, RenderSettings, Resources};

use crate::*;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Lines,
    Fills,
    Labels,
}

pub(crate) fn walk(random: &mut impl Rng, start: Point, lines: usize) -> Vec<Point> {
    std::iter::successors(Some(start), |&at| {
        Some(at + Vec2::from_angle(random.random_range(0.0..std::f64::consts::TAU)) * random.random_range(2.0..20.0))
    })
    .take(lines + 1)
    .collect()
}

pub(crate) fn run() {
    for (name, kind, count, sizes) in [
        ("1,000,000 hairlines", Kind::Lines, 100_000, 0.0..1.0),
        ("100,000 small hexagons", Kind::Fills, 100_000, 10.0..40.0),
        ("2,000 large hexagons", Kind::Fills, 2000, 300.0..800.0),
        ("20,000 labels", Kind::Labels, 20_000, 0.0..1.0),
    ] {
        let random = &mut seeded();
        let mut shape = || {
            let (at, radius, turn) = (
                Point::new(random.random_range(0.0..1920.0), random.random_range(0.0..1080.0)),
                random.random_range(sizes.clone()) / 2.0,
                random.random::<f64>(),
            );
            let hexagon = (0..6)
                .map(|corner| at + Vec2::from_angle(turn + f64::from(corner) * std::f64::consts::FRAC_PI_3) * radius)
                .collect();
            (random.random_range(0..0xffffff), if kind == Kind::Fills { hexagon } else { walk(random, at, 10) })
        };
        let shapes: Vec<(u32, Vec<Point>)> = (0..count).map(|_| shape()).collect();
        for threads in [1, 2] {
            report(
                &format!("{name}, {threads} thread(s)"),
                ours(name, kind, &shapes, threads),
                "vello_cpu",
                vello(name, kind, &shapes, threads),
            );
        }
    }
}

/// Each frame shows a slightly different window.
fn zoom(frame: u32) -> f64 {
    1.0 + f64::from(frame) * 0.001
}

fn label(color: u32) -> String {
    format!("R{}-{}k", color % 1000, color % 47)
}

fn ours(name: &str, kind: Kind, shapes: &[(u32, Vec<Point>)], threads: usize) -> f64 {
    let mut cgi = station(threads);
    write(&mut cgi, |out| {
        shapes.iter().fold(out.text_height(9.0), |out, (color, points)| match kind {
            Kind::Lines => out.line_color(Color::hex(*color)).polyline(points.clone()),
            Kind::Fills => out.fill_color(Color::hex(*color)).polygon(points.clone()),
            Kind::Labels => out.text_color(Color::hex(*color)).text(points[0], label(*color)),
        })
    });
    let time = median(7, |frame| {
        write(&mut cgi, |out| out.view_window("main", (0, 0), (1920.0 * zoom(frame), 1080.0 * zoom(frame))))
    });
    save_screen(&format!("{name} segstation"), &cgi);
    time
}

/// Its paths and glyph runs are made beforehand, as ours are.
fn vello(name: &str, kind: Kind, shapes: &[(u32, Vec<Point>)], threads: usize) -> f64 {
    let mut attributes = Attributes::default();
    attributes.text_height = 9.0.into();
    let face = segstation_fonts::Layout::new("H", &attributes).glyphs[0].glyph.face;
    let (font, em) = (FontData::new(Blob::new(std::sync::Arc::new(face.data)), 0), 9.0 / face.cap_height);
    let prepare = |(color, points): &(u32, Vec<Point>)| {
        let (mut path, [_, red, green, blue]) = (BezPath::new(), color.to_be_bytes());
        path.move_to((points[0].x, 1080.0 - points[0].y));
        points[1..].iter().for_each(|point| path.line_to((point.x, 1080.0 - point.y)));
        let glyphs = if kind == Kind::Labels {
            segstation_fonts::Layout::new(&label(*color), &attributes).glyphs
        } else {
            Vec::new()
        };
        let glyphs = glyphs.iter().map(|placed| Glyph {
            id: placed.glyph.id,
            x: (points[0].x + placed.origin.x * em) as f32,
            y: (1080.0 - points[0].y) as f32,
        });
        (peniko::Color::from_rgb8(red, green, blue), path, glyphs.collect::<Vec<_>>())
    };
    let prepared: Vec<_> = shapes.iter().map(prepare).collect();
    let settings = RenderSettings { level: Level::new(), num_threads: if threads == 1 { 0 } else { threads as u16 } };
    let (mut context, mut pixmap, mut resources) =
        (RenderContext::new_with(1920, 1080, settings), Pixmap::new(1920, 1080), Resources::new());
    let time = median(7, |frame| {
        context.reset();
        context.set_paint(peniko::Color::WHITE);
        context.fill_rect(&vello_cpu::kurbo::Rect::new(0.0, 0.0, 1920.0, 1080.0));
        context.set_transform(Affine::scale_about(zoom(frame).recip(), (0.0, 1080.0)));
        context.set_stroke(Stroke::new(zoom(frame)).with_join(Join::Bevel).with_caps(Cap::Butt));
        for (color, path, glyphs) in &prepared {
            context.set_paint(*color);
            match kind {
                Kind::Lines => context.stroke_path(path),
                Kind::Fills => context.fill_path(path),
                Kind::Labels => {
                    _ = context
                        .glyph_run(&mut resources, &font)
                        .font_size(em as f32)
                        .hint(false)
                        .fill_glyphs(glyphs.iter().copied())
                }
            }
        }
        context.flush();
        context.render(&mut pixmap, &mut resources);
    });
    save(&format!("{name} vello_cpu"), &Image::from_rgba(1920, 1080, pixmap.data_as_u8_slice().as_chunks().0.to_vec()));
    time
}
