//! Executes jobs: waves of primitives are prepared in chunks and painted in bands, on all threads.

use std::ops::ControlFlow;
use std::sync::Arc;

use rayon::prelude::*;
use segstation_protocol::ClassFilter;

use crate::interpret::{self, Focus, Wave};
use crate::paint::{Band, Depth, FAR};
use crate::prepare::marks::Marks;
use crate::prepare::{Pass, Preparer};
use crate::{Camera, Framebuffer, PixelRect, SegmentBuffer};

/// Less work than this is done before another thread would have woken.
const PARALLEL_WEIGHT: usize = 12_000;
const PARALLEL_PIXELS: u64 = 400_000;

/// What to draw, and how it is seen.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Job<'a> {
    /// The way from WC to DC.
    pub camera: &'a Camera,
    /// The fixed rectangle that geometry is clipped to. It must lie in the framebuffer.
    pub viewport: PixelRect,
    /// The segments to draw.
    pub classes: &'a ClassFilter,
    /// The colour under them, as `0xRRGGBB`; `None` draws over what is there.
    pub background: Option<u32>,
}

impl<'a> Job<'a> {
    /// A job with these fields.
    pub fn new(camera: &'a Camera, viewport: PixelRect, classes: &'a ClassFilter, background: Option<u32>) -> Self {
        Self { camera, viewport, classes, background }
    }
}

/// The work that a job took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Primitive commands that were run.
    pub primitives: u64,
    /// Pixels that were repainted.
    pub pixels: u64,
}

/// The processor. Clones share its threads.
#[derive(Clone)]
pub struct Gdp {
    pool: Option<Arc<rayon::ThreadPool>>,
    depth: Vec<Depth>,
    /// Kept between jobs for their memory.
    marks: Vec<Marks>,
}

impl Gdp {
    /// A processor on this many threads; 0 means one for each core.
    pub fn new(threads: usize) -> Self {
        let pool = (threads != 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten();
        Self { pool: pool.map(Arc::new), depth: Vec::new(), marks: Vec::new() }
    }

    /// Repaints `rects`, which must lie in the viewport and not overlap, from a settled buffer.
    /// It gives up with `None`, and leaves them half drawn, once `interrupted` says so.
    pub fn draw(
        &mut self,
        buffer: &SegmentBuffer,
        job: &Job,
        rects: &[PixelRect],
        target: &mut Framebuffer,
        interrupted: &dyn Fn() -> bool,
    ) -> Option<Counts> {
        let mut counts = Counts { primitives: 0, pixels: rects.iter().map(|rect| rect.area()).sum() };
        let focus = Focus::new(rects);
        if job.camera.depth_buffer {
            self.depth.resize(target.pixels.len(), FAR);
        }
        let mut background = job.background;
        // Lines go on last, so that the faces they lie on cannot cover them.
        let passes: &[Pass] = if job.camera.depth_buffer { &[Pass::Surfaces, Pass::Lines] } else { &[Pass::All] };
        for &pass in passes {
            let flow = interpret::run(buffer, job, &focus, |wave| {
                if interrupted() {
                    return ControlFlow::Break(());
                }
                counts.primitives += if pass == Pass::Lines { 0 } else { wave.items.len() as u64 };
                let pool =
                    self.pool.clone().filter(|_| wave.weight > PARALLEL_WEIGHT || counts.pixels > PARALLEL_PIXELS);
                let chunks = self.prepare(wave, pool.as_deref(), |marks, items| {
                    let mut preparer = Preparer::new(buffer, job, &focus, pass, marks);
                    items
                        .iter()
                        .for_each(|&(address, frame)| preparer.primitive(address, &wave.frames[frame as usize]));
                });
                self.paint(chunks, pool.as_deref(), job, rects, target, background.take());
                ControlFlow::Continue(())
            });
            flow.continue_value()?;
        }
        Some(counts)
    }

    /// Fills the first few lists of marks, and says how many.
    fn prepare(
        &mut self,
        wave: &Wave,
        pool: Option<&rayon::ThreadPool>,
        prepare: impl Fn(&mut Marks, &[(u32, u32)]) + Sync,
    ) -> usize {
        let size = wave.items.len().div_ceil(pool.map_or(1, |pool| 4 * pool.current_num_threads())).max(1);
        let chunks = wave.items.len().div_ceil(size);
        self.marks.resize_with(chunks.max(self.marks.len()), Marks::default);
        match pool {
            Some(pool) => pool.install(|| {
                self.marks
                    .par_iter_mut()
                    .zip(wave.items.par_chunks(size))
                    .for_each(|(marks, items)| prepare(marks, items))
            }),
            None => self.marks.iter_mut().zip(wave.items.chunks(size)).for_each(|(marks, items)| prepare(marks, items)),
        }
        chunks
    }

    fn paint(
        &mut self,
        chunks: usize,
        pool: Option<&rayon::ThreadPool>,
        job: &Job,
        rects: &[PixelRect],
        target: &mut Framebuffer,
        background: Option<u32>,
    ) {
        let area = rects.iter().fold(PixelRect::default(), |all, &rect| all.union(rect));
        let threads = pool.map_or(1, rayon::ThreadPool::current_num_threads);
        // A band should stay in the cache, and the threads should have several each to even out their loads.
        let cached = 160_000 / area.width().max(1) as usize / if job.camera.depth_buffer { 2 } else { 1 };
        let shared = if threads > 1 { area.height() as usize / (4 * threads) } else { usize::MAX };
        let (rows, stride) = (cached.min(shared).clamp(16, 256), target.stride());
        let span = area.y0 as usize * stride..area.y1 as usize * stride;
        let mut depths = self
            .depth
            .get_mut(span.clone())
            .filter(|_| job.camera.depth_buffer)
            .unwrap_or_default()
            .chunks_mut(rows * stride);
        let bands = (target.pixels[span].chunks_mut(rows * stride).zip((area.y0..).step_by(rows)))
            .map(|(pixels, top)| Band { pixels, depth: depths.next().unwrap_or_default(), stride, top });
        let marks = &self.marks[..chunks];
        let paint = |mut band: Band| band.paint(marks, rects, background);
        match pool {
            Some(pool) => pool.install(|| bands.par_bridge().for_each(paint)),
            None => bands.for_each(paint),
        }
    }
}
