//! The elements of ISO 8632, and the one way in which both encodings give their parameters.

use kurbo::Point;
use segstation_protocol::limits::OUTLINE_POINTS;

/// Why an element is skipped.
pub(super) type Fault = std::borrow::Cow<'static, str>;
pub(super) type Parsed<T = ()> = Result<T, Fault>;

macro_rules! elements {
    ($($class:literal: [$($id:literal $name:ident),+])+) => {
        /// Named as in the clear-text encoding.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(clippy::upper_case_acronyms)]
        pub(crate) enum Element { $($($name),+),+ }

        impl Element {
            pub(super) fn from_code(class: u16, id: u16) -> Option<Self> {
                match (class, id) { $($(($class, $id) => Some(Self::$name),)+)+ _ => None }
            }

            pub(super) fn from_name(name: &str) -> Option<Self> {
                match name { $($(stringify!($name) => Some(Self::$name),)+)+ _ => None }
            }

            pub(crate) fn code(self) -> (u16, u16) {
                match self { $($(Self::$name => ($class, $id),)+)+ }
            }
        }
    };
}

elements! {
    0: [0 NOOP, 1 BEGMF, 2 ENDMF, 3 BEGPIC, 4 BEGPICBODY, 5 ENDPIC, 6 BEGSEG, 7 ENDSEG, 8 BEGFIGURE, 9 ENDFIGURE, 13 BEGPROTREGION,
        14 ENDPROTREGION, 15 BEGCOMPOLINE, 16 ENDCOMPOLINE, 17 BEGCOMPOTEXTPATH, 18 ENDCOMPOTEXTPATH, 19 BEGTILEARRAY,
        20 ENDTILEARRAY, 21 BEGAPS, 22 BEGAPSBODY, 23 ENDAPS]
    1: [1 MFVERSION, 2 MFDESC, 3 VDCTYPE, 4 INTEGERPREC, 5 REALPREC, 6 INDEXPREC, 7 COLRPREC, 8 COLRINDEXPREC, 9 MAXCOLRINDEX,
        10 COLRVALUEEXT, 11 MFELEMLIST, 12 BEGMFDEFAULTS, 13 FONTLIST, 14 CHARSETLIST, 15 CHARCODING, 16 NAMEPREC, 17 MAXVDCEXT,
        18 SEGPRIEXT, 19 COLRMODEL, 20 COLRCALIB, 21 FONTPROP, 22 GLYPHMAP, 23 SYMBOLLIBLIST, 24 PICDIR, 127 ENDMFDEFAULTS]
    2: [1 SCALEMODE, 2 COLRMODE, 3 LINEWIDTHMODE, 4 MARKERSIZEMODE, 5 EDGEWIDTHMODE, 6 VDCEXT, 7 BACKCOLR, 8 DEVVP, 9 DEVVPMODE,
        10 DEVVPMAP, 11 LINEREP, 12 MARKERREP, 13 TEXTREP, 14 FILLREP, 15 EDGEREP, 16 INTSTYLEMODE, 17 LINEEDGETYPEDEF,
        18 HATCHSTYLEDEF, 19 GEOPATDEF, 20 APSDIR]
    3: [1 VDCINTEGERPREC, 2 VDCREALPREC, 3 AUXCOLR, 4 TRANSPARENCY, 5 CLIPRECT, 6 CLIP, 7 LINECLIPMODE, 8 MARKERCLIPMODE,
        9 EDGECLIPMODE, 10 NEWREGION, 11 SAVEPRIMCONT, 12 RESPRIMCONT, 17 PROTREGION, 18 GENTEXTPATHMODE, 19 MITRELIMIT,
        20 TRANSPCELLCOLR]
    4: [1 LINE, 2 DISJTLINE, 3 MARKER, 4 TEXT, 5 RESTRTEXT, 6 APNDTEXT, 7 POLYGON, 8 POLYGONSET, 9 CELLARRAY, 10 GDP, 11 RECT,
        12 CIRCLE, 13 ARC3PT, 14 ARC3PTCLOSE, 15 ARCCTR, 16 ARCCTRCLOSE, 17 ELLIPSE, 18 ELLIPARC, 19 ELLIPARCCLOSE, 20 ARCCTRREV,
        21 CONNEDGE, 22 HYPERBARC, 23 PARABARC, 24 NUB, 25 NURB, 26 POLYBEZIER, 27 SYMBOL, 28 BITONALTILE, 29 TILE]
    5: [1 LINEINDEX, 2 LINETYPE, 3 LINEWIDTH, 4 LINECOLR, 5 MARKERINDEX, 6 MARKERTYPE, 7 MARKERSIZE, 8 MARKERCOLR, 9 TEXTINDEX,
        10 TEXTFONTINDEX, 11 TEXTPREC, 12 CHAREXPAN, 13 CHARSPACE, 14 TEXTCOLR, 15 CHARHEIGHT, 16 CHARORI, 17 TEXTPATH,
        18 TEXTALIGN, 19 CHARSETINDEX, 20 ALTCHARSETINDEX, 21 FILLINDEX, 22 INTSTYLE, 23 FILLCOLR, 24 HATCHINDEX, 25 PATINDEX,
        26 EDGEINDEX, 27 EDGETYPE, 28 EDGEWIDTH, 29 EDGECOLR, 30 EDGEVIS, 31 FILLREFPT, 32 PATTABLE, 33 PATSIZE, 34 COLRTABLE,
        35 ASF, 36 PICKID, 37 LINECAP, 38 LINEJOIN, 39 LINETYPECONT, 40 LINETYPEINITOFFSET, 41 TEXTSCORETYPE, 42 RESTRTEXTTYPE,
        43 INTERPINT, 44 EDGECAP, 45 EDGEJOIN, 46 EDGETYPECONT, 47 EDGETYPEINITOFFSET, 48 SYMBOLINDEX, 49 SYMBOLCOLR,
        50 SYMBOLSIZE, 51 SYMBOLORI]
    6: [1 ESCAPE]
    7: [1 MESSAGE, 2 APPLDATA]
    8: [1 COPYSEG, 2 INHFILTER, 3 CLIPINH, 4 SEGTRAN, 5 SEGHIGHL, 6 SEGDISPPRI, 7 SEGPICKPRI]
    9: [1 APSATTR]
}

/// How the binary encoding stores a real number: its bytes, and whether it is fixed point.
pub(super) type RealForm = (usize, bool);

/// The sizes, in bytes, of the binary encoding's numbers.
#[derive(Clone, Copy)]
pub(super) struct Precisions {
    pub(super) integer: usize,
    pub(super) index: usize,
    pub(super) name: usize,
    pub(super) color: usize,
    pub(super) color_index: usize,
    pub(super) vdc_integer: usize,
    pub(super) real: RealForm,
    pub(super) vdc_real: RealForm,
    pub(super) is_vdc_real: bool,
}

impl Default for Precisions {
    fn default() -> Self {
        Self {
            integer: 2,
            index: 2,
            name: 2,
            color: 1,
            color_index: 1,
            vdc_integer: 2,
            real: (4, true),
            vdc_real: (4, true),
            is_vdc_real: false,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Number {
    Integer,
    Index,
    Name,
    Real,
    /// A real that the binary encoding always stores in floating point.
    Float,
    Vdc,
    Color,
    ColorIndex,
}

/// How a list of cells is laid out.
#[derive(Clone, Copy)]
pub(super) struct CellLayout {
    pub(super) width: usize,
    pub(super) height: usize,
    /// Numbers in a colour.
    pub(super) components: usize,
    /// Bits in each of them.
    pub(super) bits: u32,
    pub(super) is_run_length: bool,
    /// Each row starts at a multiple of this many bits.
    pub(super) row_alignment: usize,
}

/// A member of a structured data record.
#[derive(Clone, Debug)]
pub(super) enum Member {
    Numbers(Vec<f64>),
    Text(Vec<u8>),
}

pub(super) trait Parameters {
    fn is_binary(&self) -> bool;
    fn is_done(&mut self) -> bool;
    fn number(&mut self, kind: Number) -> Parsed<f64>;
    /// An enumerated value, by its place among the clear-text `names`.
    fn choice(&mut self, names: &[&str]) -> Parsed<usize>;
    fn string(&mut self) -> Parsed<Vec<u8>>;
    fn record(&mut self) -> Parsed<Vec<Member>>;
    /// All that is left, as a bit stream.
    fn bytes(&mut self) -> Parsed<Vec<u8>>;
    /// Calls `cell` with each colour's numbers and how often it repeats.
    fn cells(&mut self, layout: CellLayout, cell: &mut dyn FnMut([u32; 4], usize)) -> Parsed;
}

const TOO_LONG: &str = "it has more than four million points or values";

impl dyn Parameters + '_ {
    pub(super) fn integer(&mut self) -> Parsed<i32> {
        Ok(self.number(Number::Integer)? as i32)
    }

    pub(super) fn index(&mut self) -> Parsed<i32> {
        Ok(self.number(Number::Index)? as i32)
    }

    pub(super) fn name(&mut self) -> Parsed<i32> {
        Ok(self.number(Number::Name)? as i32)
    }

    pub(super) fn real(&mut self) -> Parsed<f64> {
        self.number(Number::Real)
    }

    pub(super) fn vdc(&mut self) -> Parsed<f64> {
        self.number(Number::Vdc)
    }

    pub(super) fn flag(&mut self) -> Parsed<bool> {
        Ok(self.choice(&["OFF", "ON"])? == 1)
    }

    pub(super) fn point(&mut self) -> Parsed<Point> {
        Ok(Point::new(self.vdc()?, self.vdc()?))
    }

    /// As many as `count` says, which allocates only for those that are really there.
    pub(super) fn several<T>(&mut self, count: i32, read: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if count > OUTLINE_POINTS as i32 {
            return Err(TOO_LONG.into());
        }
        (0..count).map(|_| read(self)).collect()
    }

    pub(super) fn rest<T>(&mut self, read: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let items = std::iter::from_fn(|| (!self.is_done()).then(|| read(self))).take(OUTLINE_POINTS);
        let items = items.collect::<Parsed<_>>()?;
        if self.is_done() { Ok(items) } else { Err(TOO_LONG.into()) }
    }
}
