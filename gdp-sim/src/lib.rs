//! A simulated graphic display processor with its segment buffer and framebuffer.
