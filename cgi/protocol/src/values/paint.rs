use super::prelude::*;

keywords! {
    /// How an area is filled.
    InteriorStyle {
        Solid "solid",
        /// A hairline in the fill colour around it.
        Hollow "hollow",
        Hatch "hatch", Pattern "pattern", Gradient "gradient",
        /// Not at all; its edge may still be drawn.
        Empty "empty",
    }
}

keywords! {
    /// Which parts of a self-crossing area are inside.
    FillRule { EvenOdd "even_odd", Nonzero "nonzero" }
}

tagged! {
    /// The lines of a hatched area.
    Hatch {
        /// Level lines.
        Horizontal "horizontal",
        /// Upright lines.
        Vertical "vertical",
        /// Lines that rise to the right.
        Rising "rising",
        /// Lines that fall to the right.
        Falling "falling",
        /// Level and upright lines.
        Cross "cross",
        /// Rising and falling lines.
        DiagonalCross "diagonal_cross",
        /// Families of parallel lines in the drawing's units. Each is a point on one line,
        /// and the perpendicular step to the next.
        Custom "custom" (families: Vec<(Point, Point)>) where require(
            (1..=64).contains(&families.len()) && families.iter().all(|(_, step)| step.x != 0.0 || step.y != 0.0),
            "a hatch needs 1 to 64 families, each with a step that is not zero",
        ),
    }
}

tagged! {
    /// Where the tiles of a pattern lie.
    PatternSize {
        /// Each cell covers one pixel.
        Pixels "pixels",
        /// One tile has its bottom left at the origin, and the others repeat it.
        Tile "tile" (origin: Point, width: Point, height: Point) where spans_area(width, height),
    }
}

tagged! {
    /// Colours that blend across an area. A stop is a place from 0 to 1, and its colour.
    Gradient {
        /// The fill colour.
        None "none",
        /// From one point to another.
        Linear "linear" (start: Point, end: Point, stops: Vec<(f64, Color)>)
            where require(start != end, "the two points must differ").and(ordered(stops)),
        /// From the centre of an ellipse to its rim; the two vectors are conjugate radii.
        Elliptical "elliptical" (center: Point, first: Point, second: Point, stops: Vec<(f64, Color)>)
            where spans_area(first, second).and(ordered(stops)),
        /// Between three coloured points.
        Triangular "triangular" (corners: Vec<(Point, Color)>) where require(corners.len() == 3, "needs three points with colours"),
    }
}

pub(crate) fn spans_area(first: &Point, second: &Point) -> Result<(), Error> {
    require((first.x * second.y - first.y * second.x).is_normal(), "the two vectors must not be zero or parallel")
}

fn ordered(stops: &[(f64, Color)]) -> Result<(), Error> {
    require(
        (1..=256).contains(&stops.len()) && stops.is_sorted_by_key(|stop| stop.0),
        "needs 1 to 256 stops in rising order",
    )
}
