use super::prelude::*;

keywords! {
    /// The three states of a view.
    ViewState {
        /// It follows every change.
        Active "active",
        /// It keeps its pixels.
        Deactive "deactive",
        /// It is not painted, and covers nothing.
        Invisible "invisible",
    }
}

keywords! {
    /// How a view fits its window to its viewport.
    Aspect {
        Stretch "stretch",
        /// With one scale, centred.
        Keep "keep",
    }
}

keywords! {
    /// When the screen is updated.
    UpdateMode { Automatic "automatic", Manual "manual" }
}

keywords! {
    /// How a view draws surfaces.
    Shading {
        /// Their outlines only.
        Wireframe "wireframe",
        /// The outlines that no surface hides.
        HiddenLine "hidden_line",
        /// In their own colours.
        Unlit "unlit",
        /// Lit by the normal of each face.
        Flat "flat",
        /// Lit by the normals of the vertices, where a mesh has them.
        Smooth "smooth",
    }
}

tagged! {
    /// A place in the priority list of views.
    Stacking {
        /// Over all others.
        Top "top",
        /// Under all others.
        Bottom "bottom",
        /// Just over another.
        Above "above" (other: Name),
        /// Just under another.
        Below "below" (other: Name),
    }
}

tagged! {
    /// The segments that a view shows.
    ClassFilter {
        /// All of them.
        All "all",
        /// Those with one of these classes.
        Only "only" (classes: Vec<Name>),
        /// Those with none of these classes.
        Except "except" (classes: Vec<Name>),
    }
}

impl ClassFilter {
    /// Whether a segment with these classes is shown.
    pub fn admits(&self, classes: &[Name]) -> bool {
        match self {
            Self::All => true,
            Self::Only(listed) => classes.iter().any(|class| listed.contains(class)),
            Self::Except(listed) => !classes.iter().any(|class| listed.contains(class)),
        }
    }
}

tagged! {
    /// How VRC is projected onto the view plane.
    #[derive(Copy)]
    Projection {
        /// Along the normal, or obliquely along the line from the origin to an eye.
        Parallel "parallel" (eye: Option<Point>) where eye.iter().try_for_each(off_plane),
        /// Towards an eye.
        Perspective "perspective" (eye: Point) where off_plane(eye),
    }
}

fn off_plane(eye: &Point) -> Result<(), Error> {
    require(eye.z != 0.0, "the eye is on the view plane; give it an n above 0")?;
    require(eye.z > 0.0, "the eye is behind the view plane; give it an n above 0")
}

tagged! {
    /// A source of light.
    #[derive(Copy)]
    Light {
        /// From all around.
        Ambient "ambient" (color: Color),
        /// From far off in a direction of WC.
        Directional "directional" (towards: Point, color: Color)
            where require(*towards != Point::default(), "a light's direction cannot be zero"),
        /// From the viewer.
        Eye "eye" (color: Color),
    }
}
