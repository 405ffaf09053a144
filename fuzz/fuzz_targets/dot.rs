#![no_main]

use segstation_graph::{Graph, Placement};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(graph) = Graph::parse(text) {
        Placement::new(&graph, 0, &|_| {});
    }
});
