use super::{Kind, PLAIN};

pub(super) static KIND: Kind = Kind { name: "Line", key: "l", sides: &[[0, 1]], ..PLAIN };
