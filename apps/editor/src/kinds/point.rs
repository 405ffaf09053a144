use super::{Kind, PLAIN};

pub(super) static KIND: Kind = Kind { name: "Point", key: "p", points: |_, to| vec![to], ..PLAIN };
