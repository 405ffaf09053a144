//! The six input classes, in request, sample and event mode.

use std::time::{Duration, Instant};

use kurbo::Point;
use segstation_protocol::{Draw, Event, Function, InputKind, InputMode, Reply};

use super::{Deferral, Gks, GksError, Outcome, normalisation};

/// A logical input value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum InputValue {
    /// The transform whose viewport holds the point, and the point in its WC.
    Locator(i32, Point),
    /// The transform whose viewport holds all the points, and the points in its WC.
    Stroke(i32, Vec<Point>),
    /// A number in the valuator's range.
    Valuator(f64),
    /// An item, from 1.
    Choice(i32),
    /// A segment and a pick id, unless nothing in a segment was picked.
    Pick(Option<(i32, i32)>),
    /// A line of text.
    String(String),
}

impl Gks {
    /// SET … MODE for a class, with its echo switch. `Function::ValuatorRange` and its like go through [`Gks::set_representation`].
    pub fn set_input_mode(&mut self, id: i32, class: InputKind, mode: InputMode, has_echo: bool) -> Outcome {
        let busy = &mut self.workstation(id, 7)?.input_modes;
        busy.retain(|&other| other != class);
        busy.extend((mode != InputMode::Request).then_some(class));
        self.workstation(id, 7)?.client.input_mode(class, mode).input_echo(class, has_echo);
        self.before_interaction(id)
    }

    /// REQUEST a value, and wait for it. `None` is the user's break.
    pub fn request(&mut self, id: i32, class: InputKind) -> Outcome<Option<InputValue>> {
        GksError::unless(!self.workstation(id, 7)?.input_modes.contains(&class), 141)?;
        self.workstation(id, 7)?.client.request(class);
        self.before_interaction(id)?;
        Ok(self.workstation(id, 7)?.client.next_event(None)?.and_then(|event| self.value(event)))
    }

    /// SAMPLE a value.
    pub fn sample(&mut self, id: i32, class: InputKind) -> Outcome<Option<InputValue>> {
        self.before_interaction(id)?;
        match self.workstation(id, 7)?.client.ask(Function::Sample(class)) {
            Ok(Reply::Sampled(event)) => Ok(self.value(event)),
            Err(error @ crate::ClientError::Disconnected(_)) => Err(error.into()),
            _ => Err(GksError::Standard(142)),
        }
    }

    /// AWAIT EVENT from any workstation, and GET it.
    pub fn await_event(&mut self, timeout: Duration) -> Outcome<Option<(i32, InputValue)>> {
        self.require(7)?;
        let (start, ids) = (Instant::now(), self.workstations.keys().copied().collect::<Vec<_>>());
        loop {
            for &id in &ids {
                self.before_interaction(id)?;
                let event = self.workstation(id, 7)?.client.next_event(Some(timeout.min(Duration::from_millis(5))))?;
                if let Some(value) = event.and_then(|event| self.value(event)) {
                    return Ok(Some((id, value)));
                }
            }
            if start.elapsed() >= timeout {
                return Ok(None);
            }
        }
    }

    fn before_interaction(&mut self, id: i32) -> Outcome {
        let mut due = self.workstations.iter_mut().filter(|(other, workstation)| {
            **other == id || workstation.deferral == Deferral::BeforeNextInteractionGlobally
        });
        Ok(due.try_for_each(|(_, workstation)| workstation.client.flush())?)
    }

    fn in_world(&self, points: Vec<Point>) -> (i32, Vec<Point>) {
        let holder = self
            .transforms
            .iter()
            .find(|(.., viewport)| points.iter().all(|&point| viewport.inflate(1e-9, 1e-9).contains(point)));
        let Some(&(number, window, viewport)) = holder else { return (0, points) };
        (number, points.into_iter().map(|point| normalisation(window, viewport).inverse() * point).collect())
    }

    fn value(&self, event: Event) -> Option<InputValue> {
        Some(match event {
            Event::Locator(_, point, _) => {
                let (number, points) = self.in_world(vec![point.xy()]);
                InputValue::Locator(number, points[0])
            }
            Event::Stroke(_, points) => {
                let (number, points) = self.in_world(points.iter().map(|point| point.xy()).collect());
                InputValue::Stroke(number, points)
            }
            Event::Valuator(value) => InputValue::Valuator(value),
            Event::Choice(item) => InputValue::Choice(item),
            Event::Pick(hit, _) => {
                InputValue::Pick(hit.and_then(|hit| Some((hit.segment().parse().ok()?, hit.pick_id))))
            }
            Event::String(text) => InputValue::String(text),
            _ => return None,
        })
    }
}
