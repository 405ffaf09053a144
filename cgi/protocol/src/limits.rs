//! The sizes past which input is refused. `docs/limits.md` lists them.

/// Bytes of text in one write batch.
pub const BATCH_BYTES: usize = 256 << 20;
/// Functions in one write batch.
pub const BATCH_FUNCTIONS: usize = 6_000_000;
/// Errors reported for one batch; the rest are counted.
pub const BATCH_ERRORS: usize = 100;
/// Bytes in a name.
pub const NAME_BYTES: usize = 1024;
/// Bytes in a string.
pub const STRING_BYTES: usize = 64 << 10;
/// Cells in an image.
pub const IMAGE_CELLS: usize = 64 << 20;
/// Bytes in a file, after unzipping.
pub const FILE_BYTES: usize = 512 << 20;
/// The highest index of the colour, pattern and bundle tables.
pub const TABLE_INDEX: i32 = 65_535;
/// Pixels on a side of a window.
pub const WINDOW_SIDE: u32 = 8192;
