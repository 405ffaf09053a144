//! Mochi Sheet's layout and editing.

use kurbo::{Point, Rect, Vec2};
use rand::Rng;
use rand::seq::IndexedRandom;
use segstation_mochi::layout::{Cluster, Grid, basic, narrowing};
use segstation_mochi::{Mochi, Sheet};
use segstation_protocol::{Button, Input};

use crate::support::*;

fn overlap(a: Rect, b: Rect) -> bool {
    a.intersect(b).size().min_side() > 1e-7
}

#[test]
fn two_nodes_on_a_diagonal_keep_their_size() {
    let text = r#"{"name":"root","size":[600,400],"children":[{"name":"a","center":[150,100],"size":[400,100]},{"name":"b","center":[450,300],"size":[400,100]}]}"#;
    let nodes: serde_json::Value =
        serde_json::from_str(&Sandbox::new().run_with("segstation mochi - --json", text.as_bytes()).out).unwrap();
    let side = |name: &str, axis: usize| {
        nodes["nodes"][name][axis + 2].as_f64().unwrap() - nodes["nodes"][name][axis].as_f64().unwrap()
    };
    assert!(["a", "b"].iter().all(|name| (side(name, 0) - 400.0).abs() < 1e-6 && (side(name, 1) - 100.0).abs() < 1e-6));
}

#[test]
fn narrowing_keeps_order_and_room_and_never_shrinks() {
    for seed in 0..400 {
        let random = &mut seeded(seed);
        let centers: Vec<[f64; 2]> = (0..random.random_range(1..25))
            .map(|_| [(); 2].map(|()| f64::from(random.random_range(0..7) * 50) + random.random_range(0.0..3.0)))
            .collect();
        let sizes: Vec<[f64; 2]> =
            centers.iter().map(|_| [(); 2].map(|()| *[10.0, 30.0, 31.0, 400.0].choose(random).unwrap())).collect();
        let grid = Grid::new(&centers);
        let cluster = Cluster::new(&grid, &sizes, [600.0, 400.0], seed % 4 == 0);
        let (rects, plain) = (narrowing(cluster), basic(cluster));
        for (a, rect) in rects.iter().enumerate() {
            assert!(
                Rect::new(-1e-6, -1e-6, 600.001, 400.001).contains_rect(*rect)
                    && rect.width() >= plain[a].width() - 1e-9
                    && rect.height() >= plain[a].height() - 1e-9
            );
            for (b, other) in rects.iter().enumerate().filter(|(b, _)| *b != a) {
                let keeps_order = |axis: usize, gap: f64| centers[a][axis] >= centers[b][axis] || gap > -1e-9;
                assert!(
                    !overlap(*rect, *other)
                        && keeps_order(0, other.center().x - rect.center().x)
                        && keeps_order(1, other.center().y - rect.center().y),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn any_edits_and_zooms_leave_a_sound_sheet() {
    for seed in 0..30 {
        let (random, mut sheet) = (&mut seeded(seed), Sheet::from_json(segstation_mochi::EXAMPLE).unwrap());
        for step in 0..60 {
            let (nodes, share) = (sheet.place(), Point::new(random.random(), random.random()));
            let [a, b] = [(); 2].map(|()| nodes.choose(random).unwrap().id);
            match random.random_range(0..7) {
                0 => _ = sheet.add(a, &format!("n{step}"), share),
                1 => _ = sheet.delete(a),
                2 => _ = sheet.move_to(a, b, share),
                3 => _ = sheet.step_edit(step % 3 > 0),
                4 => _ = sheet.toggle_link(a, b).or_else(|_| sheet.rename(a, "twin")),
                _ => {
                    let before = sheet.sizes(a);
                    if sheet
                        .begin_zoom(a)
                        .and_then(|()| sheet.zoom(a, [share.x * 900.0 + 1.0, share.y * 900.0 + 1.0]))
                        .is_ok()
                        && step % 2 == 0
                    {
                        assert!(sheet.step_zoom(a, true) && sheet.sizes(a) == before && sheet.place() == nodes);
                    }
                }
            }
            let nodes = sheet.place();
            for (number, node) in nodes.iter().enumerate().skip(1) {
                assert!(nodes[node.parent.unwrap()].rect.inflate(1e-7, 1e-7).contains_rect(node.rect));
                assert!(
                    nodes[..number].iter().all(|other| other.parent != node.parent || !overlap(other.rect, node.rect)),
                    "seed {seed}"
                );
            }
            assert!(
                Sheet::from_json(&sheet.to_json())
                    .unwrap()
                    .place()
                    .iter()
                    .map(|node| node.rect)
                    .eq(nodes.iter().map(|node| node.rect))
            );
        }
    }
}

#[test]
fn a_bad_sheet_names_its_node() {
    let sheet = |children: &str| format!(r#"{{"name":"root","size":[9,9],"children":[{children}]}}"#);
    let deep =
        (0..500).fold(String::new(), |inner, _| format!(r#"{{"name":"deep","size":[1,1],"children":[{inner}]}}"#));
    for (children, message) in [
        (r#"{"name":"a","size":[0,1]}"#, "node a: it needs a size"),
        (r#"{"name":"a","size":[1,1]},{"name":"a","size":[1,1]}"#, "named a"),
        (&deep, "node deep: it nests"),
    ] {
        let error = Sheet::from_json(&sheet(children)).err().unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_folder_is_read_as_it_is_opened_and_links_are_not_followed() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p a/b && touch a/file && ln -s .. a/loop");
    let mut sheet = Sheet::from_directory(&sandbox.path(""));
    assert_eq!(sheet.place().len(), 2);
    (0..3).for_each(|_| sheet.place().iter().for_each(|node| sheet.open_folder(node.id)));
    assert_eq!(sheet.place()[1..].iter().map(|node| &*node.name).collect::<Vec<_>>(), ["a", "b", "file", "loop →"]);
}

#[test]
fn undoing_a_zoom_leaves_a_later_edit() {
    let sandbox = Sandbox::new();
    let mut user =
        Driver::new(Mochi::new(Sheet::from_json(segstation_mochi::EXAMPLE).unwrap(), Some(sandbox.path("sheet.json"))));
    let rect = |user: &mut Driver<Mochi>, name: &str| ((0..40).for_each(|_| user.pump()), user.app.node_rect(name)).1;
    let small = rect(&mut user, "pivot").unwrap();
    user.click(small.center());
    user.drag(Point::new(small.x1, small.y1), Point::new(small.x1, small.y1) + Vec2::new(90.0, 40.0));
    assert!(rect(&mut user, "pivot").unwrap().area() > 3.0 * small.area());
    for (node, item, typed) in [("output", "Rename…", "result\n"), ("pivot", "Undo zoom", "")] {
        let at = rect(&mut user, node).unwrap().center();
        user.drag_with(Button::Right, at, at);
        user.click(user.app.locate(item).unwrap());
        user.input(Input::Type(typed.into()));
    }
    assert!(rect(&mut user, "pivot") == Some(small) && rect(&mut user, "result").is_some());
    user.key("control+s");
    assert!(sandbox.text("sheet.json").contains("result"));
    user.key("control+z");
    assert!(rect(&mut user, "output").is_some());
}

#[test]
fn a_cluster_takes_a_rule_of_its_own_and_a_zoom_lays_out_no_other() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let cluster = |name: &str| {
        format!(r#"{{"name":"{name}","size":[100,100],"children":[{{"name":"{name}1","size":[10,10]}}]}}"#)
    };
    let text = format!(r#"{{"name":"root","size":[400,300],"children":[{},{}]}}"#, cluster("a"), cluster("b"));
    let mut sheet = Sheet::from_json(&text).unwrap();
    let ids: Vec<_> = sheet.place().iter().map(|node| node.id).collect();
    let fill = |cluster: Cluster| {
        CALLS.fetch_add(1, Relaxed);
        vec![Rect::new(0.0, 0.0, cluster.room[0], cluster.room[1])]
    };
    sheet.set_rule(ids[1], fill).unwrap();
    assert_eq!([2, 4].map(|node| sheet.place()[node].rect.width().round()), [96.0, 10.0]);
    for (zoomed, calls) in [(4, 1), (3, 1), (2, 2)] {
        sheet.zoom(ids[zoomed], [30.0, 30.0]).unwrap();
        sheet.place();
        assert_eq!(CALLS.load(Relaxed), calls);
    }
}
