use super::prelude::*;

/// Triangles, with optional data at their vertices.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The vertices.
    pub vertices: Points,
    /// Three vertex numbers for each triangle. With none, each three vertices make one.
    pub faces: Vec<u32>,
    /// One for each vertex, or none.
    pub normals: Points,
    /// One for each vertex, or none for the fill colour.
    pub colors: Vec<Color>,
}

impl Mesh {
    /// A mesh with no normals or colours.
    pub fn new(vertices: impl Into<Points>, faces: Vec<u32>) -> Self {
        Self { vertices: vertices.into(), faces, ..Self::default() }
    }
}

impl Argument for Mesh {
    fn heap_bytes(&self) -> usize {
        self.vertices.heap_bytes() + self.faces.heap_bytes() + self.normals.heap_bytes() + self.colors.heap_bytes()
    }

    fn parse(cursor: &mut Cursor) -> Result<Self, Error> {
        let mut mesh = Self::new(cursor.read::<Points>()?, Vec::new());
        if cursor.accept("faces") {
            if cursor.accept_tag("u32") {
                let bytes = cursor.base64()?;
                let (numbers, rest) = bytes.as_chunks();
                require(rest.is_empty(), "the packed data does not hold a whole number of vertex numbers")?;
                mesh.faces = numbers.iter().map(|&number| u32::from_le_bytes(number)).collect();
            }
            while cursor.at_number() {
                mesh.faces.push(cursor.read()?);
                check_list(size_of_val(&mesh.faces[..]))?;
            }
        }
        if cursor.accept("normals") {
            mesh.normals = cursor.read()?;
        }
        if cursor.accept("colors") {
            mesh.colors = cursor.read()?;
        }
        Ok(mesh)
    }

    fn print(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let label = |word, is_empty| if is_empty { "" } else { word };
        self.vertices.print(out)?;
        out.write_str(label(" faces", self.faces.is_empty()))?;
        self.faces.print(out)?;
        out.write_str(label(" normals", self.normals.is_empty()))?;
        self.normals.print(out)?;
        out.write_str(label(" colors", self.colors.is_empty()))?;
        self.colors.print(out)
    }

    fn check(&self) -> Result<(), Error> {
        let count = self.vertices.len();
        self.vertices.check().and(self.normals.check())?;
        require(self.faces.len().is_multiple_of(3), "each face needs three vertex numbers")?;
        if let Some(vertex) = self.faces.iter().find(|&&vertex| vertex as usize >= count) {
            return Err(Error::argument(format!("a face names vertex {vertex}, but there are only {count}")));
        }
        require([0, count].contains(&self.normals.len()), "needs one normal for each vertex")?;
        require([0, count].contains(&self.colors.len()), "needs one colour for each vertex")
    }
}
