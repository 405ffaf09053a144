//! One-pixel lines, stepped in integers along their longer axis.
//!
//! A line takes the pixel of its start and not that of its end, so a chain blends each joint once.

use super::{Band, blend_spread, opacity, spread};
use crate::PixelRect;
use crate::prepare::marks::ONE;

/// The pixels of one line along its major axis, and its place on the other.
pub(super) struct Walk {
    pub(super) is_steep: bool,
    pub(super) first: i32,
    pub(super) end: i32,
    /// At `first`, with 32 bits of fraction, measured from pixel centres.
    minor: i64,
    slope: i64,
}

impl Walk {
    /// The part of a line whose major axis lies in `clip`.
    #[inline(always)]
    pub(super) fn new(from: [i32; 2], to: [i32; 2], with_end: bool, clip: PixelRect) -> Self {
        // A point on a boundary belongs to the pixel above it and to its right, as y is up for the client.
        let (from, to) = ([from[0], from[1] - 1], [to[0], to[1] - 1]);
        let is_steep = (to[1] - from[1]).abs() > (to[0] - from[0]).abs();
        let ([u0, v0], [u1, v1], low, high) = if is_steep {
            ([from[1], from[0]], [to[1], to[0]], clip.y0, clip.y1)
        } else {
            (from, to, clip.x0, clip.x1)
        };
        let (start, stop, extra) = (u0 >> 8, u1 >> 8, i32::from(with_end));
        let (first, end) = if start <= stop { (start, stop + extra) } else { (stop + 1 - extra, start + 1) };
        let (first, end) = (first.max(low), end.min(high));
        if v0 == v1 {
            return Self { is_steep, first, end, minor: i64::from(v0 >> 8) << 32, slope: 0 };
        }
        let slope = i64::from(((v1 - v0) as f32 / (u1 - u0) as f32 * (1 << 24) as f32) as i32);
        let minor = (i64::from(v0 - ONE / 2) << 24) + slope * i64::from(first * ONE + ONE / 2 - u0);
        Self { is_steep, first, end, minor, slope: slope << 8 }
    }

    /// Calls `plot` with x, y and a coverage from 0 to 256, for pixels in `clip`.
    #[inline(always)]
    pub(super) fn each_pixel(&self, clip: PixelRect, mut plot: impl FnMut(i32, i32, u32)) {
        let (low, high) = if self.is_steep { (clip.x0, clip.x1) } else { (clip.y0, clip.y1) };
        let (mut skip, mut steps) = (0, i64::from(self.end - self.first));
        if steps > 32 && self.slope != 0 {
            let [a, b] = [low - 1, high].map(|edge| ((i64::from(edge) << 32) - self.minor) / self.slope);
            (skip, steps) = ((a.min(b) - 1).clamp(0, steps), (a.max(b) + 2).clamp(0, steps));
        }
        for step in skip..steps {
            let (major, minor) = (self.first + step as i32, self.minor + step * self.slope);
            let (near, share) = ((minor >> 32) as i32, (minor >> 24) as u32 & 255);
            for (minor, coverage) in [(near, 256 - share), (near + 1, share)] {
                if minor >= low && minor < high {
                    if self.is_steep { plot(minor, major, coverage) } else { plot(major, minor, coverage) }
                }
            }
        }
    }
}

#[inline(always)]
pub(super) fn draw_plain(band: &mut Band, points: &[[i32; 2]], with_end: bool, color: u32, clip: PixelRect) {
    let (over, opacity) = (spread(color), opacity(color));
    let (top, bottom) = ((clip.y0 - 2) * ONE, (clip.y1 + 2) * ONE);
    for (index, line) in points.windows(2).enumerate() {
        if line[0][1].max(line[1][1]) < top || line[0][1].min(line[1][1]) > bottom {
            continue;
        }
        let walk = Walk::new(line[0], line[1], with_end && index + 2 == points.len(), clip);
        let steps = walk.end - walk.first;
        let [a, b] = [0, i64::from(steps - 1)].map(|step| ((walk.minor + step * walk.slope) >> 32) as i32);
        let (low, high, along, across) =
            if walk.is_steep { (clip.x0, clip.x1, band.stride, 1) } else { (clip.y0, clip.y1, 1, band.stride) };
        if a.min(b) < low || a.max(b) + 1 >= high {
            walk.each_pixel(clip, |x, y, coverage| {
                let pixel = &mut band.pixels[band.offset(x, y)];
                *pixel = blend_spread(*pixel, over, (coverage * opacity) >> 8);
            });
            continue;
        }
        let mut row = (walk.first as usize).wrapping_mul(along).wrapping_sub(band.top as usize * band.stride);
        let mut minor = walk.minor;
        for _ in 0..steps {
            let (near, share) = (row.wrapping_add((minor >> 32) as usize * across), (minor >> 24) as u32 & 255);
            let pair = &mut band.pixels[near..=near + across];
            pair[0] = blend_spread(pair[0], over, ((256 - share) * opacity) >> 8);
            pair[across] = blend_spread(pair[across], over, (share * opacity) >> 8);
            (row, minor) = (row.wrapping_add(along), minor + walk.slope);
        }
    }
}
