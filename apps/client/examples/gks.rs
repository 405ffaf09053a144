//! A GKS program: a bar chart whose bars light up when picked. Escape ends it.
//!
//! `segstation run -- cargo run -q -p segstation-client --example gks`

use kurbo::{Point, Rect};
use segstation_client::Client;
use segstation_client::gks::{Gks, GksError, InputValue};
use segstation_protocol::{Color, Function, Hatch, InputKind, InteriorStyle};

/// Draws the chart on a workstation, and answers picks until the user breaks off.
pub fn chart(workstation: Client) -> Result<(), GksError> {
    let mut gks = Gks::default();
    gks.open()?;
    gks.open_workstation(1, workstation)?;
    gks.activate_workstation(1)?;
    gks.set_window(1, Rect::new(0.0, 0.0, 5.0, 100.0))?;
    gks.set_viewport(1, Rect::new(0.1, 0.1, 0.9, 0.9))?;
    gks.select_transform(1)?;
    gks.set_representation(1, Function::FillBundle(1, Color::hex(0x4682b4), InteriorStyle::Solid, 1, Hatch::Rising))?;
    gks.set_attribute(Function::FillIndex(1.into()))?;
    for (segment, height) in (1..).zip([35.0, 80.0, 55.0, 95.0, 20.0]) {
        let (left, right) = (f64::from(segment) - 0.9, f64::from(segment) - 0.1);
        gks.create_segment(segment)?;
        gks.fill_area(&[(left, 0.0), (right, 0.0), (right, height), (left, height)].map(Point::from))?;
        gks.close_segment()?;
    }
    gks.select_transform(0)?;
    gks.set_attribute(Function::TextHeight(0.02.into()))?;
    gks.text(Point::new(0.1, 0.93), "Pick a bar; Escape ends")?;
    while let Some(input) = gks.request(1, InputKind::Pick)? {
        if let InputValue::Pick(Some((segment, _))) = input {
            gks.set_highlighting(segment, true)?;
        }
    }
    gks.deactivate_workstation(1)?;
    gks.close_workstation(1)?;
    gks.close()
}

#[allow(dead_code, reason = "the tests include this file for `chart` alone")]
fn main() -> Result<(), GksError> {
    chart(Client::stdio())
}
