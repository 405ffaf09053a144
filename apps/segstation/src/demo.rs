//! The demo desktop.

use anyhow::Result;
use segstation_client::Client;
use segstation_protocol::Draw;
use segstation_viewer::demo;

use crate::live::Station;

pub(crate) const SCREEN: (u32, u32) = (1360, 900);

fn window(station: &Station, title: &str, (x, y): (i32, i32), (width, height): (i32, i32)) -> Result<Client> {
    let mut client = Client::new(station.server.connect(title));
    client.window_size(width, height).window_position(x, y).wait()?;
    Ok(client)
}

pub(crate) fn open(station: &mut Station) -> Result<()> {
    let mut drawing = window(station, "Planetary gear: one drawing, four views", (8, 32), (900, 558))?;
    let mut assembly = window(station, "The assembly: drag to orbit", (918, 32), (434, 266))?;
    drawing.extend(demo::drawing()).wait()?;
    assembly.extend(demo::assembly()).wait()?;
    Ok(())
}
