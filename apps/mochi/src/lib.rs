//! Mochi Sheet: zooming and layout editing of nested diagrams.
