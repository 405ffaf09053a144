//! Primitives, attributes and segments.

use std::mem::discriminant;

use kurbo::{Affine, Point, Rect, Vec2};
use segstation_protocol::{Draw, Function, Image, Name, Points, Setting, Size, TextHeight, TextOrientation, Transform};

use super::{Gks, GksError, Outcome, normalisation};
use crate::ClientError;

/// The attribute functions that a workstation got last.
pub(super) type Sent = Vec<Function>;

impl Gks {
    /// Sets any attribute or bundle index, given as its function. A text height is in WC.
    pub fn set_attribute(&mut self, attribute: Function) -> Outcome {
        self.require(8)?;
        attribute.check().map_err(ClientError::from)?;
        self.attributes.retain(|old| discriminant(old) != discriminant(&attribute));
        self.attributes.push(attribute);
        Ok(())
    }

    /// POLYLINE.
    pub fn polyline(&mut self, points: &[Point]) -> Outcome {
        self.primitive(points, Function::Polyline)
    }

    /// POLYMARKER.
    pub fn polymarker(&mut self, points: &[Point]) -> Outcome {
        self.primitive(points, Function::Polymarker)
    }

    /// FILL AREA.
    pub fn fill_area(&mut self, points: &[Point]) -> Outcome {
        self.primitive(points, Function::Polygon)
    }

    /// TEXT.
    pub fn text(&mut self, position: Point, text: &str) -> Outcome {
        self.primitive(&[position], |points| Function::Text(points.at(0), text.into()))
    }

    /// CELL ARRAY, from the corner of its first cell to the opposite one.
    pub fn cell_array(&mut self, first: Point, opposite: Point, cells: Image) -> Outcome {
        self.primitive(&[first, opposite], |corners| Function::CellArray(corners, cells))
    }

    fn primitive(&mut self, points: &[Point], make: impl FnOnce(Points) -> Function) -> Outcome {
        self.require(5)?;
        let place = self.transform(self.selected)?;
        let (_, window, viewport) = self.transforms[place];
        let to_ndc = normalisation(window, viewport);
        let primitive = make(points.iter().map(|&point| to_ndc * point).collect());
        GksError::unless(primitive.check().is_ok(), 100)?;
        let attributes = self.bound_attributes(to_ndc, Some(viewport).filter(|_| !self.is_unclipped));
        self.active().into_iter().try_for_each(|id| {
            let is_current = std::mem::replace(&mut self.workstation(id, 7)?.sent, attributes.clone()) == attributes;
            self.send_to(id, |client| {
                client.extend(attributes.iter().filter(|_| !is_current).cloned()).emit(primitive.clone())
            })
        })
    }

    /// The attributes in NDC: the normalisation transform sizes and stretches text, and its viewport clips.
    fn bound_attributes(&self, to_ndc: Affine, clip: Option<Rect>) -> Vec<Function> {
        let (mut attributes, mut axes, mut height) = (self.attributes.clone(), TextOrientation::turned(0.0), None);
        for attribute in &attributes {
            match attribute {
                Function::TextDirection(Setting::Value(angle)) => axes = TextOrientation::turned(*angle),
                Function::TextOrientation(Setting::Value(own)) => axes = *own,
                Function::TextHeight(Setting::Value(TextHeight(Size::Scaled(units)))) => height = Some(*units),
                _ => {}
            }
        }
        let [up, base] = [axes.up, axes.base].map(|axis| (to_ndc.with_translation(Vec2::ZERO) * axis.xy()).to_vec2());
        attributes.text_orientation(TextOrientation { up: up.into(), base: base.into() });
        height.map(|height| attributes.text_height(height * up.hypot() / axes.up.xy().to_vec2().hypot()));
        attributes.clip_rectangle(clip.map(|clip| (clip.origin().into(), (clip.x1, clip.y1).into())));
        attributes
    }

    fn active(&self) -> Vec<i32> {
        self.workstations.iter().filter(|(_, workstation)| workstation.is_active).map(|(&id, _)| id).collect()
    }

    fn holders(&self, segment: i32) -> Vec<i32> {
        self.workstations
            .iter()
            .filter(|(_, workstation)| workstation.segments.contains(&segment))
            .map(|(&id, _)| id)
            .collect()
    }

    /// CREATE SEGMENT, on every active workstation.
    pub fn create_segment(&mut self, segment: i32) -> Outcome {
        self.require(3).and(GksError::unless(self.holders(segment).is_empty(), 121))?;
        self.workstations
            .values_mut()
            .filter(|workstation| workstation.is_active)
            .for_each(|workstation| _ = workstation.segments.insert(segment));
        self.open_segment = Some(segment);
        self.change_segment(segment, Function::OpenSegment)
    }

    /// CLOSE SEGMENT.
    pub fn close_segment(&mut self) -> Outcome {
        self.require(4)?;
        // Unlike GKS, the protocol restores the attributes here.
        self.workstations.values_mut().for_each(|workstation| workstation.sent.clear());
        self.open_segment.take().map_or(Ok(()), |segment| self.change_segment(segment, |_| Function::CloseSegment))
    }

    /// DELETE SEGMENT.
    pub fn delete_segment(&mut self, segment: i32) -> Outcome {
        GksError::unless(self.open_segment != Some(segment), 125)?;
        self.change_segment(segment, Function::DeleteSegment)?;
        self.workstations.values_mut().for_each(|workstation| _ = workstation.segments.remove(&segment));
        Ok(())
    }

    /// SET SEGMENT TRANSFORMATION, in NDC.
    pub fn set_segment_transform(&mut self, segment: i32, transform: Affine) -> Outcome {
        self.change_segment(segment, |name| Function::SegmentTransform(name, Box::new(Transform::from(transform))))
    }

    /// SET VISIBILITY.
    pub fn set_visibility(&mut self, segment: i32, is_on: bool) -> Outcome {
        self.change_segment(segment, |name| Function::SegmentVisibility(name, is_on))
    }

    /// SET HIGHLIGHTING.
    pub fn set_highlighting(&mut self, segment: i32, is_on: bool) -> Outcome {
        self.change_segment(segment, |name| Function::SegmentHighlight(name, is_on))
    }

    /// SET DETECTABILITY. Unlike in the standard, a segment starts detectable.
    pub fn set_detectability(&mut self, segment: i32, is_on: bool) -> Outcome {
        self.change_segment(segment, |name| Function::SegmentDetectability(name, is_on))
    }

    /// SET SEGMENT PRIORITY, from 0 to 1.
    pub fn set_segment_priority(&mut self, segment: i32, priority: f64) -> Outcome {
        GksError::unless((0.0..=1.0).contains(&priority), 126)?;
        self.change_segment(segment, |name| Function::SegmentPriority(name, priority))
    }

    fn change_segment(&mut self, segment: i32, function: impl Fn(Name) -> Function) -> Outcome {
        let holders = self.holders(segment);
        self.require(7).and(GksError::unless(!holders.is_empty(), 122))?;
        holders
            .into_iter()
            .try_for_each(|id| self.send_to(id, |client| client.emit(function(segment.to_string().into()))))
    }
}
