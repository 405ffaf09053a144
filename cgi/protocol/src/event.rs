//! Input as it reaches a client.

use std::fmt;

use crate::codec::argument::Argument;
use crate::codec::cursor::Cursor;
use crate::*;

/// One segment on the way from a view down to a primitive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathStep {
    /// Its name; empty for loose primitives.
    pub segment: Name,
    /// The pick id that it was called under; 0 for the first step.
    pub call_id: i32,
}

impl PathStep {
    /// One with these fields.
    pub fn new(segment: Name, call_id: i32) -> Self {
        Self { segment, call_id }
    }
}

/// The primitive that a pick found. Written `VIEW SEGMENT[/CALLED[:ID]…] PICK_ID`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hit {
    /// The view that showed it.
    pub view: Name,
    /// The calls that lead to it, outermost first. Never empty.
    pub path: Vec<PathStep>,
    /// Its pick id.
    pub pick_id: i32,
}

impl Hit {
    /// One with these fields.
    pub fn new(view: Name, path: Vec<PathStep>, pick_id: i32) -> Self {
        Self { view, path, pick_id }
    }

    /// The outermost segment.
    pub fn segment(&self) -> &str {
        self.path.first().map_or("", |step| &step.segment)
    }
}

/// A hit, or `none`.
impl Argument for Option<Box<Hit>> {
    fn parse(cursor: &mut Cursor) -> Result<Self, Error> {
        if cursor.accept("none") {
            return Ok(None);
        }
        let (view, mut path) = (cursor.read()?, Vec::new());
        while path.is_empty() || cursor.accept_touching(b'/') {
            let segment = cursor.read()?;
            let id = if cursor.accept_touching(b':') { cursor.word() } else { "0" };
            path.push(PathStep { segment, call_id: id.parse().map_err(|_| cursor.expected("a pick id"))? });
        }
        Ok(Some(Box::new(Hit { view, path, pick_id: cursor.read()? })))
    }

    fn print(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Some(hit) = self else { return out.write_str(" none") };
        hit.view.print(out)?;
        for (depth, step) in hit.path.iter().enumerate() {
            write!(out, "{}{:#}", if depth == 0 { ' ' } else { '/' }, step.segment)?;
            if step.call_id != 0 {
                write!(out, ":{}", step.call_id)?;
            }
        }
        hit.pick_id.print(out)
    }
}

tagged! {
    /// What the pointer did.
    #[derive(Copy)]
    PointerAction {
        /// It moved with no button down.
        Move "move",
        /// A button went down.
        Press "press" (button: Button),
        /// It moved with a button down.
        Drag "drag" (button: Button),
        /// A button came up.
        Release "release" (button: Button),
        /// The wheel turned.
        Wheel "wheel" (notches: f64),
    }
}

/// A report from the mouse. From a press to its release, the view stays the one that was pressed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pointer {
    /// What happened.
    pub action: PointerAction,
    /// The view under the pointer; empty where there is none.
    pub view: Name,
    /// The place in that view's WC.
    pub world: Point,
    /// The place in VDC.
    pub vdc: Point,
    /// The modifier keys.
    pub modifiers: Modifiers,
    /// The primitive under the pointer.
    pub hit: Option<Box<Hit>>,
}
record!(Pointer { action, view, world, vdc, modifiers, hit });

impl Pointer {
    /// One with these fields.
    pub fn new(
        action: PointerAction,
        view: Name,
        world: Point,
        vdc: Point,
        modifiers: Modifiers,
        hit: Option<Box<Hit>>,
    ) -> Self {
        Self { action, view, world, vdc, modifiers, hit }
    }
}

/// A key that was pressed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Key {
    /// The character that it types, or a name such as `enter`, `escape`, `left` or `f1`.
    pub name: Name,
    /// The modifier keys.
    pub modifiers: Modifiers,
}
record!(Key { name, modifiers });

impl Key {
    /// One with these fields.
    pub fn new(name: Name, modifiers: Modifiers) -> Self {
        Self { name, modifiers }
    }

    /// The character that it types, unless it is a named key or a shortcut.
    pub fn character(&self) -> Option<char> {
        let mut characters = self.name.chars();
        characters.next().filter(|_| characters.next().is_none() && !self.modifiers.control && !self.modifiers.alt)
    }
}

tagged! {
    /// Input that a client asked for.
    Event {
        /// A click, in a view's WC.
        Locator "locator" (view: Name, world: Point, button: Button),
        /// The points of a drag, in a view's WC.
        Stroke "stroke" (view: Name, world: Points),
        /// The value of the slider.
        Valuator "valuator" (value: f64),
        /// The item chosen, from 1; 0 before any.
        Choice "choice" (item: i32),
        /// The primitive that was clicked, and the place in WC.
        Pick "pick" (hit: Option<Box<Hit>>, world: Point),
        /// The line that was typed.
        String "string" (text: String),
        /// The user refused a request with Escape.
        Cancel "cancel" (kind: InputKind),
        /// The mouse moved or was clicked.
        Pointer "pointer" (pointer: Pointer),
        /// A key was pressed.
        Key "key" (key: Key),
        /// The window has a new size in pixels.
        Resize "resize" (width: u32, height: u32),
        /// The user wants to close the window.
        Close "close",
        /// The user changed a view.
        View "view" (report: ViewReport),
    }
}
