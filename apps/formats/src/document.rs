use kurbo::Rect;
use segstation_protocol::{Batch, Color, Draw, Error, Function, Name, Point};

/// A file of pictures.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Document {
    /// Its pictures or pages.
    pub pictures: Vec<Picture>,
    /// The one to show unless another is asked for.
    pub first: usize,
    /// What could not be read. The rest is still drawn.
    pub errors: Vec<Error>,
}

/// Segments that are shown or hidden together.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Layer {
    /// Their class.
    pub class: Name,
    /// Whether the file shows them at first.
    pub is_shown: bool,
}

/// One drawing, apart from the views that show it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// What the file calls it.
    pub name: String,
    /// Its segments and primitives.
    pub functions: Vec<Function>,
    /// The points of WC at its bottom left, `x0,y0`, and its top right.
    pub window: Rect,
    /// The colour of its page.
    pub background: Color,
    /// Its layers.
    pub layers: Vec<Layer>,
    /// The least and greatest corner of a 3D model.
    pub solid: Option<(Point, Point)>,
}

impl Picture {
    pub(crate) fn new(name: &str, window: Rect) -> Self {
        Self {
            name: name.into(),
            functions: Vec::new(),
            window,
            background: Color::WHITE,
            layers: Vec::new(),
            solid: None,
        }
    }

    /// The functions that make the window's VDC the picture's own shape, and show it in `main`.
    pub(crate) fn page(&self) -> Vec<Function> {
        let (size, window, mut functions) = (self.window.abs().size(), self.window, Vec::new());
        let corner = (size * (1024.0 / size.max_side())).to_vec2();
        functions.vdc_window((0, 0), corner).create_view("main", (0, 0), corner).view_window(
            "main",
            window.origin(),
            (window.x1, window.y1),
        );
        functions.view_background("main", self.background).background(self.background);
        let hidden: Vec<Name> =
            self.layers.iter().filter(|layer| !layer.is_shown).map(|layer| layer.class.clone()).collect();
        if !hidden.is_empty() {
            functions.view_classes("main", segstation_protocol::ClassFilter::Except(hidden));
        }
        functions
    }

    /// One batch that draws it in a new window: on a page of its own shape, or in four views if it is a 3D model.
    pub fn into_batch(self) -> Batch {
        let mut batch = Batch::default();
        if self.solid.is_some() {
            batch.vdc_window((0, 0), (1024, 768)).extend(self.cad_views(Rect::new(0.0, 0.0, 1024.0, 768.0)));
        } else {
            batch.extend(self.page());
        }
        batch.extend(self.functions);
        batch
    }
}
