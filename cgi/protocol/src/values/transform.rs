use super::prelude::*;

/// An affine map of space. Each step that is added applies after those before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    /// The images of the x, y and z axes, then of the origin.
    pub columns: [[f64; 3]; 4],
}

/// The sine and cosine of an angle, exact at quarter turns.
#[doc(hidden)]
pub fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    match degrees.rem_euclid(360.0) {
        90.0 => (1.0, 0.0),
        180.0 => (0.0, -1.0),
        270.0 => (-1.0, 0.0),
        other => other.to_radians().sin_cos(),
    }
}

impl Transform {
    /// The transform that changes nothing.
    pub const IDENTITY: Self = Self { columns: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0; 3]] };

    /// Where a point goes.
    pub fn apply(&self, point: Point) -> Point {
        self.combine([point.x, point.y, point.z, 1.0]).into()
    }

    /// Where a direction goes.
    pub(crate) fn apply_to_vector(&self, vector: Point) -> Point {
        self.combine([vector.x, vector.y, vector.z, 0.0]).into()
    }

    fn combine(&self, weights: [f64; 4]) -> [f64; 3] {
        [0, 1, 2].map(|row| self.columns.iter().zip(weights).map(|(column, weight)| column[row] * weight).sum())
    }

    /// This transform, followed by `next`.
    #[must_use]
    pub fn then(self, next: Self) -> Self {
        let column = |index: usize| {
            let [x, y, z] = self.columns[index];
            next.combine([x, y, z, f64::from(index == 3)])
        };
        Self { columns: [0, 1, 2, 3].map(column) }
    }

    /// This transform, followed by a move.
    #[must_use]
    pub fn translate(self, by: impl Into<Point>) -> Self {
        let mut step = Self::IDENTITY;
        step.columns[3] = by.into().into();
        self.then(step)
    }

    /// This transform, followed by scaling about the origin.
    #[must_use]
    pub fn scale(self, factor: f64) -> Self {
        self.scale_axes([factor; 3])
    }

    /// This transform, followed by scaling each axis.
    #[must_use]
    pub fn scale_axes(self, [x, y, z]: [f64; 3]) -> Self {
        self.then(Self { columns: [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z], [0.0; 3]] })
    }

    /// This transform, followed by an anticlockwise turn about the z axis.
    #[must_use]
    pub fn rotate(self, degrees: f64) -> Self {
        self.turn(0, 1, degrees)
    }

    /// This transform, followed by a turn about the x axis.
    #[must_use]
    pub fn rotate_x(self, degrees: f64) -> Self {
        self.turn(1, 2, degrees)
    }

    /// This transform, followed by a turn about the y axis.
    #[must_use]
    pub fn rotate_y(self, degrees: f64) -> Self {
        self.turn(2, 0, degrees)
    }

    fn turn(self, from: usize, towards: usize, degrees: f64) -> Self {
        let (sin, cos) = sin_cos_degrees(degrees);
        let mut step = Self::IDENTITY;
        (step.columns[from][from], step.columns[from][towards]) = (cos, sin);
        (step.columns[towards][from], step.columns[towards][towards]) = (-sin, cos);
        self.then(step)
    }

    fn from_numbers(numbers: &[f64]) -> Result<Self, Error> {
        match *numbers {
            [a, b, c, d, e, f] => Ok(kurbo::Affine::new([a, b, c, d, e, f]).into()),
            _ if numbers.len() == 12 => {
                Ok(Self { columns: [0, 3, 6, 9].map(|at| [numbers[at], numbers[at + 1], numbers[at + 2]]) })
            }
            _ => Err(Error::argument(format!("a matrix has 6 or 12 numbers, not {}", numbers.len()))),
        }
    }
}

impl Default for Transform {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl From<kurbo::Affine> for Transform {
    fn from(affine: kurbo::Affine) -> Self {
        let [a, b, c, d, e, f] = affine.as_coeffs();
        Self { columns: [[a, b, 0.0], [c, d, 0.0], [0.0, 0.0, 1.0], [e, f, 0.0]] }
    }
}

/// Numbers apart by blanks or commas.
fn numbers(cursor: &mut Cursor) -> Result<Vec<f64>, Error> {
    let mut numbers = vec![cursor.number()?];
    while cursor.accept_byte(b',') || cursor.at_number() {
        numbers.push(cursor.number()?);
    }
    Ok(numbers)
}

impl Argument for Transform {
    fn parse(cursor: &mut Cursor) -> Result<Self, Error> {
        type StepParser = fn(Transform, &mut Cursor) -> Result<Transform, Error>;
        const STEPS: [(&str, StepParser); 8] = [
            ("translate", |before, cursor| Ok(before.translate(cursor.read::<Point>()?))),
            ("scale", |before, cursor| match numbers(cursor)?[..] {
                [factor] => Ok(before.scale(factor)),
                [x, y] => Ok(before.scale_axes([x, y, 1.0])),
                [x, y, z] => Ok(before.scale_axes([x, y, z])),
                _ => Err(Error::argument("scale takes 1, 2 or 3 factors")),
            }),
            ("rotate", |before, cursor| Ok(before.rotate(cursor.number()?))),
            ("rotate_x", |before, cursor| Ok(before.rotate_x(cursor.number()?))),
            ("rotate_y", |before, cursor| Ok(before.rotate_y(cursor.number()?))),
            ("rotate_z", |before, cursor| Ok(before.rotate(cursor.number()?))),
            ("matrix", |before, cursor| Ok(before.then(Transform::from_numbers(&numbers(cursor)?)?))),
            ("identity", |before, _| Ok(before)),
        ];
        let mut transform = Self::IDENTITY;
        while !cursor.at_end() {
            transform = cursor.choose(&STEPS)?(transform, cursor)?;
        }
        Ok(transform)
    }

    fn print(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.columns {
            _ if *self == Self::IDENTITY => Ok(()),
            [x, y, z, by] if [x, y, z] == Self::IDENTITY.columns[..3] => write!(out, " translate {}", Point::from(by)),
            [[a, b, 0.0], [c, d, 0.0], [0.0, 0.0, 1.0], [e, f, 0.0]] => {
                out.write_str(" matrix").and_then(|()| vec![a, b, c, d, e, f].print(out))
            }
            _ => out.write_str(" matrix").and_then(|()| self.columns.as_flattened().to_vec().print(out)),
        }
    }

    fn check(&self) -> Result<(), Error> {
        self.columns.as_flattened().iter().try_for_each(f64::check)
    }
}
